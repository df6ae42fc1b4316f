//! `parsimony completions`.

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Cli, Result, console};

#[derive(clap::Args)]
pub struct Args {
    /// The shell that will read the script
    shell: Shell,
}

pub fn execute(args: &Args) -> Result {
    // The generator panics if it cannot write, so it gets a buffer.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "parsimony", &mut script);
    console::print(|out| out.write_all(&script))
}
