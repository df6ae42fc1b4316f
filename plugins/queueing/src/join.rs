//! Where the parts of a job meet.

use parsimony_api::ProcessId;
use parsimony_api::icons;
use parsimony_api::prelude::*;

use crate::handover::{Relay, Room};
use crate::job::Job;

#[data]
struct Gathering {
    since: Time,
    parts: u32,
    /// The staff that its parts have kept.
    #[serde(default)]
    staff: Vec<ProcessId>,
}

/// Sends a job on once all the parts from its last `Fork` have come.
///
/// A job that has lost a part on the way stays in `waiting`. The whole job has the class
/// and attributes of its last part.
#[data]
#[derive(Default)]
pub struct Join {
    waiting: BTreeMap<(ProcessId, u64), Gathering>,
}

#[model(icon = icons::JOIN, icon("waiting") = icons::WAITING)]
impl Join {
    /// Whole jobs.
    #[output]
    const OUT: Output<Job>;
    #[output(answers = Self::ARRIVE)]
    const ROOM: Output<Room>;
    /// Jobs put together.
    #[stat]
    const JOINED: Counter;
    /// Time from a job's first part to its last.
    #[stat]
    const WAIT: DurationTally;
    /// Jobs of which some parts have come, but not all.
    #[stat]
    const WAITING: Level;

    #[setup]
    fn setup(_: &mut (), setup: &Setup<Self>) -> Result<(), ParamError> {
        RELAY.set_up(setup);
        Ok(())
    }

    #[start]
    fn start(&mut self, cx: &mut Context<Self>) {
        self.publish(cx);
    }

    /// Parts of jobs.
    #[input("in")]
    fn arrive(&mut self, mut job: Job, cx: &mut Context<Self>) -> Result {
        let (fork, number, parts) = job
            .retag(|tags| tags.forks.pop())
            .ok_or("a job came that no queueing.Fork has split")?;
        let first = Gathering { since: cx.now(), parts: 0, staff: Vec::new() };
        let gathering = self.waiting.entry((fork, number)).or_insert(first);
        gathering.parts += 1;
        if gathering.parts == parts {
            if !gathering.staff.is_empty() {
                job.retag(|tags| tags.staff.append(&mut gathering.staff));
            }
            job.count(Self::JOINED, cx);
            job.record(Self::WAIT, gathering.since, cx);
            RELAY.pass(job, 0, cx);
            self.waiting.remove(&(fork, number));
        } else {
            gathering.staff.extend(job.staff());
            RELAY.admit(&mut job, cx);
        }
        self.publish(cx);
        Ok(())
    }

    #[input(answers = Self::OUT)]
    fn answer(&mut self, room: Room, cx: &mut Context<Self>) -> Result {
        RELAY.pass_back(room, cx)
    }

    fn publish(&self, cx: &mut Context<Self>) {
        cx.set(Self::WAITING, self.waiting.len());
        cx.show(if self.waiting.is_empty() { "idle" } else { "waiting" });
    }
}

const RELAY: Relay<Join> = Relay { out: Join::OUT, below: Join::ANSWER, above: Join::ROOM };
