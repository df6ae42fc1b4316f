//! Counts of values in buckets of equal relative width, for quantiles in bounded memory.

use serde::{Deserialize, Serialize};

/// A bucket is a float's exponent and its first six bits of mantissa: at most 1/64 of its values
/// wide.
const SHIFT: u32 = 52 - 6;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Histogram {
    negative: Magnitudes,
    zeros: u64,
    positive: Magnitudes,
}

/// So many values, spread evenly from `low` to `high`.
#[derive(Clone, Copy)]
pub(super) struct Bucket {
    pub low: f64,
    pub high: f64,
    pub count: u64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Magnitudes {
    first: usize,
    counts: Vec<u64>,
}

impl Histogram {
    #[inline(always)]
    pub fn record(&mut self, value: f64) {
        if value > 0.0 {
            self.positive.record(value);
        } else if value < 0.0 {
            self.negative.record(-value);
        } else {
            self.zeros += 1;
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.negative.merge(&other.negative);
        self.zeros += other.zeros;
        self.positive.merge(&other.positive);
    }

    /// The number of values, unless the histogram is an impossible one from a file.
    pub fn total(&self) -> Option<u64> {
        let last = (f64::INFINITY.to_bits() >> SHIFT) as usize;
        [&self.negative, &self.positive].into_iter().try_fold(self.zeros, |total, side| {
            side.first.checked_add(side.counts.len()).filter(|&end| end <= last)?;
            side.counts.iter().try_fold(total, |total, &count| total.checked_add(count))
        })
    }

    /// The buckets that hold anything, in ascending order.
    pub fn buckets(&self) -> Vec<Bucket> {
        let mirror = |it: Bucket| Bucket { low: -it.high, high: -it.low, count: it.count };
        (self.negative.buckets().rev().map(mirror))
            .chain([Bucket { low: 0.0, high: 0.0, count: self.zeros }])
            .chain(self.positive.buckets())
            .filter(|bucket| bucket.count > 0)
            .collect()
    }
}

impl Magnitudes {
    #[inline(always)]
    fn record(&mut self, value: f64) {
        let bucket = (value.to_bits() >> SHIFT) as usize;
        match self.counts.get_mut(bucket.wrapping_sub(self.first)) {
            Some(count) => *count += 1,
            None => self.record_outside(bucket),
        }
    }

    #[cold]
    #[inline(never)]
    fn record_outside(&mut self, bucket: usize) {
        *self.widened_to(bucket) = 1;
    }

    fn merge(&mut self, other: &Self) {
        for (bucket, count) in (other.first..).zip(&other.counts) {
            *self.widened_to(bucket) += count;
        }
    }

    fn widened_to(&mut self, bucket: usize) -> &mut u64 {
        if self.counts.is_empty() {
            self.first = bucket;
        } else if bucket < self.first {
            self.counts.splice(..0, std::iter::repeat_n(0, self.first - bucket));
            self.first = bucket;
        }
        self.counts.resize(self.counts.len().max(bucket - self.first + 1), 0);
        &mut self.counts[bucket - self.first]
    }

    fn buckets(&self) -> impl DoubleEndedIterator<Item = Bucket> {
        let edge = |index: usize| f64::from_bits(((self.first + index) as u64) << SHIFT);
        let counts = self.counts.iter().enumerate();
        counts.map(move |(index, &count)| Bucket { low: edge(index), high: edge(index + 1), count })
    }
}
