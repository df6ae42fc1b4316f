//! The options of `run`, and the other commands.

use serde_json::{Value, json};

use super::{assert_lines, lines, scribe};
use crate::support::{Sandbox, assert_mentions, config};

#[test]
fn nonsense_options_are_bad_usage() {
    let sandbox = scribe("");
    for (option, value, cause) in [
        ("--engine", "threaded-wt", "did you mean `threaded-tw`?"),
        ("--engine", "tw", "choose from sequential, multi-list"),
        ("--threads", "0", "from 1 to 1024"),
        ("--threads", "-2", "from 1 to 1024"),
        ("--threads", "1025", "from 1 to 1024"),
        ("--workers", "257", "from 1 to 256"),
        ("--speed", "NaN", "above zero"),
        ("--speed", "-1", "above zero"),
        ("--speed", "inf", "above zero"),
        ("--memory-limit", "lots", "512MiB"),
        ("--window", "0", "--window must be longer than zero"),
        ("--window", "5", "has no unit"),
        ("--end", "-1s", "negative"),
        ("--seed", "-1", "--seed"),
        ("--set", "n", "KEY=VALUE"),
        ("--partitioner", "blok", "block"),
        ("--plugins", "absent", "absent does not exist"),
        ("--use", "fixtures", "NAME@VERSION"),
        ("--use", "fixturs@1", "did you mean `fixtures`?"),
    ] {
        assert_mentions(&sandbox.stderr(2, &["run", "a.toml", option, value]), &[cause]);
    }
    assert_mentions(&sandbox.stderr(2, &["run", "absent.toml"]), &["error: ", "absent.toml"]);
}

#[test]
fn the_last_of_a_repeated_option_wins() {
    assert_eq!(scribe("").json(&["run", "a.toml", "--seed=3", "--seed=4"])["run"]["seed"], 4);
}

#[test]
fn options_for_other_engines_are_only_warned_of() {
    let sandbox = scribe("");
    for (option, value) in [
        ("--threads", "2"),
        ("--workers", "2"),
        ("--partitioner", "block"),
        ("--window", "1s"),
        ("--speed", "2"),
    ] {
        let warning = sandbox.stderr(0, &["run", "a.toml", option, value]);
        assert_mentions(&warning, &[&format!("warning: {option} has no effect on sequential")]);
    }
    let apt = ["run", "a.toml", "--engine", "threaded-mtw", "--threads", "2", "--window", "1s"];
    assert_eq!(sandbox.stderr(0, &apt), "[1s] scribe: gold\n");
}

#[test]
fn the_engine_is_the_options_or_else_the_files() {
    let sandbox = scribe("");
    let topology = sandbox.read("a.toml");
    sandbox.write("b.toml", format!("simulation.engine = 'MultiListSimulator'\n{topology}"));
    assert_eq!(sandbox.json(&["run", "b.toml"])["run"]["engine"], "multi-list");
    let overridden = sandbox.json(&["run", "b.toml", "--engine", "SequentialSimulator"]);
    assert_eq!(overridden["run"]["engine"], "sequential");

    sandbox.write("c.toml", format!("simulation.engine = 'multilist'\n{topology}"));
    for command in ["run", "check"] {
        let error = sandbox.stderr(2, &[command, "c.toml"]);
        assert_mentions(&error, &["c.toml:1:", "did you mean `multi-list`?"]);
    }
}

#[test]
fn check_shows_the_partitions_and_the_channel_that_limits_lookahead() {
    let sandbox = Sandbox::default();
    let topology = r#"
        processes.a = { model = "queueing.Source", params.interarrival = "1s", partition = 0 }
        processes.b = { model = "queueing.Station", params.service = "1s", partition = 1 }
        processes.c = { model = "queueing.Sink", partition = 0 }
        channels = [{ from = "a.out", to = "b.in", delay = "7ms" },
                    { from = "b.out", to = "c.in", delay = "3ms" }]"#;
    sandbox.write("a.toml", topology);
    let expected = [
        "a.toml is valid: 3 processes, 2 channels.",
        "lookahead 3ms, limited by b.out -> c.in (partition 1 to 0)",
        "0 2 a, c",
        "1 1 b",
        "2 0",
    ];
    assert_lines(&sandbox.stdout(&["check", "a.toml", "--threads", "3"]), &expected);

    let found = sandbox.json(&["check", "a.toml", "--workers", "2", "--threads", "2"]);
    let lookahead = json!({ "seconds": 0.003, "ticks": 3_000_000, "from": "b.out", "to": "c.in" });
    assert_eq!(found["lookahead"], lookahead);
    assert_eq!(found["partitions"].as_array().unwrap().len(), 4);
    assert_eq!(found["partitions"][0]["members"], json!(["a", "c"]));
    assert_eq!(sandbox.json(&["check", "a.toml", "--threads", "1"])["lookahead"], Value::Null);
    assert_eq!(sandbox.json(&["check", &config("phold")])["channels"], 1024 * 1024);
}

