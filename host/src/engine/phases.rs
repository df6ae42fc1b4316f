//! The record of what ran when.

use std::collections::VecDeque;
use std::time::Duration;

use super::plan::Arrangement;
use super::{Engine, Options};
use crate::topology::Time;

/// A longer run keeps only its last ones.
const MOST_PHASES: usize = 1000;

/// A part of a run that had one protocol and one placement.
#[derive(Clone, Debug)]
pub struct Phase {
    /// The fixed engine that runs in the same way.
    pub engine: &'static Engine,
    pub partitions: usize,
    pub from: Time,
    pub until: Time,
    pub events: u64,
    /// On the wall clock, with the change that began it.
    pub took: Duration,
    /// Why it was chosen.
    pub reason: String,
}

impl Phase {
    pub(super) fn new(options: &Options, how: &Arrangement, from: Time, reason: String) -> Self {
        Self {
            engine: Engine::running(how.protocol, options.parallelism),
            partitions: how.placement.partitions,
            from,
            until: from,
            events: 0,
            took: Duration::ZERO,
            reason,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Phases {
    /// In order.
    pub kept: VecDeque<Phase>,
    /// How many came before those.
    pub omitted: u64,
}

impl Phases {
    pub(super) fn push(&mut self, phase: Phase) {
        if self.kept.len() == MOST_PHASES {
            self.kept.pop_front();
            self.omitted += 1;
        }
        self.kept.push_back(phase);
    }
}
