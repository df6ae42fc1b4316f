//! Every file in `configs`.

use std::fs;

use super::{Replications, example};
use crate::support::{Sandbox, config, root};

/// Each example with the end of a short run, and that run's digest.
const EXAMPLES: [(&str, &str, &str); 27] = [
    ("backbone", "1100ms", "49f90d180eb8c385b230b978ffbf144f"),
    ("call-centre", "3h", "9ed6439208b0f88a1b72c9926038c865"),
    ("call-centre-day", "9h", "66aa2081869fcac06c227268ecdbbd17"),
    ("campus", "20ms", "95b3eb8fb808be88cf474d1bd26099bb"),
    ("central-server", "620s", "54945e4f8109ac2e911234cf4080a361"),
    ("circuits", "3h", "5ecd21c10298574f03144376fb27b713"),
    ("clinic", "1d", "157fd41bf30d6a5fa6b21ff2de9be053"),
    ("devstone", "10s", "99a3e822116a779551654c0cda4646f5"),
    ("emergency-department", "25h", "1c6f8096247ee401f4defbfaa7243971"),
    ("filling-station", "2h", "eb55698fb375f8d50d2f2125242c8b5b"),
    ("fork-join", "620s", "a74bfdb35ab4d48fb07bb0462bb9f975"),
    ("incast", "2ms", "483673dee74664b82875720aabdbe8ed"),
    ("machine-shop", "12h", "1295d2ef1fd3024366d567959c0072bb"),
    ("manufacturing", "1000s", "c3aa7ed969049a7779806dd1a6b6bd74"),
    ("manufacturing-a", "1000s", "f59218e1ec4f934e865ead7d918e098a"),
    ("mm1", "3700s", "388a7006ac0ce8965fb1c1a915f6fab5"),
    ("mm1-process", "3700s", "887c762ff0d26c9f484be9b3e937396a"),
    ("multiplier", "3ns", "a92c90f9dcf8e5d3f85da2c7a568404f"),
    ("nested", "1000s", "41b6decb7406e1dca71d6cb7e31c3e16"),
    ("parsimony-queue", "1000s", "ef2548cfd03115d6941070586ec844ce"),
    ("phold", "2s", "eb82b0670f3ec8fcbd9cfc4f66f8e56a"),
    ("population", "4s", "fc7d35ff06296d3647fe22645f726bc1"),
    ("production-line", "90min", "3f0e8bc27e64eefd67a6a939b621d093"),
    ("replay", "1000s", "9b5b04b9f8367e78b4f20b02be6ca0e0"),
    ("simjava", "1000s", "1702384d58491510425d6053ad4b3ca2"),
    ("stop-and-wait", "10s", "868a7f57a4d947b157ee24a186754542"),
    ("switch", "1000s", "a4f8d7fd6e1f07d27130aff1e28d81b1"),
];

#[test]
fn every_example_is_listed_here() {
    let files = fs::read_dir(root().join("configs")).unwrap().map(|it| it.unwrap().file_name());
    let mut names: Vec<_> =
        files.filter_map(|it| Some(it.to_str()?.strip_suffix(".toml")?.to_owned())).collect();
    names.sort();
    assert_eq!(names, EXAMPLES.map(|(name, ..)| name));
}

#[test]
fn every_example_gives_its_digest_on_every_engine() {
    for (name, end, digest) in EXAMPLES {
        let options: &[&str] = match name {
            // Without a warm-up, these two need far fewer events to have statistics.
            "central-server" | "mm1" => &["--set", "simulation.warmup=0s", "--end", "20s"],
            "multiplier" => &["--set", "n=3", "--end", "401ns"],
            _ => &["--end", end],
        };
        Sandbox::default().agreed(&[&["run", &config(name)], options].concat());
        assert_eq!(example(name, &["--end", end])["digest"], digest, "{name}");
    }
}

#[test]
fn examples_survive_a_checkpoint_and_time_warp() {
    let scattered = ["--engine", "threaded-tw", "--threads", "3", "--partitioner", "round-robin"];
    for (name, pause, end) in [
        ("mm1-process", "3650s", "3700s"),
        ("simjava", "505s", "1000s"),
        ("stop-and-wait", "5003ms", "10s"),
        ("backbone", "1020ms", "1100ms"),
        ("campus", "150us", "20ms"),
        ("call-centre", "150min", "3h"),
        ("circuits", "2h", "3h"),
        ("emergency-department", "14h", "25h"),
        ("production-line", "70min", "90min"),
        ("replay", "130s", "1000s"),
    ] {
        let sandbox = Sandbox::default();
        let first = ["run", &config(name), "--end", pause, "--checkpoint", "saved"];
        sandbox.stdout(&[&first[..], &scattered].concat());
        let resumed = sandbox.json(&[&["resume", "saved", "--end", end], &scattered[..]].concat());
        assert_eq!(resumed["result"], example(name, &["--end", end]), "{name}");
    }
}

