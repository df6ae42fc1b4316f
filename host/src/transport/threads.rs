//! The transport between the threads of one worker.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use crossbeam::queue::SegQueue;
use crossbeam::sync::{Parker, Unparker};
use crossbeam::utils::CachePadded;

use super::{Lost, Transport};
use crate::topology::PartitionId;

/// Parking and waking cost about 50 µs, so a thread with a core of its own spins for longer.
/// While spinning fails, the other thread probably lacks a core, and the spin shrinks.
const LONGEST_SPIN: Duration = Duration::from_micros(400);
const SHORTEST_SPIN: Duration = Duration::from_micros(2);
/// A thread that has heard nothing for so long was idle, and has learnt nothing about the cores.
const IDLE: Duration = Duration::from_millis(8);
/// With more threads than cores, the one that is waited for may need this core.
const CROWDED_YIELDS: usize = 8;

struct Inbox<M> {
    messages: SegQueue<M>,
    unparker: Unparker,
}

struct Shared<M> {
    inboxes: Vec<CachePadded<Inbox<M>>>,
    /// A thread panicked, so the others must not wait for it. It guards no data.
    broken: AtomicBool,
}

pub struct Mailbox<M> {
    own: PartitionId,
    shared: Arc<Shared<M>>,
    parker: Parker,
    crowded: bool,
    spin: Duration,
    was_idle: bool,
}

/// A mailbox for each of partitions `0..count`.
pub fn mailboxes<M>(count: usize) -> Vec<Mailbox<M>> {
    let parkers: Vec<_> = (0..count).map(|_| Parker::new()).collect();
    let inboxes = parkers.iter().map(|parker| {
        CachePadded::new(Inbox { messages: SegQueue::new(), unparker: parker.unparker().clone() })
    });
    let shared = Arc::new(Shared { inboxes: inboxes.collect(), broken: AtomicBool::new(false) });
    let crowded = count > thread::available_parallelism().map_or(1, usize::from);
    let ends = (0..).map(PartitionId).zip(parkers);
    ends.map(|(own, parker)| Mailbox {
        own,
        shared: shared.clone(),
        parker,
        crowded,
        spin: LONGEST_SPIN,
        was_idle: false,
    })
    .collect()
}

impl<M> Mailbox<M> {
    pub(super) fn has_mail(&self) -> bool {
        !self.shared.inboxes[self.own.index()].messages.is_empty()
    }

    pub(super) fn check(&self) -> Result<(), Lost> {
        if self.shared.broken.load(Ordering::Relaxed) {
            return Err(Lost("a thread of the simulator panicked".into()));
        }
        Ok(())
    }
}

impl<M> Transport<M> for Mailbox<M> {
    fn send(&mut self, to: PartitionId, message: M) -> Result<(), Lost> {
        let inbox = &self.shared.inboxes[to.index()];
        inbox.messages.push(message);
        inbox.unparker.unpark();
        Ok(())
    }

    fn receive(&mut self) -> Result<Option<M>, Lost> {
        Ok(self.shared.inboxes[self.own.index()].messages.pop())
    }

    fn wait(&mut self, longest: Duration) -> Result<(), Lost> {
        if self.crowded {
            for _ in 0..CROWDED_YIELDS {
                thread::yield_now();
                if self.has_mail() {
                    return Ok(());
                }
            }
        } else {
            let started = Instant::now();
            while started.elapsed() < self.spin.min(longest) {
                for _ in 0..32 {
                    if self.has_mail() {
                        self.spin = (self.spin * 2).min(LONGEST_SPIN);
                        return Ok(());
                    }
                    std::hint::spin_loop();
                }
            }
            self.spin = (self.spin / 2).max(SHORTEST_SPIN);
            thread::yield_now();
        }
        let parked = Instant::now();
        self.parker.park_timeout(longest);
        if !self.has_mail() {
            self.was_idle |= parked.elapsed() >= IDLE;
        } else if std::mem::take(&mut self.was_idle) {
            self.spin = LONGEST_SPIN;
        }
        self.check()
    }
}

impl<M> Drop for Mailbox<M> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.shared.broken.store(true, Ordering::Relaxed);
        }
    }
}
