//! `parsimony manual`.

use std::fs;
use std::path::PathBuf;

use clap::{CommandFactory, ValueHint};

use super::{Cli, Error, Result};

#[derive(clap::Args)]
pub struct Args {
    /// Where to put them, such as ~/.local/share/man/man1
    #[arg(value_name = "DIR", value_hint = ValueHint::DirPath)]
    folder: PathBuf,
}

pub fn execute(Args { folder }: &Args) -> Result {
    fs::create_dir_all(folder)
        .and_then(|()| clap_mangen::generate_to(Cli::command(), folder))
        .map_err(|error| Error::Usage(format!("cannot write to {}: {error}", folder.display())))
}
