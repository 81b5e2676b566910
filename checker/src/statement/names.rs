//! The rules on names, which keep a printed statement from meaning two things.

use std::collections::BTreeSet;

use super::claim::{Claim, Statement};
use super::expr::Function;
use crate::error::{Result, readable};
use crate::limits;

const RESERVED: [&str; 5] = ["t", "pi", "in", "fma", "floor_to"];

/// Refuses anything but a plain ASCII identifier that has no meaning yet.
pub fn check_name(name: &str) -> Result<()> {
    limits::NAME.admit(name.len())?;
    let plain = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    readable(plain, || format!("{name:?} is not a plain name"))?;
    let reserved = RESERVED.contains(&name) || Function::ALL.iter().any(|function| function.name() == name);
    readable(!reserved, || format!("the name {name} is reserved"))
}

impl Statement {
    /// Refuses a statement with unfit or repeated names, or with parts that its claim does not use.
    pub fn validate(&self) -> Result<()> {
        limits::TITLE.admit(self.title.as_ref().map_or(0, |title| title.chars().count()))?;
        limits::DIMENSION.admit(self.ode.len())?;
        limits::CONSTANTS.admit(self.constants.len())?;
        let mut seen = BTreeSet::new();
        for name in self.constants.iter().map(|(name, _)| name).chain(self.variables()) {
            check_name(name)?;
            readable(seen.insert(name), || format!("the name {name} is defined twice"))?;
        }
        let fits = match self.claim {
            Claim::Linear(_) | Claim::Boundary(_) => self.ode.is_empty() && self.initial.is_empty(),
            Claim::Trapping(_) => self.ode.len() == 3 && self.initial.is_empty(),
            _ => !self.ode.is_empty() && self.initial.len() == self.ode.len(),
        };
        readable(fits, || "the equations or initial values do not fit the claim".into())
    }

    /// The variables' names, in order.
    pub fn variables(&self) -> impl Iterator<Item = &String> {
        self.ode.iter().map(|(name, _)| name)
    }
}
