//! `watch`.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use rustix::process::Signal;

use super::versions::{self, CLOCKS};
use super::{Running, wait_until};
use crate::support::{Sandbox, assert_mentions, config, fixtures_library};

struct Watch<'a> {
    sandbox: &'a Sandbox,
    running: Running,
    /// How much of the output has been seen.
    read: usize,
}

impl<'a> Watch<'a> {
    fn start(sandbox: &'a Sandbox, args: &[&str]) -> Self {
        let log = File::create(sandbox.path("log")).unwrap();
        let mut command = sandbox.command(&["watch", "--interval", "2"]);
        command.args(args).stdout(log.try_clone().unwrap()).stderr(log);
        Self { sandbox, running: Running(command.spawn().unwrap()), read: 0 }
    }

    /// Waits for new output that holds `text`, whatever the width of its gaps.
    #[track_caller]
    fn sees(&mut self, text: &str) {
        wait_until(|| {
            let new = fs::read(self.sandbox.path("log")).unwrap().split_off(self.read);
            assert!(self.running.0.try_wait().unwrap().is_none(), "{}", self.sandbox.read("log"));
            let words =
                String::from_utf8_lossy(&new).split_whitespace().collect::<Vec<_>>().join(" ");
            let is_there = words.contains(text);
            self.read += if is_there { new.len() } else { 0 };
            is_there
        });
    }

    fn proc(&self, file: &str) -> String {
        format!("/proc/{}/{file}", self.running.0.id())
    }

    /// Its own resident memory in KiB, and its open files, once its run is gone.
    fn footprint(&self) -> (u64, usize) {
        wait_until(|| self.children().is_empty());
        let status = fs::read_to_string(self.proc("status")).unwrap();
        let memory = status.lines().find_map(|line| line.strip_prefix("RssAnon:")).unwrap();
        // A look at the plugin folder holds it open for a moment.
        let files = (0..50).map(|_| fs::read_dir(self.proc("fd")).unwrap().count()).min();
        (memory.trim_end_matches("kB").trim().parse().unwrap(), files.unwrap())
    }

    /// The `stat` file of each child.
    fn children(&self) -> Vec<PathBuf> {
        let parent = self.running.0.id().to_string();
        let all = fs::read_dir("/proc").unwrap().flatten().map(|entry| entry.path().join("stat"));
        all.filter(|stat| field(stat, 1).is_some_and(|it| it == parent)).collect()
    }
}

/// A field after the name in a process's `stat`: its state, its parent, and so on.
fn field(stat: &Path, index: usize) -> Option<String> {
    let text = fs::read_to_string(stat).ok()?;
    text.rsplit_once(')')?.1.split_whitespace().nth(index).map(Into::into)
}

#[test]
fn memory_and_open_files_stay_flat_over_200_swaps() {
    let sandbox = versions::sandbox();
    fs::remove_file(sandbox.path("plugins/libclock-2.so")).unwrap();
    let mut watch = Watch::start(&sandbox, &["Slower"]);
    watch.sees("tower ticks 9");
    let mut early = (0, 0);
    for swap in 1..=200 {
        // Every library differs from all before it, as a rebuilt one does.
        let library = [&CLOCKS[swap % 2][..], &swap.to_le_bytes()].concat();
        fs::rename(sandbox.write("next", library), sandbox.path("plugins/libclock-1.so")).unwrap();
        watch.sees(["tower ticks count 6 9 +3 +50%", "tower ticks count 9 6 -3 -33.33%"][swap % 2]);
        if swap == 10 {
            early = watch.footprint();
        }
    }
    let late = watch.footprint();
    assert!(late.0 <= early.0 + 128 && late.1 <= early.1, "{early:?} became {late:?}");
}

#[test]
fn it_survives_a_half_written_library_a_broken_file_and_a_crash() {
    let sandbox = Sandbox::default();
    sandbox.write("plugins/libfixtures.so", fs::read(fixtures_library()).unwrap());
    let topology = "include = ['parts.toml']\nsimulation.end = '10s'\nprocesses.a.module = 'part'";
    sandbox.write("t.toml", topology);
    let part =
        |keys: &str| sandbox.write("parts.toml", format!("[modules.part.processes.b]\n{keys}"));
    let mut watch = Watch::start(&sandbox, &["t.toml"]);
    watch.sees("cannot read `parts.toml`");
    part("model = 'clock.Slower'");
    watch.sees("plugin `clock` was not found");
    sandbox.write("data/parsimony/plugins/libclock.so", &CLOCKS[0]);
    watch.sees("a/b ticks 9");
    sandbox.write("data/parsimony/plugins/libclock.so", &CLOCKS[1][..CLOCKS[1].len() / 2]);
    watch.sees("cut short");
    part("model = 'fixtures.Crash'\nparams.how = 'segfault'");
    watch.sees("crashed with a segmentation fault at 3 s, in timer `fuse` The run failed");
    part("modle = ");
    watch.sees("parts.toml:2");
    sandbox.write("data/parsimony/plugins/libclock.so", &CLOCKS[1]);
    part("model = 'clock.Slower'");
    watch.sees("a/b ticks count 9 6 -3 -33.33%");
    watch.running.signal(Signal::INT);
    assert_eq!(watch.running.0.wait().unwrap().code(), Some(130));
}

#[test]
fn a_change_overtakes_a_long_run_and_no_run_outlives_the_watcher() {
    let sandbox = Sandbox::default();
    let long = fs::read_to_string(config("mm1")).unwrap().replace("\"10d\"", "\"100000d\"");
    sandbox.write("t.toml", &long);
    let mut watch = Watch::start(&sandbox, &["t.toml"]);
    watch.sees("Run 1");
    wait_until(|| !watch.children().is_empty());
    sandbox.write("t.toml", long.replace("800ms", "700ms"));
    watch.sees("Overtaken by a change. == Run 2: t.toml changed");
    let mut children = Vec::new();
    wait_until(|| {
        children = watch.children();
        !children.is_empty()
    });
    drop(watch);
    wait_until(|| field(&children[0], 0).is_none_or(|state| state == "Z"));
    assert_mentions(&sandbox.stderr(2, &["watch", "absent.toml"]), &["cannot read absent.toml"]);
}
