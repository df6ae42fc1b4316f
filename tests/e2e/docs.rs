//! Runs the examples in the README and in `docs/`, each page in a sandbox with a copy of `configs/`.
//!
//! A fenced block marked `file=NAME` is written to NAME. In a `console` block, each `$ parsimony`
//! line is run by a shell and must exit with 0, or with the status in a trailing `# exit N`. Each
//! line shown below it must appear in its output, where `…` stands for anything and the width of
//! gaps does not count.

use std::path::{Path, PathBuf};
use std::{env, fs, thread};

use crate::support::{PATIENCE, Sandbox, root};

pub struct Block<'a> {
    pub info: &'a str,
    pub lines: Vec<&'a str>,
}

pub fn blocks(page: &str) -> Vec<Block<'_>> {
    let (mut lines, mut blocks) = (page.lines(), Vec::new());
    while let Some(line) = lines.next() {
        let Some((indent, info)) = line.split_once("```").filter(|it| it.0.trim().is_empty())
        else {
            continue;
        };
        let inside = lines.by_ref().take_while(|line| line.trim() != "```");
        let lines = inside.map(|line| line.strip_prefix(indent).unwrap_or(line)).collect();
        blocks.push(Block { info, lines });
    }
    blocks
}

pub fn shows(output: &str, shown: &str) -> bool {
    let squeeze = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    output.lines().map(squeeze).any(|line| {
        let mut parts = shown.split('\u{2026}').map(squeeze);
        let rest = parts.try_fold(&line[..], |rest, part| Some(rest.split_once(&part)?.1));
        rest.is_some()
    }) || shown.trim().is_empty()
}

/// `example` is a `$` line and the lines up to the next. Returns what is wrong with it.
fn run_example(sandbox: &Sandbox, example: &[&str]) -> Option<String> {
    let continued = example.iter().take_while(|line| line.ends_with('\\')).count();
    let (command, shown) = example.split_at(example.len().min(continued + 1));
    let command = command.join("\n");
    let command = command.strip_prefix("$ ").filter(|it| it.starts_with("parsimony"))?;
    let status = command.rsplit_once("# exit ").map_or(0, |it| it.1.trim().parse().unwrap());

    let bin = Path::new(env!("CARGO_BIN_EXE_parsimony")).parent().unwrap();
    let path = format!("{}:{}", bin.display(), env::var("PATH").unwrap());
    let mut shell = sandbox.program("sh");
    shell.env("PATH", path).args(["-c", &format!("exec 2>&1; {command}")]);
    let output = assert_cmd::Command::from_std(shell).timeout(PATIENCE).output().unwrap();
    let text = String::from_utf8_lossy(&output.stdout);
    if output.status.code() != Some(status) {
        return Some(format!("`{command}` gave {}:\n{text}", output.status));
    }
    let missing = shown.iter().find(|line| !shows(&text, line))?;
    Some(format!("`{command}` does not print `{missing}`:\n{text}"))
}

fn copy_folder(sandbox: &Sandbox, name: &str) {
    for entry in fs::read_dir(root().join(name)).unwrap().map(Result::unwrap) {
        let name = format!("{name}/{}", entry.file_name().display());
        if entry.path().is_dir() {
            copy_folder(sandbox, &name);
        } else {
            sandbox.write(&name, fs::read(entry.path()).unwrap());
        }
    }
}

/// What is wrong with a page.
fn faults(page: &str) -> Vec<String> {
    let (sandbox, mut faults) = (Sandbox::default(), Vec::new());
    copy_folder(&sandbox, "configs");
    for Block { info, lines } in blocks(page) {
        if let Some(name) = info.split([' ', ',']).find_map(|word| word.strip_prefix("file=")) {
            sandbox.write(name, lines.join("\n") + "\n");
        } else if info == "console" {
            let examples = lines.chunk_by(|_, next| !next.starts_with("$ "));
            faults.extend(examples.filter_map(|example| run_example(&sandbox, example)));
        }
    }
    faults
}

/// The environment variable `PAGE`, such as `commands.md`, picks one.
fn pages() -> Vec<PathBuf> {
    let docs = fs::read_dir(root().join("docs")).into_iter().flatten();
    let paths = docs.map(|entry| entry.unwrap().path()).chain([root().join("README.md")]);
    let ending = env::var("PAGE").unwrap_or_else(|_| ".md".into());
    paths.filter(|path| path.is_file() && path.to_string_lossy().ends_with(&ending)).collect()
}

#[test]
fn the_examples_of_every_page_run_and_print_what_is_shown() {
    let check = |path: PathBuf| {
        thread::spawn(move || {
            let faults = faults(&fs::read_to_string(&path).unwrap()).into_iter();
            faults.map(|fault| format!("{}: {fault}\n", path.display())).collect::<String>()
        })
    };
    let checks: Vec<_> = pages().into_iter().map(check).collect();
    let faults: String = checks.into_iter().map(|check| check.join().unwrap()).collect();
    assert!(faults.is_empty(), "{faults}");
}

#[test]
fn a_wrong_example_is_caught() {
    let page = "```toml file=a.toml\nnonsense = 1\n```\n\n```console\n\
                $ parsimony check a.toml  # exit 2\nerror: \u{2026}`nonsense`\n\
                $ parsimony check a.toml\n\
                $ parsimony engines\nsequential   one event list\u{2026}\nquantum\n```\n";
    let faults = faults(page);
    assert_eq!(faults.len(), 2, "{faults:?}");
    assert!(faults[0].contains("exit status: 2") && faults[1].contains("not print `quantum`"));
}
