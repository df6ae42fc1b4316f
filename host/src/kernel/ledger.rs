//! What a partition has committed: statistics, records, the first failure and the first stop.

use std::collections::BTreeMap;

use parsimony_abi::call::{Note, ignores};

use super::digest::Salt;
use super::labels::{LabelId, Labels};
use super::sampler::{Sampler, Samples};
use super::stats::{SavedStat, Selection, Stat};
use super::stop::Stops;
use super::{Effect, Event, Failure, Journal, Key, Process, Rare, Record, StopRequest, Timestamp};
use crate::plugin::Caller;
use crate::topology::{ProcessId, Settings, Time};

/// A zero-delay loop is blamed on the processes that ran in so many last steps before the limit.
const LOOP_STEPS: u32 = 10_000;

pub struct Ledger {
    pub events: u64,
    /// The timestamp of the latest event.
    pub reached: Timestamp,
    /// Not yet handed on.
    pub records: Vec<Record>,
    /// The one with the least key.
    pub failure: Option<Failure>,
    pub stops: Stops,
    /// It has failed, or has stopped the run and waits for the others to know.
    halted: bool,
    /// The first event of each process and time that came close to the limit on depth.
    pub deep: BTreeMap<(Time, ProcessId), Key>,
    stats: Vec<Stat>,
    /// For each of `stats`, whether the selection leaves it out; empty if it leaves out none.
    unreported: Vec<bool>,
    /// Those are gathered all the same, since a checkpoint must hold them.
    pub gathers_unreported: bool,
    pub(super) labels: Labels,
    salt: Salt,
    warmup: Time,
    deep_from: u32,
    sampler: Option<Sampler>,
    /// Events of this depth or more get a closer look: those from `deep_from` on, or all for the
    /// sampler. So sampling costs nothing while it is off.
    examined_from: u32,
}

impl Ledger {
    pub(super) fn new(settings: &Settings) -> Self {
        let deep_from = settings.max_depth - (settings.max_depth / 2).min(LOOP_STEPS);
        Self {
            events: 0,
            reached: Timestamp::default(),
            records: Vec::new(),
            failure: None,
            stops: Stops::default(),
            halted: false,
            deep: BTreeMap::new(),
            stats: Vec::new(),
            unreported: Vec::new(),
            gathers_unreported: false,
            labels: Labels::default(),
            salt: Salt::default(),
            warmup: settings.warmup,
            deep_from,
            sampler: None,
            examined_from: deep_from,
        }
    }

    /// Gives a new process its statistics, empty but for those that were saved.
    pub(super) fn open(
        &mut self,
        process: &mut Process<'_>,
        saved: Vec<SavedStat>,
        name: &str,
        selection: &Selection,
    ) {
        process.first_stat = self.stats.len().try_into().expect("under 2^32 statistics");
        let start = self.start(process);
        self.stats.extend(process.declared().iter().map(|info| Stat::new(info.kind, start)));
        if !selection.is_everything() {
            let declared = process.declared().iter();
            self.unreported.extend(declared.map(|info| !selection.touches(name, &info.name)));
            for stat in 0..process.stat_count {
                if self.ignores(process, stat) {
                    // A counter is the cheapest place for values that nobody reads, and needs no
                    // further test in each event.
                    self.plain(process)[usize::from(stat)] = Stat::Counter(0);
                    process.ignored |= ignores(stat);
                }
            }
        }
        for SavedStat { stat, label, value } in saved {
            match label {
                _ if self.ignores(process, stat) => {}
                None => self.stats[process.place_of(stat)] = value,
                Some(label) => {
                    let label = self.labels.find(process.id, stat, label.as_bytes());
                    *self.labels.get_mut(label).1 = Some(value);
                }
            }
        }
    }

    #[inline(always)]
    pub(super) fn is_unreported(&self, process: &Process<'_>, stat: u16) -> bool {
        self.unreported.get(process.place_of(stat)) == Some(&true)
    }

    /// Whether a statistic is not gathered at all.
    #[inline(always)]
    pub(super) fn ignores(&self, process: &Process<'_>, stat: u16) -> bool {
        self.is_unreported(process, stat) && !self.gathers_unreported
    }

    /// When a process's statistics began.
    fn start(&self, process: &Process<'_>) -> Time {
        if process.warm { self.warmup } else { Time::ZERO }
    }

    /// Commits an event. Its effects follow, and the caller moves `reached`.
    #[inline(always)]
    pub fn count(&mut self, process: &mut Process<'_>, event: &Event) {
        self.events += 1;
        process.digest.absorb(event, &self.salt);
        self.warm_up(process, event.time);
        if event.depth >= self.examined_from {
            self.examine(event);
        }
    }

    #[cold]
    #[inline(never)]
    fn examine(&mut self, event: &Event) {
        if event.depth >= self.deep_from {
            self.deep.entry((event.time, event.target)).or_insert(event.key());
        }
        if let Some(sampler) = &mut self.sampler {
            sampler.see(event);
        }
    }

    /// Keeps up to so many samples of the events from now on, unless it is sampling already.
    pub fn begin_sampling(&mut self, most: usize) {
        self.sampler.get_or_insert_with(|| Sampler::new(most));
        self.examined_from = 0;
    }

