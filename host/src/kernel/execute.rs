//! Running one event: the call into the model, and turning what it asked for into effects.

use parsimony_abi::call::{Emit, FIRST_TIMER, Note, SPILLED};

use super::queue::Ticket;
use super::{
    Address, Cause, Effect, Entry, Event, Journal, Key, Local, Partition, Payload, Rare, What,
};
use crate::plugin::Invocation;
use crate::topology::{Endpoint, Route, Ticks, Time};

/// The most bytes in one message or timer.
const LONGEST_PAYLOAD: u32 = 64 << 20;

/// An event or a hook, as its effects know it.
#[derive(Clone, Copy)]
pub struct Occasion {
    pub process: Local,
    pub key: Key,
    pub entry: Entry,
}

impl Occasion {
    #[inline(always)]
    pub fn of(process: Local, event: &Event) -> Self {
        Self { process, key: event.key(), entry: event.entry }
    }
}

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
    /// Calls the handler of an event in the store. Nothing but the model's state changes.
    #[inline(always)]
    pub fn invoke(&mut self, ticket: Ticket) {
        let process = &mut self.processes[ticket.target().index()];
        self.caller
            .call(&mut process.instance, self.store[ticket.slot()].invocation(process.serial));
    }

    /// Records the event itself, if that is asked for.
    #[inline(always)]
    pub fn witness(&mut self, ticket: Ticket, journal: &mut impl Journal) {
        if self.capture.detail.is_some() {
            let event = &self.store[ticket.slot()];
            let Event { entry, channel, .. } = *event;
            let what = What::Event { entry, channel, payload: event.payload.clone() };
            self.detail(Occasion::of(ticket.target(), event), what, journal);
        }
    }

    /// Carries out what the last call asked for.
    #[inline(always)]
    pub fn dispatch(&mut self, occasion: Occasion, journal: &mut impl Journal) {
        let effects = self.caller.effects();
        let (emits, notes) = (effects.emits.len(), effects.notes.len());
        self.spilled += effects.bytes.len() as u64;
        if effects.notes.last().is_some_and(|note| note.kind == Note::FAIL) {
            return self.dispatch_failure(occasion, journal);
        }
        for index in 0..notes {
            let Note { kind, stat, value, text, .. } = self.caller.effects().notes[index];
            let declared = stat < self.processes[occasion.process.index()].stat_count;
            if kind <= Note::SET && text.len == 0 && declared && !self.capture.levels {
                self.enter(occasion, Effect::Stat { stat, value }, journal);
            } else {
                self.unusual_note(occasion, index, journal);
            }
        }
        if occasion.entry == Entry::END {
            return;
        }
        for index in 0..emits {
            if let Err(cause) = self.emit(occasion, index, journal) {
                return self.rare(occasion, Rare::Failure(cause), journal);
            }
        }
    }

    #[cold]
    fn dispatch_failure(&mut self, occasion: Occasion, journal: &mut impl Journal) {
        for index in 0..self.caller.effects().notes.len() {
            if matches!(self.caller.effects().notes[index].kind, Note::LOG | Note::FAIL) {
                self.unusual_note(occasion, index, journal);
            }
        }
    }

    #[inline(always)]
    fn emit(
        &mut self,
        occasion: Occasion,
        index: usize,
        journal: &mut impl Journal,
    ) -> Result<(), Cause> {
        let effects = self.caller.effects();
        let emit = &effects.emits[index];
        let process = &mut self.processes[occasion.process.index()];
        let from = Endpoint { process: process.id, port: emit.port };
        let (route, address) = if emit.port >= FIRST_TIMER {
            let own = Address { partition: self.id, local: occasion.process };
            (Route { to: from, channel: 0, delay: Ticks(0) }, own)
        } else {
            let route = self.graph.wiring.route(process.outlets, emit.port, emit.channel);
            let route = route.ok_or_else(|| no_channel(emit))?;
            (route, self.layout.address(route.to.process))
        };
        let due = occasion.key.instant().after(Ticks(route.delay.0.saturating_add(emit.delay)));
        if due.time == Time::NEVER
            || due.depth > self.graph.settings.max_depth
            || emit.spill.len > LONGEST_PAYLOAD
        {
            return Err(self.impossible(emit, due.time));
        }
        let serial = process.serial;
        process.serial += 1;
        let event = || Event {
            time: due.time,
            depth: due.depth,
            priority: emit.priority,
            sender: from.process,
            serial,
            target: route.to.process,
            entry: Entry(route.to.port),
            channel: route.channel,
            payload: Payload::EMPTY,
        };
        let (placed, effect) = if address.partition == self.id {
            let slot = self.store.insert(event);
            self.queue.push(Ticket::new(due.time, slot, address.local), &self.store);
            (&mut self.store[slot], Effect::Local(slot))
        } else {
            let to = address.partition;
            (self.outbox.push(to, due, event), Effect::Remote { to, serial })
        };
        match (emit.len, &mut placed.payload) {
            (0, _) => {}
            (SPILLED, payload) => *payload = Payload::new(&effects.bytes[emit.spill.range()]),
            (_, Payload::Inline { len, bytes }) => {
                *len = emit.len;
                bytes.copy_from_slice(&emit.inline);
            }
            (_, Payload::Shared(_)) => unreachable!("it was made empty"),
        }
        self.enter(occasion, effect, journal);
        if self.capture.detail.is_some() && from.port < FIRST_TIMER {
            let (to, port) = (route.to.process, from.port);
            self.detail(occasion, What::Sent { to, port, arrival: due.time, serial }, journal);
        }
        Ok(())
    }

    #[cold]
    fn impossible(&self, emit: &Emit, due: Time) -> Cause {
        let clock = self.graph.settings.clock;
        if due == Time::NEVER {
            Cause::Model(format!(
                "a delay of {} leads past the end of the clock, at {}; choose a coarser \
                 `simulation.resolution`",
                clock.display(emit.delay),
                clock.display(u64::MAX)
            ))
        } else if emit.spill.len > LONGEST_PAYLOAD {
            Cause::Model(format!(
                "a payload of {} bytes is over the limit of {} MiB",
                emit.spill.len,
                LONGEST_PAYLOAD >> 20
            ))
        } else {
            Cause::ZeroDelayLoop
        }
    }

    #[inline(never)]
    fn unusual_note(&mut self, occasion: Occasion, index: usize, journal: &mut impl Journal) {
        let effects = self.caller.effects();
        let Note { kind, stat, value, due, text } = effects.notes[index];
        let bytes = effects.bytes.get(text.range()).unwrap_or_default();
        let text = || String::from_utf8_lossy(bytes).into_owned();
        let process = &self.processes[occasion.process.index()];
        match kind {
            Note::COUNT | Note::RECORD | Note::SET if stat < process.stat_count => {
                let effect = match bytes {
                    [] => Effect::Stat { stat, value },
                    label => Effect::Labelled {
                        label: self.ledger.labels.find(process.id, stat, label),
                        value,
                    },
                };
                if kind == Note::SET && self.capture.levels {
                    let label = (!bytes.is_empty()).then(|| text().into());
                    let what = What::Level { stat, label, value: f64::from_bits(value) };
                    self.rare(occasion, Rare::Record(what), journal);
                }
                self.enter(occasion, effect, journal);
            }
            Note::CANCEL => {
                let may_be_pending =
                    Time(due) >= occasion.key.time && value < self.serial_after(occasion);
                if may_be_pending && self.cancelled.insert(occasion.process, value, Time(due)) {
                    self.enter(occasion, Effect::Cancel { serial: value }, journal);
                }
            }
            Note::LOG => self.rare(occasion, Rare::Record(What::Log(text())), journal),
            Note::TRACE => self.detail(occasion, What::Trace(text()), journal),
            Note::SHOW => self.detail(occasion, What::State(text()), journal),
            Note::FAIL => self.rare(occasion, Rare::Failure(Cause::Model(text())), journal),
            _ => {}
        }
    }

    /// A process's next serial once the last call's events are sent.
    fn serial_after(&self, occasion: Occasion) -> u64 {
        self.processes[occasion.process.index()].serial + self.caller.effects().emits.len() as u64
    }

    #[inline(never)]
    fn detail(&mut self, occasion: Occasion, what: What, journal: &mut impl Journal) {
        let process = self.processes[occasion.process.index()].id;
        if self.capture.detail.as_ref().is_some_and(|it| it.covers(process, occasion.key.time)) {
            self.rare(occasion, Rare::Record(what), journal);
        }
    }

    #[inline(never)]
    pub fn rare(&mut self, occasion: Occasion, effect: Rare, journal: &mut impl Journal) {
        self.enter(occasion, Effect::Rare(Box::new(effect)), journal);
    }

    #[inline(always)]
    fn enter(&mut self, occasion: Occasion, effect: Effect, journal: &mut impl Journal) {
        if let Some(effect) = journal.keep(effect) {
            self.commit(occasion, effect);
        }
    }

    /// Makes an effect final. A process's effects are committed in the order that they were made.
    #[inline(always)]
    pub fn commit(&mut self, occasion: Occasion, effect: Effect) {
        let Occasion { process: local, key, .. } = occasion;
        match effect {
            Effect::Local(_) | Effect::Remote { .. } => {}
            Effect::Cancel { serial } => self.cancelled.commit(local, serial),
            Effect::Stat { stat, value } => {
                self.ledger.apply(&self.processes[local.index()], key.time, stat, value);
            }
            Effect::Labelled { label, value } => {
                self.ledger.apply_labelled(&self.processes[local.index()], key.time, label, value);
            }
            Effect::Rare(rare) => self.commit_rare(occasion, rare),
        }
    }

    #[inline(never)]
    #[allow(clippy::boxed_local, reason = "unboxing here keeps it out of the hot loops")]
    fn commit_rare(&mut self, Occasion { process, key, entry }: Occasion, effect: Box<Rare>) {
        self.ledger.enter(self.processes[process.index()].id, key, entry, *effect);
    }
}

#[cold]
fn no_channel(emit: &Emit) -> Cause {
    Cause::Model(format!("output {} has no channel {}", emit.port, emit.channel))
}
