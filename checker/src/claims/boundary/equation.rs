//! The statement's equation, moved to `[0, 1]`.

use std::ops::Range;

use rug::Rational;

use super::polynomial::{Algebra, Polynomial};
use crate::error::{Error, Result, require};
use crate::limits::Limit;
use crate::number::Interval;
use crate::statement::{Boundary, Clause, EndCondition, Expr, Statement, Token};
use crate::system::Scope;
use crate::work;

const EXPONENT: Limit = Limit { what: "factors in a power of x", most: 256 };

/// `-(A u')' + C u = F` in `y`, where `x = l + L y`.
pub struct Equation {
    /// The arithmetic.
    pub algebra: Algebra,
    /// `l + L y`.
    pub x: Polynomial,
    /// `A`, `C` and `F`.
    pub coefficients: [Polynomial; 3],
    /// What is given at 0 and at 1.
    pub ends: [End; 2],
    constants: Scope,
}

/// An end condition, enclosed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum End {
    /// `u`.
    Value(Interval),
    /// `A u'`, which is `a` times the slope in `x`.
    Flux(Interval),
}

/// A part of an expression. Parts without `x` stay tokens, so that each is enclosed whole and once.
struct Part {
    tokens: Range<usize>,
    polynomial: Option<Polynomial>,
}

/// The conditions at the left and the right end, unless both are the default.
pub(super) fn conditions(clauses: &[Clause]) -> Option<&[EndCondition; 2]> {
    match clauses {
        #[cfg(feature = "ends")]
        [Clause::Ends(ends)] => Some(ends),
        _ => None,
    }
}

fn inverse(value: &Interval) -> Option<Interval> {
    value.excludes_zero().then(|| Interval::between(value.low.clone().recip(), value.high.clone().recip()))
}

impl Equation {
    /// Reads the claim's coefficients as polynomials. Both ends have the value 0.
    pub fn new(statement: &Statement, claim: &Boundary, precision: u32) -> Result<Self> {
        if let Some((name, _)) = statement.constants.iter().find(|(name, _)| name == "x" || name == "u") {
            return Err(Error::Unreadable(format!("a constant is named {name}, like the variable")));
        }
        let (algebra, constants) = (Algebra::new(precision)?, Scope::of_constants(statement)?);
        let ends = [0, 0].map(|zero| End::Value(Interval::point(zero)));
        let mut equation =
            Self { algebra, constants, ends, x: Default::default(), coefficients: Default::default() };
        let length = equation.difference(&claim.on[1], &claim.on[0])?;
        let shrink = inverse(&length).filter(|shrink| shrink.low > 0);
        let shrink = shrink.ok_or_else(|| Error::rejected("interval", format!("its length is {length}")))?;
        equation.x = Polynomial(vec![equation.enclose(&claim.on[0])?, length.clone()]);
        let read = |name, expr, factor: &Interval| {
            let p = equation.polynomial(expr).map_err(|error| error.at(format!("coefficient {name}")))?;
            equation.algebra.round(equation.algebra.times(&p, &Polynomial(vec![factor.clone()]))?)
        };
        equation.coefficients =
            [read("a", &claim.a, &shrink)?, read("c", &claim.c, &length)?, read("f", &claim.f, &length)?];
        Ok(equation)
    }

    /// As [`Self::new`], with the ends that the statement's clauses give.
    pub fn with_clauses(
        statement: &Statement,
        claim: &Boundary,
        clauses: &[Clause],
        precision: u32,
    ) -> Result<Self> {
        let mut equation = Self::new(statement, claim, precision)?;
        for (side, condition) in conditions(clauses).into_iter().flatten().enumerate() {
            equation.ends[side] = match condition {
                EndCondition::Value(value) => End::Value(equation.enclose(value)?),
                EndCondition::Slope(slope) => {
                    End::Flux(&equation.polynomial(&claim.a)?.ends()[side] * &equation.enclose(slope)?)
                }
            };
        }
        Ok(equation)
    }

