//! The `odecert` command.

mod cli;

use std::io::{IsTerminal, Write};
use std::process::ExitCode;

use clap::Parser;
use odecert::Failure;

fn main() -> ExitCode {
    let outcome = match cli::Command::try_parse() {
        Ok(command) => command.run(),
        Err(usage) if usage.use_stderr() => usage.exit(),
        // This is `--help` or `--version`, whose failure to print clap would ignore.
        Err(text) if std::io::stdout().is_terminal() && text.print().is_ok() => Ok(()),
        Err(text) => cli::print(text),
    };
    let (label, status, why) = match outcome {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Failure::NotProved(why)) => ("not proved", 1, why),
        Err(Failure::Invalid(why)) => ("error", 2, why),
    };
    // If standard error is closed too, the status still tells.
    let _ = writeln!(std::io::stderr(), "{label}: {why}");
    ExitCode::from(status)
}
