//! Where a job splits.

use parsimony_api::prelude::*;

use crate::job::Job;

/// Splits each job into parts, one for each of its channels, which a `Join` puts together again.
#[data]
#[derive(Default)]
pub struct Fork {
    forked: u64,
}

#[model]
impl Fork {
    /// The ways that the parts take.
    #[output(at_least_one)]
    const OUT: Output<Job>;
    /// Jobs split.
    #[stat]
    const FORKED: Counter;

    #[start]
    fn start(&mut self, cx: &mut Context<Self>) {
        cx.show("ready");
    }

    /// Jobs to split.
    #[input("in")]
    fn arrive(&mut self, mut job: Job, cx: &mut Context<Self>) {
        let parts = cx.channels(Self::OUT) as u32;
        job.count(Self::FORKED, cx);
        job.tags.get_or_insert_default().forks.push((cx.id(), self.forked, parts));
        self.forked += 1;
        cx.send(Self::OUT, job);
    }
}
