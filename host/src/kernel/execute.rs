//! Running one event: the call into the model, and the events that it sends.
//!
//! [`Partition::execute`] does what nearly every event needs, in one stretch of code. At the first
//! note or message that needs more, it hands the rest over to [`Partition::dispatch`].

mod convert;

use parsimony_abi::call::{Emit, FIRST_TIMER, SPILLED};

use self::convert::convert;
use super::layout::Place;
use super::queue::{Queue, Ticket};
use super::{
    Cause, Effect, Entry, Event, Journal, Outbox, Partition, Payload, Process, Rare, RecordKind,
    Store, Timestamp,
};
use crate::plugin::Invocation;
use crate::topology::{Endpoint, Graph, Route, Ticks, Time};

/// The most bytes in one message or timer.
const LONGEST_PAYLOAD: u32 = 64 << 20;

impl Event {
    /// The call that handles this event, for a process whose next serial is `serial`.
    #[inline(always)]
    pub fn invocation(&self, serial: u64) -> Invocation<'_> {
        Invocation {
            process: self.target.0,
            now: self.time.0,
            serial,
            entry: self.entry.0,
            channel: self.channel,
            payload: self.payload.bytes(),
        }
    }
}

impl Partition<'_> {
    /// Calls the handler of an event in the store, and carries out what it asks for. The event
    /// stays in the store. `is_followed` is what [`Capture::follows_events`] says.
    ///
    /// [`Capture::follows_events`]: super::Capture::follows_events
    #[inline(always)]
    pub fn execute<J: Journal>(&mut self, ticket: Ticket, is_followed: bool, journal: &mut J) {
        let process = &mut self.processes[ticket.target().index()];
        let event = &self.store[ticket.slot()];
        let now = event.timestamp();
        if J::COMMITS_AT_ONCE {
            self.ledger.reached = now;
            self.ledger.count(process, event);
        }
        let invocation = event.invocation(process.serial);
        self.caller.call_ignoring(&mut process.instance, invocation, process.ignored);
        if is_followed {
            self.record_event(ticket, journal);
            return self.dispatch(ticket, journal);
        }
        let other_notes = self.ledger.take_stats(process, now.time, &self.caller, journal);
        if other_notes > 0 {
            return self.dispatch_last(ticket, other_notes, journal);
        }
        let (store, queue, outbox) = (&mut self.store, &mut self.queue, &mut self.outbox);
        let mut post = Post { store, queue, outbox };
        let mut emits = self.caller.effects().emits.iter();
        while let Some(emit) = emits.next() {
            let is_inline = emit.len != SPILLED;
            if is_inline && emit.port >= FIRST_TIMER {
                if let Some(due) = due(now, emit.delay, self.graph) {
                    let way = (timer_route(process, emit), Place::Here(ticket.target()));
                    post.send(process, due, emit, way, |it| it.set_inline(emit), journal);
                    continue;
                }
            } else if is_inline
                && let Some(route) =
                    self.graph.wiring.usual_route(process.outlets, emit.port, emit.channel)
                && let Some(delay) = route.delay.0.checked_add(emit.delay)
                && let Some(due) = due(now, delay, self.graph)
            {
                let way = (route, self.layout.place(route.to.process, self.id));
                post.send(process, due, emit, way, |it| it.set_inline(emit), journal);
                continue;
            }
            let count = emits.len() + 1;
            return self.send_last(ticket, count, journal);
        }
    }

    /// Records the event itself, if that is asked for.
    #[inline(never)]
    pub(super) fn record_event(&mut self, ticket: Ticket, journal: &mut impl Journal) {
        if self.capture.detail.is_some() {
            let event = &self.store[ticket.slot()];
            let Event { entry, channel, .. } = *event;
            let kind = RecordKind::Event { entry, channel, payload: event.payload.clone() };
            self.detail(ticket, kind, journal);
        }
    }

    /// Carries out what the last call asked for. Its event or hook is still in the store.
    #[inline(always)]
    pub(super) fn dispatch(&mut self, ticket: Ticket, journal: &mut impl Journal) {
        self.dispatch_last(ticket, self.caller.effects().notes.len(), journal);
    }

    /// The same, if only so many of its last notes are left.
    #[cold]
    #[inline(never)]
    fn dispatch_last(&mut self, ticket: Ticket, notes: usize, journal: &mut impl Journal) {
        if self.take_last_notes(ticket, notes, journal).is_continue() {
            self.send_last(ticket, self.caller.effects().emits.len(), journal);
        }
    }

    /// Sends the last call's last `count` messages and timers.
    #[cold]
    #[inline(never)]
    fn send_last(&mut self, ticket: Ticket, count: usize, journal: &mut impl Journal) {
        if let Err(cause) = self.try_send_last(ticket, count, journal) {
            self.rare(ticket, Rare::Failure(cause), journal);
        }
    }

    #[inline(always)]
    fn try_send_last(
        &mut self,
        ticket: Ticket,
        count: usize,
        journal: &mut impl Journal,
    ) -> Result<(), Cause> {
        let (graph, effects) = (self.graph, self.caller.effects());
        let process = &mut self.processes[ticket.target().index()];
        let now = self.store[ticket.slot()].timestamp();
        for emit in &effects.emits[effects.emits.len() - count..] {
            let from = Endpoint { process: process.id, port: emit.port };
            let route = match emit.port {
                FIRST_TIMER.. => timer_route(process, emit),
                port => (graph.wiring.route(process.outlets, port, emit.channel))
                    .ok_or_else(|| no_channel(emit))?,
            };
            let delay = route.delay.0.saturating_add(emit.delay);
            let due = match due(now, delay, graph) {
                Some(due) => due,
                None if delay == 0 => return Err(Cause::ZeroDelayLoop),
                None => past_the_clock(graph)?,
            };
            let sent = match emit.len {
                SPILLED if emit.spill.len > LONGEST_PAYLOAD => return Err(too_long(emit)),
                SPILLED => &effects.bytes[emit.spill.range()],
                len => &emit.inline[..len.into()],
            };
            let converted = convert(graph, (from, route.to), sent)?;
            let payload = Payload::new(converted.as_deref().unwrap_or(sent));
            if let Payload::Long(bytes) = &payload {
                self.spilled += bytes.len() as u64;
            }
            let serial = process.serial;
            let way = (route, self.layout.place(route.to.process, self.id));
            let (store, queue, outbox) = (&mut self.store, &mut self.queue, &mut self.outbox);
            Post { store, queue, outbox }.send(
                process,
                due,
                emit,
                way,
                |it| *it = payload,
                journal,
            );
            if self.capture.covers(from.process, now.time) && from.port < FIRST_TIMER {
                let (to, port) = (route.to.process, from.port);
                let sent = Rare::Record(RecordKind::Sent { to, port, arrival: due.time, serial });
                if let Some(sent) = journal.keep_rare(sent) {
                    self.ledger.enter(&self.store[ticket.slot()], sent);
                }
            }
        }
        Ok(())
    }
}

