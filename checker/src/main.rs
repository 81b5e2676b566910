//! `odecert-check`: prints the theorem that a bundle proves, or says why it proves none.

use std::fs::File;
use std::io::{BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use odecert_check::error::require;
use odecert_check::number::decimal;
use odecert_check::{Error, Options, Result, Theorem};
use serde_json::{Map, Value, json};

/// Checks a certificate bundle in exact arithmetic, and prints the statement that it proves.
///
/// Exit status: 0 proved, 1 rejected, 2 could not be read, 3 no fault in a shard.
#[derive(Parser)]
#[command(version)]
struct Arguments {
    /// The bundle to check, or - for standard input
    bundle: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Also require the statement with this digest
    #[arg(long, value_name = "SHA256", value_parser = digest)]
    expect: Option<String>,
    /// The number of threads, or 0 for one on each core
    #[arg(short, long, value_name = "N", default_value_t = 0)]
    jobs: usize,
    /// Compute with N more bits than the evidence names
    #[arg(long, value_name = "N", default_value_t = 0)]
    extra_bits: u32,
    /// Refuse the bundle after N million units of work. 100 million take less than a second
    #[arg(long, value_name = "N")]
    max_work: Option<usize>,
    /// Use GMP's integers even where machine words suffice
    #[arg(long)]
    reference: bool,
    /// Check only every N-th step, from the I-th. This proves nothing
    #[arg(long, value_name = "I/N")]
    #[cfg(feature = "shards")]
    shard: Option<odecert_check::Shard>,
}

fn digest(text: &str) -> std::result::Result<String, &'static str> {
    let valid = text.len() == 64 && text.chars().all(|digit| digit.is_ascii_hexdigit());
    valid.then(|| text.to_ascii_lowercase()).ok_or("a SHA-256 digest has 64 hexadecimal digits")
}

fn open(path: &Path) -> Result<Box<dyn Read + Send>> {
    if path.as_os_str() == "-" {
        return Ok(Box::new(std::io::stdin()));
    }
    let file = File::open(path).map_err(|why| Error::Unreadable(format!("cannot open {path:?}: {why}")))?;
    Ok(Box::new(BufReader::new(file)))
}

/// The exit status, with the report as text and as JSON.
fn check(arguments: &Arguments) -> Result<(u8, String, Value)> {
    let (bundle, mut options) = (open(&arguments.bundle)?, Options::default());
    (options.jobs, options.reference) = (arguments.jobs, arguments.reference);
    (options.extra_bits, options.with_clauses) = (arguments.extra_bits, true);
    options.max_work = arguments.max_work.map(|millions| millions.saturating_mul(1_000_000));
    let expect = |found: &String| {
        let expected = arguments.expect.as_ref().is_none_or(|expected| expected == found);
        require(expected, "expect", || format!("the bundle is about another statement, {found}"))
    };
    #[cfg(feature = "shards")]
    if let Some(shard) = arguments.shard {
        let digest = shard.check(bundle, &options)?;
        return expect(&digest).map(|()| shard.report(&digest));
    }
    let theorem = odecert_check::check(bundle, &options)?;
    expect(&theorem.statement_sha256)?;
    Ok((0, theorem.to_string(), as_json(&theorem)))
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
        "work": theorem.work,
        "bounds": bounds.collect::<Map<_, _>>(),
    })
}

/// The exit status, and whether its report was written.
fn run() -> (u8, std::io::Result<()>) {
    let arguments = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(usage) => return (if usage.use_stderr() { 2 } else { 0 }, usage.print()),
    };
    let (mut output, mut errors) = (std::io::stdout(), std::io::stderr());
    match check(&arguments) {
        Ok((status, _, json)) if arguments.json => (status, writeln!(output, "{json}")),
        Ok((status, text, _)) => (status, write!(output, "{text}")),
        Err(error) => {
            let (status, verdict) =
                if error.premise().is_some() { (1, "rejected") } else { (2, "unreadable") };
            if arguments.json {
                (status, writeln!(output, "{}", json!({ "verdict": verdict, "error": error.to_string() })))
            } else {
                (status, writeln!(errors, "{verdict}: {error}"))
            }
        }
    }
}

fn main() -> ExitCode {
    let (status, written) = run();
    // A theorem that could not be shown has not been reported as proved.
    let Err(why) = written.and_then(|()| std::io::stdout().flush()) else { return status.into() };
    let _ = writeln!(std::io::stderr(), "cannot write the report: {why}");
    2.into()
}
