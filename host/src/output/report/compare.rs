//! The report of a comparison of engines.

use std::io::{self, Write};

use serde_json::json;

use super::budget::excerpt;
use super::document::{Document, Kind};
use super::run::summary;
use crate::output::{Attempt, Comparison};
use crate::topology::Graph;

pub fn write_comparison(
    out: &mut dyn Write,
    graph: &Graph,
    comparison: &Comparison,
) -> io::Result<()> {
    let (mut runs, mut omitted) = (Vec::new(), Vec::new());
    for attempt in &comparison.attempts {
        match attempt {
            Attempt::Done(run) => {
                let (result, how, _) = summary(run);
                runs.push(json!({"result": result, "run": how}));
            }
            Attempt::Failed { engine, message } => {
                omitted.push(format!("{} failed: {}", engine.name, excerpt(message)));
            }
        }
    }
    if comparison.interrupted {
        omitted.push("The comparison was interrupted before every engine had run.".into());
    }
    let data = json!({"agree": comparison.agree(), "runs": runs});
    Document { kind: Kind::Compare, topology: &graph.sources.main, omitted, data }.write(out)
}
