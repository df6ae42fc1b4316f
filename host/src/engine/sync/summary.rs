//! What each partition says in a round. The merge of all is the round's verdict.

use serde::{Deserialize, Serialize};

use crate::kernel::{Failure, Instant};
use crate::topology::{PartitionId, Ticks, Time};

/// Bounds on the events that are pending or in flight.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Outlook {
    /// None is before this: Time Warp's GVT.
    pub floor: Instant,
    /// None can cause an event on another partition before this.
    pub horizon: Instant,
    /// Of the partitions that can affect another, the one with the earliest event.
    pub leader: (Instant, PartitionId),
    /// The earliest event of the rest of those.
    pub second: Instant,
}

impl Default for Outlook {
    fn default() -> Self {
        let never = Instant::NEVER;
        Self { floor: never, horizon: never, leader: (never, PartitionId(0)), second: never }
    }
}

impl Outlook {
    /// Takes in an event for a partition with this lookahead.
    pub fn include(&mut self, instant: Instant, home: PartitionId, lookahead: Option<Ticks>) {
        self.floor = self.floor.min(instant);
        if let Some(lookahead) = lookahead {
            self.horizon = self.horizon.min(instant.after(lookahead));
            self.rank((instant, home));
        }
    }

    fn rank(&mut self, other: (Instant, PartitionId)) {
        if other.1 != self.leader.1 {
            self.second = self.second.min(other.0.max(self.leader.0));
        }
        self.leader = self.leader.min(other);
    }

    fn merge(&mut self, other: &Self) {
        self.floor = self.floor.min(other.floor);
        self.horizon = self.horizon.min(other.horizon);
        self.second = self.second.min(other.second);
        self.rank(other.leader);
    }
}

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

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Summary {
    pub outlook: Outlook,
    /// Every record before this has been sent to the first partition, and every failure is known.
    pub committed: Instant,
    pub events: u64,
    /// The time of the last committed event.
    pub last_event: Time,
    /// The earliest time at which the run can still be stopped.
    pub earliest_stop: Time,
    /// Counted only in [`Phase::Counting`](super::Phase::Counting).
    pub pending: u64,
    pub failure: Option<Box<Failure>>,
    pub alarm: Alarm,
    /// The observer wants no more detail.
    pub sated: bool,
}

impl Summary {
    pub fn merge(&mut self, other: Self) {
        self.outlook.merge(&other.outlook);
        self.committed = self.committed.min(other.committed);
        self.events += other.events;
        self.last_event = self.last_event.max(other.last_event);
        self.earliest_stop = self.earliest_stop.max(other.earliest_stop);
        self.pending += other.pending;
        let failures = self.failure.take().into_iter().chain(other.failure);
        self.failure = failures.min_by_key(|failure| failure.key);
        self.alarm = self.alarm.max(other.alarm);
        self.sated |= other.sated;
    }
}
