//! The API for writing Parsimony models.

#[cfg(panic = "abort")]
compile_error!(
    "a plugin must be built with `panic = \"unwind\"`: under Time Warp a model may panic in an \
     event that is later undone, and the run must survive that"
);

// Lets the macros' paths resolve in this crate's own tests.
extern crate self as parsimony_api;

mod bench;
mod clock;
mod context;
mod cycle;
mod declare;
mod delay;
mod effects;
mod error;
mod export;
mod model;
mod params;
mod port;
mod random;
mod setup;
mod shape;
mod stat;
mod time;
mod timer;
mod wire;

pub use bench::{Bench, BenchBuilder, Sent};
pub use clock::Clock;
pub use context::Context;
pub use cycle::{ProcessStyle, Select};
pub use delay::{Delay, RandomDelay};
pub use error::{Error, Result};
pub use model::{Data, Model};
pub use params::{DataFile, Param, ParamError, Params, Peer, Peers, PerChannel, ProcessId, Value};
pub use parsimony_macros::{Params, data, model};
pub use port::{Input, Output, Port};
pub use random::Random;
pub use setup::Setup;
pub use stat::{Counter, DurationTally, Labelled, Level, Number, Stat, Tally};
pub use time::{Duration, Time};
pub use timer::{Timer, TimerHandle};
pub use {rand, rand_distr, serde};

/// All that a model usually needs: `use parsimony_api::prelude::*;`.
pub mod prelude {
    pub use std::collections::{BTreeMap, BTreeSet, VecDeque};

    pub use rand::RngExt as _;

    pub use crate::Select as _;

    pub use crate::{
        Context, Counter, DataFile, Duration, DurationTally, Input, Level, Output, Param,
        ParamError, Params, PerChannel, RandomDelay, Result, Setup, Tally, Time, Timer,
        TimerHandle, data, export_plugin, model,
    };
}

/// What the macros' output refers to. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use abi_stable::library::LibHeader;
    pub use parsimony_abi::call::{END, FIRST_TIMER, START};
    pub use parsimony_abi::manifest::{Arity, ParamInfo};
    pub use serde_json::json;

    pub use crate::cycle::Cycles;
    pub use crate::declare::{Declaration, Undocumented};
    pub use crate::error::Outcome;
    pub use crate::export::{Exported, Plugin, header};
    pub use crate::model::Handlers;
    pub use crate::params::{Bounds, Field, Table, choice, choice_kind, numeric};
    pub use crate::wire::{decode, render};
}
