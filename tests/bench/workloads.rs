//! What is measured, and the goals.

use crate::entry::{Entry, Goal, SEQUENTIAL, Unit, YARDSTICK, add_goal, faster};
use crate::run::{PROTOCOLS, Run, scaled};
use crate::{Options, Result, measure, networks, peers, python, scale, tasks, watched};

pub struct Workload {
    pub name: &'static str,
    pub about: &'static str,
    pub entries: fn(&Options) -> Result<Vec<Entry>>,
}

const fn workload(
    name: &'static str,
    about: &'static str,
    entries: fn(&Options) -> Result<Vec<Entry>>,
) -> Workload {
    Workload { name, about, entries }
}

#[rustfmt::skip]
pub const WORKLOADS: [Workload; 32] = [
    workload("small", "PHOLD, 1,024 processes with 16 events each, lookahead 1 s", small),
    workload("tight", "small with a lookahead of 10 ms",
        |options| Ok(classic(TIGHT, [1.8, 1.2, 1.1, 0.6, 0.6], options))),
    workload("zero", "PHOLD, 1,024 processes with one event each, no lookahead", zero),
    workload("large", "PHOLD, 131,072 processes with 8 events each, lookahead 1 s", large),
    workload("work", "small with about 5 µs of work an event", work),
    workload("state", "small with 4 KiB of state a process",
        |options| Ok(SMALL.run(options).args("--set state_bytes=4096").on_threads())),
    workload("ties", "small with all events at whole seconds", ties),
    workload("hot-spot", "small with a fifth of the events at one process",
        |options| Ok(Run::new("tests/bench/hot-spot.toml", 1250.0, options).on_threads())),
    workload("moving-hot-spot", "small with two fifths of the events at one process after another",
        |options| Ok(Run::new("tests/bench/moving-hot-spot.toml", 8000.0, options).with_speed_up(1.6))),
    workload("multiplier", "a 16 × 16 multiplier of 2,416 gates",
        |options| Ok(Run::new("configs/multiplier.toml", 80e-6, options).with_speed_up(1.4))),
    workload("devstone", "DEVStone HI, 100 wide and 100 deep", devstone),
    workload("mm1", "an M/M/1 queue, counted in jobs", mm1),
    workload("mm1-sojourn", "an M/M/1 queue at load 0.9 with one statistic, in jobs", mm1_sojourn),
    workload("clinic", "a model in tasks, counted in patients", tasks::clinic),
    workload("million-tasks", "a million tasks alive in one process", tasks::million),
    workload("service-network", "priority, patience, shifts and blocking, counted in jobs",
        service_network),
    workload("central-server", "a closed network with no delays",
        |options| Ok(Run::new("configs/central-server.toml", 15.0 * DAY, options).with_speed_up(0.9))),
    workload("campus", "a packet network", networks::campus),
    workload("busy-campus", "campus while another program keeps a core busy", networks::busy_campus),
    workload("fat-tree", "packets on a fat tree of 128 hosts", networks::fat_tree),
    workload("large-fat-tree", "the same with 1,024 hosts", networks::large_fat_tree),
    workload("packets", "fat-tree on one core, counted in packets", networks::packets),
    workload("flows", "TCP on a fat tree of 128 hosts, counted in packets", networks::flows),
    workload("balance", "many partitions of a fat tree of 1,024 hosts", networks::balance),
    workload("large-networks", "from the file to the first arrivals", networks::sizes),
    workload("partitions", "a worker's memory among many partitions", scale::partitions),
    workload("checkpoints", "a worker's memory with 400 MB of state on four", scale::checkpoints),
    workload("watched", "runs at full speed under `parsimony ui`", watched::entries),
    workload("python", "what the Python package adds to a run; it needs --python", python::entries),
    workload("crowded", "small on eight threads against two", crowded),
    workload("set-up", "PHOLD, a million processes with one event each", setup),
    workload("growth", "small for ten times as long, and with ten times the processes", growth),
];

pub const DAY: f64 = 86_400.0;
/// In place of a goal in yardsticks.
const FINISHES: f64 = 0.0;

/// The variables of configs/phold.toml, with times in seconds.
#[derive(Clone, Copy)]
pub struct Phold {
    pub n: u32,
    pub events: u32,
    pub lookahead: f64,
    pub end: f64,
}

