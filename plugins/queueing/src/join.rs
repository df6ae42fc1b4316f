//! Where the parts of a job meet.

use parsimony_api::ProcessId;
use parsimony_api::prelude::*;

use crate::job::Job;

#[data]
struct Gathering {
    since: Time,
    parts: u32,
}

/// Sends a job on once all the parts from its last `Fork` have come.
///
/// A job that has lost a part on the way stays in `waiting`.
#[data]
#[derive(Default)]
pub struct Join {
    waiting: BTreeMap<(ProcessId, u64), Gathering>,
}

#[model]
impl Join {
    /// Whole jobs.
    #[output]
    const OUT: Output<Job>;
    /// Jobs put together.
    #[stat]
    const JOINED: Counter;
    /// Time from a job's first part to its last.
    #[stat]
    const WAIT: DurationTally;
    /// Jobs of which some parts have come, but not all.
    #[stat]
    const WAITING: Level;

    #[start]
    fn start(&mut self, cx: &mut Context<Self>) {
        self.publish(cx);
    }

    /// Parts of jobs.
    #[input("in")]
    fn arrive(&mut self, mut job: Job, cx: &mut Context<Self>) -> Result {
        let mut tags = job.tags.take().unwrap_or_default();
        let (fork, number, parts) =
            tags.forks.pop().ok_or("a job came that no queueing.Fork has split")?;
        let first = Gathering { since: cx.now(), parts: 0 };
        let gathering = self.waiting.entry((fork, number)).or_insert(first);
        gathering.parts += 1;
        if gathering.parts == parts {
            job.tags = tags.boxed();
            job.count(Self::JOINED, cx);
            job.record(Self::WAIT, gathering.since, cx);
            cx.send(Self::OUT, job);
            self.waiting.remove(&(fork, number));
        }
        self.publish(cx);
        Ok(())
    }

    fn publish(&self, cx: &mut Context<Self>) {
        cx.set(Self::WAITING, self.waiting.len());
        cx.show(if self.waiting.is_empty() { "idle" } else { "waiting" });
    }
}
