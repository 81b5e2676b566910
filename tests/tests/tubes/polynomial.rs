//! Polynomials in `s` and one symbol `e`, from their text.

use std::collections::BTreeMap;

use odecert_check::form::Shape;
use odecert_check::number::{Vector, Whole};
use odecert_check::statement::Token;

use crate::system::expr;

/// The exponent of the last place of a coefficient.
const PLACE: i32 = -40;

/// The coefficients, by the powers of `s` and `e`. Those of the tests are short, so floats hold them exactly.
#[derive(Clone)]
pub struct Polynomial(BTreeMap<[u8; 2], f64>);

pub fn vector(values: impl IntoIterator<Item = f64>) -> Vector {
    let whole = |value: f64| Whole(((value * 2f64.powi(-PLACE)).round() as i64).into());
    Vector { exponent: PLACE, mantissas: values.into_iter().map(whole).collect() }
}

impl Polynomial {
    pub fn parse(text: &str) -> Self {
        let parsed = expr(text).fold(|token, of: &[Self]| {
            Ok(match token {
                Token::Number(number) => Self::constant(number.0.to_f64()),
                Token::Name(name) if name == "s" => Self([([1, 0], 1.0)].into()),
                Token::Name(name) if name == "e" => Self([([0, 1], 1.0)].into()),
                Token::Neg => Self::constant(0.0).plus(-1.0, &of[0]),
                Token::Add => of[0].clone().plus(1.0, &of[1]),
                Token::Sub => of[0].clone().plus(-1.0, &of[1]),
                Token::Mul => of[0].times(&of[1]),
                Token::Div => Self::constant(0.0).plus(of[1].end().0.recip(), &of[0]),
                Token::Pow => {
                    (0..of[1].end().0 as u8).fold(Self::constant(1.0), |power, _| power.times(&of[0]))
                }
                _ => panic!("{text} is no polynomial"),
            })
        });
        parsed.unwrap()
    }

    fn constant(value: f64) -> Self {
        Self([([0, 0], value)].into())
    }

    fn plus(mut self, factor: f64, other: &Self) -> Self {
        other.0.iter().for_each(|(powers, term)| *self.0.entry(*powers).or_default() += factor * term);
        self
    }

    fn times(&self, other: &Self) -> Self {
        self.0.iter().fold(Self::constant(0.0), |sum, ([s, e], factor)| {
            sum.plus(*factor, &Self(other.0.iter().map(|([p, q], term)| ([s + p, e + q], *term)).collect()))
        })
    }

    /// The middle and the radius of a ball that holds it at `s = 1`.
    pub fn end(&self) -> (f64, f64) {
        let each = self.0.iter().map(|([_, e], term)| if *e == 0 { (*term, 0.0) } else { (0.0, term.abs()) });
        each.fold((0.0, 0.0), |sum, part| (sum.0 + part.0, sum.1 + part.1))
    }

    /// Its coefficients in a form with `s` and so many further `symbols`, of which `e` is the first.
    pub fn coefficients(&self, symbols: u8, degree: u8) -> Vector {
        let basis = Shape::new(usize::from(symbols) + 1, degree.into(), 61).unwrap().basis;
        let mut terms = vec![0.0; basis.monomials.len()];
        for (powers, term) in &self.0 {
            let padded = powers.iter().copied().chain([0; 8]).take(basis.symbols).collect::<Vec<_>>();
            assert!(symbols > 0 || powers[1] == 0, "the set has no symbol");
            terms[basis.monomials.iter().position(|own| *own == padded).unwrap()] = *term;
        }
        while terms.pop_if(|last| *last == 0.0).is_some() {}
        vector(terms)
    }
}
