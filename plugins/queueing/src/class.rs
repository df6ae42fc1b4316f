//! Job classes, and the statistics that are kept for each.

use parsimony_api::prelude::*;
use parsimony_api::{Model, Value};

use crate::job::{Job, Tags};

impl Tags {
    /// As a job carries them.
    pub fn boxed(self) -> Option<Box<Self>> {
        (self != Self::default()).then(|| Box::new(self))
    }
}

impl Job {
    #[inline(always)]
    pub fn class(&self) -> Option<&str> {
        self.tags.as_ref().map(|tags| tags.class.as_str()).filter(|class| !class.is_empty())
    }

    /// For messages.
    pub fn description(&self) -> String {
        self.class().map_or("a job without a class".into(), |it| format!("a job of class `{it}`"))
    }

    /// Counts the job among all, and in its class.
    #[inline(always)]
    pub fn count<M: Model>(&self, counter: Counter<M>, cx: &mut Context<M>) {
        cx.count(counter);
        if let Some(class) = self.class() {
            cx.count(counter.label(class));
        }
    }

    /// Records the time since `start` among all jobs, and in this one's class.
    #[inline(always)]
    pub fn record<M: Model>(&self, tally: DurationTally<M>, start: Time, cx: &mut Context<M>) {
        let span = cx.now() - start;
        cx.record(tally, span);
        if let Some(class) = self.class() {
            cx.record(tally.label(class), span);
        }
    }
}

/// A random delay for all jobs, or one for each class.
pub enum ByClass {
    All(RandomDelay),
    Each(BTreeMap<String, RandomDelay>),
}

impl ByClass {
    #[inline(always)]
    pub fn get(&self, job: &Job) -> Option<&RandomDelay> {
        match self {
            Self::All(delay) => Some(delay),
            Self::Each(delays) => delays.get(job.class()?),
        }
    }
}

impl Param for ByClass {
    fn kind() -> String {
        "random duration, or table of them by class".into()
    }

    fn parse(value: Value<'_>) -> Result<Self, ParamError> {
        match value.entries() {
            Some(_) => value.parse().map(Self::Each),
            None => value.parse().map(Self::All),
        }
    }
}
