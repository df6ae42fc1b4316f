//! What all partitions know of one phase of a run. Each worker works out the same plan.

use std::sync::{Arc, Mutex, PoisonError};

use serde::{Deserialize, Serialize};

use super::{Options, ProtocolKind, Steering, memory};
use crate::kernel::Layout;
use crate::kernel::stats::Arrays;
use crate::topology::{Border, Graph, Neighbours, PartitionId, Placement, Ticks};

/// The first partition runs the observer and puts the result together.
pub const FIRST: PartitionId = PartitionId(0);

/// The most that a partition holds for events that others have not caught up with.
const MOST_AHEAD: u64 = 8 << 20;

/// A run's phases are numbered from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct PhaseId(u32);

impl PhaseId {
    pub fn next(self) -> Self {
        Self(self.0 + 1)
    }
}

/// How a phase runs. The placement may use fewer partitions than the run has.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Arrangement {
    pub protocol: ProtocolKind,
    pub placement: Arc<Placement>,
}

/// What a worker's partitions share for a whole run.
pub struct Planner<'g> {
    pub graph: &'g Graph,
    pub options: &'g Options,
    /// Of all workers together.
    pub partitions: usize,
    /// Those that take part in any phase, in order.
    pub participants: Vec<PartitionId>,
    /// Bytes for this worker.
    pub memory_limit: u64,
    first: Arrangement,
    arrays: Arc<Arrays>,
    /// The plan that was asked for last, so that the partitions need not each make it.
    latest: Mutex<Option<Arc<Plan<'g>>>>,
}

impl<'g> Planner<'g> {
    pub fn new(graph: &'g Graph, options: &'g Options, partitions: usize) -> Self {
        let first = options.first_arrangement(graph, partitions);
        let participants = match options.steering {
            Steering::Fixed => members(&first.placement),
            _ => (0..partitions as u32).map(PartitionId).collect(),
        };
        let memory_limit =
            options.memory_limit.unwrap_or_else(|| memory::default_limit(options.worker_count()));
        let (arrays, latest) = (Arc::new(Arrays::new(graph)), Mutex::default());
        Self { graph, options, partitions, participants, memory_limit, first, arrays, latest }
    }

    pub fn takes_part(&self, partition: PartitionId) -> bool {
        self.participants.binary_search(&partition).is_ok()
    }

    /// With no arrangement, the plan is that with which the run starts.
    pub fn plan(&self, phase: PhaseId, arrangement: Option<&Arrangement>) -> Arc<Plan<'g>> {
        let mut latest = self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        let known = latest.take().filter(|plan| plan.phase == phase);
        let arrangement = arrangement.unwrap_or(&self.first);
        latest.insert(known.unwrap_or_else(|| Arc::new(self.make(phase, arrangement)))).clone()
    }

    fn make(&self, phase: PhaseId, arrangement: &Arrangement) -> Plan<'g> {
        let Self { graph, options, memory_limit, .. } = *self;
        let Arrangement { protocol, placement } = arrangement.clone();
        let layout = Arc::new(Layout::new(&placement, self.arrays.clone()));
        let members: Arc<[_]> = members(&placement).into();
        // Time Warp can undo what it ran beyond a stop.
        let stops_count = !protocol.is_optimistic() && graph.configs.iter().any(|it| it.may_stop);
        let may_stop = |&id: &PartitionId| {
            stops_count && layout.members(id).iter().any(|&process| graph.config(process).may_stop)
        };
        let stoppers: Vec<_> = members.iter().copied().filter(may_stop).collect();
        let mut borders = placement.borders(graph);
        for &id in members.iter() {
            let border = &mut borders[id.index()];
            if members.len() > 1 && stoppers.binary_search(&id).is_ok() {
                border.add_outward(stop_lookahead(graph));
            }
            border.is_reachable |= stoppers.iter().any(|&stopper| stopper != id);
            // A central scheduler goes by the order of events alone.
            if protocol == ProtocolKind::MultiList && border.lookahead.is_some() {
                border.lookahead = Some(Ticks(0));
            }
        }
        Plan {
            graph,
            options,
            phase,
            protocol,
            placement,
            layout,
            members,
            borders,
            stoppers,
            memory_limit,
        }
    }
}

/// The first partition and all that have processes, in order.
fn members(placement: &Placement) -> Vec<PartitionId> {
    let mut is_member = vec![false; placement.partitions];
    placement.homes.iter().chain([&FIRST]).for_each(|home| is_member[home.index()] = true);
    (0..).map(PartitionId).zip(is_member).filter_map(|(id, is)| is.then_some(id)).collect()
}

/// A partition that may stop the run can affect all others, from the tick after the stop arrives.
fn stop_lookahead(graph: &Graph) -> Ticks {
    Ticks(graph.settings.stop_delay.0.saturating_add(1))
}

pub struct Plan<'g> {
    pub graph: &'g Graph,
    pub options: &'g Options,
    pub phase: PhaseId,
    pub protocol: ProtocolKind,
    pub placement: Arc<Placement>,
    pub layout: Arc<Layout>,
    /// The first partition and all that have processes, in order. The others are idle.
    pub members: Arc<[PartitionId]>,
    /// By partition.
    borders: Vec<Border>,
    /// The members whose stop the others must wait for, in order.
    stoppers: Vec<PartitionId>,
    memory_limit: u64,
}

impl Plan<'_> {
    pub fn border(&self, partition: PartitionId) -> Border {
        self.borders[partition.index()]
    }

    /// It is worked out when asked for, since only null messages need it.
    pub fn neighbours(&self, own: PartitionId) -> Neighbours {
        let mut neighbours = self.placement.neighbours(self.graph, own);
        if self.stoppers.binary_search(&own).is_ok() {
            for &to in self.members.iter().filter(|&&to| to != own) {
                neighbours.add_outward(to, stop_lookahead(self.graph));
            }
        }
        neighbours.inward.extend(self.stoppers.iter().filter(|&&from| from != own));
        neighbours
    }

    pub fn is_member(&self, partition: PartitionId) -> bool {
        self.members.binary_search(&partition).is_ok()
    }

    /// Whether a member is the first of its worker, and so watches that worker's memory.
    pub fn leads_its_worker(&self, member: PartitionId) -> bool {
        let threads = self.options.thread_count();
        let before = &self.members[..self.members.partition_point(|&other| other < member)];
        before.last().is_none_or(|other| other.index() / threads != member.index() / threads)
    }

    /// Whether it runs events that may have to be undone.
    pub fn is_speculative(&self) -> bool {
        self.protocol.is_optimistic() && self.members.len() > 1
    }

    /// The bytes that a partition may spend on being ahead of the others.
    pub fn allowance(&self) -> u64 {
        (self.memory_limit / 16 / self.options.thread_count() as u64).min(MOST_AHEAD)
    }
}
