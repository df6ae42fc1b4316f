//! What an event did, in a form that can be committed or undone.

use super::labels::LabelId;
use super::{Cause, RecordKind, Slot, StopRequest, Timestamp};
use crate::topology::PartitionId;

#[derive(Clone, Copy, Default)]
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
    /// Holds the place of a [`Rare`] effect.
    #[default]
    Rare,
}

/// Effects that are too large to be kept inline.
pub enum Rare {
    Record(RecordKind),
    Failure(Cause),
    /// With the timestamp of its event.
    Stop(StopRequest, Timestamp),
}

impl Rare {
    pub fn is_failure(&self) -> bool {
        matches!(self, Self::Failure(_))
    }
}

/// What becomes of an event's effects: each is kept until it is committed or undone, or else handed
/// back to be committed now.
pub trait Journal {
    /// It keeps nothing, and so an event is committed as it runs.
    const COMMITS_AT_ONCE: bool = false;

    fn keep(&mut self, effect: Effect) -> Option<Effect>;

    fn keep_rare(&mut self, effect: Rare) -> Option<Rare>;
}

/// The journal of events that are never undone.
pub(super) struct AtOnce;

impl Journal for AtOnce {
    const COMMITS_AT_ONCE: bool = true;

    #[inline(always)]
    fn keep(&mut self, effect: Effect) -> Option<Effect> {
        Some(effect)
    }

    fn keep_rare(&mut self, effect: Rare) -> Option<Rare> {
        Some(effect)
    }
}
