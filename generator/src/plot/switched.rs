//! What a proof with switches adds to the series of its strides: room for disturbances, durations and guards.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};

use odecert_check::bundle::Reader;
use odecert_check::evidence::Record;
use odecert_check::form::Series;
use odecert_check::number::{Size, Vector};
use odecert_check::statement::{Expr, Statement};
use rug::Integer;

use super::evaluate::Constants;
use super::geometry::HalfPlane;
use super::patch::{Coordinate, float};
use crate::Failure;
use crate::export::watch::is_switched;

/// A term of a duration that is this much smaller than its middle moves nothing that can be seen.
const NEGLIGIBLE: f64 = 1e-6;

/// What the records say of one stride.
pub struct Extras {
    room: Vec<Size>,
    duration: Option<Vector>,
    /// Where its guard is negative, if the axes show that as a half-plane.
    pub within: Option<HalfPlane>,
}

/// For each step, how many of its strides have been seen, and their extras. It is empty for a smooth proof.
pub struct Steps(Vec<(AtomicUsize, Vec<Extras>)>);

impl Steps {
    /// Reads the records. The check finds those that do not fit together.
    pub fn read(bundle: &[u8], statement: &Statement, axes: [&str; 2]) -> Result<Self, Failure> {
        let constants = Constants::exact(statement);
        let side =
            |guard: Expr| HalfPlane::of(|[x, y]| constants.value(&guard, &[(axes[0], x), (axes[1], y)]));
        let (mut reader, mut steps, mut branchings) = (Reader::open(bundle)?.0, Vec::new(), Vec::new());
        let switched = is_switched(bundle)?;
        while switched && let Some(record) = reader.next_record()? {
            match record {
                Record::Switching(switching) => branchings = switching.strides,
                Record::Step(step) => {
                    let pairs = branchings.drain(..).zip(step.strides);
                    let extras = pairs.map(|(branching, stride)| Extras {
                        room: branching.room,
                        duration: stride.duration,
                        within: branching.guard.and_then(side),
                    });
                    steps.push((AtomicUsize::new(0), extras.collect()));
                }
                _ => {}
            }
        }
        Ok(Self(steps))
    }

    /// The extras of the next stride of `step`. One thread checks a whole step, so its strides come in order.
    pub fn next(&self, step: u64) -> Option<&Extras> {
        let (seen, extras) = self.0.get(step as usize - 1)?;
        extras.get(seen.fetch_add(1, Ordering::Relaxed))
    }
}

impl Extras {
    /// Component `i` of the true solutions, where the share 1 is the moment at which each one stops.
    pub fn coordinate<'a>(&self, series: &'a [Series<Integer>], i: usize) -> Coordinate<'a> {
        let mut coordinate = Coordinate::state(&series[i]);
        if let Some(duration) = &self.duration {
            stop(&mut coordinate, &share(duration, series));
        }
        if let Some(&Size(mantissa, exponent)) = self.room.get(i) {
            coordinate.radius += libm::ldexp(f64::from(mantissa), exponent.into());
        }
        coordinate
    }
}

/// A duration by the terms of `series`. Its record has a factor for each error, whose size the series give.
fn share(duration: &Vector, series: &[Series<Integer>]) -> Vec<f64> {
    let mut terms: Vec<_> = duration.mantissas.iter().map(|term| float(&term.0, duration.exponent)).collect();
    terms.pop();
    let errors = terms.iter_mut().enumerate().skip(series[0].shape().monomials());
    for ((position, factor), series) in errors.zip(series) {
        *factor *= series.coefficients(0).get(position).map_or(0.0, |size| float(size, series.exponent()));
    }
    terms
}

/// Substitutes `s * share` for `s`. A product that is no term of the shape goes into the radius.
fn stop(Coordinate { rows, monomials, radius }: &mut Coordinate, share: &[f64]) {
    let positions: BTreeMap<_, _> = monomials.iter().zip(0..).collect();
    let product = |a: usize, b: usize| match (monomials.get(a), monomials.get(b)) {
        _ if a == 0 || b == 0 => Some(a + b),
        (Some(a), Some(b)) => {
            positions.get(&a.iter().zip(b).map(|(a, b)| a.saturating_add(*b)).collect::<Vec<_>>()).copied()
        }
        _ => None,
    };
    let terms = rows.iter().map(Vec::len).max().unwrap_or(0).max(share.len());
    let factors: Vec<(f64, Vec<_>)> = (share.iter().enumerate())
        .filter(|(_, factor)| factor.abs() > NEGLIGIBLE * share[0])
        .map(|(a, factor)| (*factor, (0..terms).map(|b| product(a, b)).collect()))
        .collect();
    for (k, row) in rows.iter_mut().enumerate() {
        for _ in 0..k {
            for (b, value) in std::mem::replace(row, vec![0.0; terms]).into_iter().enumerate() {
                for (factor, products) in &factors {
                    match products[b] {
                        Some(position) => row[position] += factor * value,
                        None => *radius += (factor * value).abs(),
                    }
                }
            }
        }
    }
}
