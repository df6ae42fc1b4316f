//! The one model of DEVStone, a benchmark that is made of deeply nested modules.

use parsimony_api::icons;
use parsimony_api::prelude::*;

use crate::job::Job;

#[derive(Params)]
pub struct Settings {
    /// Time from a job's arrival to its internal transition.
    #[param(default = "0s")]
    preparation: Duration,
}

/// DEVStone's atomic model. Each job that comes leads to one internal transition, which sends it on.
#[data]
#[derive(Default)]
pub struct Atomic;

#[model(params = Settings, icon = icons::HUB)]
impl Atomic {
    /// A job for each internal transition.
    #[output(many)]
    const OUT: Output<Job>;
    /// Internal transitions.
    #[stat]
    const TRANSITIONS: Counter;

    /// Jobs, each an external transition.
    #[input("in")]
    fn arrive(&mut self, job: Job, cx: &mut Context<Self>) {
        cx.schedule(cx.params().preparation, Self::TRANSIT, job);
    }

    #[timer]
    fn transit(&mut self, job: Job, cx: &mut Context<Self>) {
        cx.count(Self::TRANSITIONS);
        cx.send(Self::OUT, job);
    }
}
