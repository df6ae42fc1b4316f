//! Timers that were cancelled, and may still be in the queue. They are dropped when they come up,
//! which makes setting a timer cost nothing extra.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::Local;
use crate::topology::Time;

#[derive(Clone, Copy)]
pub struct Cancellation {
    pub due: Time,
    /// The event that cancelled the timer cannot be undone.
    pub committed: bool,
}

#[derive(Default)]
pub struct Cancelled {
    /// By owner and serial.
    timers: FxHashMap<(Local, u64), Cancellation>,
    /// How many of them each owner has, up to the last that ever had one. It spares the events of
    /// all other processes a look-up.
    counts: Vec<u32>,
}

impl Cancelled {
    pub fn len(&self) -> usize {
        self.timers.len()
    }

    #[inline(always)]
    pub fn has_any(&self, owner: Local) -> bool {
        self.counts.get(owner.index()).is_some_and(|count| *count > 0)
    }

    #[inline(always)]
    pub fn get(&self, owner: Local, serial: u64) -> Option<Cancellation> {
        self.timers.get(&(owner, serial)).copied()
    }

    /// Returns false if the timer was cancelled already.
    pub fn insert(&mut self, owner: Local, serial: u64, due: Time) -> bool {
        let Entry::Vacant(vacant) = self.timers.entry((owner, serial)) else { return false };
        vacant.insert(Cancellation { due, committed: false });
        if self.counts.len() <= owner.index() {
            self.counts.resize(owner.index() + 1, 0);
        }
        self.counts[owner.index()] += 1;
        true
    }

    pub fn commit(&mut self, owner: Local, serial: u64) {
        if let Some(cancellation) = self.timers.get_mut(&(owner, serial)) {
            cancellation.committed = true;
        }
    }

    pub fn remove(&mut self, owner: Local, serial: u64) {
        if self.timers.remove(&(owner, serial)).is_some() {
            self.counts[owner.index()] -= 1;
        }
    }

    /// Forgets timers that were due before a committed time: they had fired when cancelled.
    pub fn forget_before(&mut self, time: Time) {
        for ((owner, _), _) in self.timers.extract_if(|_, cancellation| cancellation.due < time) {
            self.counts[owner.index()] -= 1;
        }
    }
}
