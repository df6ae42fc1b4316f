//! Both queues against a binary heap.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use super::{Queue, Ticket};
use crate::kernel::{Entry, Event, Key, Local, Payload, Store};
use crate::topology::{ProcessId, Time};

/// Draws the time of a new event from the time of the last one popped.
type Pattern = fn(&mut Rng, u64) -> u64;

const PATTERNS: [(&str, Pattern); 9] = [
    ("uniform", |rng, now| now + rng.u64(..1_000_000)),
    ("one instant", |_, now| now),
    ("few instants", |rng, now| now + rng.u64(..3)),
    ("two scales", |rng, now| {
        now + if rng.u8(..) < 4 { rng.u64(..1 << 50) } else { rng.u64(..99) }
    }),
    (
        "far future",
        |rng, now| if rng.u16(..999) == 0 { u64::MAX - 1 } else { now + rng.u64(..999) },
    ),
    ("every scale", |rng, now| now + (rng.u64(..) >> rng.u32(16..64))),
    ("whole clock", |rng, _| rng.u64(..u64::MAX)),
    ("stragglers", |rng, now| (now + rng.u64(..10_000)).saturating_sub(3_000)),
    ("backwards", |rng, now| now.checked_sub(rng.u64(..100)).unwrap_or(1 << 40)),
];

struct Pair {
    queue: Queue,
    store: Store,
    heap: BinaryHeap<Reverse<Key>>,
    serial: u64,
    /// Widens the keys, until they do not fit in a word.
    stretch: u32,
}

impl Pair {
    fn push(&mut self, time: u64, rng: &mut Rng) {
        self.serial += 1;
        let event = Event {
            time: Time(time),
            depth: rng.u32(..3) << self.stretch,
            priority: rng.i32(-1..2) << self.stretch,
            sender: ProcessId(rng.u32(..5)),
            serial: self.serial,
            target: ProcessId(0),
            entry: Entry(0),
            channel: 0,
            payload: Payload::new(&[]),
        };
        // Time Warp leaves a retracted event in the queue, and may send another with its key.
        for event in std::iter::repeat_n(event, if rng.u8(..) == 0 { 2 } else { 1 }) {
            self.heap.push(Reverse(event.key()));
            let (slot, target) = (self.store.insert(event), Local(rng.u32(..7)));
            self.queue.push(Ticket::new(Time(time), slot, target), &self.store);
        }
    }

    fn pop(&mut self, case: &str) -> Option<u64> {
        let ticket = self.queue.peek(&self.store);
        let key = ticket.map(|ticket| self.store[ticket.slot()].key());
        assert_eq!(key, self.heap.pop().map(|key| key.0), "{case}");
        self.queue.pop();
        self.store.remove(ticket?.slot());
        Some(ticket?.time.0)
    }
}

fn exercise(queue: Queue, (name, pattern): (&str, Pattern), population: usize, seed: u64) {
    let case = format!("{name}, {population} events, seed {seed}");
    let mut rng = Rng::with_seed(seed);
    let stretch = if seed % 4 == 3 { 30 } else { 0 };
    let mut pair =
        Pair { queue, store: Store::default(), heap: BinaryHeap::new(), serial: 0, stretch };
    let mut now = 0;
    for _ in 0..population {
        pair.push(pattern(&mut rng, now), &mut rng);
    }
    for _ in 0..population + 1_000 {
        now = pair.pop(&case).filter(|&time| time < 1 << 62).unwrap_or(now);
        let burst = if rng.u16(..500) == 0 { 100 } else { rng.usize(..3) };
        for _ in 0..burst {
            pair.push(pattern(&mut rng, now), &mut rng);
        }
        if rng.usize(..population + 1_000) == 0 {
            for ticket in pair.queue.drain() {
                pair.queue.push(ticket, &pair.store);
            }
        }
    }
    while pair.pop(&case).is_some() {}
    assert!(pair.store.is_empty());
}

#[test]
fn the_ladder_agrees_with_a_binary_heap() {
    for pattern in PATTERNS {
        for (population, seeds) in [(3, 8), (40, 8), (1_000, 4), (20_000, 1)] {
            (0..seeds).for_each(|seed| exercise(Queue::single(), pattern, population, seed));
        }
    }
}

/// Anything quadratic in the number of ties would not finish.
#[test]
fn the_ladder_takes_many_events_at_one_instant() {
    exercise(Queue::single(), PATTERNS[1], 100_000, 1);
}

#[test]
fn the_lists_agree_with_a_binary_heap() {
    for pattern in PATTERNS {
        exercise(Queue::multi(), pattern, 200, 1);
    }
}
