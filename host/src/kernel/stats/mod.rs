//! Counters, tallies and levels. Each sees its process's committed events in order, so its
//! floating-point sums are the same on every engine.

mod amendments;
mod arrays;
mod batches;
mod distribution;
mod histogram;
mod level;
mod pool;
mod selection;
mod tally;
mod warmup;

pub use amendments::Amendments;
pub use arrays::{ArrayId, Arrays, starred};
pub use batches::Batches;
use batches::Transient;
pub use distribution::Bins;
pub use level::{Level, LevelFigures};
use parsimony_abi::manifest::StatKind;
use parsimony_abi::units::Clock;
pub use pool::{Distributions, Pool};
pub use selection::Selection;
use serde::{Deserialize, Serialize};
use tally::Moments;
pub use tally::{Tally, TallyFigures};
pub use warmup::{Finding, WarmupAdvice};

use super::Capture;
use crate::topology::{ProcessId, Quantile, Settings, Time};

/// No run counts this far, so a saved count below it cannot overflow.
pub const COUNT_LIMIT: u64 = 1 << 62;

/// What a run gives of its models' statistics and rows.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Analysis {
    /// The statistics that it reports. The others are gathered only for a checkpoint.
    pub selection: Selection,
    /// A resumed run does not, since it has not seen the start.
    pub suggests_warmup: bool,
    /// Make a record of each row that a model emits.
    pub rows: bool,
}

/// A statistic while it is gathered.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Stat {
    Counter(u64),
    Tally(Box<Tally>),
    Level(Box<Level>),
}

/// A statistic in a snapshot.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SavedStat {
    /// Its index in the model's manifest.
    pub stat: u16,
    pub label: Option<Box<str>>,
    pub value: Stat,
}

/// A statistic at the end of a run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Measure {
    pub process: ProcessId,
    /// Its index in the model's manifest.
    pub stat: u16,
    /// `wait` with the label `gold` is reported as `wait[gold]`.
    pub label: Option<Box<str>>,
    pub figures: Figures,
}

/// Durations are in seconds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Figures {
    Counter(u64),
    /// `None` if nothing was recorded.
    Tally(Option<Box<TallyFigures>>),
    Level(Box<LevelFigures>),
}

/// What the figures of a run's statistics depend on besides the statistics.
#[derive(Clone, Copy)]
pub struct Closing<'a> {
    clock: Clock,
    end: Time,
    histograms: bool,
    quantiles: &'a [Quantile],
}

impl<'a> Closing<'a> {
    pub fn new(settings: &'a Settings, end: Time, capture: &Capture) -> Self {
        let (clock, quantiles) = (settings.clock, &settings.quantiles);
        Self { clock, end, histograms: capture.histograms, quantiles }
    }

    /// A tally's recorded value in the unit that is reported.
    fn scale(self, kind: StatKind, value: f64) -> f64 {
        match kind {
            StatKind::DurationTally => self.clock.fractional_seconds(value),
            _ => value,
        }
    }
}

impl Stat {
    /// An empty statistic that is gathered from `start` on.
    pub fn new(kind: StatKind, start: Time) -> Self {
        match kind {
            StatKind::Counter => Self::Counter(0),
            StatKind::Tally | StatKind::DurationTally => Self::Tally(Box::default()),
            StatKind::Level => Self::Level(Box::new(Level::new(start))),
        }
    }

    /// `value` is as in the ABI's note.
    #[inline(always)]
    pub fn apply(&mut self, value: u64, now: Time) {
        match self {
            Self::Counter(count) => *count = count.saturating_add(value),
            Self::Tally(tally) => tally.record(now, f64::from_bits(value)),
            Self::Level(level) => level.set(now, f64::from_bits(value)),
        }
    }

    /// Whether a statistic that was read from a file could be one of this kind.
    pub fn is_sound(&self, kind: StatKind) -> bool {
        match (self, kind) {
            (Self::Counter(_), StatKind::Counter) | (Self::Level(_), StatKind::Level) => true,
            (Self::Tally(tally), StatKind::Tally | StatKind::DurationTally) => tally.is_sound(),
            _ => false,
        }
    }

    /// Forgets all that came before the warm-up time, but a level's value.
    pub fn restart(&mut self, at: Time) {
        match self {
            Self::Counter(count) => *count = 0,
            Self::Tally(tally) => tally.restart(at),
            Self::Level(level) => level.restart(at),
        }
    }

    /// Makes a statistic that is empty at time 0 keep what [`transient`](Self::transient) needs.
    pub fn watch(&mut self) {
        if let Some(batches) = self.batches_mut() {
            batches.watch(Time::ZERO);
        }
    }

    /// They are no part of its encoding, since a checkpoint does not keep them.
    pub fn batches_mut(&mut self) -> Option<&mut Batches> {
        match self {
            Self::Counter(_) => None,
            Self::Tally(tally) => Some(&mut tally.batches),
            Self::Level(level) => Some(&mut level.batches),
        }
    }

    /// `None` unless it is watched, and has seen enough.
    pub fn transient(&self) -> Option<Transient> {
        match self {
            Self::Counter(_) => None,
            Self::Tally(tally) => tally.batches.transient(),
            Self::Level(level) => level.batches.transient(),
        }
    }

    pub fn figures(&self, kind: StatKind, closing: Closing<'_>) -> Figures {
        match self {
            Self::Counter(count) => Figures::Counter(*count),
            Self::Level(level) => Figures::Level(Box::new(level.figures(closing.end))),
            Self::Tally(tally) => {
                let scale = |value| closing.scale(kind, value);
                Figures::Tally(tally.figures(scale, closing).map(Box::new))
            }
        }
    }
}
