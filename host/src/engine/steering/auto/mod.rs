//! `--engine auto`: keeps the fastest arrangement that it has found, and looks for a faster one.
//!
//! The *champion* runs most of the time. When a rival is due, or the champion's partitions have
//! drifted out of balance, a *survey* samples the load, and each challenger then runs a slice of
//! the real run as its *trial*. The one that commits the most events a second is the next champion.
//! A loser waits in proportion to the time that it wasted, so trials take a bounded share of the run.

mod backoff;
mod candidates;
mod obstacles;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use backoff::Backoff;
use candidates::Candidate;

use super::{Change, Decision, Review, Slice, Strategy, placing};
use crate::engine::Engine;
use crate::engine::plan::{Arrangement, Planner};
use crate::topology::{Load, Placement, Time};

/// A meeting costs about a hundredth of this.
const SLICE: Duration = Duration::from_millis(20);
/// Trials grow with the run, up to this.
const LONGEST_TRIAL: Duration = Duration::from_secs(1);
/// A slice of fewer events says too little, unless it has taken very long.
const LEAST_EVENTS: u64 = 256;
/// A trial ends early if it runs at less than this share of the champion's rate.
const HOPELESS: f64 = 0.6;
/// The same for its warm-up, in which threads wake and caches fill.
const HOPELESS_WHEN_COLD: f64 = 0.2;
/// The events that a survey samples, and more in a large model. A quick one ends a gross imbalance
/// soon. A slight one may be a passing one, and only a long survey can tell.
const QUICK_SURVEY: u64 = 1 << 17;
const LONG_SURVEY: u64 = 1 << 20;
const GROSSLY_UNBALANCED: f64 = 1.25;
/// The busiest partition over the mean, from which a new placement is considered.
const UNBALANCED: f64 = 1.08;

struct Contender {
    arrangement: Arrangement,
    /// Events a second.
    rate: f64,
    /// Why it is running.
    reason: String,
}

/// What is known of a candidate that is not the champion.
#[derive(Clone, Copy, Default)]
struct Standing {
    /// Its rate when it last ran, and that of the champion then.
    rate: f64,
    champions_rate: f64,
    backoff: Backoff,
}

enum Task {
    Watching,
    /// For so many events.
    Surveying(u64),
    Trying(Arrangement),
}

pub struct Auto<'p> {
    planner: &'p Planner<'p>,
    task: Task,
    /// `None` until the first review.
    champion: Option<Contender>,
    standings: BTreeMap<Candidate, Standing>,
    rebalancing: Backoff,
    /// Of all trials, after a placement that a worker had no room for.
    crowding: Backoff,
    /// The imbalance that led to the last attempt at rebalancing, or that a new placement leaves.
    tolerated: f64,
    /// That of the last survey, until its trials are over, and the placements made from it.
    load: Option<Load>,
    placements: BTreeMap<usize, Arc<Placement>>,
    /// The wall clock since the start, and the ticks of simulated time that it covered.
    elapsed: Duration,
    simulated: u64,
    /// How long a change takes; until the first, a guess.
    changing: Duration,
    /// What the trial under way has cost before its first event.
    preparing: Duration,
    /// That trial is in its warm-up, which does not count.
    is_cold: bool,
}

impl<'p> Auto<'p> {
    pub fn new(planner: &'p Planner<'p>) -> Self {
        Self {
            planner,
            task: Task::Watching,
            champion: None,
            standings: BTreeMap::new(),
            rebalancing: Backoff::default(),
            crowding: Backoff::default(),
            tolerated: 1.0,
            load: None,
            placements: BTreeMap::new(),
            elapsed: Duration::ZERO,
            simulated: 0,
            changing: Duration::from_micros(2 * planner.graph.processes.len() as u64),
            preparing: Duration::ZERO,
            is_cold: false,
        }
    }

    fn most_partitions(&self) -> usize {
        self.planner.partitions.min(self.planner.graph.processes.len()).max(1)
    }

    fn trial_length(&self) -> Duration {
        (self.elapsed / 100).clamp(SLICE, LONGEST_TRIAL).max(self.changing)
    }

    fn name(&self, candidate: Candidate) -> String {
        let engine = Engine::running(candidate.protocol, self.planner.options.parallelism).name;
        match candidate.partitions {
            1 => engine.into(),
            partitions => format!("{engine} on {partitions} partitions"),
        }
    }

    /// A warm-up is the whole trial if it was hopeless, or if an instant of the run took that long.
    fn goes_on_after_warm_up(&self, slice: Slice) -> bool {
        let least = self.champion.as_ref().map_or(0.0, |it| HOPELESS_WHEN_COLD * it.rate);
        let says_enough = slice.running >= 2 * self.trial_length() && slice.events >= LEAST_EVENTS;
        let is_hopeless = slice.rate() < least && least * slice.running.as_secs_f64() >= 8.0;
        !says_enough && !is_hopeless
    }

