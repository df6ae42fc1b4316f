//! Finds, checks and loads plugins, and gives safe handles on their models.

mod instance;
mod library;

pub use instance::{Caller, Config, Effects, Instance, Invocation, Names};
pub use library::{Error, Model, Plugin, Resolver};
