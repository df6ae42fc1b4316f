//! What partitions say to each other.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::EngineStats;
use super::plan::{Arrangement, PhaseId};
use super::sync::{Contribution, Round, RunControl};
use crate::kernel::{
    Cargo, Event, Key, PartialResult, Record, Samples, Saved, StopRequest, Timestamp, View,
};
use crate::topology::{PartitionId, ProcessId, Time};

#[derive(Serialize, Deserialize)]
pub struct Message {
    pub(super) phase: PhaseId,
    pub(super) kind: Kind,
}

#[derive(Serialize, Deserialize)]
pub enum Kind {
    /// Opens a phase. It goes from the first partition down a tree of all participants.
    Begin(Arc<Opening>),
    /// Processes that the receiver runs in this phase, and their events.
    Cargo(Vec<Cargo>),
    /// A subtree's contribution to a round, on its way to the root.
    Up(Box<Contribution>),
    /// The round's result, on its way back.
    Down(Box<Contribution>),
    /// Rounds count these, so that none is missed in flight.
    Mail { from: PartitionId, round: Round, mail: Mail },
    /// The first partition asks for the receiver's next processes, for a checkpoint.
    SaveMore,
    /// The answer.
    Saved { from: PartitionId, processes: Vec<Saved> },
    /// The run is over. It goes to the participants that are idle.
    End,
}

#[derive(Serialize, Deserialize)]
pub struct Opening {
    /// `None` in the first phase, whose arrangement follows from the options.
    pub arrangement: Option<Arrangement>,
    /// `None` if the processes have yet to be started.
    pub past: Option<Past>,
    pub control: RunControl,
}

/// What a phase takes over from the one before it, or from a checkpoint.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Past {
    /// Every event before this time is committed, and every other one is pending.
    pub time: Time,
    pub last_event: Time,
    pub events: u64,
    pub stop: Option<StopRequest>,
}

#[derive(Serialize, Deserialize)]
pub enum Mail {
    /// Events and anti-messages in order, and the earliest that any later one can be. With no
    /// events it is a null message.
    Batch {
        events: Vec<Event>,
        promise: Option<Timestamp>,
    },
    /// The rest goes to the first partition. Records come in the order of their keys.
    Records(Vec<Record>),
    View(Box<View>),
    Account(Box<Account>),
    Report(Box<Report>),
}

/// What a partition hands in for a review.
#[derive(Serialize, Deserialize)]
pub struct Account {
    /// Since the phase began.
    pub engine_stats: EngineStats,
    /// Its worker's resident bytes, or 0 if another partition tells them.
    pub resident: u64,
    pub samples: Option<Samples>,
}

/// What a partition hands in when the run is over.
#[derive(Default, Serialize, Deserialize)]
pub struct Report {
    pub partial: PartialResult,
    /// Since the phase began.
    pub engine_stats: EngineStats,
    /// Processes that came close to the limit on depth, with the first such event of each time.
    pub deep: Vec<(ProcessId, Key)>,
    /// When memory ran out: how many pending events each process had sent.
    pub senders: Vec<(ProcessId, u64)>,
}
