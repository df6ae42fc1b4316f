//! Where jobs end.

use parsimony_api::icons;
use parsimony_api::prelude::*;

use crate::job::Job;

#[derive(Params)]
pub struct Settings {
    /// Ends the run with this job, counted from time 0 and so with those of the warm-up. A resumed
    /// run that is past it ends with the next job.
    #[param(min = 1)]
    stop_after: Option<u64>,
}

/// Takes jobs out of the network, and measures how long they stayed.
///
/// Its statistics are also kept for each class, as in `sojourn[gold]`.
#[data]
#[derive(Default)]
pub struct Sink {
    /// In a run that release 1.0 saved, it counts from the saved time.
    #[serde(default)]
    received: u64,
}

#[model(params = Settings, stops = "stop_after", icon = icons::SINK)]
impl Sink {
    /// Jobs received.
    #[stat]
    const RECEIVED: Counter;
    /// Time since the job left its source.
    #[stat]
    const SOJOURN: DurationTally;

    #[start]
    fn start(&mut self, cx: &mut Context<Self>) {
        cx.show("ready");
    }

    /// Finished jobs.
    #[input("in")]
    fn arrive(&mut self, job: Job, cx: &mut Context<Self>) -> Result {
        job.count(Self::RECEIVED, cx);
        job.record(Self::SOJOURN, job.created, cx);
        self.received += 1;
        if cx.params().stop_after.is_some_and(|last| self.received >= last) {
            cx.stop_run();
        }
        job.check_keeps_no_staff()
    }
}
