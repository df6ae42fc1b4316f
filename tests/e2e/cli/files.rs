//! Output files, by the example of `--csv`.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::thread;

use rustix::fs::{CWD, Mode, mkfifoat};

use super::scribe;
use crate::support::{Sandbox, assert_mentions};

const HEADER: &str = "process,stat,kind,";

fn names(sandbox: &Sandbox) -> Vec<String> {
    let entries = fs::read_dir(sandbox.path(".")).unwrap();
    let mut names: Vec<_> =
        entries.map(|it| it.unwrap().file_name().display().to_string()).collect();
    names.sort();
    names
}

#[test]
fn a_file_that_cannot_be_written_is_refused_before_the_run() {
    let sandbox = scribe("");
    let topology = sandbox.read("a.toml");
    symlink("a.toml", sandbox.path("link")).unwrap();
    symlink("loop", sandbox.path("loop")).unwrap();
    fs::hard_link(sandbox.path("a.toml"), sandbox.path("twin")).unwrap();
    for (path, cause) in [
        ("absent/out.csv", "the folder absent does not exist"),
        ("plugins", "it is a folder"),
        ("new/", "it is a folder"),
        ("a.toml/out.csv", "Not a directory"),
        ("loop", "Too many levels"),
        (&"x".repeat(300), "too long"),
        ("/proc/out.csv", "no file can be made in /proc"),
        ("./a.toml", "it is the input a.toml"),
        ("link", "it is the input a.toml"),
        ("twin", "it is the input a.toml"),
        ("plugins/libfixtures.so", "it is the input plugins/libfixtures.so"),
    ] {
        let error = sandbox.stderr(2, &["run", "a.toml", "--csv", path]);
        assert_mentions(&error, &[&format!("cannot write {path}: "), cause]);
        assert!(!error.contains("gold"), "the model ran: {error}");
    }
    assert_eq!(sandbox.read("a.toml"), topology);
    assert_eq!(names(&sandbox), ["a.toml", "link", "loop", "plugins", "twin"]);
}

#[test]
fn a_failed_run_leaves_the_old_file_and_nothing_else() {
    let sandbox = scribe("then = 'fail'");
    sandbox.write("old.csv", "old");
    sandbox.expect(1, &["run", "a.toml", "--csv", "old.csv"]);
    sandbox.expect(1, &["run", "a.toml", "--csv", "new.csv"]);
    assert_eq!(sandbox.read("old.csv"), "old");
    assert_eq!(names(&sandbox), ["a.toml", "old.csv", "plugins"]);
}

#[test]
fn a_write_that_fails_halfway_keeps_the_old_file_and_the_printed_results() {
    let sandbox = scribe("");
    sandbox.write("old.csv", "old");
    // The limit must let the plugin's private copy through, so the labels make the CSV larger.
    let blocks = fs::metadata(sandbox.path("plugins/libfixtures.so")).unwrap().len() / 512 + 1;
    let text = format!("processes.scribe.params.text={}", "x".repeat(100_000));
    let count = format!("processes.scribe.count={}", blocks / 90);
    let script = format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$@\"");
    let mut shell = sandbox.program("sh");
    shell.args(["-c", &script, "sh", env!("CARGO_BIN_EXE_parsimony"), "run", "a.toml"]);
    let output =
        shell.args(["--csv", "old.csv", "--set", &text, "--set", &count]).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    let stderr = String::from_utf8(output.stderr).unwrap();
    assert_mentions(stderr.lines().last().unwrap(), &["cannot write old.csv", "too large"]);
    assert_mentions(str::from_utf8(&output.stdout).unwrap(), &["digest"]);
    assert_eq!(sandbox.read("old.csv"), "old");
    assert_eq!(names(&sandbox), ["a.toml", "old.csv", "plugins"]);
}

#[test]
fn links_and_permissions_survive_a_replacement() {
    let sandbox = scribe("");
    let mode = |name| fs::metadata(sandbox.path(name)).unwrap().permissions().mode() & 0o777;
    fs::set_permissions(sandbox.write("real/old.csv", "old"), Permissions::from_mode(0o640))
        .unwrap();
    for (link, target) in [("to-old", "real/old.csv"), ("to-new", "real/new.csv")] {
        symlink(target, sandbox.path(link)).unwrap();
        sandbox.stdout(&["run", "a.toml", "--csv", link]);
        assert!(sandbox.path(link).is_symlink() && sandbox.read(target).starts_with(HEADER));
    }
    assert_eq!((mode("real/old.csv"), mode("real/new.csv")), (0o640, mode("a.toml")));
}

#[test]
fn standard_output_takes_one_output_and_is_never_replaced() {
    let sandbox = scribe("");
    for path in ["-", "/dev/stdout"] {
        let csv = sandbox.stdout(&["run", "a.toml", "--csv", path]);
        assert!(csv.starts_with(HEADER) && !csv.contains("digest"), "{csv}");
        let error = sandbox.stderr(2, &["run", "a.toml", "--json", "--csv", path]);
        assert_mentions(&error, &["--json writes there too"]);
    }
    let log = File::options().append(true).open(sandbox.write("log", "before\n")).unwrap();
    let mut command = sandbox.command(&["run", "a.toml", "--csv", "/dev/stdout"]);
    assert!(command.stdout(log).output().unwrap().status.success());
    assert!(sandbox.read("log").starts_with(&format!("before\n{HEADER}")));
}

#[test]
fn devices_and_pipes_are_written_as_they_are() {
    let sandbox = scribe("");
    assert_eq!(sandbox.json(&["run", "a.toml", "--csv", "/dev/null"])["result"]["events"], 2);
    assert_mentions(&sandbox.stderr(0, &["run", "a.toml", "--csv", "/dev/stderr"]), &[HEADER]);

    mkfifoat(CWD, sandbox.path("pipe"), Mode::RWXU).unwrap();
    let pipe = sandbox.path("pipe");
    let reader = thread::spawn(|| fs::read_to_string(pipe).unwrap());
    sandbox.stdout(&["run", "a.toml", "--csv", "pipe"]);
    assert!(reader.join().unwrap().starts_with(HEADER));
}
