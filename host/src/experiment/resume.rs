//! Loads a checkpoint: finds the plugins that it was saved with, and builds its graph again.

use std::fs::File;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use semver::VersionReq;

use super::error::{Error, Result};
use super::monitor::Monitor;
use super::run::Loaded;
use super::source::{PluginSearch, Source};
use crate::checkpoint::{self, Checkpoint, SavedPlugin, SavedRun};
use crate::output::file::Claims;
use crate::plugin::{self, Choice, Finder, Plugin, Resolver, canonical_name};
use crate::topology::{self, Graph, Overrides};

/// The source's file is the checkpoint, and `saving` is where the resumed run will be saved.
pub fn load(source: &Source, saving: Option<&Path>, monitor: &mut dyn Monitor) -> Result<Loaded> {
    let (started, name) = (Instant::now(), source.file.display());
    let saved =
        File::open(&source.file).map_err(checkpoint::Error::from).and_then(Checkpoint::read);
    let (mut saved, processes) = saved.map_err(|error| Error::Usage(format!("{name} {error}")))?;
    let refuse =
        |why: &dyn ToString| Error::Usage(format!("cannot resume {name}: {}", why.to_string()));
    let mut builds = Builds::new(&source.plugins)?;
    for plugin in saved.plugins() {
        builds.find(plugin, monitor).map_err(|why| refuse(&why))?;
    }
    let graph = rebuild(&source.overrides, &mut saved, &mut builds)?;
    source.plugins.check_used(&graph)?;
    graph.warnings.iter().for_each(|warning| monitor.warning(warning));
    let fit = saved.fit(&graph, processes.clone()).map_err(|why| refuse(&why))?;
    fit.warnings.iter().for_each(|warning| monitor.warning(warning));
    if graph.settings.end == Some(saved.snapshot.time) && fit.has_pending_events {
        let end = graph.settings.clock.display(saved.snapshot.time.0);
        monitor.warning(&format!("{name} was saved at its end time, {end}; a later --end runs on"));
    }
    let mut claims = Claims::new(&graph);

    // Only a newer checkpoint may take this one's place.
    if saving.is_none_or(|path| path.canonicalize().ok() != source.file.canonicalize().ok()) {
        claims.protect(&source.file);
    }
    let resume = Some(SavedRun { checkpoint: saved, processes });
    Ok(Loaded { graph, resume, claims, loading: started.elapsed() })
}

/// The saved overrides stay, under the new ones.
fn rebuild(new: &Overrides, saved: &mut Checkpoint, builds: &mut Builds) -> Result<Graph> {
    let mut sources = saved.take_sources();
    let overrides = &mut sources.overrides;
    if !new.set.is_empty() {
        overrides.earlier.push(saved.last_leg());
    }
    let is_set = |key: &str| new.set.iter().any(|(set, _)| set == key);
    overrides.set.retain(|(key, _)| !is_set(key));
    overrides.set.extend(new.set.iter().cloned());
    // A saved `--end` or `--seed` would silently win over a new `--set` of the same key.
    overrides.end = new.end.clone().or(overrides.end.take().filter(|_| !is_set("simulation.end")));
    overrides.seed = new.seed.or(overrides.seed.filter(|_| !is_set("simulation.seed")));
    Ok(topology::rebuild(&sources, builds)?)
}

/// Gives a topology the very builds that were saved, unless the user chose others.
struct Builds<'a> {
    finder: Finder,
    choices: &'a [Choice],
    found: Vec<Arc<Plugin>>,
}

impl<'a> Builds<'a> {
    fn new(search: &'a PluginSearch) -> Result<Self> {
        Ok(Self { finder: search.finder()?, choices: &search.choices, found: Vec::new() })
    }

    fn find(
        &mut self,
        saved: &SavedPlugin,
        monitor: &mut dyn Monitor,
    ) -> std::result::Result<(), plugin::Error> {
        let plugin = if self.choices.iter().any(|choice| choice.name == saved.name) {
            self.finder.resolve(&saved.name, None)?
        } else {
            same_build(saved, self.finder.builds(&saved.name))?
        };
        if plugin.hash != saved.hash {
            monitor.warning(&format!(
                "plugin `{}` was saved as {} and goes on as {}, so the result may differ from an \
                 unbroken run's",
                saved.name,
                build(saved),
                build(&SavedPlugin::from(&*plugin)),
            ));
        }
        self.found.push(plugin);
        Ok(())
    }
}

impl Resolver for Builds<'_> {
    fn resolve(
        &mut self,
        name: &str,
        wanted: Option<&VersionReq>,
    ) -> std::result::Result<Arc<Plugin>, plugin::Error> {
        let found = self.found.iter().find(|plugin| plugin.name == canonical_name(name)).cloned();
        found.map_or_else(|| self.finder.resolve(name, wanted), Ok)
    }
}

/// The candidate that is the saved build. If that was a stock plugin of an earlier executable, the
/// present stock plugin stands in.
fn same_build(
    saved: &SavedPlugin,
    candidates: impl Iterator<Item = std::result::Result<Arc<Plugin>, plugin::Error>>,
) -> std::result::Result<Arc<Plugin>, plugin::Error> {
    let name = &saved.name;
    let mut others = String::new();
    for candidate in candidates {
        others += &match candidate {
            Ok(it) if it.hash == saved.hash => return Ok(it),
            // The stock plugins are the last place, so the saved build is nowhere.
            Ok(it) if it.path().is_none() && it.origin == saved.origin => return Ok(it),
            Ok(it) => {
                let (build, version) = (build(&SavedPlugin::from(&*it)), &it.version);
                format!("\n  or go on with {build}: --use {name}@{version}")
            }
            Err(broken) => format!("\n  {broken}"),
        };
    }
    Err(plugin::Error(format!(
        "it was saved with plugin `{name}` {}, and that build was not found\n  name its folder \
         with --plugins{others}",
        build(saved)
    )))
}

fn build(SavedPlugin { version, hash, origin, .. }: &SavedPlugin) -> String {
    format!("{version} ({origin}, hash {hash:.12})")
}
