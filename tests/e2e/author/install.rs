//! The ways to install, each with a long build of what is committed.

use std::fs;
use std::path::Path;

use super::{release, tutorial};
use crate::support::{Sandbox, assert_mentions, config, root};

#[track_caller]
fn run(sandbox: &Sandbox, folder: &Path, program: impl AsRef<Path>, args: &[&str]) -> String {
    let mut command = sandbox.program(program);
    command.current_dir(folder).args(args).env("CARGO_TARGET_DIR", sandbox.path("target"));
    // Optimising would triple the time, and the ways to install do not depend on it.
    command.env("CARGO_PROFILE_RELEASE_OPT_LEVEL", "0");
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
    let install = ["install", "--locked", "--root", "installed", "--git", &url, "parsimony"];
    run(&sandbox, &here, env!("CARGO"), &install);
    for gone in [clone, sandbox.path("target")] {
        fs::remove_dir_all(gone).unwrap();
    }
    let executable = sandbox.path("installed/bin/parsimony");
    let table = run(&sandbox, &here, &executable, &["run", &config("mm1")]);
    assert_mentions(&table, &["at the end time, 10d"]);
    tutorial::follow(&sandbox, &executable);
}

#[test]
fn one_command_makes_the_archive() {
    let sandbox = Sandbox::default();
    let archive = run(&sandbox, root(), env!("CARGO"), &["archive"]);
    release::check(&sandbox, archive.trim_end().as_ref());
}

#[test]
fn the_published_crates_build_by_themselves() {
    let sandbox = Sandbox::default();
    let crates = ["-pparsimony-abi", "-pparsimony-macros", "-pparsimony-api", "-pparsimony"];
    run(&sandbox, root(), env!("CARGO"), &[&["package", "--allow-dirty"][..], &crates].concat());
    let executable = sandbox.path("target/debug/parsimony");
    let plugins = run(&sandbox, &sandbox.path(""), executable, &["plugins"]);
    assert_mentions(&plugins, &["examples", "network", "phold", "queueing"]);
}
