//! The API for writing models for Parsimony, a parallel discrete-event simulator.
//!
//! A model is ordinary Rust, compiled once into a plugin. Every engine gives the same result for it,
//! and its author writes no code for threads, rollback or networks.
//!
//! ```
//! use parsimony_api::prelude::*;
//!
//! #[derive(Params)]
//! struct Settings {
//!     /// Time to serve one job.
//!     service: RandomDelay,
//! }
//!
//! /// Serves jobs one at a time, in order of arrival.
//! #[data]
//! #[derive(Default)]
//! struct Server {
//!     jobs: VecDeque<u32>,
//! }
//!
//! #[model(params = Settings)]
//! impl Server {
//!     #[output] const OUT: Output<u32>;
//!     #[stat] const IN_SYSTEM: Level;
//!
//!     #[input("in")]
//!     fn arrive(&mut self, job: u32, cx: &mut Context<Self>) {
//!         self.jobs.push_back(job);
//!         cx.set(Self::IN_SYSTEM, self.jobs.len());
//!         if self.jobs.len() == 1 {
//!             cx.schedule(&cx.params().service, Self::DEPART, ());
//!         }
//!     }
//!
//!     #[timer]
//!     fn depart(&mut self, cx: &mut Context<Self>) -> Result {
//!         cx.send(Self::OUT, self.jobs.pop_front().ok_or("no job is in service")?);
//!         cx.set(Self::IN_SYSTEM, self.jobs.len());
//!         if !self.jobs.is_empty() {
//!             cx.schedule(&cx.params().service, Self::DEPART, ());
//!         }
//!         Ok(())
//!     }
//! }
//!
//! export_plugin!(Server);
//! ```
//!
//! | to learn about | see |
//! |---|---|
//! | ports, timers, statistics, records and hooks | [`#[model]`](macro@model) |
//! | what a handler can do | [`Context`] |
//! | states and messages | [`#[data]`](macro@data) |
//! | parameters | [`#[derive(Params)]`](derive@Params), [`Param`] |
//! | sequential code that holds and waits | [`Context::hold`], [`Context::receive`], [`Select`] |
//! | routes, and the shape of the network | [`graph`] |
//! | many activities at once, and what they share | [`tasks`] |
//! | testing a model | [`Bench`] |
//!
//! A handler may be run, undone and run again. So it must depend only on its state, its parameters
//! and its context, and act only through them: no statics, files, wall clock or `println!`, and no
//! iteration over a `HashMap`, whose order differs from run to run. For results that are the same
//! on every machine, take `ln`, `exp` and their like from [`libm`] and not from `f64`.

#[cfg(panic = "abort")]
compile_error!(
    "a plugin must be built with `panic = \"unwind\"`: under Time Warp a model may panic in an \
     event that is later undone, and the run must survive that"
);

// Lets the macros' paths resolve in this crate's own tests.
extern crate self as parsimony_api;

mod answer;
mod bench;
mod clock;
mod context;
mod cycle;
mod declare;
mod delay;
mod effects;
mod error;
mod export;
pub mod graph;
pub mod icons;
mod model;
mod neighbours;
mod params;
mod port;
mod random;
mod record;
mod resource;
mod setup;
mod shape;
mod stat;
mod stop;
mod task;
pub mod tasks;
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
pub use record::Record;
pub use setup::Setup;
pub use stat::{Counter, DurationTally, Labelled, Level, Number, Stat, Tally};
pub use task::TaskStyle;
pub use time::{Duration, Time};
pub use timer::{Timer, TimerHandle};
pub use {libm, rand, rand_distr, serde};

/// All that a model usually needs: `use parsimony_api::prelude::*;`.
pub mod prelude {
    pub use std::collections::{BTreeMap, BTreeSet, VecDeque};

    pub use rand::RngExt as _;

    pub use crate::Select as _;

    pub use crate::{
        Context, Counter, DataFile, Duration, DurationTally, Input, Level, Output, Param,
        ParamError, Params, Peers, PerChannel, RandomDelay, Result, Setup, Tally, Time, Timer,
        TimerHandle, data, export_plugin, model,
    };
}

#[cfg(doctest)]
#[doc = include_str!("../../docs/models.md")]
struct ModelsPage;

#[cfg(doctest)]
#[doc = include_str!("../../docs/records.md")]
struct RecordsPage;

#[cfg(doctest)]
#[doc = include_str!("../../docs/process-style.md")]
struct ProcessStylePage;

#[cfg(doctest)]
#[doc = include_str!("../../docs/tasks.md")]
struct TasksPage;

#[cfg(doctest)]
#[doc = include_str!("../../docs/from-simpy.md")]
struct FromSimPyPage;

/// What the macros' output refers to. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use abi_stable::library::LibHeader;
    pub use parsimony_abi::call::{END, FIRST_RECORD, FIRST_TIMER, START};
    pub use parsimony_abi::manifest::{Arity, ParamInfo};
    pub use serde_json::json;

    pub use crate::cycle::Cycles;
    pub use crate::declare::{Declaration, Undocumented};
    pub use crate::error::Outcome;
    pub use crate::export::{Exported, Plugin, header};
    pub use crate::model::Handlers;
    pub use crate::params::{Bounds, Field, Table, choice, choice_kind, numeric};
    pub use crate::resource::{Kind, ResourceInfo, Size, check_sizes};
    pub use crate::task::{
        Alarm, Changeable, Constant, Delivery, Rounds, TaskFuture, TaskInfo, Tasks, Unsaved,
        Variable,
    };
    pub use crate::wire::{decode, render};
}
