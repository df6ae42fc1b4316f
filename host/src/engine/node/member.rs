//! One partition in one phase: it runs events as its protocol allows, and takes part in the rounds.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use super::{HEARTBEAT, Need, StepInput};
use crate::engine::collector::Collector;
use crate::engine::message::{Account, Kind, Mail, Message, Opening, Report};
use crate::engine::plan::{FIRST, Plan};
use crate::engine::protocol::{Protocol, Quantum, Readiness};
use crate::engine::sync::{
    Activity, Alarm, Ending, Meeting, Messenger, Reduction, ReductionShape, RunControl, Status,
};
use crate::engine::throttle::Throttle;
use crate::engine::{EngineStats, Stop, memory};
use crate::kernel::{Event, Export, Partition, Saved};
use crate::topology::{PartitionId, Ticks, Time};

/// The samples that a member keeps, and all together, unless their processes need more.
const SAMPLES: usize = 1 << 18;
const ALL_SAMPLES: usize = 1 << 21;
const SAMPLES_OF_A_PROCESS: usize = 8;
/// The bytes of saved processes that the first partition holds for all members together.
const SAVED_BYTES: usize = 16 << 20;

/// The first partition's, and `None` in the others.
type Collecting<'a, 'p, 'o> = Option<&'a mut Collector<'p, 'o>>;

pub struct Member<'p> {
    pub plan: Arc<Plan<'p>>,
    protocol: Box<dyn Protocol<'p> + 'p>,
    pub own: Partition<'p>,
    pub messenger: Messenger<'p>,
    pub control: RunControl,
    throttle: Throttle,
    /// Events that were committed before this phase; the first partition counts them.
    inherited: u64,
    /// While a checkpoint is saved.
    export: Option<Export>,
    /// The first partition waits for more of it. It may ask before this one knows of the checkpoint.
    owes_saved: bool,
    /// The events run since it last joined a round.
    ran: usize,
    joined_at: Duration,
    rounds: u64,
}

impl<'p> Member<'p> {
    pub fn new(
        plan: Arc<Plan<'p>>,
        opening: &Opening,
        protocol: Box<dyn Protocol<'p> + 'p>,
        shape: ReductionShape,
        own: Partition<'p>,
    ) -> Self {
        let reduction = Reduction::new(own.id, plan.members.clone(), shape);
        Self {
            protocol,
            messenger: Messenger::new(plan.clone(), reduction),
            control: opening.control.clone(),
            throttle: Throttle::new(plan.allowance()),
            inherited: opening.past.filter(|_| own.id == FIRST).map_or(0, |past| past.events),
            export: None,
            owes_saved: false,
            ran: 0,
            joined_at: Duration::ZERO,
            rounds: 0,
            own,
            plan,
        }
    }

    pub fn receive(&mut self, kind: Kind, collector: Collecting<'_, 'p, '_>) {
        match kind {
            Kind::Up(contribution) => self.messenger.reduction.hear_child(contribution),
            Kind::Down(contribution) => self.messenger.reduction.hear_above(contribution),
            Kind::Mail { from, round, mail } => {
                self.messenger.reduction.count_arrival(round);
                self.open(from, mail, collector);
            }
            Kind::SaveMore => self.owes_saved = true,
            Kind::Saved { from, processes } => {
                collector.expect("only the first partition asks").add_saved(from, processes);
            }
            Kind::Begin(_) | Kind::Cargo(_) | Kind::End => unreachable!("the node takes these"),
        }
    }

    fn open(&mut self, from: PartitionId, mail: Mail, collector: Collecting<'_, 'p, '_>) {
        match mail {
            // A failed run reports at once, with events still in flight.
            Mail::Batch { .. } if matches!(self.control.activity, Activity::Reporting(_)) => {}
            Mail::Batch { events, promise } => {
                self.protocol.receive(&mut self.own, events);
                if let Some(promise) = promise {
                    self.protocol.promised(from, promise);
                }
            }
            mail => collector.expect("only the first partition collects").take(from, mail),
        }
    }

    /// The messages for the transport, in order.
    pub fn outgoing(&mut self) -> impl Iterator<Item = (PartitionId, Message)> {
        let (phase, outgoing) = (self.plan.phase, &mut self.messenger.reduction.outgoing);
        outgoing.drain(..).map(move |(to, kind)| (to, Message { phase, kind }))
    }

