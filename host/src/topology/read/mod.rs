//! Reading: the files of a topology and the overrides become one tree of TOML values, in which
//! every value knows where it was written.

pub mod diagnosis;
pub mod error;
pub mod files;
pub mod include;
pub mod json;
pub mod limits;
mod look_alike;
pub mod number;
pub mod overrides;
mod pieces;
pub mod sources;
mod table;
pub mod texts;
pub mod tree;
