//! The wire between workers on one machine.
//!
//! Each worker reads one end of a pair of datagram sockets, and all the others share the second
//! end. So a worker holds one descriptor for each worker, and one system call asks all of them for
//! news. On Linux such sockets neither lose nor reorder datagrams, and a full one refuses more.

use std::io::{self, ErrorKind};
use std::os::unix::net::UnixDatagram;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags};

use super::wire::{CHUNK, Sleep, Wire, WorkerId};
use crate::transport::Lost;

/// Each datagram starts with its sender's number.
const SENDER: usize = size_of::<usize>();

pub struct Sockets {
    own: WorkerId,
    /// By worker: the end to write to, but at `own` the end to read.
    ends: Vec<UnixDatagram>,
    datagram: Vec<u8>,
}

/// The sockets of all workers, before each is given its share.
pub struct Mesh {
    readers: Vec<UnixDatagram>,
    writers: Vec<UnixDatagram>,
}

impl Mesh {
    pub fn new(workers: usize) -> io::Result<Self> {
        let pair = |_| {
            let (reader, writer) = UnixDatagram::pair()?;
            reader.set_nonblocking(true)?;
            writer.set_nonblocking(true)?;
            Ok((reader, writer))
        };
        let (readers, writers) = (0..workers).map(pair).collect::<io::Result<_>>()?;
        Ok(Self { readers, writers })
    }

    /// What a worker needs for [`Sockets::new`].
    pub fn ends(&self, own: WorkerId) -> impl Iterator<Item = &UnixDatagram> {
        let pairs = self.readers.iter().zip(&self.writers).enumerate();
        pairs.map(move |(worker, (reader, writer))| if worker == own.0 { reader } else { writer })
    }

    /// Closes all but the first worker's ends.
    pub fn into_first(mut self) -> Sockets {
        self.writers[0] = self.readers.swap_remove(0);
        Sockets::new(WorkerId::FIRST, self.writers)
    }
}

impl Sockets {
    pub(super) fn new(own: WorkerId, ends: Vec<UnixDatagram>) -> Self {
        Self { own, ends, datagram: vec![0; SENDER + CHUNK] }
    }
}

impl Wire for Sockets {
    fn own(&self) -> WorkerId {
        self.own
    }

    fn workers(&self) -> usize {
        self.ends.len()
    }

    fn send(&mut self, to: WorkerId, chunk: &[u8]) -> Result<bool, Lost> {
        let datagram = &mut self.datagram[..SENDER + chunk.len()];
        datagram[..SENDER].copy_from_slice(&self.own.0.to_ne_bytes());
        datagram[SENDER..].copy_from_slice(chunk);
        let Err(error) = self.ends[to.0].send(datagram) else { return Ok(true) };
        match error.kind() {
            ErrorKind::WouldBlock => Ok(false),
            // The worker is dead. Its parent will say so, and knows why.
            ErrorKind::ConnectionRefused | ErrorKind::ConnectionReset => Ok(true),
            ErrorKind::NotConnected | ErrorKind::BrokenPipe => Ok(true),
            _ => Err(Lost(format!("worker {} cannot be reached: {error}", to.0))),
        }
    }

    fn receive(&mut self) -> Result<Option<(WorkerId, &[u8])>, Lost> {
        match self.ends[self.own.0].recv(&mut self.datagram) {
            Ok(length) => Ok(self.datagram[..length]
                .split_first_chunk()
                .map(|(sender, chunk)| (WorkerId(usize::from_ne_bytes(*sender)), chunk))),
            Err(error) if error.kind() == ErrorKind::WouldBlock => Ok(None),
            Err(error) => Err(Lost(format!("worker {} cannot receive: {error}", self.own.0))),
        }
    }

    fn poll_interval(&self) -> Duration {
        Duration::from_micros(10)
    }

    fn sleep(&self, sleep: Sleep<'_>) {
        let room = sleep.blocked.iter().map(|to| PollFd::new(&self.ends[to.0], PollFlags::OUT));
        sleep.until(room.chain([PollFd::new(&self.ends[self.own.0], PollFlags::IN)]));
    }
}
