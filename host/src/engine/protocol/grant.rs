//! Which events are safe to run. All conservative protocols build on this.
//!
//! **Invariant:** no event from another partition will ever arrive before [`Grant::safe`].

use crate::engine::plan::Plan;
use crate::engine::sync::{Messenger, TimeBounds};
use crate::kernel::{Partition, Timestamp};
use crate::topology::{PartitionId, Ticks};

pub struct Grant {
    own: PartitionId,
    /// No channel leads here from another partition.
    unreachable: bool,
    /// No event from another partition will be before this.
    pub lbts: Timestamp,
    /// Set if this partition has the earliest event: the earliest event of any other partition that
    /// could affect it. Up to there it can go on alone, which saves a round for each event when
    /// there is little lookahead.
    lead: Option<Timestamp>,
}

impl Grant {
    pub fn new(plan: &Plan<'_>, own: PartitionId) -> Self {
        let unreachable = !plan.border(own).is_reachable;
        Self { own, unreachable, lbts: Timestamp::default(), lead: None }
    }

    pub fn on_round(&mut self, bounds: &TimeBounds) {
        self.lbts = if self.unreachable { Timestamp::NEVER } else { self.lbts.max(bounds.lbts) };
        self.lead = (bounds.leader.1 == self.own).then_some(bounds.second);
    }

    /// A lead is safe only with the record of all events sent since its round, and joining the next
    /// round clears that record.
    pub fn give_up_lead(&mut self) {
        self.lead = None;
    }

    /// No event from another partition will be before this, unless this one sends more.
    pub fn safe(&self, own: &Partition<'_>, messenger: &Messenger<'_>) -> Timestamp {
        let lead = self
            .lead
            .map(|others| others.min(messenger.earliest_answerable(&own.outbox)).after(Ticks(0)));
        lead.map_or(self.lbts, |lead| lead.max(self.lbts))
    }

    /// Runs up to `budget` safe events before a bound, and returns their number.
    pub fn run(
        &self,
        own: &mut Partition<'_>,
        messenger: &Messenger<'_>,
        bound: Timestamp,
        budget: usize,
    ) -> usize {
        let mut ran = own.run(self.lbts.min(bound), budget);
        if self.lead.is_some() {
            while ran < budget && own.run(self.safe(own, messenger).min(bound), 1) == 1 {
                ran += 1;
            }
        }
        ran
    }
}
