//! A statistic's batch means, and where the marginal standard error rule (MSER-5) cuts them off: at
//! the batch from which the mean of the rest has the least standard error.

use serde::{Deserialize, Serialize};

use crate::topology::Time;

/// The observations in a batch at first.
const FIRST_SIZE: u64 = 5;
/// At so many batches each two are merged, which bounds the memory and the work.
const MOST_BATCHES: usize = 512;
/// Fewer batches say nothing.
const LEAST_BATCHES: usize = 20;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Batches {
    /// The observations until [`close`](Self::close) is due.
    left: u64,
    /// `None` unless the statistic is watched.
    series: Option<Box<Series>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Series {
    size: u64,
    /// The first is where the statistic began. It is empty until the first observation.
    marks: Vec<Mark>,
    start: Time,
}

/// The end of a batch, with the totals up to it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Mark {
    time: Time,
    /// A tally's count, or a level's ticks.
    weight: u64,
    sum: f64,
}

/// What the rule says of one statistic, from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Transient {
    /// Nothing is to be cut off.
    None,
    Until(Time),
    /// The cut would come near the middle of the run or later, where the rule does not hold.
    Unfinished,
}

/// The first observation is always due, which a level makes use of.
impl Default for Batches {
    fn default() -> Self {
        Self { left: 1, series: None }
    }
}

impl Batches {
    /// Begins to keep the batches of a statistic that is empty.
    pub fn watch(&mut self, start: Time) {
        self.series = Some(Box::new(Series { size: FIRST_SIZE, marks: Vec::new(), start }));
    }

    pub fn is_watched(&self) -> bool {
        self.series.is_some()
    }

    /// For the same statistic when it restarts.
    pub fn restarted(&self, start: Time) -> Self {
        let mut batches = Self::default();
        if self.series.is_some() {
            batches.watch(start);
        }
        batches
    }

    /// Counts an observation, and says whether [`close`](Self::close) is due.
    #[inline(always)]
    pub fn count_down(&mut self) -> bool {
        self.left -= 1;
        self.left == 0
    }

    /// Takes the statistic's totals since it began.
    pub fn close(&mut self, time: Time, weight: u64, sum: f64) {
        let Some(series) = &mut self.series else {
            self.left = u64::MAX;
            return;
        };
        if series.marks.is_empty() {
            series.marks.push(Mark { time: series.start, weight: 0, sum: 0.0 });
            self.left = series.size - 1;
            return;
        }
        series.marks.push(Mark { time, weight, sum });
        if series.marks.len() > MOST_BATCHES {
            series.marks = series.marks.iter().copied().step_by(2).collect();
            series.size *= 2;
        }
        self.left = series.size;
    }

    /// `None` if there are too few batches to tell.
    pub fn transient(&self) -> Option<Transient> {
        let Series { marks, start, .. } = self.series.as_deref()?;
        let mean =
            |ends: &[Mark]| (ends[1].sum - ends[0].sum) / (ends[1].weight - ends[0].weight) as f64;
        let means: Vec<_> = marks.windows(2).map(mean).collect();
        if means.len() < LEAST_BATCHES {
            return None;
        }
        let (cut, squared_error) = truncation(&means);
        let average = |means: &[f64]| means.iter().sum::<f64>() / means.len() as f64;
        let shift = average(&means) - average(&means[cut..]);
        // The rule cuts a little off most series by chance, so it would find no warm-up long enough.
        let is_enough = *start > Time::ZERO && shift * shift <= squared_error;
        Some(match cut {
            _ if cut == 0 || is_enough => Transient::None,
            _ if 5 * cut > 2 * means.len() => Transient::Unfinished,
            _ => Transient::Until(marks[cut].time),
        })
    }
}

/// How many batches of the first half to leave out, and the rest's standard error, squared.
fn truncation(means: &[f64]) -> (usize, f64) {
    // Without some variance of its own, a constant would be cut wherever rounding errors say.
    let noise = means.iter().fold(0.0, |largest, mean| mean.abs().max(largest)) * 1e-6;
    let (mut count, mut mean, mut squares) = (0.0, 0.0, 0.0);
    let mut best = (0, f64::INFINITY);
    for (cut, value) in means.iter().enumerate().rev() {
        let offset = value - mean;
        count += 1.0;
        mean += offset / count;
        squares += offset * (value - mean) + noise * noise;
        let error = squares / (count * count);
        if 2 * cut <= means.len() && error <= best.1 {
            best = (cut, error);
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Observation `i` comes at time `i`, counted from 1.
    fn transient(count: u64, value: impl Fn(u64) -> f64) -> Option<Transient> {
        transient_after(Time::ZERO, count, value)
    }

    fn transient_after(start: Time, count: u64, value: impl Fn(u64) -> f64) -> Option<Transient> {
        let (mut batches, mut sum) = (Batches::default(), 0.0);
        batches.watch(start);
        for index in 1..=count {
            sum += value(index);
            if batches.count_down() {
                batches.close(Time(index), index, sum);
            }
        }
        assert!(batches.series.as_ref().unwrap().marks.len() <= MOST_BATCHES);
        batches.transient()
    }

    #[test]
    fn a_step_is_cut_off_at_the_end_of_its_batch() {
        let step = |at| move |index| if index <= at { 9.3 } else { 0.1 };
        assert_eq!(transient(1_000, step(33)), Some(Transient::Until(Time(35))));
        // By now a batch holds 320 observations.
        assert_eq!(transient(100_000, step(1_000)), Some(Transient::Until(Time(1_280))));
    }

    #[test]
    fn a_warm_up_is_enough_unless_a_further_cut_moves_the_mean() {
        let noisy = |first| move |index: u64| if index <= 5 { first } else { (index % 2) as f64 };
        assert_eq!(transient(1_000, noisy(1.0)), Some(Transient::Until(Time(5))));
        assert_eq!(transient_after(Time(1), 1_000, noisy(1.0)), Some(Transient::None));
        assert_eq!(transient_after(Time(1), 1_000, noisy(9.0)), Some(Transient::Until(Time(5))));
    }

    #[test]
    fn a_constant_a_trend_and_a_short_series_are_told_apart() {
        assert_eq!(transient(1_000, |_| 0.1), Some(Transient::None));
        assert_eq!(transient(1_000, |index| index as f64), Some(Transient::Unfinished));
        assert_eq!(transient(99, |_| 0.1), None);
    }
}
