//! Events on their way to other partitions, gathered so that they travel in batches.

use super::{Event, Timestamp};
use crate::topology::PartitionId;

/// Events for one partition, in the order in which they were sent.
pub struct Batch {
    pub to: PartitionId,
    pub events: Vec<Event>,
    pub earliest: Timestamp,
}

pub struct Outbox {
    /// For each partition, where its batch last was in `batches`. Draining leaves these behind, so
    /// one is valid only if the batch there is for that partition.
    places: Vec<u32>,
    batches: Vec<Batch>,
    waiting: usize,
    /// The events that have left.
    left: u64,
    /// What a new batch has room for: a little more than the last ones needed.
    capacity: usize,
}

impl Outbox {
    pub(super) fn new(partitions: usize) -> Self {
        Self { places: vec![0; partitions], batches: Vec::new(), waiting: 0, left: 0, capacity: 1 }
    }

    /// Adds an event that is due at a timestamp. `event` makes it where it will lie.
    #[inline(always)]
    pub fn push(
        &mut self,
        to: PartitionId,
        due: Timestamp,
        event: impl FnOnce() -> Event,
    ) -> &mut Event {
        let place = &mut self.places[to.index()];
        if self.batches.get(*place as usize).is_none_or(|batch| batch.to != to) {
            *place = self.batches.len() as u32;
            let events = Vec::with_capacity(self.capacity);
            self.batches.push(Batch { to, events, earliest: Timestamp::NEVER });
        }
        let batch = &mut self.batches[*place as usize];
        batch.earliest = batch.earliest.min(due);
        self.waiting += 1;
        let place = batch.events.len();
        batch.events.extend(std::iter::once_with(event));
        &mut batch.events[place]
    }

    /// The events in all batches.
    pub fn waiting(&self) -> usize {
        self.waiting
    }

    /// The events that were ever pushed.
    pub fn total(&self) -> u64 {
        self.left + self.waiting as u64
    }

    pub fn batches(&self) -> &[Batch] {
        &self.batches
    }

    pub fn drain(&mut self) -> impl Iterator<Item = Batch> {
        self.left = self.total();
        if let Some(mean) = std::mem::take(&mut self.waiting).checked_div(self.batches.len()) {
            self.capacity = (mean + mean / 2).min(1024) + 1;
        }
        self.batches.drain(..)
    }
}
