//! What was written becomes expressions and formulas, in which each call stands as a name.

use odecert_check::limits;
use odecert_check::statement::{Condition, Expr, Formula, Logic, Token};

use super::constant::Constant;
use super::error::{ErrorKind, Mistake, Result, Span};
use super::functions::{Magnitude, Special};
use super::logic::{CONDITION, Relation};
use super::parser::{Item, Parsed, Written};
use super::scope::{Context, Facts, Role, Scope};
use super::spellings::CHOICE;
use super::values::require_order;

/// An expression whose names are checked.
#[derive(Clone)]
pub struct Term {
    pub tokens: Vec<(Token, Span)>,
    pub facts: Facts,
    /// Why it has no value. That is no mistake in a branch that is never chosen.
    pub undefined: Option<Mistake>,
    pub magnitude: Option<Magnitude>,
}

/// A condition whose names are checked.
pub struct Test {
    pub formula: Formula,
    /// Its value, if the constants decide it.
    pub truth: Option<bool>,
    pub undefined: Option<Mistake>,
}

enum Part {
    Term(Term),
    Test(Test),
}

/// Reads what was written in one place of a file.
pub struct Resolver<'a> {
    pub scope: &'a Scope,
    pub context: Context,
}

impl Term {
    pub fn expr(&self) -> Expr {
        Expr(self.tokens.iter().map(|(token, _)| token.clone()).collect())
    }
}

fn term((part, span): (Part, Span)) -> Result<Term> {
    let Part::Term(term) = part else {
        let mistake = ErrorKind::Type.at(span, "a condition is not a number");
        return Err(mistake.hint(CHOICE));
    };
    Ok(term)
}

fn test((part, span): (Part, Span)) -> Result<Test> {
    let Part::Test(test) = part else {
        return Err(ErrorKind::Type.at(span, "expected a condition, found a number").hint(CONDITION));
    };
    Ok(test)
}

fn terms(parts: impl Iterator<Item = (Part, Span)>) -> Result<Vec<Term>> {
    parts.map(term).collect()
}

impl Scope {
    /// Checks an expression's names and its constant parts, and adds the calls that it needs.
    pub fn term(&self, written: &Written, context: Context) -> Result<Term> {
        let mut term = term(Resolver { scope: self, context }.resolve(written)?)?;
        term.undefined.take().map_or(Ok(()), Err)?;
        let expr = term.expr();
        self.charge(&expr, written.span())?;
        self.clauses.borrow_mut().add_calls(&expr);
        Ok(term)
    }

    /// As [`Self::term`], for those who need only the expression and its facts.
    pub fn check(&self, written: &Written, context: Context) -> Result<(Parsed, Facts)> {
        self.term(written, context).map(|Term { tokens, facts, .. }| (Parsed { tokens }, facts))
    }

    /// As [`Self::term`], for a condition.
    pub fn test(&self, written: &Written, context: Context) -> Result<Test> {
        let mut test = test(Resolver { scope: self, context }.resolve(written)?)?;
        test.undefined.take().map_or(Ok(()), Err)?;
        for expr in test.formula.expressions() {
            self.clauses.borrow_mut().add_calls(expr);
        }
        Ok(test)
    }
}

