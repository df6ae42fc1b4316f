//! From TOML text to a checked graph of processes and channels, and its partitioning.

mod graph;
mod partition;
mod sources;
mod time;
mod wiring;

pub use graph::{Graph, NameTable, Process, ProcessId, Settings};
pub use partition::{Cut, PartitionId, Partitioner, Placement};
pub use sources::{Overrides, Sources};
pub use time::{Ticks, Time};
pub use wiring::{Bundle, Endpoint, Route, Wiring, WiringBuilder};
