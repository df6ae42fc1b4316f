//! Runs in the first partition, and merges what all partitions hand in: records, views and
//! snapshots for the observer, accounts for the steering, and reports for the outcome.

mod gathering;

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use gathering::Gathering;

use super::message::{Mail, Past, Report};
use super::plan::{Arrangement, PhaseId, Plan, Planner};
use super::steering::Director;
use super::sync::{Activity, Agenda, Alarm, Ending, RunControl, Status};
use super::warnings::Warnings;
use super::{Error, Observer, ObserverError, Outcome, Progress, Results, Stop, explain};
use crate::kernel::stats::{Closing, WarmupAdvice};
use crate::kernel::{
    PartialResult, Record, RecordKind, Saved, Snapshot, SnapshotPart, Timestamp, View,
};
use crate::topology::{PartitionId, ProcessId, Ticks, Time};

const PROGRESS_PERIOD: Duration = Duration::from_millis(50);

pub struct Collector<'p, 'o> {
    plan: Arc<Plan<'p>>,
    observer: &'o mut dyn Observer,
    director: Director<'p>,
    /// Each partition's records, held until no other partition can hand in an earlier one.
    held: BTreeMap<PartitionId, VecDeque<Record>>,
    views: Vec<View>,
    /// While a snapshot is passed on.
    gathering: Option<Gathering>,
    warnings: Warnings,
    reports: BTreeMap<PartitionId, Report>,
    error: Option<ObserverError>,
    /// On the wall clock: when the first round ended.
    started: Option<Duration>,
    /// When the last round that ran events ended.
    stopped: Duration,
    /// When progress was last shown.
    shown: Duration,
    /// The alarm when the run stopped; a later one is not the reason.
    alarm: Alarm,
    /// The last round of a phase, with the run's ending if it was the last phase and did not fail.
    last: Option<(Status, Option<Ending>)>,
}

impl<'p, 'o> Collector<'p, 'o> {
    pub fn new(
        planner: &'p Planner<'p>,
        resumed: Option<Snapshot>,
        observer: &'o mut dyn Observer,
    ) -> Self {
        let Snapshot { time, events, warnings, .. } = resumed.unwrap_or_default();
        let plan = planner.plan(PhaseId::default(), None);
        Self {
            director: Director::new(planner, &plan, time, events),
            plan,
            observer,
            held: BTreeMap::new(),
            views: Vec::new(),
            gathering: None,
            warnings: Warnings::resumed(warnings),
            reports: BTreeMap::new(),
            error: None,
            started: None,
            stopped: Duration::ZERO,
            shown: Duration::ZERO,
            alarm: Alarm::None,
            last: None,
        }
    }

    pub fn alarm(&self) -> Alarm {
        match self.error {
            Some(_) => Alarm::Abandoned,
            None if self.observer.interrupted() => Alarm::Interrupted,
            None => Alarm::None,
        }
    }

    pub fn agenda(&self) -> Agenda {
        Agenda {
            view: self.observer.next_view().time(),
            review: self.director.next_review(),
            samples: self.director.wants_samples(),
            changes_phase: self.director.changes_phase(),
            detail: self.observer.wants_detail(),
        }
    }

    pub fn take(&mut self, from: PartitionId, mail: Mail) {
        match mail {
            Mail::Records(records) => self.held.entry(from).or_default().extend(records),
            Mail::View(view) => self.views.push(*view),
            Mail::Account(account) => self.director.take_account(from, *account),
            Mail::Report(report) => drop(self.reports.insert(from, *report)),
            Mail::Batch { .. } => unreachable!("events go to the protocol"),
        }
    }

    pub fn begin_phase(&mut self, plan: Arc<Plan<'p>>) {
        self.plan = plan;
    }

    /// How the next phase is to run, and what it takes over.
    pub fn end_phase(&mut self) -> (Arrangement, Past) {
        let (global, _) = self.last.take().expect("a phase that is over");
        let Status { earliest_stop: time, last_event, events, stop, .. } = global;
        (self.director.end_phase(time), Past { time, last_event, events, stop })
    }

    /// Acts on the result of a round that was joined in the activity `before`.
    pub fn on_round(
        &mut self,
        global: &Status,
        before: Activity,
        control: &RunControl,
        now: Duration,
    ) {
        self.started.get_or_insert(now);
        if before == Activity::Running {
            self.stopped = now;
        }
        self.release(global, matches!(before, Activity::Reporting(Some(_))));
        if now >= self.shown + PROGRESS_PERIOD {
            self.shown = now;
            let time = global.committed.min(control.limit()).time.min(global.earliest_stop);
            self.observer.progress(Progress { time, events: global.events });
        }
        self.director.on_round(global, before, now);
        if let (Activity::Meeting(meeting), Activity::Deciding | Activity::Saving(..)) =
            (before, control.activity)
        {
            if meeting.is_for_review {
                self.director.review(&self.plan, meeting.time);
            }
            if let Some(view) = View::merge(std::mem::take(&mut self.views)) {
                self.tell(|observer| observer.view(&view));
            }
        }
        match control.activity {
            Activity::Saving(time, _) => self.begin_snapshot(time, global),
            Activity::Reporting(_) => self.alarm = global.alarm,
            Activity::Leaving => self.last = Some((global.clone(), None)),
            Activity::Done(ending) => self.last = Some((global.clone(), ending)),
            _ => {}
        }
    }

