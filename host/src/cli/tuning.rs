//! The options that choose an engine and tune it. None of them changes the result.

use std::num::NonZeroUsize;

use super::values;
use crate::engine::{Engine, Options};
use crate::experiment::tuning::Tuning;
use crate::topology::Partitioner;

#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Engine")]
pub struct EngineArgs {
    #[command(flatten)]
    pub name: EngineName,
    #[command(flatten)]
    pub tuning: TuningArgs,
}

impl EngineArgs {
    pub fn tuning(&self) -> Tuning {
        Tuning { engine: self.name.engine, ..self.tuning.tuning() }
    }
}

#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Engine")]
pub struct EngineName {
    /// One of `parsimony engines`; `auto` finds the fastest as it runs [default: the topology's, else sequential]
    #[arg(long, value_name = "NAME", value_parser = values::EngineParser)]
    #[arg(hide_possible_values = true)]
    pub engine: Option<&'static Engine>,
}

/// How the processes are split into partitions.
#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Engine")]
pub struct Split {
    /// Threads [default: one a core; on a distributed engine, one a worker]
    #[arg(long, value_name = "N", value_parser = values::up_to::<{ Options::MOST_THREADS }>)]
    #[arg(allow_negative_numbers = true)]
    pub threads: Option<NonZeroUsize>,

    /// Child processes of a distributed engine or of `auto`; under MPI the ranks are the workers
    #[arg(long, value_name = "N", value_parser = values::up_to::<{ Options::MOST_WORKERS }>)]
    #[arg(allow_negative_numbers = true)]
    pub workers: Option<NonZeroUsize>,

    /// How to assign processes to partitions [default: auto]
    #[arg(long, value_name = "NAME")]
    pub partitioner: Option<Partitioner>,
}

impl Split {
    pub fn tuning(&self) -> Tuning {
        let Self { threads, workers, partitioner } = *self;
        Tuning { threads, workers, partitioner, ..Tuning::default() }
    }
}

#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Engine")]
pub struct TuningArgs {
    #[command(flatten)]
    pub split: Split,

    /// How far an mtw engine may run ahead of the committed time [default: adaptive]
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    pub window: Option<String>,

    /// Simulated seconds in a real second, on a paced engine [default: 1]
    #[arg(long, value_name = "X", value_parser = values::speed, allow_negative_numbers = true)]
    pub speed: Option<f64>,

    /// Memory for each worker, such as 512MiB [default: most of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = values::size, allow_hyphen_values = true)]
    pub memory_limit: Option<u64>,

    /// For the project's tests: change the protocol and the partitions at random
    #[arg(long, value_name = "SEED", hide = true)]
    pub steer_at_random: Option<u64>,
}

impl TuningArgs {
    pub fn tuning(&self) -> Tuning {
        Tuning {
            window: self.window.clone(),
            speed: self.speed,
            memory_limit: self.memory_limit,
            steer_at_random: self.steer_at_random,
            ..self.split.tuning()
        }
    }
}
