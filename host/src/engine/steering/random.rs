//! Changes the protocol and the partitions at random, so that tests meet every kind of change.

use std::sync::Arc;

use fastrand::Rng;

use super::{Change, Decision, Review, Slice, Strategy, placing};
use crate::engine::ProtocolKind;
use crate::engine::plan::{Arrangement, Planner};
use crate::topology::{PartitionId, Placement, Time};

const PROTOCOLS: [ProtocolKind; 6] = [
    ProtocolKind::Sequential,
    ProtocolKind::MultiList,
    ProtocolKind::NullMessages,
    ProtocolKind::Windows,
    ProtocolKind::TimeWarp,
    ProtocolKind::MovingTimeWarp,
];

pub struct Random<'p> {
    planner: &'p Planner<'p>,
    rng: Rng,
    /// The time of the last review.
    reached: Time,
    /// Reviews get rarer, so that a long run has no more than a few dozen.
    reviews: u32,
    wants_samples: bool,
}

impl<'p> Random<'p> {
    pub fn new(planner: &'p Planner<'p>, seed: u64) -> Self {
        let rng = Rng::with_seed(seed);
        Self { planner, rng, reached: Time::ZERO, reviews: 0, wants_samples: true }
    }

    fn arrangement(&mut self, review: &Review<'_>) -> Arrangement {
        let (graph, present) = (self.planner.graph, &review.plan.placement);
        let protocol = PROTOCOLS[self.rng.usize(..PROTOCOLS.len())];
        let partitions = match protocol {
            ProtocolKind::Sequential => 1,
            _ => self.rng.usize(1..=self.planner.partitions),
        };
        let placement = match &review.load {
            _ if partitions > 1 && self.rng.u8(..4) == 0 => present.clone(),
            Some(load) if self.rng.bool() => placing::by_load(graph, load, partitions, present),
            _ => {
                let homes = graph.ids().map(|_| PartitionId(self.rng.u32(..partitions as u32)));
                Arc::new(Placement { partitions, homes: homes.collect() })
            }
        };
        Arrangement { protocol, placement }
    }
}

impl Strategy for Random<'_> {
    fn first_reason(&self) -> String {
        "at random".into()
    }

    fn wants_samples(&self) -> bool {
        self.wants_samples
    }

    fn next_review(&mut self, slice: Slice) -> Option<Time> {
        let spacing = 1 << self.reviews.min(60);
        if slice.events > self.rng.u64(..=spacing) * 8 {
            return Some(Time::ZERO);
        }
        let is_timed = slice.events == 0 && self.rng.u8(..4) == 0;
        is_timed.then(|| Time(self.reached.0.saturating_add(self.rng.u64(..=spacing))))
    }

    fn review(&mut self, review: Review<'_>) -> Decision {
        assert_eq!(review.events.iter().sum::<u64>(), review.slice.events);
        assert_eq!(review.load.is_some(), self.wants_samples);
        self.reached = review.span.end;
        self.reviews += 1;
        self.wants_samples = self.rng.bool();
        let arrangement = (self.rng.u8(..4) > 0).then(|| self.arrangement(&review));
        let change = |arrangement| Change { arrangement, reason: self.first_reason() };
        Decision { reason: None, change: arrangement.map(change) }
    }
}
