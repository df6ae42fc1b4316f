//! What goes wrong in an event. It is the run's failure only once the event is committed.

use serde::{Deserialize, Serialize};

use super::{Entry, Key};
use crate::topology::ProcessId;

/// Of several failures, a run reports the one with the least key.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Failure {
    pub key: Key,
    pub process: ProcessId,
    pub entry: Entry,
    pub cause: Cause,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Cause {
    /// The model returned an error, panicked, or asked for something impossible.
    Model(String),
    /// The event's effects would pass the limit on depth.
    ZeroDelayLoop,
    /// Under `verify`: the event did something else the second time.
    Irreproducible(String),
    /// Cloning the process's state panicked.
    Uncopied,
    /// The process's state cannot be saved.
    Unsaved(String),
    /// The processes passed the limit of so many bytes before the run began.
    Memory(u64),
    /// Its saved state cannot be read.
    Unfit(String),
    /// Its state did not survive the move to another partition.
    Unmoved(String),
}
