//! The plugins that can be found, each described by a child of its own and again when it is rebuilt.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Duration;

use serde_json::{Value, json};

use super::Session;
use crate::experiment::watch::inputs::Stamp;
use crate::plugin::{Finder, canonical_name};
use crate::ui::child::{Build, Child, Job, Report};

/// A plugin that takes longer to load is taken to hang.
const PATIENCE: Duration = Duration::from_secs(30);

#[derive(Default)]
pub struct Palette(BTreeMap<String, Entry>);

/// A plugin's files, and the version that the topology asks for.
type Source = (Vec<Option<Stamp>>, Option<String>);

#[derive(Default)]
struct Entry {
    /// At the last look, and when it was described.
    seen: Source,
    described: Option<Source>,
    /// The last description that could be had.
    plugin: Value,
    problem: Option<String>,
}

impl Palette {
    /// Whether a build is still the one that a command would find.
    pub fn offers(&self, build: &Build) -> bool {
        self.present(&build.name).is_some_and(|present| present.hash == build.hash)
    }

    /// The build that has taken the place of one, if it loads.
    pub fn successor(&self, build: &Build) -> Option<Build> {
        self.present(&build.name).filter(|present| present.hash != build.hash)
    }

    fn present(&self, name: &str) -> Option<Build> {
        let Entry { plugin, .. } = self.0.get(name).filter(|entry| entry.problem.is_none())?;
        let field = |name| plugin.get(name)?.as_str().map(String::from);
        Some(Build { name: name.into(), version: field("version")?, hash: field("hash")? })
    }

    /// A list of `PluginEntry` in `page/types.d.ts`.
    fn to_json(&self) -> Value {
        let entry = |(name, it): (_, &Entry)| json!({ "name": name, "plugin": it.plugin, "problem": it.problem });
        self.0.iter().map(entry).collect()
    }
}

impl Session {
    pub(super) fn look_at_plugins(self: &Arc<Self>, finder: &Finder) {
        let names = BTreeSet::from_iter(finder.names());
        let (mut has_changed, was_empty) = {
            let palette = &mut self.lock().palette.0;
            let count = palette.len();
            palette.retain(|name, _| names.contains(name));
            (palette.len() < count, count == 0)
        };
        for name in names {
            let stamps = finder.files(&name).iter().map(|path| Stamp::of(path)).collect();
            let Some(source) = self.due(&name, stamps) else { continue };
            let description = self.describe(&name, source.1.clone());
            let mut state = self.lock();
            let entry = state.palette.0.entry(name).or_default();
            entry.described = Some(source);
            entry.problem = description.map(|plugin| entry.plugin = plugin).err();
            has_changed = true;
        }
        if has_changed {
            self.update(|state| {
                state.board.post("palette", state.palette.to_json());
                self.post_runs(state);
                if !was_empty {
                    self.check(state);
                }
            });
        }
    }

    /// A plugin is described when it is first seen, and again once a change has come to rest.
    fn due(&self, name: &str, stamps: Vec<Option<Stamp>>) -> Option<Source> {
        let state = &mut *self.lock();
        let entry = state.palette.0.entry(name.into()).or_default();
        let wanted = state.document.tree().map_or(entry.seen.1.clone(), |tree| {
            let mut wishes = tree.get("plugins")?.entries.iter().flatten();
            wishes.find(|(key, _)| canonical_name(key) == name)?.1.string.clone()
        });
        let source = (stamps, wanted);
        let is_at_rest = entry.seen == source;
        entry.seen = source.clone();
        let is_due = entry.described.as_ref().is_none_or(|it| *it != source && is_at_rest);
        is_due.then_some(source)
    }

    fn describe(&self, name: &str, wanted: Option<String>) -> Result<Value, String> {
        let job = Job::Describe { search: self.search.clone(), plugin: name.into(), wanted };
        let (_child, answer) = Child::ask(&job)?;
        match answer.recv_timeout(PATIENCE) {
            Ok(Report::Described(plugin)) => Ok(plugin),
            Ok(Report::Failed(why) | Report::Gone(why)) => Err(why),
            _ => Err(format!("it did not load within {} s", PATIENCE.as_secs())),
        }
    }
}
