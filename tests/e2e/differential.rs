//! Every protocol against `sequential` on random topologies, over the seeded transport and on real
//! threads. A third of the runs change their protocol and their partitions at random times.
//! `PARSIMONY_SEEDS=A..B` chooses the seeds, and a failure prints the one that replays it.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, LazyLock};
use std::{env, fs, thread};

use fastrand::Rng;
use parsimony::engine::executor::deterministic::{self, Sabotage, Schedule};
use parsimony::engine::{
    self, Checkpoints, ENGINES, Engine, NextView, Observer, ObserverError, Options, Outcome,
    Parallelism, Results, Steering, Stop,
};
use parsimony::kernel::stats::Analysis;
use parsimony::kernel::{Capture, Detail, Record, RecordKind, SnapshotPart, View};
use parsimony::plugin::{Finder, Plugin, Resolver};
use parsimony::topology::{self, Graph, Overrides, Partitioner, Sources, Ticks, Time};

use crate::outside;
use crate::random_topology::{random_topology, with_elders};
use crate::snapshots::{Snapshots, Whole};
use crate::support::fixtures_library;

static FIXTURES: LazyLock<Arc<Plugin>> = LazyLock::new(|| {
    let bytes = fs::read(fixtures_library()).unwrap();
    Plugin::load("fixtures", bytes.into(), "the tests".into()).unwrap()
});

static STOCK: LazyLock<[Arc<Plugin>; 2]> = LazyLock::new(|| {
    ["network", "queueing"].map(|name| Finder::new(&[], &[]).unwrap().resolve(name, None).unwrap())
});

static ELDERS: LazyLock<Arc<Plugin>> = LazyLock::new(|| {
    let bytes = outside::on_first_api("elders", include_str!("../fixtures/elders.rs"));
    Plugin::load("elders", bytes.into(), "the tests".into()).unwrap()
});

/// Writes the topology of a seed.
type Generator = fn(u64) -> String;

fn graph(topology: &str, end: Option<u64>) -> Graph {
    let main = String::from("random.toml");
    let files = [(main.clone(), topology.into())].into();
    let overrides = Overrides { end: end.map(|end| format!("{end}ns")), ..Overrides::default() };
    let mut plugins = [std::slice::from_ref(&*FIXTURES), &STOCK[..]].concat();
    plugins.extend(topology.contains("elders.").then(|| ELDERS.clone()));
    topology::rebuild(&Sources { main, files, overrides }, &mut plugins).unwrap()
}

/// Keeps all that it is given, and interrupts after being asked so often.
#[derive(Default)]
struct Witness {
    records: Vec<Record>,
    snapshots: Snapshots,
    /// The times at which it still wants a view, the next one last.
    wanted: Vec<Time>,
    views: Vec<View>,
    patience: Cell<Option<u32>>,
}

impl Observer for Witness {
    fn record(&mut self, record: Record) -> Result<(), ObserverError> {
        self.records.push(record);
        Ok(())
    }

    fn checkpoint(&mut self, part: SnapshotPart) -> Result<(), ObserverError> {
        self.snapshots.checkpoint(part)
    }

    fn next_view(&self) -> NextView {
        self.wanted.last().map_or(NextView::Never, |&time| NextView::At(time))
    }

    fn view(&mut self, view: &View) -> Result<(), ObserverError> {
        assert_eq!(self.wanted.pop(), Some(view.time));
        self.views.push(view.clone());
        Ok(())
    }

    fn interrupted(&self) -> bool {
        self.patience.replace(self.patience.get().map(|left| left.saturating_sub(1))) == Some(0)
    }
}

/// One way to run a graph.
#[derive(Clone, Debug)]
struct Way {
    options: Options,
    /// `None` is real threads.
    schedule: Option<Schedule>,
}

impl Way {
    fn sequential(capture: &Capture) -> Self {
        Self { options: Self::plain(Engine::SEQUENTIAL, capture), schedule: None }
    }

