//! How a tally's observations are spread: their extremes, quantiles and histogram. Unlike sums of
//! floats, these do not depend on the order in which distributions are merged.

use serde::{Deserialize, Serialize};

use super::histogram::{Bucket, Histogram};
use super::{Closing, Moments, TallyFigures};
use crate::topology::Quantile;

/// Up to so many observations are kept whole, which makes their quantiles exact.
const KEPT: usize = 512;
const BINS: usize = 40;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Distribution {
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

/// Equal bins from the minimum to the 99.9th percentile. Values above `high` are in none.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bins {
    pub low: f64,
    pub high: f64,
    /// Fractional where a bucket of the tally lies across two bins.
    pub counts: Vec<f64>,
}

impl Distribution {
    /// Adds a value, and calls `if_first` if there was none before.
    #[inline(always)]
    pub(super) fn record(&mut self, value: f64, if_first: impl FnOnce()) {
        match &mut self.values {
            Values::Counted(histogram) => histogram.record(value),
            Values::Kept(values) => {
                if values.is_empty() {
                    (self.min, self.max) = (value, value);
                    if_first();
                }
                self.keep(value);
            }
        }
        if value < self.min {
            self.min = value;
        }
        if value > self.max {
            self.max = value;
        }
    }

    #[cold]
    #[inline(never)]
    fn keep(&mut self, value: f64) {
        let Values::Kept(values) = &mut self.values else { return };
        values.push(value);
        if values.len() > KEPT {
            let mut histogram = Box::<Histogram>::default();
            values.iter().for_each(|&value| histogram.record(value));
            self.values = Values::Counted(histogram);
        }
    }

    pub(super) fn merge(&mut self, other: &Self) {
        match (&mut self.values, &other.values) {
            (_, Values::Kept(values)) => values.iter().for_each(|&value| self.record(value, || {})),
            (Values::Kept(_), Values::Counted(_)) => {
                let few = std::mem::replace(self, other.clone());
                self.merge(&few);
            }
            (Values::Counted(histogram), Values::Counted(more)) => {
                histogram.merge(more);
                (self.min, self.max) = (self.min.min(other.min), self.max.max(other.max));
            }
        }
    }

    /// The number of values, unless the distribution is an impossible one from a file.
    pub(super) fn total(&self) -> Option<u64> {
        match &self.values {
            Values::Kept(values) => Some(values.len() as u64),
            Values::Counted(histogram) => histogram.total(),
        }
    }

    /// `scale` converts a recorded value to the reported unit, which the moments already have.
    pub(super) fn figures(
        &self,
        Moments { count, mean, stddev }: Moments,
        scale: impl Fn(f64) -> f64,
        closing: Closing<'_>,
    ) -> TallyFigures {
        let buckets = self.buckets();
        let at = |quantile: Quantile| self.at_rank(&buckets, quantile.rank(count));
        let [p50, p90, p99] = Quantile::STANDARD.map(|quantile| scale(at(quantile)));
        TallyFigures {
            count,
            mean,
            stddev,
            min: scale(self.min),
            max: scale(self.max),
            p50,
            p90,
            p99,
            quantiles: Quantile::further(closing.quantiles)
                .map(|quantile| scale(at(quantile)))
                .collect(),
            histogram: closing.histograms.then(|| {
                let (low, high) = (self.min, at(Quantile::per_mille(999)));
                Bins { low: scale(low), high: scale(high), counts: spread(&buckets, low, high) }
            }),
        }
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

    /// The observation with this place in ascending order, counted from 1.
    fn at_rank(&self, buckets: &[Bucket], mut rank: u64) -> f64 {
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
