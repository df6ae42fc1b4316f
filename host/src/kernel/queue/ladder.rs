//! A ladder queue: only the nearest events are sorted, and the rest lie in buckets of time.
//!
//! Each rung is fitted to the events that it is made for, so there is nothing to tune. Where
//! buckets cannot help, events fall back on a heap and a comparison sort, which keeps every
//! operation within O(log n), amortised.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::buckets::{Bucket, Pool};
use super::sort::{Sorter, precedes, span};
use super::{LOOK_AHEAD, Ticket};
use crate::kernel::{Key, Store};
use crate::topology::Time;

/// So few events are simply kept sorted.
const FEW: usize = 32;
/// A fuller bucket would not be sorted within the cache, and gets a rung of its own.
const MOST_SORTED: usize = 8192;
/// How far from the front a new event may be put straight into the sorted list.
const REACH: usize = 32;
const MOST_RUNGS: usize = 16;

/// Buckets of equal width, and a last one that takes everything from there to `end`. The default
/// has none, and takes nothing.
#[derive(Default)]
struct Rung {
    start: Time,
    /// The logarithm of a bucket's width.
    shift: u32,
    end: Time,
    buckets: Vec<Bucket>,
    /// The first bucket that has not been taken.
    next: usize,
}

impl Rung {
    #[inline(always)]
    fn bucket(&mut self, time: Time) -> &mut Bucket {
        let index = ((time.0 - self.start.0) >> self.shift) as usize;
        let last = self.buckets.len().checked_sub(1).expect("a rung with buckets");
        &mut self.buckets[index.min(last)]
    }
}

pub struct Ladder {
    /// Events before this are in `sorted` or `late`, and all others in the rungs.
    sorted_until: Time,
    /// In descending order.
    sorted: Vec<Ticket>,
    /// What came after `sorted` was made, and belongs far from its front.
    late: BinaryHeap<Reverse<(Key, Ticket)>>,
    /// The rung of the nearest buckets, which most new events go to.
    lowest: Rung,
    /// The others. Each lies wholly before the untaken buckets of the one before it.
    upper: Vec<Rung>,
    pool: Pool,
    unsorted: Vec<Ticket>,
    sorter: Sorter,
}

impl Default for Ladder {
    fn default() -> Self {
        let buckets = vec![Bucket::default()];
        let all = Rung { start: Time::ZERO, shift: 0, end: Time::NEVER, buckets, next: 0 };
        Self { lowest: all, ..Self::without_rungs() }
    }
}

impl Ladder {
    /// One that takes no events.
    pub fn without_rungs() -> Self {
        Self {
            sorted_until: Time::ZERO,
            sorted: Vec::new(),
            late: BinaryHeap::new(),
            lowest: Rung::default(),
            upper: Vec::new(),
            pool: Pool::default(),
            unsorted: Vec::new(),
            sorter: Sorter::default(),
        }
    }

    /// Says whether it took the ticket, whose time must be before [`Time::NEVER`].
    #[inline(always)]
    pub fn push(&mut self, ticket: Ticket, store: &Store) -> bool {
        if ticket.time < self.sorted_until {
            self.push_near(ticket, store);
        } else if ticket.time < self.lowest.end {
            self.pool.push(self.lowest.bucket(ticket.time), ticket);
        } else if let Some(rung) = self.upper.iter_mut().rev().find(|it| ticket.time < it.end) {
            self.pool.push(rung.bucket(ticket.time), ticket);
        } else {
            return false;
        }
        true
    }

    #[inline(always)]
    fn push_near(&mut self, ticket: Ticket, store: &Store) {
        let len = self.sorted.len();
        if len > REACH && precedes(self.sorted[len - 1 - REACH], ticket, store) {
            return self.push_late(ticket, store);
        }
        self.sorted.push(ticket);
        let mut unpassed = &mut self.sorted[..];
        while let [.., other, own] = unpassed
            && precedes(*other, ticket, store)
        {
            *own = *other;
            *other = ticket;
            unpassed = unpassed.split_last_mut().map_or(&mut [], |(_, rest)| rest);
        }
    }

