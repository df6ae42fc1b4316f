//! Puts the partitions' saved processes in name order. It asks a partition for more only when that
//! one has the next process, so it holds a few of each at most.

use std::collections::{BTreeMap, VecDeque};

use crate::kernel::{Layout, Saved};
use crate::topology::{Graph, PartitionId, ProcessId};

#[derive(Default)]
pub struct Gathering {
    next: u32,
    held: BTreeMap<PartitionId, VecDeque<Saved>>,
    is_waiting: bool,
}

impl Gathering {
    pub fn add(&mut self, from: PartitionId, processes: Vec<Saved>) {
        self.held.insert(from, processes.into());
        self.is_waiting = false;
    }

    pub fn has_all(&self, graph: &Graph) -> bool {
        self.next as usize == graph.processes.len()
    }

    /// The next process, if it is here.
    pub fn next(&mut self, layout: &Layout) -> Option<Saved> {
        let saved = self.held.get_mut(&self.home_of_next(layout))?.pop_front()?;
        self.next += 1;
        Some(saved)
    }

    /// The partition that has the next process, unless it has been asked already.
    pub fn whom_to_ask(&mut self, layout: &Layout) -> Option<PartitionId> {
        let was_waiting = std::mem::replace(&mut self.is_waiting, true);
        (!was_waiting).then(|| self.home_of_next(layout))
    }

    fn home_of_next(&self, layout: &Layout) -> PartitionId {
        layout.address(ProcessId(self.next)).partition
    }
}
