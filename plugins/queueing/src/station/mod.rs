//! A queue with its servers.
//!
//! This file declares the model. A station that only serves jobs in order of arrival runs the code
//! in [`plain`], and is much the faster for it; any other runs that in [`general`].

mod changeover;
mod checks;
mod general;
mod plain;
mod settings;
mod visit;

use general::{General, Ranked, Retry};
use parsimony_api::icons;
use parsimony_api::prelude::*;
use plain::Slots;
use settings::Settings;
use visit::{Row, Visit};

use crate::class::SeenClasses;
use crate::handover::{Length, Room};
use crate::job::Job;
use crate::pool::{Reply, Request};
use crate::rank::Rank;

/// Serves jobs, in order of arrival unless its `discipline` is another.
///
/// Its counters and tallies of jobs are also kept for each class, as in `wait[gold]`. The statistics
/// from `baulked` on are reported only by a station that has their feature.
#[data]
#[derive(Default)]
pub struct Station {
    /// A plain station's busy servers.
    busy: u64,
    /// A plain station's queue.
    waiting: VecDeque<Visit>,
    /// A plain station's services. They stay here if it is resumed as another.
    #[serde(default)]
    serving: Slots,
    /// All of any other station.
    #[serde(default)]
    general: Option<Box<General>>,
    /// Only in a checkpoint of release 1.0, until the next event.
    ranked: Option<Box<Ranked>>,
    #[serde(default)]
    classes: SeenClasses,
}

#[model(
    params = Settings,
    icon = icons::QUEUE,
    icon("busy") = icons::BUSY_QUEUE,
    icon("blocked") = icons::BLOCKED,
    icon("down") = icons::WRENCH,
    icon("closed") = icons::CLOSED,
    icon("deadlocked") = icons::WARNING
)]
impl Station {
    /// Served jobs.
    #[output]
    const OUT: Output<Job>;
    /// Jobs that found the station full.
    #[output(optional)]
    const OVERFLOW: Output<Job>;
    /// Jobs whose patience ran out.
    #[output(optional)]
    const ABANDON: Output<Job>;
    /// Jobs that chose not to join.
    #[output(optional)]
    const BAULK: Output<Job>;
    /// Links to pools. Each service needs a member of each.
    #[output(many)]
    const STAFF: Output<Request>;
    /// A link to the pool whose members mend its servers.
    #[output(optional)]
    const REPAIR: Output<Request>;
    #[output(answers = Self::ARRIVE)]
    const ROOM: Output<Room>;
    #[output(answers = Self::ARRIVE)]
    const LENGTH: Output<Length>;

    /// Jobs that came, dropped ones included. A blocked job counts when it is admitted.
    #[stat]
    const ARRIVED: Counter;
    /// Jobs that have left after their service.
    #[stat]
    const SERVED: Counter;
    /// Jobs that found the station full.
    #[stat]
    const DROPPED: Counter;
    /// Time from arrival to the first start of service.
    #[stat]
    const WAIT: DurationTally;
    /// Time from arrival to leaving after service.
    #[stat]
    const RESPONSE: DurationTally;
    /// Jobs waiting.
    #[stat]
    const QUEUE: Level;
    /// Jobs waiting, in service, or blocked after it.
    #[stat]
    const IN_SYSTEM: Level;
    /// The share of the servers on duty that hold a job; 0 if they are infinite. Its mean is busy
    /// time over time on duty.
    #[stat]
    const UTILIZATION: Level;
    /// Jobs whose patience ran out.
    #[stat]
    const ABANDONED: Counter;
    /// Services that were interrupted, by another job, a shift or a failure.
    #[stat]
    const PREEMPTED: Counter;
    /// Jobs that chose not to join.
    #[stat]
    const BAULKED: Counter;
    /// 1 for each job whose service started within `target`, and 0 for each that waited longer,
    /// even if it then abandoned.
    #[stat]
    const ON_TARGET: Tally;
    /// Served jobs that wait for room in the next station.
    #[stat]
    const BLOCKED: Level;
    /// Times that a server broke down.
    #[stat]
    const FAILURES: Counter;
    /// Servers that are broken down.
    #[stat]
    const DOWN: Level;
    /// Jobs in each batch.
    #[stat]
    const BATCH: Tally;
    /// The time that each changeover takes.
    #[stat]
    const CHANGEOVER: DurationTally;

    /// A row for each job when it leaves.
    #[record]
    const VISIT: Record<Row>;

    #[setup]
    fn setup(params: &mut Settings, setup: &Setup<Self>) -> Result<(), ParamError> {
        params.complete(setup)
    }

    #[start]
    fn start(&mut self, cx: &mut Context<Self>) -> Result {
        if !cx.params().is_plain {
            return self.in_general(cx, |_, _| Ok(()));
        }
        self.start_plain(cx);
        Ok(())
    }