#[test]
fn check_copes_with_as_many_partitions_as_a_cluster_has() {
    let split = ["--set=n=20000", "--workers=200", "--threads=100"];
    let text = Sandbox::default().stdout(&[&["check", &config("phold")], &split[..]].concat());
    assert_lines(
        &text,
        &["partitions 20,000 on a parallel engine", "\u{2026} --json lists them all"],
    );
    assert_mentions(&text, &["400,000,000 channels", "1s, limited by node[0].out -> node[1].in"]);
}

#[test]
fn engines_are_listed_a_line_each_with_the_name_first() {
    let sandbox = Sandbox::default();
    let listed = lines(&sandbox.stdout(&["engines"]));
    let names: Vec<_> = listed.iter().map(|line| line.split_once(' ').unwrap().0).collect();
    assert_eq!((names.len(), names[0], names[7]), (15, "sequential", "distributed-tw"));
    assert_eq!(sandbox.json(&["engines"])["engines"][6]["class"], "ThreadedTWSimulator");
}

#[test]
fn describe_shows_what_a_model_declares() {
    let sandbox = Sandbox::default();
    let station = sandbox.stdout(&["describe", "queueing.Station"]);
    let expected =
        ["capacity: whole number (optional)", "out: Job (one channel)", "wait: tally (s)"];
    assert_lines(&station, &expected);
    assert_mentions(&station, &["Time to serve one job", "(default 1)"]);
    assert!(!station.contains("queueing.Sink"));
    assert_lines(&sandbox.stdout(&["describe", "queueing"]), &["queueing.Sink", "queueing.Source"]);

    let node = sandbox.json(&["describe", "phold.Node"])["models"][0].take();
    assert_eq!(node["params"][0]["name"], "events");
    assert_eq!(node["stats"][0]["kind"], "counter");
    let error = sandbox.stderr(2, &["describe", "queueing.Staton"]);
    assert_mentions(&error, &["(bundled) has no model `Staton`", "did you mean `Station`?"]);
    assert_mentions(&sandbox.stderr(2, &["describe", "queuing"]), &["did you mean `queueing`?"]);
}

#[test]
fn completions_know_the_options_and_the_engines() {
    for shell in ["bash", "zsh", "fish"] {
        let script = Sandbox::default().stdout(&["completions", shell]);
        assert_mentions(&script, &["describe", "memory-limit", "threaded-cmb"]);
    }
}

#[test]
fn compare_runs_every_unpaced_engine_and_tabulates_their_costs() {
    let (sandbox, nested) = (Sandbox::default(), config("nested"));
    let compared = sandbox.json(&["compare", &nested]);
    let runs = compared["runs"].as_array().unwrap();
    assert_eq!((&compared["agree"], runs.len()), (&json!(true), 13));
    let result = sandbox.json(&["run", &nested])["result"].take();
    assert!(runs.iter().all(|run| run["result"] == result));

    let engines = ["--engines", "sequential,threaded-cmb", "--threads", "2"];
    let table = lines(&sandbox.stdout(&[&["compare", &nested], &engines[..]].concat()));
    assert_eq!(
        table[0],
        "engine result partitions time speed-up null messages anti-messages rollbacks"
    );
    assert!(table[1].starts_with("sequential same 1 ") && table[1].ends_with(" 1.00 0 0 0"));
    assert!(table[2].starts_with("threaded-cmb same 2 "), "{table:?}");
    assert_mentions(&table[4], &["agree", result["digest"].as_str().unwrap()]);
}

const TWO_ENGINES: [&str; 5] =
    ["compare", "a.toml", "--end=9s", "--engines", "sequential,multi-list"];

#[test]
fn compare_fails_if_results_differ() {
    let sandbox = scribe("then = 'leak'");
    assert_mentions(&sandbox.stderr(1, &TWO_ENGINES), &["multi-list has the digest", "verify"]);
    let output = sandbox.expect(1, &[&TWO_ENGINES[..], &["--json"]].concat());
    assert_eq!(serde_json::from_slice::<Value>(&output.stdout).unwrap()["agree"], false);
}

#[test]
fn runs_that_fail_alike_agree_and_still_fail() {
    let output = scribe("then = 'fail'").expect(1, &[&TWO_ENGINES[..], &["--json"]].concat());
    let compared: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(compared["agree"], true);
    assert_eq!(compared["runs"][1]["run"]["engine"], "multi-list");
    assert_mentions(compared["runs"][1]["error"].as_str().unwrap(), &["scribe", "gold"]);
    let stderr = String::from_utf8(output.stderr).unwrap();
    assert_mentions(&stderr, &["the same way on every engine"]);
    assert_eq!(stderr.matches("[1s] scribe: gold").count(), 1);
}

#[test]
fn verify_passes_a_sound_model_and_names_one_with_outside_state() {
    let sound = scribe("");
    assert_mentions(&sound.stdout(&["verify", "a.toml"]), &["Verified 2 events"]);
    assert_eq!(
        sound.json(&["verify", "a.toml"])["result"],
        sound.json(&["run", "a.toml"])["result"]
    );
    let error = scribe("then = 'leak'").stderr(1, &["verify", "a.toml", "--end", "9s"]);
    assert_mentions(&error, &["scribe", "fixtures.Scribe", "4s"]);
}
