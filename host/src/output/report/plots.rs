//! Chooses the levels that the report plots, and follows them through the run.

use std::collections::BTreeMap;

use parsimony_abi::manifest::StatKind;
use serde::Serialize;

use super::budget::{Budget, excerpt};
use super::series::Series;
use crate::output::names::stat_name;
use crate::topology::{Graph, ProcessId, Time};

/// Processes are followed until they declare so many levels. Labels may add as many again.
const MOST_LEVELS: usize = 120;

/// `Series` in `page/types.js`.
#[derive(Serialize)]
pub struct Plot<'a> {
    process: &'a str,
    stat: String,
    unit: Option<&'a str>,
    from: f64,
    width: f64,
    spans: Vec<[f32; 3]>,
}

pub struct Plots {
    start: Time,
    /// For each process that is followed, its place among the candidates.
    ranks: Vec<Option<usize>>,
    /// The series that have a label.
    labelled: usize,
    series: BTreeMap<(ProcessId, u16, Option<Box<str>>), Series>,
}

impl Plots {
    pub fn new(graph: &Graph, candidates: &[ProcessId], start: Time) -> Self {
        let mut ranks = vec![None; graph.processes.len()];
        let mut levels = 0;
        for (rank, &process) in candidates.iter().enumerate() {
            ranks[process.index()] = (levels < MOST_LEVELS).then_some(rank);
            let stats = graph.model(process).info.stats.iter();
            levels += stats.filter(|stat| stat.kind == StatKind::Level).count();
        }
        Self { start, ranks, labelled: 0, series: BTreeMap::new() }
    }

    pub fn set(
        &mut self,
        process: ProcessId,
        stat: u16,
        label: Option<&str>,
        now: Time,
        value: f64,
    ) {
        if self.ranks[process.index()].is_none() {
            return;
        }
        let key = (process, stat, label.map(Box::from));
        if let Some(series) = self.series.get_mut(&key) {
            series.set(now, value);
        } else if label.is_none() || self.labelled < MOST_LEVELS {
            self.labelled += usize::from(label.is_some());
            self.series.entry(key).or_insert(Series::new(self.start)).set(now, value);
        }
    }

    pub fn finish(self, graph: &Graph, end: Time) -> Vec<Plot<'_>> {
        let clock = graph.settings.clock;
        let mut all = Vec::from_iter(self.series);
        all.sort_by_key(|((process, ..), _)| self.ranks[process.index()]);
        let plots = all.into_iter().map(|((process, stat, label), series)| {
            let (width, spans) = series.finish(end);
            Plot {
                process: graph.name(process),
                stat: excerpt(&stat_name(graph, process, stat, label.as_deref())),
                unit: graph.model(process).info.stats[usize::from(stat)].unit.as_deref(),
                from: clock.seconds(self.start.0),
                width: clock.seconds(width.0),
                spans,
            }
        });
        Budget::LEVELS.take(plots.filter(|plot| !plot.spans.is_empty()))
    }
}
