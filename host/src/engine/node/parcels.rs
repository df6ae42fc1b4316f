//! Gathers processes that are on their way to other partitions into messages.

use std::collections::BTreeMap;

use crate::engine::message::{Kind, Message};
use crate::engine::plan::PhaseId;
use crate::kernel::Cargo;
use crate::topology::PartitionId;

/// The bytes that are gathered before they are sent.
pub const WEIGHT: usize = 1 << 20;

/// What it still holds is sent when it is dropped.
pub struct Parcels<'a> {
    phase: PhaseId,
    by_home: BTreeMap<PartitionId, Vec<Cargo>>,
    weight: usize,
    outgoing: &'a mut Vec<(PartitionId, Message)>,
}

impl<'a> Parcels<'a> {
    pub fn new(phase: PhaseId, outgoing: &'a mut Vec<(PartitionId, Message)>) -> Self {
        Self { phase, by_home: BTreeMap::new(), weight: 0, outgoing }
    }

    pub fn add(&mut self, home: PartitionId, cargo: Cargo) {
        self.weight += cargo.weight();
        self.by_home.entry(home).or_default().push(cargo);
        if self.weight >= WEIGHT {
            self.send();
        }
    }

    fn send(&mut self) {
        self.weight = 0;
        for (home, cargo) in std::mem::take(&mut self.by_home) {
            self.outgoing.push((home, Message { phase: self.phase, kind: Kind::Cargo(cargo) }));
        }
    }
}

impl Drop for Parcels<'_> {
    fn drop(&mut self) {
        self.send();
    }
}
