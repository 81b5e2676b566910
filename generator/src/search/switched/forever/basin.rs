//! The search for a basin around a stable equilibrium.

use std::collections::BTreeSet;

use odecert_check::bounds::report;
use odecert_check::claims::models::forever::{Centre, Contraction, contraction};
use odecert_check::claims::models::tubes::Jacobian;
use odecert_check::claims::models::{Field, Instant, Model};
use odecert_check::evidence::region::{Basin, Place};
use odecert_check::evidence::switching::Choice;
use odecert_check::form::{Form, Shape};
use odecert_check::number::{Interval, Size};
use odecert_check::statement::{Call, Clause, Expr};
use odecert_check::{Error, Result};
use rug::Rational;

use super::attractor::Attractor;
use super::centre::Family;
use super::ellipsoid::{Ellipsoid, candidates};
use super::linear::rows;
use crate::search::approximate::{Estimate, bits, dyadic};
use crate::search::matrix::{Matrix, inverse};
use crate::search::switched::choice::choices;

/// A basin passes with a radius of each of these shares too, and sets return to the smaller. So rounding cannot matter.
const MARGINS: [f64; 2] = [1.05, 0.9];

/// The radii that are tried fall by this factor, so many times.
const RADII: (f64, usize) = (0.7, 56);

/// A basin that passes.
pub struct Found {
    /// Itself, and a slightly smaller one.
    pub basins: [Basin; 2],
    /// The bounds that it gives.
    pub bounds: Vec<Interval>,
    /// The logarithm of its volume, about.
    volume: f64,
}

/// The search around one centre.
pub struct Search<'a, W> {
    model: &'a Model<'a, W>,
    family: &'a Family<'a>,
    centre: Centre<W>,
    /// What all its basins share.
    blank: Basin,
}

/// The state at the centre, for the middle of the constants.
fn middle<W: Estimate>(centre: &Centre<W>, precision: u32) -> Result<Vec<Form<W>>> {
    let point = Shape::new(0, 1, precision)?;
    centre.state(point, &vec![Form::zero(point); centre.symbols])
}

/// The branches at the centre. None is perturbed, as a basin has no disturbance.
fn branches<W: Estimate>(model: &Model<W>, centre: &Centre<W>) -> Result<Vec<(u32, Choice)>> {
    let (setting, set) = (model.setting, middle(centre, model.root.course.precision)?);
    let instant = Instant { set, exact: centre.modes.clone(), facts: Vec::new() };
    let mut chosen = choices(setting, &instant, &BTreeSet::new())?;
    chosen.retain(|(clause, _)| !matches!(setting.clauses[*clause as usize], Clause::Call(Call::Exprel(_))));
    chosen.iter_mut().for_each(|(_, choice)| choice.perturbed = false);
    Ok(chosen)
}

/// The place of an equilibrium to nearly all bits, by Newton's method with the Jacobian in doubles.
fn polished<W: Estimate>(model: &Model<W>, blank: &Basin, point: &Attractor) -> Result<Place> {
    let (setting, precision, mut place) = (model.setting, model.root.course.precision, blank.place.clone());
    let centre = |place: &Place| Centre::<W>::new(setting, place, &point.time, precision);
    let field = Field::<W>::new(setting, &centre(&place)?.modes, (&blank.choices, Vec::new()), precision)?;
    let (tape, inverse) =
        (Jacobian::new(&field, point.moving.clone(), precision)?.tape, inverse(&point.jacobian));
    let mut values: Vec<_> = point.orbit.state.iter().map(|value| dyadic(*value, 53)).collect();
    // The rounds gain at least 16 bits each, unless the equilibrium is all but singular.
    for _ in (0..2 + precision / 16).filter(|_| field.disturbances.is_empty()) {
        let state = middle(&centre(&place)?, precision)?;
        let rates = tape.evaluate(state[0].shape(), &state)?;
        for (&i, row) in point.moving.iter().zip(inverse.iter().flatten()) {
            for ((entry, &j), rate) in row.iter().zip(&point.moving).zip(&rates) {
                values[i] -= dyadic(entry * point.scales[i] / point.scales[j], 53) * rate.range().middle();
            }
            // A simple value, such as 0, comes out exactly.
            let place_value = bits(point.scales[i].max(point.orbit.state[i].abs())) + 8 - precision as i32;
            values[i] = (values[i].clone() >> place_value).round() << place_value;
            place.centre[i] = Expr::number(&values[i]);
        }
    }
    Ok(place)
}

/// A tree that halves the symbols in turn, `depth` times.
fn cuts(depth: usize, symbols: usize) -> Vec<u8> {
    let Some(rest) = depth.checked_sub(1) else { return vec![0] };
    let half = cuts(rest, symbols);
    [&[(rest % symbols) as u8 + 1], &half[..], &half].concat()
}

