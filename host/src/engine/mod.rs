//! Engines: each is a protocol on a transport.

mod error;
mod names;
mod observer;
mod options;
mod outcome;

pub use error::Error;
pub use names::{ENGINES, Engine, Protocol, Spread};
pub use observer::{Observer, ObserverError, Progress};
pub use options::{Checkpoints, Options};
pub use outcome::{Effort, Outcome, Results, Stop};

use crate::kernel::Snapshot;
use crate::topology::Graph;

/// Runs a graph from its start, or from a snapshot of it.
pub fn run(
    _graph: &Graph,
    _options: &Options,
    _resume: Option<Snapshot>,
    _observer: &mut dyn Observer,
) -> Result<Outcome, Error> {
    Err(Error::Usage("this build has no engines".into()))
}