    /// The rows that models emit are compared in every run.
    fn plain(engine: &Engine, capture: &Capture) -> Options {
        let analysis = Analysis { rows: true, suggests_warmup: true, ..Analysis::default() };
        Options { capture: capture.clone(), analysis, ..Options::new(engine) }
    }

    fn random(
        engine: &Engine,
        capture: &Capture,
        schedule: Option<Schedule>,
        rng: &mut Rng,
    ) -> Self {
        let partitioners = [Partitioner::Auto, Partitioner::Block, Partitioner::RoundRobin];
        let options = Options {
            threads: NonZeroUsize::new(rng.usize(1..=8)),
            steering: if rng.u8(..3) == 0 {
                Steering::Random(rng.u64(..))
            } else {
                Steering::Fixed
            },
            partitioner: rng.choice(partitioners).unwrap(),
            window: rng.bool().then(|| Ticks(1 << rng.u8(..12))),
            speed: if schedule.is_some() { 0.05 } else { 1e6 },
            // Only the deterministic executor can be short of memory without the process being so.
            memory_limit: Some(if schedule.is_some() { 1 << rng.u8(12..30) } else { u64::MAX }),
            ..Self::plain(engine, capture)
        };
        Self { options, schedule }
    }

    fn outcome(
        &self,
        graph: &Graph,
        resume: Option<Whole>,
        witness: &mut Witness,
    ) -> Result<Outcome, String> {
        let resume = resume.map(Whole::resume);
        let outcome = match self.schedule {
            Some(schedule) => deterministic::run(graph, &self.options, resume, witness, schedule),
            None => engine::run(graph, &self.options, resume, witness),
        };
        outcome.map_err(|error| error.to_string())
    }

    fn run(
        &self,
        graph: &Graph,
        resume: Option<Whole>,
        witness: &mut Witness,
    ) -> Result<Results, String> {
        self.outcome(graph, resume, witness).map(|outcome| outcome.results)
    }
}

/// A topology with its sequential run.
struct Trial {
    topology: String,
    rng: Rng,
    graph: Graph,
    capture: Capture,
    expected: Result<Results, String>,
    warmup: String,
    records: Vec<Record>,
}

impl Trial {
    fn new(seed: u64, generate: Generator) -> Self {
        let topology = generate(seed);
        let (graph, mut rng) = (graph(&topology, None), Rng::with_seed(!seed));
        let detail = (rng.u8(..4) == 0).then_some(Detail::ALL);
        let capture = Capture { detail, levels: rng.u8(..4) == 0, histograms: false };
        let mut witness = Witness::default();
        let outcome = Way::sequential(&capture).outcome(&graph, None, &mut witness);
        let (warmup, expected) = (warmup_advice(&outcome), outcome.map(|it| it.results));
        Self { topology, rng, graph, capture, expected, warmup, records: witness.records }
    }

    fn way(&mut self, engine: &Engine, schedule: Option<Schedule>) -> Way {
        Way::random(engine, &self.capture, schedule, &mut self.rng)
    }

    fn seeded(&mut self) -> Option<Schedule> {
        Some(Schedule::Seeded(self.rng.u64(..)))
    }

    fn check_whole(&self, way: &Way) -> Witness {
        self.check_watched(way, Vec::new())
    }

    fn check_watched(&self, way: &Way, wanted: Vec<Time>) -> Witness {
        let mut witness = Witness { wanted, ..Witness::default() };
        let outcome = way.outcome(&self.graph, None, &mut witness);
        assert_eq!(warmup_advice(&outcome), self.warmup, "{way:?}");
        if let Ok(Outcome { results, engine_stats, phases, .. }) = &outcome {
            let by_partition = engine_stats.iter().map(|stats| stats.events).sum::<u64>();
            let by_phase = phases.kept.iter().map(|phase| phase.events).sum::<u64>();
            assert_eq!([by_partition, by_phase], [results.events; 2], "{way:?}");
        }
        assert_eq!(outcome.map(|outcome| outcome.results), self.expected, "{way:?}");
        assert!(witness.records == self.records, "the records differ on {way:?}");
        witness
    }

