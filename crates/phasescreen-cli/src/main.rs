//! The `phasescreen` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    ExitCode::from(phasescreen_cli::main(std::env::args_os().collect()))
}
