//! Sparse series of Legendre polynomials on `[0, 1]`, in which finite element matrices are banded.

use std::collections::BTreeMap;

use rug::{Float, Integer};

/// The coefficient of each `P_k` that occurs.
#[derive(Clone, Debug, Default)]
pub struct Series(pub BTreeMap<usize, Float>);

impl Series {
    /// Adds `value` to entry `k`.
    pub fn add(&mut self, k: usize, value: Float) {
        match self.0.get_mut(&k) {
            Some(entry) => *entry += value,
            None => drop(self.0.insert(k, value)),
        }
    }

    /// Adds a multiple of another series.
    pub fn add_scaled(&mut self, other: &Self, factor: &Float) {
        other.0.iter().for_each(|(&k, value)| self.add(k, value.clone() * factor));
    }

    /// The product with a polynomial in powers of `s`, by Horner's scheme and the three-term recurrence.
    pub fn times(&self, polynomial: &[Float]) -> Self {
        polynomial.iter().rfold(Self::default(), |sum, term| {
            let mut next = Self::default();
            for (k, value) in sum.0 {
                let share = value / (4 * k + 2);
                next.add(k + 1, share.clone() * (k + 1));
                next.add(k, share.clone() * (2 * k + 1));
                if k > 0 {
                    next.add(k - 1, share * k);
                }
            }
            next.add_scaled(self, term);
            next
        })
    }

    /// The antiderivative that starts at 0.
    pub fn integral(&self) -> Self {
        let mut integral = Self::default();
        for (&k, value) in &self.0 {
            let share = value.clone() / (4 * k + 2);
            integral.add(k + 1, share.clone());
            integral.add(k.saturating_sub(1), if k == 0 { share } else { -share });
        }
        integral
    }

    /// The integral of the product, unless the two have no term in common.
    pub fn dot(&self, other: &Self) -> Option<Float> {
        let terms = self.0.iter().filter_map(|(k, a)| Some(other.0.get(k)?.clone() * a / (2 * k + 1)));
        terms.reduce(|sum, term| sum + term)
    }
}

/// The coefficient of `s^j` in `P_k`.
pub fn power_coefficient(k: usize, j: usize) -> Integer {
    let size = Integer::from(k).binomial(j as u32) * Integer::from(k + j).binomial(j as u32);
    if (k + j).is_multiple_of(2) { size } else { -size }
}
