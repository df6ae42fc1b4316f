//! A queue with its servers.

mod ranked;
mod settings;

use parsimony_api::prelude::*;
use ranked::{Rank, Ranked};
use settings::{Discipline, Servers, Settings};

use crate::job::Job;

/// A job's stay at the station.
#[data]
struct Visit {
    job: Job,
    arrived: Time,
}

impl Visit {
    /// Returns the time that its service takes.
    #[inline(always)]
    fn begin(&self, cx: &mut Context<Station>) -> Result<Duration> {
        self.job.record(Station::WAIT, self.arrived, cx);
        cx.params().service.time(&self.job, cx)
    }

    #[inline(always)]
    fn complete(self, cx: &mut Context<Station>) {
        self.job.count(Station::SERVED, cx);
        self.job.record(Station::RESPONSE, self.arrived, cx);
        cx.send(Station::OUT, self.job);
    }
}

/// Serves jobs, in order of arrival unless its `discipline` is another.
///
/// Its counters and tallies are also kept for each class, as in `wait[gold]`.
#[data]
#[derive(Default)]
pub struct Station {
    busy: u64,
    /// The queue of a plain station, which needs no more than this and is much the faster for it.
    waiting: VecDeque<Visit>,
    /// The jobs of any other.
    ranked: Option<Box<Ranked>>,
}

#[model(params = Settings)]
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

    /// Jobs that came, dropped ones included.
    #[stat]
    const ARRIVED: Counter;
    /// Jobs whose service has ended.
    #[stat]
    const SERVED: Counter;
    /// Jobs that found the station full.
    #[stat]
    const DROPPED: Counter;
    /// Time from arrival to the first start of service.
    #[stat]
    const WAIT: DurationTally;
    /// Time from arrival to the end of service.
    #[stat]
    const RESPONSE: DurationTally;
    /// Jobs waiting.
    #[stat]
    const QUEUE: Level;
    /// Jobs waiting or in service.
    #[stat]
    const IN_SYSTEM: Level;
    /// The share of the servers that are busy; 0 if they are infinite.
    #[stat]
    const UTILIZATION: Level;
    /// Jobs whose patience ran out.
    #[stat]
    const ABANDONED: Counter;
    /// Services that were interrupted.
    #[stat]
    const PREEMPTED: Counter;

    #[setup]
    fn setup(params: &mut Settings, _: &Setup<Self>) -> Result<(), ParamError> {
        if params.preemptive && params.discipline == Discipline::Fifo {
            return Err(ParamError::new("no job pre-empts another in order of arrival")
                .at("preemptive")
                .help("add `discipline = \"priority\"` or `discipline = \"lifo\"`"));
        }
        Ok(())
    }

    #[start]
    fn start(&mut self, cx: &mut Context<Self>) {
        cx.set(Self::QUEUE, 0);
        cx.set(Self::IN_SYSTEM, 0);
        self.set_busy(0, cx);
    }

    /// Jobs to serve.
    #[input("in")]
    fn arrive(&mut self, job: Job, cx: &mut Context<Self>) -> Result {
        let params = cx.params();
        job.count(Self::ARRIVED, cx);
        if params.capacity.is_some_and(|capacity| self.in_system() >= capacity) {
            job.count(Self::DROPPED, cx);
            cx.send(Self::OVERFLOW, job);
            return Ok(());
        }
        let visit = Visit { job, arrived: cx.now() };
        if !self.is_plain(params) {
            return self.in_ranks(cx, |ranked, unranked, cx| ranked.admit(visit, unranked, cx));
        }
        if params.all_busy(self.busy) || !self.waiting.is_empty() {
            self.waiting.push_back(visit);
            self.serve_waiting(cx)?;
        } else {
            self.set_busy(self.busy + 1, cx);
            Self::serve(visit, cx)?;
        }
        cx.set(Self::IN_SYSTEM, self.in_system());
        Ok(())
    }

    // It comes before an arrival at the same instant, which then finds the place free.
    #[timer(priority = -1)]
    fn depart(&mut self, visit: Visit, cx: &mut Context<Self>) -> Result {
        visit.complete(cx);
        if !self.is_plain(cx.params()) {
            self.set_busy(self.busy - 1, cx);
            return self.in_ranks(cx, |_, _, _| Ok(()));
        }
        if !cx.params().all_busy(self.busy - 1)
            && let Some(next) = self.waiting.pop_front()
        {
            Self::serve(next, cx)?;
            self.serve_waiting(cx)?;
        } else {
            self.set_busy(self.busy - 1, cx);
        }
        cx.set(Self::IN_SYSTEM, self.in_system());
        Ok(())
    }

    // At one instant, services end first, so a job whose turn comes just in time does not abandon.
    #[timer(priority = -2)]
    fn finish(&mut self, rank: Rank, cx: &mut Context<Self>) -> Result {
        self.in_ranks(cx, |ranked, _, cx| {
            ranked.finish(rank, cx);
            Ok(())
        })
    }

    #[timer(priority = -1)]
    fn give_up(&mut self, rank: Rank, cx: &mut Context<Self>) -> Result {
        self.in_ranks(cx, |ranked, _, cx| {
            ranked.give_up(rank, cx);
            Ok(())
        })
    }

    #[inline(always)]
    fn serve(visit: Visit, cx: &mut Context<Self>) -> Result {
        let time = visit.begin(cx)?;
        cx.schedule(time, Self::DEPART, visit);
        Ok(())
    }

    /// Servers are free beside a queue only when a run was resumed with more of them.
    #[inline(always)]
    fn serve_waiting(&mut self, cx: &mut Context<Self>) -> Result {
        while !cx.params().all_busy(self.busy)
            && let Some(next) = self.waiting.pop_front()
        {
            self.set_busy(self.busy + 1, cx);
            Self::serve(next, cx)?;
        }
        cx.set(Self::QUEUE, self.waiting.len());
        Ok(())
    }

    #[inline(always)]
    fn is_plain(&self, params: &Settings) -> bool {
        params.is_plain() && self.ranked.is_none()
    }

    /// If a plain station was resumed as another, its queue joins the ranks, and `change` is told
    /// how many of its services are still under way.
    #[inline(never)]
    fn in_ranks(
        &mut self,
        cx: &mut Context<Self>,
        change: impl FnOnce(&mut Ranked, u64, &mut Context<Self>) -> Result,
    ) -> Result {
        let ranked = self.ranked.get_or_insert_default();
        let unranked = self.busy - ranked.serving();
        self.waiting.drain(..).for_each(|visit| ranked.adopt(visit, cx));
        change(ranked, unranked, cx)?;
        ranked.serve_waiting(unranked, cx)?;
        cx.set(Self::QUEUE, ranked.waiting());
        let busy = unranked + ranked.serving();
        if busy != self.busy {
            self.set_busy(busy, cx);
        }
        cx.set(Self::IN_SYSTEM, self.in_system());
        Ok(())
    }

    fn set_busy(&mut self, busy: u64, cx: &mut Context<Self>) {
        self.busy = busy;
        cx.show(if busy == 0 { "idle" } else { "busy" });
        match cx.params().servers {
            Servers::Count(count) => cx.set(Self::UTILIZATION, busy as f64 / count as f64),
            Servers::Infinite => cx.set(Self::UTILIZATION, 0),
        }
    }

    fn in_system(&self) -> u64 {
        let ranked = self.ranked.as_ref().map_or(0, |ranked| ranked.waiting());
        self.busy + (self.waiting.len() + ranked) as u64
    }
}
