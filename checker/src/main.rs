//! `odecert-check`: prints the theorem that a bundle proves, or says why it proves none.

use std::fs::File;
use std::io::{BufReader, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use odecert_check::error::require;
use odecert_check::number::decimal;
use odecert_check::{Error, Options, Result, Shard, Theorem};
use serde_json::{Map, Value, json};

/// Checks a certificate bundle in exact arithmetic, and prints the statement that it proves.
///
/// Exit status: 0 proved, 1 rejected, 2 could not be read, 3 no fault in a shard.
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
    /// Check only every N-th step, from the I-th. This proves nothing
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
}

fn digest(text: &str) -> std::result::Result<String, &'static str> {
    let valid = text.len() == 64 && text.chars().all(|digit| digit.is_ascii_hexdigit());
    valid.then(|| text.to_ascii_lowercase()).ok_or("a SHA-256 digest has 64 hexadecimal digits")
}

/// The exit status, with the report as text and as JSON.
fn check(arguments: &Arguments) -> Result<(u8, String, Value)> {
    let path = &arguments.bundle;
    let file = File::open(path).map_err(|why| Error::Unreadable(format!("cannot open {path:?}: {why}")))?;
    let mut options = Options::default();
    (options.jobs, options.reference) = (arguments.jobs.unwrap_or(0).into(), arguments.reference);
    let expect = |found: &String| {
        let expected = arguments.expect.as_ref().is_none_or(|expected| expected == found);
        require(expected, "expect", || format!("the bundle is about another statement, {found}"))
    };
    if let Some(shard) = arguments.shard {
        let digest = shard.check(BufReader::new(file), &options)?;
        expect(&digest)?;
        let shard = format!("{}/{}", shard.number, shard.count);
        let text = format!(
            "partial: no fault in shard {shard}; a theorem needs a whole run. Statement SHA-256: {digest}\n"
        );
        return Ok((3, text, json!({ "verdict": "partial", "shard": shard, "statement_sha256": digest })));
    }
    let theorem = odecert_check::check(BufReader::new(file), &options)?;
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
        "bounds": bounds.collect::<Map<_, _>>(),
    })
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let (mut output, mut errors) = (std::io::stdout(), std::io::stderr());
    let (status, written) = match check(&arguments) {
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
    };
    // A theorem that could not be shown has not been reported as proved.
    ExitCode::from(if written.is_err() { 2 } else { status })
}
