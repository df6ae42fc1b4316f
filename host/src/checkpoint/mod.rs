//! A saved run: what it was built from, which code ran it, and its snapshot.

mod blocks;
mod envelope;
mod fit;
mod format_1;
mod layout;
mod sound;

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Write};

pub use blocks::{BlockWriter, Processes};
pub use fit::Misfit;
use layout::Layout;
use parsimony_abi::manifest::ModelInfo;
use semver::Version;
use serde::{Deserialize, Serialize};

use crate::kernel::{SavedFile, Snapshot, StopRequest};
use crate::plugin::Plugin;
use crate::topology::{Graph, Overrides, ProcessId, Sources, Time};

/// Why a file is no usable checkpoint. Each text follows the file's name.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot be read: {0}")]
    Unreadable(#[from] io::Error),
    #[error("is not a checkpoint: it does not start like one")]
    Foreign,
    #[error("is cut short: it ends after {0} bytes")]
    Cut(u64),
    #[error("was altered: its checksum does not match")]
    Altered,
    #[error("has format {0}, and this version reads up to {format}; upgrade parsimony", format = envelope::FORMAT)]
    Newer(u32),
    #[error("is malformed: {0}")]
    Malformed(String),
}

impl From<postcard::Error> for Error {
    fn from(error: postcard::Error) -> Self {
        Self::Malformed(error.to_string())
    }
}

/// A checkpoint with its processes, which stay in the file until they are needed.
pub struct SavedRun {
    pub checkpoint: Checkpoint,
    pub processes: Processes,
}

/// All of a saved run but its processes.
pub struct Checkpoint {
    header: Header,
    files: BTreeMap<String, Vec<u8>>,
    layout: Layout,
    pub snapshot: Snapshot,
}

/// The part that is stored as JSON, where a later release can add fields without a new format.
#[derive(Serialize, Deserialize)]
struct Header {
    /// The version of the executable that wrote the file.
    written_by: String,
    /// The topology's key among the files.
    topology: String,
    overrides: Overrides,
    seed: u64,
    /// Picoseconds in a tick.
    tick: u64,
    warmup: Time,
    plugins: Vec<SavedPlugin>,
    models: Vec<SavedModel>,
    /// The snapshot's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    stop: Option<StopRequest>,
    /// The snapshot's.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    written_files: Vec<SavedFile>,
    /// The snapshot's.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    warnings: BTreeMap<ProcessId, Vec<String>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SavedPlugin {
    pub name: String,
    pub version: Version,
    pub hash: String,
    pub origin: String,
}

impl From<&Plugin> for SavedPlugin {
    fn from(Plugin { name, version, hash, origin, .. }: &Plugin) -> Self {
        Self {
            name: name.clone(),
            version: version.clone(),
            hash: hash.clone(),
            origin: origin.clone(),
        }
    }
}

#[derive(Serialize, Deserialize)]
struct SavedModel {
    plugin: String,
    info: ModelInfo,
}

impl Checkpoint {
    /// Begins the file of a graph's snapshot. Its processes go to the writer that is returned.
    pub fn begin<W: Write>(
        graph: &Graph,
        snapshot: &Snapshot,
        mut out: W,
    ) -> io::Result<BlockWriter<W>> {
        let (layout, models) = Layout::of(graph);
        let plugins = graph.plugins.iter().map(|plugin| SavedPlugin::from(&**plugin));
        let models =
            models.iter().map(|it| SavedModel { plugin: it.plugin.clone(), info: it.info.clone() });
        let header = Header {
            written_by: env!("CARGO_PKG_VERSION").into(),
            topology: graph.sources.main.clone(),
            overrides: graph.sources.overrides.clone(),
            seed: graph.settings.seed,
            tick: graph.settings.clock.tick,
            warmup: graph.settings.warmup,
            plugins: plugins.collect(),
            models: models.collect(),
            stop: snapshot.stop,
            written_files: snapshot.written_files.clone(),
            warnings: snapshot.warnings.clone(),
        };
        let counts = (snapshot.time, snapshot.last_event, snapshot.events);
        let body = (serde_json::to_string(&header)?, &graph.sources.files, layout, counts);
        envelope::seal(&postcard::to_stdvec(&body).map_err(io::Error::other)?, &mut out)?;
        Ok(BlockWriter::new(out))
    }

    /// Reads through a file, and checks that it is whole and agrees with itself.
    pub fn read(mut file: File) -> Result<(Self, Processes), Error> {
        let frame = envelope::open(&mut file, 0)?;
        let ((header, files, layout, (time, last_event, events)), rest): ((&str, _, Layout, _), _) =
            postcard::take_from_bytes(&frame.body)?;
        let header: Header =
            serde_json::from_str(header).map_err(|error| Error::Malformed(error.to_string()))?;
        let processes = if frame.format < 2 {
            envelope::close(file)?;
            Processes::of(format_1::processes(rest)?)?
        } else {
            Processes::in_file(file, frame.end, layout.processes.len())?
        };
        let snapshot = Snapshot {
            time,
            last_event,
            events,
            stop: header.stop,
            written_files: header.written_files.clone(),
            warnings: header.warnings.clone(),
        };
        let checkpoint = Self { header, files, layout, snapshot };
        checkpoint.check(processes.clone())?;
        Ok((checkpoint, processes))
    }

    /// What the graph was built from. The files may be large, so they are given only once.
    pub fn take_sources(&mut self) -> Sources {
        let (main, overrides) = (self.header.topology.clone(), self.header.overrides.clone());
        Sources { main, files: std::mem::take(&mut self.files), overrides }
    }

    /// The plugins that ran.
    pub fn plugins(&self) -> &[SavedPlugin] {
        &self.header.plugins
    }
}
