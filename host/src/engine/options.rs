//! How to run a graph. None of this changes the result.

use std::num::NonZeroUsize;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::plan::Arrangement;
use super::{Engine, Parallelism, ProtocolKind, Steering};
use crate::kernel::Capture;
use crate::kernel::stats::Analysis;
use crate::topology::{Graph, Partitioner, Placement, Ticks, Time};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Options {
    pub protocol: ProtocolKind,
    pub parallelism: Parallelism,
    pub steering: Steering,
    /// Threads in each worker; `None` is the engine's default.
    pub threads: Option<NonZeroUsize>,
    /// Local workers of a distributed engine; `None` is the default.
    pub workers: Option<NonZeroUsize>,
    pub partitioner: Partitioner,
    /// The moving window of mtw; `None` adapts it.
    pub window: Option<Ticks>,
    /// Simulated seconds in a second of real time. Positive and finite.
    pub speed: f64,
    /// Bytes for each worker; `None` is most of what the machine has.
    pub memory_limit: Option<u64>,
    pub checkpoints: Checkpoints,
    pub capture: Capture,
    pub analysis: Analysis,
}

/// When the observer is given a snapshot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Checkpoints {
    Never,
    /// When the run ends or is interrupted.
    AtStop,
    /// That, and at each multiple of this positive time if events ran since the last one.
    Every(Ticks),
}

impl Checkpoints {
    /// When the first periodic one after a time is due.
    pub(super) fn next_after(self, time: Time) -> Time {
        match self {
            Self::Every(period) => Time(time.0 - time.0 % period.0).after(period),
            Self::Never | Self::AtStop => Time::NEVER,
        }
    }
}

impl Options {
    /// The most threads in a worker, and the most local workers.
    pub const MOST_THREADS: usize = 1024;
    pub const MOST_WORKERS: usize = 256;

    /// An engine with its defaults.
    pub fn new(engine: &Engine) -> Self {
        Self {
            protocol: engine.protocol,
            parallelism: engine.parallelism,
            steering: engine.steering,
            threads: None,
            workers: None,
            partitioner: Partitioner::default(),
            window: None,
            speed: 1.0,
            memory_limit: None,
            checkpoints: Checkpoints::Never,
            capture: Capture::default(),
            analysis: Analysis::default(),
        }
    }

    /// How a run on so many partitions starts.
    pub(super) fn first_arrangement(&self, graph: &Graph, partitions: usize) -> Arrangement {
        let (protocol, partitions) = match (self.protocol, self.parallelism) {
            // This is `auto`. The processes may not fit in one worker, and windows cost little with
            // any wiring.
            (ProtocolKind::Sequential, Parallelism::Workers) if partitions > 1 => {
                (ProtocolKind::Windows, partitions)
            }
            (ProtocolKind::Sequential, _) => (ProtocolKind::Sequential, 1),
            (protocol, _) => (protocol, partitions),
        };
        let placement = Arc::new(Placement::new(graph, self.partitioner, partitions));
        Arrangement { protocol, placement }
    }

    /// Threads in each worker.
    pub fn thread_count(&self) -> usize {
        match (self.parallelism, self.threads) {
            (Parallelism::OneThread, _) | (Parallelism::Workers, None) => 1,
            (_, Some(threads)) => threads.get(),
            (Parallelism::Threads, None) => cores(),
        }
    }

    /// Workers, unless MPI decides their number.
    pub fn worker_count(&self) -> usize {
        match (self.parallelism, self.workers) {
            (Parallelism::OneThread | Parallelism::Threads, _) => 1,
            (Parallelism::Workers, Some(workers)) => workers.get(),
            (Parallelism::Workers, None) => {
                (cores() / self.thread_count()).clamp(2, Self::MOST_WORKERS)
            }
        }
    }
}

fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}
