//! A partition's start and end: hooks, and its share of the result.

use std::ops::ControlFlow;

use parsimony_abi::call::{NO_EVENTS_LEFT, WANTS_SHOW, WANTS_TRACE};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{xxh3_64, xxh3_128_with_seed};

use super::effect::AtOnce;
use super::queue::{Queue, Ticket};
use super::stats::{Amendments, Closing, Distributions, Finding, Measure, SavedStat};
use super::{Cause, Detail, Entry, Event, Failure, Key, Local, Partition, Process, ProcessDigest};
use crate::plugin::{Instance, Invocation, on_behalf_of};
use crate::topology::{ProcessId, Time};

/// What a partition adds to the result, in the order of its processes.
#[derive(Default, Serialize, Deserialize)]
pub struct PartialResult {
    pub digests: Vec<ProcessDigest>,
    pub measures: Vec<Measure>,
    pub distributions: Distributions,
    pub findings: Vec<Finding>,
}

/// A process with its statistics, as a partition takes it in.
pub(super) struct Resident<'g> {
    pub id: ProcessId,
    pub instance: Instance<'g>,
    pub serial: u64,
    pub digest: ProcessDigest,
    pub warm: bool,
    pub stats: Vec<SavedStat>,
}

impl<'g> Partition<'g> {
    /// Creates the processes. `invoke` calls the start hook of each, and is given its seed.
    pub fn start(&mut self, mut invoke: impl FnMut(&mut Self, Local, u128) -> Result<(), Cause>) {
        let (graph, layout) = (self.graph, self.layout.clone());
        for (local, &id) in (0..).map(Local).zip(layout.members(self.id)) {
            let seed = stream_seed(graph.settings.seed, graph.name(id));
            let created = on_behalf_of(graph.name(id), || graph.config(id).create(seed))
                .map_err(Cause::Model);
            let invoked = created.and_then(|instance| {
                let digest = ProcessDigest::default();
                let warm = graph.settings.warmup == Time::ZERO;
                self.add(Resident { id, instance, serial: 0, digest, warm, stats: Vec::new() });
                if self.analysis.suggests_warmup && self.layout.arrays.is_sampled(id) {
                    let stats = self.ledger.plain(&self.processes[local.index()]);
                    stats.iter_mut().for_each(|stat| stat.watch());
                }
                invoke(self, local, seed)
            });
            match invoked {
                Ok(()) => self.commit_hook(local, Key::of_start(id), Entry::START),
                Err(cause) => self.fail_at_start(id, cause),
            }
            if self.ledger.failure.is_some() || self.check_memory(id).is_break() {
                return;
            }
        }
    }

