//! The processes of one thread, with their pending events.

use std::sync::Arc;

use parsimony_abi::call::{WANTS_RECORDS, WANTS_SHOW, WANTS_TRACE};
use parsimony_abi::manifest::StatInfo;

use super::cancelled::Cancelled;
use super::effect::AtOnce;
use super::queue::{Queue, Ticket};
use super::stats::Analysis;
use super::{
    Capture, Entry, Event, Layout, Ledger, Local, Outbox, ProcessDigest, Slot, Store, Timestamp,
    prefetch,
};
use crate::plugin::{Caller, Instance};
use crate::topology::{Graph, Outlets, PartitionId, ProcessId, Ticks, Time};

/// The queue is purged of void events only once it holds so many, and they are half of it.
const LEAST_PURGED: usize = 1024;

/// All that an event needs of its process, in one cache line.
#[repr(align(64))]
pub struct Process<'g> {
    pub instance: Instance<'g>,
    /// The serial of its next event.
    pub serial: u64,
    pub id: ProcessId,
    /// An index into [`Graph::configs`].
    pub config: u32,
    pub(super) digest: ProcessDigest,
    pub(super) outlets: Outlets,
    pub(super) first_stat: u32,
    /// The bits of the ABI's `wants` for those of its statistics that are not gathered.
    pub(super) ignored: u32,
    pub(super) stat_count: u16,
    /// Its statistics have restarted at the warm-up time.
    pub(super) warm: bool,
}

const _: () = assert!(size_of::<Process<'_>>() == 64);

impl<'g> Process<'g> {
    /// Where the ledger keeps one of its statistics.
    #[inline(always)]
    pub(super) fn place_of(&self, stat: u16) -> usize {
        self.first_stat as usize + usize::from(stat)
    }

    pub(super) fn declared(&self) -> &'g [StatInfo] {
        &self.instance.config().model.info.stats
    }
}

pub struct Partition<'g> {
    pub id: PartitionId,
    pub graph: &'g Graph,
    pub layout: Arc<Layout>,
    /// The time at which it took up its processes.
    pub start: Time,
    /// By [`Local`].
    pub processes: Vec<Process<'g>>,
    pub store: Store,
    pub queue: Queue,
    pub outbox: Outbox,
    pub ledger: Ledger,
    pub capture: Capture,
    pub(super) analysis: &'g Analysis,
    pub caller: Caller<'g>,
    /// The bytes of all long payloads and texts so far, for weighing what the partition holds.
    pub spilled: u64,
    /// Gives the memory limit if the worker is over it.
    pub(super) passed_limit: &'g dyn Fn() -> Option<u64>,
    pub(super) cancelled: Cancelled,
    /// Events in the queue that were retracted.
    retracted: usize,
    /// Cancellations that the last purge had to leave.
    unpurged: usize,
}

impl<'g> Partition<'g> {
    /// A partition that has no processes until it is started or resumed.
    pub fn new(
        id: PartitionId,
        graph: &'g Graph,
        layout: Arc<Layout>,
        queue: Queue,
        capture: Capture,
        analysis: &'g Analysis,
        passed_limit: &'g dyn Fn() -> Option<u64>,
    ) -> Self {
        let detail = if capture.detail.is_some() { WANTS_TRACE | WANTS_SHOW } else { 0 };
        let wants = detail | if analysis.rows { WANTS_RECORDS } else { 0 };
        Self {
            id,
            graph,
            start: Time::ZERO,
            processes: Vec::with_capacity(layout.members(id).len()),
            store: Store::default(),
            queue,
            outbox: Outbox::new(layout.partitions()),
            ledger: Ledger::new(&graph.settings),
            capture,
            analysis,
            caller: Caller::new(graph, wants),
            spilled: 0,
            passed_limit,
            cancelled: Cancelled::default(),
            retracted: 0,
            unpurged: 0,
            layout,
        }
    }

    /// Takes an event for one of its processes.
    #[inline]
    pub fn accept(&mut self, event: Event) -> Slot {
        let (time, target) = (event.time, self.layout.address(event.target).local);
        let slot = self.store.insert(event);
        self.queue.push(Ticket::new(time, slot, target), &self.store);
        slot
    }

    /// The next event. It may be a timer whose cancellation can still be undone.
    #[inline]
    pub fn peek(&mut self) -> Option<Ticket> {
        loop {
            let ticket = self.queue.peek(&self.store)?;
            if !self.may_be_void(ticket) || !self.discard_if_void(ticket) {
                return Some(ticket);
            }
            self.queue.pop();
        }
    }

    #[inline(always)]
    fn may_be_void(&self, ticket: Ticket) -> bool {
        (self.retracted > 0 && self.store[ticket.slot()].entry == Entry::RETRACTED)
            || self.cancelled.has_any(ticket.target())
    }

