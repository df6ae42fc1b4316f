//! Where jobs end.

use parsimony_api::prelude::*;

use crate::job::Job;

/// Takes jobs out of the network, and measures how long they stayed.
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

    /// Finished jobs.
    #[input("in")]
    fn arrive(&mut self, job: Job, cx: &mut Context<Self>) {
        cx.count(Self::RECEIVED);
        cx.record(Self::SOJOURN, cx.now() - job.created);
    }
}
