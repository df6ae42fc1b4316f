//! Runs under `parsimony ui`, against the same runs from the command line.

#[path = "../e2e/ui/client.rs"]
mod client;

use std::process::Command;
use std::{env, fs};

use client::Client;
use serde_json::json;

use crate::entry::{Entry, Goal, Report, SEQUENTIAL};
use crate::run::{Run, scaled};
use crate::workloads::DAY;
use crate::{Options, Result};

/// The first argument of this program when it stands in for the page.
const MARK: &str = "--as-page";

pub fn entries(options: &Options) -> Result<Vec<Entry>> {
    let own = env::current_exe()?.display().to_string();
    let mut entries = Vec::new();
    for (variant, file, end, var) in [
        ("mm1", "configs/mm1.toml", 300.0 * DAY, "service=800ms"),
        ("small", "configs/phold.toml", 5000.0, "n=1024"),
        ("k=16", "tests/bench/fat-tree.toml", 0.05, "k=16"),
    ] {
        for engine in
            [SEQUENTIAL, "threaded-cmb"].into_iter().take(1 + usize::from(variant != "mm1"))
        {
            let plain = Run::new(file, end, options)
                .args(&format!("--set {var}"))
                .on(engine)
                .variant(variant);
            let command = vec![own.clone(), MARK.into(), options.parsimony.display().to_string()];
            let watched = Entry::new(&format!("{engine}, watched"), command, Report::Plain)
                .args(&format!("{file} {engine} {}s {var}", scaled(end, options)))
                .variant(variant)
                .goals([Goal::Speed(0.9, plain.name.clone())]);
            entries.extend([plain, watched]);
        }
    }
    Ok(entries)
}

/// If this program was started for it, watches one run at full speed, and follows its news as the page does.
pub fn serve_as_page() -> Option<Result<()>> {
    let arguments: Vec<_> = env::args().skip(1).collect();
    let [mark, parsimony, file, engine, end, var] = &arguments[..] else { return None };
    (mark == MARK).then(|| {
        let folder = tempfile::tempdir()?;
        let copy = folder.path().join("watched.toml");
        fs::copy(file, &copy)?;
        let mut command = Command::new(parsimony);
        command.arg("ui").arg(copy);
        let mut page = Client::start(command);
        let (name, value) = var.split_once('=').ok_or("no variable")?;
        let value = if value.parse::<u64>().is_ok() { value.into() } else { format!("'{value}'") };
        page.set(&["vars", name], &value);
        page.set(&["simulation", "end"], &format!("'{end}'"));
        page.wait_until(|it| it.board["check"]["revision"] == it.board["document"]["revision"]);
        let engine = json!({ "name": engine, "width": 2 });
        page.change(json!({ "start": { "engine": engine, "order": { "play": null } } }))?;
        let result = page.result();
        let (events, seconds) = (&result["events"], &result["run"]["seconds"]);
        println!(
            "{}",
            json!({ "events": events, "run_seconds": seconds, "digest": result["digest"] })
        );
        Ok(())
    })
}
