//! The `odecert` command.

mod cli;

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;
use odecert::Failure;

fn main() -> ExitCode {
    let (label, status, why) = match cli::Command::parse().run() {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Failure::NotProved(why)) => ("not proved", 1, why),
        Err(Failure::Invalid(why)) => ("error", 2, why),
    };
    // If standard error is closed too, the status still tells.
    let _ = writeln!(std::io::stderr(), "{label}: {why}");
    ExitCode::from(status)
}
