//! The size of the algebra on a statement's expressions, which bounds their memory.

use rug::Rational;

use super::term::Term;
use crate::error::Result;
use crate::number::bits;
use crate::{limits, work};

/// An operation on a term allocates, and takes as long as this many multiply-adds.
pub(super) const UNIT: usize = 256;

/// Work so far, in operations on short rationals.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Meter(pub usize);

impl Meter {
    pub fn charge(&mut self, work: usize) -> Result<()> {
        self.0 = self.0.saturating_add(work);
        work::spend(work.saturating_mul(UNIT));
        work::within_allowance()?;
        limits::ALGEBRA.admit(self.0)
    }

    /// Charges for an operation that gave `term`. Refuses too many nodes or too long a coefficient.
    pub fn admit(&mut self, term: Term) -> Result<Term> {
        limits::SUMMANDS.admit(term.0.len())?;
        limits::NUMBER.admit(term.0.values().map(bits).sum::<usize>() / term.0.len().max(1).isqrt())?;
        self.charge(1 + term.0.values().map(weight).sum::<usize>())?;
        Ok(term)
    }

    /// Charges for the memory of a term that its caller may hold on to.
    pub fn keep(&mut self, term: Term) -> Result<Term> {
        self.charge(8 * term.0.values().map(|value| 1 + bits(value) / 512).sum::<usize>())?;
        Ok(term)
    }
}

/// The work of an operation on `value`. Reducing a fraction takes quadratic time.
fn weight(value: &Rational) -> usize {
    let words = bits(value) / 64;
    1 + words / 4 + words * words / 256
}
