//! Reads the files of a topology, from the disk or from [`Sources`].

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::error::{Error, Fault, Result};
use super::limits;
use super::sources::Sources;
use super::texts::{FileId, Texts};

/// For a path, the file that is read in its place.
pub type Overlay = BTreeMap<PathBuf, PathBuf>;

#[derive(Default)]
pub struct Files<'s> {
    /// What stands in for the disk, if anything.
    stored: Option<&'s Sources>,
    overlay: Overlay,
    /// What is stored is copied only at the end, when the models are done with their own copies.
    read: BTreeMap<String, Cow<'s, [u8]>>,
    tried: BTreeSet<PathBuf>,
    pub texts: Texts,
}

impl<'s> Files<'s> {
    pub fn stored(sources: &'s Sources) -> Self {
        Self { stored: Some(sources), ..Self::default() }
    }

    pub fn overlaid(overlay: &Overlay) -> Self {
        Self { overlay: overlay.clone(), ..Self::default() }
    }

    /// The disk, except that `path` holds `text`.
    pub fn with_text(path: &Path, text: &str) -> Self {
        let read = BTreeMap::from([(path.to_string_lossy().into_owned(), Vec::from(text).into())]);
        Self { read, ..Self::default() }
    }

    /// Reads a topology or a file of modules.
    pub fn open(&mut self, path: &Path) -> Result<FileId> {
        let key = self.read(path, limits::TOPOLOGY_BYTES)?;
        let (text, encoding, malformed) = decode(self.bytes(&key), UTF_8);
        let flaw = text.find(char::REPLACEMENT_CHARACTER).filter(|_| malformed);
        let file = self.texts.add(Some(path.to_owned()), &text);
        match flaw {
            None => Ok(file),
            Some(at) => Err(Fault::new(format!("the file is not text in {}", encoding.name()))
                .at(file.span(at..at))
                .help("save it as UTF-8")),
        }
    }

    /// Reads a file once, and gives its key in [`Sources::files`].
    pub fn read(&mut self, path: &Path, limit: u64) -> Result<String> {
        let key = path.to_string_lossy().into_owned();
        if !self.read.contains_key(&key) {
            self.tried.insert(path.to_owned());
            let absent = || io::Error::other("it is not among the files saved with the topology");
            let bytes = match self.stored {
                Some(sources) => sources.files.get(&key).map(Cow::from).ok_or_else(absent),
                None => {
                    read_regular(self.overlay.get(path).map_or(path, |it| it), limit).map(Cow::from)
                }
            };
            let bytes = bytes.map_err(|why| Fault::new(format!("cannot read `{key}`: {why}")))?;
            self.read.insert(key.clone(), bytes);
        }
        Ok(key)
    }

    pub fn bytes(&self, key: &str) -> &[u8] {
        &self.read[key]
    }

    /// A fault as the user reads it, with the files that were tried before it.
    pub fn report(&self, fault: Fault) -> Error {
        fault.report(&self.texts, self.tried.iter().cloned().collect())
    }

    pub fn into_contents(self) -> BTreeMap<String, Vec<u8>> {
        self.read.into_iter().map(|(key, bytes)| (key, bytes.into_owned())).collect()
    }
}

fn read_regular(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    // Looked at before it is opened, since opening a pipe waits for a writer.
    let metadata = fs::metadata(path)?;
    if metadata.is_dir() {
        return Err(io::Error::other("it is a folder, not a file"));
    }
    if !metadata.is_file() {
        return Err(io::Error::other("it is a device or a pipe, not a regular file"));
    }
    let mut bytes = Vec::new();
    if metadata.len() <= limit {
        File::open(path)?.take(limit + 1).read_to_end(&mut bytes)?;
    }
    if metadata.len().max(bytes.len() as u64) > limit {
        return Err(io::Error::other(format!("it is over the limit of {} MiB", limit >> 20)));
    }
    Ok(bytes)
}

/// The text with plain line ends, its encoding, and whether some bytes did not fit that.
/// `usual` is the encoding unless the first bytes show another.
pub fn decode(bytes: &[u8], usual: &'static Encoding) -> (String, &'static Encoding, bool) {
    // These files start with an ASCII character and hold no zero, so a zero gives UTF-16 away.
    let unmarked = match bytes {
        [0, 1..=255, ..] => UTF_16BE,
        [1..=255, 0, ..] => UTF_16LE,
        _ => usual,
    };
    let (text, encoding, malformed) = unmarked.decode(bytes);
    (text.replace("\r\n", "\n").replace('\r', "\n"), encoding, malformed)
}