    fn begin_snapshot(&mut self, time: Time, global: &Status) {
        let head = Snapshot {
            time,
            last_event: global.last_event,
            events: global.events,
            stop: global.stop.filter(|stop| stop.arrival >= time),
            written_files: Vec::new(),
            warnings: self.warnings.saved(),
        };
        self.tell(|observer| observer.checkpoint(SnapshotPart::Head(head)));
        self.gathering = Some(Gathering::default());
    }

    pub fn is_saving(&self) -> bool {
        self.gathering.is_some()
    }

    pub fn add_saved(&mut self, from: PartitionId, processes: Vec<Saved>) {
        self.gathering.as_mut().expect("they were asked for").add(from, processes);
    }

    /// Gives the observer the saved processes that are next, and names the partition to ask for
    /// more. A process that could not be saved ends the snapshot, and is returned.
    pub fn pass_on_saved(&mut self) -> Result<Option<PartitionId>, (ProcessId, String)> {
        let Some(mut gathering) = self.gathering.take() else { return Ok(None) };
        while !gathering.has_all(self.plan.graph) {
            let Some(saved) = gathering.next(&self.plan.layout) else {
                return Ok(self.gathering.insert(gathering).whom_to_ask(&self.plan.layout));
            };
            let part = SnapshotPart::Process(saved?);
            self.tell(|observer| observer.checkpoint(part));
        }
        self.tell(|observer| observer.checkpoint(SnapshotPart::End));
        Ok(None)
    }

    /// Gives the observer the records that no other can come before, up to the first failure. Those
    /// of end hooks wait until all partitions have `ended`.
    fn release(&mut self, global: &Status, ended: bool) {
        if self.held.is_empty() {
            return;
        }
        // Start hooks are committed before the first round.
        let committed = global.committed.max(Timestamp::default().after(Ticks(0)));
        let is_due = |record: &Record| {
            (ended || (record.key.timestamp() < committed && !record.key.is_of_end()))
                && global.failure.as_ref().is_none_or(|failure| record.key <= failure.key)
        };
        let mut due = Vec::new();
        self.held.retain(|_, records| {
            due.extend(records.drain(..records.partition_point(is_due)));
            !records.is_empty()
        });
        due.sort_by_key(|record| record.key);
        for Record { key, process, kind } in &due {
            if let RecordKind::Warning(text) = kind {
                self.warnings.add(*key, *process, text);
            }
        }
        self.tell(|observer| due.into_iter().try_for_each(|record| observer.record(record)));
    }

    fn tell(&mut self, call: impl FnOnce(&mut dyn Observer) -> Result<(), ObserverError>) {
        if self.error.is_none() {
            self.error = call(self.observer).err();
        }
    }

    /// The outcome, once the node is done.
    pub fn conclude(self) -> Result<Outcome, Error> {
        let Self { plan, mut reports, .. } = self;
        let (global, ending) = self.last.expect("a node that is done");
        if let Some(error) = self.error {
            return Err(Error::Observer(error));
        }
        let ending = match (ending, &global.failure, self.alarm) {
            (None, _, Alarm::Memory(limit)) => {
                return Err(explain::out_of_memory(plan.graph, limit, &global, reports.values()));
            }
            (_, Some(failure), _) => {
                return Err(explain::failure(plan.graph, failure, reports.values()));
            }
            (ending, None, _) => ending.expect("a run ends unless it fails"),
        };
        let digests = plan.graph.ids().map(|process| {
            let address = plan.layout.address(process);
            reports[&address.partition].partial.digests[address.local.index()]
        });
        let digest = digests.collect();
        let mut partials = reports.values_mut().map(|it| std::mem::take(&mut it.partial));
        let PartialResult { mut measures, mut distributions, mut findings, .. } =
            partials.next().unwrap_or_default();
        for partial in partials {
            measures.extend(partial.measures);
            distributions.merge(partial.distributions);
            findings.extend(partial.findings);
        }
        measures.sort_by_key(|measure| measure.process);
        let Ending { stop, time, pending, .. } = ending;
        let (graph, arrays, options) = (plan.graph, &plan.layout.arrays, plan.options);
        let closing_time = stop.closing_time(time, &graph.settings);
        let closing = Closing::new(&graph.settings, closing_time, &options.capture);
        let pools =
            distributions.pools(&measures, (graph, arrays), &options.analysis.selection, closing);
        let stopped_by = global.stop.filter(|_| stop == Stop::Model).map(|it| it.process);
        let setup = self.started.unwrap_or_default();
        let last_stats = reports.into_iter().map(|(id, report)| (id, report.engine_stats));
        let (phases, engine_stats) = self.director.conclude(time, last_stats);
        Ok(Outcome {
            results: Results {
                stop,
                stopped_by,
                time,
                events: global.events,
                pending,
                digest,
                measures,
                pools,
                warnings: self.warnings.merged(graph),
            },
            warmup: WarmupAdvice::new(findings, arrays, &graph.settings, closing_time),
            workers: 1,
            threads: engine_stats.len(),
            setup,
            running: self.stopped - setup,
            engine_stats,
            phases,
        })
    }
}
