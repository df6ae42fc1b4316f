//! A series of observations: its moments, extremes and quantiles.

use serde::{Deserialize, Serialize};

use super::histogram::{Bucket, Histogram};

/// Up to so many observations are kept whole, which makes their quantiles exact.
const KEPT: usize = 512;
const BINS: usize = 40;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Tally {
    count: u64,
    /// The first value. The sums are of differences from it, so that they do not cancel.
    shift: f64,
    sum: f64,
    squares: f64,
    min: f64,
    max: f64,
    values: Values,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Values {
    Kept(Vec<f64>),
    Counted(Box<Histogram>),
}

impl Default for Values {
    fn default() -> Self {
        Self::Kept(Vec::new())
    }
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
    /// Present if the run was asked for histograms.
    pub histogram: Option<Bins>,
}

/// Equal bins from the minimum to the 99.9th percentile. Values above `high` are in none.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bins {
    pub low: f64,
    pub high: f64,
    /// Fractional where a bucket of the tally lies across two bins.
    pub counts: Vec<f64>,
}

impl Tally {
    #[inline]
    pub(super) fn record(&mut self, value: f64) {
        match &mut self.values {
            Values::Counted(histogram) => histogram.record(value),
            Values::Kept(_) => self.keep(value),
        }
        self.count += 1;
        let offset = value - self.shift;
        self.sum += offset;
        self.squares += offset * offset;
        if value < self.min {
            self.min = value;
        }
        if value > self.max {
            self.max = value;
        }
    }

    fn keep(&mut self, value: f64) {
        let Values::Kept(values) = &mut self.values else { return };
        if values.is_empty() {
            (self.shift, self.min, self.max) = (value, value, value);
        }
        values.push(value);
        if values.len() > KEPT {
            let mut histogram = Box::<Histogram>::default();
            values.iter().for_each(|&value| histogram.record(value));
            self.values = Values::Counted(histogram);
        }
    }

    pub(super) fn is_sound(&self) -> bool {
        let held = match &self.values {
            Values::Kept(values) => Some(values.len() as u64),
            Values::Counted(histogram) => histogram.total(),
        };
        held == Some(self.count) && self.count < super::COUNT_LIMIT
    }

    /// `scale` converts a recorded value to the reported unit.
    pub(super) fn figures(&self, scale: impl Fn(f64) -> f64, bins: bool) -> Option<TallyFigures> {
        if self.count == 0 {
            return None;
        }
        let count = self.count as f64;
        let variance = (self.squares - self.sum * self.sum / count).max(0.0) / (count - 1.0);
        let buckets = self.buckets();
        let quantile = |per_mille| self.quantile(&buckets, per_mille);
        Some(TallyFigures {
            count: self.count,
            mean: scale(self.shift + self.sum / count),
            stddev: (self.count > 1).then(|| scale(variance.sqrt())),
            min: scale(self.min),
            max: scale(self.max),
            p50: scale(quantile(500)),
            p90: scale(quantile(900)),
            p99: scale(quantile(990)),
            histogram: bins.then(|| {
                let (low, high) = (self.min, quantile(999));
                Bins { low: scale(low), high: scale(high), counts: spread(&buckets, low, high) }
            }),
        })
    }

    fn buckets(&self) -> Vec<Bucket> {
        let mut buckets = match &self.values {
            Values::Counted(histogram) => histogram.buckets(),
            Values::Kept(values) => {
                values.iter().map(|&value| Bucket { low: value, high: value, count: 1 }).collect()
            }
        };
        buckets.sort_by(|a, b| a.low.total_cmp(&b.low));
        for bucket in &mut buckets {
            (bucket.low, bucket.high) = (bucket.low.max(self.min), bucket.high.min(self.max));
        }
        buckets
    }

    /// The least value that so many thousandths of the observations do not exceed.
    fn quantile(&self, buckets: &[Bucket], per_mille: u128) -> f64 {
        let mut rank = (u128::from(self.count) * per_mille).div_ceil(1000) as u64;
        for bucket in buckets {
            if rank <= bucket.count {
                let part = (rank as f64 - 0.5) / bucket.count as f64;
                return bucket.low + (bucket.high - bucket.low) * part;
            }
            rank -= bucket.count;
        }
        self.max
    }
}

fn spread(buckets: &[Bucket], low: f64, high: f64) -> Vec<f64> {
    if high <= low {
        return vec![buckets.iter().filter(|it| it.low <= low).map(|it| it.count as f64).sum()];
    }
    let mut counts = vec![0.0; BINS];
    let place = |value: f64| (value - low) / (high - low) * BINS as f64;
    for bucket in buckets.iter().filter(|bucket| bucket.low <= high) {
        let (from, to, count) = (place(bucket.low), place(bucket.high), bucket.count as f64);
        if to <= from {
            counts[(from as usize).min(BINS - 1)] += count;
            continue;
        }
        for (bin, total) in
            counts.iter_mut().enumerate().take(to.ceil() as usize).skip(from as usize)
        {
            *total += count * (to.min(bin as f64 + 1.0) - from.max(bin as f64)) / (to - from);
        }
    }
    counts
}

#[cfg(test)]
mod tests {
    use super::*;

    fn figures(values: impl IntoIterator<Item = f64>) -> TallyFigures {
        let mut tally = Tally::default();
        values.into_iter().for_each(|value| tally.record(value));
        tally.figures(|value| value, true).unwrap()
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
