//! Engines: each is a protocol on a transport.
//!
//! A [`Node`] is one partition as a state machine that does no I/O. It runs events as its
//! `protocol` allows, and agrees with the others in rounds (`sync`) on how far the run has come and
//! when to stop. An [`executor`] steps the nodes, each on a thread or all on one. The `steering`
//! may change the protocol and the partitions on the way.

mod collector;
mod distributed;
mod error;
pub mod executor;
mod explain;
mod job;
mod memory;
mod message;
mod names;
mod node;
mod observer;
mod options;
mod outcome;
mod phases;
mod plan;
mod protocol;
mod steering;
mod sync;
mod throttle;
mod warnings;

pub use distributed::{has_ranks, launch, serve_or_allow_workers};
pub use error::Error;
pub use job::Job;
pub use memory::default_limit as default_memory_limit;
pub use message::Message;
pub use names::{ENGINES, Engine, Parallelism, ProtocolKind};
use node::Node;
pub use observer::{NextView, Observer, ObserverError, Progress};
pub use options::{Checkpoints, Options};
pub use outcome::{EngineStats, Outcome, Results, Stop};
pub use phases::{Phase, Phases};
pub use steering::Steering;

use crate::kernel::{ProcessSnapshot, Snapshot};
use crate::topology::Graph;
use crate::transport::threads;

/// The stack of a thread that runs models: as much as a main thread has, so that a model's
/// recursion fares the same on every engine.
pub const STACK: usize = 8 << 20;

/// The processes of a saved run in name order, read as they are needed.
pub type SavedProcesses<'a> = Box<dyn Iterator<Item = Result<ProcessSnapshot, String>> + 'a>;

/// A saved run that fits the graph.
pub struct Resume<'a> {
    pub snapshot: Snapshot,
    pub processes: SavedProcesses<'a>,
}

/// Runs a graph from its start, or from a snapshot of it.
pub fn run(
    graph: &Graph,
    options: &Options,
    resume: Option<Resume<'_>>,
    observer: &mut dyn Observer,
) -> Result<Outcome, Error> {
    match options.parallelism {
        Parallelism::OneThread | Parallelism::Threads => {
            distributed::warn_of_idle_ranks();
            let count = options.thread_count();
            let mut rest = threads::mailboxes(count);
            let first = rest.remove(0);
            executor::threads::run_first_worker(
                graph, options, count, resume, first, rest, observer,
            )
        }
        Parallelism::Workers => distributed::run(graph, options, resume, observer),
    }
}
