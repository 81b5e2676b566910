//! Conditions as quantities that must be positive.

use crate::error::Result;
use crate::limits;
use crate::statement::Condition;
use crate::step::Gap;
use crate::system::{Scope, Term};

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
