//! The null-message protocol of Chandy, Misra and Bryant.
//!
//! **Invariant:** a *promise* is a lower bound on the timestamp of every later event from its
//! sender to its receiver. A partition runs only events before the least promise that it holds (its
//! LBTS), so the local causality constraint holds.
//!
//! A promise is the sender's next possible event plus the lookahead. It travels with a batch of
//! events, or alone as a null message. Promises alone would creep across an idle gap in steps of
//! the lookahead, and deadlock in a cycle without lookahead. So a partition that is blocked far from
//! its next event also joins a round, whose LBTS crosses the gap at once.

use std::time::Duration;

use super::grant::Grant;
use super::windows::FULL_OUTBOX;
use super::{Protocol, Quantum, Readiness};
use crate::engine::plan::Plan;
use crate::engine::sync::{Messenger, TimeBounds};
use crate::engine::{EngineStats, Parallelism};
use crate::kernel::{Partition, Timestamp};
use crate::topology::{Neighbours, PartitionId, Ticks};

/// A busy partition renews its promises so many times in a lookahead. If it did so once, all would
/// go in step as under windows, and each would wait for the slowest and for the message.
const RENEWALS: u64 = 4;
/// The events that are worth a message to one neighbour.
const BUSY_BETWEEN_THREADS: usize = 10;
const BUSY_BETWEEN_WORKERS: usize = 32;
/// Up to so many partitions pass promises on for as long as they come. More would flood each other,
/// so each does it once without an event or a round in between.
const FEW: usize = 4;
/// Promises cross a gap of so many lookaheads sooner than a round would.
const SHORT_GAP: u64 = 3;
/// How long a blocked partition waits for a promise before it calls for a round.
const PATIENCE: Duration = Duration::from_micros(200);
/// After waiting in vain once, it does not wait the next so many times.
const IMPATIENT: u8 = 64;

/// Puts off a blocked partition's call for a round. While promises keep it busy, rounds would only
/// double the messages.
#[derive(Default)]
struct Patience {
    /// Until when it waits, if it has run no event since it was blocked.
    until: Option<Duration>,
    impatient: u8,
}

impl Patience {
    fn wait(&mut self, now: Duration) -> Readiness {
        let until = *self.until.get_or_insert_with(|| {
            self.impatient = self.impatient.saturating_sub(1);
            if self.impatient == 0 { now + PATIENCE } else { now }
        });
        if now < until {
            return Readiness::Early(until - now);
        }
        if self.impatient == 0 {
            self.impatient = IMPATIENT;
        }
        Readiness::Blocked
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
    /// The simulated time and the events after which a busy partition renews them.
    stride: Ticks,
    busy: usize,
    ran_since: usize,
    /// It may pass promises on without having run an event.
    may_relay: bool,
    relays_freely: bool,
    /// Whether each of `outward` has the promise that is being given.
    told: Vec<bool>,
    patience: Patience,
    nulls: u64,
}

impl NullMessages {
    pub fn new(plan: &Plan<'_>, own: PartitionId, grant: Grant) -> Self {
        let Neighbours { outward, inward } = plan.neighbours(own);
        let lookahead = plan.border(own).lookahead;
        let busy = match plan.options.parallelism {
            Parallelism::Workers => BUSY_BETWEEN_WORKERS,
            Parallelism::OneThread | Parallelism::Threads => BUSY_BETWEEN_THREADS,
        };
        Self {
            lookahead,
            stride: Ticks(lookahead.unwrap_or_default().0.div_ceil(RENEWALS)),
            busy: busy * outward.len(),
            relays_freely: plan.members.len() <= FEW && lookahead > Some(Ticks(0)),
            grant,
            promises: vec![Timestamp::default(); inward.len()],
            least: None,
            announced: Timestamp::default(),
            may_relay: true,
            ran_since: 0,
            told: vec![false; outward.len()],
            patience: Patience::default(),
            nulls: 0,
            outward: outward.into_iter().collect(),
            inward: inward.into_iter().collect(),
        }
    }

    /// Runs events until it is blocked, or its promises are due for renewal.
    fn run(&self, own: &mut Partition<'_>, messenger: &Messenger<'_>, quantum: Quantum) -> usize {
        let Quantum { bound, budget, .. } = quantum;
        if self.lookahead.is_none() {
            return self.grant.run(own, messenger, bound, budget);
        }
        let ran = self.grant.run(own, messenger, bound.min(self.renewal()), budget);
        let too_few = self.busy.saturating_sub(self.ran_since + ran).max(usize::from(ran == 0));
        match too_few.min(budget - ran) {
            0 => ran,
            more => ran + self.grant.run(own, messenger, bound, more),
        }
    }

    fn renewal(&self) -> Timestamp {
        self.announced.after(self.stride)
    }

    /// Whether a promise from `earliest` is worth a message to every neighbour.
    fn is_worth_telling(&self, earliest: Timestamp, is_blocked: bool) -> bool {
        match is_blocked {
            _ if self.lookahead.is_none() || earliest <= self.announced => false,
            true => self.ran_since > 0 || self.may_relay,
            false => earliest >= self.renewal() && self.ran_since >= self.busy,
        }
    }

    /// Whether promises will soon let it run an event at `next`.
    fn is_near(&self, next: Timestamp) -> bool {
        let gap = self.lookahead.unwrap_or_default().0.saturating_mul(SHORT_GAP);
        next.time < self.grant.lbts.time.after(Ticks(gap))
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
        self.may_relay = self.relays_freely || self.ran_since > 0;
        self.ran_since = 0;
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
        self.may_relay = true;
    }

    fn advance(
        &mut self,
        own: &mut Partition<'g>,
        messenger: &mut Messenger<'g>,
        quantum: Quantum,
    ) -> (usize, Readiness) {
        let least = || self.promises.iter().copied().min().unwrap_or(Timestamp::NEVER);
        self.grant.lbts = self.grant.lbts.max(*self.least.get_or_insert_with(least));
        let ran = self.run(own, messenger, quantum);
        self.ran_since += ran;
        if ran > 0 {
            self.patience.until = None;
        }
        let (next, safe) = (own.next_timestamp(), self.grant.safe(own, messenger));
        let is_halted = own.ledger.is_halted();
        let is_blocked = is_halted || next >= safe.min(quantum.bound);
        if self.is_worth_telling(next.min(safe), is_blocked) {
            self.announce(own, messenger, next.min(safe));
        } else if own.outbox.waiting() >= FULL_OUTBOX {
            messenger.flush(&mut own.outbox);
        }
        let readiness = match is_blocked {
            false => Readiness::Ready,
            true if !is_halted && next < quantum.bound && self.is_near(next) => {
                self.patience.wait(quantum.now)
            }
            true => Readiness::Blocked,
        };
        (ran, readiness)
    }

    fn join(&mut self, bounds: &mut TimeBounds) -> Timestamp {
        self.grant.give_up_lead();
        bounds.gvt
    }

    fn add_stats(&self, stats: &mut EngineStats) {
        stats.null_messages = self.nulls;
    }
}
