//! What travels on a link.

use parsimony_api::prelude::*;
use parsimony_api::{Model, ProcessId};

use crate::routing::{Advert, Members};

/// All but a packet is control traffic, which is sent at the start of a run and takes no bandwidth.
#[data]
pub enum Frame {
    Packet(Packet),
    /// The hosts and routers that lie on the sender's side of the link, up to the next routers.
    Census(Members),
    /// A router's links, on their way to all other routers.
    Advert(Advert),
    /// The least id among the hubs and switches that the sender knows of.
    Probe(ProcessId),
}

#[data]
#[derive(Copy)]
pub struct Packet {
    pub from: ProcessId,
    pub to: ProcessId,
    /// The next router or the host, once a router has chosen it.
    pub via: Option<ProcessId>,
    pub bytes: u32,
    pub sent: Time,
    /// For a reply, the ticks from the sending of its request to its own. They take fewer bytes than
    /// a second time would, so the frame still fits inside an event.
    pub asked_before: Option<u64>,
}

impl Packet {
    /// A packet that the running process sends now.
    pub fn new<M: Model>(to: ProcessId, bytes: u32, cx: &Context<M>) -> Self {
        Self { from: cx.id(), to, via: None, bytes, sent: cx.now(), asked_before: None }
    }
}
