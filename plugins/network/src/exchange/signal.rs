//! What exchanges tell each other.

use parsimony_api::ProcessId;
use parsimony_api::prelude::*;

use crate::routing::Advert;

#[data]
pub enum Signal {
    /// The first message on each link, which tells who is at its end.
    Hello(ProcessId),
    Advert(Advert),
    /// Goes towards the callee, reserving each link.
    Setup(Call),
    /// Goes back to the caller.
    Connected(Call),
    /// Goes back to the caller, freeing each link.
    Blocked(Call),
    /// Goes towards the callee, freeing each link.
    Release(Circuit),
}

#[data]
#[derive(Copy)]
pub struct Circuit {
    pub to: ProcessId,
    pub demand: u32,
}

#[data]
pub struct Call {
    pub circuit: Circuit,
    pub placed: Time,
    /// The way back: the link that the call came in by, at each exchange so far.
    pub trail: Vec<usize>,
}
