//! Gathers processes that are on their way to other partitions into messages.

use std::collections::BTreeMap;

use crate::engine::message::{Kind, Message};
use crate::engine::plan::PhaseId;
use crate::kernel::Migrant;
use crate::topology::PartitionId;

/// The bytes that are gathered before they are sent.
pub const WEIGHT: usize = 1 << 20;

/// What it still holds is sent when it is dropped.
pub struct Parcels<'a> {
    phase: PhaseId,
    by_home: BTreeMap<PartitionId, Vec<Migrant>>,
    weight: usize,
    outgoing: &'a mut Vec<(PartitionId, Message)>,
}

impl<'a> Parcels<'a> {
    pub fn new(phase: PhaseId, outgoing: &'a mut Vec<(PartitionId, Message)>) -> Self {
        Self { phase, by_home: BTreeMap::new(), weight: 0, outgoing }
    }

    pub fn add(&mut self, home: PartitionId, migrant: Migrant) {
        self.weight += migrant.weight();
        self.by_home.entry(home).or_default().push(migrant);
        if self.weight >= WEIGHT {
            self.send();
        }
    }

    fn send(&mut self) {
        self.weight = 0;
        for (home, migrants) in std::mem::take(&mut self.by_home) {
            self.outgoing
                .push((home, Message { phase: self.phase, kind: Kind::Migrants(migrants) }));
        }
    }
}

impl Drop for Parcels<'_> {
    fn drop(&mut self) {
        self.send();
    }
}
