//! Undoing steps, a process at a time, and taking back what they sent.

use super::TimeWarp;
use super::history::Fate;
use crate::kernel::queue::Ticket;
use crate::kernel::{Effect, Entry, Event, Instant, Key, Local, Partition, Slot};
use crate::topology::ProcessId;

impl<'g> TimeWarp<'g> {
    /// Undoes the steps that an event just popped must come before.
    pub(super) fn make_way(&mut self, own: &mut Partition<'g>, ticket: Ticket) {
        // All that this takes back is later than the event, which therefore survives.
        self.undo_step(own, (ticket.target(), ticket.slot()));
    }

    /// Undoes the steps of a process from an event on.
    pub(super) fn undo_step(&mut self, own: &mut Partition<'g>, (process, slot): (Local, Slot)) {
        self.roll_back(own, process, own.store[slot].key());
        self.retract_doomed(own);
    }

    /// Undoes all steps from an instant on.
    pub(super) fn undo_from(&mut self, own: &mut Partition<'g>, limit: Instant) {
        let (time, depth) = (limit.time, limit.depth);
        let key = Key { time, depth, priority: i32::MIN, sender: ProcessId(0), serial: 0 };
        let late = self.history.iter().filter(|step| step.instant >= limit);
        for process in late.map(|step| step.process).collect::<Vec<_>>() {
            self.roll_back(own, process, key);
        }
        self.retract_doomed(own);
    }

    /// Voids the doomed events, first undoing those that ran, which may doom more.
    pub(super) fn retract_doomed(&mut self, own: &mut Partition<'g>) {
        while let Some(slot) = self.doomed.pop() {
            let event = &own.store[slot];
            self.roll_back(own, own.layout.address(event.target).local, event.key());
            own.retract(slot);
        }
    }

    /// Undoes a process's steps whose keys are not less than `key`, and queues their events again.
    fn roll_back(&mut self, own: &mut Partition<'g>, process: Local, key: Key) {
        let track = &mut self.tracks[process.index()];
        if key.time > track.latest {
            return;
        }
        let mut undone = 0;
        // The state before the earliest step that ran, if that step saved it.
        let mut before = None;
        while let Some(id) = track.last
            && self.history.get(Some(id)).is_some_and(|step| own.store[step.slot].key() >= key)
        {
            let (step, fate, mut effects) = self.history.remove(id);
            let sender = own.processes[process.index()].id;
            while let Some(effect) = effects.next() {
                match *effect {
                    Effect::Local(slot) => self.doomed.push(slot),
                    Effect::Remote { to, serial } => {
                        own.outbox
                            .push(to, step.instant, || anti_message(sender, serial, step.instant));
                        self.effort.anti_messages += 1;
                    }
                    Effect::Cancel { serial } => own.uncancel(process, serial),
                    Effect::Rare => track.failed &= !effects.take_rare().is_failure(),
                    Effect::Stat { .. } | Effect::Labelled { .. } => {}
                }
            }
            if fate == Fate::Ran {
                undone += 1;
                let later = std::mem::replace(&mut before, step.saved.take());
                self.states.recycle(&own.processes[process.index()], later);
            }
            own.processes[process.index()].serial = step.serial;
            track.last = step.previous;
            own.queue.push(Ticket::new(step.instant.time, step.slot, process), &own.store);
        }
        if undone == 0 {
            return;
        }
        track.latest = key.time;
        track.keeper.save_next();
        self.effort.rollbacks += 1;
        self.effort.rolled_back_events += undone;
        match before {
            Some(state) => self.states.put_back(&mut own.processes[process.index()], state),
            None => track.keeper.coast(own, process, &self.history, track.last),
        }
    }
}

/// The receiver finds the event by sender and serial. For the GVT it counts at its cause's instant.
fn anti_message(sender: ProcessId, serial: u64, cause: Instant) -> Event {
    let Instant { time, depth } = cause;
    Event::marker(Key { time, depth, priority: 0, sender, serial }, Entry::RETRACTED)
}
