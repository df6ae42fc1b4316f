//! From TOML text to a checked graph of processes and channels, and its partitioning.
//!
//! Each folder imports only from those before it: `read`, `expr`, `graph_file`, `graph`,
//! `partition`, `build`.

mod build;
mod expr;
mod graph;
mod graph_file;
mod ids;
mod partition;
mod read;
mod time;

pub use build::{ModuleInfo, carried_modules, load, load_overlaid, rebuild};
pub use graph::{
    Bundle, Endpoint, Graph, Group, GroupKind, NameTable, Outlets, Process, Quantile, Remark,
    RemarkMerger, Route, Settings, Wiring, WiringBuilder,
};
pub use ids::{PartitionId, ProcessId};
pub use partition::{Border, Cut, Load, Neighbours, Partitioner, Placement, Sample};
pub use read::diagnosis::{Diagnosis, Note, Place};
pub use read::error::{Error, nearest};
pub use read::files::{Overlay, decode};
pub use read::json::as_json;
pub use read::overrides::same_key;
pub use read::sources::{Leg, Overrides, Sources};
pub use time::{Ticks, Time};
