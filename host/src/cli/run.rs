//! `parsimony run`.

use std::time::{Duration, Instant};

use super::args::TopologyArgs;
use super::monitor::{Logs, Monitor};
use super::outputs::OutputArgs;
use super::tuning::EngineArgs;
use super::{Error, Result, console};
use crate::engine::Stop;
use crate::kernel::Snapshot;
use crate::output::file::Claims;
use crate::output::{Run, table};
use crate::topology::Graph;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    topology: TopologyArgs,
    #[command(flatten)]
    engine: EngineArgs,
    #[command(flatten)]
    output: OutputArgs,
}

pub fn execute(args: &Args) -> Result {
    let started = Instant::now();
    let graph = args.topology.load()?;
    simulate(&graph, None, Claims::new(&graph), started.elapsed(), &args.engine, &args.output)
}

/// Runs a graph from its start or from a snapshot, writes its files and prints its results.
/// `loading` is the time that the graph took to build.
pub fn simulate(
    graph: &Graph,
    resume: Option<Snapshot>,
    mut claims: Claims,
    loading: Duration,
    engine: &EngineArgs,
    output: &OutputArgs,
) -> Result {
    let (engine, mut options) = engine.choose(graph)?;
    let mut sinks = output.sinks(graph, resume.as_ref(), &mut options, &mut claims)?;
    let outcome = match Monitor::new(graph, engine, &mut sinks, Logs::Shown).run(&options, resume) {
        Ok(outcome) => outcome,
        Err(error) => {
            sinks.into_iter().filter_map(|sink| sink.abandon().err()).for_each(console::warn);
            return Err(error.into());
        }
    };
    let run = Run::new(graph, engine, outcome, loading);
    // A file that fails must cost neither the other files nor the printed results.
    let mut failures: Vec<_> = sinks.into_iter().filter_map(|it| it.finish(&run).err()).collect();
    if output.json {
        failures.extend(console::print_json(&run).err());
    } else if !claims.has_stdout() {
        failures.extend(console::print(|out| table::write(out, &run)).err());
    }
    warn_if_cold(&run);
    match failures.into_iter().map(|failure| failure.to_string()).collect::<Vec<_>>() {
        failures if !failures.is_empty() => Err(Error::Failed(failures.join("\n"))),
        _ if run.outcome.results.stop == Stop::Interrupted => Err(Error::Interrupted),
        _ => Ok(()),
    }
}

fn warn_if_cold(run: &Run) {
    let (settings, time) = (&run.graph.settings, run.outcome.results.time);
    if settings.is_warming_up(time) {
        console::warn(format_args!(
            "the run stopped at {}, within the warm-up time of {}, so its statistics say nothing of \
             the time after the warm-up",
            settings.clock.display(time.0),
            settings.clock.display(settings.warmup.0),
        ));
    }
}
