//! The Rust interface, in a program that is not `parsimony`.

#[path = "../../host/examples/embedding.rs"]
mod example;

use std::fs;

use parsimony::{
    ErrorKind, Monitor, Progress, Simulation, StatisticKind, Stop, Sweep, SweepProgress,
};
use serde_json::json;

use crate::docs::blocks;
use crate::support::{Sandbox, root};

fn mm1() -> Simulation {
    Simulation::from_file(root().join("configs/mm1.toml"))
}

/// What the executable prints for `mm1.toml`.
fn command(command: &str, options: &str) -> serde_json::Value {
    let sandbox = Sandbox::default();
    let mut program = sandbox.program(env!("CARGO_BIN_EXE_parsimony"));
    program
        .current_dir(root())
        .args([command, "configs/mm1.toml", "--json"])
        .args(options.split(' '));
    serde_json::from_slice(&program.output().unwrap().stdout).unwrap()
}

#[test]
fn the_example_runs_and_is_the_one_in_the_manual() {
    example::main().unwrap();
    let page = fs::read_to_string(root().join("docs/embedding.md")).unwrap();
    let shown = blocks(&page).into_iter().find(|block| block.info == "rust").unwrap();
    assert!(include_str!("../../host/examples/embedding.rs").contains(&shown.lines.join("\n")));
}

#[test]
fn a_run_gives_the_command_lines_results_from_a_file_or_a_text() {
    let printed = &command("run", "--end 2h --seed 3 --set service=700ms")["result"];
    let text = fs::read_to_string(root().join("configs/mm1.toml")).unwrap();
    for simulation in [mm1(), Simulation::from_text(text).engine("threaded-tw").threads(2)] {
        let simulation = simulation.end("2h").seed(3).set("service", "700ms");
        let results = std::thread::spawn(move || simulation.run()).join().unwrap().unwrap();
        assert_eq!((results.stop(), results.seconds()), (Stop::EndTime, 7200.0));
        assert_eq!(
            json!([results.digest(), results.events()]),
            json!([printed["digest"], printed["events"]])
        );
        let (wait, expected) =
            (results.statistic("server", "wait").unwrap(), &printed["stats"]["server"]["wait"]);
        assert_eq!((wait.kind(), wait.unit()), (StatisticKind::Tally, Some("s")));
        assert_eq!(
            json!([wait.count(), wait.mean(), wait.quantile(0.9)]),
            json!([expected["count"], expected["mean"], expected["p90"]])
        );
        assert!(results.statistic("server", "nothing").is_none());
    }
}

#[test]
fn a_sweep_on_threads_gives_the_intervals_of_one_in_children() {
    let printed = command("sweep", "--end 2h --replications 3 --vary service=300ms,600ms");
    let results =
        mm1().end("2h").sweep(&Sweep::new(3).vary("service", ["300ms", "600ms"])).unwrap();
    assert_eq!((results.runs(), results.missing(), results.failures().len()), (6, 0, 0));
    let printed = printed.to_string();
    let waits: Vec<_> = results.estimates().filter(|it| it.name() == "wait").collect();
    assert_eq!(waits[1].point(), [("service".to_owned(), "600ms".to_owned())]);
    for wait in waits {
        let (low, high) = wait.interval().unwrap();
        assert!(low < high && printed.contains(&format!("\"ci_low\":{low},\"ci_high\":{high}")));
    }
}

/// Stops as soon as something has been done.
#[derive(Default)]
struct Impatient {
    calls: Vec<&'static str>,
    has_seen_work: bool,
}

impl Monitor for Impatient {
    fn started(&mut self) {
        self.calls.push("started");
    }

    fn progress(&mut self, progress: &Progress) {
        self.has_seen_work |= progress.events > 0;
    }

    fn sweep_progress(&mut self, progress: &SweepProgress) {
        self.has_seen_work |= progress.done > 0;
    }

    fn should_stop(&self) -> bool {
        self.has_seen_work
    }

    fn ended(&mut self) {
        self.calls.push("ended");
    }
}

#[test]
fn a_monitor_stops_a_run_or_a_sweep_which_keeps_what_it_has() {
    let mut monitor = Impatient::default();
    let results = mm1().end("10000d").run_with(&mut monitor).unwrap();
    assert!(results.stop() == Stop::Interrupted && results.events() > 0);
    assert_eq!(monitor.calls, ["started", "ended"]);

    let results =
        mm1().end("2h").sweep_with(&Sweep::new(100_000), &mut Impatient::default()).unwrap();
    assert!((1..100_000).contains(&results.missing()) && results.estimates().count() > 0);
}

#[test]
fn warnings_come_with_the_results() {
    let results = mm1().end("2h").workers(2).run().unwrap();
    assert_eq!(
        results.warnings(),
        ["--workers has no effect on sequential; it is for auto and distributed engines"]
    );
}

#[test]
fn bad_settings_are_refused_by_name() {
    for (error, expected) in [
        (mm1().engine("threaded-cbm").run().unwrap_err(), "did you mean `threaded-cmb`?"),
        (mm1().threads(0).run().unwrap_err(), "threads must be from 1 to 1024, not 0"),
        (mm1().speed(f64::NAN).run().unwrap_err(), "above zero, not NaN"),
        (mm1().set("servce", 1).run().unwrap_err(), "did you mean `service`?"),
        (mm1().plugins("/no/such").run().unwrap_err(), "/no/such does not exist"),
        (mm1().engine("distributed-tw").run().unwrap_err(), "`parsimony::serve_as_worker`"),
        (Simulation::from_text("\nnonsense = 1").run().unwrap_err(), "<text>:2:1"),
        (mm1().sweep(&Sweep::new(0)).unwrap_err(), "at least one replication"),
        (mm1().sweep(&Sweep::new(1).vary("service", [0; 0])).unwrap_err(), "over no values"),
    ] {
        assert!(
            error.kind() == ErrorKind::Refused && error.to_string().contains(expected),
            "{error}"
        );
    }
}