const SMALL: Phold = Phold { n: 1024, events: 16, lookahead: 1.0, end: 1250.0 };
const TIGHT: Phold = Phold { lookahead: 0.01, end: 630.0, ..SMALL };
const ZERO: Phold = Phold { events: 1, lookahead: 0.0, end: 10_000.0, ..SMALL };
const LARGE: Phold = Phold { n: 131_072, events: 8, lookahead: 1.0, end: 11.0 };

impl Phold {
    fn run(self, options: &Options) -> Run<'_> {
        let Self { n, events, lookahead, end } = self;
        let vars = format!("--set n={n} --set events={events} --set lookahead={lookahead}s");
        Run::new("configs/phold.toml", end, options).args(&vars)
    }
}

/// A workload that the yardstick and the peers run too. The goals are in yardsticks: sequential;
/// conservative and optimistic on threads; the same on MPI.
fn classic(phold: Phold, goals: [f64; 5], options: &Options) -> Vec<Entry> {
    let goal = |index: usize| match goals[index] {
        FINISHES => [Goal::Finishes],
        times => [Goal::Speed(times, YARDSTICK.into())],
    };
    let (run, theirs) = (phold.run(options), Phold { end: scaled(phold.end, options), ..phold });
    let mut entries = vec![peers::yardstick(&theirs), run.on(SEQUENTIAL).goals(goal(0))];
    let kinds = PROTOCOLS.map(|protocol| (protocol, usize::from(protocol.ends_with("tw"))));
    entries.extend(kinds.map(|(protocol, kind)| run.threaded(protocol, 2).goals(goal(1 + kind))));
    entries.push(run.auto());
    for (protocol, kind) in kinds {
        entries.extend(run.mpi(protocol).map(|entry| entry.goals(goal(3 + kind))));
        entries.push(run.local(protocol));
    }
    entries.extend(peers::phold(&theirs, options));
    entries
}

fn small(options: &Options) -> Result<Vec<Entry>> {
    let mut entries = classic(SMALL, [1.9, 1.6, 1.1, 0.8, 0.8], options);
    add_goal(&mut entries, "threaded-tw", Goal::Speed(1.2, SEQUENTIAL.into()));
    Ok(entries)
}

fn zero(options: &Options) -> Result<Vec<Entry>> {
    let mut entries = classic(ZERO, [1.2, FINISHES, 1.0, FINISHES, 0.45], options);
    let unbound = entries.iter_mut().filter(|entry| entry.name == "distributed-mtw, MPI");
    unbound.for_each(|entry| entry.goals = vec![Goal::Finishes]);
    Ok(entries)
}

fn large(options: &Options) -> Result<Vec<Entry>> {
    let limited = |entry: Entry| match entry.name.as_str() {
        SEQUENTIAL => entry.goals([Goal::Memory(200.0)]),
        "threaded-tw" | "threaded-mtw" => entry.goals([Goal::Memory(350.0)]),
        _ => entry,
    };
    Ok(classic(LARGE, [8.0, 3.0, 2.0, 1.7, 1.7], options).into_iter().map(limited).collect())
}

fn work(options: &Options) -> Result<Vec<Entry>> {
    const TRIAL_ROUNDS: f64 = 4000.0;
    let with = |rounds: f64, end| {
        Phold { end, ..SMALL }.run(options).args(&format!("--set work={rounds}"))
    };
    let seconds_an_event = |rounds| -> Result<f64> {
        let trial = with(rounds, 5.0 / options.scale()).on(SEQUENTIAL);
        let speeds = (0..3).map(|_| Ok(measure::run(&trial, options.timeout())?.speed()));
        Ok(1.0 / speeds.collect::<Result<Vec<_>>>()?.into_iter().fold(0.0, f64::max))
    };
    let a_round = (seconds_an_event(TRIAL_ROUNDS)? - seconds_an_event(0.0)?) / TRIAL_ROUNDS;
    let rounds = (5e-6 / a_round).round();
    eprintln!("5 µs are {rounds} rounds of work");
    let mut entries = with(rounds, 60.0).on_threads();
    entries[1..].iter_mut().for_each(|it| it.goals.push(Goal::Speed(1.85, SEQUENTIAL.into())));
    Ok(entries)
}

