//! When to split or re-box a piece of a cell, and how to cut its image.

use odecert_check::Result;
use odecert_check::bundle::Clock;
use odecert_check::claims::trapping::Returns;
use odecert_check::form::{Errors, Form};
use odecert_check::step::{Goal, Integrator};

use crate::search::approximate::{Estimate, centre, coefficients};
use crate::search::matrix::{add_scaled, dot, largest, position_of_greatest};
use crate::search::trace::cuts::{Verdict, find_cuts, shares};
use crate::search::trace::{Advice, Aim, fresh_error, knob};

/// The returns, as the aim of a trace. The first three components are the position, and the rest `w`.
pub struct Region<'a> {
    pub returns: Returns<'a, i64>,
    /// The equilibrium, and a distance that its box lies within.
    pub saddle: Option<(Vec<f64>, f64)>,
    pub strain: f64,
    pub strain_w: f64,
    pub rebox: f64,
    pub debug: usize,
}

/// The greatest size, from a weight up, of some components.
fn size(forms: &[Form<i64>], weight: usize) -> f64 {
    largest(forms.iter().map(|form| form.size_from(0, weight).scaled(form.exponent())))
}

impl Region<'_> {
    fn near_saddle(&self, set: &[Form<i64>]) -> bool {
        self.saddle.iter().any(|(point, reach)| {
            point.iter().zip(set).all(|(value, form)| (centre(form, 0) - value).abs() < *reach)
        })
    }
}

impl Aim<i64> for Region<'_> {
    type Summary = ();

    fn goal(&self) -> &impl Goal<i64> {
        &self.returns
    }

    fn variables(&self) -> usize {
        3
    }

    fn conclude(&self, root: usize, set: Vec<Form<i64>>) -> Result<(Vec<u8>, ())> {
        let judge = |leaf: &[Form<i64>]| match self.returns.finish(root, leaf) {
            Ok(_) => Verdict::Good,
            Err(error) => {
                let weight = if error.premise() == Some("region") { 0.0 } else { 1.0 };
                Verdict::Bad(error, widest(leaf, weight * size(&leaf[..3], 1).min(0.1) * 10.0))
            }
        };
        Ok((find_cuts(set, 3_000, judge)?, ()))
    }

    fn advise(&self, root: usize, set: &[Form<i64>], clock: &Clock, integrator: &Integrator<i64>) -> Advice {
        let (spread, normal) = (size(&set[..3], 1), size(&set[3..], 0));
        if self.near_saddle(set) && self.returns.enter_saddle(root, set, clock).is_ok() {
            return Advice::Saddle;
        }
        let fresh = |from: usize| largest((from..from + 3).map(|i| libm::exp2(fresh_error(integrator, i))));
        if self.debug == root {
            let e = Errors::of(set);
            let err = |i: usize| e.size(i).scaled(set[i].exponent());
            eprintln!(
                "x={:.2e} y={:.2e} z={:.2e} spread={:.1e},{:.1e},{:.1e} err={:.1e},{:.1e},{:.1e} fresh/sp={:.1e} w={:.1e} wsp={:.1e} werr={:.1e} wfresh={:.1e}",
                centre(&set[0], 0),
                centre(&set[1], 0),
                centre(&set[2], 0),
                size(&set[0..1], 1),
                size(&set[1..2], 1),
                size(&set[2..3], 1),
                err(0),
                err(1),
                err(2),
                fresh(0) / spread,
                normal,
                size(&set[3..], 1) / normal,
                err(3).max(err(4)).max(err(5)) / normal,
                fresh(3) / normal
            );
        } // DEBUG
        let distance = self.saddle.as_ref().map_or(f64::MAX, |(point, _)| {
            largest(point.iter().zip(set).map(|(value, form)| centre(form, 0) - value))
        });
        if across_flow(set, integrator) > self.strain.min(self.strain_w * distance) {
            Advice::Split
        } else {
            Advice::Go
        }
    }

    fn second_chances(&self) -> usize {
        knob("CHANCES", 10.0) as usize
    }

    fn new_symbols(&self, set: &[Form<i64>]) -> Option<usize> {
        let errors = Errors::of(set);
        let error = largest((0..3).map(|i| errors.size(i).scaled(set[i].exponent())));
        let (spread, curved) = (size(&set[..3], 1), size(&set[..3], 2) - error);
        // A set that has just been named is halved as it is.
        (error > 1e-5 * spread
            && (curved + error < knob("FLAT", 0.05) * spread || error > self.rebox * spread))
            .then_some(3)
    }

    fn symbol_to_halve(&self, set: &[Form<i64>]) -> Option<usize> {
        widest(set, knob("WSPLIT", 0.3) * size(&set[..3], 1))
    }
}

/// How far the position spreads across the flow. What it spreads along the flow, durations will remove.
fn across_flow(set: &[Form<i64>], integrator: &Integrator<i64>) -> f64 {
    let velocity = [0, 1, 2].map(|i| {
        (1..integrator.series(i).rows()).map(|k| k as f64 * centre(integrator.series(i), k)).sum::<f64>()
    });
    let (rows, speed) = ([0, 1, 2].map(|i| coefficients(&set[i], 0)), dot(&velocity, &velocity));
    let each = (1..rows[0].len()).map(|term| {
        let column = [0, 1, 2].map(|i| rows[i][term]);
        (dot(&column, &column) - dot(&column, &velocity) * dot(&column, &velocity) / speed).max(0.0).sqrt()
    });
    each.sum()
}

/// The symbol that spreads the set most, where a relative change of `w` counts as a distance of `normal_weight`.
fn widest(set: &[Form<i64>], normal_weight: f64) -> Option<usize> {
    let (mut total, normal) = (vec![0.0; set[0].shape().basis.symbols], size(&set[3..], 0));
    for (i, form) in set.iter().enumerate() {
        let unit =
            libm::scalbn(1.0, odecert_check::number::Int::bits(&form.size_from(0, 1)) + form.exponent());
        add_scaled(
            &mut total,
            unit * if i < 3 { 1.0 } else { normal_weight / normal },
            &shares(form, |_| 1.0),
        );
    }
    position_of_greatest(total)
}
