//! Gathers the stretch of a run that the report animates.

use std::collections::{BTreeMap, HashMap};

use serde::Serialize;

use super::budget::{Budget, excerpt};
use super::outline::{NodeId, Outline, gauge};
use crate::kernel::{Entry, Payload, Record, RecordKind};
use crate::output::names::entry_name;
use crate::topology::{Graph, ProcessId, Time};

pub const MOST_EVENTS: usize = 20_000;

/// The number of animated events so far.
type Step = usize;

/// `Replay` in `page/types.js`, which names the columns.
#[derive(Default, Serialize)]
pub struct Replay {
    pub from: f64,
    pub until: f64,
    pub events: Vec<(f64, NodeId, String, Option<usize>)>,
    flights: Vec<(Step, NodeId, NodeId, f64, f64)>,
    states: Vec<(Step, f64, NodeId, String)>,
    gauges: Vec<(Step, NodeId, f64)>,
    notes: Vec<(Step, String)>,
}

pub struct Recorder<'a> {
    graph: &'a Graph,
    from: Time,
    phase: Phase,
    replay: Replay,
    budget: Budget,
    /// Each undelivered message's place among the flights, by its sender and serial.
    underway: HashMap<(ProcessId, u64), usize>,
    /// What the processes show when the stretch starts.
    first_states: BTreeMap<NodeId, String>,
    /// Each process's gauge, by label.
    gauges: BTreeMap<NodeId, BTreeMap<Option<Box<str>>, f64>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Before,
    Recording,
    /// There was no room for what came at this time.
    Full(Time),
}

impl<'a> Recorder<'a> {
    pub fn new(graph: &'a Graph, from: Time) -> Self {
        Self {
            graph,
            from,
            phase: Phase::Before,
            replay: Replay::default(),
            budget: Budget::REPLAY,
            underway: HashMap::new(),
            first_states: BTreeMap::new(),
            gauges: BTreeMap::new(),
        }
    }

    pub fn is_full(&self) -> bool {
        matches!(self.phase, Phase::Full(_))
    }

    pub fn record(&mut self, record: &Record, outline: &Outline) {
        if self.is_full() || !outline.shows(record.process) {
            return;
        }
        let time = record.key.time;
        if self.phase == Phase::Before && time >= self.from {
            self.begin();
        }
        let one_too_many = matches!(record.kind, RecordKind::Event { .. })
            && self.replay.events.len() == MOST_EVENTS;
        if !one_too_many {
            self.add(record, outline);
        }
        if one_too_many || self.budget.is_spent() {
            self.phase = Phase::Full(time.max(self.from));
        }
    }

    pub fn finish(mut self, end: Time) -> Replay {
        if self.phase == Phase::Before {
            self.from = self.from.min(end);
            self.begin();
        }
        let until = if let Phase::Full(time) = self.phase { time.min(end) } else { end };
        Replay { from: self.seconds(self.from.min(end)), until: self.seconds(until), ..self.replay }
    }

    fn begin(&mut self) {
        self.phase = Phase::Recording;
        let from = self.seconds(self.from);
        for (node, state) in std::mem::take(&mut self.first_states) {
            self.budget.push(&mut self.replay.states, (0, from, node, state));
        }
        for (&node, labels) in &self.gauges {
            self.budget.push(&mut self.replay.gauges, (0, node, total(labels)));
        }
    }

    fn add(&mut self, record: &Record, outline: &Outline) {
        let (node, step) = (outline.home(record.process), self.replay.events.len());
        let (time, recording) = (self.seconds(record.key.time), self.phase == Phase::Recording);
        match &record.kind {
            RecordKind::Event { entry, payload, .. } if recording => {
                let flight = self.underway.remove(&(record.key.sender, record.key.serial));
                let text = describe_event(self.graph, record, *entry, payload);
                self.budget.push(&mut self.replay.events, (time, node, text, flight));
            }
            &RecordKind::Sent { to, arrival, serial, .. }
                if to != record.process && arrival >= self.from =>
            {
                self.underway.insert((record.process, serial), self.replay.flights.len());
                let flight = (step, node, outline.home(to), time, self.seconds(arrival));
                self.budget.push(&mut self.replay.flights, flight);
            }
            RecordKind::State(state) if recording => {
                self.budget.push(&mut self.replay.states, (step, time, node, excerpt(state)));
            }
            RecordKind::State(state) => drop(self.first_states.insert(node, excerpt(state))),
            RecordKind::Log(text) | RecordKind::Trace(text) if recording => {
                self.budget.push(&mut self.replay.notes, (step, excerpt(text)));
            }
            RecordKind::Level { stat, label, value }
                if gauge(&self.graph.model(record.process).info) == Some(usize::from(*stat)) =>
            {
                let labels = self.gauges.entry(node).or_default();
                let before = labels.insert(label.clone(), *value);
                if recording && before != Some(*value) {
                    self.budget.push(&mut self.replay.gauges, (step, node, total(labels)));
                }
            }
            _ => {}
        }
    }

    fn seconds(&self, time: Time) -> f64 {
        self.graph.settings.clock.seconds(time.0)
    }
}

/// An event in words: its input or timer, its sender and its value.
pub fn describe_event(graph: &Graph, record: &Record, entry: Entry, payload: &Payload) -> String {
    let name = entry_name(graph, record.process, entry);
    let event = match entry.is_timer() {
        true => format!("timer {name}"),
        false => format!("{name} ← {}", graph.name(record.key.sender)),
    };
    match graph.config(record.process).render(entry.0, payload.bytes()).as_str() {
        "null" => event,
        value => format!("{event}: {}", excerpt(value)),
    }
}

/// A level without a label is the total of those with one.
fn total(labels: &BTreeMap<Option<Box<str>>, f64>) -> f64 {
    labels.get(&None).copied().unwrap_or_else(|| labels.values().sum())
}