    pub fn step(&mut self, input: StepInput, mut collector: Collecting<'_, 'p, '_>) -> Need {
        if let Some(global) = self.messenger.reduction.settle() {
            self.on_round(&global, input.now, collector.as_deref_mut());
        }
        let (ran, readiness) = match self.control.activity {
            Activity::Leaving | Activity::Done(_) => return Need::Nothing,
            Activity::Running if input.budget == 0 => (0, Readiness::Early(HEARTBEAT)),
            Activity::Running => self.advance(input),
            Activity::Saving(time, ending) => {
                match self.save(time, ending, collector.as_deref_mut()) {
                    Some(need) => return need,
                    None => (0, Readiness::Blocked),
                }
            }
            _ => (0, Readiness::Blocked),
        };
        self.ran += ran;
        let until_beat = (self.joined_at + HEARTBEAT).saturating_sub(input.now);
        let due = self.ran >= self.protocol.round_length() || until_beat.is_zero();
        if self.messenger.reduction.may_join()
            && (due || readiness == Readiness::Blocked)
            && self.is_prepared(input)
        {
            self.join(input, collector);
        }
        match readiness {
            _ if self.messenger.reduction.is_settled() => Need::Step(ran),
            Readiness::Ready => Need::Step(ran),
            Readiness::Blocked => Need::Wait(HEARTBEAT),
            Readiness::Early(wait) => Need::Wait(wait.min(HEARTBEAT)),
        }
    }

    /// A protocol's bounds are current only after it has had a quantum, and while the transport is
    /// congested it gets none.
    fn is_prepared(&self, input: StepInput) -> bool {
        input.budget > 0 || self.control.activity != Activity::Running
    }

    fn advance(&mut self, input: StepInput) -> (usize, Readiness) {
        let limit = self.control.limit();
        let quantum = Quantum {
            bound: self.throttle.bound().min(limit),
            limit,
            budget: input.budget,
            now: input.now,
        };
        let (ran, readiness) = self.protocol.advance(&mut self.own, &mut self.messenger, quantum);
        if ran > 0 {
            let made =
                (self.own.ledger.events + self.own.outbox.total()) * size_of::<Event>() as u64;
            self.throttle.mark(self.own.ledger.reached, made + self.own.spilled);
        }
        (ran, readiness)
    }

    /// Does its part of a checkpoint. The first partition stays out of the round until it has all
    /// processes, and says what it needs meanwhile.
    fn save(
        &mut self,
        time: Time,
        ending: Option<Ending>,
        collector: Collecting<'_, 'p, '_>,
    ) -> Option<Need> {
        let Some(collector) = collector else {
            if std::mem::take(&mut self.owes_saved) {
                let saved = Kind::Saved { from: self.own.id, processes: self.save_more() };
                self.messenger.reduction.outgoing.push((FIRST, saved));
            }
            return None;
        };
        match collector.pass_on_saved() {
            Ok(Some(FIRST)) => {
                collector.add_saved(FIRST, self.save_more());
                return Some(Need::Step(0));
            }
            Ok(Some(other)) => self.messenger.reduction.outgoing.push((other, Kind::SaveMore)),
            Ok(None) => {}
            Err((process, reason)) => {
                let now = ending.map_or(time, |ending| self.closing_time(ending));
                self.own.fail_to_save(process, reason, now);
            }
        }
        collector.is_saving().then_some(Need::Wait(HEARTBEAT))
    }

    fn save_more(&mut self) -> Vec<Saved> {
        let most = (SAVED_BYTES / self.plan.members.len()).clamp(16 << 10, 1 << 20);
        let export = self.export.get_or_insert_with(|| self.own.export());
        let (mut processes, mut weight) = (Vec::new(), 0);
        while weight < most
            && let Some(saved) = self.own.save_next(export)
        {
            weight += saved.as_ref().map_or(most, |snapshot| snapshot.weight());
            processes.push(saved);
        }
        processes
    }

    fn join(&mut self, input: StepInput, mut collector: Collecting<'_, 'p, '_>) {
        self.messenger.flush(&mut self.own.outbox);
        if !self.own.ledger.records.is_empty() {
            let records = std::mem::take(&mut self.own.ledger.records);
            self.hand_in(Mail::Records(records), collector.as_deref_mut());
        }
        let mut bounds = std::mem::take(&mut self.messenger.sent);
        let id = self.own.id;
        bounds.include(self.own.next_timestamp(), id, self.plan.border(id).lookahead);
        let committed = self.protocol.join(&mut bounds);
        let is_counting = self.control.activity == Activity::Counting;
        let pending = if is_counting { self.own.pending() } else { 0 };
        let ledger = &self.own.ledger;
        let last_event = ledger.reached.time;
        let status = Status {
            bounds,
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
            stop: ledger.stops.least,
            alarm: input.alarm.max(collector.as_deref().map_or(Alarm::None, Collector::alarm)),
            agenda: collector.as_deref().map(Collector::agenda),
        };
        self.messenger.reduction.join(status);
        self.ran = 0;
        self.joined_at = input.now;
    }

