//! Where the results of `run` and `resume` go.

use std::path::PathBuf;

use super::Result;
use super::monitor::{Sink, Sinks};
use super::recording::RecordingArgs;
use super::saving::SavingArgs;
use crate::engine::Options;
use crate::kernel::Snapshot;
use crate::output::file::{Claims, OutputFile};
use crate::output::{Run, csv};
use crate::topology::Graph;

#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// Print the results as JSON instead of a table
    #[arg(long)]
    pub json: bool,

    /// Write the statistics to this file as CSV; `-` is standard output
    #[arg(long, value_name = "FILE")]
    pub csv: Option<PathBuf>,

    #[command(flatten)]
    pub recording: RecordingArgs,

    #[command(flatten)]
    pub saving: SavingArgs,
}

impl OutputArgs {
    /// Claims every output file, and makes `options` ask for what the sinks need.
    pub fn sinks<'g>(
        &self,
        graph: &'g Graph,
        resume: Option<&Snapshot>,
        options: &mut Options,
        claims: &mut Claims,
    ) -> Result<Sinks<'g>> {
        let mut sinks = Sinks::new();
        if self.json {
            claims.claim("--json", "-".as_ref())?;
        }
        if let Some(path) = &self.csv {
            sinks.push(Box::new(CsvSink(claims.claim("--csv", path)?)));
        }
        sinks.extend(self.recording.sinks(graph, resume, &mut options.capture, claims)?);
        sinks.extend(self.saving.sink(graph, options, claims)?);
        Ok(sinks)
    }
}

struct CsvSink(OutputFile);

impl Sink for CsvSink {
    fn finish(self: Box<Self>, run: &Run) -> Result {
        Ok(self.0.write(|out| csv::write(out, run))?)
    }
}
