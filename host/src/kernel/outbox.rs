//! Events on their way to other partitions, gathered so that they travel in batches.

use super::{Event, Instant};
use crate::topology::PartitionId;

/// Events for one partition, in the order in which they were sent.
pub struct Parcel {
    pub to: PartitionId,
    pub events: Vec<Event>,
    pub earliest: Instant,
}

pub struct Outbox {
    /// For each partition, the index of its parcel, which is stale unless that parcel is its own.
    places: Vec<u32>,
    parcels: Vec<Parcel>,
    waiting: usize,
    /// The events that have left.
    left: u64,
    /// What a new parcel has room for: a little more than the last ones needed.
    capacity: usize,
}

impl Outbox {
    pub(super) fn new(partitions: usize) -> Self {
        Self { places: vec![0; partitions], parcels: Vec::new(), waiting: 0, left: 0, capacity: 1 }
    }

    /// Adds an event that is due at an instant; see [`Store::insert`](super::Store::insert).
    #[inline(always)]
    pub fn push(
        &mut self,
        to: PartitionId,
        due: Instant,
        event: impl FnOnce() -> Event,
    ) -> &mut Event {
        let place = &mut self.places[to.index()];
        if self.parcels.get(*place as usize).is_none_or(|parcel| parcel.to != to) {
            *place = self.parcels.len() as u32;
            let events = Vec::with_capacity(self.capacity);
            self.parcels.push(Parcel { to, events, earliest: Instant::NEVER });
        }
        let parcel = &mut self.parcels[*place as usize];
        parcel.earliest = parcel.earliest.min(due);
        self.waiting += 1;
        let place = parcel.events.len();
        parcel.events.extend(std::iter::once_with(event));
        &mut parcel.events[place]
    }

    /// The events in all parcels.
    pub fn waiting(&self) -> usize {
        self.waiting
    }

    /// The events that were ever pushed.
    pub fn total(&self) -> u64 {
        self.left + self.waiting as u64
    }

    pub fn parcels(&self) -> &[Parcel] {
        &self.parcels
    }

    pub fn drain(&mut self) -> impl Iterator<Item = Parcel> {
        self.left = self.total();
        if let Some(mean) = std::mem::take(&mut self.waiting).checked_div(self.parcels.len()) {
            self.capacity = (mean + mean / 2).min(1024) + 1;
        }
        self.parcels.drain(..)
    }
}
