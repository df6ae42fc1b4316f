//! Models' own records, as a CSV file for each kind.
//!
//! A file grows as `NAME.partial`, and takes its name when the run has a result. A checkpoint notes
//! the length and the hash of each file, so that a resumed run can tell that it is the same file,
//! and go on from that byte.

use std::fmt;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use parsimony_abi::manifest::RecordInfo;
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use xxhash_rust::xxh3::Xxh3;

use super::csv::text;
use super::file::{self, Draft, OutputFile};
use crate::kernel::SavedFile;

/// Counts and hashes what passes through it.
struct Measured<W> {
    out: W,
    bytes: u64,
    hasher: Box<Xxh3>,
}

impl<W> Measured<W> {
    fn new(out: W) -> Self {
        Self { out, bytes: 0, hasher: Box::default() }
    }

    fn saved_as(&self, name: &str) -> SavedFile {
        let hash = format!("{:032x}", self.hasher.digest128());
        SavedFile { name: name.into(), bytes: self.bytes, hash }
    }
}

impl<W: Write> Write for Measured<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.out.write(bytes)?;
        self.hasher.update(&bytes[..written]);
        self.bytes += written as u64;
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// A file that is claimed, and not yet touched.
pub struct Planned {
    name: String,
    file: OutputFile,
    columns: Vec<String>,
    header: Vec<u8>,
    /// The file whose beginning a resumed run takes over.
    earlier: Option<(PathBuf, Measured<io::Sink>)>,
}

impl Planned {
    pub fn new(name: String, file: OutputFile, info: &RecordInfo) -> Self {
        let mut header = csv::Writer::from_writer(Vec::new());
        let names = ["time", "process"].into_iter().chain(info.columns.iter().map(String::as_str));
        header.write_record(names.map(|name| text(name).into_owned())).expect("memory is written");
        let header = header.into_inner().expect("memory is written");
        let columns = info.columns.iter().map(|name| serde_json::json!(name).to_string()).collect();
        Self { name, file, columns, header, earlier: None }
    }

    /// Finds the rows of the saved run, if they are here. Other rows from before the saved time
    /// would be lost, since a resumed run cannot make them again, so their file is refused.
    pub fn resume(&mut self, saved: &[SavedFile], seconds: f64) -> Result<(), PathBuf> {
        let Some(partial) = self.file.partial_path() else { return Ok(()) };
        let paths = [partial, self.file.path().into()];
        let saved = saved.iter().find(|saved| saved.name == self.name);
        let earlier = |path: &PathBuf| Some((path.clone(), self.beginning_of(path, saved?)?));
        self.earlier = paths.iter().find_map(earlier);
        match paths.into_iter().find(|path| has_rows_before(path, seconds)) {
            Some(other) if self.earlier.is_none() => Err(other),
            _ => Ok(()),
        }
    }

    /// `None` unless the file begins as the saved one did, and has today's columns.
    fn beginning_of(&self, path: &Path, saved: &SavedFile) -> Option<Measured<io::Sink>> {
        let mut file = File::open(path).ok()?.take(saved.bytes);
        let mut header = vec![0; self.header.len()];
        file.read_exact(&mut header).ok().filter(|()| header == self.header)?;
        let mut beginning = Measured::new(io::sink());
        io::copy(&mut header.chain(file), &mut beginning).ok()?;
        (beginning.saved_as(&self.name) == *saved).then_some(beginning)
    }

    pub fn open(self) -> Result<RecordFile, file::Error> {
        let Self { name, file, columns, header, earlier } = self;
        let error = |cause| file.error(cause);
        let out = match earlier {
            None => {
                let mut out = Measured::new(file.lasting_draft(0)?);
                out.write_all(&header).map_err(error)?;
                out
            }
            Some((path, Measured { bytes, hasher, .. })) if path == file.path() => {
                let mut out = file.lasting_draft(0)?;
                io::copy(&mut File::open(path).map_err(error)?.take(bytes), &mut out)
                    .map_err(error)?;
                Measured { out, bytes, hasher }
            }
            Some((_, Measured { bytes, hasher, .. })) => {
                Measured { out: file.lasting_draft(bytes)?, bytes, hasher }
            }
        };
        let (csv, header_bytes) = (csv::Writer::from_writer(out), header.len() as u64);
        Ok(RecordFile { name, file, columns, header_bytes, csv })
    }
}

