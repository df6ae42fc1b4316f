//! What a run tells its caller as it goes.

use crate::kernel::{Record, SnapshotPart, View};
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

/// When the observer wants to see the run, from the soonest to the latest. At least one instant's
/// events run between two views, unless the later is at a time of the observer's choosing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum NextView {
    Soon,
    /// At just this time if it is asked for from the start or from the last view on, and otherwise
    /// as soon after it as can be. There is none if the run has no events left by then.
    At(Time),
    Never,
}

impl NextView {
    pub(super) fn time(self) -> Time {
        match self {
            Self::Soon => Time::ZERO,
            Self::At(time) => time,
            Self::Never => Time::NEVER,
        }
    }
}

/// Called on the thread that started the run, and only in the first worker.
pub trait Observer {
    /// The next committed record. The sequence is the same on every engine.
    fn record(&mut self, _record: Record) -> Result<(), ObserverError> {
        Ok(())
    }

    /// The next part of a snapshot. It comes after all records before its time, and before any other.
    fn checkpoint(&mut self, _part: SnapshotPart) -> Result<(), ObserverError> {
        Ok(())
    }

    /// Asked often.
    fn next_view(&self) -> NextView {
        NextView::Never
    }

    /// All partitions stand still until this returns, so it may wait, to pace or pause the run. If
    /// the run is then interrupted, it stops at the view's time.
    fn view(&mut self, _view: &View) -> Result<(), ObserverError> {
        Ok(())
    }

    /// Called some twenty times a second, also while simulated time stands still.
    fn progress(&mut self, _progress: Progress) {}

    /// Asked often. Once true, the run stops at a time that all partitions agree on.
    fn interrupted(&self) -> bool {
        false
    }

    /// Asked often. While it is false the run makes no records of
    /// [`Capture::detail`](crate::kernel::Capture::detail). A change holds from the view in which it
    /// is made; at other times it takes a moment, in which the records have gaps.
    fn wants_detail(&self) -> bool {
        true
    }
}

/// Ignores everything.
impl Observer for () {}
