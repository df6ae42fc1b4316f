//! Where jobs end.

use parsimony_api::prelude::*;

use crate::job::Job;

/// Takes jobs out of the network, and measures how long they stayed.
///
/// Its statistics are also kept for each class, as in `sojourn[gold]`.
#[data]
#[derive(Default)]
pub struct Sink;

#[model]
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
    fn arrive(&mut self, job: Job, cx: &mut Context<Self>) {
        job.count(Self::RECEIVED, cx);
        job.record(Self::SOJOURN, job.created, cx);
    }
}
