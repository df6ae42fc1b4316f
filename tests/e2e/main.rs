//! Tests of the real executable with real plugins. They share one binary, to be linked once.

mod cli;
mod differential;
mod docs;
pub mod outside;
pub mod random_topology;
pub mod support;
mod workers;
