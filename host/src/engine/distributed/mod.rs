//! Runs an engine over workers: local children, or the ranks that an MPI launcher started.
//!
//! The first worker is the program as the user sees it. For each run it sends the others a
//! [`Job`](super::Job), leads the run, and tells them when it is over.

#[cfg(feature = "mpi")]
mod cluster;
mod launcher;
mod local;
mod roles;

use std::num::NonZeroUsize;
use std::process::ExitCode;
use std::sync::{Once, OnceLock};
use std::time::Instant;

use launcher::Launched;

use super::{Error, Observer, Options, Outcome, Resume};
use crate::plugin;
use crate::topology::Graph;
use crate::transport::workers::{IfStuck, as_child};

/// How the program was started. It is unset in a program that does not call [`launch`].
static LAUNCHED: OnceLock<Option<Launched>> = OnceLock::new();

/// Set by [`serve_or_allow_workers`].
static EMBEDDED: OnceLock<()> = OnceLock::new();

/// Runs `command` if this program is the first worker, and otherwise serves that one.
/// Call it from `main`, before any thread starts or file opens.
///
/// A rank can join MPI only once in a job, so each runs the command by itself unless `needs_ranks`.
pub fn launch(needs_ranks: fn() -> bool, command: impl FnOnce() -> ExitCode) -> ExitCode {
    if let Some(wire) = as_child() {
        return local::serve(wire);
    }
    match *LAUNCHED.get_or_init(|| Launched::detect().filter(|_| needs_ranks())) {
        #[cfg(feature = "mpi")]
        Some(launched) if launched.is_shared() => cluster::launch(launched, command),
        #[cfg(not(feature = "mpi"))]
        Some(launched) if launched.is_shared() => launched.refuse(
            "it was built without MPI; build it with `--features mpi`, or start one copy with \
             `--workers N`",
        ),
        _ => command(),
    }
}

/// [`launch`] for a program that only embeds the simulator, and so never joins MPI. Returns the
/// exit status if the program was started as a worker, and has served.
pub fn serve_or_allow_workers() -> Option<ExitCode> {
    if let Some(wire) = as_child() {
        plugin::report_crashes();
        return Some(local::serve(wire));
    }
    EMBEDDED.get_or_init(|| ());
    None
}

/// What the first worker needs for a run.
struct Request<'a> {
    graph: &'a Graph,
    options: &'a Options,
    resume: Option<Resume<'a>>,
    observer: &'a mut dyn Observer,
    started: Instant,
}

pub(super) fn run(
    graph: &Graph,
    options: &Options,
    resume: Option<Resume<'_>>,
    observer: &mut dyn Observer,
) -> Result<Outcome, Error> {
    let launched = LAUNCHED.get();
    let options = &match launched {
        // The ranks may each have a machine, so the default memory limit is not shared out.
        _ if has_ranks() => {
            let memory_limit = options.memory_limit.or(Some(super::memory::default_limit(1)));
            Options { memory_limit, ..options.clone() }
        }
        Some(Some(_)) => for_one_task(options),
        _ => options.clone(),
    };
    let request = Request { graph, options, resume, observer, started: Instant::now() };
    match launched {
        #[cfg(feature = "mpi")]
        _ if has_ranks() => cluster::run(request),
        Some(_) => local::run(options.worker_count(), request, IfStuck::Exit),
        None if EMBEDDED.get().is_some() => {
            local::run(options.worker_count(), request, IfStuck::Wait)
        }
        None => Err(Error::Usage(
            "a distributed engine needs a call of `parsimony::serve_as_worker` at the start of \
             `main`"
                .into(),
        )),
    }
}

/// Whether this program is the first of several MPI ranks.
pub fn has_ranks() -> bool {
    LAUNCHED.get().copied().flatten().is_some_and(Launched::is_shared)
}

/// A launcher's one task is one worker, which has all the memory, unless more are asked for.
fn for_one_task(options: &Options) -> Options {
    Options { workers: options.workers.or(Some(NonZeroUsize::MIN)), ..options.clone() }
}

/// Tells a user who runs an engine that is not distributed on several ranks.
pub(super) fn warn_of_idle_ranks() {
    static WARNING: Once = Once::new();
    if has_ranks() {
        WARNING.call_once(|| {
            eprintln!(
                "warning: an engine that is not distributed runs on the first of the MPI ranks \
                 alone; `--engine auto` and the `distributed-` engines use them all"
            );
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::{ENGINES, Parallelism};

    #[test]
    fn a_launchers_one_task_shares_the_memory_with_no_other_worker() {
        let engine = ENGINES.iter().find(|it| it.parallelism == Parallelism::Workers).unwrap();
        let options = Options::new(engine);
        assert!(options.worker_count() >= 2);
        assert_eq!(for_one_task(&options).worker_count(), 1);
    }
}
