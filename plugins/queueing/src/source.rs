//! Where jobs come from.

use parsimony_api::prelude::*;

use crate::job::{Job, Tags};

#[derive(Params)]
pub struct Settings {
    /// Time from one job to the next.
    interarrival: RandomDelay,
    /// How many jobs to send in all; without it, there is no end to them.
    limit: Option<u64>,
    /// When the first job leaves.
    #[param(default = "0s")]
    start: Duration,
    /// The class of its jobs, under which stations and sinks keep statistics apart.
    class: Option<String>,
    /// The priority of its jobs; lower goes first at a station whose `discipline` is "priority".
    #[param(default = 0)]
    priority: i32,
    #[param(skip)]
    tags: Option<Box<Tags>>,
}

/// Sends jobs at fixed or random intervals.
#[data]
#[derive(Default)]
pub struct Source {
    sent: u64,
}

#[model(params = Settings)]
impl Source {
    /// New jobs.
    #[output]
    const OUT: Output<Job>;
    /// Jobs sent.
    #[stat]
    const SENT: Counter;

    #[setup]
    fn setup(params: &mut Settings, _: &Setup<Self>) -> Result<(), ParamError> {
        let class = params.class.clone().unwrap_or_default();
        params.tags = Tags { class, priority: params.priority, ..Tags::default() }.boxed();
        Ok(())
    }

    #[start]
    fn start(&mut self, cx: &mut Context<Self>) {
        if self.has_more(cx) {
            cx.show("active");
            cx.schedule(cx.params().start, Self::NEXT, ());
        } else {
            cx.show("done");
        }
    }

    #[timer]
    fn next(&mut self, cx: &mut Context<Self>) {
        cx.send(Self::OUT, Job { created: cx.now(), tags: cx.params().tags.clone() });
        cx.count(Self::SENT);
        self.sent += 1;
        if self.has_more(cx) {
            cx.schedule(&cx.params().interarrival, Self::NEXT, ());
        } else {
            cx.show("done");
        }
    }

    fn has_more(&self, cx: &Context<Self>) -> bool {
        cx.params().limit.is_none_or(|limit| self.sent < limit)
    }
}
