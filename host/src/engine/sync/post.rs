//! Sends a partition's events, and remembers them for its next ballot.

use super::{Outlook, Rounds};
use crate::engine::message::Mail;
use crate::engine::plan::Plan;
use crate::kernel::{Instant, Outbox, Parcel};
use crate::topology::PartitionId;

pub struct Post<'p> {
    pub rounds: Rounds<'p>,
    plan: &'p Plan<'p>,
    /// The events sent since the last ballot.
    pub sent: Outlook,
}

impl<'p> Post<'p> {
    pub fn new(plan: &'p Plan<'p>, rounds: Rounds<'p>) -> Self {
        Self { rounds, plan, sent: Outlook::default() }
    }

    pub fn parcel(&mut self, Parcel { to, events, earliest }: Parcel, promise: Option<Instant>) {
        self.sent.include(earliest, to, self.plan.border(to).lookahead);
        self.rounds.send(to, Mail::Batch { events, promise });
    }

    pub fn null(&mut self, to: PartitionId, promise: Instant) {
        self.rounds.send(to, Mail::Batch { events: Vec::new(), promise: Some(promise) });
    }

    pub fn flush(&mut self, outbox: &mut Outbox) {
        for parcel in outbox.drain() {
            self.parcel(parcel, None);
        }
    }

    /// The earliest event since the last ballot for a partition that could answer it.
    pub fn echo(&self, outbox: &Outbox) -> Instant {
        let parcels = outbox.parcels().iter();
        let answerable = parcels.filter(|parcel| self.plan.border(parcel.to).lookahead.is_some());
        answerable.fold(self.sent.leader.0, |echo, parcel| echo.min(parcel.earliest))
    }
}
