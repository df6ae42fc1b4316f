//! Where a partition's events lie. They never move; queues and histories refer to them by slot.

use std::ops::{Index, IndexMut};

use super::{Event, prefetch};

/// Growing by pages never copies, so memory has no peak above what the events need.
const PAGE: usize = 512;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Slot(u32);

#[repr(align(64))]
struct Page([Option<Event>; PAGE]);

#[derive(Default)]
pub struct Store {
    pages: Vec<Box<Page>>,
    /// The slot freed last is reused first, while it is still in the cache.
    free: Vec<Slot>,
}

impl Store {
    #[inline(always)]
    pub fn insert(&mut self, event: Event) -> Slot {
        let slot = self.free.pop().unwrap_or_else(|| self.grow());
        // A free slot holds `None`, so there is nothing to drop.
        std::mem::forget(self.cell(slot).replace(event));
        slot
    }

    #[cold]
    fn grow(&mut self) -> Slot {
        let first = u32::try_from(self.pages.len() * PAGE).expect("under 2^32 events a partition");
        self.pages.push(Box::new(Page([const { None }; PAGE])));
        self.free.extend((1..PAGE as u32).rev().map(|offset| Slot(first + offset)));
        Slot(first)
    }

    #[inline(always)]
    pub fn remove(&mut self, slot: Slot) {
        *self.cell(slot) = None;
        self.free.push(slot);
    }

    pub fn len(&self) -> usize {
        self.pages.len() * PAGE - self.free.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn iter(&self) -> impl Iterator<Item = &Event> {
        self.pages.iter().flat_map(|page| &page.0).flatten()
    }

    #[inline(always)]
    pub fn prefetch(&self, slot: Slot) {
        prefetch(&self.pages[slot.0 as usize / PAGE].0[slot.0 as usize % PAGE]);
    }

    #[inline(always)]
    fn cell(&mut self, slot: Slot) -> &mut Option<Event> {
        &mut self.pages[slot.0 as usize / PAGE].0[slot.0 as usize % PAGE]
    }
}

impl Index<Slot> for Store {
    type Output = Event;

    #[inline(always)]
    fn index(&self, slot: Slot) -> &Event {
        let cell = &self.pages[slot.0 as usize / PAGE].0[slot.0 as usize % PAGE];
        cell.as_ref().expect("a slot in use")
    }
}

impl IndexMut<Slot> for Store {
    #[inline(always)]
    fn index_mut(&mut self, slot: Slot) -> &mut Event {
        self.cell(slot).as_mut().expect("a slot in use")
    }
}
