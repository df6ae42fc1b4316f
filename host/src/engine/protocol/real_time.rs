//! Conservative windows in which no event runs before its time on the wall clock.

use std::time::Duration;

use super::grant::Grant;
use super::{Rules, Stride, Turn};
use crate::engine::Effort;
use crate::engine::plan::Plan;
use crate::engine::sync::{Outlook, Post};
use crate::kernel::{Instant, Partition};
use crate::topology::{Ticks, Time};

pub struct RealTime {
    grant: Grant,
    /// The last verdict's.
    floor: Instant,
    /// Ticks in a second of the wall clock.
    rate: f64,
    /// When the run's first time was due.
    origin: Option<(Duration, Time)>,
    /// Just before the limit, while the wall clock has not come to that.
    short_of_limit: Option<Instant>,
    max_lag: Duration,
    total_lag: Duration,
}

impl RealTime {
    pub fn new(plan: &Plan<'_>, grant: Grant) -> Self {
        Self {
            grant,
            floor: Instant::default(),
            rate: plan.graph.settings.clock.ticks_per_second() * plan.options.speed,
            origin: None,
            short_of_limit: None,
            max_lag: Duration::ZERO,
            total_lag: Duration::ZERO,
        }
    }
}

impl<'g> Rules<'g> for RealTime {
    fn learn(&mut self, _: &mut Partition<'g>, outlook: &Outlook, _: Instant) {
        self.grant.learn(outlook);
        self.floor = outlook.floor;
    }

    fn advance(
        &mut self,
        own: &mut Partition<'g>,
        post: &mut Post<'g>,
        turn: Turn,
    ) -> (usize, Stride) {
        let (started, start) = *self.origin.get_or_insert((turn.now, own.start));
        let due = |time: Time| started.saturating_add(wall(time.since(start), self.rate));
        let limit = turn.limit.time;
        self.short_of_limit = (turn.now < due(limit)).then(|| Instant::at(Time(limit.0 - 1)));
        // All rest until the earliest event anywhere is due, and then hurry to the next verdict.
        let awaited = due(self.floor.time.min(limit));
        if turn.now < awaited && self.floor < Instant::NEVER {
            return (0, Stride::Early(awaited - turn.now));
        }
        let next = own.next_instant();
        let due = due(next.time);
        if turn.now < due {
            let allowed = next < self.grant.safe(own, post).min(turn.bound);
            let waits = allowed && !post.rounds.may_join();
            return (0, if waits { Stride::Early(due - turn.now) } else { Stride::Blocked });
        }
        // One event a step, so that the clock is read for each.
        let ran = self.grant.run(own, post, turn.bound, 1);
        if ran > 0 {
            self.max_lag = self.max_lag.max(turn.now - due);
            self.total_lag = self.total_lag.saturating_add(turn.now - due);
        }
        (ran, Stride::after(ran, 1))
    }

    fn join(&mut self, outlook: &mut Outlook) -> Instant {
        self.grant.give_up_lead();
        // A run with events left lasts until its limit, however early the last one before it is.
        if let Some(short) = self.short_of_limit.filter(|_| outlook.floor < Instant::NEVER) {
            outlook.floor = outlook.floor.min(short);
        }
        outlook.floor
    }

    fn account(&self, effort: &mut Effort) {
        (effort.max_lag, effort.total_lag) = (self.max_lag, self.total_lag);
    }
}

/// Simulated time on the wall clock, rounded up.
fn wall(ticks: Ticks, rate: f64) -> Duration {
    Duration::from_nanos((ticks.0 as f64 / rate * 1e9).ceil() as u64)
}
