//! One partition of a run, as a state machine that is stepped and does no I/O.

use std::collections::BTreeMap;
use std::time::Duration;

use super::collector::Collector;
use super::leash::Leash;
use super::message::{Kind, Mail, Message, Report};
use super::plan::{FIRST, Plan};
use super::protocol::{self, Rules, Saving, Stride, Turn};
use super::sync::{Alarm, Course, Ending, Phase, Post, Rounds, Summary};
use super::{Checkpoints, Effort};
use crate::kernel::{Event, Instant, Partition, Snapshot};
use crate::topology::{PartitionId, Ticks, Time};

/// A partition joins a round at least this often, so that progress shows and alarms are heard.
pub const HEARTBEAT: Duration = Duration::from_millis(10);

/// The world outside a node, at one step.
#[derive(Clone, Copy)]
pub struct Pulse {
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
    Rest(Duration),
    Nothing,
}

pub struct Node<'p, 'o> {
    plan: &'p Plan<'p>,
    rules: Box<dyn Rules<'p> + 'p>,
    own: Partition<'p>,
    pub post: Post<'p>,
    course: Course,
    leash: Leash,
    /// Only in the first partition.
    pub collector: Option<Collector<'p, 'o>>,
    /// Events that were committed before the run was resumed; the first partition counts them.
    inherited: u64,
    /// Since the last ballot, which was cast at this time.
    ran: usize,
    joined_at: Duration,
    rounds: u64,
}

impl<'p, 'o> Node<'p, 'o> {
    /// Starts the partition's processes, or resumes them from its part of a snapshot.
    pub fn new(
        plan: &'p Plan<'p>,
        id: PartitionId,
        resume: Option<Snapshot>,
        collector: Option<Collector<'p, 'o>>,
        saving: Saving,
        passed_limit: &'p dyn Fn() -> Option<u64>,
    ) -> Self {
        let (mut rules, queue, shape) = protocol::choose(plan, id, saving);
        let mut own = Partition::new(
            id,
            plan.graph,
            &plan.layout,
            queue,
            plan.options.capture.clone(),
            passed_limit,
        );
        let inherited = resume.as_ref().map_or(0, |snapshot| snapshot.events);
        match resume {
            Some(snapshot) => own.resume(snapshot),
            None => rules.start(&mut own),
        }
        Self {
            plan,
            rules,
            post: Post::new(plan, Rounds::new(id, &plan.members, shape)),
            course: Course::new(own.start, plan.graph.settings.end, plan.options.checkpoints),
            own,
            leash: Leash::new(plan.allowance()),
            collector,
            inherited,
            ran: 0,
            joined_at: Duration::ZERO,
            rounds: 0,
        }
    }

    pub fn receive(&mut self, Message(kind): Message) {
        match kind {
            Kind::Begin(_) => unreachable!("a node is made after the beginning"),
            Kind::Up(ballot) => self.post.rounds.hear_child(ballot),
            Kind::Down(ballot) => self.post.rounds.hear_above(ballot),
            Kind::Mail { from, round, mail } => {
                self.post.rounds.count_arrival(round);
                self.open(from, mail);
            }
        }
    }

    fn open(&mut self, from: PartitionId, mail: Mail) {
        match (mail, &mut self.collector) {
            // A failed run reports at once, with events still in flight.
            (Mail::Batch { .. }, _) if matches!(self.course.phase, Phase::Reporting(_)) => {}
            (Mail::Batch { events, promise }, _) => {
                self.rules.receive(&mut self.own, events);
                if let Some(promise) = promise {
                    self.rules.promised(from, promise);
                }
            }
            (Mail::Records(records), Some(collector)) => collector.hold(from, records),
            (Mail::Snapshot(part), Some(collector)) => collector.add_to_snapshot(*part),
            (Mail::Report(report), Some(collector)) => collector.file(from, *report),
            (_, None) => unreachable!("only the first partition collects"),
        }
    }

    /// The messages for the transport, in order.
    pub fn outgoing(&mut self) -> impl Iterator<Item = (PartitionId, Message)> {
        self.post.rounds.outgoing.drain(..)
    }

    pub fn step(&mut self, pulse: Pulse) -> Need {
        if let Some(verdict) = self.post.rounds.settle() {
            self.follow(&verdict, pulse.now);
        }
        let (ran, stride) = match self.course.phase {
            Phase::Done(_) => return Need::Nothing,
            Phase::Running if pulse.budget == 0 => (0, Stride::Early(HEARTBEAT)),
            Phase::Running => self.advance(pulse),
            _ => (0, Stride::Blocked),
        };
        self.ran += ran;
        let until_beat = (self.joined_at + HEARTBEAT).saturating_sub(pulse.now);
        let due = self.ran >= self.rules.round_length() || until_beat.is_zero();
        if self.post.rounds.may_join()
            && (due || stride == Stride::Blocked)
            && self.is_prepared(pulse)
        {
            self.join(pulse);
        }
        match stride {
            _ if self.post.rounds.is_settled() => Need::Step(ran),
            Stride::Going => Need::Step(ran),
            Stride::Blocked => Need::Rest(HEARTBEAT),
            Stride::Early(wait) => Need::Rest(wait.min(HEARTBEAT)),
        }
    }

