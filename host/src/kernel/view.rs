//! A run as it stands at one time, for showing while it goes on.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::Partition;
use super::stats::{Closing, Measure};
use crate::topology::Time;

/// The same on every engine.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct View {
    /// Every event before this time is committed, and no other.
    pub time: Time,
    /// The time of the first pending event.
    pub next_event: Time,
    /// The events committed so far.
    pub events: u64,
    /// The statistics as they would be reported now, without what end hooks would add. By process.
    pub measures: Vec<Measure>,
}

impl View {
    /// Joins the views of all partitions.
    pub fn merge(views: impl IntoIterator<Item = Self>) -> Option<Self> {
        let mut all = views.into_iter().reduce(|mut all, other| {
            all.next_event = all.next_event.min(other.next_event);
            all.events += other.events;
            all.measures.extend(other.measures);
            all
        })?;
        all.measures.sort_by_key(|measure| measure.process);
        Some(all)
    }
}

impl Partition<'_> {
    /// This partition's part of the view at a time, once all before it is committed.
    pub fn view(&mut self, time: Time) -> View {
        let next_event = self.next_timestamp().time;
        let settings = &self.graph.settings;
        let closing = Closing::new(settings, time, &self.capture);
        let mut measures = Vec::new();
        for process in &self.processes {
            let name = self.graph.name(process.id);
            for (stat, label, value) in self.ledger.stats_of(process) {
                let info = &process.declared()[usize::from(stat)];
                if self.analysis.selection.holds(name, &info.name, label.as_deref()) {
                    let mut value = Cow::Borrowed(value);
                    if !process.warm && time >= settings.warmup {
                        value.to_mut().restart(settings.warmup);
                    }
                    let figures = value.figures(info.kind, closing);
                    measures.push(Measure { process: process.id, stat, label, figures });
                }
            }
        }
        View { time, next_event, events: self.ledger.events, measures }
    }
}
