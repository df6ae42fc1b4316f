//! Which partition runs each process, and the lookahead that this leaves.

mod auto;
mod by_load;
mod cuts;
mod lineup;
mod load;

pub use cuts::{Border, Cut, Neighbours};
pub use load::{Load, Sample};
use serde::{Deserialize, Serialize};

use crate::topology::graph::Graph;
use crate::topology::ids::{PartitionId, ProcessId};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
pub enum Partitioner {
    /// Equally many processes, without cutting short channels
    #[default]
    Auto,
    /// As auto at first, and then equally many events
    Load,
    /// Equal runs of processes in name order
    Block,
    /// Deal the processes out in name order
    RoundRobin,
}

/// The partition of every process. Equal inputs give an equal placement on every machine.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Placement {
    pub partitions: usize,
    /// By [`ProcessId`].
    pub homes: Vec<PartitionId>,
}

impl Placement {
    pub fn new(graph: &Graph, partitioner: Partitioner, partitions: usize) -> Self {
        if let Partitioner::Auto | Partitioner::Load = partitioner {
            let homes = auto::place(&graph.processes, &graph.wiring, &graph.groups, partitions);
            return Self { partitions, homes };
        }
        let count = graph.processes.len();
        let homes = graph.processes.iter().enumerate().map(|(index, process)| {
            let home = match (process.pin, partitioner) {
                (Some(pin), _) => pin as usize % partitions,
                (None, Partitioner::RoundRobin) => index % partitions,
                (None, _) => index * partitions / count,
            };
            PartitionId(home as u32)
        });
        Self { partitions, homes: homes.collect() }
    }

    /// Weighs processes and channels by their events, and keeps the lookahead long. Without
    /// samples, it is the placement of [`Partitioner::Auto`].
    pub fn by_load(graph: &Graph, load: &Load, partitions: usize) -> Self {
        let Graph { processes, wiring, groups, .. } = graph;
        let homes = by_load::place(processes, wiring, groups, &load.samples, partitions);
        Self { partitions, homes }
    }

    #[inline]
    pub fn home(&self, process: ProcessId) -> PartitionId {
        self.homes[process.index()]
    }
}
