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

/// By owner and serial.
#[derive(Default)]
pub struct Cancelled(FxHashMap<(Local, u64), Cancellation>);

impl Cancelled {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    pub fn get(&self, owner: Local, serial: u64) -> Option<Cancellation> {
        if self.0.is_empty() { None } else { self.0.get(&(owner, serial)).copied() }
    }

    /// Returns false if the timer was cancelled already.
    pub fn insert(&mut self, owner: Local, serial: u64, due: Time) -> bool {
        let Entry::Vacant(vacant) = self.0.entry((owner, serial)) else { return false };
        vacant.insert(Cancellation { due, committed: false });
        true
    }

    pub fn commit(&mut self, owner: Local, serial: u64) {
        if let Some(cancellation) = self.0.get_mut(&(owner, serial)) {
            cancellation.committed = true;
        }
    }

    pub fn remove(&mut self, owner: Local, serial: u64) {
        self.0.remove(&(owner, serial));
    }

    /// Forgets timers that were due before a committed time: they had fired when cancelled.
    pub fn forget_before(&mut self, time: Time) {
        self.0.retain(|_, cancellation| cancellation.due >= time);
    }
}
