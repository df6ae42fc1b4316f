//! Processes leaving a partition, for a checkpoint or for another partition, and entering one.
//!
//! The ABI keeps a state on the thread that made it, so a process that moves is encoded as for a
//! checkpoint. One that stays keeps its state and its events where they lie.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::lifecycle::Resident;
use super::queue::Ticket;
use super::stats::{Batches, SavedStat};
use super::{
    Address, Cause, Entry, Event, Failure, Key, Layout, Partition, Process, ProcessSnapshot,
};
use crate::plugin::on_behalf_of;
use crate::topology::{PartitionId, ProcessId, Time};

/// The most events in one piece of cargo.
const BATCH: usize = 1024;

/// A process's snapshot, or why its state cannot be encoded.
pub type Saved = Result<ProcessSnapshot, (ProcessId, String)>;

/// A process on its way to a partition.
#[derive(Serialize, Deserialize)]
pub struct Migrant {
    saved: Saved,
    /// Those of the statistics that are watched, each with its place among the snapshot's. It is
    /// `None` for a process from a checkpoint.
    batches: Option<Vec<(usize, Batches)>>,
}

/// What leaves a partition for another. A process's events leave before it does.
#[derive(Serialize, Deserialize)]
pub enum Cargo {
    Events(Vec<Event>),
    Process(Migrant),
}

impl Cargo {
    /// About how many bytes it holds.
    pub fn weight(&self) -> usize {
        match self {
            Self::Events(events) => events.iter().map(Event::weight).sum(),
            Self::Process(migrant) => migrant.saved.as_ref().map_or(0, ProcessSnapshot::weight),
        }
    }
}

impl Migrant {
    pub fn from_checkpoint(snapshot: ProcessSnapshot) -> Self {
        Self { saved: Ok(snapshot), batches: None }
    }

    fn new(mut saved: Saved) -> Self {
        let stats = saved.iter_mut().flat_map(|snapshot| snapshot.stats.iter_mut().enumerate());
        let batches = stats.filter_map(|(place, stat)| {
            let batches = stat.value.batches_mut().filter(|it| it.is_watched())?;
            Some((place, std::mem::take(batches)))
        });
        Self { batches: Some(batches.collect()), saved }
    }

    fn process(&self) -> ProcessId {
        self.saved.as_ref().map_or_else(|(process, _)| *process, |snapshot| snapshot.process)
    }
}

/// How far the saving of a partition has come.
pub struct Export {
    /// The pending events of the processes that are left, the next process's last.
    tickets: Vec<Ticket>,
    next: usize,
}

impl<'g> Partition<'g> {
    /// Begins to save the processes, once all that ran is committed.
    pub fn export(&mut self) -> Export {
        self.purge();
        let mut tickets = self.queue.drain();
        tickets.iter().for_each(|&ticket| self.queue.push(ticket, &self.store));
        tickets.sort_unstable_by_key(|ticket| std::cmp::Reverse(ticket.target()));
        Export { tickets, next: 0 }
    }

    /// The next process in name order.
    pub fn save_next(&self, export: &mut Export) -> Option<Saved> {
        let process = self.processes.get(export.next)?;
        let own = export.tickets.partition_point(|ticket| ticket.target().index() > export.next);
        export.next += 1;
        let pending = export.tickets.drain(own..).map(|ticket| self.store[ticket.slot()].clone());
        let mut pending: Vec<_> = pending.collect();
        pending.sort_unstable_by_key(Event::key);
        Some(self.save(process, pending))
    }

    fn save(&self, process: &Process<'_>, pending: Vec<Event>) -> Saved {
        let Process { id, serial, digest, warm, .. } = *process;
        let state = on_behalf_of(self.graph.name(id), || process.instance.encode());
        let (state, stats) = (state.map_err(|reason| (id, reason))?, self.saved_stats(process));
        Ok(ProcessSnapshot { process: id, state, serial, digest, warm, stats, pending })
    }

    fn saved_stats(&self, process: &Process<'_>) -> Vec<SavedStat> {
        let stats = self.ledger.stats_of(process);
        stats.map(|(stat, label, it)| SavedStat { stat, label, value: it.clone() }).collect()
    }

    /// Fails the run at `now`, before any end hook, since a process could not be saved.
    pub fn fail_to_save(&mut self, process: ProcessId, reason: String, now: Time) {
        let key = Key { priority: i32::MIN, ..Key::of_end(process, now) };
        self.ledger.fail(Failure {
            key,
            process,
            entry: Entry::END,
            cause: Cause::Unsaved(reason),
        });
    }

