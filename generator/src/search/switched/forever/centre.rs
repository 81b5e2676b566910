//! The centre of a set of the region: the attractor's point, as a polynomial in the uncertain constants.

use odecert_check::evidence::region::Place;
use odecert_check::form::Shape;
use odecert_check::number::{Number, WORD_PRECISION};
use odecert_check::statement::{Expr, Token};
use rug::Rational;

use super::attractor::Attractor;
use super::destination::Stop;
use super::simulation::Orbit;
use crate::search::approximate::{bits, dyadic};
use crate::search::matrix::{Matrix, Random, add_scaled, dot, largest, length};

/// The attractor over all choices of the constants.
pub struct Family<'a> {
    pub place: Place,
    /// The degree of the centre, and how far a member is from it at most, as a share of the scales.
    pub degree: usize,
    pub residual: f64,
    /// Those at some choices.
    pub members: Vec<Attractor<'a>>,
}

/// The simplest fraction that rounds to about `value`.
fn fraction(value: f64) -> Rational {
    let exact = dyadic(value, 53);
    let (mut rest, mut last, mut next) =
        (exact.clone(), [0, 1].map(Rational::from), [1, 0].map(Rational::from));
    loop {
        let whole = rest.clone().floor();
        let further = [0, 1].map(|i| whole.clone() * &next[i] + &last[i]);
        last = std::mem::replace(&mut next, further);
        let convergent = next[0].clone() / &next[1];
        if (convergent.clone() - &exact).abs() <= exact.clone().abs() >> 50u32 {
            return convergent;
        }
        rest = (rest - whole).recip();
    }
}

/// The place of an orbit's state, where `modes` are exact.
pub fn place_of(orbit: &Orbit, modes: &[usize]) -> Place {
    let each = orbit.state[..orbit.equations.variables].iter().enumerate().map(|(i, &value)| {
        let mode = modes.contains(&i).then(|| fraction(value));
        (Expr::number(mode.clone().unwrap_or_else(|| dyadic(value, 53))), mode.map(Number))
    });
    let (centre, modes) = each.unzip();
    Place { centre, modes }
}

/// Values of so many symbols: corners, and points that are denser near the edges, as Chebyshev's are.
fn nodes(symbols: usize, count: usize) -> Matrix {
    let (mut random, quarter) = (Random::default(), std::f64::consts::FRAC_PI_2);
    let corners = 1 << symbols.min(4);
    let node = |k: usize| {
        let each = (0..symbols).map(|symbol| match k.checked_sub(corners) {
            None if symbol < 4 => {
                if k >> symbol & 1 == 1 {
                    1.0
                } else {
                    -1.0
                }
            }
            None => random.next_signed().signum(),
            Some(k) if symbols == 1 => libm::cos(2.0 * quarter * (k + 1) as f64 / (count + 1) as f64),
            Some(_) => libm::sin(quarter * random.next_signed()),
        });
        each.collect()
    };
    (0..corners + count).map(node).collect()
}

/// Least squares by Gram and Schmidt, with one more function at a time.
struct Regression {
    /// Orthonormal columns, each with its coefficients in the functions.
    basis: Vec<(Vec<f64>, Vec<f64>)>,
    /// For each variable, what is left of its values, and its coefficients.
    fits: Vec<(Vec<f64>, Vec<f64>)>,
}

impl Regression {
    fn add(&mut self, mut column: Vec<f64>, position: usize) {
        let mut coefficients = vec![0.0; position + 1];
        coefficients[position] = 1.0;
        for (earlier, its) in self.basis.iter().chain(&self.basis) {
            let along = dot(earlier, &column);
            add_scaled(&mut column, -along, earlier);
            add_scaled(&mut coefficients, -along, its);
        }
        let size = length(&column);
        if size > 1e-7 {
            column.iter_mut().chain(&mut coefficients).for_each(|entry| *entry /= size);
            for (left, own) in &mut self.fits {
                let along = dot(left, &column);
                add_scaled(left, -along, &column);
                own.resize(position + 1, 0.0);
                add_scaled(own, along, &coefficients);
            }
            self.basis.push((column, coefficients));
        }
    }

