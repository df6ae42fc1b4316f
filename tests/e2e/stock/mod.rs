//! The stock models, against theory and against figures worked out by hand.

mod examples;
mod network;
mod queueing;
mod reference;
mod replay;

use serde_json::Value;

use crate::support::{Sandbox, config};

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

/// The message of a topology that ends with this status.
fn failure(status: i32, topology: &str) -> String {
    let sandbox = Sandbox::default();
    sandbox.write("t.toml", topology);
    sandbox.stderr(status, &["run", "t.toml"])
}

fn process(name: &str, model: &str, params: &str) -> String {
    format!("[processes.{name}]\nmodel = '{model}'\nparams = {{ {params} }}\n")
}
