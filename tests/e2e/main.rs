//! Tests of the real executable with real plugins. They share one binary, to be linked once.

mod author;
mod cli;
mod differential;
mod docs;
mod embedding;
mod end_time;
mod experiments;
mod manual;
pub mod outside;
mod protocols;
pub mod random_topology;
mod results;
mod rooms;
mod scaling;
mod situations;
mod snapshots;
mod stock;
pub mod support;
pub mod tasks;
mod theory;
mod topology;
mod ui;
mod warnings;
mod workers;
