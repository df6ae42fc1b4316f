//! Pending events, in the order of their keys.

mod buckets;
mod ladder;
mod lists;
mod sort;
#[cfg(test)]
mod tests;

pub use ladder::Ladder;
pub use lists::Lists;

use super::{Local, Slot, Store};
use crate::topology::Time;

/// An event as a queue holds it: a quarter of its size, and enough to order all but ties.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ticket {
    pub time: Time,
    /// The slot and the target in one word: a pair of words stays in registers.
    place: u64,
}

impl Ticket {
    #[inline(always)]
    pub fn new(time: Time, slot: Slot, target: Local) -> Self {
        Self { time, place: u64::from(target.0) << 32 | u64::from(slot.0) }
    }

    #[inline(always)]
    pub fn slot(self) -> Slot {
        Slot(self.place as u32)
    }

    #[inline(always)]
    pub fn target(self) -> Local {
        Local((self.place >> 32) as u32)
    }
}

pub enum Queue {
    /// One list for all processes.
    Single(Box<Ladder>),
    /// A list for each process.
    Multi(Lists),
}

impl Queue {
    pub fn single() -> Self {
        Self::Single(Box::default())
    }

    pub fn multi() -> Self {
        Self::Multi(Lists::default())
    }

    #[inline(always)]
    pub fn push(&mut self, ticket: Ticket, store: &Store) {
        match self {
            Self::Single(ladder) => ladder.push(ticket, store),
            Self::Multi(lists) => lists.push(ticket, store),
        }
    }

    /// The event with the least key.
    #[inline(always)]
    pub fn peek(&mut self, store: &Store) -> Option<Ticket> {
        match self {
            Self::Single(ladder) => ladder.peek(store),
            Self::Multi(lists) => lists.peek(),
        }
    }

    /// Removes the event that `peek` has just given.
    #[inline(always)]
    pub fn pop(&mut self) {
        match self {
            Self::Single(ladder) => ladder.pop(),
            Self::Multi(lists) => lists.pop(),
        }
    }

    /// A guess at the event that will be popped after so many others, for prefetching.
    #[inline(always)]
    pub fn upcoming(&self, after: usize) -> Option<Ticket> {
        match self {
            Self::Single(ladder) => ladder.upcoming(after),
            Self::Multi(_) => None,
        }
    }

    /// Removes all events, in no order.
    pub fn drain(&mut self) -> Vec<Ticket> {
        match self {
            Self::Single(ladder) => std::mem::take(&mut **ladder).into_tickets(),
            Self::Multi(lists) => std::mem::take(lists).into_tickets(),
        }
    }
}
