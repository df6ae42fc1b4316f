//! A slip in a topology is shown with its place and its mending.

use super::{LINE, assert_refused};
use crate::support::{Sandbox, assert_mentions};

/// Each case replaces the first text with the second in [`LINE`].
#[track_caller]
fn assert_slips(cases: &[(&str, &str, &[&str])]) {
    let sandbox = Sandbox::with_fixtures();
    for (right, wrong, parts) in cases {
        assert!(LINE.contains(right), "{right}");
        assert_refused(&sandbox, LINE.replacen(right, wrong, 1), &[], parts);
    }
}

#[test]
fn an_error_shows_its_line() {
    let sandbox = Sandbox::default();
    sandbox.write("t.toml", LINE.replace("{ service", "{ servce"));
    let expected = r#"error: unknown parameter `servce` of `queueing.Station`
  --> t.toml:10:12
   |
10 | params = { servce = "${service}" }
   |            ^^^^^^^^^^^^^^^^^^^^^
   |
   = help: did you mean `service`?
"#;
    assert_eq!(sandbox.stderr(2, &["check", "t.toml"]), expected);
}

#[test]
fn an_unknown_name_gets_the_nearest() {
    assert_slips(&[
        ("[vars]", "[var]", &["t.toml:1:2", "mean `vars`"]),
        ("[vars]", "simulation.ned = '1s'\n[vars]", &["t.toml:1:12", "mean `end`"]),
        ("[vars]", "simulation.engine = 'thraeded-tw'\n[vars]", &["t.toml:1:21", "`threaded-tw`"]),
        ("[vars]", "plugins.queuing = '1'\n[vars]", &["t.toml:1:9", "mean `queueing`"]),
        ("params = { i", "param = { i", &["t.toml:6:1", "mean `params`"]),
        ("queueing.Sink", "queuing.Sink", &["t.toml:13:9", "`queueing`"]),
        ("g.Station", "g.Staton", &["t.toml:9:9", "(bundled) has no model", "mean `Station`"]),
        ("queueing.Sink", "fixtures.Absent", &["libfixtures.so) has no model `Absent`"]),
        ("${service}", "${servise}", &["t.toml:10:22", "mean `service`"]),
        ("server.in", "sever.in", &["t.toml:17:6", "mean `server`", "`source.out`"]),
        ("server.in", "server.inn", &["t.toml:17:6", "no port `inn`", "mean `in`"]),
        ("from =", "form =", &["t.toml:16:1", "mean `from`"]),
    ]);
}

#[test]
fn a_bad_value_is_refused_where_it_stands() {
    assert_slips(&[
        ("limit = 3", "limit = -3", &["t.toml:6:33", "for `source` (queueing.Source)"]),
        ("limit = 3", "limit = nan", &["t.toml:6:41", "not a finite number"]),
        ("\"1s\"", "1", &["t.toml:6:12", "time_unit"]),
        ("interarrival = \"1s\", ", "", &["t.toml:6:1", "missing parameter `interarrival`"]),
        ("\"sink.in\"", "'sink.in'\ndelay = 5", &["t.toml:22:9", "write \"5s\""]),
        ("\"sink.in\"", "'sink.in'\ndelay = '1ps'", &["t.toml:22:9", "whole number of ticks"]),
        ("\"sink.in\"", "'sink.in'\nfor = 'i = 1 to 3'", &["t.toml:22:7", "i in 0..n"]),
        ("\"sink.in\"", "\"sink.in", &["t.toml:21:14", "invalid TOML"]),
        ("g.Sink\"", "g.Sink\"\ncount = -1", &["t.toml:14:9", "0 or more"]),
        ("g.Sink\"", "g.Sink\"\ncount = '${3/2}'", &["t.toml:14:9", "found 1.5", "`a // b`"]),
        ("g.Sink\"", "g.Sink\"\nposition = [1]", &["t.toml:14:12", "[120, 40]"]),
        ("model = \"queueing.Sink\"", "", &["t.toml:12:12", "has no `model`"]),
        ("queueing.Sink", "Sink", &["t.toml:13:9", "`plugin.Model`"]),
        ("[vars]", "simulation.resolution = '0s'\n[vars]", &["t.toml:1:25", "from 1ps"]),
        ("[vars]", "plugins.queueing = 'new'\n[vars]", &["t.toml:1:20", "version requirement"]),
        ("[vars]", "plugins.queueing = '9'\n[vars]", &["^9 is asked for (t.toml:1:9)"]),
        (LINE, "", &["t.toml:1:1", "has no processes"]),
    ]);
}

