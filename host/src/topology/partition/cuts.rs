//! The channels that a placement cuts. With thousands of partitions there may be one between every
//! two, so nothing here visits all pairs.

use std::collections::{BTreeMap, BTreeSet};

use super::Placement;
use crate::topology::graph::{Endpoint, Graph};
use crate::topology::ids::PartitionId;
use crate::topology::time::Ticks;

/// A channel from one partition to another.
#[derive(Clone, Copy, Debug)]
pub struct Cut {
    pub from: PartitionId,
    pub to: PartitionId,
    pub delay: Ticks,
    pub sender: Endpoint,
    pub receiver: Endpoint,
}

/// How a partition is joined to all the others.
#[derive(Clone, Copy, Debug, Default)]
pub struct Border {
    /// The least delay outward; `None` if it cannot affect another partition.
    pub lookahead: Option<Ticks>,
    /// Another partition can affect it.
    pub is_reachable: bool,
}

impl Border {
    pub fn add_outward(&mut self, delay: Ticks) {
        self.lookahead = Some(self.lookahead.map_or(delay, |least| least.min(delay)));
    }
}

/// How a partition is joined to each of the others.
#[derive(Debug, Default)]
pub struct Neighbours {
    /// The partitions that it sends to, each with the least delay on the way there.
    pub outward: BTreeMap<PartitionId, Ticks>,
    /// The partitions that send to it.
    pub inward: BTreeSet<PartitionId>,
}

impl Neighbours {
    pub fn add_outward(&mut self, to: PartitionId, delay: Ticks) {
        let least = self.outward.entry(to).or_insert(delay);
        *least = delay.min(*least);
    }
}

/// The first end that a bundle has in each partition.
type Ends = [(PartitionId, Endpoint)];

impl Placement {
    /// By partition.
    pub fn borders(&self, graph: &Graph) -> Vec<Border> {
        let mut borders = vec![Border::default(); self.partitions];
        self.for_each_bundle(graph, |senders, receivers, delay| {
            for &(from, _) in senders.iter().filter(|it| other_than(it.0, receivers).is_some()) {
                borders[from.index()].add_outward(delay);
            }
            for &(to, _) in receivers.iter().filter(|it| other_than(it.0, senders).is_some()) {
                borders[to.index()].is_reachable = true;
            }
        });
        borders
    }

    pub fn neighbours(&self, graph: &Graph, own: PartitionId) -> Neighbours {
        let mut neighbours = Neighbours::default();
        self.for_each_bundle(graph, |senders, receivers, delay| {
            let holds_own = |ends: &Ends| ends.iter().any(|&(home, _)| home == own);
            let is_other = |home: &PartitionId| *home != own;
            if holds_own(senders) {
                let others = receivers.iter().map(|it| it.0).filter(is_other);
                others.for_each(|to| neighbours.add_outward(to, delay));
            }
            if holds_own(receivers) {
                neighbours.inward.extend(senders.iter().map(|it| it.0).filter(is_other));
            }
        });
        neighbours
    }

    /// The cut that limits lookahead.
    pub fn shortest_cut(&self, graph: &Graph) -> Option<Cut> {
        let mut shortest = None::<Cut>;
        self.for_each_bundle(graph, |senders, receivers, delay| {
            if shortest.is_none_or(|cut| delay < cut.delay) {
                let cut = senders.iter().find_map(|&(from, sender)| {
                    let (to, receiver) = other_than(from, receivers)?;
                    Some(Cut { from, to, delay, sender, receiver })
                });
                shortest = cut.or(shortest);
            }
        });
        shortest
    }

    /// Gives each bundle's senders, its receivers and its delay.
    fn for_each_bundle(&self, graph: &Graph, mut visit: impl FnMut(&Ends, &Ends, Ticks)) {
        if self.partitions == 1 {
            return;
        }
        let mut senders = OneFromEach::new(self);
        let mut receivers = OneFromEach::new(self);
        for bundle in graph.wiring.bundles() {
            let senders = senders.pick(graph.wiring.senders(bundle));
            visit(senders, receivers.pick(graph.wiring.receivers(bundle)), bundle.delay);
        }
    }
}

fn other_than(partition: PartitionId, ends: &Ends) -> Option<(PartitionId, Endpoint)> {
    ends.iter().copied().find(|&(home, _)| home != partition)
}

/// Picks the first end in each partition, without allocating for each of millions of bundles.
struct OneFromEach<'p> {
    placement: &'p Placement,
    seen: Vec<bool>,
    picked: Vec<(PartitionId, Endpoint)>,
}

impl<'p> OneFromEach<'p> {
    fn new(placement: &'p Placement) -> Self {
        Self { placement, seen: vec![false; placement.partitions], picked: Vec::new() }
    }

    fn pick(&mut self, ends: impl Iterator<Item = Endpoint>) -> &Ends {
        self.picked.drain(..).for_each(|(home, _)| self.seen[home.index()] = false);
        for end in ends {
            let home = self.placement.home(end.process);
            if !self.seen[home.index()] {
                self.seen[home.index()] = true;
                self.picked.push((home, end));
            }
        }
        &self.picked
    }
}
