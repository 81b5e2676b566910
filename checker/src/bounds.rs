//! The bounds that a theorem reports, and the `width` claim on them.

use rug::Rational;

use crate::error::{Error, Result, require};
use crate::number::{Interval, decimal};
use crate::statement::{Expr, Width};

/// A named interval whose ends are decimals, so that it prints exactly.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct Bound {
    pub name: String,
    pub range: Interval,
}

impl Bound {
    /// Rounds `range` outward. Each end moves by less than half of `room`, if that is positive.
    pub fn rounded(name: impl Into<String>, range: &Interval, room: Option<Rational>) -> Self {
        let (name, width) = (name.into(), range.width());
        if width == 0 && !decimal::exact(&range.low).contains('/') {
            return Self { name, range: range.clone() };
        }
        // Show 8 digits of the value and 3 of the width.
        let scales = [range.magnitude() / 10_000_000, width / 100, room.unwrap_or_default() / 2];
        let order = scales.iter().filter(|scale| **scale > 0).map(decimal::order).min();
        let unit = decimal::power(order.unwrap_or(0));
        let low = (range.low.clone() / &unit).floor() * &unit;
        let high = (range.high.clone() / &unit).ceil() * &unit;
        Self { name, range: Interval { low, high } }
    }
}

/// The least limit that `width` puts on each of `names`. `enclose` evaluates a constant expression.
pub fn width_limits(
    width: &Width,
    names: &[String],
    mut enclose: impl FnMut(&Expr) -> Result<Interval>,
) -> Result<Vec<Option<Rational>>> {
    match width {
        Width::Any => Ok(vec![None; names.len()]),
        Width::All(limit) => Ok(vec![Some(enclose(limit)?.low); names.len()]),
        Width::Each(each) => {
            let mut limits = vec![None; names.len()];
            for (name, limit) in each {
                let unlimited = names.iter().zip(&mut limits).find(|(n, old)| *n == name && old.is_none());
                let unfit =
                    || Error::rejected("width", format!("{name:?} is not a bound, or is named twice"));
                *unlimited.ok_or_else(unfit)?.1 = Some(enclose(limit)?.low);
            }
            Ok(limits)
        }
    }
}

/// Rounds each range outward, and checks the rounded bound against its limit on the width.
pub fn report(names: &[String], ranges: &[Interval], limits: &[Option<Rational>]) -> Result<Vec<Bound>> {
    let distinct = names.iter().collect::<std::collections::BTreeSet<_>>().len() == names.len();
    require(distinct, "bound names", || "two bounds have the same name".into())?;
    let each = names.iter().zip(ranges).zip(limits).map(|((name, range), limit)| {
        let bound = Bound::rounded(name, range, limit.clone().map(|limit| limit - range.width()));
        if let Some(limit) = limit {
            let width = bound.range.width();
            require(width <= *limit, "width", || {
                format!("{name} is {} wide, not {}", decimal::brief(&width), decimal::brief(limit))
            })?;
        }
        Ok(bound)
    });
    each.collect()
}
