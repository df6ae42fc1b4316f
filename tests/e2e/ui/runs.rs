//! Watched runs.

use std::path::Path;
use std::{env, fs};

use parsimony::engine::ENGINES;
use serde_json::{Value, json};

use super::{Client, serve};
use crate::support::{Sandbox, assert_mentions, config};

/// The M/M/1 example, for a minute.
fn queue() -> (Sandbox, Client) {
    let sandbox = Sandbox::default();
    let text = fs::read_to_string(config("mm1")).unwrap();
    sandbox.write("my queue.toml", text.replace("10d", "1min").replace("\"1h\"", "\"0s\""));
    let page = serve(&sandbox, "my queue.toml");
    (sandbox, page)
}

/// Starts a run, and steps through its first three instants.
fn step_in(page: &mut Client, engine: &str) {
    let engine = json!({ "name": engine, "width": 2 });
    page.change(json!({ "start": { "engine": engine, "order": "step" } })).unwrap();
    for _ in 0..2 {
        page.change(json!({ "steer": "step" })).unwrap();
    }
    page.wait_until(|it| it.board["picture"]["events"].as_u64() >= Some(6));
}

fn go_on(page: &mut Client, order: Value) {
    page.change(json!({ "continue": { "order": order, "rebuilt": false } })).unwrap();
}

/// What the commands of the latest run print.
fn repeat(sandbox: &Sandbox, page: &Client) -> String {
    let folder = Path::new(env!("CARGO_BIN_EXE_parsimony")).parent().unwrap();
    let path = format!("{}:{}", folder.display(), env::var("PATH").unwrap());
    let script = page.run()["commands"].as_str().unwrap();
    let output = sandbox.program("sh").args(["-ec", script]).env("PATH", path).output().unwrap();
    assert!(output.status.success(), "{script}\n{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn every_engine_shows_the_same_steps_and_takes_a_change_at_the_same_time() {
    let (sandbox, mut page) = queue();
    let mut expected = None;
    for engine in &ENGINES {
        page.set(&["vars", "service"], "\"800ms\"");
        step_in(&mut page, engine.name);
        let picture = page.board["picture"].clone();
        page.set(&["vars", "service"], "\"100ms\"");
        go_on(&mut page, json!({ "play": 1e6 }));
        let seen = (picture, page.result()["digest"].clone());
        assert_eq!(expected.get_or_insert(seen.clone()), &seen, "{}", engine.name);
    }
    let (picture, digest) = expected.unwrap();
    assert_mentions(&picture["states"].to_string(), &["active", "ready"]);
    assert_ne!(sandbox.json(&["run", "my queue.toml"])["result"]["digest"], digest);
    assert_mentions(&repeat(&sandbox, &page), &[digest.as_str().unwrap()]);

    // The commands must also hold once the file is another topology.
    page.set(&["processes", "spare"], "{ model = 'queueing.Sink' }");
    page.change(json!({ "save": { "overwrites": false } })).unwrap();
    assert_mentions(&repeat(&sandbox, &page), &[digest.as_str().unwrap()]);
    assert_mentions(
        page.ask(json!("export")).unwrap().as_str().unwrap(),
        &[digest.as_str().unwrap()],
    );
}

#[test]
fn a_refused_change_leaves_the_run_where_it_was_and_its_plot_has_the_true_mean() {
    let (sandbox, mut page) = queue();
    step_in(&mut page, "sequential");
    page.set(&["simulation", "seed"], "2");
    go_on(&mut page, json!({ "play": null }));
    page.wait_until(|it| it.run()["problem"].is_string());
    assert_mentions(&page.run().to_string(), &["the seed cannot change", "paused"]);

    page.change(json!("undo")).unwrap();
    go_on(&mut page, json!({ "play": null }));
    let unbroken = sandbox.json(&["run", "my queue.toml"])["result"].take();
    assert_eq!(page.result()["digest"], unbroken["digest"]);
    let curves = page.ask(json!({ "curves": { "run": 1, "names": ["server.queue"] } })).unwrap();
    let spans: Vec<[f64; 3]> = serde_json::from_value(curves[0]["spans"].clone()).unwrap();
    let area: f64 = spans.iter().map(|[from, until, mean]| (until - from) * mean).sum();
    let until = spans.last().unwrap()[1];
    let so_far = sandbox.json(&["run", "my queue.toml", "--end", &format!("{until:.9}s")]);
    let mean = so_far["result"]["stats"]["server"]["queue"]["mean"].as_f64().unwrap();
    assert!(spans.len() > 2 && (area / until - mean).abs() < 1e-6, "{area} for a mean of {mean}");
}
