//! Where a job splits.

use parsimony_api::icons;
use parsimony_api::prelude::*;

use crate::handover::{News, Relay, Room, Sender};
use crate::job::{Job, Ticket};

/// Splits each job into parts, one for each of its channels, which a `Join` puts together again.
///
/// Staff that the job has kept go with the first part.
#[data]
#[derive(Default)]
pub struct Fork {
    forked: u64,
    /// For each job whose sender holds it, the parts that are still to be admitted.
    #[serde(default)]
    unadmitted: BTreeMap<Ticket, usize>,
}

#[model(icon = icons::FORK)]
impl Fork {
    /// The ways that the parts take.
    #[output(at_least_one)]
    const OUT: Output<Job>;
    #[output(answers = Self::ARRIVE)]
    const ROOM: Output<Room>;
    /// Jobs split.
    #[stat]
    const FORKED: Counter;

    #[setup]
    fn setup(_: &mut (), setup: &Setup<Self>) -> Result<(), ParamError> {
        RELAY.set_up(setup);
        Ok(())
    }

    #[start]
    fn start(&mut self, cx: &mut Context<Self>) {
        cx.show("ready");
    }

    /// Jobs to split.
    #[input("in")]
    fn arrive(&mut self, mut job: Job, cx: &mut Context<Self>) {
        let parts = cx.channels(Self::OUT);
        job.count(Self::FORKED, cx);
        job.tags.get_or_insert_default().forks.push((cx.id(), self.forked, parts as u32));
        self.forked += 1;
        let ticket = Sender::of(&mut job, cx).map(Sender::onward);
        if ticket.is_none() && job.staff().is_empty() {
            return cx.send(Self::OUT, job);
        }
        for channel in 0..parts {
            let mut part = job.clone();
            if let Some(ticket) = ticket.as_ref().filter(|_| cx.answered(Self::ANSWER, channel)) {
                *self.unadmitted.entry(ticket.clone()).or_default() += 1;
                part.retag(|tags| tags.ticket = Some(ticket.clone()));
            }
            cx.send(Self::OUT.channel(channel), part);
            job.retag(|tags| tags.staff.clear());
        }
    }

    #[input(answers = Self::OUT)]
    fn answer(&mut self, room: Room, cx: &mut Context<Self>) -> Result {
        if let (News::Admitted, Some(parts)) = (&room.news, self.unadmitted.get_mut(&room.ticket)) {
            *parts -= 1;
            if *parts > 0 {
                return Ok(());
            }
            self.unadmitted.remove(&room.ticket);
        }
        RELAY.pass_back(room, cx)
    }
}

const RELAY: Relay<Fork> = Relay { out: Fork::OUT, below: Fork::ANSWER, above: Fork::ROOM };
