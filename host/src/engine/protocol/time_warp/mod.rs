//! Jefferson's Time Warp.
//!
//! **Invariant:** each process's processed events are in timestamp order, and no straggler or
//! anti-message can arrive before the GVT. So events before the GVT are final.
//!
//! Events run as soon as they are there. A straggler makes its process roll back (`rollback`) to a
//! saved state (`state_saving`), and cancels what the undone events sent. Each round gives a new
//! GVT, and fossil collection then commits the events before it and reuses their memory.
//!
//! Where channels have lookahead, each round also gives an LBTS. No mail can touch an event before
//! it, so such an event is *certain*: it runs as under a conservative protocol, with no saved state
//! and no history, once all that ran before it is committed.

mod arrivals;
mod history;
mod optimism;
mod ring;
mod rollback;
mod state_saving;

use arrivals::Arrivals;
use history::{Disposition, History};
use optimism::Optimism;
pub use state_saving::StateSaving;
use state_saving::{SavedState, StateSaver};

use super::{Protocol, Quantum, Readiness};
use crate::engine::EngineStats;
use crate::engine::plan::Plan;
use crate::engine::sync::{Messenger, TimeBounds};
use crate::kernel::queue::Ticket;
use crate::kernel::{
    Cause, Effect, Entry, Event, Partition, Rare, Slot, StopRequest, Timestamp, prefetch,
};
use crate::topology::{PartitionId, Ticks, Time};

/// What Time Warp knows of a process.
#[derive(Default)]
struct Timeline<'g> {
    /// It has run no event later than this.
    latest: Time,
    last: Option<history::ProcessedId>,
    saved_state: SavedState<'g>,
    /// It has failed, so its later events are passed over unless that is undone.
    failed: bool,
}

pub struct TimeWarp<'g> {
    /// By process.
    timelines: Vec<Timeline<'g>>,
    history: History<'g>,
    saver: StateSaver<'g>,
    optimism: Optimism,
    arrivals: Arrivals,
    /// Events of this partition that a rollback has yet to cancel.
    to_cancel: Vec<Slot>,
    gvt: Timestamp,
    /// Events before this are certain. It is `None` if a model may stop the run, since the
    /// lookahead here leaves stops out.
    lbts: Option<Timestamp>,
    limit: Timestamp,
    /// The least committed stop as of the last round.
    stop: Option<StopRequest>,
    totals: EngineStats,
}

impl<'g> TimeWarp<'g> {
    pub fn new(plan: &Plan<'g>, id: PartitionId, saving: StateSaving) -> Self {
        let processes = plan.layout.members(id).len();
        Self {
            timelines: std::iter::repeat_with(Timeline::default).take(processes).collect(),
            history: History::default(),
            saver: StateSaver::new(plan.graph, saving),
            optimism: Optimism::new(plan),
            arrivals: Arrivals::default(),
            to_cancel: Vec::new(),
            gvt: Timestamp::default(),
            lbts: (!plan.graph.configs.iter().any(|it| it.may_stop)).then(Timestamp::default),
            limit: Timestamp::NEVER,
            stop: None,
            totals: EngineStats::default(),
        }
    }

    /// Runs an event, which must be later than all that its process has run.
    #[inline(always)]
    fn speculate(&mut self, own: &mut Partition<'g>, ticket: Ticket) {
        let timeline = &mut self.timelines[ticket.target().index()];
        let (process, event) = (&own.processes[ticket.target().index()], &own.store[ticket.slot()]);
        let runs = !timeline.failed && !own.is_cancelled(ticket);
        let (id, processed) = self.history.open(event.timestamp());
        processed.slot = ticket.slot();
        processed.process = ticket.target();
        processed.serial = process.serial;
        processed.previous = timeline.last.replace(id);
        processed.disposition = Disposition::Skipped;
        timeline.latest = ticket.time;
        let mut bytes = 0;
        if runs {
            if let Some(saved) = self.saver.save(process, &mut timeline.saved_state, processed) {
                processed.disposition = Disposition::Ran;
                own.execute(ticket, own.capture.follows_events(), &mut self.history);
                bytes = saved + own.caller.effects().bytes.len() as u64;
            } else {
                processed.saved = None;
                own.rare(ticket, Rare::Failure(Cause::Uncopied), &mut self.history);
            }
        }
        timeline.failed |= self.history.close(id, bytes);
    }

    /// Runs up to `budget` certain events, and returns their number.
    fn run_certain(&mut self, own: &mut Partition<'g>, bound: Timestamp, budget: usize) -> usize {
        let Some(bound) = self.lbts.map(|lbts| lbts.min(bound)) else { return 0 };
        if own.ledger.is_halted() || own.next_timestamp() >= bound {
            return 0;
        }
        if self.history.live > 0 {
            // A pending event may still undo the processed ones from its timestamp on.
            let next = own.next_timestamp();
            self.collect_fossils(own, next);
            if self.history.live > 0 {
                return 0;
            }
        }
        self.saver.note_unlogged_events();
        own.run(bound, budget)
    }

