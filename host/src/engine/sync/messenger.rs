//! Sends a partition's events, and remembers them for its next contribution.

use std::sync::Arc;

use super::{Reduction, TimeBounds};
use crate::engine::message::Mail;
use crate::engine::plan::Plan;
use crate::kernel::{Batch, Outbox, Timestamp};
use crate::topology::PartitionId;

pub struct Messenger<'p> {
    pub reduction: Reduction,
    plan: Arc<Plan<'p>>,
    /// The events sent since the last contribution.
    pub sent: TimeBounds,
}

impl<'p> Messenger<'p> {
    pub fn new(plan: Arc<Plan<'p>>, reduction: Reduction) -> Self {
        Self { reduction, plan, sent: TimeBounds::default() }
    }

    pub fn send_batch(
        &mut self,
        Batch { to, events, earliest }: Batch,
        promise: Option<Timestamp>,
    ) {
        self.sent.include(earliest, to, self.plan.border(to).lookahead);
        self.reduction.send(to, Mail::Batch { events, promise });
    }

    pub fn send_null_message(&mut self, to: PartitionId, promise: Timestamp) {
        self.reduction.send(to, Mail::Batch { events: Vec::new(), promise: Some(promise) });
    }

    pub fn flush(&mut self, outbox: &mut Outbox) {
        for batch in outbox.drain() {
            self.send_batch(batch, None);
        }
    }

    /// The earliest event that was sent since the last contribution, or waits to be, to a partition
    /// that can send events in its turn. No answer can come before it.
    pub fn earliest_answerable(&self, outbox: &Outbox) -> Timestamp {
        let batches = outbox.batches().iter();
        let answerable = batches.filter(|batch| self.plan.border(batch.to).lookahead.is_some());
        answerable.fold(self.sent.leader.0, |earliest_answerable, batch| {
            earliest_answerable.min(batch.earliest)
        })
    }
}