    /// Jobs to serve.
    #[input("in")]
    fn arrive(&mut self, job: Job, cx: &mut Context<Self>) -> Result {
        if cx.params().has_tables_by_class {
            self.classes.add(job.class());
        }
        if self.is_plain(cx) {
            return self.arrive_plain(job, cx);
        }
        self.in_general(cx, |general, cx| general.arrive(job, cx))
    }

    #[input("staff")]
    fn staff_reply(&mut self, reply: Reply, cx: &mut Context<Self>) -> Result {
        self.in_general(cx, |general, cx| general.hear_from_pool(reply, cx))
    }

    #[input("repair", optional)]
    fn repair_reply(&mut self, reply: Reply, cx: &mut Context<Self>) -> Result {
        let Reply::Grant(rank) = reply else { return Ok(()) };
        self.in_general(cx, |general, cx| general.begin_repair(rank, cx))
    }

    #[input(answers = Self::OUT)]
    fn answer(&mut self, room: Room, cx: &mut Context<Self>) -> Result {
        self.in_general(cx, |general, cx| general.hear_from_next(room, cx))
    }

    // A plain service ends before an arrival at the same instant, which then finds the place free.
    #[timer(priority = -1)]
    fn leave(&mut self, slot: u32, cx: &mut Context<Self>) -> Result {
        let (visit, started) = self.serving.take(slot)?;
        self.depart_plain(visit, Some(started), cx)
    }

    // The same for a job that has no slot, since very many are in service. In a checkpoint of
    // release 1.0 it ends any plain service, which does not tell when it started.
    #[timer(priority = -1)]
    #[inline(never)]
    fn depart(&mut self, visit: Visit, cx: &mut Context<Self>) -> Result {
        let started = cx.params().staffing.is_infinite().then_some(visit.arrived);
        self.depart_plain(visit, started, cx)
    }

    // At one instant, services end first, so a job whose turn comes just in time does not abandon.
    #[timer(priority = -2)]
    fn finish(&mut self, rank: Rank, cx: &mut Context<Self>) -> Result {
        self.in_general(cx, |general, cx| {
            general.finish(rank, cx);
            Ok(())
        })
    }

    #[timer(priority = -1)]
    fn give_up(&mut self, rank: Rank, cx: &mut Context<Self>) -> Result {
        self.in_general(cx, |general, cx| general.give_up(rank, cx))
    }

    // For a change among the servers, a batch's timeout, or the end of a shared service.
    #[timer(priority = -2)]
    fn wake(&mut self, cx: &mut Context<Self>) -> Result {
        self.in_general(cx, |general, _| {
            general.alarm.rang();
            Ok(())
        })
    }

    #[timer]
    fn retry(&mut self, retry: Retry, cx: &mut Context<Self>) -> Result {
        self.in_general(cx, |general, cx| general.retry(retry, cx))
    }

    #[end]
    #[inline(never)]
    fn end(&mut self, cx: &mut Context<Self>) {
        for (parameter, classes) in cx.params().tables_by_class() {
            self.classes.warn_of_unmatched(parameter, classes.into_iter(), cx);
        }
        if let Some(general) = &mut self.general {
            general.end(cx);
        }
        Self::omit_unused_statistics(cx);
    }

    fn omit_unused_statistics(cx: &mut Context<Self>) {
        let params = cx.params();
        if params.baulking.is_none() {
            cx.omit(Self::BAULKED);
        }
        if params.target.is_none() {
            cx.omit(Self::ON_TARGET);
        }
        if cx.channels(Self::ANSWER) == 0 {
            cx.omit(Self::BLOCKED);
        }
        if params.failures.is_none() {
            cx.omit(Self::FAILURES);
            cx.omit(Self::DOWN);
        }
        if params.batch == 1 {
            cx.omit(Self::BATCH);
        }
        if params.changeover.is_none() {
            cx.omit(Self::CHANGEOVER);
        }
    }

    #[inline(always)]
    fn is_plain(&self, cx: &Context<Self>) -> bool {
        cx.params().is_plain && self.general.is_none() && self.ranked.is_none()
    }

    /// Handles an event of a station that is not plain.
    #[inline(never)]
    fn in_general(
        &mut self,
        cx: &mut Context<Self>,
        event: impl FnOnce(&mut General, &mut Context<Self>) -> Result,
    ) -> Result {
        let general = self.general.get_or_insert_with(|| {
            let (busy, waiting) =
                (std::mem::take(&mut self.busy), std::mem::take(&mut self.waiting));
            General::taking_over(busy, waiting, self.ranked.take(), cx)
        });
        general.catch_up(cx)?;
        event(general, cx)?;
        general.conclude(cx)
    }
}