    /// Commits all processed events before a bound.
    fn collect_fossils(&mut self, own: &mut Partition<'g>, bound: Timestamp) {
        let Self { history, saver, timelines, .. } = self;
        let records = own.ledger.records.len();
        history.commit_before(bound, |processed, disposition, mut effects, upcoming| {
            own.store.prefetch(upcoming);
            let event = &own.store[processed.slot];
            let process = &mut own.processes[processed.process.index()];
            if disposition == Disposition::Ran {
                own.ledger.count(process, event);
                own.ledger.reached = own.ledger.reached.max(processed.timestamp);
                saver.commit(
                    process,
                    &mut timelines[processed.process.index()].saved_state,
                    processed,
                    event,
                );
            } else if event.entry.is_timer() {
                own.uncancel(processed.process, event.serial);
            }
            while let Some(effect) = effects.next() {
                if let Effect::Rare = effect {
                    own.ledger.enter(&own.store[processed.slot], effects.take_rare());
                } else {
                    own.commit(
                        Ticket::new(processed.timestamp.time, processed.slot, processed.process),
                        effect,
                    );
                }
            }
            own.store.remove(processed.slot);
        });
        own.ledger.records[records..].sort_by_key(|record| record.key);
    }
}

impl<'g> Protocol<'g> for TimeWarp<'g> {
    fn receive(&mut self, own: &mut Partition<'g>, events: Vec<Event>) {
        for event in events {
            assert!(event.timestamp() >= self.gvt, "an event came from before the GVT");
            let name = (event.sender, event.serial);
            if event.entry != Entry::RETRACTED {
                self.arrivals.add(name, event.timestamp(), own.accept(event));
                continue;
            }
            // Mail keeps its order, so the event came before its anti-message, and a new event
            // with the same serial comes after.
            let (due, slot) = self.arrivals.take(name).expect("an event for each anti-message");
            // Only a failure can undo the cause of a committed event, and then the run has no result.
            if due > own.ledger.reached {
                self.to_cancel.push(slot);
                self.cancel_events(own);
            }
        }
    }

    fn on_round(&mut self, own: &mut Partition<'g>, bounds: &TimeBounds, limit: Timestamp) {
        if limit < self.limit {
            self.roll_back_all_to(own, limit);
        }
        self.limit = limit;
        self.gvt = bounds.gvt.min(limit);
        // What is undone from the limit on will be sent again, so no LBTS holds beyond that.
        self.lbts = self.lbts.map(|lbts| lbts.max(bounds.lbts).min(limit));
        self.collect_fossils(own, self.gvt);
        self.arrivals.forget_before(self.gvt);
        self.stop = own.ledger.stops.least;
        // Others may have committed what a certain event sent.
        if let Some(blocker) = self.history.blocker()
            && self.lbts <= Some(own.store[blocker.1].timestamp())
        {
            self.roll_back_to_event(own, blocker);
        }
        self.optimism.review(&self.totals);
        self.saver.review(self.optimism.rollback_rate());
    }

    fn advance(
        &mut self,
        own: &mut Partition<'g>,
        messenger: &mut Messenger<'g>,
        quantum: Quantum,
    ) -> (usize, Readiness) {
        let certain = self.run_certain(own, quantum.bound, quantum.budget);
        if certain > 0 {
            messenger.flush(&mut own.outbox);
            return (certain, Readiness::Ready);
        }
        let (bound, budget) = self.optimism.allow(quantum, self.gvt, &self.history);
        let mut ran = 0;
        while ran < budget
            && !own.ledger.is_halted()
            && let Some(ticket) = own.pop_before(bound)
        {
            if let Some([later, ..]) = own.queue.upcoming() {
                prefetch(self.timelines.as_ptr().wrapping_add(later.target().index()));
            }
            if ticket.time <= self.timelines[ticket.target().index()].latest {
                self.handle_straggler(own, ticket);
            }
            self.speculate(own, ticket);
            ran += 1;
        }
        self.optimism.ran(ran, ran < budget && bound < quantum.limit);
        messenger.flush(&mut own.outbox);
        (ran, Readiness::after(ran, budget))
    }

    fn round_length(&self) -> usize {
        self.optimism.round_length()
    }

    fn join(&mut self, bounds: &mut TimeBounds) -> Timestamp {
        // What comes after a stop must stay uncommitted until all partitions know of it.
        if let Some(cause) = self.history.first_stop_before(self.stop) {
            bounds.gvt = bounds.gvt.min(cause.after(Ticks(0)));
        }
        self.gvt
    }

    fn add_stats(&self, stats: &mut EngineStats) {
        stats.rollbacks = self.totals.rollbacks;
        stats.rolled_back_events = self.totals.rolled_back_events;
        stats.anti_messages = self.totals.anti_messages;
    }
}
