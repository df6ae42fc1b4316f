//! What a run gives.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::Phases;
use crate::kernel::Digest;
use crate::kernel::stats::{Measure, Pool, WarmupAdvice};
use crate::topology::{ProcessId, Remark, Settings, Time};

/// The result, and how it was obtained.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub results: Results,
    /// The same on every engine, but a resumed run has none. Nor has one that saw too little.
    pub warmup: Option<WarmupAdvice>,
    pub workers: usize,
    /// In each worker.
    pub threads: usize,
    /// From the call of [`run`](super::run) until every start hook has run.
    pub setup: Duration,
    /// From then until the last event is committed.
    pub running: Duration,
    /// By partition, empty ones included.
    pub engine_stats: Vec<EngineStats>,
    pub phases: Phases,
}

/// The same on every engine.
#[derive(Clone, Debug, PartialEq)]
pub struct Results {
    pub stop: Stop,
    /// The process that stopped the run, if one did.
    pub stopped_by: Option<ProcessId>,
    /// The end time, the last event's, a stop's, or the time up to which all is committed.
    pub time: Time,
    pub events: u64,
    pub pending: u64,
    pub digest: Digest,
    /// By process, then in the order of declaration, then by label.
    pub measures: Vec<Measure>,
    /// By array, and then likewise.
    pub pools: Vec<Pool>,
    /// Those of events and hooks, since the start of the first run.
    pub warnings: Vec<Remark>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Stop {
    EndTime,
    NoEvents,
    Interrupted,
    Model,
}

impl Stop {
    /// When the end hooks run and the levels close, in a run that stopped at `time` for this reason.
    /// Whether the events run out depends on every process, and so must not change any statistic.
    pub fn closing_time(self, time: Time, settings: &Settings) -> Time {
        settings.end.filter(|_| self == Self::NoEvents).unwrap_or(time)
    }
}

/// What one partition did in this run, not counting what came before a checkpoint.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct EngineStats {
    /// At the end.
    pub processes: usize,
    /// Committed.
    pub events: u64,
    pub null_messages: u64,
    pub rollbacks: u64,
    pub rolled_back_events: u64,
    pub anti_messages: u64,
    /// Messages sent to agree on windows, grants or the GVT.
    pub sync_messages: u64,
    /// Agreements reached: windows, grants or GVTs.
    pub rounds: u64,
    /// In real time, how late the latest event ran, and the sum of that over all events.
    pub max_lag: Duration,
    pub total_lag: Duration,
}

impl EngineStats {
    /// Adds the figures of a later phase.
    pub(super) fn add(&mut self, later: &Self) {
        self.processes = later.processes;
        self.events += later.events;
        self.null_messages += later.null_messages;
        self.rollbacks += later.rollbacks;
        self.rolled_back_events += later.rolled_back_events;
        self.anti_messages += later.anti_messages;
        self.sync_messages += later.sync_messages;
        self.rounds += later.rounds;
        self.max_lag = self.max_lag.max(later.max_lag);
        self.total_lag = self.total_lag.saturating_add(later.total_lag);
    }
}
