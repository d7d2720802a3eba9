//! The command line: arguments, messages and exit statuses. The work is the library's.

mod console;
mod failure;
mod figures;
mod columns;
mod style;
mod reactions;
mod envelope;
mod summary;
mod shortcuts;
mod job;
mod solve;
mod study;
mod inspect;
mod convert;

use std::panic;
use std::process::ExitCode;

use clap::Parser;

use failure::Failure;

/// Bending of thick and thin plates on exact spline geometry.
#[derive(Debug, Parser)]
#[command(name = "splate", version, after_help = failure::STATUSES)]
enum Command {
    /// Solve a problem file, print a summary and write the results
    Solve(solve::Arguments),
    /// Solve on ever finer meshes, and print the errors with their orders
    Study(study::Arguments),
    /// Show what is read from a geometry, with its edges numbered
    Inspect(inspect::Arguments),
    /// Write the patches of a geometry for GeoPDEs or G+Smo
    Convert(convert::Arguments),
}

pub(crate) fn run() -> ExitCode {
    let outcome = panic::catch_unwind(|| match Command::parse() {
        Command::Solve(arguments) => solve::run(&arguments),
        Command::Study(arguments) => study::run(&arguments),
        Command::Inspect(arguments) => inspect::run(&arguments),
        Command::Convert(arguments) => convert::run(&arguments),
    });
    match outcome.unwrap_or(Err(Failure::Bug)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            console::note(format_args!("error: {failure}"));
            failure.status()
        }
    }
}