/// Where a partition puts new events.
struct Post<'a> {
    store: &'a mut Store,
    queue: &'a mut Queue,
    outbox: &'a mut Outbox,
}

impl Post<'_> {
    /// The event is sent at once in any case. The journal notes it only in order to undo it.
    ///
    /// It is written where it will lie, and `load` fills in its payload there. Copying it from the
    /// stack, right after its fields were written there, would stall the processor.
    #[inline(always)]
    fn send(
        &mut self,
        sender: &mut Process<'_>,
        due: Timestamp,
        emit: &Emit,
        (route, place): (Route, Place),
        load: impl FnOnce(&mut Payload),
        journal: &mut impl Journal,
    ) {
        let fill = |event: &mut Event| {
            event.time = due.time;
            event.depth = due.depth;
            event.target = route.to.process;
            event.entry = Entry(route.to.port);
            event.channel = route.channel;
            event.priority = emit.priority;
            event.sender = sender.id;
            event.serial = sender.serial;
            sender.serial = event.serial + 1;
            load(&mut event.payload);
        };
        match place {
            Place::Here(local) => {
                let (slot, event) = self.store.occupy();
                fill(event);
                self.queue.push(Ticket::new(due.time, slot, local), self.store);
                journal.keep(Effect::Local(slot));
            }
            Place::In(to) => {
                let event = self.outbox.push(to, due, || Event::BLANK);
                fill(event);
                journal.keep(Effect::Remote { to, serial: event.serial });
            }
        }
    }
}

#[inline(always)]
fn timer_route(owner: &Process<'_>, emit: &Emit) -> Route {
    let to = Endpoint { process: owner.id, port: emit.port };
    Route { to, channel: 0, delay: Ticks(0) }
}

/// When an event is due; `None` if that is past the end of the clock, or too deep.
#[inline(always)]
fn due(now: Timestamp, delay: u64, graph: &Graph) -> Option<Timestamp> {
    let time = Time(now.time.0.wrapping_add(delay));
    if time > now.time {
        (time < Time::OUT_OF_REACH).then_some(Timestamp::at(time))
    } else if delay == 0 && now.depth < graph.settings.max_depth {
        Some(Timestamp { time, depth: now.depth + 1 })
    } else {
        None
    }
}

#[cold]
fn no_channel(emit: &Emit) -> Cause {
    Cause::Model(format!("output {} has no channel {}", emit.port, emit.channel))
}

#[cold]
fn past_the_clock(graph: &Graph) -> Result<Timestamp, Cause> {
    if graph.settings.ends_within_clock() {
        return Ok(Timestamp::at(Time::OUT_OF_REACH));
    }
    Err(Cause::Model(format!(
        "a delay leads past the end of the clock, at {}; choose a coarser `simulation.resolution`, \
         or give the run an end time",
        graph.settings.clock.display(u64::MAX)
    )))
}

#[cold]
fn too_long(emit: &Emit) -> Cause {
    let (length, limit) = (emit.spill.len, LONGEST_PAYLOAD >> 20);
    Cause::Model(format!("a payload of {length} bytes is over the limit of {limit} MiB"))
}
