//! Rational linear combinations of the nodes of a graph.

use std::collections::BTreeMap;

use rug::Rational;

/// A rational linear combination of nodes. No coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Term(pub BTreeMap<usize, Rational>);

impl Term {
    /// A rational constant.
    pub fn number(value: impl Into<Rational>) -> Self {
        Self::node(0).times(value)
    }

    pub(crate) fn node(node: usize) -> Self {
        Self([(node, Rational::from(1))].into())
    }

    /// The term times a rational.
    pub fn times(&self, factor: impl Into<Rational>) -> Self {
        Self::default().plus_times(self, &factor.into())
    }

    /// The sum.
    pub fn plus(&self, other: &Self) -> Self {
        self.clone().plus_times(other, &1.into())
    }

    /// The difference.
    pub fn minus(&self, other: &Self) -> Self {
        self.clone().plus_times(other, &(-1).into())
    }

    /// `self + factor * other`.
    pub fn plus_times(mut self, other: &Self, factor: &Rational) -> Self {
        for (node, coefficient) in &other.0 {
            let sum = self.0.remove(node).unwrap_or_default() + Rational::from(coefficient * factor);
            self.0.extend((sum != 0).then_some((*node, sum)));
        }
        self
    }

    /// The value, if it is plainly rational.
    pub fn rational(&self) -> Option<Rational> {
        self.0.keys().all(|&node| node == 0).then(|| self.0.get(&0).cloned().unwrap_or_default())
    }
}
