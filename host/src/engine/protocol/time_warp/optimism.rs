//! Limits optimism: how far Time Warp may run ahead of the GVT.
//!
//! Uncommitted events are limited by their number and their memory, and under a moving time window
//! also by their distance from the GVT. One limit adapts: the window, unless the user fixed it, or
//! without a window the number. It shrinks while much work is undone, and grows while it holds
//! events back and little is undone.

use super::history::History;
use crate::engine::plan::Plan;
use crate::engine::protocol::Quantum;
use crate::engine::{EngineStats, ProtocolKind};
use crate::kernel::Timestamp;
use crate::topology::Ticks;

/// With more uncommitted events than this the history outgrows the cache, and rounds cost little
/// already.
const MOST_UNCOMMITTED: usize = 4096;
const LEAST_UNCOMMITTED: usize = 16;
/// The share of undone work is judged over so many events.
const SAMPLE: u64 = 512;

enum Limit {
    Count,
    FixedWindow(Ticks),
    Window(Ticks),
}

pub struct Optimism {
    limit: Limit,
    most_uncommitted: usize,
    allowance: u64,
    /// Since the last review: the events run, and whether the limit held any back.
    ran: u64,
    held_back: bool,
    /// The totals at the last review.
    undone: u64,
    rollbacks: u64,
    rollback_rate: f64,
}

impl Optimism {
    pub fn new(plan: &Plan<'_>) -> Self {
        let limit = match (plan.protocol, plan.options.window) {
            (ProtocolKind::MovingTimeWarp, Some(window)) => Limit::FixedWindow(window),
            (ProtocolKind::MovingTimeWarp, None) => Limit::Window(Ticks(1)),
            _ => Limit::Count,
        };
        Self {
            limit,
            most_uncommitted: MOST_UNCOMMITTED,
            allowance: plan.allowance(),
            ran: 0,
            held_back: false,
            undone: 0,
            rollbacks: 0,
            rollback_rate: 0.01,
        }
    }

    /// The bound and the budget of a quantum. Events at the GVT are certain, and may always run.
    pub fn allow(
        &self,
        quantum: Quantum,
        gvt: Timestamp,
        history: &History<'_>,
    ) -> (Timestamp, usize) {
        let holds = |times: usize| {
            history.live >= times * self.most_uncommitted
                || history.weight >= times as u64 * self.allowance
        };
        let certain = gvt.after(Ticks(0));
        // Events far ahead, run while there was nothing else to do, must not crowd out nearer ones.
        let room = match history.oldest() {
            _ if holds(2) => certain,
            Some(oldest) if holds(1) => oldest.max(certain),
            _ => Timestamp::NEVER,
        };
        let bound = match self.limit {
            Limit::Count => room,
            Limit::FixedWindow(window) | Limit::Window(window) => gvt.after(window).min(room),
        };
        // Mail leaves and arrives only between quanta, and late mail causes rollbacks.
        (bound.min(quantum.limit), quantum.budget.min(self.most_uncommitted / 8))
    }

    pub fn ran(&mut self, events: usize, held_back: bool) {
        self.ran += events as u64;
        self.held_back |= held_back;
    }

    pub fn round_length(&self) -> usize {
        self.most_uncommitted / 4
    }

    /// Rollbacks for each event run, lately.
    pub fn rollback_rate(&self) -> f64 {
        self.rollback_rate
    }

    /// Adapts the limit after a round.
    pub fn review(&mut self, stats: &EngineStats) {
        let undone = stats.rolled_back_events - self.undone;
        let wasteful = undone * 8 > self.ran.max(SAMPLE);
        if !wasteful && self.ran < SAMPLE {
            // A window far too short would take many rounds to fill a sample.
            if let (Limit::Window(window), 0, true) = (&mut self.limit, undone, self.held_back) {
                window.0 = window.0.saturating_add(window.0 / 4 + 1);
                self.held_back = false;
            }
            return;
        }
        let timid = self.held_back && undone * 32 < self.ran;
        let adapt = |value: u64| match (wasteful, timid) {
            (true, _) => value - value / 4,
            (_, true) => value.saturating_add(value / 8 + 1),
            _ => value,
        };
        match &mut self.limit {
            Limit::Count => {
                self.most_uncommitted = (adapt(self.most_uncommitted as u64) as usize)
                    .clamp(LEAST_UNCOMMITTED, MOST_UNCOMMITTED)
            }
            Limit::Window(window) => window.0 = adapt(window.0),
            Limit::FixedWindow(_) => {}
        }
        let rate = (stats.rollbacks - self.rollbacks) as f64 / self.ran.max(1) as f64;
        self.rollback_rate += (rate - self.rollback_rate) / 8.0;
        self.undone = stats.rolled_back_events;
        self.rollbacks = stats.rollbacks;
        self.ran = 0;
        self.held_back = false;
    }
}
