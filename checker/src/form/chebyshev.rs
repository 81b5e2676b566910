//! A bound that is sharp for a form that oscillates, as the defect of an interpolant does.

use super::series::Form;
use crate::number::{Ball, Fits, Word};

impl<W: Word> Form<W> {
    /// A ball that holds every value, from the coefficients in the Chebyshev polynomials of each symbol.
    pub fn bound(&self) -> Fits<Ball<W>> {
        if self.shape.basis.symbols == 0 || self.size_from(0, 2) == self.radius(0) {
            return self.ball(0);
        }
        let mut others = 1..self.shape.basis.symbols;
        others.try_fold(self.rewritten(0)?, |form, symbol| form.rewritten(symbol))?.ball(0)
    }

    /// The coefficients when each power of `symbol` stands for its Chebyshev polynomial.
    fn rewritten(&self, symbol: usize) -> Fits<Self> {
        let (basis, degree, terms) = (self.shape.basis, self.shape.basis.degree, self.coefficients(0));
        // Everything is scaled by 2^degree, so that the factors are whole.
        let mut sum = vec![W::Wide::default(); terms.len() + 1];
        W::multiply_add(&mut sum[terms.len()], &self.radius(0), &(1 << degree).into());
        let mut raised = Vec::new();
        for positions in basis.by_powers(symbol, terms.len()) {
            raised.clear();
            raised.extend(positions);
            let each = raised.iter().map(|&at| &terms[at]).enumerate();
            for (power, term) in each.filter(|(_, term)| !term.is_zero()) {
                let mut factor = 1usize << (degree - power);
                for k in 0..=power {
                    W::multiply_add(&mut sum[raised[power.abs_diff(2 * k)]], term, &(factor as i32).into());
                    factor = factor * (power - k) / (k + 1);
                }
            }
        }
        Self::of_sum(self.shape, self.exponent - degree as i32, &sum, sum.len() * (8 + degree))
    }
}
