//! The workloads that bound a worker's memory in a large distributed run.

use std::fs;

use crate::entry::{Entry, Goal};
use crate::run::Run;
use crate::{Options, Result};

const PHOLD: &str = "configs/phold.toml";
const CHECKPOINT: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/speed.checkpoint");

/// The figure includes the parts of the threads' stacks that are in use.
pub fn partitions(options: &Options) -> Result<Vec<Entry>> {
    let run = Run::whole(PHOLD, options).args("--set n=4096 --set events=1 --end 4s");
    let entry = run.on("distributed-tw").args("--workers 8 --threads 500");
    Ok(vec![entry.noted("4,000 partitions").goals([Goal::Memory(200.0)])])
}

/// Each of four workers has 100 processes with a state of 1 MB.
pub fn checkpoints(options: &Options) -> Result<Vec<Entry>> {
    const SHARE: f64 = 100e6 / (1 << 20) as f64;
    let on_workers = |run: Run| run.on("distributed-win").args("--workers 4");
    let with_file = |mut entry: Entry| {
        entry.command.push(CHECKPOINT.into());
        entry
    };
    let model = "--set n=400 --set events=1 --set state_bytes=1000000 --end 10s";
    let run = || on_workers(Run::whole(PHOLD, options).args(model));
    let save = with_file(run().args("--checkpoint")).noted("saving");
    // A new state is zeros that take no memory until they change, but a resumed one is all there.
    let resume = with_file(on_workers(Run::resumed(options)).args("--checkpoint"));
    let resume = with_file(resume).noted("resuming and saving");
    let goal = || [Goal::Memory((1.5 * SHARE + 64.0).round())];
    Ok(vec![run(), save.goals(goal()), resume.goals(goal())])
}

pub fn remove_checkpoint() {
    // Most workloads leave none.
    let _ = fs::remove_file(CHECKPOINT);
}
