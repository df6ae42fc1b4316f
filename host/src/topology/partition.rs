//! Which partition runs each process, and the lookahead that this leaves.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Endpoint, Graph, ProcessId, Ticks};

#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct PartitionId(pub u32);

impl PartitionId {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
pub enum Partitioner {
    /// Balance the load, and avoid cutting short channels
    #[default]
    Auto,
    /// Equal runs of processes in name order
    Block,
    /// Deal the processes out in name order
    RoundRobin,
}

/// The partition of every process. Equal inputs give an equal placement on every machine.
pub struct Placement {
    pub partitions: usize,
    /// By [`ProcessId`].
    pub homes: Vec<PartitionId>,
}

/// The shortest channel from one partition to another.
#[derive(Clone, Copy, Debug)]
pub struct Cut {
    pub from: PartitionId,
    pub to: PartitionId,
    pub delay: Ticks,
    pub sender: Endpoint,
    pub receiver: Endpoint,
}

impl Placement {
    pub fn new(graph: &Graph, partitioner: Partitioner, partitions: usize) -> Self {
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

    #[inline]
    pub fn home(&self, process: ProcessId) -> PartitionId {
        self.homes[process.index()]
    }

    /// One cut for each ordered pair of partitions that a channel joins, in the pairs' order.
    pub fn cuts(&self, graph: &Graph) -> Vec<Cut> {
        let mut cuts = BTreeMap::new();
        for bundle in graph.wiring.bundles() {
            let senders = self.one_from_each(graph.wiring.senders(bundle));
            let receivers = self.one_from_each(graph.wiring.receivers(bundle));
            for (&from, &sender) in &senders {
                for (&to, &receiver) in receivers.iter().filter(|&(&to, _)| to != from) {
                    let cut = Cut { from, to, delay: bundle.delay, sender, receiver };
                    let least = cuts.entry((from, to)).or_insert(cut);
                    if cut.delay < least.delay {
                        *least = cut;
                    }
                }
            }
        }
        cuts.into_values().collect()
    }

    fn one_from_each(
        &self,
        ends: impl Iterator<Item = Endpoint>,
    ) -> BTreeMap<PartitionId, Endpoint> {
        let mut first = BTreeMap::new();
        for end in ends {
            first.entry(self.home(end.process)).or_insert(end);
        }
        first
    }
}
