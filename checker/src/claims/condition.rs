//! Conditions as quantities that must be positive.

use crate::error::Result;
use crate::limits;
use crate::statement::{Condition, Expr};
use crate::step::Gap;
use crate::system::{Scope, Term};

impl Condition {
    /// The condition as pairs of a smaller and a larger side, and whether they must differ.
    pub fn sides(&self) -> (Vec<[&Expr; 2]>, bool) {
        match self {
            Self::Less(a, b) | Self::Greater(b, a) => (vec![[a, b]], true),
            Self::AtMost(a, b) | Self::AtLeast(b, a) => (vec![[a, b]], false),
            Self::Within(a, low, high) => (vec![[low, a], [a, high]], false),
        }
    }
}

/// Whether any of `conditions` uses the time.
pub fn timed(conditions: &[Condition]) -> bool {
    conditions.iter().any(|condition| condition.sides().0.concat().iter().any(|side| side.mentions("t")))
}

/// For each inequality in `conditions`, its larger side minus its smaller side.
pub fn gaps(conditions: &[Condition], scope: &mut Scope) -> Result<(Vec<Term>, Vec<Gap>)> {
    limits::CONDITIONS.admit(conditions.len())?;
    let (mut terms, mut gaps) = (Vec::new(), Vec::new());
    for condition in conditions {
        let (pairs, strict) = condition.sides();
        for [smaller, larger] in pairs {
            terms.push(scope.compile(larger)?.minus(&scope.compile(smaller)?));
            gaps.push(Gap { text: condition.to_string(), strict });
        }
    }
    Ok((terms, gaps))
}