#[test]
fn wiring_that_does_not_fit_names_both_ends() {
    let last = "[[channels]]\nfrom = \"server.out\"\nto = \"sink.in\"";
    let array =
        "[processes.more]\nmodel = 'queueing.Sink'\ncount = 2\n[[channels]]\nfrom = 'server.out'";
    let source = "queueing.Source\"\nparams = { interarrival = \"1s\", limit = 3 }";
    assert_slips(&[
        (last, "", &["t.toml:8:12", "`server.out` is not connected"]),
        ("sink.in", "server.out", &["t.toml:21:6", "`server.out` is an output only"]),
        ("sink.in", "sink", &["t.toml:21:6", "names no port"]),
        ("sink.in", "sink[0].in", &["t.toml:21:6", "not an array"]),
        (last, &format!("{array}\nto = 'more.in'"), &["t.toml:24:6", "`more[*].in`"]),
        (
            last,
            &format!("{array}\nto = 'more[i].in'\nfor = 'i in 0..3'"),
            &["t.toml:24:6", "`more[2]` is out of range", "0 to 1", "`server.out`", "where i = 2"],
        ),
        (
            last,
            &format!("{array}\nto = 'more[*].in'"),
            &["`server.out` takes only one channel, but has 2", "`more[0].in`", "`more[1].in`"],
        ),
        (
            source,
            "phold.Node\"\nparams = { events = 1, remote = 0, hold = '1s' }",
            &["t.toml:17:6", "`source.out` sends `()`", "`server.in` takes `Job`"],
        ),
        (
            source,
            "fixtures.FileSize\"\nparams.file = 't.toml'",
            &["`source.out` sends `Job`", "`server.in` takes `Job` of another shape", "colour"],
        ),
        ("\"sink.in\"", "'sink.in'\nparams.x = 1", &["t.toml:22:1", "take no `params`"]),
    ]);
}

#[test]
fn a_bad_option_is_named() {
    let sandbox = Sandbox::default();
    for (set, cause) in [
        ("servce=1s", "did you mean `service`?"),
        ("service=soon", "t.toml:10:12"),
        ("service=[1,", "invalid TOML"),
        ("processes.sever.params.servers=2", "did you mean `server`?"),
        ("processes.server.params.severs=2", "did you mean `servers`?"),
        ("processes.server.params.servers=many", "many"),
        ("processes.server.model.x=1", "is not a table"),
        ("simulation.edn=1s", "did you mean `end`?"),
        ("channels[2].delay=1s", "a list of 2"),
        ("a..b=1", "neither a variable nor the path of a key"),
    ] {
        assert_refused(&sandbox, LINE, &["--set", set], &[&format!("--set {set}"), cause]);
    }
    assert_refused(&sandbox, LINE, &["--end", "5"], &["--end 5", "has no unit"]);
}

#[test]
fn an_error_sends_the_terminal_no_commands() {
    let sandbox = Sandbox::default();
    sandbox.write("t.toml", "\"\\u001b[2J\" = 1");
    let message = sandbox.stderr(2, &["check", "t.toml"]);
    assert_mentions(&message, &["unknown key `\u{fffd}[2J`"]);
    assert!(!message.contains('\u{1b}'));
}
