//! The commands, their outputs, and how plugins are found.

mod commands;
mod files;
mod loading;
mod programs;
mod results;
mod signals;

use crate::support::Sandbox;

/// A sandbox whose `a.toml` has one process, `scribe`, with these `params`.
fn scribe(params: &str) -> Sandbox {
    let sandbox = Sandbox::with_fixtures();
    let model = "model = \"fixtures.Scribe\"";
    sandbox.write("a.toml", format!("[processes.scribe]\n{model}\nparams = {{ {params} }}\n"));
    sandbox
}

/// The lines of a table with single spaces between their cells.
fn lines(text: &str) -> Vec<String> {
    text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

#[track_caller]
fn assert_lines(text: &str, expected: &[&str]) {
    for line in expected {
        assert!(lines(text).iter().any(|it| it == line), "no line `{line}` in:\n{text}");
    }
}
