//! Changes the protocol and the partitions while a run goes on.
//!
//! A run is a series of *phases*, each with one arrangement. Now and then all partitions meet for a
//! *review* of the *slice* of the run since the last one, and a [`Strategy`] may then begin a new
//! phase. Every arrangement gives the same result, so a wrong choice costs only time.

mod auto;
mod by_load;
mod director;
mod placing;
mod random;

use std::ops::Range;
use std::time::Duration;

pub use director::Director;
use serde::{Deserialize, Serialize};

use super::plan::{Arrangement, Plan, Planner};
use crate::topology::{Load, Time};

/// What changes the arrangement of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Steering {
    Fixed,
    /// The processes are placed anew once their load has been measured.
    ByLoad,
    /// Whatever is fastest.
    Auto,
    /// Anything at any time, as a seed says. Tests use it.
    Random(u64),
}

impl Steering {
    fn strategy<'p>(self, planner: &'p Planner<'p>) -> Option<Box<dyn Strategy + 'p>> {
        match self {
            Self::Fixed => None,
            Self::ByLoad => Some(Box::new(by_load::ByLoad::new(planner))),
            Self::Auto => Some(Box::new(auto::Auto::new(planner))),
            Self::Random(seed) => Some(Box::new(random::Random::new(planner, seed))),
        }
    }
}

/// How much a run has done since its last review.
#[derive(Clone, Copy, Debug, Default)]
pub struct Slice {
    pub events: u64,
    /// The time in which it could run events.
    pub running: Duration,
}

impl Slice {
    /// Events a second.
    fn rate(self) -> f64 {
        self.events as f64 / self.running.as_secs_f64().max(1e-9)
    }
}

pub struct Review<'a> {
    pub plan: &'a Plan<'a>,
    pub slice: Slice,
    /// The slice's simulated time.
    pub span: Range<Time>,
    /// The slice's events, by member.
    pub events: Vec<u64>,
    /// The resident bytes of each worker that has a member.
    pub resident: Vec<u64>,
    /// If the strategy wanted samples.
    pub load: Option<Load>,
    /// How long the change to this phase took, at its first review.
    pub changing: Option<Duration>,
}

/// What comes of a review.
#[derive(Default)]
pub struct Decision {
    /// A new reason for the phase under way, now that more is known of it.
    pub reason: Option<String>,
    pub change: Option<Change>,
}

pub struct Change {
    pub arrangement: Arrangement,
    /// For the user.
    pub reason: String,
}

pub trait Strategy {
    /// Why the run starts as it does.
    fn first_reason(&self) -> String;

    /// Whether the next review needs the load. It may change only in a review.
    fn wants_samples(&self) -> bool;

    /// When the next review should be, given the slice so far: at a time, or as soon after it as
    /// can be. It is asked after each round until it names one.
    fn next_review(&mut self, slice: Slice) -> Option<Time>;

    fn review(&mut self, review: Review<'_>) -> Decision;
}
