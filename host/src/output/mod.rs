//! Results as tables, JSON, CSV, traces and reports.
pub mod checkpoint;
