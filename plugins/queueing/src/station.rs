//! A queue with its servers.

use parsimony_api::Value;
use parsimony_api::prelude::*;

use crate::job::Job;

#[derive(Clone, Copy)]
enum Servers {
    Count(u64),
    Infinite,
}

impl Param for Servers {
    fn kind() -> String {
        "whole number above 0, or \"infinite\"".into()
    }

    fn parse(value: Value<'_>) -> Result<Self, ParamError> {
        match value.parse() {
            Ok(count @ 1..) => Ok(Self::Count(count)),
            _ if value.as_str() == Some("infinite") => Ok(Self::Infinite),
            _ => Err(value.expected(format!("a {}", Self::kind()))),
        }
    }
}

#[derive(Params)]
pub struct Settings {
    /// Time to serve one job.
    service: RandomDelay,
    /// How many jobs it serves at once.
    #[param(default = 1)]
    servers: Servers,
    /// The most jobs that it holds, those in service included; without it, there is no limit.
    capacity: Option<u64>,
}

/// A job's stay at the station.
#[data]
#[derive(Copy)]
struct Visit {
    job: Job,
    arrived: Time,
}

/// Serves jobs in order of arrival.
#[data]
#[derive(Default)]
pub struct Station {
    waiting: VecDeque<Visit>,
    busy: u64,
}

#[model(params = Settings)]
impl Station {
    /// Served jobs.
    #[output]
    const OUT: Output<Job>;
    /// Jobs that found the station full.
    #[output(optional)]
    const OVERFLOW: Output<Job>;

    /// Jobs that came, dropped ones included.
    #[stat]
    const ARRIVED: Counter;
    /// Jobs whose service has ended.
    #[stat]
    const SERVED: Counter;
    /// Jobs that found the station full.
    #[stat]
    const DROPPED: Counter;
    /// Time from arrival to the start of service.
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

    #[start]
    fn start(&mut self, cx: &mut Context<Self>) {
        cx.set(Self::QUEUE, 0);
        cx.set(Self::IN_SYSTEM, 0);
        self.set_busy(0, cx);
    }

    /// Jobs to serve.
    #[input("in")]
    fn arrive(&mut self, job: Job, cx: &mut Context<Self>) {
        let params = cx.params();
        cx.count(Self::ARRIVED);
        if params.capacity.is_some_and(|capacity| self.in_system() >= capacity) {
            cx.count(Self::DROPPED);
            cx.send(Self::OVERFLOW, job);
            return;
        }
        let visit = Visit { job, arrived: cx.now() };
        if matches!(params.servers, Servers::Count(count) if self.busy == count) {
            self.waiting.push_back(visit);
            cx.set(Self::QUEUE, self.waiting.len());
        } else {
            self.set_busy(self.busy + 1, cx);
            Self::serve(visit, cx);
        }
        cx.set(Self::IN_SYSTEM, self.in_system());
    }

    // It comes before an arrival at the same instant, which then finds the place free.
    #[timer(priority = -1)]
    fn depart(&mut self, visit: Visit, cx: &mut Context<Self>) {
        cx.count(Self::SERVED);
        cx.record(Self::RESPONSE, cx.now() - visit.arrived);
        cx.send(Self::OUT, visit.job);
        if let Some(next) = self.waiting.pop_front() {
            cx.set(Self::QUEUE, self.waiting.len());
            Self::serve(next, cx);
        } else {
            self.set_busy(self.busy - 1, cx);
        }
        cx.set(Self::IN_SYSTEM, self.in_system());
    }

    fn serve(visit: Visit, cx: &mut Context<Self>) {
        cx.record(Self::WAIT, cx.now() - visit.arrived);
        cx.schedule(&cx.params().service, Self::DEPART, visit);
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
        self.busy + self.waiting.len() as u64
    }
}
