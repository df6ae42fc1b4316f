//! Where a partition's events lie. Queues and histories refer to them by slot.

use std::ops::{Index, IndexMut};

use super::{Entry, Event, Payload, prefetch};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Slot(pub(super) u32);

/// A vacant line has an inline payload, and the next free slot as its channel.
#[repr(align(64))]
struct Line(Event);

#[derive(Default)]
pub struct Store {
    lines: Vec<Line>,
    /// The slot freed last, which is reused first, while it is still in the cache. The chain of
    /// free slots ends just past the last line.
    free: Slot,
    len: usize,
}

impl Store {
    #[inline(always)]
    pub fn insert(&mut self, event: Event) -> Slot {
        let (slot, line) = self.occupy();
        // A vacant line has nothing to drop.
        std::mem::forget(std::mem::replace(line, event));
        slot
    }

    /// Takes a vacant line, all of whose fields the caller must set. Its payload is inline.
    #[inline(always)]
    pub(super) fn occupy(&mut self) -> (Slot, &mut Event) {
        let slot = self.free;
        self.len += 1;
        if slot.0 as usize >= self.lines.len() {
            return (slot, self.grow());
        }
        let lines = self.lines.as_ptr();
        let Line(line) = &mut self.lines[slot.0 as usize];
        let next = line.channel;
        self.free = Slot(next);
        prefetch(lines.wrapping_add(next as usize));
        (slot, line)
    }

    #[cold]
    #[inline(never)]
    fn grow(&mut self) -> &mut Event {
        let place = self.lines.len();
        self.free.0 = self.free.0.checked_add(1).expect("under 2^32 events in a partition");
        self.lines.push(Line(Event::BLANK));
        &mut self.lines[place].0
    }

    #[inline(always)]
    pub fn remove(&mut self, slot: Slot) {
        let Line(line) = &mut self.lines[slot.0 as usize];
        assert!(line.entry != Entry::VACANT, "a slot was freed twice");
        line.entry = Entry::VACANT;
        line.channel = self.free.0;
        self.free = slot;
        self.len -= 1;
        if let Payload::Long(_) = line.payload {
            empty(&mut line.payload);
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub fn iter(&self) -> impl Iterator<Item = &Event> {
        self.lines.iter().map(|line| &line.0).filter(|event| event.entry != Entry::VACANT)
    }

    #[inline(always)]
    pub fn prefetch(&self, slot: Slot) {
        prefetch(self.lines.as_ptr().wrapping_add(slot.0 as usize));
    }
}

#[cold]
#[inline(never)]
fn empty(payload: &mut Payload) {
    *payload = Payload::EMPTY;
}

impl Index<Slot> for Store {
    type Output = Event;

    #[inline(always)]
    fn index(&self, slot: Slot) -> &Event {
        &self.lines[slot.0 as usize].0
    }
}

impl IndexMut<Slot> for Store {
    #[inline(always)]
    fn index_mut(&mut self, slot: Slot) -> &mut Event {
        &mut self.lines[slot.0 as usize].0
    }
}
