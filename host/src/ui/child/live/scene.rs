//! What the diagram shows of a watched run: named states, queues, messages and the last events.

use std::collections::BTreeMap;
use std::mem;

use serde_json::{Value, json};

use crate::kernel::stats::{Figures, Measure};
use crate::kernel::{Record, RecordKind};
use crate::output::report::{NodeId, Outline, describe_event, excerpt, gauge};
use crate::topology::{Graph, Time};
use crate::ui::child::{Order, States};

/// Of a frame: the messages that are drawn, the events that are told, and the log lines.
const MOST_FLIGHTS: usize = 200;
const MOST_TOLD: usize = 6;
const MOST_LINES: usize = 200;

pub struct Scene<'g> {
    graph: &'g Graph,
    pub outline: Outline<'g>,
    /// By configuration, the level that is shown as the queue.
    gauges: Vec<Option<usize>>,
    /// Only what has been named since the last gap in the records.
    pub states: States,
    flights: Vec<(NodeId, NodeId, f64, f64)>,
    first_events: Vec<Record>,
    pub log: Vec<Value>,
    lines_left_out: u64,
    /// The events since the beginning, and how many it takes.
    events: u64,
    most_events: u64,
}

impl<'g> Scene<'g> {
    pub fn new(graph: &'g Graph, outline: Outline<'g>, states: States) -> Self {
        let (flights, first_events, log) = Default::default();
        Self {
            graph,
            outline,
            gauges: graph.configs.iter().map(|config| gauge(&config.model.info)).collect(),
            states,
            flights,
            first_events,
            log,
            lines_left_out: 0,
            events: 0,
            most_events: u64::MAX,
        }
    }

    /// Whether events go unrecorded.
    pub fn has_gap(&self) -> bool {
        self.events >= self.most_events
    }

    /// Starts to record anew.
    pub fn begin(&mut self, most_events: u64) {
        if self.has_gap() {
            self.states.clear();
            self.flights.clear();
        }
        self.events = 0;
        self.most_events = most_events;
    }

    pub fn record(&mut self, record: &Record) {
        let (time, node) = (record.key.time, self.outline.home(record.process));
        match &record.kind {
            RecordKind::Log(_) if self.log.len() == MOST_LINES => self.lines_left_out += 1,
            RecordKind::Log(text) => {
                let line =
                    json!([self.seconds(time), self.graph.name(record.process), excerpt(text)]);
                self.log.push(line);
            }
            _ if self.has_gap() => {}
            RecordKind::Event { .. } => {
                self.events += 1;
                if self.first_events.len() < MOST_TOLD {
                    self.first_events.push(record.clone());
                }
            }
            &RecordKind::Sent { to, arrival, .. } if self.flights.len() < MOST_FLIGHTS => {
                let (sent, due) = (self.seconds(time), self.seconds(arrival));
                self.flights.push((node, self.outline.home(to), sent, due));
            }
            RecordKind::State(state) => drop(self.states.insert(node, excerpt(state))),
            _ => {}
        }
    }

    /// Its part of `Picture` in `page/types.d.ts`.
    pub fn picture(&mut self, measures: &[Measure], order: Order) -> Value {
        self.begin(self.most_events);
        let mut flights = mem::take(&mut self.flights);
        flights.retain(|_| order != Order::Play(None));
        self.first_events.retain(|_| order == Order::Step);
        let told = mem::take(&mut self.first_events).into_iter().filter_map(|record| {
            let RecordKind::Event { entry, payload, .. } = &record.kind else { return None };
            let text = describe_event(self.graph, &record, *entry, payload);
            Some(json!([self.outline.home(record.process), text]))
        });
        let told: Value = told.collect();
        json!({
            "states": Vec::from_iter(&self.states),
            "queues": Vec::from_iter(self.queues(measures)),
            "flights": flights,
            "handled": told,
            "linesLeftOut": self.lines_left_out,
        })
    }

    /// A level that is set only under labels counts as their sum.
    fn queues(&self, measures: &[Measure]) -> BTreeMap<NodeId, f64> {
        let mut queues = BTreeMap::new();
        for own in measures.chunk_by(|a, b| (a.process, a.stat) == (b.process, b.stat)) {
            let Measure { process, stat, .. } = own[0];
            let config = self.graph.processes[process.index()].config as usize;
            if self.gauges[config] != Some(stat.into()) || !self.outline.shows(process) {
                continue;
            }
            let mut values = own.iter().map(|measure| match &measure.figures {
                Figures::Level(level) => level.last,
                _ => 0.0,
            });
            let length =
                values.next().filter(|&total| total != 0.0).unwrap_or_else(|| values.sum());
            if length != 0.0 {
                queues.insert(self.outline.home(process), length);
            }
        }
        queues
    }

    fn seconds(&self, time: Time) -> f64 {
        self.graph.settings.clock.seconds(time.0)
    }
}
