//! The exact polynomials of a tube, in its parameter `s` and the symbols `e`.

use rug::{Integer, Rational};

use crate::error::{Result, require};
use crate::form::{Form, Shape};
use crate::number::{Vector, Whole, Word};
use crate::{limits, work};

/// The polynomials of one degree.
pub struct Polynomials {
    /// That of their forms.
    pub shape: Shape,
    /// That of their forms at one `s`.
    pub at_end: Shape,
    /// For each monomial in `e`, the positions of its products with the powers of `s`.
    pub powers: Vec<Vec<usize>>,
}

/// Encloses a polynomial.
pub(super) fn form<W: Word>(shape: Shape, polynomial: &Vector) -> Result<Form<W>> {
    limits::EXPONENT.admit(polynomial.exponent.unsigned_abs() as usize)?;
    require(polynomial.mantissas.len() <= shape.monomials(), "lengths", || {
        "a polynomial passes the degree".into()
    })?;
    let terms = polynomial.mantissas.iter().map(|whole| &whole.0).enumerate();
    if terms.clone().all(|(_, term)| term.significant_bits() <= shape.precision) {
        // These fit the words as they are, which saves a form of GMP's integers.
        let words = terms.map(|(at, term)| (at, W::fitting(term)));
        return Ok(Form::of_terms(shape, polynomial.exponent, words, &W::default())?);
    }
    let integers = terms.map(|(at, term)| (at, term.clone()));
    Ok(Form::of_terms(shape, polynomial.exponent, integers, &Integer::new())?.converted())
}

impl Polynomials {
    /// Those in `s` and so many further `symbols`.
    pub fn new(symbols: usize, degree: usize, precision: u32) -> Result<Self> {
        let (shape, at_end) =
            (Shape::new(symbols + 1, degree, precision)?, Shape::new(symbols, degree, precision)?);
        let powers = shape.basis.by_powers(0, shape.monomials()).map(Iterator::collect).collect();
        Ok(Self { shape, at_end, powers })
    }

    /// Each monomial in `e`, and each power of `s`, with their coefficient in `polynomial`.
    fn terms<'a>(&'a self, polynomial: &'a Vector) -> impl Iterator<Item = (usize, usize, &'a Integer)> {
        let costs = polynomial.mantissas.iter().map(|whole| 40 + whole.0.significant_bits() as usize / 32);
        work::spend(self.powers.len() + costs.sum::<usize>());
        self.powers.iter().enumerate().flat_map(move |(monomial, positions)| {
            let terms = positions.iter().map_while(|&at| polynomial.mantissas.get(at));
            terms.enumerate().map(move |(power, term)| (monomial, power, &term.0))
        })
    }

    /// The derivative by `s`.
    pub(super) fn slope(&self, polynomial: &Vector) -> Vector {
        let mut mantissas = vec![Whole::default(); polynomial.mantissas.len()];
        for (monomial, power, term) in self.terms(polynomial).filter(|(_, power, _)| *power > 0) {
            mantissas[self.powers[monomial][power - 1]].0 = Integer::from(term * power);
        }
        Vector { exponent: polynomial.exponent, mantissas }
    }

    /// The polynomial in `e` at `s = end`, which is -1 or 1.
    pub fn at(&self, polynomial: &Vector, end: i32) -> Vector {
        let mut mantissas = Vec::new();
        for (monomial, power, term) in self.terms(polynomial) {
            mantissas.resize(monomial + 1, Whole::default());
            mantissas[monomial].0 += term * end.pow(power as u32);
        }
        while mantissas.pop_if(|last| last.0 == 0).is_some() {}
        Vector { exponent: polynomial.exponent, mantissas }
    }

    /// Whether `next` starts exactly where `last` ends.
    pub(super) fn continues(&self, last: &Vector, next: &Vector) -> Result<bool> {
        let exact = |polynomial, end| -> Result<Vec<Rational>> {
            let values = self.at(polynomial, end);
            work::spend(values.mantissas.len() * (100 + values.exponent.unsigned_abs() as usize / 16));
            work::within_allowance().and_then(|()| values.rationals())
        };
        Ok(exact(last, 1)? == exact(next, -1)?)
    }
}
