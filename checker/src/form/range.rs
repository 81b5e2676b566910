//! The values that forms and series take, and the halving of a symbol's range.

use rug::Rational;

use super::series::{Form, Series};
use crate::error::{Result, require};
use crate::number::{Ball, Fits, Int, Interval, Word};
use crate::{limits, work};

impl<W: Word> Series<W> {
    /// Encloses the sum of the first `count` forms.
    pub fn partial_sum(&self, count: usize) -> Fits<Form<W>> {
        let mut sum = vec![W::Wide::default(); self.shape.terms() + 1];
        for part in (0..count).map_while(|k| self.part(k)) {
            sum.iter_mut().zip(part.coefficients).for_each(|(sum, term)| sum.plus(&term.widened()));
            part.radius.inspect(|radius| sum[self.shape.terms()].plus(&radius.widened()));
        }
        Self::of_sum(self.shape, self.exponent, &sum, 0)
    }

    /// A ball that holds every partial sum, and so the series' value at every time in `[0, 1]`.
    pub fn sweep(&self) -> Fits<Ball<W>> {
        let [mut low, mut high, mut least, mut most]: [W; 4] = Default::default();
        for k in 0..self.rows {
            let (constant, spread) = (&self.coefficients(k)[0], self.size_from(k, 1));
            low.plus(constant);
            low.minus(&spread);
            high.plus(constant);
            high.plus(&spread);
            least = if k == 0 || low < least { low.clone() } else { least };
            most = if k == 0 || high > most { high.clone() } else { most };
        }
        let (mut mid, mut radius) = (most.widened(), most.widened());
        mid.plus(&least.widened());
        radius.minus(&least.widened());
        Ball::shortened(&mid, radius, self.exponent - 1, self.shape.precision)
    }

    /// An interval that holds every value of the form. It is sharp where the linear terms dominate.
    pub fn range(&self) -> Interval {
        let end = |sign: i32| Rational::from(self.upper_bound(sign).exact() * sign) << self.exponent;
        Interval { low: end(-1), high: end(1) }
    }

    /// Bounds `sign` times the form, termwise or from the corner that the linear terms point to.
    fn upper_bound(&self, sign: i32) -> W::Wide {
        let (basis, terms) = (self.shape.basis, self.coefficients(0));
        work::spend_at(self.shape.precision, 200 + terms.len() * (8 + 2 * basis.symbols));
        let sign_of = |term: &W| if *term < W::default() { -sign } else { sign };
        let add = |sum: &mut W::Wide, term: &W, factor: i32| W::multiply_add(sum, term, &factor.into());
        let mut error = self.radius(0).widened();
        terms.iter().skip(basis.monomials.len()).for_each(|term| add(&mut error, &term.size(), 1));
        let (mut termwise, mut corner) = (error.clone(), error);
        // For each symbol, twice the most by which the slope can have the wrong sign.
        let mut adverse = vec![W::Wide::default(); basis.symbols];
        for (position, (term, powers)) in terms.iter().zip(&basis.monomials).enumerate() {
            let (mut at_corner, mut odd) = (sign, false);
            for (symbol, &power) in powers.iter().enumerate().filter(|(_, power)| **power > 0) {
                let weight = if position <= basis.symbols { -2 } else { 2 * i32::from(power) };
                add(&mut adverse[symbol], &term.size(), weight);
                if power % 2 == 1 {
                    (at_corner, odd) = (at_corner * sign_of(&terms[1 + symbol]), true);
                }
            }
            add(&mut corner, term, at_corner);
            if position == 0 {
                add(&mut termwise, term, sign);
            } else if odd || sign_of(term) > 0 {
                add(&mut termwise, &term.size(), 1);
            }
        }
        adverse.iter().filter(|slope| **slope > W::Wide::default()).for_each(|slope| corner.plus(slope));
        termwise.min(corner)
    }

    /// The form on the lower or the upper half of a symbol's range, stretched to `[-1, 1]` again.
    pub fn half(&self, symbol: usize, upper: bool) -> Result<Self> {
        let (basis, degree) = (self.shape.basis, self.shape.basis.degree);
        require(symbol < basis.symbols, "symbol", || format!("there is no symbol {symbol}"))?;
        // Everything is scaled by 2^degree, so that (e ± 1)^power / 2^power has whole coefficients.
        let mut sum = vec![W::Wide::default(); self.shape.terms() + 1];
        let mut add = |term: usize, coefficient: &W, factor: i64| {
            W::multiply_add(&mut sum[term], coefficient, &(factor as i32).into())
        };
        add(self.shape.terms(), &self.radius(0), 1 << degree);
        let (terms, sign) = (self.coefficients(0), if upper { 1i64 } else { -1 });
        for raised in basis.by_powers(symbol, terms.len()) {
            for (power, term) in (0..).zip(raised.clone()) {
                let mut factor = sign.pow(power as u32) << (degree as i64 - power);
                for (kept, target) in (0..=power).zip(raised.clone()) {
                    add(target, &terms[term], factor);
                    factor = factor * sign * (power - kept) / (kept + 1);
                }
            }
        }
        Ok(Self::of_sum(self.shape, self.exponent - degree as i32, &sum, sum.len() * (8 + 2 * degree))?)
    }
}

/// One half of each of `forms`.
pub fn halves<W: Word>(forms: &[Form<W>], symbol: usize, upper: bool) -> Result<Vec<Form<W>>> {
    forms.iter().map(|form| form.half(symbol, upper)).collect()
}

/// Visits `forms` on each leaf of a tree of halvings. The leaves cover all values of the symbols.
pub fn for_each_leaf<W: Word>(
    cuts: &[u8],
    forms: Vec<Form<W>>,
    mut visit: impl FnMut(&[Form<W>]) -> Result<()>,
) -> Result<()> {
    let (mut cuts, mut pending) = (cuts.iter(), vec![forms]);
    while let Some(forms) = pending.pop() {
        match cuts.next().and_then(|cut| cut.checked_sub(1)) {
            None => visit(&forms)?,
            Some(symbol) => {
                limits::CUTS.admit(pending.len() + 1)?;
                let words: usize = forms.iter().map(|form| 2 * form.shape.words()).sum();
                limits::WORDS.admit(words.saturating_mul(pending.len() + 2))?;
                pending.extend([halves(&forms, symbol.into(), true)?, halves(&forms, symbol.into(), false)?]);
            }
        }
    }
    Ok(())
}
