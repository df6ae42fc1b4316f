//! Runs whose protocol and partitions change on the way, with processes moving between workers.

use std::collections::BTreeSet;
use std::fs;

use serde_json::Value;

use super::{Launcher, expect, json};
use crate::differential::seeds;
use crate::random_topology::random_topology;
use crate::support::{Sandbox, config};

fn phases(run: &Value) -> &Vec<Value> {
    run["run"]["phases"].as_array().unwrap()
}

#[test]
fn results_traces_records_and_checkpoints_are_the_same_bytes_as_on_sequential() {
    let mut changes = 0;
    for seed in seeds(0..6) {
        let sandbox = Sandbox::with_fixtures();
        sandbox.write("model.toml", random_topology(seed));
        let outputs = |name: &str| {
            format!(
                "run model.toml --json --trace {name}.jsonl --records {name} --checkpoint {name}.c"
            )
        };
        let files = |name: &str| {
            [".jsonl", "/fixtures.Chaos.sighting.csv", ".c"]
                .map(|file| fs::read(sandbox.path(&format!("{name}{file}"))).ok())
        };
        let mut sequential = sandbox.command(&[]);
        let expected = sequential.args(outputs("alone").split(' ')).output().unwrap();
        for &launcher in Launcher::ALL {
            let (workers, threads) = (2 + seed as usize % 2, 1 + seed % 3);
            let steering = format!("--engine auto --threads {threads} --steer-at-random {seed}");
            let command =
                launcher.command(&sandbox, workers, &(outputs("moved") + " " + &steering));
            let found = expect(expected.status.code().unwrap(), command);
            assert_eq!(found.stderr, expected.stderr.as_slice(), "seed {seed}");
            assert!(files("moved") == files("alone"), "seed {seed}");
            if expected.status.success() {
                let (found, expected) = (json(&found), json(&expected));
                assert_eq!(found["result"], expected["result"], "seed {seed}");
                assert_eq!(found["warmup"], expected["warmup"], "seed {seed}");
                changes += phases(&found).len() - 1;
            }
        }
    }
    assert!(changes > 0);
}

#[test]
fn auto_uses_the_workers_and_accounts_for_every_event() {
    let sandbox = Sandbox::default();
    fs::copy(config("phold"), sandbox.path("model.toml")).unwrap();
    let expected = sandbox.json(&["run", "model.toml", "--end", "30s"])["result"].take();
    for launcher in Launcher::ALL {
        let command =
            launcher.command(&sandbox, 2, "run model.toml --end 30s --json --engine auto");
        let found = json(&expect(0, command));
        assert_eq!((&found["result"], &found["run"]["workers"]), (&expected, &2.into()));
        let phases = phases(&found);
        assert_eq!(
            (&phases[0]["engine"], &phases[0]["from"]),
            (&"distributed-win".into(), &0.0.into())
        );
        assert!(phases.windows(2).all(|pair| pair[0]["until"] == pair[1]["from"]));
        let events: u64 = phases.iter().map(|phase| phase["events"].as_u64().unwrap()).sum();
        assert_eq!(
            (&phases[phases.len() - 1]["until"], &expected["events"]),
            (&30.0.into(), &events.into())
        );
        let reasons: BTreeSet<_> = phases.iter().map(|it| it["reason"].as_str().unwrap()).collect();
        assert!(!reasons.contains(""), "{reasons:?}");
    }
}

#[test]
fn the_partitioner_by_load_evens_out_what_a_count_of_processes_does_not() {
    let sandbox = Sandbox::default();
    // The first eight of 32 processes have all the events.
    let topology = "[processes.node]\nmodel = 'phold.Node'\ncount = 32\n\
        params = { events = '${100 * (1 - min(index // 8, 1))}', remote = 0.0, hold = '1s' }\n\
        [[channels]]\nfrom = 'node[*].out'\nto = 'node[*].in'\ndelay = '1s'";
    sandbox.write("model.toml", topology);
    let shares = |partitioner: &str| {
        let args = format!(
            "run model.toml --end 1000s --json --engine distributed-win --partitioner {partitioner}"
        );
        let found = json(&expect(0, Launcher::Local.command(&sandbox, 2, &args)));
        let last = phases(&found).last().unwrap()["events"].as_u64().unwrap();
        let events = found["run"]["events_by_partition"].as_array().unwrap();
        (events.iter().map(|it| it.as_u64().unwrap()).min().unwrap(), last)
    };
    assert_eq!(shares("block").0, 0);
    let (quietest, after_measuring) = shares("load");
    assert!(quietest > 0 && quietest * 2 == after_measuring, "{quietest} of {after_measuring}");
}
