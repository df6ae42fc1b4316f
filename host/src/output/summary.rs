//! Shortens a long list of statistics by pooling the members of large arrays.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{Kind, Row, Run};
use crate::kernel::stats::Measure;

/// Up to so many rows are shown as they are.
const SHORT: usize = 60;
/// An array of up to so many members is never pooled.
const FEW: usize = 4;
/// The most rows that are shown.
const MOST: usize = 200;

#[derive(Default)]
pub struct Summary<'a> {
    pub rows: Vec<Row<'a>>,
    /// The processes that only the pooled rows cover.
    pub pooled: usize,
    /// The rows after the last that is shown.
    pub left_out: usize,
}

impl<'a> Summary<'a> {
    pub fn new(run: &'a Run) -> Self {
        let measures = &run.outcome.results.measures;
        let mut summary = Self::default();
        if measures.len() <= SHORT {
            summary.rows.extend(run.rows());
            return summary;
        }
        for (pattern, members) in arrays(run) {
            let measures = members.iter().copied().flatten();
            if members.len() <= FEW {
                measures.for_each(|measure| summary.push(Row::new(run.graph, measure)));
                continue;
            }
            let mut pools = BTreeMap::<_, Pool>::new();
            for measure in measures {
                let row = Row::new(run.graph, measure);
                let key =
                    (measure.stat, &measure.label, row.stat.clone(), row.kind, row.unit.clone());
                pools.entry(key).or_default().add(&row);
            }
            for ((_, _, stat, kind, unit), pool) in pools {
                let process = pattern.clone().into();
                summary.push(Row { process, stat, kind, unit, ..pool.figures(kind) });
            }
            summary.pooled += members.len();
        }
        summary
    }

    fn push(&mut self, row: Row<'a>) {
        if self.rows.len() < MOST { self.rows.push(row) } else { self.left_out += 1 }
    }
}

/// Each process's statistics, gathered by its name with `*` for every index, in name order.
fn arrays<'a>(run: &'a Run) -> Vec<(String, Vec<&'a [Measure]>)> {
    let mut arrays = FxHashMap::<_, Vec<_>>::default();
    for own in run.outcome.results.measures.chunk_by(|a, b| a.process == b.process) {
        arrays.entry(pattern(run.graph.name(own[0].process))).or_default().push(own);
    }
    let mut arrays: Vec<_> = arrays.into_iter().collect();
    arrays.sort_unstable_by_key(|(_, members)| members[0][0].process);
    arrays
}

fn pattern(name: &str) -> String {
    let mut pattern = String::with_capacity(name.len());
    for part in name.split_inclusive('[') {
        match part.trim_start_matches(|c: char| c.is_ascii_digit()) {
            rest if rest.starts_with(']') => pattern.extend(["*", rest]),
            _ => pattern.push_str(part),
        }
    }
    pattern
}

/// One statistic over several processes. Quantiles cannot be pooled.
#[derive(Default)]
struct Pool {
    count: Option<u64>,
    /// A tally weighs as much as it has observations, and every level the same.
    weight: f64,
    mean: f64,
    /// The sum of squared differences from the mean.
    squares: f64,
    min: Option<f64>,
    max: Option<f64>,
}

impl Pool {
    fn add(&mut self, row: &Row) {
        self.count = row.count.map(|count| count.saturating_add(self.count.unwrap_or(0)));
        self.min = self.min.into_iter().chain(row.min).reduce(f64::min);
        self.max = self.max.into_iter().chain(row.max).reduce(f64::max);
        let Some(mean) = row.mean else { return };
        let (weight, offset) = (row.count.unwrap_or(1) as f64, mean - self.mean);
        let share = weight / (self.weight + weight);
        self.squares += row.stddev.unwrap_or(0.0).powi(2) * (weight - 1.0);
        self.squares += offset * offset * self.weight * share;
        self.mean += offset * share;
        self.weight += weight;
    }

    fn figures(self, kind: Kind) -> Row<'static> {
        let Self { count, weight, mean, squares, min, max } = self;
        let stddev =
            (kind == Kind::Tally && weight > 1.0).then(|| (squares / (weight - 1.0)).sqrt());
        Row { count, mean: (weight > 0.0).then_some(mean), stddev, min, max, ..Row::default() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_index_becomes_a_star() {
        assert_eq!(pattern("hall[12]/m2[0]/7up"), "hall[*]/m2[*]/7up");
    }

    #[test]
    fn pooled_tallies_are_the_tally_of_all_their_observations() {
        let tally = |count, mean, stddev, min, max| Row {
            count: Some(count),
            mean: Some(mean),
            stddev,
            min: Some(min),
            max: Some(max),
            ..Row::default()
        };
        let mut pool = Pool::default();
        pool.add(&tally(3, 2.0, Some(1.0), 1.0, 3.0));
        pool.add(&Row { count: Some(0), ..Row::default() });
        pool.add(&tally(1, 10.0, None, 10.0, 10.0));
        let of_1_2_3_and_10 = tally(4, 4.0, Some((50.0f64 / 3.0).sqrt()), 1.0, 10.0);
        assert_eq!(pool.figures(Kind::Tally), of_1_2_3_and_10);
    }
}
