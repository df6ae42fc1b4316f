//! The warnings that models have given in committed events and hooks.

use std::collections::BTreeMap;

use crate::kernel::Key;
use crate::topology::{Graph, ProcessId, Remark, RemarkMerger};

/// A warning whose text holds the time would otherwise grow the list with every event.
const MOST_OF_A_PROCESS: usize = 8;

/// Each process's first different texts, in the order of its events.
type Texts = BTreeMap<ProcessId, Vec<String>>;

#[derive(Default)]
pub struct Warnings {
    running: Texts,
    /// Kept apart, so that those of events cannot crowd them out.
    at_end: Texts,
}

impl Warnings {
    pub fn add(&mut self, key: Key, process: ProcessId, text: &str) {
        let texts = if key.is_of_end() { &mut self.at_end } else { &mut self.running };
        let given = texts.entry(process).or_default();
        if given.len() < MOST_OF_A_PROCESS && !given.iter().any(|known| known == text) {
            given.push(text.into());
        }
    }

    pub fn resumed(running: Texts) -> Self {
        Self { running, at_end: Texts::new() }
    }

    /// What a snapshot keeps.
    pub fn saved(&self) -> Texts {
        self.running.clone()
    }

    /// All of them, with the equal ones of different processes joined.
    pub fn merged(mut self, graph: &Graph) -> Vec<Remark> {
        for (process, mut texts) in self.at_end {
            let given = self.running.entry(process).or_default();
            texts.retain(|text| !given.contains(text));
            given.extend(texts);
        }
        let mut merger = RemarkMerger::new(graph);
        for (process, texts) in self.running {
            texts.iter().for_each(|text| merger.add(process, 1, None, text));
        }
        merger.finish()
    }
}
