//! Files that are written as a run goes: its events, and its levels over time.

mod filter;
mod levels;
mod lines;
mod perfetto;

use std::io::{self, Write};

pub use filter::choose;
pub use levels::Levels;
pub use lines::Lines;
pub use perfetto::Perfetto;
use serde_json::value::{RawValue, to_raw_value};

use crate::engine::Stop;
use crate::kernel::{Entry, Payload, Record};
use crate::topology::{Graph, ProcessId, Time};

/// The `format` of the JSON traces. Fields and kinds of line may be added without a change to it.
const FORMAT: u32 = 1;

/// Turns records into a file's contents, in memory that does not grow with the run.
pub trait Format {
    fn begin(&mut self, out: &mut dyn Write) -> io::Result<()>;

    /// Gets every record of the run, and writes those that it is interested in.
    fn record(&mut self, out: &mut dyn Write, record: &Record) -> io::Result<()>;

    /// `stop` is `None` if the run failed.
    fn end(&mut self, out: &mut dyn Write, time: Time, stop: Option<Stop>) -> io::Result<()>;
}

/// What a plugin renders is kept as it is, with all its digits, if it is one line of JSON.
fn payload_json(
    graph: &Graph,
    process: ProcessId,
    entry: Entry,
    payload: &Payload,
) -> Box<RawValue> {
    let text = graph.config(process).render(entry.0, payload.bytes());
    let raw = serde_json::from_str(&text).ok().filter(|_| !text.contains('\n'));
    raw.unwrap_or_else(|| to_raw_value(&text).expect("any string is JSON"))
}
