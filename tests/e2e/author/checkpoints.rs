//! Saving and resuming.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::process::Stdio;
use std::time::Duration;

use fastrand::Rng;
use parsimony::engine::{self, Checkpoints, Engine, Options};
use parsimony::kernel::stats::Stat;
use parsimony::kernel::{Entry, Event};
use parsimony::plugin::Finder;
use parsimony::topology::{self, Overrides, ProcessId, Time};
use rustix::process::{Pid, Resource, Rlimit, Signal, prlimit};
use serde_json::Value;

use super::{Running, wait_until};
use crate::random_topology::random_topology;
use crate::snapshots::{Snapshots, Whole};
use crate::support::{Sandbox, assert_mentions, config, every_engine};

fn result(sandbox: &Sandbox, args: &[&str]) -> Value {
    sandbox.json(args)["result"].take()
}

/// An M/M/1 queue that saves very often, and has done so once.
fn keep_saving(sandbox: &Sandbox, more: &[&str]) -> Running {
    let _ = fs::remove_file(sandbox.path("saves/run"));
    fs::create_dir_all(sandbox.path("saves")).unwrap();
    let mut command = sandbox.command(&["run", &config("mm1"), "--checkpoint", "saves/run"]);
    command.args(["--checkpoint-every", "5s"]).args(more).stdout(Stdio::null());
    let running =
        Running(command.stderr(fs::File::create(sandbox.path("log")).unwrap()).spawn().unwrap());
    wait_until(|| sandbox.path("saves/run").exists());
    running
}

/// Resumes what `keep_saving` left, for a minute more.
fn assert_resumes_as_unbroken(sandbox: &Sandbox) {
    let refusal = sandbox.stderr(2, &["resume", "saves/run", "--end", "0s"]);
    let saved = refusal.trim_end().rsplit_once("saved time, ").expect(&refusal).1;
    let ticks = parsimony_abi::units::Clock::default().ticks(saved).unwrap();
    let end = format!("{}ns", ticks + 60_000_000_000);
    let resumed = result(sandbox, &["resume", "saves/run", "--end", &end]);
    assert_eq!(resumed, result(sandbox, &["run", &config("mm1"), "--end", &end]));
}

#[test]
fn a_run_in_three_legs_on_any_engines_gives_the_unbroken_result() {
    let (sandbox, engines) = (Sandbox::with_fixtures(), every_engine());
    let (mut across_warmup, mut with_pending) = (0, 0);
    for seed in 0..2 * engines.len() {
        let (text, mut rng) = (random_topology(seed as u64), Rng::with_seed(seed as u64));
        sandbox.write("random.toml", &text);
        let whole = sandbox.command(&["run", "random.toml", "--json"]).output().unwrap();
        let Ok(whole) = serde_json::from_slice::<Value>(&whole.stdout) else { continue };
        let (expected, ticks) = (&whole["result"], whole["result"]["ticks"].as_u64().unwrap());
        let mut stops = [rng.u64(..=ticks / 3), rng.u64(..=ticks)];
        stops.sort();
        let end = ticks + u64::from(expected["stop"] == "no-events");
        let [first, second, end] = [stops[0], stops[1], end].map(|it| it.to_string());
        let expected = result(&sandbox, &["run", "random.toml", "--end", &end]);
        let leg = |command: [&str; 2], end: &str, engine: &[&str]| {
            result(
                &sandbox,
                &[&command[..], &["--end", end, "--checkpoint", "saved"], engine].concat(),
            )
        };
        let saved = leg(["run", "random.toml"], &first, &engines[seed % engines.len()]);
        fs::remove_file(sandbox.path("random.toml")).unwrap();
        leg(["resume", "saved"], &second, &engines[(seed + 5) % engines.len()]);
        let resumed = leg(["resume", "saved"], &end, rng.choice(&engines).unwrap());
        assert_eq!(resumed, expected, "seed {seed}");
        let warmup = text.lines().find_map(|line| line.strip_prefix("warmup = ")?.parse().ok());
        across_warmup += usize::from(warmup.is_some_and(|it| (stops[0] + 1..ticks).contains(&it)));
        with_pending += usize::from(saved["pending"] != 0);
    }
    assert!(across_warmup >= 2 && with_pending >= 10, "{across_warmup} {with_pending}");
}