    /// Gives up all processes, once all that ran is committed. Those that stay under the new layout
    /// go to this partition's successor, which must still be empty, and the others to `send`.
    pub fn hand_over(
        mut self,
        layout: &Layout,
        mut successor: Option<&mut Intake<'g>>,
        mut send: impl FnMut(PartitionId, Cargo),
    ) {
        self.purge();
        let homes: Vec<_> =
            self.processes.iter().map(|process| layout.address(process.id)).collect();
        let mut leaving = FxHashMap::<_, Vec<_>>::default();
        let tickets = self.queue.drain();
        for (place, ticket) in tickets.iter().enumerate() {
            tickets.get(place + 16).inspect(|later| self.store.prefetch(later.slot()));
            let Address { partition: home, local } = homes[ticket.target().index()];
            match &mut successor {
                Some(successor) if home == self.id => {
                    let ticket = Ticket::new(ticket.time, ticket.slot(), local);
                    successor.partition.queue.push(ticket, &self.store);
                }
                _ => {
                    let events = leaving.entry(home).or_default();
                    events.push(self.store[ticket.slot()].clone());
                    self.store.remove(ticket.slot());
                    if events.len() == BATCH {
                        send(
                            home,
                            Cargo::Events(std::mem::replace(events, Vec::with_capacity(BATCH))),
                        );
                    }
                }
            }
        }
        leaving.into_iter().for_each(|(home, events)| send(home, Cargo::Events(events)));
        if let Some(successor) = &mut successor {
            successor.partition.store = std::mem::take(&mut self.store);
        }
        for (process, address) in std::mem::take(&mut self.processes).into_iter().zip(homes) {
            let home = address.partition;
            match &mut successor {
                Some(successor) if home == self.id => {
                    let stats = self.saved_stats(&process);
                    let Process { id, instance, serial, digest, warm, .. } = process;
                    successor.seat(Resident { id, instance, serial, digest, warm, stats });
                }
                _ => send(home, Cargo::Process(Migrant::new(self.save(&process, Vec::new())))),
            }
        }
    }
}

/// A partition while its processes arrive, which they may do in any order.
pub struct Intake<'g> {
    partition: Partition<'g>,
    /// Those that came before their turn, by their place in the partition.
    early: Vec<Option<Resident<'g>>>,
    missing: usize,
}

impl<'g> Intake<'g> {
    pub fn new(partition: Partition<'g>) -> Self {
        let missing = partition.layout.members(partition.id).len();
        Self { partition, early: Vec::new(), missing }
    }

    pub fn admit(&mut self, cargo: Cargo) {
        match cargo {
            Cargo::Events(events) => self.accept(events),
            Cargo::Process(migrant) => self.admit_process(migrant),
        }
    }

    fn accept(&mut self, events: Vec<Event>) {
        for event in events {
            self.partition.accept(event);
        }
    }

    fn admit_process(&mut self, migrant: Migrant) {
        let id = migrant.process();
        let failure = self.partition.ledger.failure.as_ref();
        if failure.is_some_and(|failure| failure.process < id) {
            self.missing -= 1;
            return;
        }
        let cause = if migrant.batches.is_some() { Cause::Unmoved } else { Cause::Unfit };
        match self.unpack(migrant) {
            Ok(resident) => self.seat(resident),
            Err(reason) => {
                self.partition.fail_at_start(id, cause(reason));
                self.missing -= 1;
            }
        }
    }

    fn unpack(&mut self, Migrant { saved, batches }: Migrant) -> Result<Resident<'g>, String> {
        let ProcessSnapshot { process: id, state, serial, digest, warm, mut stats, pending } =
            saved.map_err(|(_, reason)| reason)?;
        let graph = self.partition.graph;
        let instance = on_behalf_of(graph.name(id), || graph.config(id).decode(&state))?;
        for (place, watched) in batches.into_iter().flatten() {
            if let Some(batches) = stats[place].value.batches_mut() {
                *batches = watched;
            }
        }
        self.accept(pending);
        Ok(Resident { id, instance, serial, digest, warm, stats })
    }

    fn seat(&mut self, resident: Resident<'g>) {
        self.missing -= 1;
        let place = self.partition.layout.address(resident.id).local.index();
        if place > self.partition.processes.len() {
            self.early.resize_with(self.early.len().max(place + 1), || None);
            self.early[place] = Some(resident);
            return;
        }
        let mut next = Some(resident);
        while let Some(resident) = next {
            let id = resident.id;
            self.partition.add(resident);
            if self.partition.check_memory(id).is_break() {
                return;
            }
            next = self.early.get_mut(self.partition.processes.len()).and_then(Option::take);
        }
    }

    pub fn is_complete(&self) -> bool {
        self.missing == 0
    }

    pub fn into_partition(self) -> Partition<'g> {
        self.partition
    }
}
