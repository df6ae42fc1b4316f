//! The engine that was asked for, and how it is tuned. None of this changes the result.

use std::num::NonZeroUsize;

use super::error::Result;
use super::monitor::Monitor;
use super::parse;
use crate::engine::{self, ENGINES, Engine, Options, Parallelism, ProtocolKind, Steering};
use crate::topology::{Graph, Partitioner, Placement};

/// `None` is the default. The fields are those of [`Options`], before they are checked.
#[derive(Clone, Debug, Default)]
pub struct Tuning {
    pub engine: Option<&'static Engine>,
    pub threads: Option<NonZeroUsize>,
    pub workers: Option<NonZeroUsize>,
    pub partitioner: Option<Partitioner>,
    pub window: Option<String>,
    pub speed: Option<f64>,
    pub memory_limit: Option<u64>,
    pub steer_at_random: Option<u64>,
}

impl Tuning {
    /// The engine and its options. Warns of options that the engine has no use for.
    pub fn choose(
        &self,
        graph: &Graph,
        monitor: &mut dyn Monitor,
    ) -> Result<(&'static Engine, Options)> {
        let engine = self.engine(graph)?;
        let options = self.options(engine, graph)?;
        self.warn_of_unused(&[engine], monitor);
        Ok((engine, options))
    }

    /// The one that was asked for, else the topology's, else `sequential`.
    pub fn engine(&self, graph: &Graph) -> Result<&'static Engine> {
        let unknown = || graph.settings.unknown_engine(ENGINES.iter().map(|engine| engine.name));
        let of_file = graph.settings.engine.as_deref().map(Engine::named);
        let of_file = of_file.map(|engine| engine.ok_or_else(unknown)).transpose()?;
        Ok(self.engine.or(of_file).unwrap_or(Engine::SEQUENTIAL))
    }

    pub fn options(&self, engine: &Engine, graph: &Graph) -> Result<Options> {
        let window = self.window.as_ref().map(|it| parse::positive_duration("--window", it, graph));
        let defaults = Options::new(engine);
        let has_workers = self.workers.is_some() || engine::has_ranks();
        let (parallelism, steering) = match (engine.parallelism, self.partitioner) {
            _ if engine.is_auto() && has_workers => (Parallelism::Workers, Steering::Auto),
            (parallelism, Some(Partitioner::Load)) if is_partitioned(engine) => {
                (parallelism, Steering::ByLoad)
            }
            (parallelism, _) => (parallelism, engine.steering),
        };
        Ok(Options {
            parallelism,
            steering: self.steer_at_random.map_or(steering, Steering::Random),
            threads: self.threads,
            workers: self.workers,
            partitioner: self.partitioner.filter(|_| !engine.is_auto()).unwrap_or_default(),
            window: window.transpose()?.filter(|_| has_window(engine)),
            speed: self.speed.unwrap_or(defaults.speed),
            memory_limit: self.memory_limit,
            ..defaults
        })
    }

    /// For an engine of one thread, the partitions are those that a parallel engine would have.
    pub fn placement(&self, engine: &Engine, graph: &Graph) -> Result<Placement> {
        let mut options = self.options(engine, graph)?;
        if engine.parallelism == Parallelism::OneThread {
            options.parallelism =
                if self.workers.is_some() { Parallelism::Workers } else { Parallelism::Threads };
        }
        let partitions = options.worker_count() * options.thread_count();
        Ok(Placement::new(graph, options.partitioner, partitions))
    }

    /// Only a warning, so that changing `--engine` alone is always enough.
    pub fn warn_of_unused(&self, engines: &[&Engine], monitor: &mut dyn Monitor) {
        let mut check = |option: &str,
                         is_given: bool,
                         applies: fn(&Engine) -> bool,
                         users: &str| {
            if is_given && !engines.iter().any(|engine| applies(engine)) {
                let names = engines.iter().map(|engine| engine.name).collect::<Vec<_>>().join(", ");
                monitor.warning(&format!("{option} has no effect on {names}; it is for {users}"));
            }
        };
        let Self { threads, workers, partitioner, .. } = *self;
        let is_parallel = |engine: &Engine| engine.parallelism != Parallelism::OneThread;
        let is_distributed =
            |engine: &Engine| engine.parallelism == Parallelism::Workers || engine.is_auto();
        check("--threads", threads.is_some(), is_parallel, "parallel engines");
        check("--partitioner", partitioner.is_some(), is_partitioned, "the fixed parallel engines");
        check("--workers", workers.is_some(), is_distributed, "auto and distributed engines");
        check("--window", self.window.is_some(), has_window, "threaded-mtw and distributed-mtw");
        check("--speed", self.speed.is_some(), Engine::is_paced, "real-time and distributed-rt");
    }
}

fn has_window(engine: &Engine) -> bool {
    engine.protocol == ProtocolKind::MovingTimeWarp
}

/// Whether `--partitioner` places its processes.
fn is_partitioned(engine: &Engine) -> bool {
    engine.parallelism != Parallelism::OneThread && !engine.is_auto()
}
