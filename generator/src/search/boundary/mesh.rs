//! Meshes of `[0, 1]` by repeated halving.

use odecert_check::claims::boundary::{Equation, Piece, Polynomial};
use odecert_check::number::decimal::brief;
use rug::Rational;

use crate::Failure;

/// A coefficient that calls for shorter elements than this is taken to vanish.
const DEEPEST: u32 = 200;

/// The stretch of one element.
#[derive(Clone, Debug)]
pub struct Stretch {
    pub start: Rational,
    /// It is `2^-depth` long.
    pub depth: u32,
    /// A lower bound of `A` on it.
    pub alpha: Rational,
}

impl Stretch {
    /// All of `[0, 1]`, before `A` is bounded.
    pub fn whole() -> Self {
        Self { start: Rational::new(), depth: 0, alpha: Rational::new() }
    }

    /// Its length.
    pub fn length(&self) -> Rational {
        Rational::from(1) >> self.depth
    }

    fn halves(&self) -> [Self; 2] {
        let left = Self { depth: self.depth + 1, ..self.clone() };
        let right = Self { start: left.length() + &left.start, ..left.clone() };
        [left, right]
    }
}

/// The mesh with each marked stretch halved.
pub fn halve(mesh: &[Stretch], marked: impl Fn(usize) -> bool) -> Vec<Stretch> {
    let parts = |(i, stretch): (usize, &Stretch)| match marked(i) {
        true => stretch.halves().to_vec(),
        false => vec![stretch.clone()],
    };
    mesh.iter().enumerate().flat_map(parts).collect()
}

/// The depth of the shortest stretch.
pub fn depth(mesh: &[Stretch]) -> u32 {
    mesh.iter().map(|stretch| stretch.depth).max().unwrap_or(0)
}

/// A mesh of at least `least_depth` on whose stretches `A` is positive and varies by a small factor.
pub fn first(equation: &Equation, least_depth: u32) -> Result<Vec<Stretch>, Failure> {
    let mut open = vec![Stretch::whole()];
    let mut mesh = Vec::new();
    while let Some(stretch) = open.pop() {
        let piece = Piece { start: stretch.start.clone(), h: stretch.length(), p: Polynomial::default() };
        let a = equation.restrict(0, &piece)?;
        let (alpha, ends) = (equation.algebra.floor(&a)?, a.ends());
        for (value, y) in ends.iter().zip([piece.start.clone(), piece.start + piece.h]) {
            if value.low <= 0 || stretch.depth == DEEPEST {
                let x = brief(&(equation.x.0[0].middle() + equation.x.0[1].middle() * y));
                let (finding, sign) = match value.high <= 0 {
                    true => ("is not", "not positive"),
                    false => ("cannot be shown to be", "not clearly positive"),
                };
                return Err(Failure::NotProved(format!(
                    "the problem {finding} coercive: a is {sign} at x = {x}. \
                     It must be positive on the whole interval, ends included."
                )));
            }
        }
        if stretch.depth >= least_depth && ends.iter().all(|end| end.low <= alpha.clone() * 8) {
            mesh.push(Stretch { alpha, ..stretch });
        } else {
            open.extend(stretch.halves().into_iter().rev());
        }
    }
    Ok(mesh)
}
