//! All that a worker needs for its runs, so that it reads no file.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Options;
use crate::plugin::Plugin;
use crate::topology::Sources;

pub struct Job {
    pub options: Options,
    pub sources: Sources,
    pub plugins: Vec<Arc<Plugin>>,
}

#[derive(Serialize, Deserialize)]
struct Shipped<'a> {
    name: &'a str,
    origin: &'a str,
    #[serde(with = "serde_bytes")]
    bytes: &'a [u8],
}

impl Job {
    pub fn encode(options: &Options, sources: &Sources, plugins: &[Arc<Plugin>]) -> Vec<u8> {
        let shipped: Vec<_> = (plugins.iter())
            .map(|it| Shipped { name: &it.name, origin: &it.origin, bytes: &it.bytes })
            .collect();
        postcard::to_stdvec(&(options, sources, shipped)).expect("a job is plain data")
    }

    /// Loads the plugins.
    pub fn open(encoded: &[u8]) -> Result<Self, Box<dyn std::error::Error>> {
        let (options, sources, shipped): (_, _, Vec<Shipped>) = postcard::from_bytes(encoded)?;
        let load = |it: &Shipped| Plugin::load(it.name, it.bytes.to_vec().into(), it.origin.into());
        Ok(Self { options, sources, plugins: shipped.iter().map(load).collect::<Result<_, _>>()? })
    }
}
