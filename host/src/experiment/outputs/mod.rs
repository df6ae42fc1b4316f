//! The outputs of a run, each claimed before it starts and written by a [`Sink`].

mod recording;
mod records;
mod rows;
mod saving;
mod sink;
mod traces;

use std::path::PathBuf;
use std::sync::Arc;

pub use recording::Recording;
use rows::RowSink;
pub use saving::Saving;
use sink::Sinks;
pub use sink::{Sink, Viewer};

use super::error::Result;
use super::monitor::Monitor;
use super::selection;
use crate::checkpoint::SavedRun;
use crate::engine::Options;
use crate::kernel::stats::{Analysis, Selection};
use crate::output::file::{Claims, OutputFile};
use crate::output::{Pooling, Run, csv};
use crate::topology::{Graph, Time};

type Print = fn(&Run) -> Result;

/// By default there are none.
#[derive(Clone, Debug, Default)]
pub struct Outputs {
    pub printer: Option<Printer<Print>>,
    pub csv: Option<PathBuf>,
    pub selection: Selection,
    pub pooling: Pooling,
    /// The folder for models' own records.
    pub records: Option<PathBuf>,
    pub recording: Recording,
    pub saving: Saving,
    pub viewer: Option<Arc<dyn Viewer>>,
}

/// The caller's function that prints the results on standard output, after the files are written.
#[derive(Clone, Copy, Debug)]
pub enum Printer<F> {
    /// It is left out if a file goes to standard output.
    Table(F),
    /// No file may go to standard output.
    Json(F),
}

impl<F: Copy> Printer<F> {
    /// Call it before claiming the files.
    pub(super) fn claim(self, claims: &mut Claims) -> Result {
        if let Self::Json(_) = self {
            claims.claim("--json", "-".as_ref())?;
        }
        Ok(())
    }

    /// The function to call, once all files are claimed.
    pub(super) fn function(self, claims: &Claims) -> Option<F> {
        match self {
            Self::Table(_) if claims.has_stdout() => None,
            Self::Table(print) | Self::Json(print) => Some(print),
        }
    }
}

impl Outputs {
    /// Claims every output file, and makes `options` ask for what the sinks need.
    pub fn sinks<'g>(
        &self,
        graph: &'g Graph,
        resume: Option<&SavedRun>,
        options: &mut Options,
        claims: &mut Claims,
        monitor: &mut dyn Monitor,
    ) -> Result<Sinks<'g>> {
        let selection = &self.selection;
        let mut patterns = selection.each();
        if let Some((pattern, _)) = patterns.find(|(_, it)| !selection::is_declared(it, graph)) {
            return Err(selection::refusal(pattern, graph));
        }
        options.analysis =
            Analysis { selection: selection.clone(), suggests_warmup: true, rows: false };
        let mut sinks = Sinks::new();
        if let Some(printer) = self.printer {
            printer.claim(claims)?;
        }
        if let Some(path) = &self.csv {
            sinks.push(Box::new(CsvSink(claims.claim("--csv", path)?)));
        }
        sinks.extend(self.recording.sinks(
            graph,
            resume,
            selection,
            &mut options.capture,
            claims,
        )?);
        sinks.extend(self.saving.sink(graph, options, claims)?);
        if let Some(viewer) = &self.viewer {
            let start = resume.map_or(Time::ZERO, |saved| saved.checkpoint.snapshot.time);
            sinks.push(viewer.sink(graph, start, options)?);
        }
        // Last, since these files are opened in place, and nothing may be refused after that.
        if let Some(folder) = &self.records {
            if graph.configs.iter().all(|config| config.model.info.records.is_empty()) {
                monitor.warning("--records has no effect: no model of the topology has records");
            }
            options.analysis.rows = true;
            let snapshot = resume.map(|saved| &saved.checkpoint.snapshot);
            sinks.push(Box::new(RowSink::new(folder, graph, snapshot, claims)?));
        }
        Ok(sinks)
    }
}

struct CsvSink(OutputFile);

impl Sink for CsvSink {
    fn finish(self: Box<Self>, run: &Run) -> Result {
        Ok(self.0.write(|out| csv::write(out, run))?)
    }
}
