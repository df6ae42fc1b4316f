//! Where the results of `run` and `resume` go.

use std::path::PathBuf;
use std::time::Duration;

use super::{Result, console, signals, values};
use crate::experiment::outputs::{Outputs, Printer, Recording, Saving};
use crate::kernel::stats::Selection;
use crate::output::{Pooling, Run, table};

#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// Print the results as JSON instead of a table
    #[arg(long)]
    json: bool,

    /// Write the statistics to this file as CSV; `-` is standard output
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,

    /// Write a CSV file into this folder for each kind of record that models emit
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    records: Option<PathBuf>,

    #[command(flatten)]
    pub results: ResultArgs,

    #[command(flatten)]
    recording: RecordingArgs,

    #[command(flatten)]
    saving: SavingArgs,
}

/// What `run`, `resume` and `sweep` share.
#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Output")]
pub struct ResultArgs {
    /// Record and report only these statistics: PROCESS.NAME, where * is any text; may be repeated
    #[arg(long, value_name = "PATTERN")]
    pub stat: Vec<String>,

    /// Pool the statistics of every array, under names such as node[*]
    #[arg(long)]
    pooled: bool,

    /// Stop in good order after so much real time, such as 90s or 2h, as on Ctrl-C
    #[arg(long, value_name = "T", value_parser = values::real_time, allow_hyphen_values = true)]
    pub max_wall: Option<Duration>,
}

impl ResultArgs {
    pub fn pooling(&self) -> Pooling {
        if self.pooled { Pooling::Always } else { Pooling::IfLong }
    }
}

#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Traces and reports")]
#[command(group(clap::ArgGroup::new("traces").multiple(true)))]
struct RecordingArgs {
    /// Write an animated HTML page to this file
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,

    /// Begin the report's animation at this time
    #[arg(long, value_name = "T", requires = "report", allow_hyphen_values = true)]
    report_from: Option<String>,

    /// Write the committed events to this file as JSON Lines
    #[arg(long, value_name = "FILE", group = "traces")]
    trace: Option<PathBuf>,

    /// Write events, states and levels to this file in the trace-event format of Perfetto
    #[arg(long, value_name = "FILE", group = "traces")]
    perfetto: Option<PathBuf>,

    /// Write the levels over time to this file as CSV
    #[arg(long, value_name = "FILE", group = "traces")]
    levels: Option<PathBuf>,

    /// Sample the levels at this interval [default: write every change]
    #[arg(long, value_name = "T", requires = "levels", allow_hyphen_values = true)]
    levels_every: Option<String>,

    /// Trace only this process, array or module, where * is any text; may be repeated
    #[arg(long, value_name = "NAME", requires = "traces")]
    trace_process: Vec<String>,

    /// Trace from this time on
    #[arg(long, value_name = "T", requires = "traces", allow_hyphen_values = true)]
    trace_from: Option<String>,

    /// Trace up to this time, which is excluded
    #[arg(long, value_name = "T", requires = "traces", allow_hyphen_values = true)]
    trace_until: Option<String>,
}

#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Checkpoints")]
struct SavingArgs {
    /// Save the run to this file when it ends or is interrupted, for `resume`
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,

    /// Also save at each multiple of this simulated time
    #[arg(long, value_name = "T", requires = "checkpoint", allow_hyphen_values = true)]
    checkpoint_every: Option<String>,
}

impl OutputArgs {
    pub fn outputs(&self) -> Outputs {
        let SavingArgs { checkpoint, checkpoint_every } = self.saving.clone();
        if checkpoint.is_some() || self.records.is_some() {
            signals::survive_file_size_limit();
        }
        let printer: Printer<fn(&Run) -> Result> = match self.json {
            true => Printer::Json(|run| console::print_json(run)),
            false => Printer::Table(|run| console::print(|out| table::write(out, run))),
        };
        Outputs {
            viewer: None,
            printer: Some(printer),
            csv: self.csv.clone(),
            selection: Selection(self.results.stat.clone()),
            pooling: self.results.pooling(),
            records: self.records.clone(),
            recording: self.recording.recording(),
            saving: Saving { checkpoint, checkpoint_every },
        }
    }
}

impl RecordingArgs {
    fn recording(&self) -> Recording {
        Recording {
            report: self.report.clone(),
            report_from: self.report_from.clone(),
            trace: self.trace.clone(),
            perfetto: self.perfetto.clone(),
            levels: self.levels.clone(),
            levels_every: self.levels_every.clone(),
            trace_process: self.trace_process.clone(),
            trace_from: self.trace_from.clone(),
            trace_until: self.trace_until.clone(),
        }
    }
}
