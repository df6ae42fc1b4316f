//! Ctrl-C, SIGTERM and the progress display.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::os::fd::FromRawFd;
use std::process::{Child, Command, Stdio};
use std::ptr::{null, null_mut};
use std::thread;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;

use super::scribe;
use crate::support::{PATIENCE, assert_mentions};

/// A run that is killed if its test fails.
struct Running(Child);

impl Running {
    /// Returns once this line is on standard error.
    fn until(line: &str, mut command: Command) -> Self {
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stderr.as_mut().unwrap()).lines();
        assert!(lines.any(|it| it.unwrap() == line), "the run ended without `{line}`");
        Self(child)
    }

    fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.0), signal).unwrap();
    }

    /// Waits for the exit status, doing something now and then.
    fn status(&mut self, meanwhile: impl Fn(&Self)) -> Option<i32> {
        let started = Instant::now();
        while self.0.try_wait().unwrap().is_none() && started.elapsed() < PATIENCE {
            meanwhile(self);
            thread::sleep(Duration::from_millis(150));
        }
        self.0.try_wait().unwrap()?.code()
    }

    /// The standard output of a run that ends as interrupted.
    fn interrupt(mut self, signal: Signal) -> String {
        self.signal(signal);
        let mut stdout = String::new();
        self.0.stdout.take().unwrap().read_to_string(&mut stdout).unwrap();
        assert_eq!(self.0.wait().unwrap().code(), Some(130));
        stdout
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

const STARTED: &str = "[1s] scribe: gold";

#[test]
fn a_signal_gives_the_statistics_up_to_one_time() {
    let sandbox = scribe("then = 'go'");
    let command = sandbox.command(&["run", "a.toml", "--json", "--csv", "out.csv"]);
    let stdout = Running::until(STARTED, command).interrupt(Signal::INT);
    let mut result = serde_json::from_str::<Value>(&stdout).unwrap()["result"].take();
    assert_eq!(result["stop"], "interrupted");
    assert_mentions(&sandbox.read("out.csv"), &["scribe,calls,counter,,1200"]);
    result["stop"] = "end-time".into();
    let end = format!("{}ns", result["ticks"]);
    assert_eq!(sandbox.json(&["run", "a.toml", "--end", &end])["result"], result);

    for (command, shown) in [("run", "1,200"), ("verify", "Verified"), ("compare", "every engine")]
    {
        let running = Running::until(STARTED, sandbox.command(&[command, "a.toml"]));
        assert_mentions(&running.interrupt(Signal::TERM), &[shown, "interrupted"]);
    }
    let running = Running::until(STARTED, sandbox.command(&["compare", "a.toml", "--json"]));
    assert_mentions(&running.interrupt(Signal::TERM), &["\"agree\": null"]);
}

#[test]
fn a_second_signal_ends_a_run_that_cannot_stop() {
    let sandbox = scribe("then = 'hang'");
    let mut running = Running::until("hanging", sandbox.command(&["run", "a.toml"]));
    assert_eq!(running.status(|running| running.signal(Signal::INT)), Some(130));
}

/// The end that reads the screen, and the end that a program writes to.
#[allow(unsafe_code)]
fn pseudo_terminal() -> [File; 2] {
    let (mut screen, mut terminal) = (0, 0);
    // SAFETY: the optional arguments are null, and on success both descriptors are new.
    unsafe {
        assert_eq!(libc::openpty(&mut screen, &mut terminal, null_mut(), null(), null()), 0);
        // The clones are not inherited by other tests' children.
        [screen, terminal].map(|end| File::from_raw_fd(end).try_clone().unwrap())
    }
}

#[test]
fn a_terminal_shows_events_going_by_while_time_stands_still() {
    let [screen, terminal] = pseudo_terminal();
    let sandbox = scribe("then = 'crawl'");
    let mut command = sandbox.command(&["run", "a.toml", "--end", "8s"]);
    let _running = Running(command.env("TERM", "xterm").stderr(terminal).spawn().unwrap());
    drop(command);

    let mut counts = BTreeSet::new();
    for frame in BufReader::new(screen).split(b'\r') {
        let frame = String::from_utf8(frame.unwrap()).unwrap();
        counts.extend(frame.split_once("50% at 4 s, ").map(|(_, events)| events.to_owned()));
        if counts.len() == 3 {
            break;
        }
    }
    assert!(counts.len() == 3 && counts.iter().all(|it| it.contains(" events")), "{counts:?}");
}

#[test]
fn an_endless_run_stops_when_its_only_output_is_read_no_more() {
    let sandbox = scribe("then = 'go'");
    let mut running = Running::until(STARTED, sandbox.command(&["run", "a.toml", "--trace", "-"]));
    drop(running.0.stdout.take());
    assert_eq!(running.status(|_| {}), Some(130));
}
