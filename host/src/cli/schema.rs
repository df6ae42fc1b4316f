//! `parsimony schema`.

use std::collections::BTreeSet;

use super::args::PluginArgs;
use super::{Result, console};
use crate::engine::ENGINES;
use crate::output::schema;
use crate::plugin::Resolver;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    plugins: PluginArgs,
}

pub fn execute(args: &Args) -> Result {
    let mut finder = args.plugins.search().finder()?;
    for choice in &args.plugins.choices {
        finder.resolve(&choice.name, None)?;
    }
    let found = finder.survey();
    found.problems.iter().for_each(console::warn);
    let names: BTreeSet<_> = found.plugins.iter().map(|plugin| &plugin.name).collect();
    // One that cannot be chosen is among the problems.
    let plugins: Vec<_> = names.iter().flat_map(|name| finder.resolve(name, None)).collect();
    let engines: Vec<_> = ENGINES.iter().map(|engine| engine.name).collect();
    console::print_json(&schema::build(&plugins, &engines)?)
}
