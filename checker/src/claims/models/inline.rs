//! Writing out the definitions of a small smooth model, so that the rules for smooth equations apply.

use std::collections::BTreeMap;

use super::setting::Setting;
use crate::error::{Error, Result};
use crate::statement::{Claim, Clause, Condition, Expr, Section, Statement, Token};
use crate::{limits, work};

impl Setting<'_> {
    /// The same statement without clauses. They must all be definitions and smooth calls.
    pub fn inlined(&self) -> Result<Statement> {
        let mut written: BTreeMap<String, Result<Expr>> = BTreeMap::new();
        let mut size = 0;
        for (number, clause) in (1..).zip(self.clauses) {
            let (name, value) = match clause {
                Clause::Define(name, value) => (name.clone(), inline(value, &written)),
                Clause::Call(call) if call.is_smooth() => {
                    (call.to_string(), inline(&call.branch(0), &written))
                }
                _ => return Err(Error::Unreadable(format!("clause {number} needs the rules for switches"))),
            };
            size += value.as_ref().map_or(0, |value| value.bytes() / 8);
            limits::WORDS.admit(size)?;
            written.insert(name, value);
        }
        let mut statement = self.statement.clone();
        let parts = match &mut statement.claim {
            Claim::Flow(claim) => {
                claim.always.iter_mut().chain(&mut claim.finally).flat_map(operands).collect()
            }
            Claim::Poincare(claim) => {
                claim.finally.iter_mut().flat_map(operands).chain(sides(&mut claim.section)).collect()
            }
            #[cfg(feature = "periodic")]
            Claim::Periodic(claim) => sides(&mut claim.section).into(),
            _ => Vec::new(),
        };
        for expr in statement.ode.iter_mut().map(|(_, rate)| rate).chain(parts) {
            *expr = inline(expr, &written)?;
            size += expr.bytes() / 8;
            limits::WORDS.admit(size)?;
        }
        Ok(statement)
    }
}

fn inline(expr: &Expr, written: &BTreeMap<String, Result<Expr>>) -> Result<Expr> {
    let mut tokens = Vec::new();
    for token in &expr.0 {
        match token {
            Token::Name(name) if let Some(value) = written.get(name) => tokens.extend(value.clone()?.0),
            _ => tokens.push(token.clone()),
        }
        limits::TOKENS.admit(tokens.len())?;
    }
    work::spend(100 * tokens.len());
    work::within_allowance().map(|()| Expr(tokens))
}

fn sides(section: &mut Section) -> [&mut Expr; 2] {
    [&mut section.left, &mut section.right]
}

fn operands(condition: &mut Condition) -> Vec<&mut Expr> {
    use Condition::*;
    match condition {
        Less(a, b) | AtMost(a, b) | Greater(a, b) | AtLeast(a, b) => vec![a, b],
        Within(a, low, high) => vec![a, low, high],
    }
}