    fn residual(&self) -> f64 {
        largest(self.fits.iter().flat_map(|(left, _)| left).copied())
    }
}

impl<'a> Family<'a> {
    /// The family of `attractor`, with a centre that aims to be within `accuracy`. `None` if it breaks off.
    pub fn new(attractor: &Attractor<'a>, modes: &[usize], accuracy: f64) -> Option<Self> {
        let (equations, mut place) = (attractor.orbit.equations, place_of(&attractor.orbit, modes));
        let constants = equations.setting.statement.constants.iter().zip(&equations.constants);
        let uncertain: Vec<_> = constants.filter(|(_, range)| range.is_uncertain).collect();
        if uncertain.is_empty() {
            return Some(Self { place, degree: 1, residual: 0.0, members: vec![attractor.clone()] });
        }
        // Each point of a cycle costs several turns.
        let (highest, most) = if matches!(attractor.stop, Stop::Anywhere) { (14, 70) } else { (4, 15) };
        let shape = |degree| Shape::new(uncertain.len(), degree, WORD_PRECISION).ok();
        let fits = (2..=highest).map_while(|degree| shape(degree).filter(|shape| shape.monomials() <= most));
        let monomials = &fits.last().or(shape(1))?.basis.monomials;
        let members = nodes(uncertain.len(), 3 * monomials.len()).into_iter();
        let members: Vec<_> = members.map(|symbols| attractor.continued(&symbols)).collect::<Option<_>>()?;

        // Each constant is mapped to about [-1, 1]: its expression, and its value in each member.
        let normalised = uncertain.iter().map(|((name, _), range)| {
            let values = members.iter().map(|member| member.orbit.machine.slots[range.slot]);
            let (low, high) =
                (values.clone().fold(f64::MAX, f64::min), values.clone().fold(f64::MIN, f64::max));
            let (middle, factor) = ((low + high) / 2.0, if high > low { 2.0 / (high - low) } else { 0.0 });
            let offset = Expr::name(name).minus(&Expr::number(dyadic(middle, 53)));
            let expr = Expr::of(Token::Mul, &[&Expr::number(dyadic(factor, 53)), &offset]);
            (expr, values.map(|value| factor * (value - middle)).collect::<Vec<_>>())
        });
        let normalised: Vec<_> = normalised.collect();
        let values =
            |&i: &usize| members.iter().map(|member| member.orbit.state[i] / attractor.scales[i]).collect();
        let fits = attractor.moving.iter().map(|i| (values(i), Vec::new())).collect();
        let (mut regression, mut degree) = (Regression { basis: Vec::new(), fits }, 0);
        for (position, powers) in monomials.iter().enumerate() {
            let own = powers.iter().map(|&power| usize::from(power)).sum();
            if own > degree && regression.residual() < accuracy {
                break;
            }
            let value = |member: usize| {
                let each = normalised.iter().zip(powers.iter());
                each.map(|((_, values), &power)| libm::pow(values[member], power.into())).product()
            };
            regression.add((0..members.len()).map(value).collect(), position);
            degree = own;
        }
        for (&i, (_, coefficients)) in attractor.moving.iter().zip(&regression.fits) {
            let terms = coefficients.iter().zip(monomials).filter(|(factor, _)| factor.abs() > 1e-15);
            place.centre[i] = terms.fold(Expr::number(0), |sum, (factor, powers)| {
                let digits = bits(*factor) - bits(accuracy) + 12;
                let factor = Expr::number(dyadic(factor * attractor.scales[i], digits.clamp(4, 53)));
                let each = normalised.iter().zip(powers.iter()).filter(|(_, power)| **power > 0);
                let term = each.fold(factor, |product, ((base, _), &power)| {
                    Expr::of(Token::Mul, &[&product, &Expr::of(Token::Pow, &[base, &Expr::number(power)])])
                });
                Expr::of(Token::Add, &[&sum, &term])
            });
        }
        Some(Self { place, degree: degree.max(1), residual: regression.residual(), members })
    }

    /// A time in which perturbations decay for each member.
    pub fn relaxation(&self) -> f64 {
        largest(self.members.iter().map(|member| member.relaxation))
    }
}
