//! Events and their order, the pending-event queue, running one event, statistics and the digest.

mod digest;
mod event;
mod failure;
mod record;
mod snapshot;
pub mod stats;

pub use digest::{Digest, ProcessDigest};
pub use event::{Entry, EntryKind, Event, Instant, Key, Payload};
pub use failure::{Cause, Failure};
pub use record::{Capture, Detail, Record, What};
pub use snapshot::{ProcessSnapshot, Snapshot};
