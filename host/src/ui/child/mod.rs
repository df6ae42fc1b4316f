//! Children, in which plugins are loaded and models run. Each does one job, and talks with the server
//! in lines of JSON over a socket.

mod inspect;
mod job;
mod live;
mod supervise;

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::PathBuf;

pub use job::serve_as_child;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use serde_json::value::RawValue;
pub use supervise::Child;

use super::document::diff::Set;
use crate::output::report::NodeId;

/// The only argument of a child.
const MARK: &str = "--parsimony-ui-child";

#[derive(Serialize, Deserialize)]
pub enum Job {
    /// The models and modules of a plugin, for the palette.
    Describe {
        search: Search,
        plugin: String,
        wanted: Option<String>,
    },
    Check(Setup),
    /// A run to watch. It saves a checkpoint when it stops, and copies its plugins into `builds`.
    Watch {
        setup: Setup,
        order: Order,
        states: States,
        checkpoint: PathBuf,
        builds: PathBuf,
    },
    Export {
        setup: Setup,
        report: PathBuf,
    },
}

/// The states that processes have named, which no checkpoint holds.
pub type States = BTreeMap<NodeId, String>;

/// `--plugins` and `--use`.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Search {
    pub folders: Vec<PathBuf>,
    pub choices: Vec<String>,
}

/// What `run` or `resume` would be told.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Setup {
    pub file: PathBuf,
    /// The topology's text. Without it the file is a checkpoint.
    pub text: Option<String>,
    pub set: Set,
    pub end: Option<String>,
    pub search: Search,
    pub engine: EngineChoice,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct EngineChoice {
    /// `None` is the topology's.
    pub name: Option<String>,
    /// Threads, or the workers of a distributed engine.
    pub width: Option<NonZeroUsize>,
}

/// What the user wants of a run.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Order {
    /// At so many simulated seconds in a second, or as fast as it can.
    Play(Option<f64>),
    Pause,
    /// Run the events of the next instant, and pause.
    Step,
    Stop,
}

#[derive(Serialize, Deserialize)]
pub enum Report {
    /// `Plugin` in `page/types.d.ts`.
    Described(Value),
    /// `Check` and `Outline` there, and the other files that the topology takes.
    Checked {
        check: Value,
        outline: Box<RawValue>,
        files: Vec<PathBuf>,
    },
    /// A run has been set up.
    Loaded {
        outline: Box<RawValue>,
        builds: Vec<Build>,
        is_paced_engine: bool,
    },
    Warning(String),
    Frame(Frame),
    Ended(Ending),
    Exported,
    Failed(String),
    /// The last report, which the server adds: how the child ended, in its own words if it crashed.
    Gone(String),
}

/// A plugin of the user's, as a run loaded it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Build {
    pub name: String,
    pub version: String,
    pub hash: String,
}

#[derive(Serialize, Deserialize)]
pub struct Frame {
    /// `Picture` in `page/types.d.ts`.
    pub picture: Box<RawValue>,
    pub at: Moment,
    /// Since the last frame.
    pub samples: Vec<Sample>,
    pub log: Vec<Value>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Moment {
    pub seconds: f64,
    /// As `--end` takes it.
    pub exact: String,
}

/// The statistics at one time, for the plots.
#[derive(Serialize, Deserialize)]
pub struct Sample {
    pub time: f64,
    /// When the statistics last restarted.
    pub since: f64,
    /// End hooks have run, and may have given a level another mean than its own.
    pub is_final: bool,
    pub readings: Vec<(String, Reading)>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Reading {
    Counter(f64),
    Tally { count: f64, mean: f64 },
    Level { mean: f64 },
}

#[derive(Serialize, Deserialize)]
pub struct Ending {
    /// With this as its end time, a run handles the same events.
    pub until: Moment,
    pub states: States,
    /// As in the report's data.
    pub result: Value,
    pub run: Value,
    pub statistics: Box<RawValue>,
}

fn raw(value: &impl Serialize) -> Box<RawValue> {
    serde_json::value::to_raw_value(value).expect("all keys are text")
}
