//! All that a worker needs for a run, so that it reads no file.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use crate::engine::Options;
use crate::plugin::Plugin;
use crate::topology::{self, Graph, Sources};

#[derive(Serialize, Deserialize)]
pub struct Job<'a> {
    options: Cow<'a, Options>,
    sources: Cow<'a, Sources>,
    #[serde(borrow)]
    plugins: Vec<Shipped<'a>>,
}

#[derive(Serialize, Deserialize)]
struct Shipped<'a> {
    name: &'a str,
    origin: &'a str,
    #[serde(with = "serde_bytes")]
    bytes: &'a [u8],
}

impl<'a> Job<'a> {
    pub fn encode(graph: &'a Graph, options: &'a Options) -> Vec<u8> {
        let ship = |plugin: &'a Plugin| Shipped {
            name: &plugin.name,
            origin: &plugin.origin,
            bytes: &plugin.bytes,
        };
        let job = Self {
            options: Cow::Borrowed(options),
            sources: Cow::Borrowed(&graph.sources),
            plugins: graph.plugins.iter().map(|plugin| ship(plugin)).collect(),
        };
        postcard::to_stdvec(&job).expect("a job is plain data")
    }

    /// Loads the plugins and builds the graph that the first worker has.
    pub fn open(encoded: &'a [u8]) -> Result<(Graph, Options), Box<dyn std::error::Error>> {
        let job: Self = postcard::from_bytes(encoded)?;
        let load = |it: &Shipped| Plugin::load(it.name, it.bytes.to_vec().into(), it.origin.into());
        let mut plugins = job.plugins.iter().map(load).collect::<Result<Vec<_>, _>>()?;
        Ok((topology::rebuild(&job.sources, &mut plugins)?, job.options.into_owned()))
    }
}
