//! Distributed engines on real workers.

mod either;
mod local;
#[cfg(feature = "mpi")]
mod mpi;
mod phases;
mod saving;

use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;

use crate::support::{PATIENCE, Sandbox, config};

const PARSIMONY: &str = env!("CARGO_BIN_EXE_parsimony");

#[derive(Clone, Copy, Debug, PartialEq)]
enum Launcher {
    Local,
    #[cfg(feature = "mpi")]
    Mpi,
}

impl Launcher {
    const ALL: &[Self] = &[
        Self::Local,
        #[cfg(feature = "mpi")]
        Self::Mpi,
    ];

    /// The executable on so many workers. The arguments are split at spaces.
    fn command(self, sandbox: &Sandbox, workers: usize, args: &str) -> Command {
        let (mut command, args) = match self {
            Self::Local => (sandbox.command(&[]), format!("{args} --workers {workers}")),
            #[cfg(feature = "mpi")]
            Self::Mpi => (mpi::on_ranks(sandbox, workers), args.to_owned()),
        };
        command.args(args.split_whitespace());
        command
    }
}

#[track_caller]
fn expect(status: i32, command: Command) -> Output {
    let shown = format!("{command:?}");
    let output = assert_cmd::Command::from_std(command).timeout(PATIENCE).output().unwrap();
    assert_eq!(output.status.code(), Some(status), "{shown}\n{}", stderr(&output));
    output
}

fn stderr(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into()
}

/// Fails if more than one worker wrote a document.
#[track_caller]
fn json(output: &Output) -> Value {
    serde_json::from_slice(&output.stdout).unwrap()
}

/// A sandbox whose `model.toml` is a PHOLD that runs for days, with a `probe0` to `probe2` pinned
/// to the first three partitions.
fn probed(then: [&str; 3]) -> Sandbox {
    let phold = fs::read_to_string(config("phold")).unwrap();
    let mut topology = phold.replace("1250s", "10000d").replace("1024", "12");
    for (index, then) in then.iter().enumerate() {
        topology += &format!(
            "[processes.probe{index}]\nmodel = 'fixtures.Probe'\npartition = {index}\n\
             params.then = '{then}'\n"
        );
    }
    let sandbox = Sandbox::with_fixtures();
    sandbox.write("model.toml", topology);
    sandbox
}

/// A run of [`probed`] on three workers, once all have started and a probe has acted.
struct Running {
    child: Option<Child>,
    workers: [Pid; 3],
}

impl Running {
    fn start(launcher: Launcher, sandbox: &Sandbox, args: &str) -> Self {
        let mut command = launcher.command(sandbox, 3, &format!("run model.toml --json {args}"));
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let child = Some(command.spawn().unwrap());
        let workers = [0, 1, 2].map(|index| {
            let file = sandbox.path(&format!("probe{index}.pid"));
            let read = || fs::read_to_string(&file).ok()?.strip_suffix('\n')?.parse().ok();
            Pid::from_raw(eventually(read)).unwrap()
        });
        let running = Self { child, workers };
        eventually(|| sandbox.path("acted").exists().then_some(()));
        running
    }

    fn signal(&self, worker: usize, signal: Signal) {
        kill_process(self.workers[worker], signal).unwrap();
    }

    /// Waits until the command has ended, and no worker is left.
    fn finish(mut self) -> Output {
        eventually(|| self.child.as_mut()?.try_wait().unwrap());
        eventually(|| self.workers.iter().all(is_dead).then_some(()));
        self.child.take().unwrap().wait_with_output().unwrap()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Some(child) = &mut self.child {
            let _ = child.kill().and_then(|()| child.wait());
        }
    }
}

/// An orphan may stay a zombie, in a container whose first process reaps none.
fn is_dead(pid: &Pid) -> bool {
    let status = fs::read_to_string(format!("/proc/{}/status", pid.as_raw_pid()));
    status.ok().is_none_or(|status| status.contains("State:\tZ"))
}

#[track_caller]
fn eventually<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(found) = attempt() {
            return found;
        }
        assert!(started.elapsed() < PATIENCE, "it never happened");
        thread::sleep(Duration::from_millis(10));
    }
}
