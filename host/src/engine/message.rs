//! What partitions say to each other.

use serde::{Deserialize, Serialize};

use super::Effort;
use super::sync::{Ballot, Round};
use crate::kernel::{Event, Instant, Key, Record, Share, Snapshot};
use crate::topology::{PartitionId, ProcessId};

#[derive(Serialize, Deserialize)]
pub struct Message(pub(super) Kind);

#[derive(Serialize, Deserialize)]
pub enum Kind {
    /// From the first partition, before anything else: start, or resume from this.
    Begin(Option<Box<Snapshot>>),
    /// Towards the root of the tree.
    Up(Box<Ballot>),
    /// Back from it.
    Down(Box<Ballot>),
    /// Anything else. Rounds count these, so that none is missed in flight.
    Mail { from: PartitionId, round: Round, mail: Mail },
}

#[derive(Serialize, Deserialize)]
pub enum Mail {
    /// Events and anti-messages in order, and the earliest that any later one can be. With no
    /// events it is a null message.
    Batch {
        events: Vec<Event>,
        promise: Option<Instant>,
    },
    /// The rest goes to the first partition. Records come in the order of their keys.
    Records(Vec<Record>),
    Snapshot(Box<Snapshot>),
    Report(Box<Report>),
}

/// A partition's last word.
#[derive(Default, Serialize, Deserialize)]
pub struct Report {
    pub share: Share,
    pub effort: Effort,
    /// Processes that came close to the limit on depth, with the first such event of each time.
    pub deep: Vec<(ProcessId, Key)>,
    /// When memory ran out: how many pending events each process had sent.
    pub senders: Vec<(ProcessId, u64)>,
}
