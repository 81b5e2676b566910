//! The truth of a formula, from what is known of the signs of its gaps.

use std::cmp::Ordering;

use crate::error::Result;
use crate::number::Interval;
use crate::statement::{Expr, Formula, Logic};
use crate::system::Term;

/// The signs that a quantity may take: every one from `least` to `most`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct Signs {
    pub least: Ordering,
    pub most: Ordering,
    /// The sign of its rate, if that is known and never 0.
    pub trend: Option<Ordering>,
}

impl Signs {
    /// Nothing is known.
    pub const ANY: Self = Self { least: Ordering::Less, most: Ordering::Greater, trend: None };

    /// Exactly this sign.
    pub fn only(sign: Ordering) -> Self {
        Self { least: sign, most: sign, trend: None }
    }

    /// The signs in `range`. With `open`, also those in a neighbourhood of it.
    pub fn within(range: &Interval, open: bool) -> Self {
        if open && !range.excludes_zero() {
            return Self::ANY;
        }
        Self { least: range.low.cmp0(), most: range.high.cmp0(), trend: None }
    }

    /// The sign of `term` if it is a number, or a multiple of a term whose sign is `known`.
    pub fn by_algebra(term: &Term, known: &[(Term, Ordering)]) -> Option<Self> {
        let inherited = |(other, sign): &(Term, Ordering)| {
            let (node, factor) = other.0.last_key_value()?;
            let ratio = term.0.get(node)?.clone() / factor;
            (other.times(&ratio) == *term).then_some(if ratio > 0 { *sign } else { sign.reverse() })
        };
        term.rational().map(|value| value.cmp0()).or_else(|| known.iter().find_map(inherited)).map(Self::only)
    }

    /// The sign, if there is only one.
    pub fn sign(self) -> Option<Ordering> {
        (self.least == self.most).then_some(self.least)
    }

    /// Whether the sign is at least `bound`.
    fn at_least(self, bound: Ordering) -> Truth {
        match self.trend {
            _ if self.least >= bound => Truth::True,
            _ if self.most < bound => Truth::False,
            Some(Ordering::Less) => Truth::Falling,
            Some(Ordering::Greater) => Truth::Rising,
            _ => Truth::Unknown,
        }
    }
}

/// What is known of a formula, for every orbit of a set, at an instant or throughout a stride.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Truth {
    False,
    True,
    /// It never turns from false to true.
    Falling,
    /// It never turns from true to false.
    Rising,
    Unknown,
}

impl Truth {
    /// The value, if it is the same everywhere.
    pub fn value(self) -> Option<bool> {
        matches!(self, Self::True | Self::False).then_some(self == Self::True)
    }

    fn not(self) -> Self {
        match self {
            Self::False => Self::True,
            Self::True => Self::False,
            Self::Falling => Self::Rising,
            Self::Rising => Self::Falling,
            Self::Unknown => Self::Unknown,
        }
    }

    fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::False, _) | (_, Self::False) => Self::False,
            (Self::True, rest) | (rest, Self::True) => rest,
            _ if self == other => self,
            _ => Self::Unknown,
        }
    }
}

impl Formula {
    /// The truth, where `signs` tells what is known of each gap: a larger side minus a smaller.
    pub fn truth(&self, mut signs: impl FnMut(&Expr) -> Result<Signs>) -> Result<Truth> {
        self.fold(|item, of: &[Truth]| {
            Ok(match item {
                Logic::Compare(condition) => {
                    let (pairs, strict) = condition.sides();
                    let bound = if strict { Ordering::Greater } else { Ordering::Equal };
                    pairs.iter().try_fold(Truth::True, |truth, [smaller, larger]| {
                        signs(&larger.minus(smaller)).map(|signs| truth.and(signs.at_least(bound)))
                    })?
                }
                Logic::Equal(a, b) | Logic::Unequal(a, b) => {
                    let signs = signs(&a.minus(b))?;
                    let equal = signs.at_least(Ordering::Equal).and(signs.at_least(Ordering::Greater).not());
                    if matches!(item, Logic::Equal(..)) { equal } else { equal.not() }
                }
                Logic::And => of[0].and(of[1]),
                Logic::Or => of[0].not().and(of[1].not()).not(),
                Logic::Not => of[0].not(),
            })
        })
    }

    /// The gaps that [`Self::truth`] asks for.
    pub fn gaps(&self) -> Result<Vec<Expr>> {
        let mut gaps = Vec::new();
        self.truth(|gap| {
            gaps.push(gap.clone());
            Ok(Signs::ANY)
        })?;
        Ok(gaps)
    }
}
