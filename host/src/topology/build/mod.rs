//! Building: from the tree to the graph.
//!
//! `load` has the steps: `schema` reads the tree as declarations; `expand` and `connect` unfold
//! those into a `draft`; and `configure` has the models check their parameters.

mod address;
mod answers;
mod arity;
mod catalog;
mod configure;
mod connect;
mod draft;
mod expand;
mod legs;
mod load;
mod mention;
mod messages;
mod nesting;
mod params;
mod plugin_modules;
mod schema;

pub use load::{load, load_overlaid, rebuild};
pub use plugin_modules::{ModuleInfo, carried_modules};
