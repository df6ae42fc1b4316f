//! The options that say which topology and which plugins a command works on.

use std::path::PathBuf;

use clap::ValueHint;

use super::values;
use crate::experiment::source::{PluginSearch, Source};
use crate::plugin::Choice;
use crate::topology::Overrides;

#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Plugins")]
pub struct PluginArgs {
    /// Look for plugins in this folder first; may be repeated
    #[arg(long = "plugins", value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub folders: Vec<PathBuf>,

    /// Take this version of a plugin, whatever the topology requires; may be repeated
    #[arg(long = "use", value_name = "NAME@VERSION")]
    pub choices: Vec<Choice>,
}

impl PluginArgs {
    pub fn search(&self) -> PluginSearch {
        PluginSearch { folders: self.folders.clone(), choices: self.choices.clone() }
    }
}

#[derive(clap::Args, Clone)]
pub struct TopologyArgs {
    /// The topology, a TOML file
    pub file: PathBuf,

    /// Stop at this simulated time, such as 90s or 10d
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    pub end: Option<String>,

    /// The seed of all random streams
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub seed: Option<u64>,

    /// Override a variable (n=8), or any key by its path (processes.server.params.servers=2)
    #[arg(long, value_name = "KEY=VALUE", value_parser = values::assignment)]
    pub set: Vec<(String, String)>,

    /// Read FILE wherever PATH would be read, the topology's own included; may be repeated
    #[arg(long, num_args = 2, value_names = ["PATH", "FILE"], allow_hyphen_values = true)]
    pub overlay: Vec<PathBuf>,

    #[command(flatten)]
    pub plugins: PluginArgs,
}

impl TopologyArgs {
    pub fn source(&self) -> Source {
        let overrides = Overrides::new(self.set.clone(), self.end.clone(), self.seed);
        let overlay = self.overlay.chunks(2).map(|it| (it[0].clone(), it[1].clone())).collect();
        let (file, plugins) = (self.file.clone(), self.plugins.search());
        Source { file, text: None, overlay, overrides, plugins }
    }
}
