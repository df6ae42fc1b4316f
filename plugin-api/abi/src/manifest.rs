//! What a plugin says about itself. It crosses the boundary as JSON, where unknown fields are
//! skipped, so a field added here needs a default.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::schema::{Described, Schema};
use serde_json::{Map, Value};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Manifest {
    /// The crate's name, with `_` for `-` as in its library's file name.
    pub name: String,
    pub version: String,
    pub doc: String,
    pub models: Vec<ModelInfo>,
    /// The text of a file of modules, which topologies name as `plugin.Module`.
    pub modules: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ModelInfo {
    pub name: String,
    pub doc: String,
    pub params: Vec<ParamInfo>,
    pub inputs: Vec<PortInfo>,
    /// An output that has an input's name forms a two-way port with it.
    pub outputs: Vec<PortInfo>,
    pub timers: Vec<TimerInfo>,
    pub stats: Vec<StatInfo>,
    pub records: Vec<RecordInfo>,
    pub stops: Stops,
    /// The shape of the encoded state.
    pub state: Shape,
    pub state_schema: Option<Schema>,
    /// It restores a state by running code again, and wants to be told by
    /// [`Precede`](crate::table::Precede) which configurations that code saw.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub replays: bool,
    /// What diagrams draw for it: the data of an SVG path in a square of 24.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub icon: Option<String>,
    /// What they draw instead while it shows one of these states.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub state_icons: BTreeMap<String, String>,
}

impl ModelInfo {
    pub fn described_state(&self) -> Described<'_> {
        Described { shape: &self.state, schema: self.state_schema.as_ref() }
    }

    /// What ends the shape of a state that holds messages as bytes.
    pub fn held_messages(&self) -> String {
        self.inputs.iter().map(|input| format!("+{}:{}", input.name, input.shape.0)).collect()
    }
}

/// The layout of a type's serialised form, as canonical text. Bytes written for one shape may be
/// read for an equal one, and must be [converted](crate::schema) for any other.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shape(pub String);

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ParamInfo {
    pub name: String,
    pub doc: String,
    /// What it takes, in words: "random duration".
    pub kind: String,
    pub required: bool,
    /// The default as a topology would write it, if it has one.
    pub default: Option<String>,
    /// The value is a path, and the host passes the file's contents along with it.
    pub file: bool,
    /// The value names processes, and the host passes a list of `[id, name, model]` in its place.
    pub processes: bool,
    /// The value comes from the `params` of each channel out of this port, not from the process's.
    pub channels: Option<String>,
    /// The keys of a parameter that is a table.
    pub fields: Vec<ParamInfo>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct PortInfo {
    pub name: String,
    pub doc: String,
    /// The name of the message type, without module paths.
    pub message: String,
    pub shape: Shape,
    pub schema: Option<Schema>,
    pub channels: Arity,
    /// For a port of answers, which topologies cannot name: the index of the input whose channels an
    /// output answers, or of the output whose answers an input takes.
    pub answers: Option<u16>,
}

impl PortInfo {
    pub fn described(&self) -> Described<'_> {
        Described { shape: &self.shape, schema: self.schema.as_ref() }
    }
}

/// How many channels a port takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Arity {
    One,
    AtMostOne,
    AtLeastOne,
    #[default]
    Any,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct TimerInfo {
    pub name: String,
    pub shape: Shape,
    pub schema: Option<Schema>,
}

impl TimerInfo {
    pub fn described(&self) -> Described<'_> {
        Described { shape: &self.shape, schema: self.schema.as_ref() }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct StatInfo {
    pub name: String,
    pub doc: String,
    pub kind: StatKind,
    /// The unit of a tally or a level, if it has one.
    pub unit: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum StatKind {
    #[default]
    Counter,
    /// A tally of numbers.
    Tally,
    /// A tally of durations: recorded in ticks, reported in seconds.
    DurationTally,
    Level,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct RecordInfo {
    pub name: String,
    pub doc: String,
    /// The fields of a row, in order.
    pub columns: Vec<String>,
}

/// Which of a model's processes may stop the run.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Stops {
    #[default]
    Never,
    Always,
    /// Those that are given this parameter.
    WithParam(String),
}

impl Stops {
    /// Whether a process with these `params` may.
    pub fn allows(&self, params: &Map<String, Value>) -> bool {
        match self {
            Self::Never => false,
            Self::Always => true,
            Self::WithParam(name) => params.contains_key(name),
        }
    }

    /// The failure of a process that stopped the run although it may not.
    pub fn refusal(&self) -> String {
        match self {
            Self::WithParam(name) => format!(
                "it stopped the run, which its model may do only with the parameter `{name}`"
            ),
            _ => "it stopped the run, which its model must declare with `#[model(stops)]`".into(),
        }
    }
}
