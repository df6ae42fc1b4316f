//! Results as tables, JSON and CSV, and the files that they go to.

mod comparison;
pub mod csv;
pub mod file;
mod grid;
pub mod json;
mod row;
mod run;
mod summary;
pub mod table;
pub mod text;

pub use comparison::{Attempt, Comparison};
pub use grid::{Align, Grid};
pub use row::{Kind, Row};
pub use run::{Lag, Run};
