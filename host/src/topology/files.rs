//! Reads the files of a topology, from the disk or from [`Sources`], and keeps their text for
//! errors to quote.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::{self, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::error::{Excerpt, Fault, Result};
use super::{Sources, limits};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FileId(u32);

/// Some bytes of a file's decoded text.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl FileId {
    pub fn span(self, range: Range<usize>) -> Span {
        Span { file: self, start: range.start as u32, end: range.end as u32 }
    }
}

struct Text {
    /// `None` for an option of the command line.
    path: Option<PathBuf>,
    text: Rc<str>,
}

#[derive(Default)]
pub struct Files<'s> {
    /// What stands in for the disk, if anything.
    stored: Option<&'s Sources>,
    read: BTreeMap<String, Vec<u8>>,
    tried: BTreeSet<PathBuf>,
    texts: Vec<Text>,
}

impl<'s> Files<'s> {
    pub fn stored(sources: &'s Sources) -> Self {
        Self { stored: Some(sources), ..Self::default() }
    }

    /// Reads a topology or a file of modules.
    pub fn open(&mut self, path: &Path) -> Result<FileId> {
        let key = self.read(path, limits::TOPOLOGY_BYTES)?;
        let (text, encoding, malformed) = decode(self.bytes(&key));
        let flaw = text.find(char::REPLACEMENT_CHARACTER).filter(|_| malformed);
        let file = self.add(Some(path.to_owned()), &text);
        match flaw {
            None => Ok(file),
            Some(at) => Err(Fault::new(format!("the file is not text in {}", encoding.name()))
                .at(file.span(at..at))
                .help("save it as UTF-8")),
        }
    }

    /// Makes an option of the command line a text that errors can point into.
    pub fn add_option(&mut self, option: &str) -> FileId {
        self.add(None, option)
    }

    fn add(&mut self, path: Option<PathBuf>, text: &str) -> FileId {
        self.texts.push(Text { path, text: text.into() });
        FileId(self.texts.len() as u32 - 1)
    }

    /// Reads a file once, and gives its key in [`Sources::files`].
    pub fn read(&mut self, path: &Path, limit: u64) -> Result<String> {
        let key = path.to_string_lossy().into_owned();
        if !self.read.contains_key(&key) {
            self.tried.insert(path.to_owned());
            let absent = || io::Error::other("it is not among the files saved with the topology");
            let bytes = match self.stored {
                Some(sources) => sources.files.get(&key).cloned().ok_or_else(absent),
                None => read_regular(path, limit),
            };
            let bytes = bytes.map_err(|why| Fault::new(format!("cannot read `{key}`: {why}")))?;
            self.read.insert(key.clone(), bytes);
        }
        Ok(key)
    }

    pub fn bytes(&self, key: &str) -> &[u8] {
        &self.read[key]
    }

    pub fn text(&self, file: FileId) -> Rc<str> {
        self.texts[file.0 as usize].text.clone()
    }

    fn path(&self, file: FileId) -> Option<&Path> {
        self.texts[file.0 as usize].path.as_deref()
    }

    /// Where a path written in `file` leads. In an option it starts from the working folder.
    pub fn beside(&self, file: FileId, path: &str) -> PathBuf {
        self.path(file).and_then(Path::parent).unwrap_or(Path::new("")).join(path)
    }

    pub fn is_option(&self, file: FileId) -> bool {
        self.path(file).is_none()
    }

    pub fn options(&self) -> impl Iterator<Item = &str> {
        self.texts.iter().filter(|text| text.path.is_none()).map(|text| &*text.text)
    }

    pub fn paths(&self) -> Vec<PathBuf> {
        self.tried.iter().cloned().collect()
    }

    pub fn into_contents(self) -> BTreeMap<String, Vec<u8>> {
        self.read
    }

    /// The first line of a span.
    pub fn excerpt(&self, span: Span) -> Excerpt {
        let Text { path, text } = &self.texts[span.file.0 as usize];
        let boundary = |at: u32| (0..=at as usize).rfind(|&at| text.is_char_boundary(at));
        let start = boundary(span.start).unwrap_or(0);
        let first = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
        let last = text[start..].find('\n').map_or(text.len(), |newline| start + newline);
        let end = boundary(span.end).unwrap_or(0).clamp(start, last);
        Excerpt {
            origin: path.as_ref().map_or("command line".into(), |path| path.display().to_string()),
            number: text[..first].matches('\n').count() + 1,
            line: text[first..last].to_owned(),
            marked: start - first..end - first,
        }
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
fn decode(bytes: &[u8]) -> (String, &'static Encoding, bool) {
    // TOML starts with an ASCII character and holds no zero, so a zero byte gives UTF-16 away.
    let unmarked = match bytes {
        [0, 1..=255, ..] => UTF_16BE,
        [1..=255, 0, ..] => UTF_16LE,
        _ => UTF_8,
    };
    let (text, encoding, malformed) = unmarked.decode(bytes);
    (text.replace("\r\n", "\n").replace('\r', "\n"), encoding, malformed)
}