    /// Looks at the memory now and then while processes are made, and fails if it has run out.
    pub(super) fn check_memory(&mut self, process: ProcessId) -> ControlFlow<()> {
        let count = self.processes.len();
        let due = count > 0 && (count.is_power_of_two() || count.is_multiple_of(512));
        if due && let Some(limit) = (self.passed_limit)() {
            self.fail_at_start(process, Cause::Memory(limit));
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(())
    }

    pub(super) fn fail_at_start(&mut self, process: ProcessId, cause: Cause) {
        self.ledger.fail(Failure {
            key: Key::of_start(process),
            process,
            entry: Entry::START,
            cause,
        });
    }

    /// Processes are added in name order.
    pub(super) fn add(&mut self, resident: Resident<'g>) {
        let Resident { id, instance, serial, digest, warm, stats } = resident;
        let config = self.graph.processes[id.index()].config;
        let outlets = self.graph.wiring.outlets(id);
        let stat_count = instance.config().model.info.stats.len() as u16;
        let mut process = Process {
            instance,
            serial,
            id,
            config,
            digest,
            outlets,
            first_stat: 0,
            ignored: 0,
            stat_count,
            warm,
        };
        self.ledger.open(&mut process, stats, self.graph.name(id), &self.analysis.selection);
        self.processes.push(process);
    }

    pub fn invoke_hook(&mut self, process: Local, hook: Entry, now: Time) {
        let process = &mut self.processes[process.index()];
        let invocation = process.hook_invocation(hook, now);
        self.caller.call(&mut process.instance, invocation);
    }

    /// Commits the effects of a hook that was just called. What an end hook sends is dropped.
    fn commit_hook(&mut self, process: Local, key: Key, hook: Entry) {
        let slot = self.store.insert(Event::marker(key, hook));
        let ticket = Ticket::new(key.time, slot, process);
        match hook {
            Entry::END => _ = self.take_notes(ticket, &mut AtOnce),
            _ => self.dispatch(ticket, &mut AtOnce),
        }
        self.store.remove(slot);
    }

    /// The number of pending events, once all that ran is committed.
    pub fn pending(&mut self) -> u64 {
        self.purge();
        self.store.len() as u64
    }

    /// Changes where detail is recorded. Models make trace lines and named states only if any is.
    pub fn set_detail(&mut self, detail: Option<Detail>) {
        self.caller.set_wants(WANTS_TRACE | WANTS_SHOW, detail.is_some());
        self.capture.detail = detail;
    }

    /// Lets the end hooks know that the run has no events left.
    pub fn announce_no_events(&mut self) {
        self.caller.set_wants(NO_EVENTS_LEFT, true);
    }

    /// Runs the end hooks, and closes the statistics.
    pub fn finish(&mut self, end: Time) -> PartialResult {
        // Free the pending events first, since the figures may need their memory.
        self.store = Default::default();
        self.queue = Queue::single();
        let closing = Closing::new(&self.graph.settings, end, &self.capture);
        let mut partial = PartialResult::default();
        for local in (0..self.processes.len() as u32).map(Local) {
            if self.ledger.failure.is_some() {
                break;
            }
            let process = &mut self.processes[local.index()];
            self.ledger.warm_up(process, end);
            let key = Key::of_end(process.id, end);
            self.invoke_hook(local, Entry::END, end);
            self.commit_hook(local, key, Entry::END);
            self.add_figures(&self.processes[local.index()], closing, &mut partial);
        }
        partial
    }

    /// Its end hook must be the last call.
    fn add_figures(&self, process: &Process<'_>, closing: Closing<'_>, to: &mut PartialResult) {
        to.digests.push(process.digest);
        let (name, array) = (self.graph.name(process.id), self.layout.arrays.of(process.id));
        let amendments = Amendments(self.caller.effects().notes);
        for (stat, label, value) in self.ledger.stats_of(process) {
            let info = &process.declared()[usize::from(stat)];
            let is_selected = self.analysis.selection.holds(name, &info.name, label.as_deref());
            if !is_selected || amendments.omit(stat) {
                continue;
            }
            let mut figures = value.figures(info.kind, closing);
            if label.is_none() {
                amendments.apply(stat, &mut figures);
            }
            let measure = Measure { process: process.id, stat, label, figures };
            if let Some(array) = array {
                to.distributions.add(array, &measure, value);
            }
            if let Some(transient) = value.transient() {
                to.findings.push(Finding { transient, process: process.id, stat });
            }
            to.measures.push(measure);
        }
    }
}

/// The seed of a process's random stream. The run's seed is hashed first, since for short names
/// XXH3 does little more with its own seed than add it to a constant.
fn stream_seed(run: u64, name: &str) -> u128 {
    xxh3_128_with_seed(name.as_bytes(), xxh3_64(&run.to_le_bytes()))
}

impl Process<'_> {
    /// The call of the start or the end hook.
    pub fn hook_invocation(&self, hook: Entry, now: Time) -> Invocation<'static> {
        let (process, serial) = (self.id.0, self.serial);
        Invocation { process, now: now.0, serial, entry: hook.0, channel: 0, payload: &[] }
    }
}
