//! The protocols are what their names say, and keep to their memory.

use serde_json::Value;

use crate::situations::case;
use crate::support::{Sandbox, config};

fn phold(sandbox: &Sandbox, engine: &str, more: &[&str]) -> Value {
    let file = config("phold");
    sandbox.json(&[&["run", &file, "--set=n=64", "--threads=3", "--engine", engine], more].concat())
}

fn figure(run: &Value, name: &str) -> u64 {
    run["run"][name].as_u64().unwrap()
}

#[test]
fn each_protocol_shows_its_own_traffic_and_uses_every_partition() {
    let sandbox = Sandbox::default();
    for (engine, nulls, rollbacks) in [
        ("threaded-ml", false, false),
        ("threaded-win", false, false),
        ("threaded-cmb", true, false),
        ("threaded-tw", false, true),
        ("threaded-mtw", false, true),
    ] {
        let run = phold(&sandbox, engine, &["--end=4s", "--set=lookahead=10ms", "--window=2s"]);
        let found =
            ["null_messages", "rollbacks", "anti_messages"].map(|name| figure(&run, name) > 0);
        assert_eq!(found, [nulls, rollbacks, rollbacks], "{engine}");
        let events = run["run"]["events_by_partition"].as_array().unwrap();
        let events: Vec<_> = events.iter().map(|count| count.as_u64().unwrap()).collect();
        assert!(events.len() == 3 && !events.contains(&0), "{engine}: {events:?}");
        assert_eq!(run["result"]["events"], events.iter().sum::<u64>(), "{engine}");
    }
}

#[test]
fn a_moving_window_within_the_lookahead_leaves_nothing_to_roll_back() {
    let run = phold(&Sandbox::default(), "threaded-mtw", &["--end=20s", "--window=500ms"]);
    assert_eq!(figure(&run, "rollbacks"), 0);
}

#[test]
fn a_window_is_as_long_as_the_lookahead() {
    let rounds = |lookahead| {
        let more = ["--end=40s", "--set=events=1", lookahead];
        figure(&phold(&Sandbox::default(), "threaded-win", &more), "rounds")
    };
    assert!(rounds("--set=lookahead=2s") * 3 < rounds("--set=lookahead=10ms"));
}

#[test]
fn large_states_give_the_same_result_when_they_are_saved_at_intervals() {
    let (sandbox, more) =
        (Sandbox::default(), ["--end=15s", "--set=state_bytes=4096", "--set=lookahead=0"]);
    let optimistic = phold(&sandbox, "threaded-tw", &more);
    assert_eq!(optimistic["result"], phold(&sandbox, "sequential", &more)["result"]);
    assert!(figure(&optimistic, "rollbacks") > 0);
}

#[test]
fn the_memory_of_time_warp_is_flat_over_a_run_ten_times_longer() {
    let peak =
        |end| figure(&phold(&Sandbox::default(), "threaded-tw", &[end]), "peak_memory_bytes");
    let (short, long) = (peak("--end=50s"), peak("--end=500s"));
    assert!(long < short + (6 << 20), "{short} bytes, then {long}");
}

#[test]
fn cancelled_timers_in_the_far_future_do_not_pile_up() {
    let sandbox = case("", &[["fidget", "Fidget", ""]], &[]);
    for engine in ["sequential", "threaded-tw"] {
        let run = |end| sandbox.json(&["run", "case.toml", "--engine", engine, "--end", end]);
        let (short, long) = (run("15ms"), run("150ms"));
        assert_eq!(long["result"]["pending"], 2);
        let growth =
            figure(&long, "peak_memory_bytes").saturating_sub(figure(&short, "peak_memory_bytes"));
        assert!(growth < 6 << 20, "{engine} grew by {growth} bytes");
    }
}

#[test]
fn a_fast_source_is_held_back_for_a_slow_receiver() {
    let processes = [
        ["source", "queueing.Source", r#"interarrival = "1ms""#],
        ["station", "queueing.Station", r#"service = "exponential(900us)""#],
    ];
    let sandbox = case(
        r#"end = "200s""#,
        &processes,
        &[["source", "station", "0s"], ["station", "sink", "0s"]],
    );
    let sink = "[processes.sink]\nmodel = \"queueing.Sink\"\npartition = 1\n";
    sandbox.write("case.toml", sandbox.read("case.toml") + sink);
    let expected = sandbox.json(&["run", "case.toml"]);
    // The jobs that the source could be ahead by would take 8 MiB.
    let limit = (figure(&expected, "peak_memory_bytes") + (7 << 20)).to_string() + "B";
    for engine in ["threaded-tw", "threaded-cmb"] {
        let args =
            ["run", "case.toml", "--threads=2", "--engine", engine, "--memory-limit", &limit];
        assert_eq!(sandbox.json(&args)["result"], expected["result"], "{engine}");
    }
}

#[test]
fn real_time_runs_no_event_early_and_reports_its_lag() {
    let sandbox = case(r#"end = "300ms""#, &[["a", "WallClock", ""], ["b", "WallClock", ""]], &[]);
    for engine in
        [["--engine=real-time", "--threads=2"], ["--engine=distributed-rt", "--workers=2"]]
    {
        let output = sandbox
            .expect(0, &[&["run", "case.toml", "--speed=2", "--json"], &engine[..]].concat());
        let log = String::from_utf8(output.stderr).unwrap();
        let walls = log.lines().map(|line| line.split("wall ").nth(1).unwrap().parse().unwrap());
        let walls: Vec<u64> = walls.collect();
        assert_eq!(walls.len(), 12, "{log}");
        let started = walls[0].max(walls[1]);
        for (step, pair) in (0..).zip(walls.chunks(2)).skip(1) {
            assert!(pair.iter().all(|&wall| wall >= started + step * 25_000), "{log}");
        }
        let run = &serde_json::from_slice::<Value>(&output.stdout).unwrap()["run"];
        assert!(run["run_seconds"].as_f64().unwrap() >= 0.15, "{run}");
        assert!(run["max_lag_seconds"].as_f64().unwrap() > 0.0, "{run}");
    }
}
