//! What the executable offers to other programs: messages as JSON, overlays and the schema.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

use serde_json::{Value, json};

use crate::support::{Sandbox, config};

fn messages(sandbox: &Sandbox, status: i32, args: &[&str]) -> Vec<Value> {
    let lines = sandbox.stderr(status, &[args, &["--messages", "json"]].concat());
    lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn a_mistake_comes_in_parts_with_its_place_in_characters() {
    let sandbox = Sandbox::default();
    let process = "[processes]\n\"\u{e9}\" = { model = \"queueing.Sink\", cuont = 2 }\n";
    sandbox.write("a.toml", process);
    let [error] = &messages(&sandbox, 2, &["check", "a.toml"])[..] else { panic!() };
    assert_eq!((&error["format"], &error["kind"]), (&json!(1), &json!("error")));
    assert_eq!(error["message"], "unknown key `cuont` in process `\u{e9}`");
    assert_eq!(error["help"], "did you mean `count`?");
    assert_eq!(
        error["place"],
        json!({"file": "a.toml", "line": 2, "column": 34, "end_column": 39})
    );
    let text = format!("error: {}\n", error["text"].as_str().unwrap());
    assert_eq!(sandbox.stderr(2, &["check", "a.toml"]), text);
}

#[test]
fn warnings_and_progress_are_lines_of_json() {
    let (sandbox, mm1) = (Sandbox::default(), config("mm1"));
    let told =
        messages(&sandbox, 0, &["sweep", &mm1, "--end=1s", "--replications=2", "--window=1s"]);
    let of_kind = |kind| told.iter().filter(move |message| message["kind"] == kind);
    assert!(of_kind("warning").any(|it| it["text"].as_str().unwrap().contains("--window")));
    assert_eq!(of_kind("sweep-progress").next_back().unwrap()["done"], 2);
}

#[test]
fn a_run_stops_in_good_order_when_its_messages_lose_their_reader() {
    let sandbox = Sandbox::default();
    let endless = ["run", &config("mm1"), "--end=10000d", "--max-wall=60s", "--checkpoint=saved"];
    let mut command = sandbox.command(&endless);
    command.args(["--messages", "json", "--json"]).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let first = BufReader::new(child.stderr.take().unwrap()).lines().next().unwrap().unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(serde_json::from_str::<Value>(&first).unwrap()["end"], 864e6);
    assert_eq!(output.status.code(), Some(130));
    assert!(sandbox.path("saved").exists());
    let document: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(document["run"]["run_seconds"].as_f64().unwrap() < 59.0, "--max-wall stopped it");
}

#[test]
fn an_overlay_stands_in_for_a_topology_and_its_data_also_in_a_checkpoint() {
    let (sandbox, replay) = (Sandbox::default(), config("replay"));
    let log = replay.replace(".toml", ".csv");
    let overlays = ["--overlay", "a/-t.toml", &replay, "--overlay", "a/replay.csv", &log];
    sandbox.stdout(
        &[&["run", "a/-t.toml", "--end=130s", "--checkpoint=saved"], &overlays[..]].concat(),
    );
    let resumed = sandbox.json(&["resume", "saved", "--end=1000s"]);
    assert_eq!(resumed["result"], sandbox.json(&["run", &replay, "--end=1000s"])["result"]);
}

/// The reader lists the keys of a table when it meets one that is near none of them.
#[test]
fn the_schema_has_the_keys_that_the_reader_takes() {
    let sandbox = Sandbox::default();
    let schema: Value = serde_json::from_str(&sandbox.stdout(&["schema"])).unwrap();
    for (before, pointer) in [
        ("", ""),
        ("simulation.", "/properties/simulation"),
        ("graphs.g.", "/properties/graphs/additionalProperties"),
        ("processes.p.", "/definitions/process"),
        ("[[channels]]\n", "/definitions/channels/items"),
        ("[[links]]\n", "/definitions/links/items"),
        ("modules.m.", "/definitions/module"),
        ("modules.m.ports.p.", "/definitions/inner_ports"),
    ] {
        sandbox.write("a.toml", format!("{before}zzzzzzzz = 1\n"));
        let error = &messages(&sandbox, 2, &["check", "a.toml"])[0];
        let taken: BTreeSet<_> =
            error["help"].as_str().unwrap().split('`').skip(1).step_by(2).collect();
        let listed = schema.pointer(pointer).unwrap()["properties"].as_object().unwrap();
        assert_eq!(taken, listed.keys().map(String::as_str).collect(), "{pointer}");
    }
}
