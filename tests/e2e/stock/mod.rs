//! The stock models, against theory and against figures worked out by hand.

mod draws;
mod examples;
mod logic;
mod network;
mod queueing;
mod reference;
mod replay;
mod tasks;

use serde_json::Value;

use crate::support::{Sandbox, config};
use crate::theory;

/// The `result` of an example with more options.
fn example(name: &str, options: &[&str]) -> Value {
    Sandbox::default().json(&[&["run", &config(name)], options].concat())["result"].take()
}

/// The `result` of a topology.
fn run(topology: &str) -> Value {
    let sandbox = Sandbox::default();
    sandbox.write("t.toml", topology);
    sandbox.json(&["run", "t.toml"])["result"].take()
}

/// The `result` of each replication of a run.
struct Replications(Vec<Value>);

impl Replications {
    fn of_example(name: &str, options: &[&str]) -> Self {
        let run = |seed: u64| example(name, &[options, &["--seed", &seed.to_string()]].concat());
        Self(theory::replicate(run))
    }

    fn of_topology(topology: &str) -> Self {
        let sandbox = Sandbox::default();
        sandbox.write("t.toml", topology);
        let run = |seed: u64| sandbox.json(&["run", "t.toml", "--seed", &seed.to_string()]);
        Self(theory::replicate(|seed| run(seed)["result"].take()))
    }

    /// Checks the mean of a figure, which is named by a JSON pointer such as `/stats/s/wait/mean`.
    #[track_caller]
    fn assert_mean(&self, pointer: &str, expected: f64) {
        let figure = |result: &Value| result.pointer(pointer).and_then(Value::as_f64);
        theory::assert_mean(pointer, self.0.iter().filter_map(figure), expected);
    }
}

/// The message of a topology that ends with this status.
fn failure(status: i32, topology: &str) -> String {
    let sandbox = Sandbox::default();
    sandbox.write("t.toml", topology);
    sandbox.stderr(status, &["run", "t.toml"])
}

fn process(name: &str, model: &str, params: &str) -> String {
    format!("[processes.{name}]\nmodel = '{model}'\nparams = {{ {params} }}\n")
}
