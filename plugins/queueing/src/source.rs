//! Where jobs come from.

use parsimony_api::prelude::*;

use crate::job::Job;

#[derive(Params)]
pub struct Settings {
    /// Time from one job to the next.
    interarrival: RandomDelay,
    /// How many jobs to send in all; without it, there is no end to them.
    limit: Option<u64>,
    /// When the first job leaves.
    #[param(default = "0s")]
    start: Duration,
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

    #[start]
    fn start(&mut self, cx: &mut Context<Self>) {
        if self.has_more(cx) {
            cx.show("active");
            cx.schedule(cx.params().start, Self::NEXT, ());
        }
    }

    #[timer]
    fn next(&mut self, cx: &mut Context<Self>) {
        cx.send(Self::OUT, Job { created: cx.now() });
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