    fn on_round(&mut self, global: &Status, now: Duration, mut collector: Collecting<'_, 'p, '_>) {
        let agenda = global.agenda.expect("the first partition is in every round");
        let before = self.control.activity;
        self.control.on_round(global, agenda);
        self.own.ledger.learn_stop(global.stop);
        self.export = None;
        self.rounds += 1;
        if let Some(collector) = &mut collector {
            collector.on_round(global, before, &self.control, now);
        }
        let detail = self.plan.options.capture.detail.as_ref().filter(|_| agenda.detail);
        if detail.is_some() != self.own.capture.detail.is_some() {
            self.own.set_detail(detail.cloned());
        }
        match self.control.activity {
            Activity::Running | Activity::Holding | Activity::Counting => {
                if agenda.samples {
                    let least = SAMPLES_OF_A_PROCESS * self.own.processes.len();
                    let share = SAMPLES.min(ALL_SAMPLES / self.plan.members.len());
                    self.own.ledger.begin_sampling(share.max(least));
                }
                self.apply_bounds(global);
            }
            Activity::Meeting(meeting) => {
                self.apply_bounds(global);
                self.meet(meeting, collector);
            }
            Activity::Reporting(ending) => self.report(ending, global.alarm, collector),
            _ => {}
        }
    }

    fn apply_bounds(&mut self, global: &Status) {
        let limit = self.control.limit();
        self.protocol.on_round(&mut self.own, &global.bounds, limit);
        self.throttle.on_round(global);
        if global.failure.is_none() {
            self.own.ledger.deep.retain(|&(time, _), _| time >= global.committed.time);
        }
        self.own.purge_if_due(global.bounds.gvt.min(limit).time);
    }

    fn meet(&mut self, meeting: Meeting, mut collector: Collecting<'_, 'p, '_>) {
        if meeting.is_for_view {
            let mut view = self.own.view(meeting.time);
            view.events += self.inherited;
            self.hand_in(Mail::View(Box::new(view)), collector.as_deref_mut());
        }
        if meeting.is_for_review {
            let resident = self.plan.leads_its_worker(self.own.id).then(memory::resident);
            let account = Account {
                engine_stats: self.engine_stats(),
                resident: resident.flatten().unwrap_or(0),
                samples: self.own.ledger.take_samples(),
            };
            self.hand_in(Mail::Account(Box::new(account)), collector);
        }
    }

    fn closing_time(&self, ending: Ending) -> Time {
        ending.stop.closing_time(ending.time, &self.plan.graph.settings)
    }

    fn report(&mut self, ending: Option<Ending>, alarm: Alarm, collector: Collecting<'_, 'p, '_>) {
        let mut report = Report::default();
        if let Some(ending) = ending {
            if ending.stop == Stop::NoEvents {
                self.own.announce_no_events();
            }
            report.partial = self.own.finish(self.closing_time(ending));
        }
        if matches!(alarm, Alarm::Memory(_)) {
            let mut senders = BTreeMap::new();
            self.own.store.iter().for_each(|event| *senders.entry(event.sender).or_default() += 1);
            report.senders = senders.into_iter().collect();
        }
        report.deep =
            self.own.ledger.deep.iter().map(|(&(_, process), &key)| (process, key)).collect();
        report.engine_stats = self.engine_stats();
        self.hand_in(Mail::Report(Box::new(report)), collector);
    }

    fn engine_stats(&self) -> EngineStats {
        let mut stats = EngineStats {
            processes: self.own.processes.len(),
            events: self.own.ledger.events,
            sync_messages: self.messenger.reduction.messages_sent,
            rounds: self.rounds,
            ..EngineStats::default()
        };
        self.protocol.add_stats(&mut stats);
        stats
    }

    fn hand_in(&mut self, mail: Mail, collector: Collecting<'_, 'p, '_>) {
        match collector {
            Some(collector) => collector.take(FIRST, mail),
            None => self.messenger.reduction.send(FIRST, mail),
        }
    }
}
