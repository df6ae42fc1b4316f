//! Which topology and which plugins an experiment works on.

use std::path::PathBuf;

use super::error::{Error, Result};
use super::monitor::Monitor;
use super::parse;
use crate::plugin::{Choice, Finder, Resolver};
use crate::topology::{self, Graph, Overlay, Overrides};

#[derive(Clone, Debug, Default)]
pub struct Source {
    pub file: PathBuf,
    /// The file's contents, if they are not to be read from the disk.
    pub text: Option<String>,
    /// It applies only without `text`.
    pub overlay: Overlay,
    pub overrides: Overrides,
    pub plugins: PluginSearch,
}

impl Source {
    pub fn load(&self, monitor: &mut dyn Monitor) -> Result<Graph> {
        let graph = self.build(self.overrides.clone(), &mut self.plugins.finder()?)?;
        self.plugins.check_used(&graph)?;
        graph.warnings.iter().for_each(|warning| monitor.warning(warning));
        Ok(graph)
    }

    /// The graph alone, with other overrides and plugins.
    pub(super) fn build(
        &self,
        overrides: Overrides,
        plugins: &mut dyn Resolver,
    ) -> std::result::Result<Graph, topology::Error> {
        match &self.text {
            Some(text) => Graph::from_text(&self.file, text, overrides, plugins),
            None => topology::load_overlaid(&self.file, &self.overlay, overrides, plugins),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct PluginSearch {
    /// They are searched before the usual places.
    pub folders: Vec<PathBuf>,
    pub choices: Vec<Choice>,
}

impl PluginSearch {
    pub fn finder(&self) -> Result<Finder> {
        Ok(Finder::new(&self.folders, &self.choices)?)
    }

    /// Refuses a `--use` that had no effect: a misspelt one would run the wrong version unnoticed.
    pub fn check_used(&self, graph: &Graph) -> Result {
        let names = || graph.plugins.iter().map(|plugin| plugin.name.as_str());
        match self.choices.iter().find(|choice| names().all(|name| name != choice.name)) {
            None => Ok(()),
            Some(choice) => Err(Error::Usage(format!(
                "--use {choice}: the topology uses no plugin `{}`{}",
                choice.name,
                parse::suggestion(&choice.name, names()),
            ))),
        }
    }
}
