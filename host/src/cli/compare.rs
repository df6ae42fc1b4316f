//! `parsimony compare`.

use std::path::PathBuf;
use std::time::Instant;

use super::args::TopologyArgs;
use super::monitor::{Logs, Monitor};
use super::tuning::Tuning;
use super::{Error, Result, against, console, signals, values};
use crate::engine::{self, ENGINES, Engine, Stop};
use crate::output::file::Claims;
use crate::output::{Attempt, Comparison, Run, report};
use crate::plugin::Choice;
use crate::topology::Graph;

#[derive(clap::Args)]
pub struct Args {
    /// The engines to run, separated by commas [default: all that are not paced]
    #[arg(long, value_name = "A,B", value_delimiter = ',', value_parser = values::EngineParser)]
    #[arg(hide_possible_values = true)]
    engines: Vec<&'static Engine>,
    /// Compare with this version of a plugin, not across engines; --use names the other one
    #[arg(long, value_name = "NAME@VERSION", conflicts_with_all = ["engines", "report"])]
    against: Vec<Choice>,
    /// Print every run's results as JSON instead of a table
    #[arg(long)]
    json: bool,
    /// Write an HTML page of the engines side by side to this file
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    #[command(flatten)]
    topology: TopologyArgs,
    #[command(flatten)]
    tuning: Tuning,
}

pub fn execute(args: &Args) -> Result {
    if !args.against.is_empty() {
        args.tuning.warn_of_unused(&[Engine::SEQUENTIAL]);
        return against::execute(&args.topology, &args.against, &args.tuning, args.json);
    }
    let started = Instant::now();
    let graph = args.topology.load()?;
    let mut claims = Claims::new(&graph);
    if args.json {
        claims.claim("--json", "-".as_ref())?;
    }
    let page = args.report.as_ref().map(|path| claims.claim("--report", path)).transpose()?;
    let comparison = compare(args, &graph, started)?;
    if args.json {
        console::print_json(&comparison)?;
    } else if !claims.has_stdout() {
        console::print(|out| comparison.write(out))?;
    }
    if let Some(page) = page {
        page.write(|out| report::write_comparison(out, &graph, &comparison))?;
    }
    match comparison.fault() {
        Some(fault) => Err(Error::Failed(fault)),
        None if signals::interrupted() => Err(Error::Interrupted),
        None => Ok(()),
    }
}

/// After an interruption, the comparison holds the runs that had ended.
fn compare<'g>(args: &Args, graph: &'g Graph, started: Instant) -> Result<Comparison<'g>> {
    let loading = started.elapsed();
    let mut engines = args.engines.clone();
    if engines.is_empty() {
        engines.extend(ENGINES.iter().filter(|engine| !engine.is_paced()));
    }
    args.tuning.warn_of_unused(&engines);
    let mut attempts = Vec::new();
    for &engine in engines.iter().take_while(|_| !signals::interrupted()) {
        let options = args.tuning.options(engine, graph)?;
        let logs = if attempts.is_empty() { Logs::Shown } else { Logs::Hidden };
        Run::forget_peak_memory();
        attempts.push(match Monitor::new(graph, engine, &mut [], logs).run(&options, None) {
            Ok(outcome) if outcome.results.stop == Stop::Interrupted => break,
            Ok(outcome) => Attempt::Done(Run::new(graph, engine, outcome, loading)),
            Err(error @ engine::Error::Usage(_)) => return Err(error.into()),
            Err(error) => Attempt::Failed { engine, message: error.to_string() },
        });
    }
    Ok(Comparison { interrupted: attempts.len() < engines.len(), attempts })
}
