//! The ways to install with cargo, each with a build of its own. python/tests has those with pip.
//!
//! The ways to install do not depend on optimising, which would triple the time. All these builds
//! share one target folder, so that the dependencies are compiled once.

use std::fs::{self, File};
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use super::{release, tutorial};
use crate::support::{Sandbox, assert_mentions, config, root};

/// Cargo takes a checkout from git for one that never changes, and so would reuse another test's build
/// of the project's crates. What it compiles under a new wrapper, it keeps apart.
const WRAPPER: &str = "wrapper";

fn target() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("install")
}

/// Every build puts its executable in the same place, so the tests take turns.
fn take_turn() -> File {
    let lock = File::create(target().with_extension("lock")).unwrap();
    lock.lock().unwrap();
    lock
}

#[track_caller]
fn run(sandbox: &Sandbox, folder: &Path, program: impl AsRef<Path>, args: &[&str]) -> String {
    let mut command = sandbox.program(program);
    command.current_dir(folder).args(args).env("CARGO_TARGET_DIR", target());
    command.env("CARGO_PROFILE_BUNDLED_DEV_OPT_LEVEL", "0").env("CARGO_INCREMENTAL", "0");
    if sandbox.path(WRAPPER).exists() {
        command.env("RUSTC_WORKSPACE_WRAPPER", sandbox.path(WRAPPER));
    }
    let output = command.output().unwrap();
    assert!(output.status.success(), "{args:?}\n{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn installed_from_git_it_needs_no_checkout() {
    let sandbox = Sandbox::default();
    let (here, clone) = (sandbox.path(""), sandbox.path("clone"));
    run(&sandbox, &here, "git", &["clone", "--quiet", root().to_str().unwrap(), "clone"]);
    let url = format!("file://{}", clone.display());
    let install =
        ["install", "--locked", "--debug", "--root=installed", "--git", &url, "parsimony"];
    symlink("/usr/bin/env", sandbox.path(WRAPPER)).unwrap();
    let _turn = take_turn();
    run(&sandbox, &here, env!("CARGO"), &install);
    fs::remove_dir_all(clone).unwrap();
    // Nor may it need anything of its build.
    let aside = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    fs::rename(target(), aside.path().join("install")).unwrap();
    let executable = sandbox.path("installed/bin/parsimony");
    let table = run(&sandbox, &here, &executable, &["run", &config("mm1")]);
    assert_mentions(&table, &["at the end time, 10d"]);
    tutorial::follow(&sandbox, &executable);
    fs::rename(aside.path().join("install"), target()).unwrap();
}

#[test]
fn one_command_makes_the_archive() {
    let (sandbox, _turn) = (Sandbox::default(), take_turn());
    let archive = run(&sandbox, root(), env!("CARGO"), &["archive", "--profile=dev"]);
    release::check(&sandbox, archive.trim_end().as_ref());
}

#[test]
fn the_published_crates_build_by_themselves() {
    let (sandbox, _turn) = (Sandbox::default(), take_turn());
    let crates = ["-pparsimony-abi", "-pparsimony-macros", "-pparsimony-api", "-pparsimony"];
    run(&sandbox, root(), env!("CARGO"), &[&["package", "--allow-dirty"][..], &crates].concat());
    let executable = target().join("debug/parsimony");
    let plugins = run(&sandbox, &sandbox.path(""), executable, &["plugins"]);
    assert_mentions(&plugins, &["examples", "network", "phold", "queueing"]);
}