    /// A protocol speaks for its partition only after a turn, which congestion puts off.
    fn is_prepared(&self, pulse: Pulse) -> bool {
        pulse.budget > 0 || self.course.phase != Phase::Running
    }

    fn advance(&mut self, pulse: Pulse) -> (usize, Stride) {
        let limit = self.course.limit();
        let turn = Turn {
            bound: self.leash.bound().min(limit),
            limit,
            budget: pulse.budget,
            now: pulse.now,
        };
        let (ran, stride) = self.rules.advance(&mut self.own, &mut self.post, turn);
        if ran > 0 {
            let made =
                (self.own.ledger.events + self.own.outbox.total()) * size_of::<Event>() as u64;
            self.leash.mark(self.own.ledger.reached, made + self.own.spilled);
        }
        (ran, stride)
    }

    fn join(&mut self, pulse: Pulse) {
        self.post.flush(&mut self.own.outbox);
        self.hand_in_records();
        let mut outlook = std::mem::take(&mut self.post.sent);
        let id = self.own.id;
        outlook.include(self.own.next_instant(), id, self.plan.border(id).lookahead);
        let committed = self.rules.join(&mut outlook);
        let pending = if self.course.phase == Phase::Counting { self.own.pending() } else { 0 };
        let ledger = &self.own.ledger;
        let last_event = ledger.reached.time;
        let summary = Summary {
            outlook,
            committed,
            events: self.inherited + ledger.events,
            last_event,
            earliest_stop: if ledger.events > 0 {
                last_event.after(Ticks(1))
            } else {
                self.own.start
            },
            pending,
            failure: ledger.failure.clone().map(Box::new),
            alarm: pulse.alarm.max(self.collector.as_ref().map_or(Alarm::None, Collector::alarm)),
            sated: self.collector.as_ref().is_some_and(Collector::is_sated),
        };
        self.post.rounds.join(summary);
        (self.ran, self.joined_at) = (0, pulse.now);
    }

    fn follow(&mut self, verdict: &Summary, now: Duration) {
        let before = self.course.phase;
        self.course.follow(verdict);
        let (phase, limit) = (self.course.phase, self.course.limit());
        self.rounds += 1;
        if let Some(collector) = &mut self.collector {
            collector.follow(verdict, before, &self.course, now);
        }
        if verdict.sated {
            self.own.capture.detail = None;
        }
        match phase {
            Phase::Running | Phase::Holding | Phase::Counting => self.learn(verdict, limit),
            Phase::Saving(time) => {
                self.learn(verdict, Instant::at(time));
                self.hand_in_snapshot(time, time);
            }
            Phase::Reporting(ending) => self.report(ending, verdict.alarm),
            Phase::Starting | Phase::Done(_) => {}
        }
    }

    fn learn(&mut self, verdict: &Summary, limit: Instant) {
        self.rules.learn(&mut self.own, &verdict.outlook, limit);
        self.leash.learn(verdict);
        if verdict.failure.is_none() {
            self.own.ledger.deep.retain(|&(time, _), _| time >= verdict.committed.time);
        }
        self.own.tidy(verdict.outlook.floor.min(limit).time);
    }

    fn report(&mut self, ending: Option<Ending>, alarm: Alarm) {
        let mut report = Report::default();
        if let Some(ending) = ending {
            if self.plan.options.checkpoints != Checkpoints::Never {
                self.hand_in_snapshot(ending.boundary, ending.time);
            }
            report.share = self.own.finish(ending.time);
        }
        if matches!(alarm, Alarm::Memory(_)) {
            let mut senders = BTreeMap::new();
            self.own.store.iter().for_each(|event| *senders.entry(event.sender).or_default() += 1);
            report.senders = senders.into_iter().collect();
        }
        report.deep =
            self.own.ledger.deep.iter().map(|(&(_, process), &key)| (process, key)).collect();
        report.effort = Effort {
            processes: self.own.processes.len(),
            events: self.own.ledger.events,
            sync_messages: self.post.rounds.ballots_sent,
            rounds: self.rounds,
            ..Effort::default()
        };
        self.rules.account(&mut report.effort);
        self.hand_in(Mail::Report(Box::new(report)));
    }

    fn hand_in_snapshot(&mut self, time: Time, now: Time) {
        let mut part = self.own.snapshot(time, now);
        part.events += self.inherited;
        self.hand_in(Mail::Snapshot(Box::new(part)));
    }

    fn hand_in_records(&mut self) {
        if !self.own.ledger.records.is_empty() {
            let records = std::mem::take(&mut self.own.ledger.records);
            self.hand_in(Mail::Records(records));
        }
    }

    fn hand_in(&mut self, mail: Mail) {
        if self.own.id == FIRST {
            self.open(FIRST, mail)
        } else {
            self.post.rounds.send(FIRST, mail)
        }
    }
}