    #[cold]
    #[inline(never)]
    fn push_late(&mut self, ticket: Ticket, store: &Store) {
        self.late.push(Reverse((store[ticket.slot()].key(), ticket)));
    }

    /// The least event, if it takes no work to find.
    #[inline(always)]
    pub fn ready(&self) -> Option<Ticket> {
        match self.sorted[..] {
            [.., front] if self.late.is_empty() => Some(front),
            _ => None,
        }
    }

    pub fn peek(&mut self, store: &Store) -> Option<Ticket> {
        self.bring_forward(store);
        self.sorted.last().copied()
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<Ticket> {
        self.sorted.pop()
    }

    #[inline(always)]
    pub fn upcoming(&self) -> Option<&[Ticket; LOOK_AHEAD]> {
        self.sorted.last_chunk()
    }

    /// Puts the least event at the front of `sorted`.
    fn bring_forward(&mut self, store: &Store) {
        if self.late.len() > self.sorted.len().max(FEW) && self.upper.len() < MOST_RUNGS {
            // `sorted_until` is too far for the events that are being made.
            self.unsorted.append(&mut self.sorted);
            self.unsorted.extend(self.late.drain().map(|Reverse((_, ticket))| ticket));
            self.spread_or_sort(FEW, store);
        }
        if let Some(&Reverse((_, late))) = self.late.peek()
            && self.sorted.last().is_none_or(|&front| precedes(late, front, store))
        {
            self.late.pop();
            self.sorted.push(late);
        }
        while self.sorted.is_empty()
            && let Some(last) = self.lowest.buckets.len().checked_sub(1)
        {
            let rung = &mut self.lowest;
            let index = (rung.next..last).find(|&at| rung.buckets[at].len() > 0).unwrap_or(last);
            self.pool.empty(std::mem::take(&mut rung.buckets[index]), &mut self.unsorted);
            rung.next = index + 1;
            if index == last {
                self.sorted_until = rung.end;
                self.lowest = self.upper.pop().unwrap_or_default();
                self.spread_or_sort(FEW, store);
            } else {
                let end = u128::from(rung.start.0) + ((rung.next as u128) << rung.shift);
                self.sorted_until = Time(end.min(rung.end.0.into()) as u64);
                self.spread_or_sort(MOST_SORTED, store);
            }
        }
    }

    /// Deals with `unsorted`, which holds all events before `sorted_until`.
    fn spread_or_sort(&mut self, most_sorted: usize, store: &Store) {
        let count = self.unsorted.len();
        if count > most_sorted && self.upper.len() < MOST_RUNGS {
            let (start, last) = span(&self.unsorted);
            if start < last {
                return self.spread(start, last);
            }
        }
        self.sorter.sort(&mut self.unsorted, &mut self.sorted, store);
        self.sorted.iter().rev().take(LOOK_AHEAD).for_each(|next| store.prefetch(next.slot()));
    }

    fn spread(&mut self, start: Time, last: Time) {
        // With more buckets, fewer new events fall into the one that is sorted already. But their
        // ends should stay in the first-level cache, as long as each can be sorted in the second.
        let count = self.unsorted.len() as u64;
        let wanted = (4 * count.isqrt()).min(128).max(count / 512);
        let range = last.0 - start.0;
        let shift = (range / wanted).checked_ilog2().unwrap_or(0);
        let buckets = vec![Bucket::default(); (range >> shift) as usize + 2];
        let mut rung = Rung { start, shift, end: self.sorted_until, buckets, next: 0 };
        for ticket in self.unsorted.drain(..) {
            self.pool.push(rung.bucket(ticket.time), ticket);
        }
        self.unsorted.shrink_to(2 * MOST_SORTED);
        let above = std::mem::replace(&mut self.lowest, rung);
        if !above.buckets.is_empty() {
            self.upper.push(above);
        }
        self.sorted_until = start;
    }

    pub fn into_tickets(mut self) -> Vec<Ticket> {
        let mut tickets = self.sorted;
        tickets.extend(self.late.into_iter().map(|Reverse((_, ticket))| ticket));
        for bucket in self.upper.into_iter().chain([self.lowest]).flat_map(|rung| rung.buckets) {
            self.pool.empty(bucket, &mut tickets);
        }
        tickets
    }
}
