//! Runs a sweep: every combination of some values, each replicated with its own seeds.

mod attempt;
mod child;
mod journal;
mod outputs;
mod points;
mod runner;
mod runs;

use std::num::NonZeroUsize;

pub use child::serve_or_allow_children;
pub use outputs::Outputs;

use points::Points;
pub use runs::Journaling;
use runs::Runs;

use super::error::{Error, Result};
use super::monitor::Monitor;
use super::run::warn_of;
use super::selection;
use super::source::Source;
use super::tuning::Tuning;
use crate::engine::{Engine, Options, Parallelism};
use crate::kernel::stats::Selection;
use crate::output::sweep::{Axis, Failure, MOST_RUNS, Plan, Row, RunId, Sweep, Wanted};
use crate::topology::{self, Overrides};

#[derive(Clone, Debug)]
pub struct Request {
    pub axes: Vec<Axis>,
    pub replications: usize,
    pub wanted: Wanted,
    pub journaling: Journaling,
    pub outputs: Outputs,
}

/// A sweep that ended, or was stopped in good order. The fields are those of [`Sweep`].
pub struct Finished {
    pub plan: Plan,
    /// Those that were planned.
    pub runs: usize,
    pub rows: Vec<Row>,
    pub failures: Vec<Failure>,
    pub missing: usize,
}

/// Makes the runs and writes the outputs. A run that fails is no error of the sweep.
pub fn run(
    source: &Source,
    tuning: &Tuning,
    selection: &Selection,
    request: &Request,
    monitor: &mut dyn Monitor,
) -> Result<Finished> {
    let plan = Plan::new(request.axes.clone(), request.replications).map_err(Error::Usage)?;
    check_overrides(&source.overrides, &plan)?;
    let wanted = checked(&request.wanted, &plan, selection)?;
    let points = Points::load(source, &plan, selection, monitor)?;
    let (mut options, threads) =
        options(tuning, &points, plan.points * plan.replications, monitor)?;
    options.analysis.selection = selection.clone();
    let outputs = request.outputs.claim(&points.sources)?;

    let mut runs = Runs::open(points.fingerprint(selection)?, request.journaling, monitor);
    let mut replications = vec![plan.replications; plan.points];
    monitor.started();
    let made = loop {
        let made = runs.make(&replications, (&points, &options, threads), monitor);
        match made.and_then(|()| runs.summarise(&points, &wanted, &replications)) {
            Ok(sweep) if sweep.missing == 0 && sweep.next_stage() != replications => {
                replications = sweep.next_stage();
            }
            last => break last,
        }
    };
    monitor.ended();
    let sweep = made?;

    outputs.write(&sweep, &points.sources.main)?;
    warn_of(&sweep.warnings, monitor);
    if sweep.missing == 0 {
        let reported = |pattern: &Selection| {
            sweep.listed_rows().any(|row| pattern.holds_named(&row.process, &row.stat))
        };
        selection::warn_of_unused(selection, reported, monitor);
        sweep.shortfall().iter().for_each(|shortfall| monitor.warning(shortfall));
    }
    runs.close(sweep.missing, monitor);
    let rows = sweep.listed_rows().cloned().collect();
    let Sweep { failures, missing, .. } = sweep;
    Ok(Finished { plan, runs: replications.iter().sum(), rows, failures, missing })
}

/// A precision needs statistics to judge, and stays within the limit on runs.
fn checked(wanted: &Wanted, plan: &Plan, selection: &Selection) -> Result<Wanted> {
    let mut wanted = wanted.clone();
    if let Some(precision) = &mut wanted.precision {
        if selection.is_everything() {
            return Err(Error::usage(
                "--precision needs --stat, to know whose intervals must be that narrow",
            ));
        }
        if precision.most_replications < plan.replications {
            return Err(Error::Usage(format!(
                "--max-replications is {}, but the sweep begins with {} --replications",
                precision.most_replications, plan.replications
            )));
        }
        precision.most_replications = precision.most_replications.min(MOST_RUNS / plan.points);
    }
    Ok(wanted)
}

/// `--end` and `--seed` win over `--set`, so every point would be the same.
fn check_overrides(overrides: &Overrides, plan: &Plan) -> Result {
    for (name, is_given) in [("end", overrides.end.is_some()), ("seed", overrides.seed.is_some())] {
        let key = format!("simulation.{name}");
        if is_given && plan.axes.iter().any(|axis| topology::same_key(&axis.key, &key)) {
            return Err(Error::Usage(format!("--{name} would override --vary {key}")));
        }
    }
    Ok(())
}

/// The options of each run, and how many are made at a time.
fn options(
    tuning: &Tuning,
    points: &Points,
    runs: usize,
    monitor: &mut dyn Monitor,
) -> Result<(Options, usize)> {
    let engine = tuning.engine.unwrap_or(Engine::SEQUENTIAL);
    let mut tuning = tuning.clone();
    let threads = match engine.parallelism {
        Parallelism::OneThread => {
            tuning.threads.take().or(std::thread::available_parallelism().ok())
        }
        Parallelism::Threads | Parallelism::Workers => None,
    };
    tuning.warn_of_unused(&[engine], monitor);
    let options = tuning.options(engine, &points.graph(RunId { point: 0, replication: 0 })?)?;
    if engine.is_auto() && options.parallelism == Parallelism::Threads {
        // Runs side by side need no synchronisation, so only spare threads go to each run.
        let at_a_time = options.thread_count().min(runs.max(1));
        let threads = NonZeroUsize::new(options.thread_count() / at_a_time);
        return Ok((Options { threads, ..options }, at_a_time));
    }
    Ok((options, threads.map_or(1, usize::from)))
}
