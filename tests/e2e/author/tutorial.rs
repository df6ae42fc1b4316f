//! Follows `docs/tutorial.md`: the commands of its `console tutorial` blocks, and the edits of its
//! `diff edit=FILE` blocks.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use crate::docs::{Block, blocks, shows};
use crate::outside::Builder;
use crate::support::{PATIENCE, Sandbox, root};

struct Reader<'a> {
    sandbox: &'a Sandbox,
    executable: &'a Path,
    builder: Builder,
    folder: PathBuf,
}

impl Reader<'_> {
    /// What a command line prints.
    fn enter(&mut self, line: &str) -> String {
        let (command, status) = line.split_once("# exit ").unwrap_or((line, "0"));
        match &command.split_whitespace().collect::<Vec<_>>()[..] {
            ["cd", folder] => {
                self.folder.push(folder);
                let library = self.builder.library("any");
                symlink(library.ancestors().nth(2).unwrap(), self.folder.join("target")).unwrap();
                String::new()
            }
            ["cargo", args @ ..] => self.builder.cargo(&self.folder, args),
            ["parsimony", args @ ..] => {
                let mut command = self.sandbox.program(self.executable);
                command.current_dir(&self.folder).args(args);
                let output =
                    assert_cmd::Command::from_std(command).timeout(PATIENCE).output().unwrap();
                let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
                assert_eq!(output.status.code(), status.parse().ok(), "{line}\n{text}");
                text
            }
            _ => panic!("the test cannot run `{line}`"),
        }
    }

    fn edit(&self, file: &str, diff: &[&str]) {
        let side = |other: char| -> String {
            let lines = diff.iter().filter(|line| !line.starts_with(other));
            lines.map(|line| format!("{}\n", &line[1..])).collect()
        };
        let (path, old, new) = (self.folder.join(file), side('+'), side('-'));
        let text = fs::read_to_string(&path).unwrap();
        assert_eq!(text.matches(&old).count(), 1, "{file} must hold once:\n{old}");
        fs::write(path, text.replace(&old, &new)).unwrap();
    }
}

pub fn follow(sandbox: &Sandbox, executable: &Path) {
    let mut reader =
        Reader { sandbox, executable, builder: Builder::lock(), folder: sandbox.path("") };
    let page = fs::read_to_string(root().join("docs/tutorial.md")).unwrap();
    for Block { info, lines } in blocks(&page) {
        if let Some(file) = info.strip_prefix("diff edit=") {
            reader.edit(file, &lines);
        } else if let Some(file) = info.strip_prefix("rust from=") {
            let text = fs::read_to_string(reader.folder.join(file)).unwrap();
            assert!(lines.iter().all(|line| shows(&text, line)), "{file} lacks some of {lines:#?}");
        } else if info == "console tutorial" {
            for example in lines.chunk_by(|_, next| !next.starts_with("$ ")) {
                let output = reader.enter(&example[0][2..]);
                for line in &example[1..] {
                    assert!(shows(&output, line), "`{}` lacks `{line}`:\n{output}", example[0]);
                }
            }
        }
    }
    assert!(reader.folder.join("Cargo.toml").exists(), "the page made no crate");
}

#[test]
fn the_tutorial_works_from_an_executable_alone() {
    let sandbox = Sandbox::default();
    // A copy made by this process could not be run while another test's fork held it open.
    let mut copy = sandbox.program("cp");
    assert!(copy.args([env!("CARGO_BIN_EXE_parsimony"), "parsimony"]).status().unwrap().success());
    follow(&sandbox, &sandbox.path("parsimony"));
}
