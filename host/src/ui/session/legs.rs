//! A run as a series of legs. Each but the first resumes the checkpoint of the one before, with other
//! values or plugins, in a child of its own.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use tempfile::TempDir;

use super::history::History;
use super::palette::Palette;
use crate::ui::child::{Build, Child, EngineChoice, Moment, Order, Search, Setup, States};
use crate::ui::document::Document;
use crate::ui::document::diff::{self, Set};
use crate::ui::document::tree::Node;

pub struct Run {
    pub number: u64,
    pub engine: EngineChoice,
    pub is_paced_engine: bool,
    /// The topology that it started with.
    pub text: String,
    /// Never empty.
    pub legs: Vec<Leg>,
    pub status: Status,
    pub order: Order,
    pub child: Option<Child>,
    /// The time that it has reached, as `--end` would name it.
    pub at: Moment,
    /// Where the last leg to end left them.
    pub states: States,
    pub history: History,
    pub log: VecDeque<Value>,
    pub warnings: Vec<String>,
    /// Why it failed, or why it could not go on as asked.
    pub problem: Option<String>,
    pub result: Option<Value>,
    /// For its checkpoints.
    pub folder: TempDir,
}

pub enum Status {
    /// The last leg has a child that is setting up, or running or paused.
    Loading,
    Live,
    /// That child is saving its checkpoint, for this next leg.
    Changing(Box<Leg>),
    /// The next leg was refused. There is no child, only the checkpoint.
    Held,
    Ended,
    Failed,
}

#[derive(Clone)]
pub struct Leg {
    pub from: Moment,
    /// The topology that is in force, and how it differs from that of the leg before.
    pub tree: Node,
    pub set: Set,
    /// The user's plugins, and the names of those that are new in this leg.
    pub builds: Vec<Build>,
    pub rebuilt: Vec<String>,
}

impl Leg {
    /// Its `--use` options.
    pub fn choices(&self) -> impl Iterator<Item = String> {
        let new = self.builds.iter().filter(|build| self.rebuilt.contains(&build.name));
        new.map(|build| format!("{}@{}", build.name, build.version))
    }

    pub fn changes(&self) -> Vec<String> {
        self.set.iter().map(|(key, value)| format!("{key}={value}")).chain(self.choices()).collect()
    }
}

impl Run {
    pub fn leg(&self) -> &Leg {
        &self.legs[self.legs.len() - 1]
    }

    /// Where a leg saves itself.
    pub fn checkpoint(&self, leg: usize) -> PathBuf {
        self.folder.path().join(format!("{leg}.checkpoint"))
    }

    /// The leg that would follow now, or `None` if the topology has changed too much for one.
    pub fn next_leg(&self, document: &Document, palette: Option<&Palette>) -> Option<Leg> {
        let tree = document.tree()?.clone();
        let set = diff::overrides(&self.leg().tree, &tree, document.file.path())?;
        let (mut builds, mut rebuilt) = (self.leg().builds.clone(), Vec::new());
        for build in &mut builds {
            if let Some(successor) = palette.and_then(|palette| palette.successor(build)) {
                rebuilt.push(successor.name.clone());
                *build = successor;
            }
        }
        Some(Leg { from: self.at.clone(), tree, set, builds, rebuilt })
    }

    /// How to run the last leg. The builds that it has had are taken from their copies in `copies`.
    pub fn setup(&self, file: &Path, search: &Search, copies: &Path) -> Setup {
        let leg = self.leg();
        let folders = leg.builds.iter().map(|build| build.folder(copies)).filter(|it| it.is_dir());
        let folders = folders.chain(search.folders.iter().cloned()).collect();
        let (file, text, choices) = match self.legs.len() {
            1 => (file.into(), Some(self.text.clone()), search.choices.clone()),
            legs => (self.checkpoint(legs - 2), None, leg.choices().collect()),
        };
        let (set, engine) = (leg.set.clone(), self.engine.clone());
        Setup { file, text, set, end: None, search: Search { folders, choices }, engine }
    }

    /// Most of `Run` in `page/types.d.ts`.
    pub fn to_json(&self) -> Value {
        let status = match (&self.status, self.order) {
            (Status::Ended, _) => "ended",
            (Status::Failed, _) => "failed",
            (_, Order::Stop) => "stopping",
            (Status::Loading | Status::Changing(_), _) => "loading",
            (Status::Live, Order::Play(_)) => "running",
            (Status::Live | Status::Held, _) => "paused",
        };
        let legs = self.legs[1..].iter().filter(|leg| !leg.changes().is_empty());
        let legs = legs.map(|leg| json!({ "from": leg.from.seconds, "changes": leg.changes() }));
        json!({
            "number": self.number,
            "status": status,
            "legs": legs.collect::<Value>(),
            "warnings": self.warnings,
            "problem": self.problem,
            "result": self.result,
        })
    }
}