    /// Takes the next event out of the queue, though not the store, if it is before a bound.
    #[inline(always)]
    pub fn pop_before(&mut self, bound: Timestamp) -> Option<Ticket> {
        let ticket = match self.queue.ready() {
            Some(ticket) if ticket.time < bound.time && !self.may_be_void(ticket) => {
                self.queue.pop();
                ticket
            }
            _ => self.search_before(bound)?,
        };
        // Two stages, since the process says where its state and its statistics are.
        if let Some([later, .., soon, _, _, _]) = self.queue.upcoming() {
            self.store.prefetch(later.slot());
            prefetch(self.processes.as_ptr().wrapping_add(later.target().index()));
            let process = &self.processes[soon.target().index()];
            prefetch(process.instance.address());
            prefetch(process.instance.address().wrapping_add(48));
            prefetch(self.graph.wiring.address(process.outlets));
            self.ledger.prefetch(process);
        }
        Some(ticket)
    }

    #[cold]
    #[inline(never)]
    fn search_before(&mut self, bound: Timestamp) -> Option<Ticket> {
        let ticket = self.peek().filter(|next| self.store[next.slot()].timestamp() < bound)?;
        self.queue.pop();
        Some(ticket)
    }

    /// No event that the partition has yet to run is before this. While it is halted it runs none,
    /// and lets the others come up to it.
    pub fn next_timestamp(&mut self) -> Timestamp {
        if let Some(failure) = &self.ledger.failure {
            return failure.key.timestamp().after(Ticks(0));
        }
        let next = self.peek().map_or(Timestamp::NEVER, |next| self.store[next.slot()].timestamp());
        self.ledger.stops.halted_at.map_or(next, |halted_at| halted_at.min(next))
    }

    /// Runs and commits up to `budget` events before a bound, and returns their number.
    #[inline(never)]
    pub fn run(&mut self, bound: Timestamp, budget: usize) -> usize {
        let (mut left, is_followed) = (budget, self.capture.follows_events());
        while left > 0
            && !self.ledger.is_halted()
            && let Some(ticket) = self.pop_before(bound)
        {
            self.execute(ticket, is_followed, &mut AtOnce);
            self.store.remove(ticket.slot());
            left -= 1;
        }
        budget - left
    }

    /// Commits an event with the effects of the last call.
    pub fn commit_invoked(&mut self, ticket: Ticket) {
        let event = &self.store[ticket.slot()];
        self.ledger.count(&mut self.processes[ticket.target().index()], event);
        self.ledger.reached = event.timestamp();
        self.record_event(ticket, &mut AtOnce);
        self.dispatch(ticket, &mut AtOnce);
        self.store.remove(ticket.slot());
    }

    #[inline(always)]
    pub fn is_cancelled(&self, ticket: Ticket) -> bool {
        let event = &self.store[ticket.slot()];
        self.cancelled.has_any(ticket.target())
            && event.entry.is_timer()
            && self.cancelled.get(ticket.target(), event.serial).is_some()
    }

    /// Takes back a cancellation, or forgets one whose timer is gone.
    pub fn uncancel(&mut self, owner: Local, serial: u64) {
        self.cancelled.remove(owner, serial);
    }

    /// Voids an event that is in the queue.
    pub fn retract(&mut self, slot: Slot) {
        self.store[slot].entry = Entry::RETRACTED;
        self.retracted += 1;
    }

    /// Removes an event from the store if it can never run.
    #[inline(always)]
    fn discard_if_void(&mut self, ticket: Ticket) -> bool {
        let Event { entry, serial, .. } = self.store[ticket.slot()];
        if entry == Entry::RETRACTED {
            self.retracted -= 1;
        } else if entry.is_timer()
            && self.cancelled.get(ticket.target(), serial).is_some_and(|it| it.committed)
        {
            self.cancelled.remove(ticket.target(), serial);
        } else {
            return false;
        }
        self.store.remove(ticket.slot());
        true
    }

    /// Keeps void events in the far future from piling up. All before `committed` is committed.
    pub fn purge_if_due(&mut self, committed: Time) {
        let void = (self.retracted + self.cancelled.len()).saturating_sub(self.unpurged);
        if void > LEAST_PURGED.max(self.store.len() / 2).max(self.unpurged) {
            self.purge();
            self.cancelled.forget_before(committed);
            self.unpurged = self.cancelled.len();
        }
    }

    /// Removes all void events.
    pub(super) fn purge(&mut self) {
        if self.retracted + self.cancelled.len() > 0 {
            for ticket in self.queue.drain() {
                if !self.discard_if_void(ticket) {
                    self.queue.push(ticket, &self.store);
                }
            }
        }
    }
}
