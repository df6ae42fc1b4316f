//! A plugin on its way to another program.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Error, Plugin};

#[derive(Serialize, Deserialize)]
pub struct Shipped<'a> {
    name: &'a str,
    origin: &'a str,
    #[serde(with = "serde_bytes")]
    bytes: &'a [u8],
}

impl<'a> Shipped<'a> {
    pub fn all(plugins: &'a [Arc<Plugin>]) -> Vec<Self> {
        let ship =
            |it: &'a Arc<Plugin>| Self { name: &it.name, origin: &it.origin, bytes: &it.bytes };
        plugins.iter().map(ship).collect()
    }

    pub fn load_all(shipped: &[Self]) -> Result<Vec<Arc<Plugin>>, Error> {
        let load = |it: &Self| Plugin::load(it.name, it.bytes.to_vec().into(), it.origin.into());
        shipped.iter().map(load).collect()
    }
}
