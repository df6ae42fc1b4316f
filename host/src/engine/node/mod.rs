//! One partition through all phases of a run, as a state machine that is stepped and does no I/O.
//!
//! The first partition opens each phase. Every participant then gives up the processes that it no
//! longer runs, and waits for those that it gains. If it has any, it becomes a [`Member`] of the
//! phase, and is idle otherwise. A run that is resumed gets its processes in the same way.

mod member;
mod parcels;

use std::sync::Arc;
use std::time::Duration;

use member::Member;
use parcels::Parcels;

use super::collector::Collector;
use super::message::{Kind, Message, Opening, Past};
use super::plan::{FIRST, PhaseId, Plan, Planner};
use super::protocol::{self, Protocol, StateSaving};
use super::sync::{Activity, Alarm, Messenger, ReductionShape, RunControl};
use super::{Checkpoints, Error, Observer, Outcome, Resume, SavedProcesses};
use crate::kernel::{Cargo, Intake, Migrant, Partition, Timestamp};
use crate::topology::{PartitionId, Time};

/// A partition joins a round at least this often, so that progress shows and alarms are heard.
pub const HEARTBEAT: Duration = Duration::from_millis(10);

/// The world outside a node, at one step.
#[derive(Clone, Copy)]
pub struct StepInput {
    /// The wall clock, from any origin.
    pub now: Duration,
    /// The most events to run; none while the transport is congested.
    pub budget: usize,
    pub alarm: Alarm,
}

/// What a node needs after a step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Need {
    /// Another step; this one ran so many events.
    Step(usize),
    /// A message, or another step after so long.
    Wait(Duration),
    Nothing,
}

/// What an executor gives each node for the whole run.
#[derive(Clone, Copy)]
pub struct Surroundings<'p> {
    pub planner: &'p Planner<'p>,
    pub saving: StateSaving,
    /// Gives the memory limit if the worker is over it.
    pub passed_limit: &'p (dyn Fn() -> Option<u64> + Sync),
}

