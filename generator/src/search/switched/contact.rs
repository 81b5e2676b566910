//! When the orbits of a stride reach the zero of a gap, in doubles, and durations that stop them short of it.

use odecert_check::Result;
use odecert_check::bundle::Stride;
use odecert_check::claims::models::{Demand, Flowpipe, Signs};
use odecert_check::statement::{Expr, Token};

use super::enclosure::{Enclosure, Start};
use crate::search::approximate::Estimate;
use crate::search::expression::of_term;
use crate::search::trace::margin::stated_duration;
use crate::search::trace::profile::{Profile, duration, reach};

/// A gap that may reach 0. Times are shares of the stride.
pub struct Contact {
    pub gap: Expr,
    /// The gap times the sign that makes it start negative.
    profile: Profile,
    sign: f64,
    /// When the first orbit reaches 0, if any does.
    pub first: Option<f64>,
    /// When the last has passed it, if all do.
    pub last: Option<f64>,
    /// Whether its rate has one sign throughout.
    pub is_monotone: bool,
}

/// The least share at which `holds` does, if it does at one of a few.
fn earliest(holds: impl Fn(f64) -> bool) -> Option<f64> {
    let sample = (0..=32).find(|&sample| holds(f64::from(sample) / 32.0))?;
    let (mut early, mut late) = (f64::from(sample - 1).max(0.0) / 32.0, f64::from(sample) / 32.0);
    while late - early > 1e-15 * late && late > 1e-300 {
        let middle = (early + late) / 2.0;
        *if holds(middle) { &mut late } else { &mut early } = middle;
    }
    Some(late)
}

impl Contact {
    pub fn new<W: Estimate>(enclosure: &Enclosure<W>, pipe: &Flowpipe<W>, gap: &Expr) -> Result<Self> {
        let output = enclosure.set.len() + enclosure.field.position(gap)?;
        let (series, order) = (enclosure.integrator.series(output), enclosure.stride.order.into());
        let mut profile = Profile::of(series, order);
        let rates = pipe.rates(gap)?.filter(|rates| rates.excludes_zero());
        let [start, end] = pipe.ends(gap)?;
        let rises = match &rates {
            Some(rates) if !start.excludes_zero() => rates.low > 0,
            _ => profile.rows[0][0] < 0.0,
        };
        let sign = if rises { 1.0 } else { -1.0 };
        profile.rows.iter_mut().flatten().for_each(|coefficient| *coefficient *= sign);
        let at = |share: f64| {
            let value = |term: usize| profile.rows.iter().rfold(0.0, |value, row| value * share + row[term]);
            (value(0), (1..profile.shape.terms()).map(|term| value(term).abs()).sum::<f64>())
        };
        // The radii and the deviation are what the end's enclosure has beyond its polynomial.
        let radii = (0..order).map(|k| series.radius(k).scaled(series.exponent()));
        let (fixed, growing) = (series.radius(0).scaled(series.exponent()), radii.sum::<f64>());
        let growing = growing
            .max((end.width().to_f64() / 2.0 - at(1.0).1) * f64::from(u8::from(enclosure.effect > 0.0)));
        let beyond = |share: f64, side: f64| {
            let (centre, spread) = at(share);
            centre + side * (spread + fixed + growing * share) >= 0.0
        };
        let first = if start.excludes_zero() {
            earliest(|share| share > 0.0 && beyond(share, 1.0))
        } else {
            Some(0.0)
        };
        let last = earliest(|share| share > 0.0 && beyond(share, -1.0));
        Ok(Self { gap: gap.clone(), sign, first, last, is_monotone: rates.is_some(), profile })
    }

