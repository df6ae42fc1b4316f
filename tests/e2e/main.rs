//! Tests of the real executable with real plugins. They share one binary, to be linked once.

mod docs;
pub mod outside;
pub mod support;