#[test]
fn saved_on_four_workers_it_resumes_on_one_thread_with_its_overrides() {
    let (sandbox, phold) = (Sandbox::default(), config("phold"));
    let run = ["run", &phold, "--set", "n=16", "--seed", "7"];
    let save = ["--end", "9s", "--engine", "distributed-tw", "--workers", "4", "--checkpoint", "c"];
    let saved = result(&sandbox, &[&run[..], &save].concat());
    assert_eq!(result(&sandbox, &["resume", "c"]), saved);
    assert_mentions(&sandbox.stderr(0, &["resume", "c"]), &["saved at its end time, 9s"]);
    let unbroken = result(&sandbox, &[&run[..], &["--end", "20s"]].concat());
    assert_eq!(result(&sandbox, &["resume", "c", "--end", "20s"]), unbroken);
    assert_eq!(result(&sandbox, &["resume", "c", "--set", "simulation.end=20s"]), unbroken);
}

#[test]
fn what_cannot_change_is_refused_and_what_can_takes_effect() {
    let sandbox = Sandbox::default();
    sandbox
        .expect(0, &["run", &config("phold"), "--set", "n=4", "--end", "9s", "--checkpoint", "c"]);
    for (option, value, expected) in [
        ("--end", "8s", "the end, 8s, is before the saved time, 9s"),
        ("--seed", "2", "the seed cannot change"),
        ("--set", "simulation.resolution=1us", "count ticks of 1ns"),
        ("--set", "simulation.warmup=5s", "the warm-up cannot move to 5s"),
        ("--set", "n=5", "it holds 4 processes, and the topology now has 5"),
        ("--set", "channels.0.to=node[0].in", "changes what the channels connect"),
        ("--use", "queueing@1", "uses no plugin `queueing`"),
        ("--csv", "c", "it is the input c"),
    ] {
        assert_mentions(&sandbox.stderr(2, &["resume", "c", option, value]), &[expected]);
    }
    let resume = |set| result(&sandbox, &["resume", "c", "--end", "30s", "--set", set]);
    let unbroken = ["run", &config("phold"), "--set", "n=4", "--end", "30s"];
    let warm = "simulation.warmup=10s";
    assert_eq!(resume(warm), result(&sandbox, &[&unbroken[..], &["--set", warm]].concat()));
    // Each of the 64 pending events runs, and its successor lies past the end.
    let saved = result(&sandbox, &["resume", "c"])["events"].as_u64().unwrap();
    assert_eq!(resume("lookahead=1h")["events"], saved + 64);
}

#[test]
fn a_kill_at_any_moment_leaves_a_checkpoint_that_resumes_and_no_pile_of_files() {
    let (sandbox, mut rng) = (Sandbox::default(), Rng::with_seed(1));
    for _ in 0..10 {
        let running = keep_saving(&sandbox, &[]);
        std::thread::sleep(Duration::from_micros(rng.u64(..20_000)));
        drop(running);
        assert_resumes_as_unbroken(&sandbox);
        assert!(fs::read_dir(sandbox.path("saves")).unwrap().count() <= 2);
    }
}

#[test]
fn an_interrupted_run_is_saved() {
    let sandbox = Sandbox::default();
    let mut running = keep_saving(&sandbox, &["--engine", "threaded-tw", "--threads", "2"]);
    running.signal(Signal::TERM);
    assert_eq!(running.0.wait().unwrap().code(), Some(130));
    assert_resumes_as_unbroken(&sandbox);
}

