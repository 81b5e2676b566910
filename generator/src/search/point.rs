//! A statement's expressions at one point, in exact arithmetic where they are rational.

use odecert_check::Result;
use odecert_check::number::Interval;
use odecert_check::statement::{Expr, Statement, Value};
use odecert_check::system::{Scope, Term};

use super::approximate::{dyadic, short};

/// Enough to tell the sign of a quantity that doubles cannot.
const PRECISION: u32 = 192;

/// A value, or a range, for each name.
pub(super) struct Point(Scope);

/// The constants and then the variables, each with its value at the start.
pub(super) fn initial_values(statement: &Statement) -> Vec<(&String, &Value)> {
    let constants = statement.constants.iter().map(|(name, value)| (name, value));
    constants.chain(statement.variables().zip(&statement.initial)).collect()
}

impl Point {
    /// The point at which the state has these components: the variables, and then the uncertain constants.
    pub fn of_state(statement: &Statement, state: &[f64], time: f64) -> Option<Self> {
        let number = |value: &f64| value.is_finite().then(|| Term::number(dyadic(*value, 53)));
        let (mut scope, mut uncertain) = (Scope::default(), state.iter().skip(statement.ode.len()));
        for (name, value) in &statement.constants {
            let term = match value {
                Value::Point(point) => scope.compile(point).ok()?,
                Value::Range(..) => number(uncertain.next()?)?,
            };
            scope.names.insert(name.clone(), term);
        }
        for (name, value) in statement.variables().zip(state) {
            scope.names.insert(name.clone(), number(value)?);
        }
        scope.names.insert("t".into(), number(&time)?);
        Some(Self(scope))
    }

    /// The point with each of `values` at its low end, its middle or its high end, as its side is -1, 0 or 1.
    ///
    /// A value without a side keeps its whole range.
    pub fn of_sides(values: &[(&String, &Value)], sides: &[i32]) -> Result<Self> {
        let mut scope = Scope::default();
        for (i, (name, value)) in values.iter().enumerate() {
            let term = match (value, sides.get(i)) {
                (Value::Range(low, high), Some(side)) => {
                    scope.compile(low)?.times((1 - side, 2)).plus(&scope.compile(high)?.times((1 + side, 2)))
                }
                _ => scope.value(value)?,
            };
            scope.names.insert((*name).clone(), term);
        }
        Ok(Self(scope))
    }

    /// The same point at a time.
    pub fn at(mut self, time: &Expr) -> Result<Self> {
        let time = self.0.compile(time)?;
        self.0.names.insert("t".into(), time);
        Ok(self)
    }

    /// Encloses an expression, unless it may be undefined here.
    pub fn range(&self, expr: &Expr) -> Option<Interval> {
        self.0.clone().enclose(expr, PRECISION).ok()
    }

    /// An expression's value, about.
    pub fn value(&self, expr: &Expr) -> Option<f64> {
        Some(self.range(expr)?.middle().to_f64())
    }

    /// The values of some names, as in `x = 1, y = 2`.
    pub fn describe<'a>(&self, names: impl Iterator<Item = &'a String>) -> String {
        let each = names.filter_map(|name| {
            let range = self.0.range(self.0.names.get(name)?, PRECISION).ok()?;
            Some(format!("{name} = {}", short(range.middle().to_f64())))
        });
        each.collect::<Vec<_>>().join(", ")
    }
}
