//! A run stopped at one time, free of engines and partitions. Checkpoints store these types, so a
//! change to any of them is a new checkpoint format.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::stats::SavedStat;
use super::{Event, ProcessDigest, StopRequest};
use crate::topology::{ProcessId, Time};

/// A run is saved piece by piece, so that no worker has to hold all of it.
#[derive(Clone, Debug, PartialEq)]
pub enum SnapshotPart {
    Head(Snapshot),
    /// One for each process, in name order.
    Process(ProcessSnapshot),
    /// It does not come if a process could not be saved.
    End,
}

/// All of a stopped run but its processes.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Snapshot {
    /// Every event before this time is committed, and every other one is pending.
    pub time: Time,
    /// The time of the last committed event.
    pub last_event: Time,
    /// The number of committed events.
    pub events: u64,
    /// A model's stop that has yet to arrive.
    pub stop: Option<StopRequest>,
    /// The observer's, which no partition reads.
    pub written_files: Vec<SavedFile>,
    /// What each process has warned of so far.
    pub warnings: BTreeMap<ProcessId, Vec<String>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ProcessSnapshot {
    pub process: ProcessId,
    /// The model's encoded state.
    #[serde(with = "serde_bytes")]
    pub state: Vec<u8>,
    /// The serial of its next event.
    pub serial: u64,
    pub digest: ProcessDigest,
    /// Its statistics have restarted at the warm-up time.
    pub warm: bool,
    /// A declared statistic that is missing here starts empty.
    pub stats: Vec<SavedStat>,
    /// The events for it, by key, without cancelled timers.
    pub pending: Vec<Event>,
}

impl ProcessSnapshot {
    /// About how many bytes it holds.
    pub fn weight(&self) -> usize {
        // A tally's histogram may take this much.
        const STAT: usize = 1 << 10;
        let events = self.pending.iter().map(Event::weight);
        size_of::<Self>() + self.state.len() + self.stats.len() * STAT + events.sum::<usize>()
    }
}

/// How far an output file had come, for a resumed run to go on with it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SavedFile {
    pub name: String,
    pub bytes: u64,
    /// Of those bytes.
    pub hash: String,
}
