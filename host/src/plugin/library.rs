//! A loaded plugin: bytes with a hash, wherever they came from.

use std::borrow::Cow;
use std::sync::Arc;

use parsimony_abi::manifest::ModelInfo;
use parsimony_abi::table::ModelTable;
use semver::{Version, VersionReq};

pub struct Plugin {
    pub name: String,
    pub version: Version,
    pub doc: String,
    /// The BLAKE3 hash of `bytes`, in hexadecimal.
    pub hash: String,
    /// The file's path, or `bundled`.
    pub origin: String,
    pub bytes: Cow<'static, [u8]>,
    pub models: Vec<Arc<Model>>,
}

pub struct Model {
    /// The plugin's name.
    pub plugin: String,
    pub info: ModelInfo,
    pub(super) table: ModelTable,
}

impl Model {
    /// The name as a topology writes it: `queueing.Station`.
    pub fn full_name(&self) -> String {
        format!("{}.{}", self.plugin, self.info.name)
    }
}

/// Why a plugin cannot be used.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub String);

/// Gives a topology the plugins that it names.
pub trait Resolver {
    fn resolve(&mut self, name: &str, wanted: Option<&VersionReq>) -> Result<Arc<Plugin>, Error>;
}

/// Plugins that were chosen already, as by the first worker of a distributed run.
impl Resolver for Vec<Arc<Plugin>> {
    fn resolve(&mut self, name: &str, _: Option<&VersionReq>) -> Result<Arc<Plugin>, Error> {
        let found = self.iter().find(|plugin| plugin.name == name);
        found.cloned().ok_or_else(|| Error(format!("plugin `{name}` was not given")))
    }
}
