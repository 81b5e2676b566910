//! The trusted half of odecert: it re-validates a bundle in exact arithmetic and prints its theorem.
//!
//! [`check`] is the entry point. `spec/` states each rule with its proof, and the modules are public
//! so that a generator can run the same arithmetic while it searches.

#![forbid(clippy::float_arithmetic)]

pub mod bounds;
pub mod bundle;
pub mod claims;
pub mod error;
pub mod form;
pub mod limits;
pub mod number;
mod shard;
pub mod statement;
pub mod step;
pub mod system;

use std::fmt;
use std::io::Read;

use bounds::Bound;
use bundle::Reader;
use error::require;
pub use error::{Error, Result};
use number::decimal;
pub use shard::Shard;
use statement::{Statement, list};

/// How to run a check. No option changes a verdict or a bound.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// The number of threads, or 0 for one on each core.
    pub jobs: usize,
    /// Whether to use GMP's integers even where machine words suffice.
    pub reference: bool,
    /// Shown each stride and each final set, from any thread and in any order.
    pub observer: Option<step::Observer>,
    /// Set only within [`Shard::check`], so that [`check`] never skips a step.
    shard: Option<Shard>,
}

/// A statement that has been proved.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Theorem {
    /// The data that was checked.
    pub statement: Statement,
    /// The same in words.
    pub text: String,
    /// The digest that names the theorem, in hexadecimal.
    pub statement_sha256: String,
    /// The bounds that the text refers to.
    pub bounds: Vec<Bound>,
    /// The number of steps checked.
    pub steps: u64,
    /// The number of Taylor strides in those steps.
    pub strides: u64,
}

/// Checks a bundle to its last byte.
pub fn check(bundle: impl Read + Send, options: &Options) -> Result<Theorem> {
    let (mut reader, statement, plan) = Reader::open(bundle)?;
    statement.validate()?;
    let outcome = claims::check(&statement, &plan, &mut reader, options);
    if let Err(Error::Rejected { .. }) = outcome {
        reader.skip_to_end()?;
    }
    let claims::Conclusion { text, bounds, steps, strides } = outcome?;
    require_end(&mut reader)?;
    let statement_sha256 = bundle::sha256(&bundle::encode(&statement)?);
    Ok(Theorem { text: statement.setting() + &text, statement, statement_sha256, bounds, steps, strides })
}

fn require_end(reader: &mut Reader) -> Result<()> {
    require(reader.record()?.is_none(), "cover", || "records follow the end of the proof".into())
}

impl fmt::Display for Theorem {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let bounds = self.bounds.iter().map(|Bound { name, range }| {
            format!("{name} in [{}, {}]", decimal::exact(&range.low), decimal::exact(&range.high))
        });
        write!(f, "{}{}", self.text, list("Bounds", bounds))?;
        let plural = if self.steps == 1 { "" } else { "s" };
        writeln!(f, "Proved in {} step{plural}. Statement SHA-256: {}", self.steps, self.statement_sha256)
    }
}
