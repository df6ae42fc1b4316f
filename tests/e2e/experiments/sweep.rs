use std::process::Stdio;
use std::time::{Duration, Instant};
use std::{fs, thread};

use serde_json::{Value, json};

use super::{HOSTILE, csv_rows, diary, words};
use crate::support::{PATIENCE, Sandbox, assert_mentions, config};

const SHORT: &str = "sweep {} --end 50s --set simulation.warmup=0";

fn rows_of<'a>(sweep: &'a Value, stat: &str) -> Vec<&'a Value> {
    sweep["rows"].as_array().unwrap().iter().filter(|row| row["stat"] == stat).collect()
}

#[test]
fn every_combination_gets_the_same_seeds() {
    let (service, servers) = ("processes.server.params.service", "processes.server.params.servers");
    let command = format!(
        "{SHORT} --vary {service}=uniform(1s,2s),500ms --vary {servers}=1,2 \
         --replications 4 --csv out.csv"
    );
    let sandbox = Sandbox::default();
    let sweep = sandbox.json(&words(&command, &config("mm1")));
    let sent = rows_of(&sweep, "sent");
    let vars = |time, count| json!({service: time, servers: count});
    let expected =
        [vars("uniform(1s,2s)", 1), vars("uniform(1s,2s)", 2), vars("500ms", 1), vars("500ms", 2)];
    assert!(sent.iter().map(|row| &row["vars"]).eq(&expected));
    // The source does not depend on what is varied, so equal seeds give it equal figures.
    assert!(
        sent.iter().all(|row| row["ci_low"] == sent[0]["ci_low"] && row["ci_low"] != row["mean"])
    );

    let csv = csv_rows(&sandbox.read("out.csv"));
    assert_eq!(
        csv[0].join(","),
        format!("{service},{servers},process,stat,field,replications,mean,ci_low,ci_high")
    );
    assert_eq!(csv.len(), sweep["rows"].as_array().unwrap().len() + 1);
    let (row, wait) =
        (csv.iter().find(|row| row[3] == "wait").unwrap(), rows_of(&sweep, "wait")[0]);
    assert_eq!(row[..6], ["uniform(1s,2s)", "1", "server", "wait", "mean", "4"]);
    assert_eq!(wait["ci_high"], row[8].parse::<f64>().unwrap());
}

#[test]
fn the_output_depends_on_neither_threads_nor_engine() {
    let output = |options: &str| {
        let command =
            format!("{SHORT} --vary service=500ms,900ms --replications 5 --json {options}");
        Sandbox::default().stdout(&words(&command, &config("mm1")))
    };
    let expected = output("--threads 1");
    for options in ["--threads 7", "--engine threaded-tw --threads 2"] {
        assert_eq!(output(options), expected, "{options}");
    }
    assert_ne!(output("--seed 2"), expected);
}

/// Each value of `simulation.seed` is a sweep of its own, with the seeds that `--seed` would give.
#[test]
fn most_of_200_intervals_hold_the_true_mean() {
    let seeds = (1..=200).map(|seed| seed.to_string()).collect::<Vec<_>>().join(",");
    let command =
        "sweep {} --set service=500ms --set simulation.warmup=20s --end 320s --replications 5";
    let (sandbox, file) = (Sandbox::default(), config("mm1"));
    let all = sandbox.json(&words(&format!("{command} --vary simulation.seed={seeds}"), &file));
    let intervals = rows_of(&all, "response");
    // At half load a job stays 1 / (2 - 1) s.
    let holds =
        |row: &&&Value| row["ci_low"].as_f64() <= Some(1.0) && Some(1.0) <= row["ci_high"].as_f64();
    let held = intervals.iter().filter(holds).count();
    assert!(intervals.len() == 200 && (180..=198).contains(&held), "{held} of {}", intervals.len());
    let last = sandbox.json(&words(&format!("{command} --seed 200"), &file));
    assert_eq!(rows_of(&last, "response")[0]["ci_low"], intervals[199]["ci_low"]);
}

#[test]
fn a_failed_replication_is_named_and_loses_no_other() {
    let sandbox = diary();
    let output = sandbox.expect(1, &words("sweep diary.toml --vary fails=0.0,0.5 --json", ""));
    let sweep: Value = serde_json::from_slice(&output.stdout).unwrap();
    let failures = sweep["failures"].as_array().unwrap();
    assert!((1..10).contains(&failures.len()));
    let counts: Vec<_> = rows_of(&sweep, "day").iter().map(|row| &row["replications"]).collect();
    assert_eq!(counts, [10, 10 - failures.len()]);
    let (replication, seed) = (&failures[0]["replication"], &failures[0]["seed"]);
    let options = format!("--set fails=0.5 --seed {seed}");
    let named = format!("replication {replication} ({options}) failed");
    assert_mentions(
        &String::from_utf8(output.stderr).unwrap(),
        &[&named, "out of ink", "of 20 runs failed"],
    );
    assert_mentions(
        &sandbox.stderr(1, &words(&format!("run diary.toml {options}"), "")),
        &["out of ink"],
    );
}

