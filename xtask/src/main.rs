//! Tasks for those who check this workspace.
//!
//! ```sh
//! cargo xtask validate '(44)'
//! ```

mod bench;
mod layers;
mod validate;

use std::process::ExitCode;

use clap::Parser;

#[derive(Parser)]
#[command(name = "cargo xtask")]
enum Task {
    /// Check the solvers against closed forms, reference tables and each other
    Validate(validate::Arguments),
    /// Time the 1-D solver on one thread, beside Carrano's ispectrum if you have it
    Bench(bench::Arguments),
    /// Check that dependencies point down only, between crates and between their files
    Layers,
}

fn main() -> ExitCode {
    let passed = match Task::parse() {
        Task::Validate(arguments) => arguments.run(),
        Task::Bench(arguments) => arguments.run().map(|()| true),
        Task::Layers => layers::run(),
    };
    passed.map(|passed| ExitCode::from(u8::from(!passed))).unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::from(2)
    })
}