fn ties(options: &Options) -> Result<Vec<Entry>> {
    let run = Phold { end: SMALL.end / 2.0, ..SMALL }.run(options);
    Ok(run.args("--set processes.node.params.hold=0s").on_threads())
}

fn mm1(options: &Options) -> Result<Vec<Entry>> {
    let end = 50.0 * DAY;
    let on = |file, end| {
        let run = Run::new(file, end, options).counting(Unit::Jobs);
        run.args("--set simulation.warmup=0s").on(SEQUENTIAL)
    };
    let handlers = on("configs/mm1.toml", end).goals([Goal::Speed(1.0, peers::SYSTEMC.into())]);
    let [short, processes] = [end / 10.0, end].map(|end| on("configs/mm1-process.toml", end));
    let short = short.variant("process style, a tenth as long");
    let goals = [Goal::Speed(0.5, SEQUENTIAL.into()), Goal::MemoryOf(1.2, short.name.clone())];
    let chosen =
        on("configs/mm1.toml", end).args("--stat sink.*").variant("only the sink's statistics");
    let ours = vec![handlers, chosen, processes.variant("process style").goals(goals), short];
    Ok([ours, peers::mm1(scaled(end, options), options)].concat())
}

fn mm1_sojourn(options: &Options) -> Result<Vec<Entry>> {
    let cimba = peers::cimba(options);
    let run = Run::new("configs/mm1.toml", 50.0 * DAY, options).counting(Unit::Jobs);
    let run = run.args("--set simulation.warmup=0s --set service=900ms --stat sink.sojourn");
    Ok([run.on(SEQUENTIAL).goals(faster(1.0, &cimba))].into_iter().chain(cimba).collect())
}

/// A job comes each second, and makes about a million events at that instant.
fn devstone(options: &Options) -> Result<Vec<Entry>> {
    let run = Run::new("configs/devstone.toml", 36.0, options);
    Ok(run.args("--set width=100 --set depth=100 --set jobs=1000000").with_speed_up(1.8))
}

fn service_network(options: &Options) -> Result<Vec<Entry>> {
    let (file, end) = ("tests/bench/service-network.toml", 2_000_000.0);
    let ciw = peers::ciw(file, scaled(end / 50.0, options), options);
    let ciw = ciw.map(|entry| entry.variant("a fiftieth as long"));
    let goal = faster(100.0, &ciw);
    let ours = Run::new(file, end, options).counting(Unit::Jobs).on(SEQUENTIAL).goals(goal);
    Ok([ours].into_iter().chain(ciw).collect())
}

fn crowded(options: &Options) -> Result<Vec<Entry>> {
    let run = SMALL.run(options);
    let pairs = PROTOCOLS.into_iter().flat_map(|protocol| {
        let two = run.threaded(protocol, 2);
        let goal = Goal::Speed(1.0 / 3.0, two.name.clone());
        [two, run.threaded(protocol, 8).noted("8 threads").goals([goal])]
    });
    Ok(pairs.collect())
}

/// Linear growth is ten times; the goals here and in `growth` leave room for caches and noise.
fn setup(options: &Options) -> Result<Vec<Entry>> {
    let with = |n| Phold { n, events: 1, lookahead: 1.0, end: 1.0 }.run(options).on(SEQUENTIAL);
    let tenth = with(100_000).variant("a tenth of the processes");
    let goals = [Goal::Setup(2.0), Goal::SetupOf(15.0, tenth.name.clone())];
    Ok(vec![tenth, with(1_000_000).goals(goals)])
}

fn growth(options: &Options) -> Result<Vec<Entry>> {
    let base = Phold { end: SMALL.end / 2.0, ..SMALL };
    let [plain, longer, wider] =
        [base, Phold { end: base.end * 10.0, ..base }, Phold { n: base.n * 10, ..base }]
            .map(|phold| phold.run(options).on_threads());
    let triples = plain.into_iter().zip(longer).zip(wider).flat_map(|((plain, longer), wider)| {
        let of = || plain.name.clone();
        let flat = [Goal::Speed(0.9, of()), Goal::MemoryOf(1.2, of())];
        let longer = longer.variant("10 × as long").goals(flat);
        let wider = wider.variant("10 × the processes").goals([Goal::MemoryOf(10.0, of())]);
        [plain, longer, wider]
    });
    Ok(triples.collect())
}
