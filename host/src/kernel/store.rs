//! Where a partition's events lie. Queues and histories refer to them by slot.

use std::ops::{Index, IndexMut};

use super::{Event, prefetch};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Slot(pub(super) u32);

#[repr(align(64))]
struct Line(Option<Event>);

#[derive(Default)]
pub struct Store {
    lines: Vec<Line>,
    /// The slot freed last is reused first, while it is still in the cache.
    free: Vec<Slot>,
}

impl Store {
    /// Takes a function, so that the event is written straight into its slot. Copying it from the
    /// stack, right after its fields were written there, stalls the processor.
    #[inline(always)]
    pub fn insert(&mut self, event: impl FnOnce() -> Event) -> Slot {
        let slot = self.free.pop().unwrap_or_else(|| self.grow());
        if let Some(&next) = self.free.last() {
            self.prefetch(next);
        }
        // A free slot holds `None`, so there is nothing to drop.
        std::mem::forget(self.lines[slot.0 as usize].0.replace(event()));
        slot
    }

    fn grow(&mut self) -> Slot {
        let slot = u32::try_from(self.lines.len()).expect("under 2^32 events in a partition");
        self.lines.push(Line(None));
        Slot(slot)
    }

    #[inline(always)]
    pub fn remove(&mut self, slot: Slot) {
        self.lines[slot.0 as usize].0 = None;
        self.free.push(slot);
    }

    pub fn len(&self) -> usize {
        self.lines.len() - self.free.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn iter(&self) -> impl Iterator<Item = &Event> {
        self.lines.iter().filter_map(|line| line.0.as_ref())
    }

    #[inline(always)]
    pub fn prefetch(&self, slot: Slot) {
        prefetch(self.lines.as_ptr().wrapping_add(slot.0 as usize));
    }
}

impl Index<Slot> for Store {
    type Output = Event;

    #[inline(always)]
    fn index(&self, slot: Slot) -> &Event {
        self.lines[slot.0 as usize].0.as_ref().expect("a slot in use")
    }
}

impl IndexMut<Slot> for Store {
    #[inline(always)]
    fn index_mut(&mut self, slot: Slot) -> &mut Event {
        self.lines[slot.0 as usize].0.as_mut().expect("a slot in use")
    }
}
