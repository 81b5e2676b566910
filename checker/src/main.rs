//! `odecert-check`: prints the theorem that a bundle proves, or says why it proves none.

use std::fs::File;
use std::io::{BufReader, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use odecert_check::error::require;
use odecert_check::number::decimal;
use odecert_check::{Error, Options, Result, Theorem};
use serde_json::{Map, Value, json};

/// Checks a certificate bundle in exact arithmetic, and prints the statement that it proves.
///
/// Exit status: 0 proved, 1 rejected, 2 could not be read.
#[derive(Parser)]
#[command(version)]
struct Arguments {
    /// The bundle to check
    bundle: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Also require the statement with this digest
    #[arg(long, value_name = "SHA256", value_parser = digest)]
    expect: Option<String>,
    /// The number of threads [default: one on each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    jobs: Option<u16>,
    /// Use GMP's integers even where machine words suffice
    #[arg(long)]
    reference: bool,
}

fn digest(text: &str) -> std::result::Result<String, &'static str> {
    let valid = text.len() == 64 && text.chars().all(|digit| digit.is_ascii_hexdigit());
    valid.then(|| text.to_ascii_lowercase()).ok_or("a SHA-256 digest has 64 hexadecimal digits")
}

fn check(arguments: &Arguments) -> Result<Theorem> {
    let path = &arguments.bundle;
    let file = File::open(path).map_err(|why| Error::Unreadable(format!("cannot open {path:?}: {why}")))?;
    let mut options = Options::default();
    (options.jobs, options.reference) = (arguments.jobs.unwrap_or(0).into(), arguments.reference);
    let theorem = odecert_check::check(BufReader::new(file), &options)?;
    let found = &theorem.statement_sha256;
    let expected = arguments.expect.as_ref().is_none_or(|expected| expected == found);
    require(expected, "expect", || format!("the bundle is about another statement, {found}"))?;
    Ok(theorem)
}

fn as_json(theorem: &Theorem) -> Value {
    let bounds = theorem.bounds.iter().map(|bound| {
        (bound.name.clone(), json!([decimal::exact(&bound.range.low), decimal::exact(&bound.range.high)]))
    });
    json!({
        "verdict": "proved",
        "statement": theorem.text,
        "statement_sha256": theorem.statement_sha256,
        "steps": theorem.steps,
        "strides": theorem.strides,
        "bounds": bounds.collect::<Map<_, _>>(),
    })
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let (mut output, mut errors) = (std::io::stdout(), std::io::stderr());
    let (status, written) = match check(&arguments) {
        Ok(theorem) if arguments.json => (0, writeln!(output, "{}", as_json(&theorem))),
        Ok(theorem) => (0, write!(output, "{theorem}")),
        Err(error) => {
            let (status, verdict) =
                if error.premise().is_some() { (1, "rejected") } else { (2, "unreadable") };
            if arguments.json {
                (status, writeln!(output, "{}", json!({ "verdict": verdict, "error": error.to_string() })))
            } else {
                (status, writeln!(errors, "{verdict}: {error}"))
            }
        }
    };
    // A theorem that could not be shown has not been reported as proved.
    ExitCode::from(if written.is_err() { 2 } else { status })
}