/// What is no file of records counts as holding such rows.
fn has_rows_before(path: &Path, seconds: f64) -> bool {
    /// It is enough for the header and the first time.
    const HEAD: u64 = 1 << 20;
    let Ok(file) = File::open(path) else { return false };
    let mut rows = csv::ReaderBuilder::new().flexible(true).from_reader(file.take(HEAD));
    let Some(first) = rows.byte_records().next() else { return false };
    let time = first.ok().and_then(|row| str::from_utf8(row.get(0)?).ok()?.parse::<f64>().ok());
    time.is_none_or(|time| time < seconds)
}

/// One row, with its fields as the JSON object that its model rendered.
pub struct RecordRow<'a> {
    pub seconds: f64,
    pub process: &'a str,
    pub fields: &'a str,
}

pub struct RecordFile {
    name: String,
    file: OutputFile,
    /// As JSON strings.
    columns: Vec<String>,
    header_bytes: u64,
    csv: csv::Writer<Measured<Draft>>,
}

impl RecordFile {
    pub fn write(&mut self, row: &RecordRow<'_>) -> Result<(), file::Error> {
        self.write_cells(row).map_err(|cause| self.file.error(cause))
    }

    fn write_cells(&mut self, row: &RecordRow<'_>) -> io::Result<()> {
        let mut json = serde_json::Deserializer::from_str(row.fields);
        let fields = json.deserialize_map(Fields(&self.columns)).map_err(|_| {
            io::Error::other(format!("a row of `{}` has no cells: {}", row.process, row.fields))
        })?;
        self.csv.write_field(serde_json::to_vec(&row.seconds)?)?;
        self.csv.write_field(&*text(row.process))?;
        for field in fields {
            match field {
                "null" => self.csv.write_field("")?,
                quoted if quoted.starts_with('"') => {
                    self.csv.write_field(&*text(serde_json::from_str::<String>(quoted)?))?;
                }
                // A number, a truth value, or JSON in brackets: none of them is a formula.
                plain => self.csv.write_field(plain)?,
            }
        }
        Ok(self.csv.write_record(None::<&[u8]>)?)
    }

    fn flush(&mut self) -> Result<SavedFile, file::Error> {
        self.csv.flush().map_err(|cause| self.file.error(cause))?;
        Ok(self.csv.get_ref().saved_as(&self.name))
    }

    /// Puts the rows so far on the disk, and says what a checkpoint must remember of them.
    pub fn save(&mut self) -> Result<SavedFile, file::Error> {
        let whole = self.flush()?;
        self.csv.get_ref().out.sync()?;
        Ok(whole)
    }

    pub fn commit(self) -> Result<(), file::Error> {
        let out = self.csv.into_inner().map_err(|error| self.file.error(error.into_error()))?;
        out.out.commit()
    }

    /// Leaves any older file as it is, and gives the path that holds the rows, if there are any.
    pub fn abandon(mut self) -> Result<Option<PathBuf>, file::Error> {
        let has_rows = self.flush()?.bytes > self.header_bytes;
        let partial = self.file.partial_path();
        if let (Some(partial), false) = (&partial, has_rows) {
            std::fs::remove_file(partial).map_err(|cause| self.file.error(cause))?;
        }
        Ok(partial.filter(|_| has_rows))
    }
}

/// Reads an object that has just these keys, and gives its values as they are written.
struct Fields<'a>(&'a [String]);

impl<'de> Visitor<'de> for Fields<'_> {
    type Value = Vec<&'de str>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a row")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut values = Vec::with_capacity(self.0.len());
        for column in self.0 {
            match map.next_entry::<&RawValue, &RawValue>()? {
                Some((key, value)) if key.get() == column => values.push(value.get()),
                _ => return Err(serde::de::Error::custom("a column is missing")),
            }
        }
        Ok(values)
    }
}
