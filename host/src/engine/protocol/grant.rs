//! The events that a verdict makes safe. All conservative protocols build on it.

use crate::engine::plan::Plan;
use crate::engine::sync::{Outlook, Post};
use crate::kernel::{Instant, Partition};
use crate::topology::{PartitionId, Ticks};

pub struct Grant {
    own: PartitionId,
    /// No channel leads here from another partition.
    unreachable: bool,
    /// No event from another partition will be before this.
    pub horizon: Instant,
    /// As the leader: no other partition that could affect this one has an event before this. So
    /// it can go on alone, which saves a round for each event when there is little lookahead.
    lead: Option<Instant>,
}

impl Grant {
    pub fn new(plan: &Plan<'_>, own: PartitionId) -> Self {
        let unreachable = plan.border(own).inward.is_empty();
        Self { own, unreachable, horizon: Instant::default(), lead: None }
    }

    pub fn learn(&mut self, outlook: &Outlook) {
        self.horizon =
            if self.unreachable { Instant::NEVER } else { self.horizon.max(outlook.horizon) };
        self.lead = (outlook.leader.1 == self.own).then_some(outlook.second);
    }

    /// A lead counts on knowing all that was sent since its round, and a ballot resets that.
    pub fn give_up_lead(&mut self) {
        self.lead = None;
    }

    /// No event from another partition will be before this, unless this one sends more.
    pub fn safe(&self, own: &Partition<'_>, post: &Post<'_>) -> Instant {
        let lead = self.lead.map(|others| others.min(post.echo(&own.outbox)).after(Ticks(0)));
        lead.map_or(self.horizon, |lead| lead.max(self.horizon))
    }

    /// Runs up to `budget` safe events before a bound, and returns their number.
    pub fn run(
        &self,
        own: &mut Partition<'_>,
        post: &Post<'_>,
        bound: Instant,
        budget: usize,
    ) -> usize {
        let mut ran = own.run(self.horizon.min(bound), budget);
        if self.lead.is_some() {
            while ran < budget && own.run(self.safe(own, post).min(bound), 1) == 1 {
                ran += 1;
            }
        }
        ran
    }
}
