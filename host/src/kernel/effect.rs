//! What an event did, in a form that can be committed or undone.

use super::labels::LabelId;
use super::{Cause, Slot, What};
use crate::topology::PartitionId;

pub enum Effect {
    /// An event for this partition.
    Local(Slot),
    /// An event for another.
    Remote {
        to: PartitionId,
        serial: u64,
    },
    /// A timer was cancelled.
    Cancel {
        serial: u64,
    },
    /// A statistic changed; `value` is as in the ABI's note.
    Stat {
        stat: u16,
        value: u64,
    },
    Labelled {
        label: LabelId,
        value: u64,
    },
    Rare(Box<Rare>),
}

/// Effects that are too large to be kept inline.
pub enum Rare {
    Record(What),
    Failure(Cause),
}

impl Rare {
    pub fn is_failure(&self) -> bool {
        matches!(self, Self::Failure(_))
    }
}

/// What becomes of an event's effects.
pub trait Journal {
    /// Keeps an effect until it is committed or undone, or hands it back to be committed now.
    fn keep(&mut self, effect: Effect) -> Option<Effect>;
}

/// The journal of events that are never undone.
pub(super) struct AtOnce;

impl Journal for AtOnce {
    #[inline(always)]
    fn keep(&mut self, effect: Effect) -> Option<Effect> {
        Some(effect)
    }
}
