//! A run's statistics over time, in bounded memory.
//!
//! Each sample holds sums since the start, so the mean between any two is exact, and dropping the
//! samples between them loses only resolution.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::ui::child::{Reading, Sample};

/// A plot has about so many spans. Twice as many samples may gather before they are thinned.
const SPANS: usize = 200;
const MOST_COLUMNS: usize = 600;

#[derive(Default)]
pub struct History {
    times: Vec<f64>,
    /// When the statistics last restarted.
    since: f64,
    columns: BTreeMap<String, Column>,
}

/// A span's value is the growth of `total` over that of `weight`: time, or a tally's observations.
#[derive(Clone, Copy, Default)]
struct Sums {
    weight: f64,
    total: f64,
}

struct Column {
    /// By sample.
    sums: Vec<Sums>,
    /// What came before the restart.
    carried: Sums,
    is_over_time: bool,
    /// As the last sample has it.
    mean: f64,
}

impl History {
    pub fn add(&mut self, sample: Sample) {
        if self.times.last().is_some_and(|&last| sample.time <= last) {
            return;
        }
        if sample.since > self.since {
            self.since = sample.since;
            self.columns.values_mut().for_each(|column| column.carried = column.last());
        }
        let span = sample.time - self.since;
        // A statistic that is not in the sample has had no observation, or has been zero.
        for column in self.columns.values_mut() {
            let weight = if column.is_over_time { span } else { 0.0 };
            column.sums.push(column.carried.plus(Sums { weight, total: 0.0 }));
        }
        self.times.push(sample.time);
        for (name, reading) in sample.readings {
            let (weight, total, is_over_time) = match reading {
                Reading::Counter(count) => (span, count, true),
                Reading::Level { mean } => (span, mean * span, true),
                Reading::Tally { count, mean } => (count, mean * count, false),
            };
            if !self.columns.contains_key(&name) && self.columns.len() < MOST_COLUMNS {
                self.columns.insert(name.clone(), self.empty_column(is_over_time));
            }
            if let Some(column) = self.columns.get_mut(&name) {
                let at = self.times.len() - 1;
                column.mean = total / weight;
                column.sums[at] = match reading {
                    Reading::Level { .. } if sample.is_final => column.sums[at.saturating_sub(1)],
                    _ => column.carried.plus(Sums { weight, total }),
                };
            }
        }
        if self.times.len() > 2 * SPANS {
            let kept = self.spread();
            self.times = kept.iter().map(|&at| self.times[at]).collect();
            for column in self.columns.values_mut() {
                column.sums = kept.iter().map(|&at| column.sums[at]).collect();
            }
        }
    }

    fn empty_column(&self, is_over_time: bool) -> Column {
        let at = |time: f64| Sums { weight: if is_over_time { time } else { 0.0 }, total: 0.0 };
        let sums = self.times.iter().map(|&time| at(time)).collect();
        Column { sums, carried: at(self.since), is_over_time, mean: 0.0 }
    }

    /// The places of the first sample in each of some equal spans, and of the last sample.
    fn spread(&self) -> Vec<usize> {
        let Some(&end) = self.times.last() else { return Vec::new() };
        // A width that only doubles keeps a growing plot from flickering.
        let width = (end / SPANS as f64).log2().ceil().exp2();
        let span = |at: usize| (self.times[at] / width) as u64;
        let last = self.times.len() - 1;
        (0..=last).filter(|&at| at == 0 || at == last || span(at) > span(at - 1)).collect()
    }

    /// For each name, `Curve` in `page/types.d.ts`, or null.
    pub fn curves(&self, names: &[String]) -> Value {
        let places = self.spread();
        let curve = |column: &Column| {
            let spans = places.windows(2).filter_map(|pair| {
                let mean = column.sums[pair[1]].mean_since(column.sums[pair[0]])?;
                Some(json!([self.times[pair[0]], self.times[pair[1]], mean]))
            });
            json!({ "spans": spans.collect::<Value>(), "mean": column.mean })
        };
        names.iter().take(MOST_COLUMNS).map(|name| self.columns.get(name).map(curve)).collect()
    }
}

impl Column {
    fn last(&self) -> Sums {
        self.sums.last().copied().unwrap_or_default()
    }
}

impl Sums {
    fn plus(self, more: Self) -> Self {
        Self { weight: self.weight + more.weight, total: self.total + more.total }
    }

    fn mean_since(self, earlier: Self) -> Option<f64> {
        let weight = self.weight - earlier.weight;
        (weight > 0.0).then(|| (self.total - earlier.total) / weight)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_run_stays_small_and_its_means_exact_across_a_restart() {
        let mut history = History::default();
        for second in 0..=8192 {
            let (time, since) = (f64::from(second), if second > 4096 { 4096.0 } else { 0.0 });
            let mean = if second > 4096 { 5.0 } else { 1.0 };
            let readings = vec![
                ("level".into(), Reading::Level { mean }),
                ("counter".into(), Reading::Counter(3.0 * (time - since))),
            ];
            history.add(Sample { time, since, is_final: false, readings });
        }
        assert!(history.times.len() <= 2 * SPANS);
        let curves = history.curves(&["level".into(), "counter".into(), "other".into()]);
        assert_eq!([&curves[0]["mean"], &curves[1]["mean"]], [5.0, 3.0]);
        assert_eq!(curves[0]["spans"][63], json!([4032.0, 4096.0, 1.0]));
        assert_eq!(curves[0]["spans"][64], json!([4096.0, 4160.0, 5.0]));
        assert!(curves[2].is_null());
    }
}
