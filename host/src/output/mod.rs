//! Results as tables, JSON and CSV, and the files that they go to.

mod changes;

mod comparison;
pub mod csv;
pub mod dot;
pub mod file;
mod grid;
pub mod json;
mod names;
mod phases;
pub mod records;
pub mod report;
mod row;
mod run;
pub mod schema;
mod summary;
pub mod sweep;
pub mod table;
pub mod text;
pub mod trace;
mod warmup;

pub use changes::Changes;
pub use comparison::{Attempt, Comparison};
pub use grid::{Align, Grid};
pub use row::{Kind, Row};
pub use run::{Lag, Run};
pub use summary::{Arrangement, Listed, Owner, Pooling};
