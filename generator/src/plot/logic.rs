//! Formulas in floating point, with the definitions and the calls that they use.

use std::collections::{BTreeMap, BTreeSet};

use odecert_check::statement::{Call, Clause, Expr, Formula, Logic};

use super::evaluate::{Constants, evaluate};

/// A formula with all that is needed to evaluate it.
pub struct Test<'a> {
    /// What is tested.
    pub formula: Formula,
    /// The definitions and the calls that it uses, directly or not, in order.
    clauses: Vec<&'a Clause>,
    /// The position of each one's name in that list.
    positions: BTreeMap<String, usize>,
    /// The other names that it uses: variables, constants, inputs and the time.
    free: BTreeSet<String>,
}

/// The values of a test's names at one point.
pub struct Values<'a> {
    test: &'a Test<'a>,
    constants: &'a Constants<'a>,
    known: &'a [(&'a str, f64)],
    defined: Vec<f64>,
}

impl<'a> Test<'a> {
    /// The test of `formula`, in a statement with these clauses.
    pub fn new(formula: Formula, all: &'a [Clause]) -> Self {
        let mut free: BTreeSet<_> =
            formula.expressions().into_iter().flat_map(Expr::names).cloned().collect();
        let mut used = Vec::new();
        // A clause uses only earlier ones, so one pass backward finds them all.
        for clause in all.iter().rev() {
            let (name, operands) = match clause {
                Clause::Define(name, value) => (name.clone(), vec![value]),
                Clause::Call(call) => (call.to_string(), call.expressions()),
                _ => continue,
            };
            if free.remove(&name) {
                free.extend(operands.into_iter().flat_map(Expr::names).cloned());
                used.push((name, clause));
            }
        }
        let (names, clauses): (Vec<_>, _) = used.into_iter().rev().unzip();
        Self { formula, clauses, positions: names.into_iter().zip(0..).collect(), free }
    }

    /// Whether it depends on a variable, a constant, an input or the time with this name.
    pub fn mentions(&self, name: &str) -> bool {
        self.free.contains(name)
    }

    /// Evaluates its definitions and calls. The first of `known` with a name gives its value.
    pub fn at<'v>(&'v self, constants: &'v Constants, known: &'v [(&'v str, f64)]) -> Values<'v> {
        let mut values = Values { test: self, constants, known, defined: Vec::new() };
        for clause in &self.clauses {
            let value = match clause {
                Clause::Define(_, value) => values.of(value),
                Clause::Call(call) => values.call(call),
                _ => f64::NAN,
            };
            values.defined.push(value);
        }
        values
    }
}

impl Values<'_> {
    /// The value of one side of a comparison, or NaN where it has none.
    pub fn of(&self, expr: &Expr) -> f64 {
        evaluate(expr, |name| match self.test.positions.get(name) {
            Some(&position) => self.defined.get(position).copied(),
            None => self.constants.lookup(name, self.known),
        })
    }

    /// Whether the test's formula is true.
    pub fn hold(&self) -> bool {
        self.truth(&self.test.formula)
    }

    fn truth(&self, formula: &Formula) -> bool {
        let truth = formula.fold(|item, of: &[bool]| {
            Ok(match item {
                Logic::Compare(condition) => {
                    let (sides, strict) = condition.sides();
                    let mut values = sides.into_iter().map(|pair| pair.map(|side| self.of(side)));
                    values.all(|[low, high]| if strict { low < high } else { low <= high })
                }
                Logic::Equal(a, b) => self.of(a) == self.of(b),
                Logic::Unequal(a, b) => self.of(a) != self.of(b),
                Logic::And => of[0] && of[1],
                Logic::Or => of[0] || of[1],
                Logic::Not => !of[0],
                _ => false,
            })
        });
        truth.unwrap_or(false)
    }

    fn call(&self, call: &Call) -> f64 {
        match call {
            Call::If(condition, a, b) => self.of(if self.truth(condition) { a } else { b }),
            Call::Abs(x) => self.of(x).abs(),
            Call::Min(a, b) => self.of(a).min(self.of(b)),
            Call::Max(a, b) => self.of(a).max(self.of(b)),
            Call::Floor(x) => self.of(x).floor(),
            Call::Ceil(x) => self.of(x).ceil(),
            Call::Asin(x) => libm::asin(self.of(x)),
            Call::Acos(x) => libm::acos(self.of(x)),
            Call::Exprel(x) => Some(self.of(x)).filter(|x| *x != 0.0).map_or(1.0, |x| libm::expm1(x) / x),
            Call::PositivePower(x, a) => libm::pow(self.of(x).max(0.0), self.of(a)),
            Call::AbsolutePower(x, a) => libm::pow(self.of(x).abs(), self.of(a)),
            _ => f64::NAN,
        }
    }
}
