use std::process::ExitCode;

fn main() -> ExitCode {
    parsimony::plugin::report_crashes();
    parsimony::engine::launch(parsimony::cli::main)
}
