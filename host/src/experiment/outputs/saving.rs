//! Saves checkpoints as a run goes.

use std::path::PathBuf;

use super::sink::Sink;
use crate::checkpoint::{BlockWriter, Checkpoint};
use crate::engine::{Checkpoints, Options};
use crate::experiment::error::{Error, Result};
use crate::experiment::monitor::Monitor;
use crate::experiment::parse;
use crate::kernel::SnapshotPart;
use crate::output::Run;
use crate::output::file::{self, Claims, Draft, OutputFile};
use crate::topology::{Graph, Time};

#[derive(Clone, Debug, Default)]
pub struct Saving {
    pub checkpoint: Option<PathBuf>,
    /// A duration, as the user wrote it.
    pub checkpoint_every: Option<String>,
}

impl Saving {
    pub fn sink<'g>(
        &self,
        graph: &'g Graph,
        options: &mut Options,
        claims: &mut Claims,
    ) -> Result<Option<Box<dyn Sink + 'g>>> {
        let Some(path) = &self.checkpoint else { return Ok(None) };
        options.checkpoints = match &self.checkpoint_every {
            Some(it) => {
                Checkpoints::Every(parse::positive_duration("--checkpoint-every", it, graph)?)
            }
            None => Checkpoints::AtStop,
        };

        let file = claims.claim("--checkpoint", path)?;
        if self.checkpoint_every.is_some() && !file.is_replaced() {
            let path = path.display();
            return Err(Error::Usage(format!(
                "--checkpoint-every needs a file that it can replace, and {path} is a stream"
            )));
        }
        Ok(Some(Box::new(Saver { graph, file, writer: None, time: Time::ZERO, failure: None })))
    }
}

struct Saver<'g> {
    graph: &'g Graph,
    file: OutputFile,
    /// While a snapshot is being written.
    writer: Option<BlockWriter<Draft>>,
    /// The latest snapshot's.
    time: Time,
    /// Why that was not saved.
    failure: Option<file::Error>,
}

impl Saver<'_> {
    /// After an error, it passes over the rest of the snapshot.
    fn write(&mut self, part: &SnapshotPart) -> std::result::Result<(), file::Error> {
        let error = |cause| self.file.error(cause);
        match (part, self.writer.take()) {
            (SnapshotPart::Head(snapshot), _) => {
                self.time = snapshot.time;
                let writer = Checkpoint::begin(self.graph, snapshot, self.file.draft()?);
                self.writer = Some(writer.map_err(error)?);
            }
            (SnapshotPart::Process(process), Some(mut writer)) => {
                writer.add(process).map_err(error)?;
                self.writer = Some(writer);
            }
            (SnapshotPart::End, Some(writer)) => {
                writer.finish().map_err(error)?.commit()?;
                self.failure = None;
            }
            (_, None) => {}
        }
        Ok(())
    }
}

impl Sink for Saver<'_> {
    /// A full disk does not end the run: that would lose the very work that was to be kept.
    fn checkpoint(&mut self, part: &SnapshotPart, monitor: &mut dyn Monitor) {
        let Err(failure) = self.write(part) else { return };
        if self.failure.is_none() {
            let time = self.graph.settings.clock.display(self.time.0);
            monitor
                .warning(&format!("not saved at {time}, and any earlier file is kept: {failure}"));
        }
        self.failure = Some(failure);
    }

    fn finish(self: Box<Self>, _: &Run) -> Result {
        self.failure.map_or(Ok(()), |failure| Err(failure.into()))
    }
}
