//! `parsimony parse`, which is hidden: it serves only the Python package of the same version.

use std::path::PathBuf;

use super::{Result, console};
use crate::topology;

#[derive(clap::Args)]
pub struct Args {
    file: PathBuf,
}

pub fn execute(args: &Args) -> Result {
    console::print_text(topology::as_json(&args.file)?)
}
