//! The command line: one command a file, and the pieces that commands share.

mod args;
mod check;
mod compare;
mod completions;
mod console;
mod describe;
mod engines;
mod exit;
mod install;
mod manual;
mod messages;
mod new;
mod outputs;
mod parse;
mod plugins;
mod resume;
mod run;
mod schema;
mod signals;
mod sweep;
mod terminal;
mod tuning;
mod ui;
mod values;
mod verify;
mod watch;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::experiment;
use crate::experiment::error::{Error, Result};

/// A parallel and distributed discrete-event simulator.
///
/// Models are plugins, a TOML topology wires them together, and every engine gives the same result.
#[derive(Parser)]
#[command(name = "parsimony", version, max_term_width = 100, args_override_self = true)]
#[command(after_help = "Exit status: 0 done, 1 the run failed or a comparison differed, \
                        2 bad usage, topology or plugin, 130 interrupted.")]
struct Cli {
    #[command(subcommand)]
    command: Command,

    /// How progress, warnings and errors are written to standard error
    #[arg(long, global = true, value_name = "FORMAT", default_value = "text")]
    #[arg(help_heading = "Messages")]
    messages: messages::Format,
}

#[derive(Subcommand)]
enum Command {
    /// Draw or edit a topology in a browser, and watch it run
    Ui(ui::Args),
    /// Run a topology and print its statistics
    Run(run::Args),
    /// Continue a run from a checkpoint, on any engine
    Resume(resume::Args),
    /// Rerun a topology whenever it or a plugin changes, and show which statistics moved
    Watch(watch::Args),
    /// Validate a topology without running it, and show its partitions and lookahead
    Check(check::Args),
    /// Run a topology on several engines or plugin versions, and fail if the results differ
    Compare(compare::Args),
    /// Run every combination of some values many times, and give confidence intervals
    Sweep(sweep::Args),
    /// Run every event twice, to find models that depend on something outside their state
    Verify(verify::Args),
    /// Make a plugin crate with a model, a test and a topology
    New(new::Args),
    /// List the engines, and when to choose each
    Engines(engines::Args),
    /// List the plugins that can be found and which would be used, or add or remove one
    Plugins(plugins::Args),
    /// Show the parameters, ports and statistics of a plugin's models
    Describe(describe::Args),
    /// Print a JSON Schema of topologies, for editors
    Schema(schema::Args),
    /// Print a shell's completion script
    Completions(completions::Args),
    /// Write the manual pages into a folder
    Manual(manual::Args),
    #[command(hide = true)]
    Parse(parse::Args),
}

impl Command {
    fn execute(self) -> Result {
        match self {
            Self::Ui(args) => ui::execute(&args),
            Self::Run(args) => run::execute(&args),
            Self::Resume(args) => resume::execute(&args),
            Self::Watch(args) => watch::execute(&args),
            Self::New(args) => new::execute(&args),
            Self::Manual(args) => manual::execute(&args),
            Self::Check(args) => check::execute(&args),
            Self::Compare(args) => compare::execute(&args),
            Self::Sweep(args) => sweep::execute(&args),
            Self::Verify(args) => verify::execute(&args),
            Self::Engines(args) => engines::execute(&args),
            Self::Plugins(args) => plugins::execute(&args),
            Self::Describe(args) => describe::execute(&args),
            Self::Schema(args) => schema::execute(&args),
            Self::Parse(args) => parse::execute(&args),
            Self::Completions(args) => completions::execute(&args),
        }
    }
}

/// Whether the process's arguments ask for a simulation, which MPI ranks make together. So do
/// arguments that make no sense: only the first rank needs any, and it alone reports a mistake.
pub fn needs_ranks() -> bool {
    use Command::*;
    match Cli::try_parse().map(|cli| cli.command) {
        Ok(Run(_) | Resume(_) | Watch(_) | Compare(_) | Sweep(_) | Verify(_)) => true,
        Ok(
            Check(_) | New(_) | Engines(_) | Plugins(_) | Describe(_) | Schema(_) | Completions(_)
            | Manual(_) | Parse(_) | Ui(_),
        ) => false,
        Err(usage) => usage.use_stderr(),
    }
}

/// Does what the process's arguments say.
pub fn main() -> ExitCode {
    if let Some(status) =
        experiment::sweep::serve_or_allow_children().or_else(crate::ui::serve_as_child)
    {
        return status;
    }
    match Cli::try_parse() {
        Ok(cli) => {
            cli.messages.adopt();
            cli.command.execute().map_or_else(|error| exit::report(&error), |()| ExitCode::SUCCESS)
        }
        // Left to itself clap would exit here, while other MPI ranks wait to be dismissed.
        Err(usage) => {
            let _ = usage.print();
            ExitCode::from(usage.exit_code() as u8)
        }
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn the_options_of_every_command_are_consistent() {
        super::Cli::command().debug_assert();
    }
}
