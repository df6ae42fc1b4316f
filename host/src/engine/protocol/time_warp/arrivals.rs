//! Finds an event from another partition when its anti-message comes.
//!
//! Most events never get one. So they are only listed as they arrive, indexed when an anti-message
//! asks, and forgotten in bulk some time after they were committed.

use rustc_hash::FxHashMap;

use crate::kernel::{Slot, Timestamp};
use crate::topology::ProcessId;

/// An event's sender and serial.
type Name = (ProcessId, u64);

/// So many committed events may be remembered, on top of one for each that is not.
const SLACK: usize = 1024;

#[derive(Default)]
pub struct Arrivals {
    listed: Vec<(Name, (Timestamp, Slot))>,
    indexed: FxHashMap<Name, (Timestamp, Slot)>,
    /// How many were left when the committed ones were last forgotten.
    kept: usize,
}

impl Arrivals {
    #[inline]
    pub fn add(&mut self, name: Name, due: Timestamp, slot: Slot) {
        self.listed.push((name, (due, slot)));
    }

    /// Gives up an event that is not before the GVT.
    pub fn take(&mut self, name: Name) -> Option<(Timestamp, Slot)> {
        self.indexed.extend(self.listed.drain(..));
        self.indexed.remove(&name)
    }

    pub fn forget_before(&mut self, gvt: Timestamp) {
        // Going through the index takes time for its empty places too.
        if self.len() > (2 * self.kept + SLACK).max(self.indexed.capacity() / 2) {
            self.listed.retain(|(_, (due, _))| *due >= gvt);
            self.indexed.retain(|_, (due, _)| *due >= gvt);
            self.kept = self.len();
        }
    }

    fn len(&self) -> usize {
        self.listed.len() + self.indexed.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::topology::Time;

    #[test]
    fn committed_events_are_forgotten_and_one_far_ahead_is_not() {
        let (mut arrivals, at) = (Arrivals::default(), |time| Timestamp::at(Time(time)));
        let name = |serial| (ProcessId(7), serial);
        arrivals.add(name(0), at(1 << 40), Slot::default());
        for time in 1..100_000 {
            arrivals.add(name(time), at(time), Slot::default());
            arrivals.forget_before(at(time));
            if time % 1500 == 0 {
                assert!(arrivals.take(name(time)).is_some() && arrivals.take(name(time)).is_none());
            }
            assert!(arrivals.len() < 4 * SLACK);
        }
        assert!(arrivals.take(name(0)).is_some());
    }
}
