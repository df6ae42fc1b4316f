//! Time Warp: run events at once, and undo those that a straggler shows to be premature.
//!
//! The floor of each round is the GVT. Nothing can arrive before it, so all earlier events are
//! committed and their memory is reused.

mod arrivals;
mod history;
mod optimism;
mod ring;
mod rollback;
mod states;

use arrivals::Arrivals;
use history::{Fate, History};
use optimism::Optimism;
pub use states::Saving;
use states::{Keeper, States};

use super::{Rules, Stride, Turn};
use crate::engine::Effort;
use crate::engine::plan::Plan;
use crate::engine::sync::{Outlook, Post};
use crate::kernel::queue::Ticket;
use crate::kernel::{Cause, Effect, Entry, Event, Instant, Partition, Rare, Slot, prefetch};
use crate::topology::{PartitionId, Time};

/// What Time Warp knows of a process.
#[derive(Default)]
struct Track<'g> {
    /// No step of it is later than this.
    latest: Time,
    last: Option<history::StepId>,
    keeper: Keeper<'g>,
    /// It has failed, so its later events are passed over unless that is undone.
    failed: bool,
}

pub struct TimeWarp<'g> {
    /// By process.
    tracks: Vec<Track<'g>>,
    history: History<'g>,
    states: States<'g>,
    optimism: Optimism,
    arrivals: Arrivals,
    /// Events of this partition that a rollback has yet to take back.
    doomed: Vec<Slot>,
    gvt: Instant,
    limit: Instant,
    effort: Effort,
}

impl<'g> TimeWarp<'g> {
    pub fn new(plan: &'g Plan<'g>, id: PartitionId, saving: Saving) -> Self {
        let processes = plan.layout.members(id).len();
        Self {
            tracks: std::iter::repeat_with(Track::default).take(processes).collect(),
            history: History::default(),
            states: States::new(plan.graph, saving),
            optimism: Optimism::new(plan),
            arrivals: Arrivals::default(),
            doomed: Vec::new(),
            gvt: Instant::default(),
            limit: Instant::NEVER,
            effort: Effort::default(),
        }
    }

    /// Runs an event that no step of its process is after.
    #[inline(always)]
    fn speculate(&mut self, own: &mut Partition<'g>, ticket: Ticket) {
        let track = &mut self.tracks[ticket.target().index()];
        let (process, event) = (&own.processes[ticket.target().index()], &own.store[ticket.slot()]);
        let runs = !track.failed && !own.is_cancelled(ticket);
        let (id, step) = self.history.open(event.instant());
        (step.slot, step.process, step.serial) = (ticket.slot(), ticket.target(), process.serial);
        (step.previous, step.fate) = (track.last.replace(id), Fate::Skipped);
        track.latest = ticket.time;
        let mut bytes = 0;
        if runs {
            if let Some(saved) = self.states.save(process, &mut track.keeper, step) {
                step.fate = Fate::Ran;
                own.invoke(ticket);
                bytes = saved + own.caller.effects().bytes.len() as u64;
                own.witness(ticket, &mut self.history);
                own.dispatch(ticket, &mut self.history);
            } else {
                step.saved = None;
                own.rare(ticket, Rare::Failure(Cause::Uncopied), &mut self.history);
            }
        }
        track.failed |= self.history.close(id, bytes);
    }

    /// Commits all steps before the GVT.
    fn collect_fossils(&mut self, own: &mut Partition<'g>) {
        let Self { history, states, tracks, .. } = self;
        let records = own.ledger.records.len();
        history.commit_before(self.gvt, |step, fate, mut effects, upcoming| {
            own.store.prefetch(upcoming);
            let event = &own.store[step.slot];
            let process = &mut own.processes[step.process.index()];
            if fate == Fate::Ran {
                own.ledger.count(process, event);
                own.ledger.reached = own.ledger.reached.max(step.instant);
                states.commit(process, &mut tracks[step.process.index()].keeper, step, event);
            } else if event.entry.is_timer() {
                own.uncancel(step.process, event.serial);
            }
            while let Some(effect) = effects.next() {
                if let Effect::Rare = effect {
                    own.ledger.enter(&own.store[step.slot], effects.take_rare());
                } else {
                    own.commit(Ticket::new(step.instant.time, step.slot, step.process), effect);
                }
            }
            own.store.remove(step.slot);
        });
        own.ledger.records[records..].sort_by_key(|record| record.key);
        self.arrivals.forget_before(self.gvt);
    }
}

impl<'g> Rules<'g> for TimeWarp<'g> {
    fn receive(&mut self, own: &mut Partition<'g>, events: Vec<Event>) {
        for event in events {
            assert!(event.instant() >= self.gvt, "an event came from before the GVT");
            let name = (event.sender, event.serial);
            if event.entry != Entry::RETRACTED {
                self.arrivals.add(name, event.instant(), own.accept(event));
                continue;
            }
            // Mail keeps its order, so the event came before its anti-message, and a new event
            // with the same serial comes after.
            self.doomed.push(self.arrivals.take(name).expect("an event for each anti-message"));
            self.retract_doomed(own);
        }
    }

    fn learn(&mut self, own: &mut Partition<'g>, outlook: &Outlook, limit: Instant) {
        if limit < std::mem::replace(&mut self.limit, limit) {
            self.undo_from(own, limit);
        }
        self.gvt = outlook.floor.min(limit);
        self.collect_fossils(own);
        if let Some(blocker) = self.history.blocker() {
            self.undo_step(own, blocker);
        }
        self.optimism.review(&self.effort);
        self.states.review(self.optimism.rollback_rate());
    }

    fn advance(
        &mut self,
        own: &mut Partition<'g>,
        post: &mut Post<'g>,
        turn: Turn,
    ) -> (usize, Stride) {
        let (bound, budget) = self.optimism.allow(turn, self.gvt, &self.history);
        let mut ran = 0;
        while ran < budget
            && own.ledger.failure.is_none()
            && let Some(ticket) = own.pop_before(bound)
        {
            if let Some(later) = own.queue.upcoming(7) {
                prefetch(self.tracks.as_ptr().wrapping_add(later.target().index()));
            }
            if ticket.time <= self.tracks[ticket.target().index()].latest {
                self.make_way(own, ticket);
            }
            self.speculate(own, ticket);
            ran += 1;
        }
        self.optimism.ran(ran, ran < budget && bound < turn.limit);
        post.flush(&mut own.outbox);
        (ran, Stride::after(ran, budget))
    }

    fn round_length(&self) -> usize {
        self.optimism.round_length()
    }

    fn join(&mut self, _: &mut Outlook) -> Instant {
        self.gvt
    }

    fn account(&self, effort: &mut Effort) {
        effort.rollbacks = self.effort.rollbacks;
        effort.rolled_back_events = self.effort.rolled_back_events;
        effort.anti_messages = self.effort.anti_messages;
    }
}
