//! The benchmark. For each workload it runs the yardstick, the engines and the peers in turn, round
//! after round, and prints the medians as a Markdown table. A ratio is taken within each round,
//! since a machine's speed drifts.

mod entry;
mod measure;
mod networks;
mod peers;
mod python;
mod run;
mod scale;
mod table;
mod tasks;
mod watched;
mod workloads;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::time::Duration;
use std::{env, thread};

use clap::Parser;

use entry::Entry;
use table::Row;
use workloads::WORKLOADS;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Measures Parsimony against a hand-written loop and other simulators.
/// Paths are relative to the root of the checkout.
#[derive(Parser)]
#[command(bin_name = "cargo bench --bench speed --")]
struct Options {
    /// The workloads to run [default: all]
    #[arg(value_parser = WORKLOADS.map(|workload| workload.name))]
    workloads: Vec<String>,
    /// Run only the entries whose names hold one of these, and those they are measured against
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    engines: Vec<String>,
    /// How many times to run each entry
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u16).range(1..))]
    pairs: u16,
    /// Divide every end time by this, for a quick look
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
    shorten: u16,
    /// Multiply every end time by this
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
    lengthen: u16,
    /// Give up on a run after this long
    #[arg(long, value_name = "SECONDS", default_value_t = 300)]
    timeout: u64,
    /// The executable to measure [default: the one just built]
    #[arg(long, value_name = "FILE", default_value = env!("CARGO_BIN_EXE_parsimony"), hide_default_value = true)]
    parsimony: PathBuf,
    /// An executable built with `--features mpi` [default: the one just built, if it was]
    #[arg(long, value_name = "FILE")]
    parsimony_mpi: Option<PathBuf>,
    /// The MPI launcher with its options, to which `-np 2` is added
    #[arg(long, value_name = "COMMAND", default_value = "mpirun")]
    mpirun: String,
    #[command(flatten)]
    peers: peers::Paths,
    /// Cargo passes this to a benchmark, but not when it runs all targets as tests.
    #[arg(long, hide = true)]
    bench: bool,
}

impl Options {
    /// A command that starts `program` on two ranks.
    fn on_two_ranks(&self, program: &Path) -> Vec<String> {
        let launcher = self.mpirun.split_whitespace().chain(["-np", "2"]).map(String::from);
        launcher.chain([program.display().to_string()]).collect()
    }

    /// What end times are multiplied by.
    fn scale(&self) -> f64 {
        f64::from(self.lengthen) / f64::from(self.shorten)
    }

    fn timeout(&self) -> Duration {
        Duration::from_secs(self.timeout)
    }
}

fn main() -> Result<ExitCode> {
    if let Some(watched) = watched::serve_as_page() {
        return watched.map(|()| ExitCode::SUCCESS);
    }
    let mut options = Options::parse();
    if !options.bench {
        return Ok(ExitCode::SUCCESS);
    }
    if cfg!(feature = "mpi") {
        options.parsimony_mpi.get_or_insert(env!("CARGO_BIN_EXE_parsimony").into());
    }
    env::set_current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(".."))?;
    build_yardstick()?;
    println!(
        "Medians of {} runs in turn, on {} cores. Memory is that of the largest worker.",
        options.pairs,
        thread::available_parallelism()?
    );
    let mut sound = true;
    for workload in WORKLOADS {
        if options.workloads.is_empty() || options.workloads.iter().any(|it| it == workload.name) {
            let rows = race(chosen((workload.entries)(&options)?, &options.engines), &options);
            scale::remove_checkpoint();
            println!("\n### {}: {}\n\n{}", workload.name, workload.about, table::render(&rows));
            sound &= rows.iter().all(|row| row.fault.is_none());
        }
    }
    Ok(if sound { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn build_yardstick() -> Result<()> {
    let mut rustc = Command::new(env::var_os("RUSTC").unwrap_or("rustc".into()));
    rustc.args(["-O", "-C", "codegen-units=1", "tests/bench/yardstick.rs", "-o", peers::YARDSTICK]);
    if rustc.status()?.success() { Ok(()) } else { Err("the yardstick did not build".into()) }
}

fn chosen(mut entries: Vec<Entry>, filters: &[String]) -> Vec<Entry> {
    let matches = |entry: &&Entry| filters.iter().any(|filter| entry.name.contains(filter));
    if !filters.is_empty() {
        let names = entries.iter().filter(matches).flat_map(Entry::needs).map(String::from);
        let needed: Vec<_> = names.collect();
        entries.retain(|entry| needed.contains(&entry.name));
    }
    entries
}

/// An entry that fails, or that simulates something else than those before it, drops out.
fn race(entries: Vec<Entry>, options: &Options) -> Vec<Row> {
    let mut rows: Vec<_> = entries.into_iter().map(Row::new).collect();
    for _ in 0..options.pairs {
        for index in 0..rows.len() {
            let (before, [row, ..]) = rows.split_at_mut(index) else { continue };
            if row.fault.is_some() {
                continue;
            }
            let sample = measure::run(&row.entry, options.timeout());
            if let Err(error) = sample.and_then(|sample| row.add(sample, before)) {
                eprintln!("{}: {error}", row.entry.command.join(" "));
                row.fault = error.to_string().lines().next().map(String::from);
            }
        }
    }
    rows
}