    /// Compares a trial with the champion, and returns the winner and what to say of the trial.
    fn judge(
        &mut self,
        champion: Contender,
        tried: Arrangement,
        slice: Slice,
    ) -> (Contender, String) {
        let (old, new) = (Candidate::of(&champion.arrangement), Candidate::of(&tried));
        let (rate, ratio) = (slice.rate(), slice.rate() / champion.rate);
        // A further core has to pay for itself, and a change for the noise in these figures.
        let needed = match new.partitions.cmp(&old.partitions) {
            std::cmp::Ordering::Less => 0.98,
            _ if new == old => 0.95,
            std::cmp::Ordering::Equal => 1.04,
            std::cmp::Ordering::Greater => 1.1,
        };
        let rival = if new == old { "the placement before".into() } else { self.name(old) };
        let challenger = Contender {
            arrangement: tried,
            rate,
            reason: format!("its trial ran at {ratio:.2} times the speed of {rival}"),
        };
        let said = challenger.reason.clone();
        let (winner, loser) =
            if ratio >= needed { (challenger, champion) } else { (champion, challenger) };
        let shortfall = (1.0 - loser.rate / winner.rate).max(0.0);
        // A slice that took far longer was held up from outside, as by Ctrl-Z.
        let running = slice.running.min(32 * self.trial_length());
        let preparing = if ratio < needed { self.preparing } else { Duration::ZERO };
        let wasted = running.mul_f64(shortfall) + preparing + self.changing;
        if new != old {
            let standing = self.standings.entry(Candidate::of(&loser.arrangement)).or_default();
            standing.rate = loser.rate;
            standing.champions_rate = winner.rate;
            standing.backoff.fail(self.elapsed, wasted);
        } else if ratio < needed {
            self.rebalancing.fail(self.elapsed, wasted);
        } else {
            self.rebalancing = Backoff::default();
        }
        (winner, said)
    }

    /// The first rival that is due, and whose workers could hold all processes.
    fn due_rival(&self, champion: &Contender, review: &Review<'_>) -> Option<Candidate> {
        let alone = self.standings.get(&Candidate::SEQUENTIAL).map(|it| champion.rate / it.rate);
        let rivals = Candidate::of(&champion.arrangement).rivals(self.most_partitions(), alone);
        rivals.into_iter().find(|rival| {
            let standing = self.standings.get(rival).copied().unwrap_or_default();
            let has_drifted = champion.rate < 0.9 * standing.rate
                || !(0.6..1.6).contains(&(champion.rate / standing.champions_rate));
            standing.backoff.is_due(self.elapsed, has_drifted)
                && self.could_fit(rival.partitions, review)
        })
    }

    /// The champion's imbalance in this slice, if it calls for another placement.
    fn due_rebalancing(&self, review: &Review<'_>) -> Option<f64> {
        let imbalance = placing::imbalance(&review.events, review.plan.placement.partitions);
        let has_drifted = imbalance > self.tolerated * UNBALANCED;
        (imbalance > UNBALANCED && self.rebalancing.is_due(self.elapsed, has_drifted))
            .then_some(imbalance)
    }

    /// The placement on so many partitions under the last survey's load, if that is at hand.
    fn placement(&mut self, partitions: usize, present: &Placement) -> Option<Arc<Placement>> {
        let graph = self.planner.graph;
        if partitions == 1 {
            return Some(Arc::new(Placement::new(graph, Default::default(), 1)));
        }
        let (load, began) = (self.load.as_ref()?, Instant::now());
        let place = || placing::by_load(graph, load, partitions, present);
        let placement = self.placements.entry(partitions).or_insert_with(place).clone();
        self.preparing += began.elapsed();
        Some(placement)
    }

    /// The champion with a better balance, if the survey shows one.
    fn rebalanced(&mut self, champion: &Arrangement) -> Option<Arrangement> {
        let before = placing::imbalance_under(self.load.as_ref()?, &champion.placement);
        if before <= UNBALANCED {
            return None;
        }
        let placement = self.placement(champion.placement.partitions, &champion.placement)?;
        let after = placing::imbalance_under(self.load.as_ref()?, &placement);
        (after * 1.04 < before).then(|| {
            self.tolerated = after;
            Arrangement { placement, ..*champion }
        })
    }

    /// What to do after a review of a slice in which this task was `done`.
    fn next_task(&mut self, champion: &Contender, review: &Review<'_>, done: &Task) -> Task {
        let own = &champion.arrangement;
        match done {
            Task::Watching => {
                if let Some(imbalance) = self.due_rebalancing(review) {
                    self.tolerated = imbalance;
                    let is_gross = imbalance >= GROSSLY_UNBALANCED;
                    return Task::Surveying(if is_gross { QUICK_SURVEY } else { LONG_SURVEY });
                }
            }
            Task::Surveying(_) if own.placement.partitions > 1 => {
                if let Some(arrangement) = self.rebalanced(own) {
                    return Task::Trying(arrangement);
                }
                // Sampling takes about a twentieth of the time.
                self.rebalancing.fail(self.elapsed, self.preparing + review.slice.running / 20);
            }
            Task::Surveying(_) | Task::Trying(_) => {}
        }
        let Some(Candidate { protocol, partitions }) = self.due_rival(champion, review) else {
            return Task::Watching;
        };
        let placement = match partitions == own.placement.partitions {
            true => Some(own.placement.clone()),
            false => self.placement(partitions, &review.plan.placement),
        };
        placement.map_or(Task::Surveying(QUICK_SURVEY), |placement| {
            Task::Trying(Arrangement { protocol, placement })
        })
    }

