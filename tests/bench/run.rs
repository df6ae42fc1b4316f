//! The command lines of Parsimony's entries.

use crate::Options;
use crate::entry::{AUTO, Entry, Goal, Report, SEQUENTIAL, Unit, add_goal};

pub const PROTOCOLS: [&str; 4] = ["cmb", "win", "tw", "mtw"];

/// In whole microseconds, which every simulator can represent.
pub fn scaled(end: f64, options: &Options) -> f64 {
    (end * 1e6 * options.scale()).round().max(1.0) / 1e6
}

/// A `parsimony run` that still lacks its engine.
pub struct Run<'a> {
    args: String,
    unit: Unit,
    options: &'a Options,
}

impl<'a> Run<'a> {
    pub fn new(file: &str, end: f64, options: &'a Options) -> Self {
        Self::whole(file, options).args(&format!("--end {}s", scaled(end, options)))
    }

    /// A run that is never shortened or lengthened.
    pub fn whole(file: &str, options: &'a Options) -> Self {
        Self { args: format!("run {file} --json"), unit: Unit::Events, options }
    }

    /// A `parsimony resume`, which also lacks its file.
    pub fn resumed(options: &'a Options) -> Self {
        Self { args: "resume --json".into(), unit: Unit::Events, options }
    }

    pub fn args(self, more: &str) -> Self {
        Self { args: format!("{} {more}", self.args), ..self }
    }

    pub fn counting(self, unit: Unit) -> Self {
        Self { unit, ..self }
    }

    fn entry(&self, engine: &str, program: Vec<String>) -> Entry {
        let entry = Entry::new(engine, program, Report::Parsimony(self.unit));
        entry.args(&self.args).args("--engine").args(engine)
    }

    pub fn on(&self, engine: &str) -> Entry {
        self.entry(engine, vec![self.options.parsimony.display().to_string()])
    }

    /// On the `sequential` engine of an earlier release, if one was given.
    pub fn on_earlier_release(&self) -> Option<Entry> {
        let program = self.options.peers.earlier.as_ref()?.display().to_string();
        Some(self.entry(SEQUENTIAL, vec![program]).variant("earlier release"))
    }

    pub fn threaded(&self, protocol: &str, threads: usize) -> Entry {
        self.on(&format!("threaded-{protocol}")).args(&format!("--threads {threads}"))
    }

    pub fn local(&self, protocol: &str) -> Entry {
        self.on(&format!("distributed-{protocol}")).args("--workers 2").noted("local")
    }

    pub fn mpi(&self, protocol: &str) -> Option<Entry> {
        let launch = self.options.on_two_ranks(self.options.parsimony_mpi.as_ref()?);
        Some(self.entry(&format!("distributed-{protocol}"), launch).noted("MPI"))
    }

    /// `auto` with up to two threads. Its trials count as part of the run.
    pub fn auto(&self) -> Entry {
        self.on(AUTO).args("--threads 2").goals([Goal::NearBest(0.9)])
    }

    /// `sequential`, then each protocol and `auto` on two threads.
    pub fn on_threads(&self) -> Vec<Entry> {
        let threaded = PROTOCOLS.map(|protocol| self.threaded(protocol, 2));
        [self.on(SEQUENTIAL)].into_iter().chain(threaded).chain([self.auto()]).collect()
    }

    /// The same and partitions by load, where `auto` should be `times` as fast as `sequential`.
    pub fn with_speed_up(&self, times: f64) -> Vec<Entry> {
        let mut entries = self.on_threads();
        entries.push(self.threaded("cmb", 2).args("--partitioner load").noted("by load"));
        add_goal(&mut entries, AUTO, Goal::Speed(times, SEQUENTIAL.into()));
        entries
    }
}
