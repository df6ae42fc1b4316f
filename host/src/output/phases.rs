//! What `auto` chose and why, in a few lines.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::Run;
use crate::engine::Phase;

/// An engine that ran a smaller share of the events was only tried.
const LEAST_SHARE: f64 = 0.1;

/// A line for each engine that ran much of the run, with the reason for its longest phase.
pub fn summary(run: &Run) -> Vec<String> {
    let phases = run.outcome.phases.kept.iter().filter(|_| run.engine.is_auto());
    let mut by_engine = BTreeMap::<_, (u64, &Phase)>::new();
    for phase in phases.clone() {
        let (events, longest) =
            by_engine.entry((phase.engine.name, phase.partitions)).or_insert((0, phase));
        *events += phase.events;
        if phase.events > longest.events {
            *longest = phase;
        }
    }
    let mut engines: Vec<_> = by_engine.into_values().collect();
    engines.sort_by_key(|&(events, _)| Reverse(events));
    let all: u64 = phases.map(|phase| phase.events).sum();
    let lines = engines.iter().enumerate().filter_map(|(rank, &(events, phase))| {
        let share = if all == 0 { 1.0 } else { events as f64 / all as f64 };
        let Phase { engine, partitions, reason, .. } = phase;
        let on = if *partitions > 1 { format!(" on {partitions} partitions") } else { "".into() };
        let line = format!("{}{on} for {:.0}% of the events: {reason}", engine.name, 100.0 * share);
        (rank == 0 || share >= LEAST_SHARE).then_some(line)
    });
    lines.collect()
}