    /// Why the first arrangement goes on after trials.
    fn reason_to_stay(&self) -> Option<String> {
        let ratios = self.standings.iter().map(|(rival, it)| (it.rate / it.champions_rate, *rival));
        let (ratio, best) = ratios.max_by(|a, b| a.0.total_cmp(&b.0))?;
        let best = self.name(best);
        Some(format!("no trial paid; the best, of {best}, ran at {ratio:.2} times its speed"))
    }
}

impl Strategy for Auto<'_> {
    fn first_reason(&self) -> String {
        match self.most_partitions() {
            1 if self.planner.partitions == 1 => "there is only one thread",
            1 => "there is only one process",
            _ => "the run ended before any trial",
        }
        .into()
    }

    fn wants_samples(&self) -> bool {
        matches!(self.task, Task::Surveying(_))
    }

    fn next_review(&mut self, slice: Slice) -> Option<Time> {
        let has_lasted = |length: Duration| {
            slice.running >= length
                && (slice.events >= LEAST_EVENTS || slice.running >= 32 * length)
        };
        let is_due = match (&self.task, &self.champion) {
            _ if self.most_partitions() == 1 => false,
            (Task::Watching, _) => has_lasted(SLICE.max(self.changing / 2)),
            (&Task::Surveying(events), _) => {
                let processes = self.planner.graph.processes.len() as u64;
                (slice.events >= events.max(4 * processes) && slice.running >= SLICE / 4)
                    || has_lasted(2 * self.trial_length() * (events / QUICK_SURVEY) as u32)
            }
            (Task::Trying(_), _) if self.is_cold => slice.running >= self.trial_length() / 5,
            (Task::Trying(_), champion) => {
                let least = champion.as_ref().map_or(0.0, |it| HOPELESS * it.rate);
                let missed = (least - slice.rate()) * slice.running.as_secs_f64();
                has_lasted(self.trial_length())
                    || (slice.running >= self.trial_length() / 5
                        && missed > LEAST_EVENTS as f64 / 8.0)
            }
        };
        is_due.then_some(Time::ZERO)
    }

    fn review(&mut self, mut review: Review<'_>) -> Decision {
        let (slice, plan) = (review.slice, review.plan);
        self.changing = review.changing.unwrap_or(self.changing);
        self.elapsed += slice.running + review.changing.unwrap_or_default();
        self.simulated += review.span.end.since(review.span.start).0;
        self.load = review.load.take().or(self.load.take());
        if std::mem::take(&mut self.is_cold) && self.goes_on_after_warm_up(slice) {
            return Decision::default();
        }
        let present = Arrangement { protocol: plan.protocol, placement: plan.placement.clone() };
        let task = std::mem::replace(&mut self.task, Task::Watching);
        let (champion, mut reason) = match (self.champion.take(), &task) {
            (Some(champion), Task::Trying(tried)) => {
                let (winner, said) = self.judge(champion, tried.clone(), slice);
                (winner, Some(said))
            }
            // Sampling slows a run down.
            (Some(champion), Task::Surveying(_)) if slice.rate() < champion.rate => {
                (champion, None)
            }
            (Some(champion), Task::Surveying(_)) => {
                (Contender { rate: slice.rate(), ..champion }, None)
            }
            (Some(champion), Task::Watching) => {
                (Contender { rate: f64::midpoint(champion.rate, slice.rate()), ..champion }, None)
            }
            (None, _) => {
                let reason = String::new();
                let first = Contender { arrangement: present.clone(), rate: slice.rate(), reason };
                (first, Some("the start, on which the load is measured".into()))
            }
        };
        let has_run = champion.arrangement.protocol == present.protocol
            && Arc::ptr_eq(&champion.arrangement.placement, &present.placement);
        self.preparing = Duration::ZERO;
        match self.obstacle(&champion, &review) {
            Some(obstacle) if self.standings.is_empty() => reason = Some(obstacle.into()),
            None if self.crowding.is_due(self.elapsed, false) => {
                match self.next_task(&champion, &review, &task) {
                    Task::Trying(it) if !self.fits(&it.placement, &review) => {
                        self.crowding.fail(self.elapsed, self.preparing + SLICE);
                    }
                    next => self.task = next,
                }
            }
            _ => {}
        }
        let change = match &self.task {
            Task::Trying(arrangement) => {
                Some(Change { arrangement: arrangement.clone(), reason: "a trial".into() })
            }
            Task::Watching | Task::Surveying(_) => {
                self.load = None;
                self.placements.clear();
                let reason = Some(champion.reason.clone()).filter(|it| !it.is_empty());
                let reason = reason.or_else(|| self.reason_to_stay()).unwrap_or_default();
                (!has_run).then(|| Change { arrangement: champion.arrangement.clone(), reason })
            }
        };
        self.is_cold = matches!(self.task, Task::Trying(_));
        self.champion = Some(champion);
        Decision { reason, change }
    }
}
