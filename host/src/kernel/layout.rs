//! Where each process lives.

use std::sync::Arc;

use super::stats::Arrays;
use crate::topology::{PartitionId, Placement, ProcessId};

/// A process's place among those of its partition.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Local(pub u32);

impl Local {
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy)]
pub struct Address {
    pub partition: PartitionId,
    pub local: Local,
}

/// Where a process lives, as one partition sees it.
#[derive(Clone, Copy)]
pub(super) enum Place {
    Here(Local),
    In(PartitionId),
}

pub struct Layout {
    addresses: Vec<Address>,
    members: Vec<Vec<ProcessId>>,
    pub arrays: Arc<Arrays>,
}

impl Layout {
    pub fn new(placement: &Placement, arrays: Arc<Arrays>) -> Self {
        let mut members = vec![Vec::new(); placement.partitions];
        let addresses = (0..).zip(&placement.homes).map(|(process, &partition)| {
            let members = &mut members[partition.index()];
            members.push(ProcessId(process));
            Address { partition, local: Local(members.len() as u32 - 1) }
        });
        Self { addresses: addresses.collect(), members, arrays }
    }

    #[inline(always)]
    pub fn address(&self, process: ProcessId) -> Address {
        match self.members.len() {
            // In a large model the look-up is a cache miss.
            1 => Address { partition: PartitionId(0), local: Local(process.0) },
            _ => self.addresses[process.index()],
        }
    }

    #[inline(always)]
    pub(super) fn place(&self, process: ProcessId, seen_from: PartitionId) -> Place {
        match self.address(process) {
            Address { partition, .. } if self.partitions() > 1 && partition != seen_from => {
                Place::In(partition)
            }
            Address { local, .. } => Place::Here(local),
        }
    }

    /// A partition's processes, in name order.
    pub fn members(&self, partition: PartitionId) -> &[ProcessId] {
        &self.members[partition.index()]
    }

    #[inline(always)]
    pub fn partitions(&self) -> usize {
        self.members.len()
    }
}