#[test]
fn mm1_follows_the_formulae() {
    let runs = Replications::of_example("mm1", &["--end", "12h"]);
    for (stat, mean) in [("wait", 3.2), ("response", 4.0), ("in_system", 4.0), ("utilization", 0.8)]
    {
        runs.assert_mean(&format!("/stats/server/{stat}/mean"), mean);
    }
}

#[test]
fn mm1_has_the_same_waits_in_both_styles() {
    let [handlers, cycles] = ["mm1", "mm1-process"].map(|name| example(name, &["--end", "3h"]));
    assert_eq!(cycles["stats"]["server"]["wait"], handlers["stats"]["server"]["wait"]);
    assert_eq!(cycles["stats"]["sink"], handlers["stats"]["sink"]);
}

#[test]
fn the_central_server_has_the_textbook_figures() {
    let options = ["--set", "simulation.warmup=1min", "--end", "20min"];
    let runs = Replications::of_example("central-server", &options);
    for (name, mean) in
        [("cpu", 0.2436), ("disk[0]", 2.261), ("disk[1]", 2.261), ("disk[2]", 1.234)]
    {
        runs.assert_mean(&format!("/stats/{name}/in_system/mean"), mean);
    }
    runs.assert_mean("/stats/cpu/served/count", 9.92 * 19.0 * 60.0);
}

#[test]
fn fixed_times_give_exact_answers() {
    for (name, sink, jobs, last, mean) in [
        ("manufacturing", "p11", 50, 241.0, 80.5),
        ("manufacturing-a", "p11", 4, 22.0, 16.25),
        ("nested", "sink", 100, 204.01, 6.01),
        ("simjava", "sink", 100, 1000.0, 0.0),
        ("replay", "sink", 6, 780.0, 192.5),
    ] {
        let result = example(name, &[]);
        let sojourn = &result["stats"][sink]["sojourn"];
        assert_eq!(sojourn["count"], jobs, "{name}");
        assert_eq!(sojourn["mean"], mean, "{name}");
        assert_eq!(result["time"], last, "{name}");
    }
    assert_eq!(example("manufacturing", &[])["stats"]["p11"]["sojourn"]["max"], 193.0);
    assert_eq!(example("nested", &[])["stats"]["hall[1]/station[2]"]["served"]["count"], 100);
    assert_eq!(example("replay", &[])["stats"]["agent"]["wait[gold]"]["mean"], 45.0);
}

#[test]
fn phold_keeps_its_population() {
    let runs = Replications::of_example("phold", &["--set", "n=8", "--end", "40s"]);
    // Each event renews itself, with mean 2 s and variance 1 s²: t / 2 + (1 - 4) / 8 times by t.
    runs.assert_mean("/events", 8.0 * 16.0 * (40.0 / 2.0 - 3.0 / 8.0));
    assert!(runs.0.iter().all(|result| result["pending"] == 8 * 16));
}

#[test]
fn the_hot_spot_takes_its_share_of_the_events_and_moves() {
    let file = root().join("tests/bench/moving-hot-spot.toml");
    let options = ["--set", "processes.node.count=16", "--set", "stay=200s", "--end", "400s"];
    let run = Sandbox::default().json(&[&["run", file.to_str().unwrap()], &options[..]].concat());
    let result = &run["result"];
    for node in 0..16 {
        let received = &result["stats"][format!("node[{node}]")]["received"]["count"];
        let share = received.as_f64().unwrap() / result["events"].as_f64().unwrap();
        let expected = 0.6 / 16.0 + if [0, 9].contains(&node) { 0.4 / 2.0 } else { 0.0 };
        assert!((share - expected).abs() < 0.03, "node {node} has {share}");
    }
}

#[test]
fn a_fork_and_a_join_take_the_time_of_theory() {
    let runs = Replications::of_example("fork-join", &["--end", "70min"]);
    runs.assert_mean("/stats/sink/sojourn/mean", 1.4375);
}

#[test]
fn calls_are_blocked_as_erlang_b_says() {
    let runs = Replications::of_example("circuits", &["--end", "3d"]);
    runs.assert_mean("/stats/town/blocking/mean", 0.07874);
}

#[test]
fn stop_and_wait_delivers_each_message_once() {
    let runs = Replications::of_example("stop-and-wait", &["--set", "messages=500"]);
    assert!(runs.0.iter().all(|result| result["stats"]["receiver"]["received"]["count"] == 500));
    runs.assert_mean("/stats/sender/sent/count", 500.0 / 0.81);
    runs.assert_mean("/stats/sender/delivery/mean", 0.02 + 0.05 * (1.0 / 0.81 - 1.0));
}
