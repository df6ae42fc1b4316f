//! The topology on the disk: read in any encoding, written back in the same, and never replaced
//! unseen.

use std::fs;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use serde::Serialize;

use super::lines;
use crate::experiment::watch::inputs::Stamp;
use crate::output::file::Claims;
use crate::topology;

/// The longest text that the page edits.
pub const MOST_BYTES: usize = 4 << 20;

/// What is on the disk, compared with what was last read or written.
#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Found {
    Same,
    Changed,
    Removed,
}

pub struct File {
    path: PathBuf,
    /// As last read or written; `None` if it has never been there.
    known: Option<Contents>,
    stamp: Option<Stamp>,
    found: Found,
}

#[derive(PartialEq)]
struct Contents {
    encoding: &'static Encoding,
    has_mark: bool,
    /// With its own line ends, and without.
    written: String,
    text: String,
}

impl File {
    /// It need not exist.
    pub fn open(path: &Path) -> Result<Self, String> {
        let stamp = Stamp::of(path);
        Ok(Self { path: path.into(), known: Contents::read(path)?, stamp, found: Found::Same })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn saved(&self) -> Option<&str> {
        self.known.as_ref().map(|known| &*known.text)
    }

    pub fn found(&self) -> Found {
        self.found
    }

    /// Looks at the disk, and says whether the file has been touched since the last look.
    pub fn look(&mut self) -> bool {
        let stamp = Stamp::of(&self.path);
        let is_touched = stamp != self.stamp;
        if is_touched {
            self.stamp = stamp;
            self.compare();
        }
        is_touched
    }

    fn compare(&mut self) {
        self.found = match Contents::read(&self.path) {
            Ok(now) if now == self.known => Found::Same,
            Ok(None) => Found::Removed,
            _ => Found::Changed,
        };
    }

    pub fn load(&mut self) -> Result<String, String> {
        let gone = || format!("{} is no longer there", self.path.display());
        let contents = Contents::read(&self.path)?.ok_or_else(gone)?;
        self.found = Found::Same;
        Ok(self.known.insert(contents).text.clone())
    }

    /// Replaces the file whole. A change that others made is overwritten only on request.
    pub fn save(&mut self, text: &str, overwrites: bool) -> Result<(), String> {
        self.compare();
        match self.found {
            Found::Changed if !overwrites => {
                return Err(format!("Not saved: {} has changed on disk.", self.path.display()));
            }
            Found::Same if self.saved() == Some(text) => return Ok(()),
            _ => {}
        }
        let contents = self.contents_for(text);
        let file = Claims::default().claim("saving", &self.path).map_err(|why| why.to_string())?;
        if !file.is_replaced() {
            return Err(format!("cannot write {}: it is not a regular file", self.path.display()));
        }
        file.write(|out| out.write_all(&contents.bytes())).map_err(|why| why.to_string())?;
        self.known = Some(contents);
        self.found = Found::Same;
        Ok(())
    }

    /// Writes a text into a new file beside this one, and gives its path.
    pub fn rescue(&self, text: &str) -> Result<PathBuf, String> {
        let bytes = self.contents_for(text).bytes();
        let mut number = 1;
        loop {
            let mut path = self.path.clone();
            let suffix = if number == 1 { ".unsaved".into() } else { format!(".unsaved-{number}") };
            path.as_mut_os_string().push(suffix);
            match fs::File::create_new(&path).and_then(|mut file| file.write_all(&bytes)) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => number += 1,
                Err(error) => return Err(format!("cannot write {}: {error}", path.display())),
                Ok(()) => return Ok(path),
            }
        }
    }

    fn contents_for(&self, text: &str) -> Contents {
        let (encoding, has_mark, old) = match &self.known {
            Some(known) => (known.encoding, known.has_mark, &*known.written),
            None => (UTF_8, false, ""),
        };
        Contents {
            encoding,
            has_mark,
            written: lines::with_line_ends(text, old),
            text: text.into(),
        }
    }
}

/// The text of a file that the page could edit.
pub fn read_text(path: &Path) -> Option<String> {
    Some(Contents::read(path).ok()??.text)
}

impl Contents {
    fn read(path: &Path) -> Result<Option<Self>, String> {
        let refusal =
            |why: &dyn ToString| format!("cannot read {}: {}", path.display(), why.to_string());
        let metadata = match fs::metadata(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            metadata => metadata.map_err(|why| refusal(&why))?,
        };
        if !metadata.is_file() {
            return Err(refusal(&"it is not a regular file"));
        }
        if metadata.len() > MOST_BYTES as u64 {
            return Err(refusal(&format!(
                "it is over the page's limit of {} MiB",
                MOST_BYTES >> 20
            )));
        }
        let bytes = fs::read(path).map_err(|why| refusal(&why))?;
        let (text, encoding, is_malformed) = topology::decode(&bytes, UTF_8);
        if is_malformed {
            return Err(refusal(&format!(
                "it is not text in {}; save it as UTF-8",
                encoding.name()
            )));
        }
        let written = encoding.decode_with_bom_removal(&bytes).0.into_owned();
        Ok(Some(Self { encoding, has_mark: Encoding::for_bom(&bytes).is_some(), written, text }))
    }

    fn bytes(&self) -> Vec<u8> {
        let text = [if self.has_mark { "\u{feff}" } else { "" }, &self.written].concat();
        if self.encoding == UTF_16LE {
            text.encode_utf16().flat_map(u16::to_le_bytes).collect()
        } else if self.encoding == UTF_16BE {
            text.encode_utf16().flat_map(u16::to_be_bytes).collect()
        } else {
            text.into_bytes()
        }
    }
}
