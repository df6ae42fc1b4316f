//! What each partition contributes to a round. Merged over all partitions, it is the round's
//! result.

use serde::{Deserialize, Serialize};

use super::TimeBounds;
use crate::kernel::{Failure, StopRequest, Timestamp};
use crate::topology::Time;

/// Why a run should stop before its end, from the mildest reason to the gravest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Alarm {
    #[default]
    None,
    Interrupted,
    /// A worker passed its limit of so many bytes.
    Memory(u64),
    /// The observer failed.
    Abandoned,
}

/// What the first partition asks of all.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Agenda {
    /// The next view is wanted at this time, or as soon after it as can be.
    pub view: Time,
    /// Likewise the next review of how the run is arranged.
    pub review: Time,
    /// Events are to be sampled until that review.
    pub samples: bool,
    /// The last review has ended the phase.
    pub changes_phase: bool,
    /// The observer wants the detail that the options capture.
    pub detail: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Status {
    pub bounds: TimeBounds,
    /// Every record before this has been sent to the first partition, and every failure is known.
    pub committed: Timestamp,
    pub events: u64,
    /// The time of the last committed event.
    pub last_event: Time,
    /// The earliest time at which the run can still be stopped.
    pub earliest_stop: Time,
    /// Counted only in [`Activity::Counting`](super::Activity::Counting).
    pub pending: u64,
    pub failure: Option<Box<Failure>>,
    /// The least stop that a model has committed.
    pub stop: Option<StopRequest>,
    pub alarm: Alarm,
    /// The first partition's.
    pub agenda: Option<Agenda>,
}

impl Status {
    pub fn merge(&mut self, other: Self) {
        self.bounds.merge(&other.bounds);
        self.committed = self.committed.min(other.committed);
        self.events += other.events;
        self.last_event = self.last_event.max(other.last_event);
        self.earliest_stop = self.earliest_stop.max(other.earliest_stop);
        self.pending += other.pending;
        let failures = self.failure.take().into_iter().chain(other.failure);
        self.failure = failures.min_by_key(|failure| failure.key);
        self.stop = StopRequest::least(self.stop, other.stop);
        self.alarm = self.alarm.max(other.alarm);
        self.agenda = self.agenda.or(other.agenda);
    }
}
