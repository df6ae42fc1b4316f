//! The deterministic executor steps all partitions of any protocol on one thread, over a transport
//! that delays and interleaves messages as a seed says. It makes races repeatable, and can count
//! the messages of a thousand ranks.

use std::time::Duration;

use fastrand::Rng;

use crate::engine::message::{Kind, Mail};
use crate::engine::node::{Need, StepInput, Surroundings};
use crate::engine::plan::{FIRST, Planner};
use crate::engine::protocol::StateSaving;
use crate::engine::sync::{Alarm, Messenger, TimeBounds};
use crate::engine::{Error, Node, Observer, Options, Outcome, Resume};
use crate::kernel::{Entry, Timestamp};
use crate::topology::{Graph, Ticks};
use crate::transport::Lost;
use crate::transport::seeded::Network;

/// The made-up wall clock moves so much for each pass over the partitions.
const TICK: Duration = Duration::from_micros(100);
/// A run hangs if its nodes all wait for so many passes in a row with nothing in flight.
const PATIENCE: usize = 1_000;
/// A fault can make events multiply for ever, so a sabotaged run is given up after so many.
const MOST_SABOTAGED: usize = 50_000;

#[derive(Clone, Copy, Debug)]
pub enum Schedule {
    /// Every partition takes a step in turn, and messages arrive before the next.
    Even,
    /// Partitions run at different and changing speeds, and messages are held up.
    Seeded(u64),
    /// The same with a fault, to show that a test can fail.
    Sabotaged(u64, Sabotage),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sabotage {
    DropAntiMessages,
    /// In null messages.
    PromiseATickMore,
    /// In the LBTS of each round.
    GrantATickMore,
    /// The GVT leaves out transient messages.
    ForgetMailInFlight,
}

impl Sabotage {
    fn spoil(self, messenger: &mut Messenger<'_>) {
        if self == Self::ForgetMailInFlight {
            messenger.sent = TimeBounds::default();
        }
        let late = |timestamp: &mut Timestamp| *timestamp = timestamp.after(Ticks(1));
        for (_, kind) in &mut messenger.reduction.outgoing {
            match (self, kind) {
                (Self::DropAntiMessages, Kind::Mail { mail: Mail::Batch { events, .. }, .. }) => {
                    events.retain(|event| event.entry != Entry::RETRACTED);
                }
                (Self::PromiseATickMore, Kind::Mail { mail: Mail::Batch { promise, .. }, .. }) => {
                    promise.iter_mut().for_each(late);
                }
                (Self::GrantATickMore, Kind::Down(contribution)) => {
                    late(&mut contribution.status.bounds.lbts)
                }
                _ => {}
            }
        }
    }
}

/// As [`run`](super::run), with `options.threads` partitions.
pub fn run(
    graph: &Graph,
    options: &Options,
    resume: Option<Resume<'_>>,
    observer: &mut dyn Observer,
    schedule: Schedule,
) -> Result<Outcome, Error> {
    let planner = &Planner::new(graph, options, options.thread_count());
    let mut rng = match schedule {
        Schedule::Even => None,
        Schedule::Seeded(seed) | Schedule::Sabotaged(seed, _) => Some(Rng::with_seed(seed)),
    };
    let saving =
        rng.as_mut().map_or(StateSaving::Adaptive, |rng| StateSaving::Varied(rng.u16(1..8)));
    let surroundings = Surroundings { planner, saving, passed_limit: &|| None };
    let mut nodes = vec![(FIRST, Node::first(surroundings, resume, observer), Need::Step(0))];
    let others = planner.participants[1..].iter();
    nodes.extend(others.map(|&id| (id, Node::new(id, surroundings), Need::Step(0))));
    let mut network = Network::new(planner.partitions, rng.as_mut().map(Rng::fork));
    let mut eagerness = vec![u8::MAX; nodes.len()];
    let (mut now, mut quiet, mut sabotaged) = (Duration::ZERO, 0, 0);
    while nodes.iter().any(|(.., need)| *need != Need::Nothing) {
        now += TICK;
        for ((id, node, need), eagerness) in nodes.iter_mut().zip(&mut eagerness) {
            let mut budget = 256;
            if let Some(rng) = &mut rng {
                if rng.u8(..) < 8 {
                    *eagerness = u8::MAX >> rng.u8(..5);
                }
                if rng.u8(..) > *eagerness {
                    continue;
                }
                let most = 1 << rng.u8(..7);
                budget = rng.usize(..=most);
            }
            if *need == Need::Nothing {
                continue;
            }
            network.deliver(*id).for_each(|message| node.receive(message));
            *need = node.step(StepInput { now, budget, alarm: Alarm::None })?;
            if let Schedule::Sabotaged(_, sabotage) = schedule {
                node.messenger().into_iter().for_each(|messenger| sabotage.spoil(messenger));
                sabotaged += if let Need::Step(ran) = *need { ran } else { 0 };
            }
            node.outgoing().for_each(|(to, message)| network.send(*id, to, message));
        }
        if sabotaged > MOST_SABOTAGED {
            return Err(Lost("given up".into()).into());
        }
        let resting = network.is_empty() && !nodes.iter().any(|it| matches!(it.2, Need::Step(_)));
        quiet = if resting { quiet + 1 } else { 0 };
        if quiet > PATIENCE {
            return Err(Lost("the partitions wait for each other".into()).into());
        }
    }
    nodes.swap_remove(FIRST.index()).1.conclude()
}
