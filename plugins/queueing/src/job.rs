//! The message that all queueing models exchange.

use parsimony_api::ProcessId;
use parsimony_api::prelude::*;

#[data]
pub struct Job {
    /// When it left its source.
    pub created: Time,
    /// A plain job has none, so it stays small and needs no allocation.
    pub tags: Option<Box<Tags>>,
}

#[data]
#[derive(Default, PartialEq)]
pub struct Tags {
    /// Empty if it has none.
    pub class: String,
    /// Lower goes first.
    pub priority: i32,
    /// The service time that was recorded for it.
    pub service: Option<Duration>,
    /// The forks that it is a part of, innermost last: the fork, its count of earlier jobs, and the
    /// number of parts.
    pub forks: Vec<(ProcessId, u64, u32)>,
}
