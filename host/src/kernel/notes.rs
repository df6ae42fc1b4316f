//! What a model does besides sending: statistics, cancellations, texts, rows, stops and
//! failure.

use std::ops::ControlFlow;

use parsimony_abi::call::{FIRST_RECORD, Note};

use super::queue::Ticket;
use super::{Cause, Effect, Entry, Journal, Partition, Payload, Rare, RecordKind, StopRequest};
use crate::topology::Time;

impl Partition<'_> {
    /// Enters the notes of the last call, and breaks if it failed.
    pub(super) fn take_notes(
        &mut self,
        ticket: Ticket,
        journal: &mut impl Journal,
    ) -> ControlFlow<()> {
        self.take_last_notes(ticket, self.caller.effects().notes.len(), journal)
    }

    /// Enters the last `count` notes. If the call failed, the statistics that were entered before
    /// them do no harm, since the run then has no result.
    #[inline(never)]
    pub(super) fn take_last_notes(
        &mut self,
        ticket: Ticket,
        count: usize,
        journal: &mut impl Journal,
    ) -> ControlFlow<()> {
        let notes = self.caller.effects().notes;
        let failed = notes.last().is_some_and(|note| note.kind == Note::FAIL);
        for index in notes.len() - count..notes.len() {
            let note = self.caller.effects().notes[index];
            if !failed || matches!(note.kind, Note::LOG | Note::FAIL) {
                self.take_note(ticket, note, journal);
            }
        }
        if failed { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    #[inline(always)]
    fn take_note(&mut self, ticket: Ticket, note: Note, journal: &mut impl Journal) {
        let Note { kind, stat, value, due, text } = note;
        self.spilled += u64::from(text.len);
        let bytes = self.caller.effects().bytes.get(text.range()).unwrap_or_default();
        let text = || String::from_utf8_lossy(bytes).into_owned();
        let process = &self.processes[ticket.target().index()];
        match kind {
            Note::COUNT | Note::RECORD | Note::SET if stat < process.stat_count => {
                if self.ledger.ignores(process, stat) {
                    return;
                }
                let effect = match bytes {
                    [] => Effect::Stat { stat, value },
                    label => Effect::Labelled {
                        label: self.ledger.labels.find(process.id, stat, label),
                        value,
                    },
                };
                if kind == Note::SET
                    && self.capture.levels
                    && !self.ledger.is_unreported(process, stat)
                {
                    let label = (!bytes.is_empty()).then(|| text().into());
                    let kind = RecordKind::Level { stat, label, value: f64::from_bits(value) };
                    self.rare(ticket, Rare::Record(kind), journal);
                }
                self.enter(ticket, effect, journal);
            }
            Note::CANCEL => {
                let may_be_pending = Time(due) >= ticket.time && value < self.serial_after(ticket);
                if may_be_pending && self.cancelled.insert(ticket.target(), value, Time(due)) {
                    self.enter(ticket, Effect::Cancel { serial: value }, journal);
                }
            }
            Note::LOG => self.rare(ticket, Rare::Record(RecordKind::Log(text())), journal),
            Note::WARN => self.rare(ticket, Rare::Record(RecordKind::Warning(text())), journal),
            Note::TRACE => self.detail(ticket, RecordKind::Trace(text()), journal),
            Note::SHOW => self.detail(ticket, RecordKind::State(text()), journal),
            Note::FAIL => self.rare(ticket, Rare::Failure(Cause::Model(text())), journal),
            Note::ROW => {
                let record = stat.wrapping_sub(FIRST_RECORD);
                if usize::from(record) < process.instance.config().model.info.records.len() {
                    let row = RecordKind::Row { record, payload: Payload::new(bytes) };
                    self.rare(ticket, Rare::Record(row), journal);
                }
            }
            Note::STOP => self.request_stop(ticket, journal),
            _ => {}
        }
    }

    #[cold]
    fn request_stop(&mut self, ticket: Ticket, journal: &mut impl Journal) {
        let (event, process) =
            (&self.store[ticket.slot()], &self.processes[ticket.target().index()]);
        let config = process.instance.config();
        let arrival = ticket.time.after(self.graph.settings.stop_delay);
        let effect = match event.entry {
            Entry::END => return,
            _ if !config.may_stop => Rare::Failure(Cause::Model(config.model.info.stops.refusal())),
            _ if arrival == Time::NEVER => return,
            _ => Rare::Stop(StopRequest { arrival, process: process.id }, event.timestamp()),
        };
        self.rare(ticket, effect, journal);
    }

    /// A process's next serial once the last call's events are sent.
    fn serial_after(&self, ticket: Ticket) -> u64 {
        self.processes[ticket.target().index()].serial + self.caller.effects().emits.len() as u64
    }

    #[inline(never)]
    pub(super) fn detail(&mut self, ticket: Ticket, kind: RecordKind, journal: &mut impl Journal) {
        if self.capture.covers(self.processes[ticket.target().index()].id, ticket.time) {
            self.rare(ticket, Rare::Record(kind), journal);
        }
    }

    #[inline(never)]
    pub fn rare(&mut self, ticket: Ticket, effect: Rare, journal: &mut impl Journal) {
        if let Some(effect) = journal.keep_rare(effect) {
            self.ledger.enter(&self.store[ticket.slot()], effect);
        }
    }

    #[inline(always)]
    fn enter(&mut self, ticket: Ticket, effect: Effect, journal: &mut impl Journal) {
        if let Some(effect) = journal.keep(effect) {
            self.commit(ticket, &effect);
        }
    }

    /// Makes an effect final. A process's effects are committed in the order that they were made.
    #[inline(always)]
    pub fn commit(&mut self, ticket: Ticket, effect: &Effect) {
        // One `match` would jump through a table, which is predicted badly.
        match *effect {
            Effect::Local(_) | Effect::Remote { .. } => {}
            Effect::Stat { stat, value } => {
                let process = &self.processes[ticket.target().index()];
                self.ledger.apply(process, ticket.time, stat, value);
            }
            _ => self.commit_unusual(ticket, effect),
        }
    }

    #[inline(never)]
    fn commit_unusual(&mut self, ticket: Ticket, effect: &Effect) {
        let local = ticket.target();
        if let Effect::Cancel { serial } = *effect {
            self.cancelled.commit(local, serial);
        } else if let Effect::Labelled { label, value } = *effect {
            self.ledger.apply_labelled(&self.processes[local.index()], ticket.time, label, value);
        }
    }
}
