//! A station's parameters.

use parsimony_api::Value;
use parsimony_api::prelude::*;

use crate::class::ByClass;
use crate::job::Job;

#[derive(Clone, Copy)]
pub enum Servers {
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

pub enum Service {
    Drawn(ByClass),
    Recorded,
}

impl Service {
    #[inline(always)]
    pub fn time<M: parsimony_api::Model>(
        &self,
        job: &Job,
        cx: &mut Context<M>,
    ) -> Result<Duration> {
        let time = match self {
            Self::Drawn(delays) => delays.get(job).map(|delay| cx.draw(delay)),
            Self::Recorded => job.tags.as_ref().and_then(|tags| tags.service),
        };
        time.ok_or_else(|| self.lacking(job))
    }

    #[cold]
    fn lacking(&self, job: &Job) -> parsimony_api::Error {
        match self {
            Self::Drawn(_) => format!("`service` has no time for {}", job.description()).into(),
            Self::Recorded => "`service` is \"recorded\", but a job has no recorded service time; \
                               a queueing.Replay reads one from a column named `service`"
                .into(),
        }
    }
}

impl Param for Service {
    fn kind() -> String {
        "random duration, table of them by class, or \"recorded\"".into()
    }

    fn parse(value: Value<'_>) -> Result<Self, ParamError> {
        match value.as_str() {
            Some("recorded") => Ok(Self::Recorded),
            _ => value.parse().map(Self::Drawn),
        }
    }
}

#[derive(Params, Clone, Copy, PartialEq)]
pub enum Discipline {
    Fifo,
    Lifo,
    Priority,
}

#[derive(Params)]
pub struct Settings {
    /// Time to serve one job. "recorded" takes it from the job's row in a `Replay`'s file.
    pub service: Service,
    /// How many jobs it serves at once.
    #[param(default = 1)]
    pub servers: Servers,
    /// The most jobs that it holds, those in service included; without it, there is no limit.
    pub capacity: Option<u64>,
    /// Who is next: the first to come, the last to come, or the first of the lowest `priority`.
    #[param(default = "fifo")]
    pub discipline: Discipline,
    /// Whether a job that comes takes the server of one that it would go before. That job waits
    /// again, and later gets the rest of its service.
    #[param(default = false)]
    pub preemptive: bool,
    /// How long a job waits for its service to start before it abandons; without it, or for a
    /// class that a table leaves out, for ever.
    pub patience: Option<ByClass>,
}

impl Settings {
    /// Whether jobs leave the queue only at its head, in the order in which they came.
    #[inline(always)]
    pub fn is_plain(&self) -> bool {
        self.discipline == Discipline::Fifo && self.patience.is_none()
    }

    #[inline(always)]
    pub fn all_busy(&self, busy: u64) -> bool {
        matches!(self.servers, Servers::Count(count) if busy >= count)
    }
}
