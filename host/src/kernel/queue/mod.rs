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

/// An event is prefetched while so many others run.
const LOOK_AHEAD: usize = 8;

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

/// One list for all processes, or a list for each. It is not an enum, so that every operation
/// can try the ladder without a branch on the kind. With lists, the ladder takes no events.
pub struct Queue {
    ladder: Ladder,
    lists: Option<Box<Lists>>,
}

impl Queue {
    pub fn single() -> Self {
        Self { ladder: Ladder::default(), lists: None }
    }

    pub fn multi() -> Self {
        Self { ladder: Ladder::without_rungs(), lists: Some(Box::default()) }
    }

    #[inline(always)]
    pub fn push(&mut self, ticket: Ticket, store: &Store) {
        if !self.ladder.push(ticket, store) {
            self.lists.as_mut().expect("rungs to the end of time").push(ticket, store);
        }
    }

    /// The event with the least key, if it takes no work to find.
    #[inline(always)]
    pub fn ready(&self) -> Option<Ticket> {
        self.ladder.ready()
    }

    /// The event with the least key.
    #[inline(always)]
    pub fn peek(&mut self, store: &Store) -> Option<Ticket> {
        self.ready().or_else(|| self.search(store))
    }

    #[inline(never)]
    fn search(&mut self, store: &Store) -> Option<Ticket> {
        match &self.lists {
            None => self.ladder.peek(store),
            Some(lists) => lists.peek(),
        }
    }

    /// Removes the event that `peek` has just given.
    #[inline(always)]
    pub fn pop(&mut self) {
        if self.ladder.pop().is_none()
            && let Some(lists) = &mut self.lists
        {
            lists.pop();
        }
    }

    /// A guess at the next events, the latest first, for prefetching.
    #[inline(always)]
    pub fn upcoming(&self) -> Option<&[Ticket; LOOK_AHEAD]> {
        self.ladder.upcoming()
    }

    /// Removes all events, in no order.
    pub fn drain(&mut self) -> Vec<Ticket> {
        match &mut self.lists {
            None => std::mem::take(&mut self.ladder).into_tickets(),
            Some(lists) => std::mem::take(&mut **lists).into_tickets(),
        }
    }
}
