//! One run, from its topology to its outputs.

use std::time::{Duration, Instant};

use super::error::{Error, Result};
use super::monitor::Monitor;
use super::observe::{Logs, Observed};
use super::outputs::Outputs;
use super::selection;
use super::source::Source;
use super::tuning::Tuning;
use crate::checkpoint::SavedRun;
use crate::engine::{Engine, Outcome};
use crate::kernel::stats::Selection;
use crate::output::Run;
use crate::output::file::Claims;
use crate::topology::{Graph, Remark};

/// A graph that is ready to run, from its start or from a snapshot.
pub struct Loaded {
    pub graph: Graph,
    pub resume: Option<SavedRun>,
    /// Its input files, which no output may replace.
    pub claims: Claims,
    /// The time that it took to load.
    pub loading: Duration,
}

/// A run that ended, or was stopped in good order.
pub struct Finished {
    pub graph: Graph,
    pub engine: &'static Engine,
    pub outcome: Outcome,
}

pub fn load(source: &Source, monitor: &mut dyn Monitor) -> Result<Loaded> {
    let started = Instant::now();
    let graph = source.load(monitor)?;
    Ok(Loaded { claims: Claims::new(&graph), graph, resume: None, loading: started.elapsed() })
}

/// Runs the graph and writes its outputs.
pub fn run(
    loaded: Loaded,
    tuning: &Tuning,
    outputs: &Outputs,
    monitor: &mut dyn Monitor,
) -> Result<Finished> {
    let Loaded { graph, resume, mut claims, loading } = loaded;
    let (engine, outcome) = {
        let graph = &graph;
        let (engine, mut options) = tuning.choose(graph, monitor)?;
        let mut sinks =
            outputs.sinks(graph, resume.as_ref(), &mut options, &mut claims, monitor)?;
        let observed = Observed { graph, engine, sinks: &mut sinks, logs: Logs::Shown, monitor };
        // The engine closes the file once it has read it.
        let (checkpoint, processes) = resume.map(|it| (it.checkpoint, it.processes)).unzip();
        let resume = checkpoint.as_ref().zip(processes).map(|(it, rest)| it.resume(graph, rest));
        let outcome = match observed.run(&options, resume) {
            Ok(outcome) => outcome,
            Err(error) => {
                for sink in sinks {
                    let told = sink.abandon().unwrap_or_else(|error| Some(error.to_string()));
                    told.iter().for_each(|text| monitor.warning(text));
                }
                return Err(error.into());
            }
        };
        let run = Run { pooling: outputs.pooling, ..Run::new(graph, engine, outcome, loading) };

        // A file that fails must cost neither the other files nor the printed results.
        let mut written: Vec<_> = sinks.into_iter().map(|sink| sink.finish(&run)).collect();
        if let Some(print) = outputs.printer.and_then(|printer| printer.function(&claims)) {
            written.push(print(&run));
        }
        warn_of(&run.outcome.results.warnings, monitor);
        warn_if_cold(&run, monitor);
        let reported =
            |it: &Selection| run.rows().any(|row| it.holds_named(&row.process, &row.stat));
        selection::warn_of_unused(&outputs.selection, reported, monitor);
        join_failures(written)?;
        (engine, run.outcome)
    };
    Ok(Finished { graph, engine, outcome })
}

fn join_failures(results: Vec<Result>) -> Result {
    let failures: Vec<_> =
        results.into_iter().filter_map(|it| Some(it.err()?.to_string())).collect();
    if failures.is_empty() { Ok(()) } else { Err(Error::Failed(failures.join("\n"))) }
}

/// Passes on the warnings of a run's events and hooks.
pub fn warn_of(warnings: &[Remark], monitor: &mut dyn Monitor) {
    Remark::abridge(warnings).iter().for_each(|warning| monitor.warning(warning));
}

fn warn_if_cold(run: &Run, monitor: &mut dyn Monitor) {
    let (settings, time) = (&run.graph.settings, run.outcome.results.time);
    let consequence = if settings.is_warming_up(run.closing_time()) {
        "its statistics say nothing of the time after the warm-up"
    } else if time < settings.warmup {
        "none of its events is in its statistics"
    } else {
        return;
    };
    monitor.warning(&format!(
        "the run stopped at {}, within the warm-up time of {}, so {consequence}",
        settings.clock.display(time.0),
        settings.clock.display(settings.warmup.0),
    ));
}