enum Stage<'p> {
    /// It waits for the next phase, with the processes that it had in the last.
    Idle(Option<Box<Partition<'p>>>),
    Arriving(Box<Arrival<'p>>),
    Active(Box<Member<'p>>),
    Over,
}

/// A member that is not ready to run.
struct Arrival<'p> {
    plan: Arc<Plan<'p>>,
    opening: Arc<Opening>,
    protocol: Box<dyn Protocol<'p> + 'p>,
    shape: ReductionShape,
    intake: Intake<'p>,
}

pub struct Node<'p, 'o> {
    id: PartitionId,
    surroundings: Surroundings<'p>,
    /// `None` until the first has begun.
    phase: Option<PhaseId>,
    stage: Stage<'p>,
    /// Messages that came before the node was ready for them, in order.
    deferred: Vec<Message>,
    outgoing: Vec<(PartitionId, Message)>,
    /// Only in the first partition, as is `unread`.
    collector: Option<Collector<'p, 'o>>,
    /// The processes of a checkpoint that have yet to be dealt out.
    unread: Option<SavedProcesses<'o>>,
}

impl<'p, 'o> Node<'p, 'o> {
    /// Any partition but the first.
    pub fn new(id: PartitionId, surroundings: Surroundings<'p>) -> Self {
        Self {
            id,
            surroundings,
            phase: None,
            stage: Stage::Idle(None),
            deferred: Vec::new(),
            outgoing: Vec::new(),
            collector: None,
            unread: None,
        }
    }

    /// The first partition, which starts or resumes the run.
    pub fn first(
        surroundings: Surroundings<'p>,
        resume: Option<Resume<'o>>,
        observer: &'o mut dyn Observer,
    ) -> Self {
        let Planner { graph, options, .. } = surroundings.planner;
        let (snapshot, unread) = resume.map(|it| (it.snapshot, it.processes)).unzip();
        let past = snapshot.as_ref().map(|it| Past {
            time: it.time,
            last_event: it.last_event,
            events: it.events,
            stop: it.stop,
        });
        let start = past.map_or(Time::ZERO, |past| past.time);
        let control = RunControl::new(start, graph.settings.end, options.checkpoints);
        let collector = Some(Collector::new(surroundings.planner, snapshot, observer));
        let mut node = Self { collector, unread, ..Self::new(FIRST, surroundings) };
        node.begin(PhaseId::default(), Arc::new(Opening { arrangement: None, past, control }));
        node
    }

    pub fn receive(&mut self, message: Message) {
        let Message { phase, kind } = message;
        let is_current = self.phase == Some(phase);
        match (kind, &mut self.stage) {
            (Kind::End, _) => self.stage = Stage::Over,
            (Kind::Begin(opening), Stage::Idle(_)) => self.begin(phase, opening),
            (Kind::Cargo(cargo), Stage::Arriving(arrival)) if is_current => {
                cargo.into_iter().for_each(|cargo| arrival.intake.admit(cargo));
            }
            (kind, Stage::Active(member)) if is_current => {
                member.receive(kind, self.collector.as_mut());
            }
            (kind, _) => self.deferred.push(Message { phase, kind }),
        }
    }

    fn enter(&mut self, stage: Stage<'p>) {
        self.stage = stage;
        std::mem::take(&mut self.deferred).into_iter().for_each(|message| self.receive(message));
    }

    fn begin(&mut self, phase: PhaseId, opening: Arc<Opening>) {
        let Surroundings { planner, saving, passed_limit } = self.surroundings;
        self.phase = Some(phase);
        let rank = planner.participants.partition_point(|&other| other < self.id);
        for &child in planner.participants.iter().skip(2 * rank + 1).take(2) {
            self.outgoing.push((child, Message { phase, kind: Kind::Begin(opening.clone()) }));
        }
        let plan = planner.plan(phase, opening.arrangement.as_ref());
        let mut arrival = plan.is_member(self.id).then(|| {
            let (protocol, queue, shape) = protocol::choose(&plan, self.id, saving);
            let (options, layout) = (plan.options, plan.layout.clone());
            let (capture, analysis) = (options.capture.clone(), &options.analysis);
            let mut own =
                Partition::new(self.id, plan.graph, layout, queue, capture, analysis, passed_limit);
            own.ledger.gathers_unreported = options.checkpoints != Checkpoints::Never;
            if let Some(past) = opening.past {
                own.start = past.time;
                own.ledger.reached = Timestamp::at(past.last_event);
                own.ledger.stops.least = past.stop;
            }
            let (plan, intake) = (plan.clone(), Intake::new(own));
            Box::new(Arrival { plan, opening, protocol, shape, intake })
        });
        if let Stage::Idle(Some(before)) = std::mem::replace(&mut self.stage, Stage::Over) {
            let mut parcels = Parcels::new(phase, &mut self.outgoing);
            let successor = arrival.as_mut().map(|arrival| &mut arrival.intake);
            before.hand_over(&plan.layout, successor, |to, cargo| parcels.add(to, cargo));
        }
        self.enter(arrival.map_or(Stage::Idle(None), Stage::Arriving));
    }

    pub fn step(&mut self, input: StepInput) -> Result<Need, Error> {
        match &mut self.stage {
            Stage::Active(member) => {
                let need = member.step(input, self.collector.as_mut());
                if matches!(member.control.activity, Activity::Leaving | Activity::Done(_)) {
                    return Ok(self.leave());
                }
                Ok(need)
            }
            Stage::Arriving(_) if self.unread.is_some() && input.budget > 0 => {
                self.deal_out()?;
                Ok(Need::Step(0))
            }
            // The others start their processes only when they have been told to.
            Stage::Arriving(_) if !self.outgoing.is_empty() => Ok(Need::Step(0)),
            Stage::Arriving(arrival)
                if self.unread.is_none()
                    && (arrival.opening.past.is_none() || arrival.intake.is_complete()) =>
            {
                self.activate();
                Ok(Need::Step(0))
            }
            Stage::Idle(_) | Stage::Arriving(_) => Ok(Need::Wait(HEARTBEAT)),
            Stage::Over => Ok(Need::Nothing),
        }
    }

    /// Sends the next processes of the checkpoint to their partitions.
    fn deal_out(&mut self) -> Result<(), Error> {
        let (Stage::Arriving(arrival), Some(unread)) = (&mut self.stage, &mut self.unread) else {
            return Ok(());
        };
        let mut parcels = Parcels::new(arrival.plan.phase, &mut self.outgoing);
        let mut dealt = 0;
        while dealt < parcels::WEIGHT {
            let Some(snapshot) = unread.next() else {
                self.unread = None;
                break;
            };
            let snapshot = snapshot.map_err(Error::Usage)?;
            let home = arrival.plan.layout.address(snapshot.process).partition;
            dealt += snapshot.weight();
            let cargo = Cargo::Process(Migrant::from_checkpoint(snapshot));
            match home {
                FIRST => arrival.intake.admit(cargo),
                _ => parcels.add(home, cargo),
            }
        }
        Ok(())
    }

    fn activate(&mut self) {
        let Stage::Arriving(arrival) = std::mem::replace(&mut self.stage, Stage::Over) else {
            return;
        };
        let Arrival { plan, opening, mut protocol, shape, intake } = *arrival;
        let mut own = intake.into_partition();
        if opening.past.is_none() {
            protocol.start(&mut own);
        }
        if let Some(collector) = &mut self.collector {
            collector.begin_phase(plan.clone());
        }
        self.enter(Stage::Active(Box::new(Member::new(plan, &opening, protocol, shape, own))));
    }

    /// Ends a phase. The first partition then opens the next, or ends the run.
    fn leave(&mut self) -> Need {
        let Stage::Active(mut member) = std::mem::replace(&mut self.stage, Stage::Over) else {
            return Need::Nothing;
        };
        self.outgoing.extend(member.outgoing());
        let Member { plan, control, own, .. } = *member;
        if control.activity != Activity::Leaving {
            let participants = self.surroundings.planner.participants.iter();
            for &idle in participants.filter(|&&id| self.id == FIRST && !plan.is_member(id)) {
                self.outgoing.push((idle, Message { phase: plan.phase, kind: Kind::End }));
            }
            return Need::Nothing;
        }
        self.enter(Stage::Idle(Some(Box::new(own))));
        if let Some(collector) = &mut self.collector {
            let (arrangement, past) = collector.end_phase();
            let (arrangement, past) = (Some(arrangement), Some(past));
            let opening = Opening { arrangement, past, control: control.for_next_phase() };
            self.begin(plan.phase.next(), Arc::new(opening));
        }
        Need::Step(0)
    }

    /// The messages for the transport, in order.
    pub fn outgoing(&mut self) -> impl Iterator<Item = (PartitionId, Message)> {
        let member = if let Stage::Active(member) = &mut self.stage { Some(member) } else { None };
        self.outgoing.drain(..).chain(member.into_iter().flat_map(|member| member.outgoing()))
    }

    /// The plan of the phase, while it runs events in one.
    pub fn plan(&self) -> Option<&Plan<'p>> {
        if let Stage::Active(member) = &self.stage { Some(&member.plan) } else { None }
    }

    /// For breaking a protocol on purpose.
    pub fn messenger(&mut self) -> Option<&mut Messenger<'p>> {
        if let Stage::Active(member) = &mut self.stage { Some(&mut member.messenger) } else { None }
    }

    /// The outcome, once the first partition needs nothing more.
    pub fn conclude(self) -> Result<Outcome, Error> {
        self.collector.expect("the first partition's").conclude()
    }
}