    /// Views change nothing, and those before the last event are the same on every engine.
    fn check_views(&mut self, way: &Way) {
        let length = self.expected.as_ref().map_or(100, |results| results.time.0);
        let mut wanted: Vec<_> = (0..3).map(|_| Time(self.rng.u64(..=length))).collect();
        wanted.sort_by(|a, b| b.cmp(a));
        wanted.dedup();
        let expected = self.check_watched(&Way::sequential(&self.capture), wanted.clone()).views;
        let found = self.check_watched(way, wanted).views;
        assert!(found.starts_with(&expected), "the views differ on {way:?}");
    }

    /// Saves periodically one way, and resumes from one of the snapshots another way.
    fn check_resumed(&mut self, mut first: Way, second: &Way) {
        let length = self.expected.as_ref().map_or(100, |results| results.time.0);
        first.options.checkpoints = Checkpoints::Every(Ticks(length / self.rng.u64(1..6) + 1));
        let snapshots = self.check_whole(&first).snapshots.whole;
        if let Some(snapshot) = self.rng.choice(snapshots) {
            let resume =
                |way: &Way| way.run(&self.graph, Some(snapshot.clone()), &mut Witness::default());
            // A stop that has arrived is spent, so that run goes on beyond the unbroken one.
            let expected = match &self.expected {
                Ok(whole) if whole.stop == Stop::Model && snapshot.head.time > whole.time => {
                    resume(&Way::sequential(&self.capture))
                }
                whole => whole.clone(),
            };
            assert_eq!(resume(second), expected, "{first:?}, resumed on {second:?}");
        }
    }

    /// An interrupted run must equal one that ends at its time, and resume to the whole.
    fn check_interrupted(&mut self, mut way: Way) {
        way.options.checkpoints = Checkpoints::AtStop;
        let mut witness =
            Witness { patience: Some(self.rng.u32(..12)).into(), ..Witness::default() };
        let found = way.run(&self.graph, None, &mut witness);
        let Ok(found @ Results { stop: Stop::Interrupted, .. }) = found else {
            return assert_eq!(found, self.expected, "{way:?}");
        };
        let (sequential, mut shorter) = (Way::sequential(&self.capture), Witness::default());
        let expected =
            sequential.run(&graph(&self.topology, Some(found.time.0)), None, &mut shorter);
        assert_eq!(Ok(Results { stop: Stop::EndTime, ..found }), expected, "{way:?}");
        assert!(witness.records == shorter.records, "the records differ on {way:?}");
        let resumed =
            sequential.run(&self.graph, witness.snapshots.whole.pop(), &mut Witness::default());
        assert_eq!(resumed, self.expected, "resumed after {way:?}");
    }
}

fn warmup_advice(outcome: &Result<Outcome, String>) -> String {
    format!("{:?}", outcome.as_ref().ok().map(|outcome| &outcome.warmup))
}

pub fn check(seed: u64, generate: Generator) {
    let mut trial = Trial::new(seed, generate);
    let threaded: Vec<_> = ENGINES
        .iter()
        .filter(|engine| engine.parallelism == Parallelism::Threads && !engine.is_auto())
        .collect();
    for engine in &threaded {
        for schedule in [trial.seeded(), None] {
            let way = trial.way(engine, schedule);
            trial.check_whole(&way);
        }
    }
    let [first, second, third, fourth] = [(); 4].map(|()| {
        let (engine, schedule) = (trial.rng.choice(&threaded).unwrap(), trial.seeded());
        let schedule = schedule.filter(|_| trial.rng.u8(..4) > 0);
        trial.way(engine, schedule)
    });
    trial.check_resumed(first, &second);
    trial.check_interrupted(third);
    trial.check_views(&fourth);
    // The made-up clock is quick enough for `auto` to hold reviews in so short a run.
    let schedule = trial.seeded();
    let mut way = trial.way(Engine::named("auto").unwrap(), schedule);
    way.options.steering = Steering::Auto;
    way.options.memory_limit = Some(u64::MAX);
    trial.check_whole(&way);
    for engine in [Engine::named("multi-list").unwrap(), Engine::VERIFY] {
        let mut way = trial.way(engine, None);
        way.options.steering = Steering::Fixed;
        trial.check_whole(&way);
    }
}