    /// The lift, which takes the given values, as a polynomial in `s` where `y = start + h s`.
    pub fn lift(&self, start: &Rational, h: &Rational) -> Result<Polynomial> {
        let line = |at: Rational, slope: Rational, value: &Interval| {
            Polynomial([at, slope].map(|factor| value * &Interval::point(factor)).into())
        };
        self.algebra.round(match &self.ends {
            [End::Value(left), End::Value(right)] if left.magnitude() + right.magnitude() > 0 => {
                line(1 - start.clone(), -h.clone(), left).plus(&line(start.clone(), h.clone(), right))
            }
            [End::Value(value), End::Flux(_)] | [End::Flux(_), End::Value(value)] => {
                Polynomial(vec![value.clone()])
            }
            _ => Polynomial::default(),
        })
    }

    /// Encloses `a - b` as one expression, so that `pi - pi` is exactly 0.
    pub(super) fn difference(&self, a: &Expr, b: &Expr) -> Result<Interval> {
        let mut scope = self.constants.clone();
        let term = scope.compile(a)?.minus(&scope.compile(b)?);
        // Copying the constants costs about as much as compiling them did.
        work::spend(64 * self.constants.graph.work());
        scope.measure(&term, self.algebra.precision + 64)
    }

    /// The value of a constant expression.
    pub fn enclose(&self, expr: &Expr) -> Result<Interval> {
        self.difference(expr, &Expr::number(0))
    }

    /// The `y` of a point, or `None` for an end of the interval.
    pub fn locate(&self, point: &Expr, [left, right]: &[Expr; 2]) -> Result<Option<Interval>> {
        let (before, after, length) =
            (self.difference(point, left)?, self.difference(right, point)?, &self.x.0[1]);
        require(before.low >= 0 && after.low >= 0, "point", || {
            format!("{point} lies {before} after the left end and {after} before the right")
        })?;
        let inner = before.high > 0 && after.high > 0;
        Ok(inner.then(|| Interval::between(before.low / &length.high, before.high / &length.low)))
    }

    fn polynomial(&self, expr: &Expr) -> Result<Polynomial> {
        let algebra = &self.algebra;
        let refuse = |why| Error::Unreadable(format!("{expr} is not a polynomial in x: {why}"));
        let constant = |part: &Part| self.enclose(&Expr(expr.0[part.tokens.clone()].to_vec()));
        let value = |part: &Part| match &part.polynomial {
            Some(p) => Ok(p.clone()),
            None => algebra.round(Polynomial(vec![constant(part)?])),
        };
        let mut end = 0;
        let whole = expr.fold(|token, of: &[Part]| {
            let tokens = of.first().map_or(end, |first| first.tokens.start)..end + 1;
            end += 1;
            let p = match (token, of) {
                (Token::Name(name), _) if name == "x" => self.x.clone(),
                _ if of.iter().all(|part| part.polynomial.is_none()) => {
                    return Ok(Part { tokens, polynomial: None });
                }
                (Token::Neg, [p]) => value(p)?.scaled(-1),
                (Token::Add, [p, q]) => value(p)?.plus(&value(q)?),
                (Token::Sub, [p, q]) => value(p)?.plus(&value(q)?.scaled(-1)),
                (Token::Mul, [p, q]) => algebra.times(&value(p)?, &value(q)?)?,
                (Token::Div, [p, q @ Part { polynomial: None, .. }]) => {
                    let factor = inverse(&constant(q)?).ok_or_else(|| refuse("a divisor may be zero"))?;
                    algebra.times(&value(p)?, &algebra.round(Polynomial(vec![factor]))?)?
                }
                (Token::Pow, [p, q @ Part { polynomial: None, .. }]) => {
                    let Interval { low, high } = constant(q)?;
                    let n = low.numer().to_usize().filter(|_| low == high && low.is_integer());
                    let n = n.ok_or_else(|| refuse("an exponent is not 0, 1, 2, ..."))?;
                    EXPONENT.admit(n)?;
                    let (base, one) = (value(p)?, Polynomial(vec![Interval::point(1)]));
                    (0..n).try_fold(one, |power, _| algebra.round(algebra.times(&power, &base)?))?
                }
                _ => return Err(refuse("x is in a function, a divisor or an exponent")),
            };
            Ok(Part { tokens, polynomial: Some(algebra.round(p)?) })
        })?;
        value(&whole)
    }
}
