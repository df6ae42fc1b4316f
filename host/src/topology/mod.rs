//! From TOML text to a checked graph of processes and channels, and its partitioning.
//!
//! `load` has the steps: `include` reads the files into one `tree`; `overrides` changes it;
//! `schema` reads it as declarations; `expand` and `connect` unfold those into a `draft`; and
//! `configure` has the models check their parameters.

mod address;
mod arity;
mod catalog;
mod configure;
mod connect;
mod draft;
mod error;
mod expand;
mod expr;
mod files;
mod formula;
mod graph;
mod include;
mod limits;
mod load;
mod mention;
mod nesting;
mod number;
mod overrides;
mod params;
mod partition;
mod repeat;
mod schema;
mod settings;
mod sources;
mod time;
mod tree;
mod value;
mod vars;
mod wiring;

pub use error::{Error, nearest};
pub use graph::{Graph, Group, GroupKind, NameTable, Process, ProcessId};
pub use load::{load, rebuild};
pub use overrides::same_key;
pub use partition::{Cut, PartitionId, Partitioner, Placement};
pub use settings::Settings;
pub use sources::{Overrides, Sources};
pub use time::{Ticks, Time};
pub use wiring::{Bundle, Endpoint, Outlets, Route, Wiring, WiringBuilder};
