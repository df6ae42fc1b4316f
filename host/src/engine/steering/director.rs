//! Times the slices and the phases of a run, puts the reviews before its strategy, and keeps the
//! record of what ran when.

use std::collections::BTreeMap;
use std::time::Duration;

use super::{Change, Decision, Review, Slice, Strategy};
use crate::engine::message::Account;
use crate::engine::plan::{Arrangement, Plan, Planner};
use crate::engine::sync::{Activity, Status};
use crate::engine::{EngineStats, Phase, Phases};
use crate::kernel::Samples;
use crate::topology::{PartitionId, Time};

pub struct Director<'p> {
    planner: &'p Planner<'p>,
    strategy: Option<Box<dyn Strategy + 'p>>,
    slice: Slice,
    slice_began: Time,
    next_review: Option<Time>,
    /// Those of the review that is under way.
    accounts: BTreeMap<PartitionId, Account>,
    /// Each member's figures in this phase, as of the last review.
    reviewed: BTreeMap<PartitionId, EngineStats>,
    /// By partition, the figures of all earlier phases.
    totals: Vec<EngineStats>,
    change: Option<Change>,
    /// How long the change to this phase took, until its first review.
    changing: Option<Duration>,
    phase: Phase,
    earlier: Phases,
    /// The run's events and the wall clock at the last round.
    events: u64,
    now: Option<Duration>,
}

impl<'p> Director<'p> {
    /// For a run that starts at `time`, with so many events behind it.
    pub fn new(planner: &'p Planner<'p>, first: &Plan<'_>, time: Time, events: u64) -> Self {
        let strategy = planner.options.steering.strategy(planner);
        let reason = strategy.as_ref().map_or("as asked".into(), |it| it.first_reason());
        let (protocol, placement) = (first.protocol, first.placement.clone());
        Self {
            planner,
            strategy,
            slice: Slice::default(),
            slice_began: time,
            next_review: None,
            accounts: BTreeMap::new(),
            reviewed: BTreeMap::new(),
            totals: vec![EngineStats::default(); planner.partitions],
            change: None,
            changing: None,
            phase: Phase::new(planner.options, &Arrangement { protocol, placement }, time, reason),
            earlier: Phases::default(),
            events,
            now: None,
        }
    }

    pub fn next_review(&self) -> Time {
        self.next_review.unwrap_or(Time::NEVER)
    }

    pub fn wants_samples(&self) -> bool {
        self.strategy.as_ref().is_some_and(|strategy| strategy.wants_samples())
    }

    pub fn changes_phase(&self) -> bool {
        self.change.is_some()
    }

    /// Takes the result of a round that was joined in the activity `before`.
    pub fn on_round(&mut self, global: &Status, before: Activity, now: Duration) {
        let events = global.events - std::mem::replace(&mut self.events, global.events);
        self.slice.events += events;
        self.phase.events += events;
        let Some(took) = self.now.replace(now).map(|last| now - last) else { return };
        match before {
            Activity::Starting => self.changing = Some(took),
            Activity::Running | Activity::Holding => self.slice.running += took,
            Activity::Meeting(_) | Activity::Deciding | Activity::Saving(_, None) => {}
            _ => return,
        }
        self.phase.took += took;
        if let (None, Some(strategy)) = (self.next_review, &mut self.strategy) {
            self.next_review = strategy.next_review(self.slice);
        }
    }

    pub fn take_account(&mut self, from: PartitionId, account: Account) {
        self.accounts.insert(from, account);
    }

    /// Holds the review at a time, once all accounts are in.
    pub fn review(&mut self, plan: &Plan<'_>, time: Time) {
        let (mut events, mut resident, mut samples) = (Vec::new(), Vec::new(), Vec::new());
        for (member, account) in std::mem::take(&mut self.accounts) {
            let known = self.reviewed.entry(member).or_default();
            events.push(account.engine_stats.events - known.events);
            *known = account.engine_stats;
            resident.extend(Some(account.resident).filter(|&bytes| bytes > 0));
            samples.extend(account.samples);
        }
        let review = Review {
            plan,
            slice: std::mem::take(&mut self.slice),
            span: std::mem::replace(&mut self.slice_began, time)..time,
            events,
            resident,
            load: (!samples.is_empty()).then(|| Samples::merge(samples)),
            changing: self.changing.take(),
        };
        self.next_review = None;
        let decision = self.strategy.as_mut().map(|strategy| strategy.review(review));
        let Decision { reason, change } = decision.unwrap_or_default();
        if let Some(reason) = reason {
            self.phase.reason = reason;
        }
        self.change = change;
    }

    /// Makes the change that the last review chose, at a time.
    pub fn end_phase(&mut self, time: Time) -> Arrangement {
        let Change { arrangement, reason } = self.change.take().expect("a review chose one");
        let next = Phase::new(self.planner.options, &arrangement, time, reason);
        self.earlier.push(Phase { until: time, ..std::mem::replace(&mut self.phase, next) });
        let reviewed = std::mem::take(&mut self.reviewed);
        self.add_to_totals(reviewed.into_iter());
        arrangement
    }

    fn add_to_totals(&mut self, of_phase: impl Iterator<Item = (PartitionId, EngineStats)>) {
        self.totals.iter_mut().for_each(|total| total.processes = 0);
        of_phase.for_each(|(member, stats)| self.totals[member.index()].add(&stats));
    }

    /// The phases and each partition's figures, for a run that stopped at a time.
    pub fn conclude(
        mut self,
        time: Time,
        last: impl Iterator<Item = (PartitionId, EngineStats)>,
    ) -> (Phases, Vec<EngineStats>) {
        self.add_to_totals(last);
        self.earlier.push(Phase { until: time.max(self.phase.from), ..self.phase });
        (self.earlier, self.totals)
    }
}
