//! Checkpoints that stream between the file and the workers.

use std::fs;
use std::process::Stdio;

use rustix::process::{Pid, Signal, kill_process};

use super::{Launcher, eventually, expect, json};
use crate::support::{Sandbox, config};

fn with_phold() -> Sandbox {
    let sandbox = Sandbox::default();
    fs::copy(config("phold"), sandbox.path("phold.toml")).unwrap();
    sandbox
}

#[test]
fn the_first_worker_saves_and_resumes_a_state_that_it_could_not_hold() {
    const MEBIBYTE: u64 = 1 << 20;
    let (sandbox, workers, share) = (with_phold(), 8, 16);
    let model = format!("phold.toml --set events=1 --set n={}", workers as u64 * share);
    let run = |args: &str| {
        let args = format!("{args} --json --engine distributed-win");
        json(&expect(0, Launcher::Local.command(&sandbox, workers, &args)))
    };
    let saved = run(&format!("run {model} --set state_bytes={MEBIBYTE} --end 1s --checkpoint c"));
    let resumed = run("resume c --end 3s");
    assert!(fs::metadata(sandbox.path("c")).unwrap().len() > workers as u64 * share * MEBIBYTE);
    assert!(resumed["result"]["events"].as_u64() > saved["result"]["events"].as_u64());
    for run in [saved, resumed] {
        let peak = run["run"]["peak_memory_bytes"].as_u64().unwrap() / MEBIBYTE;
        assert!(peak <= share * 3 / 2 + 64, "{peak} MiB");
    }
}

/// Whether a process is in the middle of a file that has no name yet.
fn is_writing(pid: u32) -> bool {
    let descriptors = fs::read_dir(format!("/proc/{pid}/fd")).into_iter().flatten().flatten();
    descriptors.map(|entry| entry.path()).any(|path| {
        let name = fs::read_link(&path).unwrap_or_default().to_string_lossy().into_owned();
        let is_draft = name.contains("/saves/") && !name.ends_with("/saves/c");
        is_draft && fs::metadata(path).is_ok_and(|file| file.len() > 1 << 20)
    })
}

#[test]
fn a_kill_in_the_middle_of_a_save_leaves_a_checkpoint_for_any_number_of_workers() {
    let sandbox = with_phold();
    fs::create_dir(sandbox.path("saves")).unwrap();
    let model = "run phold.toml --set events=2 --set n=12 --set state_bytes=1000000";
    let args = format!(
        "{model} --end 1000d --engine distributed-cmb --checkpoint saves/c --checkpoint-every 1s"
    );
    let mut command = Launcher::Local.command(&sandbox, 3, &args);
    let mut first = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    eventually(|| (sandbox.path("saves/c").exists() && is_writing(first.id())).then_some(()));
    kill_process(Pid::from_child(&first), Signal::KILL).unwrap();
    first.wait().unwrap();

    let unbroken = format!("{model} --end 500s");
    let expected = sandbox.json(&unbroken.split(' ').collect::<Vec<_>>())["result"].take();
    for launcher in Launcher::ALL {
        let resume = "resume saves/c --end 500s --json --engine distributed-win";
        assert_eq!(json(&expect(0, launcher.command(&sandbox, 2, resume)))["result"], expected);
    }
}
