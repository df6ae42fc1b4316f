//! The statistics of a watched run, cut down to a number that does not grow with the topology.

use rustc_hash::FxHashMap;
use serde_json::Value;

use crate::kernel::stats::{Arrays, Figures as Kinds, Measure};
use crate::output::{Kind, Row, report};
use crate::topology::{Graph, Time};
use crate::ui::child::{Reading, Sample};

const MOST_STATISTICS: usize = 400;
/// An array of more members than this is pooled.
const FEW: u32 = 4;

pub struct Figures<'g> {
    graph: &'g Graph,
    arrays: Arrays,
}

/// A statistic of one process, or of all members of an array. A view has no pooled quantiles.
struct Sum<'m> {
    /// That of the first member.
    measure: &'m Measure,
    is_pooled: bool,
    /// Observations; for a level, members.
    count: f64,
    total: f64,
    last: f64,
    min: f64,
    max: f64,
}

impl<'g> Figures<'g> {
    pub fn new(graph: &'g Graph) -> Self {
        Self { graph, arrays: Arrays::new(graph) }
    }

    pub fn sample(&self, time: Time, measures: &[Measure]) -> Sample {
        let settings = &self.graph.settings;
        let since = if time >= settings.warmup { settings.warmup.0 } else { 0 };
        let reading = |sum: Sum| {
            let (row, mean) = (self.row(&sum), sum.total / sum.count);
            let reading = match row.kind {
                Kind::Counter => Reading::Counter(sum.count),
                Kind::Tally => Reading::Tally { count: sum.count, mean },
                Kind::Level => Reading::Level { mean },
            };
            (mean.is_finite()).then(|| (format!("{}.{}", row.process, row.stat), reading))
        };
        Sample {
            time: settings.clock.seconds(time.0),
            since: settings.clock.seconds(since),
            is_final: false,
            readings: self.sums(measures).into_iter().filter_map(reading).collect(),
        }
    }

    /// A list of `Statistic` in the report's `types.js`.
    pub fn statistics(&self, measures: &[Measure]) -> Value {
        let statistic = |sum: Sum| {
            let own_figures = Some(&sum.measure.figures).filter(|_| !sum.is_pooled);
            report::statistic(self.row(&sum), own_figures, sum.is_pooled)
        };
        self.sums(measures).into_iter().map(statistic).collect()
    }

    /// Those that have been used, the ones without a label first if not all fit.
    fn sums<'m>(&self, measures: &'m [Measure]) -> Vec<Sum<'m>> {
        let (mut sums, mut places) = (Vec::<Sum>::new(), FxHashMap::default());
        for measure in measures {
            let array = self.arrays.of(measure.process).filter(|&id| self.arrays[id].members > FEW);
            let place = match array {
                Some(id) => *places.entry((id, measure.stat, &measure.label)).or_insert(sums.len()),
                None => sums.len(),
            };
            if place == sums.len() {
                sums.push(Sum::new(measure, array.is_some()));
            }
            sums[place].add(&measure.figures);
        }
        sums.retain(Sum::is_used);
        let plain = sums.iter().filter(|sum| sum.measure.label.is_none()).count();
        let mut labelled = 0..MOST_STATISTICS.saturating_sub(plain);
        let fitting =
            sums.into_iter().filter(|sum| sum.measure.label.is_none() || labelled.next().is_some());
        fitting.take(MOST_STATISTICS).collect()
    }

    fn row(&self, sum: &Sum) -> Row<'g> {
        if !sum.is_pooled {
            return Row::new(self.graph, sum.measure);
        }
        let Row { process, stat, kind, unit, .. } = Row::of_array(self.graph, sum.measure);
        let (count, mean) = (Some(sum.count as u64), Some(sum.total / sum.count));
        let (min, max, last) = (Some(sum.min), Some(sum.max), Some(sum.last / sum.count));
        Row { process, stat, kind, unit, count, mean, min, max, last, ..Row::default() }
    }
}

impl<'m> Sum<'m> {
    fn new(measure: &'m Measure, is_pooled: bool) -> Self {
        let (min, max) = (f64::INFINITY, f64::NEG_INFINITY);
        Self { measure, is_pooled, count: 0.0, total: 0.0, last: 0.0, min, max }
    }

    fn add(&mut self, figures: &Kinds) {
        let (count, mean, min, max) = match figures {
            Kinds::Counter(count) => (*count as f64, 0.0, 0.0, 0.0),
            Kinds::Tally(None) => return,
            Kinds::Tally(Some(tally)) => (tally.count as f64, tally.mean, tally.min, tally.max),
            Kinds::Level(level) => {
                self.last += level.last;
                (1.0, level.mean.unwrap_or(level.last), level.min, level.max)
            }
        };
        self.count += count;
        self.total += count * mean;
        self.min = self.min.min(min);
        self.max = self.max.max(max);
    }

    fn is_used(&self) -> bool {
        match self.measure.figures {
            Kinds::Level(_) => self.min != 0.0 || self.max != 0.0,
            _ => self.count > 0.0,
        }
    }
}
