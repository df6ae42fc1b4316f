//! Where jobs come from.

mod schedule;
mod settings;

use parsimony_api::icons;
use parsimony_api::prelude::*;
use settings::{Settings, Start};

use crate::job::{Job, Tags};

/// Sends jobs at fixed or random intervals, which may vary over the day.
#[data]
#[derive(Default)]
pub struct Source {
    sent: u64,
}

#[model(params = Settings, icon = icons::SOURCE, icon("done") = icons::DONE)]
impl Source {
    /// New jobs.
    #[output]
    const OUT: Output<Job>;
    /// Jobs sent.
    #[stat]
    const SENT: Counter;

    #[setup]
    fn setup(params: &mut Settings, setup: &Setup<Self>) -> Result<(), ParamError> {
        params.complete(setup)
    }

    #[start]
    fn start(&mut self, cx: &mut Context<Self>) {
        if !self.has_more(cx) {
            return cx.show("done");
        }
        cx.show("active");
        let params = cx.params();
        let first = match &params.start {
            Some(Start::Interarrival) => params.next_after(Time::ZERO, cx.rng()),
            Some(Start::After(delay)) => params.first_from(Time::ZERO + cx.draw(delay), cx.rng()),
            None => params.first_from(Time::ZERO, cx.rng()),
        };
        Self::plan(first, cx);
    }

    #[timer]
    fn next(&mut self, cx: &mut Context<Self>) {
        let Some(interarrival) = cx.params().plain_interarrival() else {
            return self.next_in_general(cx);
        };
        self.send(cx.params().tags.clone(), cx);
        if self.has_more(cx) {
            cx.schedule(interarrival, Self::NEXT, ());
        } else {
            cx.show("done");
        }
    }

    #[inline(never)]
    fn next_in_general(&mut self, cx: &mut Context<Self>) {
        let params = cx.params();
        // A run may have been resumed with an earlier `stop`.
        if params.is_closed_at(cx.now()) {
            return cx.show("done");
        }
        let allowed = params.limit.map_or(u64::MAX, |limit| limit.saturating_sub(self.sent));
        for _ in 0..allowed.min(*params.batch.pick(cx.rng())) {
            let mut tags = Tags::default();
            if let Some(classes) = &params.class {
                tags.class.clone_from(&classes.pick(cx.rng()).0);
            }
            tags.mark(&params.attributes, Some(&params.priority), cx);
            self.send(tags.boxed(), cx);
        }
        if self.has_more(cx) {
            Self::plan(params.next_after(cx.now(), cx.rng()), cx);
        } else {
            cx.show("done");
        }
    }

    #[inline(always)]
    fn send(&mut self, tags: Option<Box<Tags>>, cx: &mut Context<Self>) {
        cx.send(Self::OUT, Job::new(self.sent, tags, cx));
        cx.count(Self::SENT);
        self.sent += 1;
    }

    fn plan(arrival: Time, cx: &mut Context<Self>) {
        if cx.params().is_closed_at(arrival) {
            cx.show("done");
        } else {
            cx.schedule(arrival - cx.now(), Self::NEXT, ());
        }
    }

    fn has_more(&self, cx: &Context<Self>) -> bool {
        cx.params().limit.is_none_or(|limit| self.sent < limit)
    }
}
