//! Upper bounds that a claim reports, and the `at_most` claim on them.

use rug::Rational;

use crate::bounds::{Bound, report};
use crate::error::{Result, require};
use crate::number::Interval;
use crate::number::decimal::brief;
use crate::statement::{Expr, Statement, list};
use crate::system::Scope;

/// Named quantities, each with the greatest value so far and the limit that is claimed for it.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Ceilings {
    pub names: &'static [&'static str],
    pub values: Vec<Rational>,
    pub limits: Vec<Option<Rational>>,
    /// The limits in words.
    pub text: String,
}

impl Ceilings {
    /// Quantities that are zero so far. Premise: `at_most` names only them, each at most once.
    pub fn new(names: &'static [&str], statement: &Statement, at_most: &[(String, Expr)]) -> Result<Self> {
        let (mut limits, mut scope) = (vec![None; names.len()], Scope::of_constants(statement)?);
        for (name, limit) in at_most {
            let slot = names.iter().position(|known| known == name).filter(|&slot| limits[slot].is_none());
            require(slot.is_some(), "at_most", || {
                format!("{name:?} is not one of {names:?}, or is named twice")
            })?;
            limits[slot.unwrap_or(0)] = Some(scope.enclose(limit, 128)?.low);
        }
        let text = list("Moreover", at_most.iter().map(|(name, limit)| format!("{name} <= {limit}")));
        Ok(Self { names, values: vec![Rational::new(); names.len()], limits, text })
    }

    /// Takes in one more value of each quantity. Premise: it is within its limit.
    pub fn raise(&mut self, values: &[Rational]) -> Result<()> {
        for (i, value) in values.iter().enumerate() {
            if let Some(limit) = &self.limits[i] {
                require(value <= limit, "at_most", || {
                    let (name, excess) = (self.names[i], brief(&(value - limit).into()));
                    let [value, limit] = [value, limit].map(brief);
                    format!("the bound on {name} is {value}, which exceeds {limit} by {excess}")
                })?;
            }
            self.values[i] = value.max(&self.values[i]).clone();
        }
        Ok(())
    }

    /// The bounds from zero to each greatest value, and then `others`.
    pub fn report(&self, others: Vec<(String, Interval)>) -> Result<Vec<Bound>> {
        let ranges = self.values.iter().map(|value| Interval::between(0.into(), value.clone()));
        let own = self.names.iter().map(|name| name.to_string()).zip(ranges);
        let (names, ranges): (Vec<_>, Vec<_>) = own.chain(others).unzip();
        // A range from zero is as wide as its upper end, so the limits hold for the rounded bounds too.
        let mut limits = self.limits.clone();
        limits.resize(names.len(), None);
        report(&names, &ranges, &limits)
    }
}