pub fn seeds(default: Range<u64>) -> Range<u64> {
    let Ok(text) = env::var("PARSIMONY_SEEDS") else { return default };
    let (first, end) = text.split_once("..").expect("PARSIMONY_SEEDS=A..B");
    first.parse().unwrap()..end.parse().unwrap()
}

#[test]
fn every_protocol_gives_the_sequential_result() {
    let cores = thread::available_parallelism().unwrap().get();
    thread::scope(|scope| {
        for core in 0..cores {
            scope.spawn(move || {
                for seed in seeds(0..120).skip(core).step_by(cores) {
                    let passed = catch_unwind(|| check(seed, with_elders)).is_ok();
                    assert!(passed, "replay with PARSIMONY_SEEDS={seed}..{}", seed + 1);
                }
            });
        }
    });
}

#[test]
fn the_random_topologies_cover_every_way_to_end() {
    let ends: Vec<_> = (0..120).map(|seed| Trial::new(seed, random_topology).expected).collect();
    let stops =
        |stop| ends.iter().flatten().filter(|it| it.stop == stop && it.events > 100).count();
    let fails =
        |text| ends.iter().filter(|it| it.as_ref().is_err_and(|it| it.contains(text))).count();
    let counts = [
        stops(Stop::EndTime),
        stops(Stop::NoEvents),
        stops(Stop::Model),
        fails("unlucky"),
        fails("zero-delay loop"),
    ];
    assert!(counts.iter().all(|&count| count >= 3), "{counts:?}");
    let records = Trial::new(0, random_topology).records;
    assert!(records.iter().any(|record| matches!(record.kind, RecordKind::Row { .. })));
}

#[test]
fn random_steering_changes_between_all_protocols_and_moves_processes() {
    let (mut engines, mut partitions, mut phases) = (BTreeSet::new(), BTreeSet::new(), 0);
    for seed in 0..12 {
        let mut trial = Trial::new(seed, with_elders);
        let mut way = trial.way(Engine::named("threaded-win").unwrap(), Some(Schedule::Even));
        way.options.steering = Steering::Random(seed);
        let outcome = way.outcome(&trial.graph, None, &mut Witness::default());
        let ran = outcome.into_iter().flat_map(|it| it.phases.kept).filter(|it| it.events > 0);
        for phase in ran {
            engines.insert(phase.engine.name);
            partitions.insert(phase.partitions);
            phases += 1;
        }
    }
    assert!(engines.len() == 6 && partitions.len() > 4 && phases > 24, "{engines:?} {phases}");
}

#[test]
fn a_protocol_broken_on_purpose_is_caught() {
    for (name, sabotage) in [
        ("threaded-tw", Sabotage::DropAntiMessages),
        ("threaded-mtw", Sabotage::DropAntiMessages),
        ("threaded-cmb", Sabotage::PromiseATickMore),
        ("threaded-tw", Sabotage::ForgetMailInFlight),
        ("threaded-mtw", Sabotage::ForgetMailInFlight),
        ("threaded-win", Sabotage::GrantATickMore),
        ("threaded-ml", Sabotage::GrantATickMore),
        ("real-time", Sabotage::GrantATickMore),
    ] {
        let is_caught = |seed| {
            let mut trial = Trial::new(seed, random_topology);
            let mut way =
                trial.way(Engine::named(name).unwrap(), Some(Schedule::Sabotaged(seed, sabotage)));
            way.options.steering = Steering::Fixed;
            let run = || way.run(&trial.graph, None, &mut Witness::default());
            match catch_unwind(AssertUnwindSafe(run)) {
                Ok(Err(error)) if error.contains("given up") => false,
                Ok(found) => found != trial.expected,
                Err(_) => true,
            }
        };
        assert!((0..120).any(is_caught), "{sabotage:?} goes unnoticed on {name}");
    }
}
