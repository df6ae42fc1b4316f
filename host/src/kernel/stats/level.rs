//! A value that holds until it is set again, averaged over time.

use serde::{Deserialize, Serialize};

use super::batches::Batches;
use crate::topology::Time;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Level {
    start: Time,
    value: f64,
    since: Time,
    /// The integral from `start` to `since`, in ticks.
    area: f64,
    /// Of the values that were set, or that held for some time.
    min: f64,
    max: f64,
    /// An observation is a span of time for which a value held.
    #[serde(skip)]
    pub(super) batches: Batches,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LevelFigures {
    /// `None` if no time has passed.
    pub mean: Option<f64>,
    pub min: f64,
    pub max: f64,
    pub last: f64,
}

impl Level {
    pub(super) fn new(start: Time) -> Self {
        let (min, max) = (f64::INFINITY, f64::NEG_INFINITY);
        Self { start, value: 0.0, since: start, area: 0.0, min, max, batches: Batches::default() }
    }

    pub fn value(&self) -> f64 {
        self.value
    }

    #[inline(always)]
    pub(super) fn set(&mut self, now: Time, value: f64) {
        if now > self.since {
            self.area += self.value * now.since(self.since).0 as f64;
            self.since = now;
            if self.batches.count_down() {
                self.close_batch();
            }
        }
        self.value = value;
        self.include(value);
    }

    #[cold]
    #[inline(never)]
    fn close_batch(&mut self) {
        // The first span always comes here, and only its value can have held without being set.
        self.include(self.value);
        self.batches.close(self.since, self.since.since(self.start).0, self.area);
    }

    #[inline]
    fn include(&mut self, value: f64) {
        if value < self.min {
            self.min = value;
        }
        if value > self.max {
            self.max = value;
        }
    }

    pub(super) fn restart(&mut self, at: Time) {
        *self = Self { value: self.value, batches: self.batches.restarted(at), ..Self::new(at) };
    }

    pub(super) fn figures(&self, end: Time) -> LevelFigures {
        let mut closed = self.clone();
        closed.set(end, self.value);
        let Self { area, min, max, value: last, .. } = closed;
        let span = end.since(self.start).0;
        let mean = (span > 0).then(|| (area / span as f64).max(min).min(max));
        LevelFigures { mean, min, max, last }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mean_is_weighted_by_time_since_the_restart() {
        let mut level = Level::new(Time::ZERO);
        level.set(Time(0), 9.0);
        level.set(Time(5), 2.0);
        assert_eq!(level.figures(Time(5)).min, 2.0);
        level.restart(Time(10));
        assert_eq!(level.figures(Time(10)).mean, None);
        level.set(Time(40), 6.0);
        let expected = LevelFigures { mean: Some(3.0), min: 2.0, max: 6.0, last: 6.0 };
        assert_eq!(level.figures(Time(50)), expected);
    }
}
