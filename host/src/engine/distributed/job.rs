//! All that a worker needs for a run, so that it reads no file.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use crate::engine::Options;
use crate::plugin::Shipped;
use crate::topology::{self, Graph, Sources};

#[derive(Serialize, Deserialize)]
pub struct Job<'a> {
    options: Cow<'a, Options>,
    sources: Cow<'a, Sources>,
    #[serde(borrow)]
    plugins: Vec<Shipped<'a>>,
}

impl<'a> Job<'a> {
    pub fn encode(graph: &'a Graph, options: &'a Options) -> Vec<u8> {
        let job = Self {
            options: Cow::Borrowed(options),
            sources: Cow::Borrowed(&graph.sources),
            plugins: Shipped::all(&graph.plugins),
        };
        postcard::to_stdvec(&job).expect("a job is plain data")
    }

    /// Loads the plugins and builds the graph that the first worker has.
    pub fn open(encoded: &'a [u8]) -> Result<(Graph, Options), Box<dyn std::error::Error>> {
        let job: Self = postcard::from_bytes(encoded)?;
        let mut plugins = Shipped::load_all(&job.plugins)?;
        Ok((topology::rebuild(&job.sources, &mut plugins)?, job.options.into_owned()))
    }
}
