//! The search for a proof of a `[linear]` claim: cut the worst rectangle until cutting cannot help.

use odecert_check::bundle::{Bundle, Number, Plan};
use odecert_check::claims::linear::{Analysis, Cut, ESTIMATES, Rectangle, Witness};
use odecert_check::claims::scheme::Ceilings;
use odecert_check::number::{Interval, decimal};
use odecert_check::statement::{Statement, scheme::Linear};
use odecert_check::{Error, Result};
use rug::Rational;

use super::approximate::log_rational;
use super::{Failure, Settings};

/// The share by which a constant may exceed what single points give, if that keeps it within its limit.
const TOLERANCE: f64 = 2e-4;
const MOST_CUTS: usize = 4000;

/// A rectangle, and where its two parts are once it has been cut.
struct Cell {
    rectangle: Rectangle,
    errors: Result<[Rational; 2]>,
    cut: Option<(Cut, usize)>,
}

impl Cell {
    fn new(analysis: &Analysis, rectangle: Rectangle) -> Self {
        Self { errors: analysis.over(&rectangle).map(|constants| constants.errors), rectangle, cut: None }
    }

    /// By how many bits the worse constant passes its goal.
    fn excess(&self, goals: &[Rational; 2]) -> f64 {
        let Ok(errors) = &self.errors else { return f64::MAX };
        let over = errors.iter().zip(goals).filter(|(error, goal)| error > goal);
        over.map(|(error, goal)| (log_rational(error) - log_rational(goal)).clamp(1e-30, 1e6))
            .fold(0.0, f64::max)
    }

    /// The cut along one axis, with its two parts.
    fn cut(&self, analysis: &Analysis, axis: usize) -> Result<(Cut, Vec<Self>)> {
        let range = &self.rectangle[axis];
        // Step sizes span many binades and enter as powers, so their cuts are geometric.
        let at = if axis == 0 && range.high > range.low.clone() * 8 {
            Rational::from(1) << ((log_rational(&range.low) + log_rational(&range.high)) / 2.0) as i32
        } else {
            short_middle(range)
        };
        let cut = if axis == 0 { Cut::H(Number(at)) } else { Cut::Z(Number(at)) };
        let parts = cut.parts(&self.rectangle)?.into_iter().flatten();
        Ok((cut, parts.map(|part| Self::new(analysis, part)).collect()))
    }
}

/// A number with few digits near the middle of `range`.
fn short_middle(range: &Interval) -> Rational {
    if range.width() == 0 {
        return range.low.clone();
    }
    let exponent = libm::floor(log_rational(&range.width())) as i32 - 3;
    (range.middle() >> exponent).round() << exponent
}

/// Raises `least`, which no cutting can get below, to the constants at the corners of `rectangle`.
fn sample(analysis: &Analysis, [h, z]: &Rectangle, least: &mut Ceilings) -> Result<()> {
    for (h, z) in [(&h.low, &z.low), (&h.low, &z.high), (&h.high, &z.low), (&h.high, &z.high)] {
        let constants = analysis.over(&[Interval::point(h), Interval::point(z)]);
        let at = |error: Error| {
            error.at(format_args!("h = {}, h*lambda = {}", decimal::brief(h), decimal::brief(z)))
        };
        constants.and_then(|constants| least.raise(&constants.errors)).map_err(at)?;
    }
    Ok(())
}

fn explain(error: Error) -> Failure {
    let advice = match error.premise() {
        None => return error.into(),
        Some("at_most") => "The analysis gives no less there. Raise at_most, or narrow h_lambda",
        Some("linear") => "Each term must be y times a factor that is free of y",
        _ => "Narrow h or h_lambda, or use a wider format",
    };
    Failure::NotProved(format!("{error}. {advice}."))
}

/// Searches for a proof.
pub fn prove(
    statement: &Statement,
    claim: &Linear,
    settings: &Settings,
) -> std::result::Result<Bundle, Failure> {
    let analysis = Analysis::new(statement, claim)?;
    let mut least = Ceilings::new(&["C", "D"], statement, &claim.at_most)?;
    let mut cells = vec![Cell::new(&analysis, analysis.whole.clone())];
    let most = MOST_CUTS.min((ESTIMATES.most / analysis.program.nodes.len()).saturating_sub(2));
    let share = Rational::from_f64(1.0 + TOLERANCE).unwrap_or_default();
    let mut worst = 0;
    while cells.len() < most {
        if settings.out_of_time() {
            let cuts = cells.len() / 2;
            return Err(Failure::NotProved(format!("out of time after {cuts} cuts. Raise --time-limit.")));
        }
        settings.report(cells.len() as f64 / most as f64);
        sample(&analysis, &cells[worst].rectangle, &mut least).map_err(explain)?;
        let goals = [0, 1].map(|i| {
            let near = least.values[i].clone() * &share;
            least.limits[i].iter().fold(near, |near, limit| near.min(limit.clone()))
        });
        let leaves = cells.iter().enumerate().filter(|(_, cell)| cell.cut.is_none());
        let open = leaves
            .map(|(position, cell)| (cell.excess(&goals), position))
            .filter(|(excess, _)| *excess > 0.0);
        let Some((_, position)) = open.max_by(|a, b| a.0.total_cmp(&b.0)) else { break };
        let score = |parts: &[Cell]| parts.iter().map(|part| part.excess(&goals).min(1e7)).sum::<f64>();
        let (by_h, by_z) = (cells[position].cut(&analysis, 0)?, cells[position].cut(&analysis, 1)?);
        // Where neither cut shows a gain, every fourth is in h, so that no axis is left out for ever.
        let margin = if cells.len() % 8 == 7 { 1.0 } else { 0.999 };
        let helps = score(&by_h.1) <= margin * score(&by_z.1) && cells[position].rectangle[0].width() > 0;
        let (cut, parts) = if helps { by_h } else { by_z };
        cells[position].cut = Some((cut, cells.len()));
        cells.extend(parts);
        worst = position;
    }
    let (mut cuts, mut pending) = (Vec::new(), vec![0]);
    while let Some(position) = pending.pop() {
        let Cell { rectangle: [h, z], errors, cut } = &cells[position];
        if let Some((cut, lower)) = cut {
            cuts.push(cut.clone());
            pending.extend([lower + 1, *lower]);
            continue;
        }
        let at = |error: Error| {
            error.at(format_args!("after {} cuts, h in {h}, h*lambda in {z}", cells.len() / 2))
        };
        errors.clone().and_then(|errors| least.raise(&errors)).map_err(at).map_err(explain)?;
        cuts.push(Cut::Leaf);
    }
    Ok(Bundle { statement: statement.clone(), plan: Plan::Linear(Witness { cuts }), records: Vec::new() })
}
