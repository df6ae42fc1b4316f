//! Moves messages between partitions. Every transport is reliable, and keeps the order of the
//! messages from one partition to another.

pub mod seeded;
pub mod threads;
pub mod workers;

use std::time::Duration;

use crate::topology::PartitionId;

/// One partition's end of a transport.
pub trait Transport<M> {
    /// Never blocks. A message to a partition that has finished is dropped.
    fn send(&mut self, to: PartitionId, message: M) -> Result<(), Lost>;

    /// The next message that has arrived. Never blocks, and costs little when there is none: a busy
    /// partition calls it every few microseconds.
    fn receive(&mut self) -> Result<Option<M>, Lost>;

    /// Returns when a message may have arrived or congestion may have eased, and after `longest`
    /// at the latest. It spins briefly, then leaves the core to others.
    fn wait(&mut self, longest: Duration) -> Result<(), Lost>;

    /// So much is waiting to leave that the partition should run no events for now. It goes on
    /// receiving, so that two partitions that flood each other cannot deadlock.
    fn congested(&self) -> bool {
        false
    }
}

/// Another partition cannot be reached. The text names it and says why.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Lost(pub String);