#[test]
fn a_full_disk_keeps_the_previous_checkpoint_and_fails_the_run_only_at_its_end() {
    let sandbox = Sandbox::default();
    let mut running = keep_saving(&sandbox, &[]);
    // Room for the log, but not for a checkpoint.
    let limit = Rlimit { current: Some(1000), maximum: Some(1000) };
    prlimit(Some(Pid::from_child(&running.0)), Resource::Fsize, limit).unwrap();
    wait_until(|| sandbox.read("log").contains("any earlier file is kept"));
    let kept = fs::metadata(sandbox.path("saves/run")).unwrap().ino();
    running.signal(Signal::INT);
    assert_eq!(running.0.wait().unwrap().code(), Some(1));
    assert_mentions(&sandbox.read("log"), &["error: cannot write saves/run: File too large"]);
    assert_eq!(fs::metadata(sandbox.path("saves/run")).unwrap().ino(), kept);
    assert_eq!(fs::read_dir(sandbox.path("saves")).unwrap().count(), 1);
    assert_resumes_as_unbroken(&sandbox);
}

#[test]
fn a_file_that_is_cut_altered_or_something_else_is_refused_with_the_cause() {
    let (sandbox, mm1) = (Sandbox::default(), config("mm1"));
    sandbox.expect(0, &["run", &mm1, "--end", "1min", "--checkpoint", "c"]);
    let mut bytes = fs::read(sandbox.path("c")).unwrap();
    sandbox.write("cut", &bytes[..500]);
    sandbox.write("cut-late", &bytes[..bytes.len() - 40]);
    sandbox.write("longer", [&bytes[..], b"\n"].concat());
    let mut piped = assert_cmd::Command::from_std(sandbox.command(&["resume", "/dev/stdin"]));
    piped.args(["--end", "2min"]).write_stdin(bytes.clone()).assert().success();
    bytes[500] ^= 1;
    sandbox.write("altered", bytes);
    for (file, expected) in [
        ("cut", "cut is cut short: it ends after 500 bytes"),
        ("cut-late", "cut-late is cut short"),
        ("longer", "longer was altered"),
        ("altered", "altered was altered"),
        (&mm1, "is not a checkpoint"),
        ("absent", "absent cannot be read"),
        (".", "cannot be read"),
    ] {
        assert_mentions(&sandbox.stderr(2, &["resume", file]), &[expected]);
    }
    let unwritable = sandbox.stderr(2, &["run", &mm1, "--checkpoint", "nowhere/c"]);
    assert_mentions(&unwritable, &["the folder nowhere does not exist"]);
}

#[test]
fn an_impossible_snapshot_under_a_right_checksum_is_refused() {
    let overrides = Overrides { end: Some("1min".into()), ..Overrides::default() };
    let mut finder = Finder::new(&[], &[]).unwrap();
    let graph = topology::load(config("mm1").as_ref(), overrides, &mut finder).unwrap();
    let options = Options { checkpoints: Checkpoints::AtStop, ..Options::new(Engine::SEQUENTIAL) };
    let (mut kept, sandbox) = (Snapshots::default(), Sandbox::default());
    engine::run(&graph, &options, None, &mut kept).unwrap();
    fn pending(snapshot: &mut Whole) -> &mut Vec<Event> {
        snapshot.processes.iter_mut().map(|it| &mut it.pending).find(|it| !it.is_empty()).unwrap()
    }
    let spoilers: [fn(&mut Whole); 12] = [
        |it| it.processes.push(it.processes[0].clone()),
        |it| it.processes.swap(0, 1),
        |it| it.processes[0].serial = u64::MAX,
        |it| it.processes[0].stats[0].stat = 999,
        |it| it.processes[0].stats.iter_mut().for_each(|it| it.value = Stat::Counter(0)),
        |it| it.processes[0].state.clear(),
        |it| pending(it)[0].target = ProcessId(3),
        |it| pending(it)[0].entry = Entry::END,
        |it| pending(it)[0].time = Time::ZERO,
        |it| pending(it)[0].serial = 1 << 40,
        |it| pending(it).extend_from_within(..1),
        |it| it.head.events = u64::MAX,
    ];
    for spoil in spoilers {
        let mut snapshot = kept.whole[0].clone();
        spoil(&mut snapshot);
        snapshot.write(&graph, fs::File::create(sandbox.path("c")).unwrap());
        let refusal = sandbox.stderr(2, &["resume", "c", "--end", "2min"]);
        assert!(refusal.contains("is malformed") || refusal.contains("`server`"), "{refusal}");
    }
}
