//! A series of observations: its moments, and its distribution.

use serde::{Deserialize, Serialize};

use super::Closing;
use super::batches::Batches;
use super::distribution::{Bins, Distribution};
use crate::topology::Time;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Tally {
    count: u64,
    /// The first value. The sums are of differences from it, so that they do not cancel.
    shift: f64,
    sum: f64,
    squares: f64,
    pub(super) distribution: Distribution,
    #[serde(skip)]
    pub(super) batches: Batches,
}

#[derive(Clone, Copy)]
pub(super) struct Moments {
    pub count: u64,
    pub mean: f64,
    pub stddev: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TallyFigures {
    pub count: u64,
    pub mean: f64,
    /// The sample's standard deviation; `None` for a single observation.
    pub stddev: Option<f64>,
    pub min: f64,
    pub max: f64,
    pub p50: f64,
    pub p90: f64,
    pub p99: f64,
    /// Those of `simulation.quantiles` that are none of these three.
    pub quantiles: Box<[f64]>,
    /// Present if the run was asked for histograms.
    pub histogram: Option<Bins>,
}

impl Tally {
    #[inline(always)]
    pub(super) fn record(&mut self, now: Time, value: f64) {
        self.distribution.record(value, || self.shift = value);
        self.count += 1;
        let offset = value - self.shift;
        self.sum += offset;
        self.squares += offset * offset;
        if self.batches.count_down() {
            self.close_batch(now);
        }
    }

    #[cold]
    #[inline(never)]
    fn close_batch(&mut self, now: Time) {
        self.batches.close(now, self.count, self.sum);
    }

    pub(super) fn restart(&mut self, at: Time) {
        *self = Self { batches: self.batches.restarted(at), ..Self::default() };
    }

    pub(super) fn is_sound(&self) -> bool {
        self.distribution.total() == Some(self.count) && self.count < super::COUNT_LIMIT
    }

    /// `scale` converts a recorded value to the reported unit.
    pub(super) fn figures(
        &self,
        scale: impl Fn(f64) -> f64,
        closing: Closing<'_>,
    ) -> Option<TallyFigures> {
        if self.count == 0 {
            return None;
        }
        let count = self.count as f64;
        let variance = (self.squares - self.sum * self.sum / count).max(0.0) / (count - 1.0);
        let moments = Moments {
            count: self.count,
            mean: scale(self.shift + self.sum / count),
            stddev: (self.count > 1).then(|| scale(variance.sqrt())),
        };
        Some(self.distribution.figures(moments, scale, closing))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::topology::Quantile;

    fn tally(values: impl IntoIterator<Item = f64>) -> Tally {
        let mut tally = Tally::default();
        values.into_iter().for_each(|value| tally.record(Time::ZERO, value));
        tally
    }

    fn figures_of(tally: &Tally) -> TallyFigures {
        let (clock, quantiles) = (Default::default(), &[Quantile::per_mille(70)]);
        let closing = Closing { clock, end: Time::ZERO, histograms: true, quantiles };
        tally.figures(|value| value, closing).unwrap()
    }

    fn figures(values: impl IntoIterator<Item = f64>) -> TallyFigures {
        figures_of(&tally(values))
    }

    #[test]
    fn a_further_quantile_has_an_exact_rank() {
        // In floating point, 0.07 times 100 is more than 7.
        assert_eq!(*figures((1..=100).map(f64::from)).quantiles, [7.0]);
    }

    #[test]
    fn merged_distributions_are_that_of_all_their_values() {
        let value = |index: i32| f64::from(index * 37 % 1001 - 300);
        for (first, all) in [(0, 9), (5, 9), (300, 600), (5, 900), (895, 900), (600, 1400)] {
            let mut whole = tally((0..all).map(value));
            let expected = figures_of(&whole);
            whole.distribution = tally((0..first).map(value)).distribution;
            whole.distribution.merge(&tally((first..all).map(value)).distribution);
            assert_eq!(figures_of(&whole), expected, "{first} of {all}");
        }
    }

    #[test]
    fn a_small_sample_is_exact_even_far_from_zero() {
        let found = figures([4.0, 1.0, 7.0].map(|value| value + 1e15));
        assert_eq!((found.mean, found.stddev), (4.0 + 1e15, Some(3.0)));
        assert_eq!((found.p50, found.p90), (4.0 + 1e15, 7.0 + 1e15));
        assert_eq!(figures([2.0]).stddev, None);
    }

    #[test]
    fn a_large_sample_has_close_quantiles_on_both_sides_of_zero() {
        let found = figures((-60_000..40_000).map(f64::from));
        for (quantile, exact) in [(found.p50, -10_001.0), (found.p90, 29_999.0)] {
            assert!((quantile / exact - 1.0f64).abs() < 0.001, "{quantile} for {exact}");
        }
        let bins = found.histogram.unwrap().counts;
        assert!(bins.iter().all(|count| (count / 2_497.5 - 1.0).abs() < 0.01), "{bins:?}");
    }

    #[test]
    fn a_constant_stays_exact_however_often_it_is_recorded() {
        let found = figures(std::iter::repeat_n(6.01, 10_000));
        assert_eq!((found.mean, found.p50, found.p99, found.stddev), (6.01, 6.01, 6.01, Some(0.0)));
        assert_eq!(found.histogram.unwrap().counts, [10_000.0]);
    }
}
