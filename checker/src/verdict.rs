//! From the bytes of a bundle to its theorem.

use std::fmt;
use std::io::Read;

use crate::bounds::Bound;
use crate::bundle::{Reader, encode_statement, sha256};
use crate::claims::{self, Conclusion};
use crate::error::{Error, Result, require};
use crate::evidence::Plan;
use crate::feature::leaf;
use crate::limits::WORD_PRECISION;
use crate::number::decimal;
use crate::statement::{Clause, Statement, list};
use crate::step::Options;
use crate::work;

/// A statement that has been proved.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Theorem {
    /// The data that was checked.
    pub statement: Statement,
    /// The rest of that data. Only [`Options::with_clauses`] admits any.
    pub clauses: Vec<Clause>,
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
    /// The work that the check took, in the unit of [`Options::max_work`].
    pub work: usize,
}

/// Checks a bundle to its last byte.
pub fn check(bundle: impl Read + Send, options: &Options) -> Result<Theorem> {
    let (mut reader, statement, plan) = Reader::open(bundle)?;
    let (outcome, work) = apply_rules(&statement, &plan, &mut reader, options);
    if let Err(Error::Rejected { .. }) = outcome {
        reader.skip_to_end()?;
    }
    let Conclusion { text, bounds, steps, strides } = outcome?;
    require_end(&mut reader)?;
    let clauses = reader.clauses().to_vec();
    let statement_sha256 = sha256(&encode_statement(&statement, &clauses)?);
    Ok(Theorem { text, statement, clauses, statement_sha256, bounds, steps, strides, work })
}

/// The conclusion of the claim's rules with the whole theorem's text, and their work.
pub(crate) fn apply_rules(
    statement: &Statement,
    plan: &Plan,
    reader: &mut Reader,
    options: &Options,
) -> (Result<Conclusion>, usize) {
    work::metered(options.allowance(reader.position(), WORD_PRECISION), || {
        statement.validate()?;
        let conclusion = match reader.clauses().len() {
            #[cfg(feature = "models")]
            0 if claims::models::is_switched(plan, reader)? => {
                claims::clauses::check(statement, plan, reader, options)
            }
            0 => claims::check(statement, plan, reader, options),
            _ => leaf!("clauses", claims::clauses::check(statement, plan, reader, options)),
        }?;
        Ok(Conclusion { text: statement.setting() + &conclusion.text, ..conclusion })
    })
}

pub(crate) fn require_end(reader: &mut Reader) -> Result<()> {
    require(reader.next_record()?.is_none(), "cover", || "records follow the end of the proof".into())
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
