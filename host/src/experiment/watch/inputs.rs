//! The files that a run depends on, and whether they have changed since it began.
//!
//! They are polled: that also works on a network file system, through links, for folders that do
//! not exist yet, and with editors that save by renaming.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use crate::plugin::Finder;

/// It differs after any write, replacement or change of rights.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Stamp {
    inode: u64,
    len: u64,
    changed: SystemTime,
}

impl Stamp {
    pub fn of(path: &Path) -> Option<Self> {
        let file = path.metadata().ok()?;
        let changed = Duration::new(file.ctime().max(0) as u64, file.ctime_nsec() as u32);
        Some(Self { inode: file.ino(), len: file.len(), changed: SystemTime::UNIX_EPOCH + changed })
    }
}

/// The files that exist.
pub type Stamps = BTreeMap<PathBuf, Stamp>;

pub struct Inputs {
    finder: Finder,
    topology: PathBuf,
    files: BTreeSet<PathBuf>,
    plugins: BTreeSet<String>,
    began: SystemTime,
    /// The files as the run saw them.
    seen: Stamps,
}

impl Inputs {
    pub fn new(topology: &Path, finder: Finder) -> Self {
        let (files, plugins, seen) = Default::default();
        Self { finder, topology: topology.into(), files, plugins, began: SystemTime::now(), seen }
    }

    pub fn look(&self) -> Stamps {
        let libraries = self.plugins.iter().flat_map(|name| self.finder.files(name));
        let paths = self.files.iter().chain([&self.topology]).cloned().chain(libraries);
        paths.filter_map(|path| Stamp::of(&path).map(|stamp| (path, stamp))).collect()
    }

    pub fn begin_run(&mut self) {
        self.began = SystemTime::now();
        self.seen = self.look();
    }

    /// A file that has changed, come or gone since the run began.
    pub fn changed(&self) -> Option<PathBuf> {
        let now = self.look();
        now.keys().chain(self.seen.keys()).find(|it| now.get(*it) != self.seen.get(*it)).cloned()
    }

    pub fn add_plugin(&mut self, name: String) {
        self.edit(|inputs| inputs.plugins.extend([name]));
    }

    pub fn add_files(&mut self, files: Vec<OsString>) {
        self.edit(|inputs| inputs.files.extend(files.into_iter().map(PathBuf::from)));
    }

    pub fn replace(&mut self, files: Vec<OsString>, plugins: Vec<String>) {
        self.edit(|inputs| {
            inputs.files = files.into_iter().map(PathBuf::from).collect();
            inputs.plugins = plugins.into_iter().collect();
        });
    }

    /// Changes what is watched. A file that joins counts as seen, unless it was written while the
    /// run may have been reading it. A time stamp in the future comes from another machine's clock,
    /// and is ignored.
    fn edit(&mut self, edit: impl FnOnce(&mut Self)) {
        let before = self.look();
        edit(self);
        let (after, during_run) = (self.look(), self.began..=SystemTime::now());
        self.seen.retain(|path, _| after.contains_key(path) || !before.contains_key(path));
        for (path, stamp) in after {
            if !before.contains_key(&path) && !during_run.contains(&stamp.changed) {
                self.seen.entry(path).or_insert(stamp);
            }
        }
    }
}
