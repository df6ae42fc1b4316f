//! A child as the server sees it.

use std::io::{self, BufRead, BufReader, PipeReader, Read, Write};
use std::net::Shutdown;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use serde::Serialize;

use super::{Job, MARK, Order, Report};
use crate::transport::workers::{child_command, describe_end};

/// So many last bytes of what a child prints are kept, for the report of a crash.
const LAST_WORDS: usize = 4096;

/// Dropping it kills the child.
pub struct Child(UnixStream);

impl Child {
    /// `hear` gets the reports on a thread of its own, and [`Report::Gone`] after them.
    pub fn start(job: &Job, mut hear: impl FnMut(Report) + Send + 'static) -> Result<Self, String> {
        let start = || {
            let (socket, theirs) = UnixStream::pair()?;
            let reports = socket.try_clone()?;
            thread::Builder::new().name("child".into()).spawn(move || {
                let end = supervise(reports, theirs, &mut hear);
                hear(Report::Gone(end.unwrap_or_else(cannot_start)));
            })?;
            Ok(Self(socket))
        };
        let child = start().map_err(cannot_start)?;
        child.send(job);
        Ok(child)
    }

    /// Starts a job that has one answer, which the receiver gives, or else why there is none.
    pub fn ask(job: &Job) -> Result<(Self, mpsc::Receiver<Report>), String> {
        let (sender, receiver) = mpsc::channel();
        let child = Self::start(job, move |report| drop(sender.send(report)))?;
        Ok((child, receiver))
    }

    pub fn tell(&self, order: Order) {
        self.send(&order);
    }

    fn send(&self, message: &impl Serialize) {
        // A child that cannot be told is gone or soon will be, and that is reported.
        let line = serde_json::to_string(message).unwrap_or_default() + "\n";
        let _ = (&self.0).write_all(line.as_bytes());
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        let _ = self.0.shutdown(Shutdown::Both);
    }
}

fn cannot_start(why: io::Error) -> String {
    format!("cannot start a child process: {why}")
}

/// The child dies with the thread that starts it, so this one also waits for its end.
fn supervise(
    reports: UnixStream,
    theirs: UnixStream,
    hear: &mut dyn FnMut(Report),
) -> io::Result<String> {
    let (printed, output) = io::pipe()?;
    let (sender, last_words) = mpsc::channel();
    thread::Builder::new().name("output".into()).spawn(move || sender.send(tail(printed)))?;
    let mut command = child_command(Vec::new());
    command.arg(MARK).env("PARSIMONY_NO_MPI", "1").process_group(0);
    command.stdin(OwnedFd::from(theirs)).stdout(output.try_clone()?).stderr(output);
    let mut process = command.spawn()?;
    drop(command);
    for line in BufReader::new(reports).lines().map_while(Result::ok) {
        // Only a child that died in mid-line gives one that cannot be read.
        if let Ok(report) = serde_json::from_str(&line) {
            hear(report);
        }
    }
    // A model that loops for ever would ignore a gentler signal.
    let _ = process.kill();
    let status = process.wait()?;
    let words = last_words.recv_timeout(Duration::from_secs(1)).unwrap_or_default();
    let crash = words.lines().rev().find_map(|line| Some(line.split_once("error: ")?.1.to_owned()));
    Ok(crash.unwrap_or_else(|| format!("the child process {}", describe_end(status))))
}

fn tail(mut printed: PipeReader) -> String {
    let (mut kept, mut piece) = (Vec::new(), [0; LAST_WORDS]);
    while let Ok(length @ 1..) = printed.read(&mut piece) {
        kept.extend(&piece[..length]);
        kept.drain(..kept.len().saturating_sub(LAST_WORDS));
    }
    String::from_utf8_lossy(&kept).into_owned()
}
