//! The null-message protocol of Chandy, Misra and Bryant.
//!
//! **Invariant:** a *promise* is a lower bound on the timestamp of every later event from its
//! sender to its receiver. A partition runs only events before the least promise that it holds (its
//! LBTS), so the local causality constraint holds.
//!
//! A promise is the sender's next possible event plus the lookahead. It travels with a batch of
//! events, or alone as a null message. Promises alone would creep across an idle gap in steps of
//! the lookahead, and deadlock in a cycle without lookahead. So a blocked partition also joins a
//! round, whose LBTS crosses the gap at once.

use std::time::Duration;

use super::grant::Grant;
use super::windows::FULL_OUTBOX;
use super::{Protocol, Quantum, Readiness};
use crate::engine::EngineStats;
use crate::engine::plan::Plan;
use crate::engine::sync::{Messenger, TimeBounds};
use crate::kernel::{Partition, Timestamp};
use crate::topology::{Neighbours, PartitionId, Ticks};

/// How often in a round a partition passes promises on without having run an event.
const IDLE_RELAYS: u8 = 1;

/// So many events are worth a message.
const BUSY: usize = 16;
/// How long a blocked partition waits for a promise before it calls for a round.
const PATIENCE: Duration = Duration::from_micros(200);
/// After waiting in vain once, it does not wait the next so many times.
const IMPATIENT: u8 = 64;

/// Puts off a blocked partition's call for a round. While promises keep it busy, rounds would only
/// double the messages.
#[derive(Default)]
struct Patience {
    /// Events since it was last blocked.
    streak: usize,
    until: Option<Duration>,
    impatient: u8,
}

impl Patience {
    fn defer_round(&mut self, ran: usize, readiness: Readiness, now: Duration) -> Readiness {
        self.streak += ran;
        if ran > 0 {
            self.until = None;
        }
        if readiness != Readiness::Blocked {
            return readiness;
        }
        let was_busy = self.streak >= BUSY;
        self.streak = 0;
        if was_busy {
            self.until = (self.impatient == 0).then_some(now + PATIENCE);
            self.impatient = self.impatient.saturating_sub(1);
        }
        if self.until.is_some_and(|until| now >= until) {
            self.until = None;
            self.impatient = IMPATIENT;
        }
        self.until.map_or(Readiness::Blocked, |until| Readiness::Early(until - now))
    }
}

pub struct NullMessages {
    /// The partitions that it sends to, in order, each with the least delay on the way there.
    outward: Vec<(PartitionId, Ticks)>,
    /// The partitions that send to it, in order.
    inward: Vec<PartitionId>,
    lookahead: Option<Ticks>,
    grant: Grant,
    /// From each of `inward`.
    promises: Vec<Timestamp>,
    /// The least of them, unless one has changed since.
    least: Option<Timestamp>,
    /// The promises given so far are this plus the lookahead to each neighbour.
    announced: Timestamp,
    relays_left: u8,
    ran_since: bool,
    /// Whether each of `outward` has the promise that is being given.
    told: Vec<bool>,
    patience: Patience,
    nulls: u64,
}

impl NullMessages {
    pub fn new(plan: &Plan<'_>, own: PartitionId, grant: Grant) -> Self {
        let Neighbours { outward, inward } = plan.neighbours(own);
        Self {
            lookahead: plan.border(own).lookahead,
            grant,
            promises: vec![Timestamp::default(); inward.len()],
            least: None,
            announced: Timestamp::default(),
            relays_left: IDLE_RELAYS,
            ran_since: false,
            told: vec![false; outward.len()],
            patience: Patience::default(),
            nulls: 0,
            outward: outward.into_iter().collect(),
            inward: inward.into_iter().collect(),
        }
    }

    /// A busy partition pauses after one lookahead of simulated time, to renew its promises. If it
    /// ran on, its neighbours would wait for it, and they would take turns instead of overlapping.
    fn run(
        &self,
        own: &mut Partition<'_>,
        messenger: &Messenger<'_>,
        quantum: Quantum,
    ) -> (usize, Readiness) {
        let pause = self.announced.after(self.lookahead.unwrap_or_default());
        let mut ran = self.grant.run(own, messenger, quantum.bound.min(pause), quantum.budget);
        if ran >= BUSY && own.next_timestamp() < self.grant.lbts.min(quantum.bound) {
            return (ran, Readiness::Ready);
        }
        ran += self.grant.run(own, messenger, quantum.bound, quantum.budget - ran);
        (ran, Readiness::after(ran, quantum.budget))
    }

    /// Whether a promise from `earliest` is worth a message to every neighbour.
    fn is_worth_telling(&self, earliest: Timestamp, readiness: Readiness) -> bool {
        match (readiness, self.lookahead) {
            (_, None) => false,
            _ if earliest <= self.announced => false,
            (Readiness::Blocked, _) => self.ran_since || self.relays_left > 0,
            // Neighbours that get a promise twice in each lookahead seldom have to wait for one.
            (_, Some(lookahead)) => earliest >= self.announced.after(Ticks(lookahead.0 / 2)),
        }
    }

    /// Tells every neighbour that this partition will run no event before `earliest`.
    fn announce(
        &mut self,
        own: &mut Partition<'_>,
        messenger: &mut Messenger<'_>,
        earliest: Timestamp,
    ) {
        let outward = &self.outward;
        for batch in own.outbox.drain() {
            let neighbour = outward.partition_point(|&(to, _)| to < batch.to);
            self.told[neighbour] = true;
            messenger.send_batch(batch, Some(earliest.after(outward[neighbour].1)));
        }
        for (&(to, lookahead), told) in outward.iter().zip(&mut self.told) {
            if !*told {
                messenger.send_null_message(to, earliest.after(lookahead));
                self.nulls += 1;
            }
            *told = false;
        }
        self.announced = earliest;
        if !self.ran_since {
            self.relays_left = self.relays_left.saturating_sub(1);
        }
        self.ran_since = false;
    }
}

impl<'g> Protocol<'g> for NullMessages {
    fn promised(&mut self, from: PartitionId, promise: Timestamp) {
        let neighbour = self.inward.partition_point(|&other| other < from);
        self.promises[neighbour] = promise;
        self.least = None;
    }

    fn on_round(&mut self, _: &mut Partition<'g>, bounds: &TimeBounds, _: Timestamp) {
        self.grant.on_round(bounds);
        self.relays_left = IDLE_RELAYS;
    }

    fn advance(
        &mut self,
        own: &mut Partition<'g>,
        messenger: &mut Messenger<'g>,
        quantum: Quantum,
    ) -> (usize, Readiness) {
        let least = || self.promises.iter().copied().min().unwrap_or(Timestamp::NEVER);
        self.grant.lbts = self.grant.lbts.max(*self.least.get_or_insert_with(least));
        let (ran, readiness) = self.run(own, messenger, quantum);
        self.ran_since |= ran > 0;
        let earliest = own.next_timestamp().min(self.grant.safe(own, messenger));
        if self.is_worth_telling(earliest, readiness) {
            self.announce(own, messenger, earliest);
        } else if own.outbox.waiting() >= FULL_OUTBOX {
            messenger.flush(&mut own.outbox);
        }
        (ran, self.patience.defer_round(ran, readiness, quantum.now))
    }

    fn join(&mut self, bounds: &mut TimeBounds) -> Timestamp {
        self.grant.give_up_lead();
        bounds.gvt
    }

    fn add_stats(&self, stats: &mut EngineStats) {
        stats.null_messages = self.nulls;
    }
}
