//! What a release made must work for ever. A failure here is mended in the product, never in
//! `tests/frozen`.

use std::fs;

use serde_json::{Value, json};

use crate::outside::{self, Builder};
use crate::support::{Sandbox, assert_mentions, root};

fn frozen(name: &str) -> String {
    format!("{}/tests/frozen/{name}", root().display())
}

fn first_abi_plugin() -> Vec<u8> {
    let (builder, copy) = (Builder::lock(), Sandbox::default());
    copy.write("Cargo.toml", fs::read(frozen("abi-1/Cargo.toml")).unwrap());
    for file in fs::read_dir(frozen("abi-1/src")).unwrap().map(Result::unwrap) {
        copy.write(&format!("src/{}", file.file_name().display()), fs::read(file.path()).unwrap());
    }
    builder.cargo(&copy.path(""), &["build"]);
    fs::read(builder.library("frozen")).unwrap()
}

#[test]
fn a_plugin_of_the_first_abi_runs_on_every_engine_and_resumes() {
    let (sandbox, topology) = (Sandbox::default(), frozen("pingers.toml"));
    sandbox.write("plugins/libfrozen.so", first_abi_plugin());
    let result = sandbox.agreed(&["run", &topology]);
    // A ball is held for 1 s and flies for 1 s, so each player catches one at 2, 4, 6 and 8 s.
    let stats = &result["stats"]["player[0]"];
    let found = [&stats["balls"]["count"], &stats["balls[twice]"]["count"], &stats["trip"]["mean"]];
    assert_eq!(
        json!([found, stats["held"]["mean"], result["events"]]),
        json!([[4, 8, 2.0], 0.5, 18])
    );
    let log = sandbox.stderr(0, &["run", &topology, "--trace", "trace.jsonl"]);
    assert_mentions(&log, &["player[1] caught 4"]);
    assert_mentions(&sandbox.read("trace.jsonl"), &["{\"bytes\":40}", "took the ball", "holding"]);
    sandbox.expect(0, &["run", &topology, "--end", "4.5s", "--checkpoint", "c"]);
    assert_eq!(sandbox.json(&["resume", "c", "--end", "10s"])["result"], result);
    let refusal =
        sandbox.stderr(2, &["run", &topology, "--set", "processes.player.params.hold=-1"]);
    assert_mentions(&refusal, &["no ticks", "help: count"]);
}

#[test]
fn source_for_the_first_api_compiles_and_resumes_a_checkpoint_of_the_first_format() {
    let (sandbox, source) = (Sandbox::default(), fs::read_to_string(frozen("api-1.rs")).unwrap());
    sandbox.write("plugins/libheirloom.so", outside::plugin("heirloom", "1.0.0", &source));
    let expected: Value =
        serde_json::from_slice(&fs::read(frozen("heirloom.json")).unwrap()).unwrap();
    let fields_of_then = |command: &[&str]| {
        let mut result = sandbox.json(command)["result"].take();
        result.as_object_mut().unwrap().retain(|field, _| expected.get(field).is_some());
        result
    };
    assert_eq!(fields_of_then(&["run", &frozen("heirloom.toml")]), expected);
    let resume =
        ["resume", &frozen("heirloom-1.checkpoint"), "--end", "20min", "--use", "heirloom@1"];
    assert_eq!(fields_of_then(&resume), expected);
}

#[test]
fn a_checkpoint_of_an_earlier_build_resumes_on_the_present_stock_plugin() {
    let sandbox = Sandbox::default();
    for (plugin, example, end, options) in
        [("phold", "phold", "30s", &["--set", "n=4"][..]), ("queueing", "call-centre", "4h", &[])]
    {
        let resume = ["resume", &frozen(&format!("{plugin}-1.checkpoint")), "--end", end];
        let warning = format!("plugin `{plugin}` was saved as 1.0.0 (bundled");
        assert_mentions(&sandbox.stderr(0, &resume), &[&warning]);
        let example = frozen(&format!("release-1/examples/{example}.toml"));
        let run = [&["run", &example, "--end", end], options].concat();
        let [mut resumed, mut unbroken] = [&resume[..], &run].map(|it| sandbox.json(it));
        // The saved part of the digest is of the messages that the earlier version sent.
        if resumed["run"]["plugins"][0]["version"] != "1.0.0" {
            resumed["result"]["digest"].take();
            unbroken["result"]["digest"].take();
        }
        assert_eq!(resumed["result"], unbroken["result"]);
    }
}

#[test]
fn checkpoints_of_the_second_format_resume_to_the_statistics_of_unbroken_runs() {
    let sandbox = Sandbox::default();
    for (example, end) in [("phold", "30s"), ("call-centre", "4h"), ("clinic", "1d")] {
        let file = |extension| frozen(&format!("format-2/{example}.{extension}"));
        let expected: Value = serde_json::from_slice(&fs::read(file("json")).unwrap()).unwrap();
        let found = sandbox.json(&["resume", &file("checkpoint"), "--end", end])["result"].take();
        for (process, stats) in expected["stats"].as_object().unwrap() {
            for (name, figures) in stats.as_object().unwrap() {
                assert_eq!(&found["stats"][process][name], figures, "{process}.{name}");
            }
        }
        if example == "phold" {
            assert_eq!(found["digest"], expected["digest"]);
        }
    }
}
