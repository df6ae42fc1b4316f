//! Unsorted bags of tickets. They share one pool of chunks, so memory follows the number of
//! tickets and not the most that each bag ever held.

use super::Ticket;
use crate::kernel::prefetch;

const CHUNK: usize = 32;

/// A chain of chunks, of which only the newest may be partly filled.
#[derive(Clone, Copy, Default)]
pub struct Bucket {
    newest: u32,
    len: u32,
}

impl Bucket {
    pub fn len(self) -> usize {
        self.len as usize
    }
}

#[derive(Default)]
pub struct Pool {
    chunks: Vec<[Ticket; CHUNK]>,
    /// The chunk before each in its bucket.
    older: Vec<u32>,
    free: Vec<u32>,
}

impl Pool {
    #[inline(always)]
    pub fn push(&mut self, bucket: &mut Bucket, ticket: Ticket) {
        let place = bucket.len() % CHUNK;
        if place == 0 {
            self.extend(bucket);
        }
        let cell = &mut self.chunks[bucket.newest as usize][place];
        *cell = ticket;
        // The next cache line, for when this bucket comes up again.
        prefetch(std::ptr::from_ref(cell).wrapping_add(4));
        bucket.len += 1;
    }

    #[cold]
    #[inline(never)]
    fn extend(&mut self, bucket: &mut Bucket) {
        let chunk = self.free.pop().unwrap_or_else(|| {
            self.chunks.push([Ticket::default(); CHUNK]);
            self.older.push(0);
            self.chunks.len() as u32 - 1
        });
        self.older[chunk as usize] = std::mem::replace(&mut bucket.newest, chunk);
    }

    /// Appends a bucket's tickets to a list, and takes its chunks back.
    pub fn empty(&mut self, bucket: Bucket, into: &mut Vec<Ticket>) {
        let (mut chunk, mut left) = (bucket.newest as usize, bucket.len());
        into.reserve(left);
        while left > 0 {
            let filled = (left - 1) % CHUNK + 1;
            into.extend_from_slice(&self.chunks[chunk][..filled]);
            self.free.push(chunk as u32);
            chunk = self.older[chunk] as usize;
            left -= filled;
        }
    }
}
