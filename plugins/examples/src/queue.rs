//! A source, a server and a sink.

use parsimony_api::icons;
use parsimony_api::prelude::*;

use crate::job::{Job, JobId};

#[derive(Params, PartialEq)]
enum Start {
    Zero,
    Interarrival,
}

#[derive(Params)]
pub struct SourceSettings {
    /// Time from one job to the next.
    interarrival: RandomDelay,
    /// How many jobs to send in all; without it, there is no end to them.
    limit: Option<u64>,
    /// When the first job leaves; without it, at 0. Random arrivals need "interarrival".
    start: Option<Start>,
}

/// Sends a job, holds, and starts again.
#[data]
#[derive(Default)]
pub struct Source {
    sent: u64,
}

#[model(params = SourceSettings, icon = icons::SOURCE, icon("done") = icons::DONE)]
impl Source {
    /// New jobs.
    #[output]
    const OUT: Output<Job>;
    /// Jobs sent.
    #[stat]
    const SENT: Counter;

    #[setup]
    fn setup(params: &mut SourceSettings, setup: &Setup<Self>) -> Result<(), ParamError> {
        if params.start.is_none() && params.interarrival.fixed().is_none() {
            let message = "several sources with random arrivals all send their first job at time 0";
            let help = "set `start = \"interarrival\"`, or `start = \"zero\"` if they are meant to";
            setup.warn_if_several(ParamError::new(message).at("start").help(help));
        }
        Ok(())
    }

    #[cycle]
    async fn cycle(&mut self, cx: &mut Context<Self>) {
        if cx.params().limit.is_some_and(|limit| self.sent >= limit) {
            cx.show("done");
            cx.stop().await;
        }
        cx.show("active");
        if self.sent == 0 && cx.params().start == Some(Start::Interarrival) {
            cx.hold(&cx.params().interarrival).await;
        }
        let id = JobId::new(cx.id(), self.sent);
        cx.send(Self::OUT, Job { created: cx.now(), tags: None, id });
        cx.count(Self::SENT);
        self.sent += 1;
        cx.hold(&cx.params().interarrival).await;
    }
}

#[derive(Params)]
pub struct ServerSettings {
    /// Time to serve one job.
    service: RandomDelay,
}

/// Waits for a job, holds it, and sends it on. Jobs that come meanwhile are its queue.
#[data]
#[derive(Default)]
pub struct Server;

#[model(params = ServerSettings, icon = icons::QUEUE, icon("busy") = icons::BUSY_QUEUE)]
impl Server {
    /// Jobs to serve.
    #[input(level = Self::QUEUE)]
    const IN: Input<Job>;
    /// Served jobs.
    #[output]
    const OUT: Output<Job>;

    /// Jobs whose service has ended.
    #[stat]
    const SERVED: Counter;
    /// Time from arrival to the start of service.
    #[stat]
    const WAIT: DurationTally;
    /// Time from arrival to the end of service.
    #[stat]
    const RESPONSE: DurationTally;
    /// Jobs waiting.
    #[stat]
    const QUEUE: Level;
    /// 1 while it serves.
    #[stat]
    const UTILIZATION: Level;

    // A service ends before an arrival at the same instant, as at a `queueing.Station`.
    #[cycle(priority = -1)]
    async fn cycle(&mut self, cx: &mut Context<Self>) {
        cx.show("idle");
        cx.set(Self::UTILIZATION, 0);
        let job = cx.receive(Self::IN).await;
        let arrived = cx.arrived();

        cx.show("busy");
        cx.set(Self::UTILIZATION, 1);
        cx.record(Self::WAIT, cx.now() - arrived);
        cx.hold(&cx.params().service).await;

        cx.count(Self::SERVED);
        cx.record(Self::RESPONSE, cx.now() - arrived);
        cx.send(Self::OUT, job);
    }
}

/// Waits for jobs, and measures how long they stayed.
#[data]
#[derive(Default)]
pub struct Sink;

#[model(icon = icons::SINK)]
impl Sink {
    /// Finished jobs.
    #[input]
    const IN: Input<Job>;
    /// Jobs received.
    #[stat]
    const RECEIVED: Counter;
    /// Time since the job left its source.
    #[stat]
    const SOJOURN: DurationTally;

    #[cycle]
    async fn cycle(&mut self, cx: &mut Context<Self>) {
        cx.show("waiting");
        let job = cx.receive(Self::IN).await;
        cx.count(Self::RECEIVED);
        cx.record(Self::SOJOURN, cx.now() - job.created);
    }
}
