//! Makes a sweep's runs on several threads, and hands each result over as it comes.

use std::sync::{Mutex, mpsc};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::points::Points;
use crate::cli::{Error, Result, signals};
use crate::engine::{self, Observer, Options, Stop};
use crate::output::sweep::{RunId, Sample};

/// What a run observed, or why it failed.
pub type Attempt = std::result::Result<Sample, String>;

/// Returns when all runs are made, or soon after Ctrl-C.
pub fn make_all(
    points: &Points,
    options: &Options,
    runs: Vec<RunId>,
    threads: usize,
    mut finished: impl FnMut(RunId, Attempt),
) -> Result {
    let bar = bar(points.plan.runs().count(), runs.len());
    let threads = threads.min(runs.len());
    let queue = Mutex::new(runs.into_iter());
    let next = || queue.lock().ok()?.next().filter(|_| !signals::interrupted());
    let attempts =
        || std::iter::from_fn(next).map_while(|run| Some((run, make(points, options, run)?)));
    let finish = |(run, attempt)| {
        finished(run, attempt);
        bar.inc(1);
    };
    if threads == 1 {
        // Only the main thread may call MPI.
        attempts().for_each(finish);
        return Ok(());
    }
    let (sender, results) = mpsc::channel();
    thread::scope(|scope| {
        for index in 0..threads {
            let sender = sender.clone();
            let work = move || attempts().all(|result| sender.send(result).is_ok());
            // Fewer threads than were asked for give the same result.
            match thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work) {
                Err(error) if index == 0 => {
                    return Err(Error::Failed(format!("cannot start a thread: {error}")));
                }
                Err(_) => break,
                Ok(_) => {}
            }
        }
        drop(sender);
        results.into_iter().for_each(finish);
        Ok(())
    })
}

/// As much as the main thread has, on which `run` calls the models.
const STACK: usize = 8 << 20;

/// `None` if the run was interrupted.
fn make(points: &Points, options: &Options, run: RunId) -> Option<Attempt> {
    let sample = points.graph(run).and_then(|graph| {
        let results = engine::run(&graph, options, None, &mut Interruptible)?.results;
        let is_cold = graph.settings.is_warming_up(results.time);
        Ok((results.stop != Stop::Interrupted).then(|| Sample::new(results.measures, is_cold)))
    });
    sample.map_err(|error| error.to_string()).transpose()
}

struct Interruptible;

impl Observer for Interruptible {
    fn interrupted(&self) -> bool {
        signals::interrupted()
    }
}

/// It draws nothing unless standard error is a terminal.
fn bar(all: usize, left: usize) -> ProgressBar {
    let template = "sweep {bar:20} {human_pos} of {human_len} runs, {elapsed}";
    let style = ProgressStyle::with_template(template).expect("the template is well formed");
    let bar = ProgressBar::new(all as u64).with_style(style).with_position((all - left) as u64);
    bar.enable_steady_tick(Duration::from_millis(250));
    bar.with_finish(ProgressFinish::AndClear)
}
