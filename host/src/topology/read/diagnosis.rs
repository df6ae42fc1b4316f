//! What is wrong with a topology, in parts, for a program that shows it in its own way.

use std::fmt;

use serde::Serialize;

#[derive(Clone, Debug, Serialize)]
pub struct Diagnosis {
    pub message: String,
    pub place: Option<Place>,
    pub notes: Vec<Note>,
    pub help: Option<String>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Note {
    pub message: String,
    pub place: Option<Place>,
}

/// A part of one line. Lines and characters count from 1.
#[derive(Clone, Debug, Serialize)]
pub struct Place {
    /// `None` for an option of the command line.
    pub file: Option<String>,
    pub line: usize,
    pub column: usize,
    /// The first column that is not in it.
    pub end_column: usize,
}

impl Place {
    pub(super) fn origin(&self) -> &str {
        self.file.as_deref().unwrap_or("command line")
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        match &self.place {
            Some(place) => write!(f, " ({}:{}:{})", place.origin(), place.line, place.column),
            None => Ok(()),
        }
    }
}
