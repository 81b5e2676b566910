//! Faults at a point of the initial set, which no search can mend.
//!
//! The arithmetic is exact where it can be, so a strict condition that holds with equality is seen to be false.

use odecert_check::number::{Interval, decimal};
use odecert_check::statement::{Claim, Expr, Statement, Token, Value};
use odecert_check::step::Gap;

use crate::search::approximate::short;
use crate::search::domain::Operand;
use crate::search::point::{Point, initial_values};

/// Some of a statement's constants and variables, with the time if it is one of them.
struct InitialSet<'a> {
    values: &'a [(&'a String, &'a Value)],
    from: Option<&'a Expr>,
}

impl InitialSet<'_> {
    fn point(&self, sides: &[i32]) -> Option<Point> {
        let point = Point::of_sides(self.values, sides).ok()?;
        let Some(from) = self.from else { return Some(point) };
        point.at(from).ok()
    }

    /// A point at which `sign` times `expr` is small, and that value. Each range in turn goes to its better end.
    fn least(&self, expr: &Expr, sign: i32) -> Option<(Point, Interval)> {
        let at = |sides: &[i32]| {
            let point = self.point(sides)?;
            let value = &point.range(expr)? * &Interval::point(sign);
            Some((point, value))
        };
        let mut sides = vec![0; self.values.len()];
        let mut least = at(&sides)?;
        for i in (0..sides.len()).filter(|&i| matches!(self.values[i].1, Value::Range(..))) {
            for side in [-1, 1] {
                let before = std::mem::replace(&mut sides[i], side);
                match at(&sides).filter(|(_, value)| value.high < least.1.high) {
                    Some(lower) => least = lower,
                    None => sides[i] = before,
                }
            }
        }
        Some(least)
    }

    /// What to say if `operand` leaves its domain on the set, which is `whole`.
    fn leaves_domain(&self, whole: &Point, operand: &Operand) -> Option<String> {
        if whole.range(&operand.expr).is_some_and(|range| operand.allows(&range)) {
            return None;
        }
        let reaches_zero = |sign| self.least(&operand.expr, sign).filter(|(_, value)| value.high <= 0);
        let (point, _) = reaches_zero(1)?;
        if operand.is_divisor() {
            reaches_zero(-1)?;
        }
        let advice = operand.removable(&point, &point);
        let advice =
            advice.as_deref().unwrap_or("Try initial values and constants that keep it clear of zero");
        Some(format!("{} on the initial set. {advice}", operand.fault()))
    }

    /// What to say if a gap of a condition, which is `larger` minus `smaller`, fails on the set.
    fn violates(&self, whole: &Point, gap: &Gap, [smaller, larger]: [&Expr; 2]) -> Option<String> {
        let margin = Expr([&larger.0[..], &smaller.0, &[Token::Sub]].concat());
        if whole.range(&margin).is_some_and(|range| gap.holds(&range)) {
            return None;
        }
        let (point, Interval { high, .. }) = self.least(&margin, 1)?;
        if gap.holds(&Interval::point(&high)) {
            return None;
        }
        let names = self.values.iter().map(|(name, _)| *name).filter(|name| margin.mentions(name));
        let values = Some(point.describe(names)).filter(|values| !values.is_empty());
        let how = if high == 0 {
            "its two sides are equal. Try allowing equality, or other initial values".into()
        } else {
            format!("it fails by {}. Try a weaker condition or other initial values", decimal::brief(&-high))
        };
        let place = values.map_or_else(String::new, |values| format!("at {values}, "));
        Some(format!("{} is false at the start: {place}{how}", gap.text))
    }
}

/// Why the claim fails at its first moment, if it is seen to.
pub(super) fn fault(statement: &Statement) -> Option<String> {
    let zero = Expr::number(0);
    let (from, always) = match &statement.claim {
        Claim::Flow(claim) => (&claim.from, &claim.always[..]),
        _ => (&zero, &[][..]),
    };
    let values = initial_values(statement);
    let time =
        Point::of_sides(&values[..statement.constants.len()], &vec![0; values.len()]).ok()?.value(from);
    let why = undefined_value(&values, statement.constants.len()).or_else(|| {
        let set = InitialSet { values: &values, from: Some(from) };
        let whole = set.point(&[])?;
        let operands = Operand::along_orbits(statement, &whole);
        operands.iter().find_map(|operand| set.leaves_domain(&whole, operand)).or_else(|| {
            always.iter().find_map(|condition| {
                let (pairs, strict) = condition.sides();
                let gap = Gap { text: condition.to_string(), strict };
                pairs.into_iter().find_map(|sides| set.violates(&whole, &gap, sides))
            })
        })
    })?;
    Some(format!("the proof stops at t = {}: {why}", short(time.unwrap_or(0.0))))
}

/// What to say if one of `values`, of which the first are `constants`, is undefined for some constants.
fn undefined_value(values: &[(&String, &Value)], constants: usize) -> Option<String> {
    let uncertain = values.iter().position(|(_, value)| matches!(value, Value::Range(..)))?;
    values.iter().enumerate().skip(uncertain + 1).find_map(|(i, (name, value))| {
        let set = InitialSet { values: &values[..i.min(constants)], from: None };
        let whole = set.point(&[])?;
        let place = format!("the {} of {name}", if i < constants { "value" } else { "initial value" });
        let ends = match value {
            Value::Point(point) => vec![point],
            Value::Range(low, high) => vec![low, high],
        };
        let mut operands = ends.into_iter().flat_map(|end| Operand::all_in(end, &place, &whole));
        operands.find_map(|operand| set.leaves_domain(&whole, &operand))
    })
}