impl<'a, W: Estimate> Search<'a, W> {
    pub fn new(model: &'a Model<'a, W>, family: &'a Family<'a>) -> Result<Self> {
        let (precision, point) = (model.root.course.precision, &family.members[0]);
        let centre = |place: &Place| Centre::new(model.setting, place, &point.time, precision);
        let rough = centre(&family.place)?;
        let mut blank =
            Basin { place: family.place.clone(), choices: branches(model, &rough)?, ..Basin::default() };
        if rough.symbols == 0 {
            blank.place = polished(model, &blank, point)?;
        }
        // Forms of a higher degree than the centre's show what its defect cancels to.
        let affordable =
            |degree: &usize| rough.symbols > 0 && Shape::products(rough.symbols, *degree) <= 2000;
        blank.degree = (2..=family.degree + 3).rfind(affordable).unwrap_or(1) as u8;
        Ok(Self { model, family, centre: centre(&blank.place)?, blank })
    }

    fn basin(&self, ellipsoid: &Ellipsoid, radius: f64, cuts: &[u8]) -> Basin {
        let point = &self.family.members[0];
        let sizes: Vec<_> = point.moving.iter().map(|&i| radius * point.scales[i]).collect();
        let lower = ellipsoid.matrix.iter().enumerate();
        let lower = lower.map(|(i, row)| (0..=i).map(|j| row[j] * sizes[i] * sizes[j]).collect());
        let divided = |matrix: &Matrix| {
            let each =
                matrix.iter().map(|row| row.iter().zip(&sizes).map(|(entry, size)| entry / size).collect());
            rows(&each.collect::<Matrix>(), &sizes)
        };
        let exponent = bits(ellipsoid.rate) - 7;
        Basin {
            cuts: cuts.to_vec(),
            matrix: rows(&lower.collect::<Matrix>(), &sizes),
            congruence: divided(&ellipsoid.congruence),
            entry: divided(&ellipsoid.entry),
            rate: Size(libm::scalbn(ellipsoid.rate, -exponent) as u8, exponent as i16),
            ..self.blank.clone()
        }
    }

    fn test(&self, ellipsoid: &Ellipsoid, radius: f64, cuts: &[u8]) -> Result<Found> {
        let test = |share: f64| {
            let basin = self.basin(ellipsoid, share * radius, cuts);
            let found =
                contraction(self.model.setting, (&basin, &self.centre), self.model.root.course.precision);
            found.map(|found| (basin, found))
        };
        let (_, (inner, _), (basin, Contraction { within, limit })) =
            (test(MARGINS[0])?, test(MARGINS[1])?, test(1.0)?);
        let bounds = if self.model.setting.settles { limit } else { within };
        let padded = |bound: &Interval| {
            Interval::around(&bound.middle(), &(bound.width() * Rational::from((513, 1024))))
        };
        let volume = ellipsoid.entry.iter().enumerate().map(|(i, row)| libm::log2(radius / row[i])).sum();
        Ok(Found { basins: [basin, inner], bounds: bounds.iter().map(padded).collect(), volume })
    }

    /// The largest basin of this shape whose bounds are `tight`, or else a small one.
    fn scan(&self, ellipsoid: &Ellipsoid, cuts: &[u8], tight: &[Interval]) -> Result<Found> {
        let (mut passed, mut failure) = (Vec::new(), None::<Error>);
        for radius in std::iter::successors(Some(2.0), |radius| Some(RADII.0 * radius)).take(RADII.1) {
            match self.test(ellipsoid, radius, cuts) {
                Ok(found) if tight.iter().zip(&found.bounds).all(|(tight, bound)| tight.contains(bound)) => {
                    return Ok(found);
                }
                Ok(found) if passed.len() < 24 => passed.push(found),
                Err(error) if passed.is_empty() => {
                    // A demand is tested last, so its failure says the most.
                    let is_early =
                        |error: &Error| matches!(error.premise(), Some("basin" | "definite" | "domain"));
                    failure = failure.filter(|known| is_early(&error) && !is_early(known)).or(Some(error));
                }
                _ => break,
            }
        }
        // The very smallest would leave no room for the errors of a set that enters.
        passed.truncate(passed.len().saturating_sub(4).max(1));
        passed.pop().ok_or_else(|| failure.unwrap_or(Error::rejected("basin", "no radius passes")))
    }

    /// The largest basin that meets the claim's widths together with `known`, and whose bounds are `tight` if any are.
    pub fn best(&self, known: &[Interval], tight: &[Interval]) -> Result<Found> {
        let jacobians: Vec<_> = self.family.members.iter().map(|member| &member.jacobian).collect();
        let (ellipsoids, count) = (candidates(&jacobians), self.model.bounded.len());
        let mut failure =
            Error::rejected("definite", "no ellipsoid contracts for all choices of the constants");
        for &depth in if self.centre.symbols == 0 { &[0][..] } else { &[4, 7] } {
            let (cuts, mut best) = (cuts(depth, self.centre.symbols), None::<Found>);
            for ellipsoid in &ellipsoids {
                let found = self.scan(ellipsoid, &cuts, tight).and_then(|mut found| {
                    found.bounds.iter_mut().zip(known).for_each(|(bound, known)| *bound = bound.hull(known));
                    report(&self.model.names[..count], &found.bounds, &self.model.limits).map(|_| found)
                });
                match found {
                    Ok(found) if best.as_ref().is_none_or(|best| found.volume > best.volume) => {
                        best = Some(found)
                    }
                    Err(error) if failure.premise() != Some("width") => failure = error,
                    _ => {}
                }
            }
            if let Some(best) = best {
                return Ok(best);
            }
        }
        Err(failure)
    }
}
