use std::process::ExitCode;

fn main() -> ExitCode {
    parsimony::cli::main()
}
