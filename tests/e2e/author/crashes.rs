//! Models that crash natively.

use crate::support::{Sandbox, assert_mentions};

/// A process that crashes on the second partition, beside one that would much later.
fn report(sandbox: &Sandbox, params: &str, engine: &[&str]) -> String {
    let topology = format!(
        "[processes.bystander]\nmodel = 'fixtures.Crash'\npartition = 0\n\
         params = {{ how = 'abort', after = '2d' }}\n\
         [processes.culprit]\nmodel = 'fixtures.Crash'\npartition = 1\nparams = {{ {params} }}\n"
    );
    sandbox.write("crash.toml", topology);
    sandbox.stderr(1, &[&["run", "crash.toml", "--end", "1d"], engine].concat())
}

#[test]
fn a_crash_names_its_process_model_plugin_and_time_on_any_thread_and_worker() {
    let sandbox = Sandbox::with_fixtures();
    for (how, cause) in [
        ("segfault", "a segmentation fault"),
        ("abort", "an abort"),
        ("overflow", "a stack overflow"),
        ("exit", "a call of `exit`"),
    ] {
        let expected = format!(
            "error: process `culprit` (model `fixtures.Crash` of plugin `fixtures` {}, \
             plugins/libfixtures.so) crashed with {cause} at 3 s, in timer `fuse`\n",
            env!("CARGO_PKG_VERSION")
        );
        for engine in [
            &["--engine", "sequential"][..],
            &["--engine", "threaded-tw", "--threads", "2"],
            &["--engine", "distributed-cmb", "--workers", "2"],
        ] {
            assert_mentions(&report(&sandbox, &format!("how = '{how}'"), engine), &[&expected]);
        }
    }
}

#[test]
fn a_crash_outside_an_event_says_what_the_model_was_doing() {
    let sandbox = Sandbox::with_fixtures();
    for (when, expected) in [
        ("setup", ["`fixtures.Crash`", "while reading its parameters"]),
        ("new", ["process `culprit`", "while creating its state"]),
        ("end", ["process `culprit`", "at 86400 s, in its end hook"]),
    ] {
        let params = format!("how = 'segfault', when = '{when}'");
        assert_mentions(&report(&sandbox, &params, &[]), &expected);
    }
}

#[test]
fn a_crash_costs_a_sweep_only_its_own_runs() {
    let sandbox = Sandbox::with_fixtures();
    let topology = "[vars]\nafter = '1s'\n[processes]\n\
                    bomb = { model = 'fixtures.Crash', params = { how = 'overflow', after = '${after}' } }\n\
                    scribe = { model = 'fixtures.Scribe' }\n";
    sandbox.write("t.toml", topology);
    let sweep = ["sweep", "t.toml", "--end", "9s", "--vary", "after=1s,1d", "--replications", "3"];
    for engine in [&["--threads", "2"][..], &["--engine", "threaded-tw"]] {
        let output = sandbox.expect(1, &[&sweep[..], engine, &["--json", "--fresh"]].concat());
        let found: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(found["failures"].as_array().unwrap().len(), 3);
        let error = found["failures"][2]["error"].as_str().unwrap();
        assert_mentions(error, &["process `bomb`", "a stack overflow at 1 s"]);
        assert_eq!([&found["rows"][0]["replications"], &found["rows"][0]["mean"]], [3.0, 1200.0]);
    }
}
