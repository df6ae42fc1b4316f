//! Runs one command and reads what it reports.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufReader, Seek};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{hint, mem, thread};

use rustix::process::{Pid, Signal, kill_process};
use serde::Deserialize;

use crate::Result;
use crate::entry::{Entry, Report, Unit};

/// One run. Its fields are also those of a plain report.
#[derive(Default, Deserialize)]
pub struct Sample {
    #[serde(alias = "events", alias = "jobs", alias = "packets")]
    pub count: u64,
    pub run_seconds: f64,
    pub setup_seconds: Option<f64>,
    pub rollbacks: Option<f64>,
    pub null_messages: Option<f64>,
    pub digest: Option<String>,
    /// The events of the busiest partition, over the mean.
    pub imbalance: Option<f64>,
    #[serde(skip)]
    pub mebibytes: f64,
}

impl Sample {
    pub fn speed(&self) -> f64 {
        self.count as f64 / self.run_seconds
    }
}

pub fn run(entry: &Entry, timeout: Duration) -> Result<Sample> {
    let busy = AtomicBool::new(entry.beside_busy_core);
    thread::scope(|scope| {
        scope.spawn(|| {
            while busy.load(Ordering::Relaxed) {
                hint::spin_loop();
            }
        });
        let sample = run_command(entry, timeout);
        busy.store(false, Ordering::Relaxed);
        sample
    })
}

fn run_command(entry: &Entry, timeout: Duration) -> Result<Sample> {
    let (mut stdout, mut stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    let mut command = Command::new(&entry.command[0]);
    command.args(&entry.command[1..]).env("SC_COPYRIGHT_MESSAGE", "DISABLE");
    command.stdin(Stdio::null()).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);
    if matches!(entry.report, Report::Ross) {
        // It leaves files of statistics where it runs.
        command.current_dir(env!("CARGO_TARGET_TMPDIR"));
    }
    let started = Instant::now();
    let child = Pid::from_child(&command.spawn()?);
    let ((status, mebibytes), late) = thread::scope(|scope| {
        let (running, ended) = mpsc::channel::<()>();
        let watch = scope.spawn(move || stop_if_late(child, timeout, &ended));
        let reaped = reap(child);
        drop(running);
        reaped.map(|reaped| (reaped, watch.join().unwrap_or(false)))
    })?;
    let run_seconds = started.elapsed().as_secs_f64();
    stdout.rewind()?;
    stderr.rewind()?;
    if late {
        return Err(format!("not done in {} s", timeout.as_secs()).into());
    } else if !status.success() {
        return Err(format!("{status}\n{}", io::read_to_string(stderr)?).into());
    }
    let sample = match entry.report {
        Report::Parsimony(unit) => read_parsimony(&stdout, unit)?,
        Report::Plain => serde_json::from_reader(BufReader::new(stdout))?,
        Report::Ross => read_ross(&io::read_to_string(stdout)?).ok_or("no statistics")?,
        Report::Untimed { jobs } => Sample { count: jobs, run_seconds, ..Sample::default() },
    };
    Ok(Sample { mebibytes, ..sample })
}

/// Asks first, so that `mpirun` can take its ranks with it.
fn stop_if_late(child: Pid, timeout: Duration, ended: &mpsc::Receiver<()>) -> bool {
    let runs_past = |time| ended.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
    let late = runs_past(timeout);
    if late && kill_process(child, Signal::TERM).is_ok() && runs_past(Duration::from_secs(10)) {
        let _ = kill_process(child, Signal::KILL);
    }
    late
}

/// The status, and the peak memory in MiB of the child or the largest of its descendants.
#[expect(unsafe_code, reason = "the standard library does not give a child's use of resources")]
fn reap(child: Pid) -> io::Result<(ExitStatus, f64)> {
    let mut status = 0;
    // SAFETY: `rusage` holds only integers, and both pointers are valid during the call.
    let (reaped, usage) = unsafe {
        let mut usage: libc::rusage = mem::zeroed();
        (libc::wait4(child.as_raw_pid(), &mut status, 0, &mut usage), usage)
    };
    match reaped {
        -1 => Err(io::Error::last_os_error()),
        _ => Ok((ExitStatus::from_raw(status), usage.ru_maxrss as f64 / 1024.0)),
    }
}

/// Skips the statistics as it reads: a child's peak memory starts from its parent's, so the
/// benchmark must stay small after a run of a million processes.
fn read_parsimony(stdout: &File, unit: Unit) -> Result<Sample> {
    #[derive(Deserialize)]
    struct Document {
        result: Results,
        run: Run,
    }
    #[derive(Deserialize)]
    struct Results {
        events: u64,
        digest: String,
        stats: Stats,
    }
    #[derive(Deserialize)]
    struct Stats {
        sink: Option<serde_json::Value>,
        clinic: Option<serde_json::Value>,
    }
    #[derive(Deserialize)]
    struct Run {
        run_seconds: f64,
        setup_seconds: f64,
        rollbacks: f64,
        null_messages: f64,
        events_by_partition: Vec<f64>,
    }
    let Document { result, run } = serde_json::from_reader(BufReader::new(stdout))?;
    let count = match unit {
        Unit::Events => Some(result.events),
        Unit::Jobs => result.stats.sink.and_then(|sink| sink["sojourn"]["count"].as_u64()),
        Unit::Patients => result.stats.clinic.and_then(|it| it["rooms_wait"]["count"].as_u64()),
        Unit::Packets => Some(read_packets(stdout)?),
    };
    let events = run.events_by_partition;
    let mean = events.iter().sum::<f64>() / events.len() as f64;
    Ok(Sample {
        count: count.ok_or("no process counts jobs")?,
        run_seconds: run.run_seconds,
        setup_seconds: Some(run.setup_seconds),
        rollbacks: Some(run.rollbacks),
        null_messages: Some(run.null_messages),
        digest: Some(result.digest),
        imbalance: events.into_iter().reduce(f64::max).map(|busiest| busiest / mean),
        ..Sample::default()
    })
}

fn read_packets(mut stdout: &File) -> Result<u64> {
    #[derive(Deserialize)]
    struct Document {
        result: Results,
    }
    #[derive(Deserialize)]
    struct Results {
        stats: BTreeMap<String, Stats>,
    }
    #[derive(Deserialize)]
    struct Stats {
        received: Option<Counter>,
    }
    #[derive(Deserialize)]
    struct Counter {
        count: u64,
    }
    stdout.rewind()?;
    let Document { result } = serde_json::from_reader(BufReader::new(stdout))?;
    Ok(result.stats.into_values().filter_map(|stats| stats.received).map(|it| it.count).sum())
}

fn read_ross(text: &str) -> Option<Sample> {
    let after = |label| text.split_once(label)?.1.split_whitespace().next()?.parse::<f64>().ok();
    Some(Sample {
        count: after("Net Events Processed")? as u64,
        run_seconds: after("Running Time =")?,
        rollbacks: after("Total Roll Backs"),
        ..Sample::default()
    })
}
