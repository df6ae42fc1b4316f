//! Engines: each is a protocol on a transport.
//!
//! A [`Node`] is one partition as a state machine that does no I/O. It runs events as its
//! `protocol` allows, and agrees with the others in rounds (`sync`) on how far the run has come and
//! when to stop. `crew` steps nodes on threads, and [`rehearsal`] steps them all on one.

mod collector;
mod crew;
mod distributed;
mod error;
mod explain;
mod job;
mod leash;
mod memory;
mod message;
mod names;
mod node;
mod observer;
mod options;
mod outcome;
mod plan;
mod protocol;
pub mod rehearsal;
mod sync;

pub use distributed::launch;
pub use error::Error;
pub use job::Job;
pub use memory::default_limit as default_memory_limit;
pub use message::Message;
pub use names::{ENGINES, Engine, Protocol, Spread};
use node::Node;
pub use observer::{Observer, ObserverError, Progress};
pub use options::{Checkpoints, Options};
pub use outcome::{Effort, Outcome, Results, Stop};

use crate::kernel::Snapshot;
use crate::topology::Graph;
use crate::transport::threads;

/// Runs a graph from its start, or from a snapshot of it.
pub fn run(
    graph: &Graph,
    options: &Options,
    resume: Option<Snapshot>,
    observer: &mut dyn Observer,
) -> Result<Outcome, Error> {
    match options.spread {
        Spread::OneThread | Spread::Threads => {
            distributed::warn_of_idle_ranks();
            let count = options.thread_count();
            let mut rest = threads::mailboxes(count);
            let first = rest.remove(0);
            crew::lead(graph, options, count, resume, first, rest, observer)
        }
        Spread::Workers => distributed::run(graph, options, resume, observer),
    }
}
