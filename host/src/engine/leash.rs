//! Keeps a partition from running far ahead of the others. What it sends would fill their memory,
//! and an interruption would have to wait until they had caught up with it.

use std::collections::VecDeque;

use super::sync::Summary;
use crate::kernel::Instant;
use crate::topology::{Ticks, Time};

/// A partition may lead by the time in which the whole run did one to two times so many events.
const STRIDE: u64 = 1 << 18;

pub struct Leash {
    floor: Instant,
    /// The floor and the run's events at the last two strides.
    strides: Option<[(Time, u64); 2]>,
    /// The bytes that the partition had made when it came to an instant.
    marks: VecDeque<(Instant, u64)>,
    /// Those made by events that all partitions have passed, and by all events.
    passed: u64,
    made: u64,
    allowance: u64,
}

impl Leash {
    pub fn new(allowance: u64) -> Self {
        let (floor, marks) = (Instant::default(), VecDeque::new());
        Self { floor, strides: None, marks, passed: 0, made: 0, allowance }
    }

    pub fn learn(&mut self, verdict: &Summary) {
        self.floor = verdict.outlook.floor;
        let now = (self.floor.time, verdict.events);
        let [older, newer] = self.strides.get_or_insert([now; 2]);
        if verdict.events - newer.1 > STRIDE {
            (*older, *newer) = (*newer, now);
        }
        let passed = self.marks.partition_point(|&(reached, _)| reached <= self.floor);
        self.passed = self.marks.drain(..passed).next_back().map_or(self.passed, |(_, made)| made);
    }

    /// Notes that committed events, none of them after `reached`, have made so many bytes in all.
    pub fn mark(&mut self, reached: Instant, made: u64) {
        if made > self.made {
            self.made = made;
            self.marks.push_back((reached, made));
        }
    }

    /// Events at the floor may always run, so the leash cannot stall a run.
    pub fn bound(&self) -> Instant {
        match self.strides {
            Some([(older, _), _]) if self.made - self.passed <= self.allowance => {
                self.floor.after(self.floor.time.since(older).max(Ticks(1)))
            }
            _ => self.floor.after(Ticks(0)),
        }
    }
}
