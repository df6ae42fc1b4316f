//! Format 1 has one frame. After what format 2 has in its first, that holds all processes, and then
//! all pending events.

use serde::Deserialize;

use super::Error;
use crate::kernel::stats::SavedStat;
use crate::kernel::{Event, ProcessDigest, ProcessSnapshot};
use crate::topology::ProcessId;

#[derive(Deserialize)]
struct Process {
    process: ProcessId,
    #[serde(with = "serde_bytes")]
    state: Vec<u8>,
    serial: u64,
    digest: ProcessDigest,
    warm: bool,
    stats: Vec<SavedStat>,
}

pub fn processes(bytes: &[u8]) -> Result<Vec<ProcessSnapshot>, Error> {
    let (processes, events): (Vec<Process>, Vec<Event>) = postcard::from_bytes(bytes)?;
    let convert = |Process { process, state, serial, digest, warm, stats }| ProcessSnapshot {
        process,
        state,
        serial,
        digest,
        warm,
        stats,
        pending: Vec::new(),
    };
    let mut processes: Vec<_> = processes.into_iter().map(convert).collect();
    for event in events {
        let impossible = || Error::Malformed("a pending event is impossible".into());
        processes.get_mut(event.target.index()).ok_or_else(impossible)?.pending.push(event);
    }
    Ok(processes)
}
