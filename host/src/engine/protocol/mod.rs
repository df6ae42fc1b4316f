//! The protocols. Each decides which events of a partition may run, and when its mail leaves.

mod grant;
mod null_messages;
mod real_time;
mod sequential;
mod time_warp;
mod verify;
mod windows;

use std::time::Duration;

pub use time_warp::Saving;

use super::plan::Plan;
use super::sync::{Outlook, Post, Shape};
use super::{Effort, Protocol};
use crate::kernel::queue::Queue;
use crate::kernel::{Entry, Event, Instant, Partition};
use crate::topology::{PartitionId, Time};

/// What a node lets its protocol do in one step.
#[derive(Clone, Copy)]
pub struct Turn {
    /// No event from this on may be run for good: the limit, or less if the others are far behind.
    pub bound: Instant,
    /// Where the run next pauses or stops.
    pub limit: Instant,
    /// The most events; at least one.
    pub budget: usize,
    /// The wall clock.
    pub now: Duration,
}

/// How a step ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stride {
    /// More events may run at once.
    Going,
    /// None may until another partition is heard from.
    Blocked,
    /// The next may run after so long.
    Early(Duration),
}

impl Stride {
    fn after(ran: usize, budget: usize) -> Self {
        if ran < budget { Self::Blocked } else { Self::Going }
    }
}

/// One partition's side of a protocol. The defaults suit one that commits events as it runs them.
pub trait Rules<'g> {
    fn start(&mut self, partition: &mut Partition<'g>) {
        partition.start(|own, local, _| {
            own.invoke_hook(local, Entry::START, Time::ZERO);
            Ok(())
        });
    }

    fn receive(&mut self, partition: &mut Partition<'g>, events: Vec<Event>) {
        for event in events {
            assert!(event.instant() > partition.ledger.reached, "an event came too late");
            partition.accept(event);
        }
    }

    /// No later event from that partition is before the promise.
    fn promised(&mut self, _from: PartitionId, _promise: Instant) {}

    /// A round is settled: all events that its outlook covers have arrived.
    fn learn(&mut self, partition: &mut Partition<'g>, outlook: &Outlook, limit: Instant);

    /// Runs some events, and returns their number.
    fn advance(
        &mut self,
        partition: &mut Partition<'g>,
        post: &mut Post<'g>,
        turn: Turn,
    ) -> (usize, Stride);

    /// The partition joins a round, after so many events at the latest.
    fn round_length(&self) -> usize {
        1 << 14
    }

    /// The partition joins a round with this outlook. Returns the instant before which all of its
    /// events are committed, if all partitions' are.
    fn join(&mut self, outlook: &mut Outlook) -> Instant {
        outlook.floor
    }

    /// Fills in the protocol's own figures.
    fn account(&self, _effort: &mut Effort) {}
}

/// A protocol's rules for a partition, with the queue and the shape of rounds that go with them.
pub fn choose<'g>(
    plan: &'g Plan<'g>,
    id: PartitionId,
    saving: Saving,
) -> (Box<dyn Rules<'g> + 'g>, Queue, Shape) {
    let grant = grant::Grant::new(plan, id);
    let rules: Box<dyn Rules<'g>> = match plan.options.protocol {
        Protocol::Sequential => Box::new(sequential::Sequential),
        Protocol::Verify => Box::new(verify::Verify),
        // Windows without lookahead are grants for one instant, here from a central scheduler.
        Protocol::MultiList => {
            return (Box::new(windows::Windows(grant)), Queue::multi(), Shape::Star);
        }
        Protocol::Windows => Box::new(windows::Windows(grant)),
        Protocol::NullMessages => {
            Box::new(null_messages::NullMessages::new(plan.border(id), grant))
        }
        Protocol::RealTime => Box::new(real_time::RealTime::new(plan, grant)),
        Protocol::TimeWarp | Protocol::MovingTimeWarp => {
            Box::new(time_warp::TimeWarp::new(plan, id, saving))
        }
    };
    (rules, Queue::single(), Shape::Tree)
}
