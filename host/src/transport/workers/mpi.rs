//! The wire between MPI ranks. Titles in quotes are sections of the MPI 4.1 standard.
//!
//! No call's status is checked: the crate discards them, and the default error handler,
//! `MPI_ERRORS_ARE_FATAL`, ends the whole job instead of returning ("Error Handling").
#![expect(unsafe_code, reason = "a request must own its buffer, and the crate's only borrow")]

use std::collections::VecDeque;
use std::mem::ManuallyDrop;
use std::thread;
use std::time::Duration;

use mpi::environment::Universe;
use mpi::request::{Request, StaticScope};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Equivalence, Source};
use mpi::{Rank, Tag, Threading};

use super::wire::{Sleep, Wire, WorkerId};
use crate::transport::Lost;

/// Chunks on their way to one rank. They are sent in synchronous mode, which completes only when
/// the receiver has matched them ("Communication Modes"). So nothing relies on MPI's buffering,
/// and no more than this can pile up inside the receiver's library.
const WINDOW: usize = 32;
/// MPI has no call that sleeps until a message comes, so an idle rank naps between polls.
const LONGEST_NAP: Duration = Duration::from_millis(2);

/// This rank's place in the job. It cannot leave the thread that made it.
pub struct Ranks {
    /// Dropping it calls `MPI_Finalize`, which may wait for all ranks. After a panic they would
    /// never come, whereas a rank that exits without it makes the launcher end the job.
    universe: ManuallyDrop<Universe>,
    world: SimpleCommunicator,
    /// Alternates between runs, so that a rank that is still settling leaves the next run's chunks.
    tag: Tag,
    /// By rank, oldest first.
    sending: Vec<VecDeque<Transfer>>,
    /// One at a time: receives that are under way together may complete in any order.
    receiving: Option<(WorkerId, Transfer)>,
    received: Box<[u8]>,
}

impl Ranks {
    /// Initialises MPI. Call it once, on the main thread.
    pub fn join() -> Result<Self, Lost> {
        // Funneled: there may be other threads, but only this one calls MPI ("MPI and Threads").
        // The library may provide less than is asked.
        let (universe, provided) = mpi::initialize_with_threading(Threading::Funneled)
            .ok_or_else(|| Lost("MPI was initialised already".into()))?;
        if provided < Threading::Funneled {
            return Err(Lost("this MPI library lacks MPI_THREAD_FUNNELED".into()));
        }
        let world = universe.world();
        Ok(Self {
            universe: ManuallyDrop::new(universe),
            tag: 0,
            sending: (0..world.size()).map(|_| VecDeque::new()).collect(),
            receiving: None,
            received: Box::default(),
            world,
        })
    }

    /// Every rank's record, by rank. All ranks call it.
    pub fn exchange<const SIZE: usize>(&self, record: &[u8; SIZE]) -> Vec<[u8; SIZE]> {
        let mut all = vec![[0; SIZE]; self.workers()];
        self.world.all_gather_into(&record[..], all.as_flattened_mut());
        all
    }

    /// Drops every chunk that is still on its way, to or from any rank. All ranks call it.
    pub fn settle(&mut self) {
        while (0..self.workers()).any(|to| self.unmatched(WorkerId(to)) > 0) {
            self.discard();
        }
        // A rank enters the barrier once all that it sent is matched, and goes on receiving. When
        // all have entered, nothing is left to match.
        let mut barrier = self.world.immediate_barrier();
        while let Err(unfinished) = barrier.test() {
            barrier = unfinished;
            self.discard();
        }
        while self.receiving.is_some() {
            self.finish_receiving();
        }
        self.tag ^= 1;
    }

    /// Finalises MPI, which requires that no communication is pending: call it on settled ranks.
    pub fn leave(self) {
        drop(ManuallyDrop::into_inner(self.universe));
    }

    fn discard(&mut self) {
        if !matches!(self.receive(), Ok(Some(_))) {
            thread::yield_now();
        }
    }