    /// The gap that keeps a demand from being met soonest. Without any zero, it is one whose enclosure is too wide.
    pub fn of_demand<W: Estimate>(
        enclosure: &Enclosure<W>,
        pipe: &Flowpipe<W>,
        demand: &Demand,
    ) -> Result<Option<Self>> {
        let (open, mut contacts) = (demand.is_open(), Vec::new());
        for gap in demand.formula.gaps()? {
            if pipe.signs(&gap, open)?.sign().is_none() {
                contacts.push(Self::new(enclosure, pipe, &gap)?);
            }
        }
        contacts.sort_by(|a, b| a.first.unwrap_or(2.0).total_cmp(&b.first.unwrap_or(2.0)));
        for reached in 1..contacts.len() {
            let truth = demand.formula.truth(|gap| {
                match contacts[reached..].iter().find(|later| later.gap == *gap) {
                    Some(later) if later.first != Some(0.0) => {
                        Ok(Signs::only(0.0.partial_cmp(&later.sign).unwrap_or(std::cmp::Ordering::Equal)))
                    }
                    _ => pipe.signs(gap, open),
                }
            })?;
            if !demand.is_met_by(truth) {
                return Ok(Some(contacts.swap_remove(reached - 1)));
            }
        }
        Ok(contacts.pop())
    }

    /// The gap in the names of the state, with the sign that makes it rise, unless it holds a disturbance.
    pub fn guard<W: Estimate>(&self, enclosure: &Enclosure<W>) -> Option<Expr> {
        let field = enclosure.field;
        let (_, term, is_free) = &field.gaps[field.position(&self.gap).ok()?];
        let written = is_free.then(|| of_term(&field.scope.graph, &field.setting.base.scope, term))?;
        Some(if self.sign > 0.0 { written } else { Expr::of(Token::Neg, &[&written]) })
    }

    /// How far the gap moves within a share of the stride, over how far apart its orbits start.
    pub fn motion(&self, share: f64) -> f64 {
        let size = |row: &Vec<f64>| row.iter().map(|coefficient| coefficient.abs()).sum::<f64>();
        let moved = self.profile.rows[1..].iter().rfold(0.0, |value, row| (value + size(row)) * share);
        if moved == 0.0 { 0.0 } else { moved / reach(&self.profile.rows[0][1..]) }
    }

    /// The enclosed stride with a duration that stops each orbit short of 0, and whether all then stop just short.
    pub fn aligned<W: Estimate>(
        &self,
        enclosure: &Enclosure<W>,
        start: &Start<W>,
    ) -> Result<Option<(Stride, bool)>> {
        let (profile, first) = (&self.profile, self.first.unwrap_or(0.0));
        let terms = enclosure.shape().monomials() + start.set.len();
        let whole = self.last.and(profile.root()).map(|root| (root, profile.shifts(root.min(1.0), 12)));
        let whole = whole.filter(|(root, shifts)| reach(shifts) < *root && root + reach(shifts) <= 0.99);
        // A set that is longer than a stride is lined up bit by bit, while its first orbits all but wait.
        let slope = profile.at_centre(0.0).1.max(profile.at_centre(1.0).1);
        let lags: Vec<_> =
            [0.0].into_iter().chain(profile.rows[0][1..].iter().map(|height| -height / slope)).collect();
        let drift = libm::scalbn(1.0, start.set.iter().map(|form| form.exponent()).max().unwrap_or(0) + 16);
        let mut short = 1e-12;
        for attempt in 0..6 {
            let listed = match &whole {
                Some((root, shifts)) if root - short > reach(shifts) => {
                    duration(root - short, 1.0, &shifts[..terms], 52)
                }
                _ => {
                    let caution = libm::pow(0.7, f64::from(attempt + 1));
                    let lead = caution * (first - 0.5).clamp(0.02 * first, 0.5);
                    let scale = (0.49 * (1.0 - lead) / reach(&lags)).min(caution);
                    duration(lead + scale * reach(&lags), scale, &lags[..terms], 30)
                }
            };
            let is_whole = listed.exponent == -52;
            let stride =
                Stride { duration: Some(stated_duration(listed, start.set)), ..enclosure.stride.clone() };
            let [_, end] = enclosure.pipe(start, &stride)?.ends(&self.gap)?;
            let overshoot = if self.sign > 0.0 { end.high.to_f64() } else { -end.low.to_f64() };
            let margin =
                drift.min(0.01 * first * slope) + if is_whole { end.width().to_f64() / 64.0 } else { 0.0 };
            if overshoot + margin < 0.0 {
                return Ok(Some((stride, is_whole)));
            }
            short += 1.3 * (overshoot + 2.0 * margin)
                / profile.at_centre(profile.root().unwrap_or(0.0).min(1.0)).1;
        }
        Ok(None)
    }
}
