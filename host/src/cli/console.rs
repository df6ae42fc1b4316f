//! Standard output and standard error. `println!` would panic on a closed pipe.

use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, Write};

use serde::Serialize;

use super::{Error, Result};
use crate::output::{json, text};

/// Writes to standard output. A reader that has seen enough, as `head` has, is no failure.
pub fn print(fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match fill(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::Failed(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

pub fn print_text(text: impl Display) -> Result {
    print(|out| write!(out, "{text}"))
}

pub fn print_json(document: &impl Serialize) -> Result {
    print(|out| json::write(out, document))
}

/// Writes lines to standard error, with control characters escaped.
pub fn note(lines: impl Display) {
    // There is nowhere left to report a failure.
    let _ = io::stderr().write_all((text::inert_lines(&lines.to_string()) + "\n").as_bytes());
}

pub fn warn(message: impl Display) {
    note(format_args!("warning: {message}"));
}
