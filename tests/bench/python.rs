//! What the Python package adds to a run.

use crate::entry::{Entry, Goal, Report};
use crate::{Options, Result};

/// The script says what each entry counts as its set-up.
pub fn entries(options: &Options) -> Result<Vec<Entry>> {
    let Some(python) = &options.peers.python else { return Ok(Vec::new()) };
    let entry = |workload: &str, variant, most_seconds| {
        let (python, executable) = (python.display(), options.parsimony.display());
        let script = "tests/bench/from_python.py".into();
        let command = vec![python.to_string(), script, executable.to_string(), workload.into()];
        let entry = Entry::new("Python", command, Report::Plain);
        entry.variant(variant).goals([Goal::Setup(most_seconds)])
    };
    Ok(vec![
        entry("call", "one call", 0.05),
        entry("declared", "100,000 processes and 200,000 channels, a call each", 5.0),
        entry("graph", "100,000 routers and 200,000 links from networkx", 5.0),
    ])
}