#[test]
fn an_unused_label_counts_as_zero_and_names_stay_text() {
    let command = "sweep diary.toml --set labels=0.5 --vary text==2+2 --replications 20 --csv -";
    let rows = csv_rows(&diary().stdout(&words(command, "")));
    let row = rows.iter().find(|row| row[2] == "entries[=2+2]").unwrap();
    assert_eq!(
        [&row[0], &row[1], &row[3], &row[4]],
        ["'=2+2", &format!("'{HOSTILE}"), "count", "20"]
    );
    assert!((0.1..1.9).contains(&row[5].parse::<f64>().unwrap()), "{row:?}");
}

/// Signals a sweep once its journal has two more lines, and returns its exit status.
fn stop_midway(sandbox: &Sandbox, args: &[&str], signal: &str) -> Option<i32> {
    let lines = || {
        journals(sandbox)
            .iter()
            .map(|path| fs::read_to_string(path).unwrap().lines().count())
            .sum::<usize>()
    };
    let (wanted, started) = (lines() + 2, Instant::now());
    let mut child =
        sandbox.command(args).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    while lines() < wanted && started.elapsed() < PATIENCE {
        thread::sleep(Duration::from_millis(2));
    }
    sandbox.program("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap();
    child.wait().unwrap().code()
}

fn journals(sandbox: &Sandbox) -> Vec<std::path::PathBuf> {
    let entries = fs::read_dir(sandbox.path("data/parsimony/sweeps")).into_iter().flatten();
    entries.map(|entry| entry.unwrap().path()).collect()
}

#[test]
fn a_stopped_sweep_continues_and_no_other_takes_its_runs() {
    let (sandbox, file) = (Sandbox::default(), config("mm1"));
    let command = format!("{SHORT} --vary service=500ms,900ms --replications 20 --json");
    let args = words(&command, &file);
    // Pacing makes each run last 0.1 s however fast the machine is, and changes no result.
    let paced =
        [&args[..], &["--engine", "real-time", "--threads", "1", "--speed", "500"]].concat();
    let expected = sandbox.stdout(&args);
    assert_eq!(stop_midway(&sandbox, &paced, "INT"), Some(130));
    assert_eq!(stop_midway(&sandbox, &paced, "KILL"), None);

    let [journal] = &journals(&sandbox)[..] else { panic!("there should be one journal") };
    let saved = fs::read_to_string(journal).unwrap();
    // A figure of the first run is damaged, and the last line is torn.
    fs::write(journal, saved.replacen(".0]", ".5]", 1) + &saved[..40]).unwrap();
    assert_eq!(sandbox.stderr(0, &[&args[..], &["--seed", "2"]].concat()), "");
    let output = sandbox.expect(0, &args);
    let continuing = format!("continuing after {} runs", saved.lines().count() - 1);
    assert_mentions(&String::from_utf8(output.stderr).unwrap(), &[&continuing]);
    assert_eq!(String::from_utf8(output.stdout).unwrap(), expected);
    assert!(journals(&sandbox).is_empty());
}

#[test]
fn bad_sweeps_are_refused_before_anything_runs() {
    let (sandbox, file) = (Sandbox::default(), config("mm1"));
    for (options, cause) in [
        ("--vary service", "write KEY=A,B"),
        ("--vary service=1s,,2s", "a value is empty"),
        ("--vary service=1s,1s", "`1s` is given twice"),
        ("--vary service=uniform(1s,2s", "a closing `)` is missing"),
        ("--vary service=1s --vary vars.service=2s", "varied twice"),
        ("--vary servce=1s", "`service`"),
        ("--vary service=1s,soon", "`soon` is not a duration"),
        ("--vary simulation.end=1s,2s --end 3s", "--end would override"),
        ("--replications 0", "from 1 to 1000000"),
        ("--vary service=1s,2s --replications 1000000", "limit of 1000000 runs"),
        ("--csv no/out.csv", "cannot write no/out.csv"),
    ] {
        assert_mentions(
            &sandbox.stderr(2, &words(&format!("sweep {{}} {options}"), &file)),
            &[cause],
        );
    }
    assert!(journals(&sandbox).is_empty());
}

#[test]
fn runs_that_stop_within_the_warm_up_get_a_warning() {
    let command = "sweep {} --end 50s --vary simulation.warmup=10s,1min --replications 3";
    let warning = Sandbox::default().stderr(0, &words(command, &config("mm1")));
    assert_mentions(&warning, &["3 runs stopped within the warm-up time"]);
}
