//! The release archive.

use std::fs::{self, File};
use std::path::Path;

use crate::support::{Sandbox, assert_mentions, root};

/// Unpacks an archive, and uses it as someone who has nothing else.
pub fn check(sandbox: &Sandbox, archive: &Path) {
    assert!(sandbox.program("tar").arg("xf").arg(archive).status().unwrap().success());
    let top = sandbox.path(&xtask::name());
    let examples = fs::read_dir(root().join("configs")).unwrap().map(|it| it.unwrap().file_name());
    for example in examples.filter(|name| name.to_string_lossy().ends_with(".toml")) {
        let mut command = sandbox.program(top.join("bin/parsimony"));
        command.arg("run").arg(top.join("configs").join(&example)).args(["--end", "1us"]);
        let output = command.output().unwrap();
        assert!(
            output.status.success(),
            "{example:?}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        assert_mentions(&String::from_utf8_lossy(&output.stdout), &["digest"]);
    }
    for (file, expected) in [
        ("share/man/man1/parsimony.1", "parsimony\\-resume(1)"),
        ("share/man/man1/parsimony-plugins-add.1", "data folder"),
        ("share/bash-completion/completions/parsimony", "--checkpoint-every"),
        ("share/zsh/site-functions/_parsimony", "#compdef parsimony"),
        ("docs/tutorial.md", "parsimony new"),
        ("LICENSE-MIT", "Permission is hereby granted"),
    ] {
        assert_mentions(&fs::read_to_string(top.join(file)).unwrap(), &[expected]);
    }
}

#[test]
fn the_archive_runs_the_examples_wherever_it_is_unpacked() {
    let sandbox = Sandbox::default();
    let archive = sandbox.path("release.tar");
    xtask::pack(env!("CARGO_BIN_EXE_parsimony").as_ref(), File::create(&archive).unwrap()).unwrap();
    check(&sandbox, &archive);
}

#[test]
fn every_stock_plugin_is_linked_into_the_published_crate() {
    for plugin in fs::read_dir(root().join("plugins")).unwrap().map(Result::unwrap) {
        if !plugin.path().is_dir() {
            continue;
        }
        let packaged = root().join("host/packaged/plugins").join(plugin.file_name());
        for (link, file) in [("Cargo.toml.in", "Cargo.toml"), ("src", "src")] {
            let found = packaged.join(link).canonicalize().ok();
            assert_eq!(found, plugin.path().join(file).canonicalize().ok(), "{packaged:?}");
        }
    }
}
