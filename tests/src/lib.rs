//! What the end-to-end tests and the benchmark share.

use std::path::{Path, PathBuf};

use odecert::{Failure, Model, Problem, Settings};
use odecert_check::{Options, Theorem};
use rug::Rational;

/// The folder of example problems.
pub fn certs() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("certs")
}

/// Each example problem's name, such as `flow/kepler`, with its path, in order.
pub fn examples() -> Vec<(String, PathBuf)> {
    let entries = |folder: &Path| folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let problems = entries(&certs()).flat_map(|folder| entries(&folder));
    let mut paths: Vec<_> =
        problems.filter(|path| path.extension().is_some_and(|ending| ending == "toml")).collect();
    paths.sort();
    let name = |path: &Path| {
        path.with_extension("").strip_prefix(certs()).expect("it is in there").display().to_string()
    };
    paths.into_iter().map(|path| (name(&path), path)).collect()
}

/// The problem with this text.
pub fn problem(text: &str) -> Problem {
    Problem::parse(text, Path::new("test.toml")).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// The same, for a text that may need clauses.
pub fn model(text: &str) -> Model {
    Model::parse(text, Path::new("test.toml")).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// The bytes of the bundle that a search on `jobs` threads finds.
pub fn prove(problem: impl Into<Model>, jobs: usize) -> Result<Vec<u8>, Failure> {
    let mut settings = Settings::default();
    settings.jobs = jobs;
    Ok(odecert::certify(problem, settings)?.to_bytes()?)
}

/// The checker's verdict on `jobs` threads, with GMP's integers if `reference` says so.
pub fn check(bundle: &[u8], jobs: usize, reference: bool) -> odecert_check::Result<Theorem> {
    let mut options = Options::default();
    (options.jobs, options.reference, options.with_clauses) = (jobs, reference, true);
    odecert_check::check(bundle, &options)
}

/// The exact value of a decimal such as `-1.5e-3`.
pub fn decimal(text: &str) -> Rational {
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits: Rational = format!("{whole}{fraction}").parse().expect("a decimal");
    digits
        * odecert_check::number::decimal::power(
            exponent.parse::<i32>().expect("an exponent") - fraction.len() as i32,
        )
}
