//! `--partitioner load`: a fixed protocol, whose processes are placed anew after the start of the
//! run has shown their load.

use std::time::Duration;

use super::{Change, Decision, Review, Slice, Strategy, placing};
use crate::engine::plan::{Arrangement, Planner};
use crate::topology::Time;

/// The load is measured over so many events, and more in a large model.
const EVENTS: u64 = 250_000;
const EVENTS_OF_A_PROCESS: u64 = 64;
/// Slow events make do with fewer.
const LONGEST: Duration = Duration::from_secs(2);

pub struct ByLoad<'p> {
    planner: &'p Planner<'p>,
    is_measuring: bool,
}

impl<'p> ByLoad<'p> {
    pub fn new(planner: &'p Planner<'p>) -> Self {
        Self { planner, is_measuring: planner.partitions > 1 }
    }
}

impl Strategy for ByLoad<'_> {
    fn first_reason(&self) -> String {
        "as asked, while the load is measured".into()
    }

    fn wants_samples(&self) -> bool {
        self.is_measuring
    }

    fn next_review(&mut self, slice: Slice) -> Option<Time> {
        let processes = self.planner.graph.processes.len() as u64;
        let is_enough = slice.events >= EVENTS.max(EVENTS_OF_A_PROCESS * processes)
            || (slice.running >= LONGEST && slice.events >= processes);
        (self.is_measuring && is_enough).then_some(Time::ZERO)
    }

    fn review(&mut self, Review { plan, load, .. }: Review<'_>) -> Decision {
        self.is_measuring = false;
        let load = load.unwrap_or_default();
        let placement =
            placing::by_load(plan.graph, &load, self.planner.partitions, &plan.placement);
        let arrangement = Arrangement { protocol: plan.protocol, placement };
        let reason = "as asked, with the processes placed by their load".into();
        Decision { reason: None, change: Some(Change { arrangement, reason }) }
    }
}
