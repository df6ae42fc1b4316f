//! Standard output and standard error. `println!` would panic on a closed pipe.

use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, Write};

use serde::Serialize;

use super::messages::{Format, Message};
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

/// Writes to standard error. Text has its control characters escaped.
pub fn tell(message: &Message) {
    let lines = match Format::current() {
        Format::Json => Some(message.to_json()),
        Format::Text => message.to_text().map(|lines| text::inert_lines(&lines)),
    };
    if let Some(lines) = lines {
        // There is nowhere left to report a failure.
        let _ = io::stderr().write_all((lines + "\n").as_bytes());
    }
}

pub fn note(lines: impl Display) {
    tell(&Message::Note { text: &lines.to_string() });
}

pub fn warn(message: impl Display) {
    tell(&Message::Warning { text: &message.to_string() });
}
