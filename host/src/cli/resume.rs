//! `parsimony resume`.

use std::path::PathBuf;

use super::args::PluginArgs;
use super::outputs::OutputArgs;
use super::tuning::EngineArgs;
use super::{Result, run, values};
use crate::embed::Simulation;
use crate::experiment::source::Source;
use crate::topology::Overrides;

#[derive(clap::Args)]
pub struct Args {
    /// A file that --checkpoint wrote
    #[arg(value_name = "CHECKPOINT")]
    file: PathBuf,

    /// Stop at this simulated time, counted from the start of the first run [default: as saved]
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    end: Option<String>,

    /// Only the saved seed is accepted, since the random streams go on from where they were
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    seed: Option<u64>,

    /// Override a variable or a key from now on; the processes and channels must stay the same
    #[arg(long, value_name = "KEY=VALUE", value_parser = values::assignment)]
    set: Vec<(String, String)>,

    #[command(flatten)]
    plugins: PluginArgs,
    #[command(flatten)]
    engine: EngineArgs,
    #[command(flatten)]
    output: OutputArgs,
}

pub fn execute(args: &Args) -> Result {
    let overrides = Overrides::new(args.set.clone(), args.end.clone(), args.seed);
    let (file, plugins) = (args.file.clone(), args.plugins.search());
    let source = Source { file, overrides, plugins, ..Source::default() };
    run::simulate(Simulation::new(source, args.engine.tuning()).resuming(), &args.output)
}
