//! What a run tells its caller as it goes.

use crate::kernel::{Record, Snapshot};
use crate::topology::Time;

/// Ends the run, and comes back as [`Error::Observer`](super::Error::Observer).
pub type ObserverError = Box<dyn std::error::Error + Send + Sync>;

#[derive(Clone, Copy, Debug)]
pub struct Progress {
    /// Everything before this is committed.
    pub time: Time,
    /// Events committed so far.
    pub events: u64,
}

/// Called on the thread that started the run, and only in the first worker.
pub trait Observer {
    /// The next committed record. The sequence is the same on every engine.
    fn record(&mut self, _record: Record) -> Result<(), ObserverError> {
        Ok(())
    }

    fn checkpoint(&mut self, _snapshot: Snapshot) -> Result<(), ObserverError> {
        Ok(())
    }

    /// Called some twenty times a second, also while simulated time stands still.
    fn progress(&mut self, _progress: Progress) {}

    /// Asked often. Once true, the run stops at a time that all partitions agree on.
    fn interrupted(&self) -> bool {
        false
    }

    /// Asked often. Once false, the run soon stops making the records of
    /// [`Capture::detail`](crate::kernel::Capture::detail), so those that still come have gaps.
    fn wants_detail(&self) -> bool {
        true
    }
}

/// Ignores everything.
impl Observer for () {}