    /// Ends the sampling, if there is any.
    pub fn take_samples(&mut self) -> Option<Samples> {
        self.examined_from = self.deep_from;
        self.sampler.take().map(Sampler::finish)
    }

    /// Restarts a process's statistics if this is the first that it sees of the warm-up time.
    #[inline(always)]
    pub(super) fn warm_up(&mut self, process: &mut Process<'_>, now: Time) {
        if !process.warm {
            unlikely();
            if now >= self.warmup {
                self.restart(process);
            }
        }
    }

    #[cold]
    #[inline(never)]
    fn restart(&mut self, process: &mut Process<'_>) {
        process.warm = true;
        let warmup = self.warmup;
        self.plain(process).iter_mut().for_each(|stat| stat.restart(warmup));
        self.labels.for_each_of(process.id, |stat| stat.restart(warmup));
    }

    /// A process's statistics, but for those with labels.
    #[inline(always)]
    pub(super) fn plain(&mut self, process: &Process<'_>) -> &mut [Stat] {
        &mut self.stats[process.place_of(0)..process.place_of(process.stat_count)]
    }

    /// Enters the last call's notes as far as they are of statistics, and returns how many are left.
    #[inline(always)]
    pub(super) fn take_stats(
        &mut self,
        process: &Process<'_>,
        now: Time,
        caller: &Caller<'_>,
        journal: &mut impl Journal,
    ) -> usize {
        let mut stats = self.plain(process);
        let mut notes = caller.effects().notes.iter();
        while let Some(note) = notes.next() {
            let stat = usize::from(note.stat);
            if note.kind > Note::SET || stat >= stats.len() {
                return notes.len() + 1;
            }
            if note.text.len > 0 {
                self.take_labelled(process, now, note, caller, journal);
                stats = self.plain(process);
            } else if journal.keep(Effect::Stat { stat: note.stat, value: note.value }).is_some() {
                stats[stat].apply(note.value, now);
            }
        }
        0
    }

    // It is not rare, but the hint keeps the registers for the statistics that have no label.
    #[cold]
    #[inline(never)]
    fn take_labelled(
        &mut self,
        process: &Process<'_>,
        now: Time,
        &Note { stat, value, text, .. }: &Note,
        caller: &Caller<'_>,
        journal: &mut impl Journal,
    ) {
        if let Some(label) = caller.effects().bytes.get(text.range())
            && !self.ignores(process, stat)
        {
            let label = self.labels.find(process.id, stat, label);
            if journal.keep(Effect::Labelled { label, value }).is_some() {
                self.apply_labelled(process, now, label, value);
            }
        }
    }

    #[inline(always)]
    pub(super) fn apply(&mut self, process: &Process<'_>, now: Time, stat: u16, value: u64) {
        self.stats[process.place_of(stat)].apply(value, now);
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, process: &Process<'_>) {
        super::prefetch(self.stats.as_ptr().wrapping_add(process.place_of(0)));
    }

    #[inline(always)]
    pub(super) fn apply_labelled(
        &mut self,
        process: &Process<'_>,
        now: Time,
        label: LabelId,
        value: u64,
    ) {
        match self.labels.get_mut(label).1 {
            Some(stat) => stat.apply(value, now),
            None => self.begin_labelled(process, label).apply(value, now),
        }
    }

    #[cold]
    fn begin_labelled(&mut self, process: &Process<'_>, label: LabelId) -> &mut Stat {
        let start = self.start(process);
        let (stat, value) = self.labels.get_mut(label);
        value.insert(Stat::new(process.declared()[usize::from(stat)].kind, start))
    }

    #[inline(never)]
    pub fn enter(&mut self, event: &Event, effect: Rare) {
        let (key, process, entry) = (event.key(), event.target, event.entry);
        match effect {
            Rare::Record(kind) => self.records.push(Record { key, process, kind }),
            Rare::Failure(cause) => self.fail(Failure { key, process, entry, cause }),
            Rare::Stop(request, cause) => {
                self.stops.request(request, cause);
                self.halted |= self.stops.halted_at.is_some();
            }
        }
    }

    /// No event may run while this holds.
    #[inline(always)]
    pub fn is_halted(&self) -> bool {
        self.halted
    }

    /// Takes the least stop of all partitions from the result of a round.
    pub fn learn_stop(&mut self, global: Option<StopRequest>) {
        self.stops.on_round(global);
        self.halted = self.failure.is_some() || self.stops.halted_at.is_some();
    }

    pub fn fail(&mut self, failure: Failure) {
        self.halted = true;
        if self.failure.as_ref().is_none_or(|first| failure.key < first.key) {
            self.failure = Some(failure);
        }
    }

    /// A process's statistics in the order of their declaration, each followed by its labels.
    pub(super) fn stats_of(
        &self,
        process: &Process<'_>,
    ) -> impl Iterator<Item = (u16, Option<Box<str>>, &Stat)> {
        let id = process.id;
        (0..process.stat_count).zip(&self.stats[process.place_of(0)..]).flat_map(
            move |(at, plain)| {
                let labels = self.labels.of(id, at);
                let labelled = labels.map(move |(label, stat)| (at, Some(label.into()), stat));
                std::iter::once((at, None, plain)).chain(labelled)
            },
        )
    }
}

/// Has the compiler put the branch that calls it out of the way.
#[cold]
fn unlikely() {}