    /// Frees the chunks that a rank has taken, and counts the rest.
    fn unmatched(&mut self, to: WorkerId) -> usize {
        let sending = &mut self.sending[to.0];
        while let Some(oldest) = sending.pop_front() {
            if let Err(unfinished) = oldest.finish() {
                sending.push_front(unfinished);
                break;
            }
        }
        sending.len()
    }

    /// Chunks from one sender with one tag are matched in the order in which their sends began
    /// ("Semantics of Nonblocking Communication Operations"). The probe also lets this rank's own
    /// sends make progress.
    fn start_receiving(&self) -> Option<(WorkerId, Transfer)> {
        let (message, status) =
            self.world.any_process().immediate_matched_probe_with_tag(self.tag)?;
        let length = status.count(u8::equivalent_datatype()) as usize;
        // A blocking receive could wait for a sender that is in the middle of a long event.
        let transfer = Transfer::start(vec![0; length].into(), |buffer| {
            message.immediate_matched_receive_into(StaticScope, buffer)
        });
        Some((WorkerId(status.source_rank() as usize), transfer))
    }

    fn finish_receiving(&mut self) -> Option<WorkerId> {
        let (from, transfer) = self.receiving.take()?;
        match transfer.finish() {
            Ok(chunk) => self.received = chunk,
            Err(unfinished) => self.receiving = Some((from, unfinished)),
        }
        self.receiving.is_none().then_some(from)
    }
}

impl Wire for Ranks {
    fn own(&self) -> WorkerId {
        WorkerId(self.world.rank() as usize)
    }

    fn workers(&self) -> usize {
        self.sending.len()
    }

    fn send(&mut self, to: WorkerId, chunk: &[u8]) -> Result<bool, Lost> {
        if self.unmatched(to) >= WINDOW {
            return Ok(false);
        }
        let rank = self.world.process_at_rank(to.0 as Rank);
        let transfer = Transfer::start(chunk.into(), |buffer| {
            rank.immediate_synchronous_send_with_tag(StaticScope, &*buffer, self.tag)
        });
        self.sending[to.0].push_back(transfer);
        Ok(true)
    }

    fn receive(&mut self) -> Result<Option<(WorkerId, &[u8])>, Lost> {
        if self.receiving.is_none() {
            self.receiving = self.start_receiving();
        }
        Ok(self.finish_receiving().map(|from| (from, &*self.received)))
    }

    fn poll_interval(&self) -> Duration {
        Duration::from_micros(4)
    }

    fn sleep(&self, sleep: Sleep<'_>) {
        // A nap makes a wait an eighth longer at most.
        let longest = sleep.longest.min(sleep.idle / 8).min(LONGEST_NAP);
        Sleep { longest, ..sleep }.until([]);
    }
}

/// A send or receive under way, with the buffer that MPI may use until it completes.
struct Transfer {
    /// The crate panics if an unfinished request is dropped. Here it is leaked, with its buffer.
    request: ManuallyDrop<Request<'static, [u8]>>,
    buffer: *mut [u8],
}

impl Transfer {
    fn start(
        buffer: Box<[u8]>,
        begin: impl FnOnce(&'static mut [u8]) -> Request<'static, [u8]>,
    ) -> Self {
        let buffer = Box::into_raw(buffer);
        // SAFETY: only the request keeps this reference, and the buffer lives until it is gone.
        Self { request: ManuallyDrop::new(begin(unsafe { &mut *buffer })), buffer }
    }

    fn finish(self) -> Result<Box<[u8]>, Self> {
        match ManuallyDrop::into_inner(self.request).test() {
            // SAFETY: the pointer came from a box, and the request that borrowed it is complete.
            Ok(_) => Ok(unsafe { Box::from_raw(self.buffer) }),
            Err(request) => Err(Self { request: ManuallyDrop::new(request), buffer: self.buffer }),
        }
    }
}
