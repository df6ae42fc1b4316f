//! Chandy–Misra–Bryant: a partition promises each neighbour that nothing more will come before some
//! instant, and runs up to the least promise that it holds. A promise travels with a batch of
//! events, or alone as a null message.
//!
//! Promises alone would cross an idle gap in steps of the lookahead, and a cycle without lookahead
//! never. So a blocked partition also joins a round, whose verdict leaps the gap.

use std::time::Duration;

use super::grant::Grant;
use super::windows::FULL_OUTBOX;
use super::{Rules, Stride, Turn};
use crate::engine::Effort;
use crate::engine::plan::Border;
use crate::engine::sync::{Outlook, Post};
use crate::kernel::{Instant, Partition};
use crate::topology::{PartitionId, Ticks};

/// How often in a round a partition passes promises on without having run an event.
const IDLE_RELAYS: u8 = 1;

/// So many events are worth a message.
const BUSY: usize = 16;
/// How long a blocked partition waits for a promise before it calls for a round.
const PATIENCE: Duration = Duration::from_micros(200);
/// After waiting in vain it calls for a round at once, so many times.
const IMPATIENT: u8 = 64;

/// While promises keep a partition busy, rounds would only double the messages.
#[derive(Default)]
struct Patience {
    /// Events since it was last blocked.
    streak: usize,
    until: Option<Duration>,
    impatient: u8,
}

impl Patience {
    fn temper(&mut self, ran: usize, stride: Stride, now: Duration) -> Stride {
        self.streak += ran;
        if ran > 0 {
            self.until = None;
        }
        if stride != Stride::Blocked {
            return stride;
        }
        if std::mem::take(&mut self.streak) >= BUSY {
            self.until = (self.impatient == 0).then_some(now + PATIENCE);
            self.impatient = self.impatient.saturating_sub(1);
        }
        if self.until.take_if(|until| now >= *until).is_some() {
            self.impatient = IMPATIENT;
        }
        self.until.map_or(Stride::Blocked, |until| Stride::Early(until - now))
    }
}

pub struct NullMessages<'g> {
    border: &'g Border,
    grant: Grant,
    /// From each of `border.inward`.
    promises: Vec<Instant>,
    /// The least of them, unless one has changed since.
    least: Option<Instant>,
    /// The promises given so far are this plus the lookahead to each neighbour.
    announced: Instant,
    relays_left: u8,
    ran_since: bool,
    /// Whether each of `border.outward` has the promise that is being given.
    told: Vec<bool>,
    patience: Patience,
    nulls: u64,
}

impl<'g> NullMessages<'g> {
    pub fn new(border: &'g Border, grant: Grant) -> Self {
        Self {
            border,
            grant,
            promises: vec![Instant::default(); border.inward.len()],
            least: None,
            announced: Instant::default(),
            relays_left: IDLE_RELAYS,
            ran_since: false,
            told: vec![false; border.outward.len()],
            patience: Patience::default(),
            nulls: 0,
        }
    }

    /// Pauses after one lookahead of busy work. A neighbour that had to wait for a promise until
    /// two were done would take turns with this partition, instead of running beside it.
    fn run(&self, own: &mut Partition<'_>, post: &Post<'_>, turn: Turn) -> (usize, Stride) {
        let pause = self.announced.after(self.border.lookahead.unwrap_or_default());
        let mut ran = self.grant.run(own, post, turn.bound.min(pause), turn.budget);
        if ran >= BUSY && own.next_instant() < self.grant.horizon.min(turn.bound) {
            return (ran, Stride::Going);
        }
        ran += self.grant.run(own, post, turn.bound, turn.budget - ran);
        (ran, Stride::after(ran, turn.budget))
    }

    /// Whether a promise from `earliest` is worth a message to every neighbour.
    fn is_worth_telling(&self, earliest: Instant, stride: Stride) -> bool {
        match (stride, self.border.lookahead) {
            (_, None) => false,
            _ if earliest <= self.announced => false,
            (Stride::Blocked, _) => self.ran_since || self.relays_left > 0,
            // Neighbours that get a promise twice in each lookahead seldom have to wait for one.
            (_, Some(lookahead)) => earliest >= self.announced.after(Ticks(lookahead.0 / 2)),
        }
    }

    /// Tells every neighbour that this partition will run no event before `earliest`.
    fn announce(&mut self, own: &mut Partition<'_>, post: &mut Post<'_>, earliest: Instant) {
        let outward = &self.border.outward;
        for parcel in own.outbox.drain() {
            let neighbour = outward.partition_point(|&(to, _)| to < parcel.to);
            self.told[neighbour] = true;
            post.parcel(parcel, Some(earliest.after(outward[neighbour].1)));
        }
        for (&(to, lookahead), told) in outward.iter().zip(&mut self.told) {
            if !std::mem::take(told) {
                post.null(to, earliest.after(lookahead));
                self.nulls += 1;
            }
        }
        self.announced = earliest;
        if !std::mem::take(&mut self.ran_since) {
            self.relays_left = self.relays_left.saturating_sub(1);
        }
    }
}

impl<'g> Rules<'g> for NullMessages<'g> {
    fn promised(&mut self, from: PartitionId, promise: Instant) {
        let neighbour = self.border.inward.partition_point(|&other| other < from);
        (self.promises[neighbour], self.least) = (promise, None);
    }

    fn learn(&mut self, _: &mut Partition<'g>, outlook: &Outlook, _: Instant) {
        self.grant.learn(outlook);
        self.relays_left = IDLE_RELAYS;
    }

    fn advance(
        &mut self,
        own: &mut Partition<'g>,
        post: &mut Post<'g>,
        turn: Turn,
    ) -> (usize, Stride) {
        let least = || self.promises.iter().copied().min().unwrap_or(Instant::NEVER);
        self.grant.horizon = self.grant.horizon.max(*self.least.get_or_insert_with(least));
        let (ran, stride) = self.run(own, post, turn);
        self.ran_since |= ran > 0;
        let earliest = own.next_instant().min(self.grant.safe(own, post));
        if self.is_worth_telling(earliest, stride) {
            self.announce(own, post, earliest);
        } else if own.outbox.waiting() >= FULL_OUTBOX {
            post.flush(&mut own.outbox);
        }
        (ran, self.patience.temper(ran, stride, turn.now))
    }

    fn join(&mut self, outlook: &mut Outlook) -> Instant {
        self.grant.give_up_lead();
        outlook.floor
    }

    fn account(&self, effort: &mut Effort) {
        effort.null_messages = self.nulls;
    }
}