impl Resolver<'_> {
    fn resolve(&self, written: &Written) -> Result<(Part, Span)> {
        let mut stack = Vec::new();
        for (item, span) in &written.tokens {
            let operands = stack.split_off(stack.len() - item.arity());
            stack.push((self.item(item, operands.into_iter(), *span)?, *span));
        }
        Ok(stack.pop().expect("the parser writes whole expressions"))
    }

    fn item(&self, item: &Item, mut operands: std::vec::IntoIter<(Part, Span)>, span: Span) -> Result<Part> {
        let mut next = || operands.next().expect("an item has as many operands as its arity");
        Ok(match item {
            Item::Token(token) => {
                let operands = terms(operands)?;
                Part::Term(match self.power_at_zero(token, &operands, span)? {
                    Some(power) => power,
                    None => self.token(token.clone(), operands, span)?,
                })
            }
            Item::Call(Special::If, _) => {
                Part::Term(self.choice(test(next())?, [term(next())?, term(next())?], span)?)
            }
            Item::Call(function, 1) => Part::Term(self.unary(*function, term(next())?, span)?),
            Item::Call(function, _) => Part::Term(term(next()).and_then(|first| {
                operands.try_fold(first, |left, right| self.extremum(*function, left, term(right)?, span))
            })?),
            Item::Chain(relations) => Part::Test(self.chain(relations, &terms(operands)?, span)?),
            Item::Within(bracket) => {
                let (x, low, high) = (term(next())?, next(), next());
                let range = bracket.to(high.1);
                let sides = [term(low)?, x, term(high)?];
                let [low, x, high] = sides.each_ref().map(|side| (side.expr(), side.facts.value.clone()));
                require_order(&low, &high, range)?;
                let formula = Condition::Within(x.0, low.0, high.0).into();
                Part::Test(Test { formula, ..self.chain(&[Relation::AtMost; 2], &sides, span)? })
            }
            Item::And => Part::Test(join(test(next())?, Logic::And, test(next())?, span)?),
            Item::Or => Part::Test(join(test(next())?, Logic::Or, test(next())?, span)?),
            Item::Not => {
                let mut test = test(next())?;
                test.formula.0.push(Logic::Not);
                span.admit(limits::CONDITIONS, test.formula.0.len())?;
                Part::Test(Test { truth: test.truth.map(|truth| !truth), ..test })
            }
        })
    }

    /// A leaf or an operation. `PI` becomes `pi` unless it is defined.
    pub fn token(&self, mut token: Token, operands: Vec<Term>, span: Span) -> Result<Term> {
        let mut magnitude = None;
        if let Token::Name(name) = &token {
            match self.scope.role(name) {
                None if name.eq_ignore_ascii_case("pi") => token = Token::Pi,
                Some(Role::Definition(definition)) => magnitude.clone_from(&definition.magnitude),
                _ => {}
            }
        }
        let known: Vec<_> = operands.iter().map(|term| &term.facts).collect();
        let (facts, own) = match self.scope.facts(&token, span, &known, self.context) {
            Err(why) if why.kind == ErrorKind::Value => {
                (Facts { value: Constant::Unknown, degree: Ok(0) }, Some(why))
            }
            facts => (facts?, None),
        };
        let undefined = operands.iter().find_map(|term| term.undefined.clone()).or(own);
        let mut parts = operands.into_iter().map(|term| term.tokens);
        let mut tokens = parts.next().unwrap_or_default();
        tokens.extend(parts.flatten().chain([(token, span)]));
        span.admit(limits::TOKENS, tokens.len())?;
        Ok(Term { tokens, facts, undefined, magnitude })
    }

    /// Comparisons such as `a < b <= c`, joined by `and`.
    fn chain(&self, relations: &[Relation], sides: &[Term], span: Span) -> Result<Test> {
        sides.iter().try_for_each(|side| self.scope.charge(&side.expr(), span))?;
        let (mut items, mut truth) = (Vec::new(), Some(true));
        for (relation, [left, right]) in relations.iter().zip(sides.array_windows()) {
            let joint = (!items.is_empty()).then_some(Logic::And);
            items.extend([relation.between(left.expr(), right.expr())].into_iter().chain(joint));
            let order = left.facts.value.compare(&right.facts.value);
            truth = truth.zip(order).map(|(truth, order)| truth && relation.holds(order));
        }
        let undefined = sides.iter().find_map(|side| side.undefined.clone());
        Ok(Test { formula: Formula(items), truth, undefined })
    }
}

fn join(mut left: Test, connective: Logic, right: Test, span: Span) -> Result<Test> {
    let both = connective == Logic::And;
    left.truth = left.truth.zip(right.truth).map(|(a, b)| if both { a && b } else { a || b });
    left.formula.0.extend(right.formula.0.into_iter().chain([connective]));
    span.admit(limits::CONDITIONS, left.formula.0.len())?;
    Ok(Test { undefined: left.undefined.or(right.undefined), ..left })
}
