//! The protocols. Each decides which events of a partition may run, and when its mail leaves.

mod grant;
mod null_messages;
mod real_time;
mod sequential;
mod time_warp;
mod verify;
mod windows;

use std::time::Duration;

pub use time_warp::StateSaving;

use super::plan::Plan;
use super::sync::{Messenger, ReductionShape, TimeBounds};
use super::{EngineStats, ProtocolKind};
use crate::kernel::queue::Queue;
use crate::kernel::{Entry, Event, Partition, Timestamp};
use crate::topology::{PartitionId, Time};

/// What a node lets its protocol do in one step.
#[derive(Clone, Copy)]
pub struct Quantum {
    /// Only events before this may be committed. It is the limit, or less under the throttle.
    pub bound: Timestamp,
    /// Where the run next pauses or stops.
    pub limit: Timestamp,
    /// The most events; at least one.
    pub budget: usize,
    /// The wall clock.
    pub now: Duration,
}

/// Whether a partition can go on after a quantum.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Readiness {
    /// More events may run at once.
    Ready,
    /// None may until another partition is heard from.
    Blocked,
    /// The next may run after so long.
    Early(Duration),
}

impl Readiness {
    fn after(ran: usize, budget: usize) -> Self {
        if ran < budget { Self::Blocked } else { Self::Ready }
    }
}

/// One partition's side of a protocol. The defaults suit one that commits events as it runs them.
pub trait Protocol<'g> {
    fn start(&mut self, partition: &mut Partition<'g>) {
        partition.start(|own, local, _| {
            own.invoke_hook(local, Entry::START, Time::ZERO);
            Ok(())
        });
    }

    fn receive(&mut self, partition: &mut Partition<'g>, events: Vec<Event>) {
        for event in events {
            assert!(event.timestamp() > partition.ledger.reached, "an event came too late");
            partition.accept(event);
        }
    }

    /// No later event from that partition is before the promise.
    fn promised(&mut self, _from: PartitionId, _promise: Timestamp) {}

    /// A round is settled: all events that its time bounds cover have arrived.
    fn on_round(&mut self, partition: &mut Partition<'g>, bounds: &TimeBounds, limit: Timestamp);

    /// Runs some events, and returns their number.
    fn advance(
        &mut self,
        partition: &mut Partition<'g>,
        messenger: &mut Messenger<'g>,
        quantum: Quantum,
    ) -> (usize, Readiness);

    /// The most events that the partition runs before it joins the next round.
    fn round_length(&self) -> usize {
        1 << 14
    }

    /// The partition joins a round with these time bounds. Returns its part in
    /// [`Status::committed`](super::sync::Status::committed), which is the least over all
    /// partitions.
    fn join(&mut self, bounds: &mut TimeBounds) -> Timestamp {
        bounds.gvt
    }

    /// Fills in the protocol's own figures.
    fn add_stats(&self, _effort: &mut EngineStats) {}
}

/// A partition's protocol, with the queue and the shape of rounds that go with it.
pub fn choose<'g>(
    plan: &Plan<'g>,
    id: PartitionId,
    saving: StateSaving,
) -> (Box<dyn Protocol<'g> + 'g>, Queue, ReductionShape) {
    let grant = grant::Grant::new(plan, id);
    let protocol: Box<dyn Protocol<'g>> = match plan.protocol {
        ProtocolKind::Sequential => Box::new(sequential::Sequential),
        ProtocolKind::Verify => Box::new(verify::Verify),
        // Windows without lookahead are grants for one timestamp, here from a central scheduler.
        ProtocolKind::MultiList => {
            return (Box::new(windows::Windows(grant)), Queue::multi(), ReductionShape::Star);
        }
        ProtocolKind::Windows => Box::new(windows::Windows(grant)),
        ProtocolKind::NullMessages => Box::new(null_messages::NullMessages::new(plan, id, grant)),
        ProtocolKind::RealTime => Box::new(real_time::RealTime::new(plan, grant)),
        ProtocolKind::TimeWarp | ProtocolKind::MovingTimeWarp => {
            Box::new(time_warp::TimeWarp::new(plan, id, saving))
        }
    };
    (protocol, Queue::single(), ReductionShape::Tree)
}
