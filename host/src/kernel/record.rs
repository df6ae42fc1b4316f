//! Committed effects that leave a run as it goes: log lines, the rows of models' own records,
//! and what traces and reports ask for.

use serde::{Deserialize, Serialize};

use super::{Entry, Key, Payload};
use crate::topology::{ProcessId, Time};

/// Which records a run makes besides log lines and warnings.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Capture {
    pub detail: Option<Detail>,
    /// Make a [`RecordKind::Level`] record whenever a level is set.
    pub levels: bool,
    /// Fill in the histograms of tallies.
    pub histograms: bool,
}

/// Where and when events, trace lines and named states are recorded.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Detail {
    /// By [`ProcessId`]; `None` is every process.
    pub processes: Option<Vec<bool>>,
    pub from: Time,
    /// Excluded.
    pub until: Time,
}

impl Detail {
    pub const ALL: Self = Self { processes: None, from: Time::ZERO, until: Time::NEVER };

    pub fn covers(&self, process: ProcessId, time: Time) -> bool {
        (self.from..self.until).contains(&time)
            && self.processes.as_ref().is_none_or(|chosen| chosen[process.index()])
    }
}

/// Records reach the observer by key, and those of one event in the order they were made.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Record {
    /// The event's key, or what stands for it in a hook.
    pub key: Key,
    /// The process that handled the event.
    pub process: ProcessId,
    pub kind: RecordKind,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum RecordKind {
    /// The event itself. Hooks have no such record.
    Event {
        entry: Entry,
        channel: u32,
        payload: Payload,
    },
    /// The event sent a message that is due at `arrival`, as the sender's event number `serial`.
    Sent {
        to: ProcessId,
        port: u16,
        arrival: Time,
        serial: u64,
    },
    Log(String),
    Warning(String),
    Trace(String),
    /// The process's named state changed.
    State(String),
    /// A level was set; `stat` is its index in the model's manifest.
    Level {
        stat: u16,
        label: Option<Box<str>>,
        value: f64,
    },
    /// The model emitted a row; `record` is the index of its kind in the manifest.
    Row {
        record: u16,
        payload: Payload,
    },
}

impl Capture {
    /// Whether events, or the levels that they set, may be recorded.
    #[inline(always)]
    pub fn follows_events(&self) -> bool {
        self.levels || self.detail.is_some()
    }

    /// Whether detail is wanted of a process at a time.
    #[inline(always)]
    pub fn covers(&self, process: ProcessId, time: Time) -> bool {
        self.detail.as_ref().is_some_and(|detail| detail.covers(process, time))
    }
}
