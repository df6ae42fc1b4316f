//! The records that a run must make for its sinks, and those that a resumed run cannot.

use crate::kernel::stats::{Selection, Stat};
use crate::kernel::{Capture, Detail, Key, ProcessSnapshot, Record, RecordKind};
use crate::topology::{Graph, Time};

/// Widens `capture` to hold `more`. Each sink picks its own records out of the whole.
pub fn include(capture: &mut Capture, more: Capture) {
    capture.levels |= more.levels;
    capture.histograms |= more.histograms;
    capture.detail = capture.detail.take().into_iter().chain(more.detail).reduce(|a, b| {
        let both = a.processes.zip(b.processes);
        let processes = both.map(|(a, b)| a.iter().zip(b).map(|(a, b)| a | b).collect());
        Detail { processes, from: a.from.min(b.from), until: a.until.max(b.until) }
    });
}

/// A record for the value of each selected level of a process that was saved at a time.
pub fn levels_of(
    saved: &ProcessSnapshot,
    time: Time,
    graph: &Graph,
    selection: &Selection,
) -> impl Iterator<Item = Record> {
    let key = Key { time, ..Key::of_start(saved.process) };
    saved.stats.iter().filter_map(move |it| {
        let Stat::Level(level) = &it.value else { return None };
        let name = &graph.model(saved.process).info.stats[usize::from(it.stat)].name;
        if !selection.touches(graph.name(saved.process), name) {
            return None;
        }
        let kind =
            RecordKind::Level { stat: it.stat, label: it.label.clone(), value: level.value() };
        Some(Record { key, process: saved.process, kind })
    })
}
