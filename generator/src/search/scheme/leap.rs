//! Finding the centre, the norms and the sizes of a leap's three invariant regions.

use odecert_check::Result;
use odecert_check::bundle::Number;
use odecert_check::claims::scheme::{Entry, Leap, Norm, Period, State, norm};
use odecert_check::form::{Form, Shape};
use rug::Rational;

use super::march::March;
use crate::search::approximate::{Estimate, centre, dyadic, vector};
use crate::search::matrix::{self, Matrix, dot, largest};

/// The period of the trials that find the centre and the shapes.
const SHORT: u64 = 128;
/// The longest period.
const LONGEST: u64 = 2048;
/// The most operations that the exact run is asked for after a leap.
const FINISH: u64 = 1 << 26;
/// No region is smaller, so that squares of sizes stay within the range of doubles.
const TINY: f64 = 1e-140;

/// The three regions: a centre, and a lower triangular matrix for each.
struct Regions {
    centre: Vec<f64>,
    axes: [Matrix; 3],
    degree: u8,
    period: u64,
}

impl Regions {
    fn leap(&self) -> Leap {
        let norm = |axes: &Matrix| {
            let rows = axes.iter().enumerate().map(|(i, row)| vector(&row[..=i], 50));
            Norm { axes: rows.collect(), growth: Number::default() }
        };
        let (centre, norms) = (vector(&self.centre, 53), self.axes.each_ref().map(norm));
        Leap { period: self.period, degree: self.degree, centre, norms, finish: false }
    }
}

/// A probe that has been taken through its period.
struct Trial<'a, W: Estimate> {
    leap: Leap,
    march: March<'a, W>,
    end: State<W>,
    periods: Vec<Period>,
}

impl<'a, W: Estimate> Trial<'a, W> {
    /// `blank` has neither evidence nor limits.
    fn new(blank: &March<'a, W>, from: &State<W>, regions: &Regions) -> Result<Self> {
        let (leap, mut march) = (regions.leap(), blank.clone());
        let mut end = leap.probe(march.model, from)?;
        march.advance(&mut end, from.step + leap.period)?;
        march.agree(&mut end)?;
        let periods = (0..3).map(|number| leap.period(number, from, &end)).collect::<Result<_>>()?;
        Ok(Self { leap, march, end, periods })
    }

    fn matrix(&self, number: usize) -> Matrix {
        self.periods[number].matrix.iter().map(|row| row.iter().map(Rational::to_f64).collect()).collect()
    }
}

fn scaled(matrix: &[Vec<f64>], factor: f64) -> Matrix {
    matrix.iter().map(|row| row.iter().map(|entry| entry * factor).collect()).collect()
}

fn sizes<W: Estimate>(forms: &[Form<W>]) -> Vec<f64> {
    forms.iter().map(|form| form.range().magnitude().to_f64()).collect()
}

/// The greatest stretch, from above: a high root of the trace of a high power of `J^T J`.
fn stretch(matrix: &[Vec<f64>]) -> f64 {
    let (mut power, mut log) = (matrix::product(&matrix::transposed(matrix), matrix), 0.0);
    for squarings in 0..50 {
        let trace = power.iter().enumerate().map(|(i, row)| row[i]).sum::<f64>().max(TINY);
        log += libm::scalbn(libm::log(trace), -squarings);
        let unit = scaled(&power, 1.0 / trace);
        power = matrix::product(&unit, &unit);
    }
    libm::exp(log / 2.0) * (1.0 + 1e-13)
}

/// The axes of an ellipsoid that `map` hardly stretches: the mean of the images of one with these `widths`.
fn invariant_axes(mut map: Matrix, widths: &[f64], periods: u64) -> Matrix {
    let (n, widest) = (map.len(), largest(widths.iter().copied()).max(TINY));
    let mut gram = matrix::identity(n);
    for (i, width) in widths.iter().enumerate() {
        gram[i][i] = libm::pow(width / widest + 1e-3, 2.0);
    }
    for _ in 0..periods.ilog2() + 8 {
        if largest(map.iter().flatten().copied()) > 1e4 {
            break;
        }
        let image = matrix::product(&matrix::product(&map, &gram), &matrix::transposed(&map));
        gram.iter_mut().zip(&image).for_each(|(row, more)| matrix::add_scaled(row, 1.0, more));
        map = matrix::product(&map, &map);
    }
    // Cholesky's factor.
    let mut axes = vec![vec![0.0; n]; n];
    for i in 0..n {
        for j in 0..=i {
            let rest = gram[i][j] - dot(&axes[i][..j], &axes[j][..j]);
            axes[i][j] = if i == j { rest.max(1e-14 * gram[i][i]).sqrt() } else { rest / axes[j][j] };
        }
    }
    scaled(&axes, widest / largest(axes.iter().flatten().copied()))
}

/// Moves the centre of small regions to a fixed point by Newton's method, and gives the trial there.
fn settle<'a, W: Estimate>(
    blank: &March<'a, W>,
    from: &State<W>,
    regions: &mut Regions,
) -> Result<Trial<'a, W>> {
    let mut rounds = 0;
    loop {
        let trial = Trial::new(blank, from, regions)?;
        let drift: Vec<_> =
            trial.end.sets[1].iter().zip(&regions.centre).map(|(y, c)| centre(y, 0) - c).collect();
        // The small excess over 1 leaves a conserved quantity where it is.
        let mut system = scaled(&trial.matrix(0), -1.0);
        system.iter_mut().enumerate().for_each(|(i, row)| row[i] += 1.0 + 1e-7);
        let shift = matrix::inverse(&system).map_or_else(Vec::new, |inverse| matrix::apply(&inverse, &drift));
        matrix::add_scaled(&mut regions.centre, 1.0, &shift);
        rounds += 1;
        if rounds == 6 || largest(shift) <= regions.axes[0][0][0] {
            return Ok(trial);
        }
    }
}

/// The period with the least local method error for each step. Over some, an oscillation's errors cancel.
fn best_period<W: Estimate>(blank: &March<W>, from: &State<W>, regions: &Regions, most: u64) -> Result<u64> {
    let (mut march, mut probe, mut rates) =
        (blank.clone(), regions.leap().probe(blank.model, from)?, Vec::new());
    for period in SHORT / 2..=most {
        march.advance(&mut probe, from.step + period)?;
        rates.push((period, norm(&probe.method_error()?, true)?.to_f64() / period as f64));
    }
    let least = rates.iter().map(|(_, rate)| *rate).fold(f64::MAX, f64::min);
    Ok(rates.iter().find(|(_, rate)| *rate <= 1.03 * least).map_or(most, |(period, _)| *period))
}

/// The proof that ends the piece with a leap from `from`, if one is found within the limits.
pub fn try_leap<'a, W: Estimate>(
    march: &March<'a, W>,
    from: &State<W>,
    degree: usize,
) -> Result<Option<March<'a, W>>> {
    let (mut march, mut from) = (march.clone(), from.clone());
    march.agree(&mut from)?;
    let (model, n, mut blank, from) = (march.model, from.known.len(), march.clone(), &from);
    let left = model.claim.steps - from.step;
    blank.entries.clear();
    blank.ceilings.limits.fill(None);

    let degree =
        (2..=degree).rfind(|&degree| Shape::products(model.symbols[0] + 2 * n, degree) <= 4000).unwrap_or(1);
    let size = largest(sizes(&from.sets[1])).max(TINY);
    let small = scaled(&matrix::identity(n), 1e-6 * size);
    let centre = from.sets[1].iter().map(|y| centre(y, 0)).collect();
    let mut regions =
        Regions { centre, axes: [small.clone(), small.clone(), small], degree: degree as u8, period: SHORT };
    let linear = settle(&blank, from, &mut regions)?;

    // A region must show in forms that also hold the centre.
    let least = libm::scalbn(size, 16 - model.course.precision as i32);
    let offsets = from.sets[1].iter().zip(&regions.centre).map(|(y, c)| {
        let range = y.range();
        largest([range.low.to_f64() - c, range.high.to_f64() - c])
    });
    let widths = [offsets.collect(), sizes(&from.method_error()?), sizes(&from.sets[2])];
    regions.axes = [0, 1, 2].map(|number| {
        let widths: Vec<_> = widths[number].iter().map(|width| width.max(least)).collect();
        invariant_axes(linear.matrix(number), &widths, left / SHORT)
    });

    let method = std::mem::replace(&mut regions.axes[1], scaled(&matrix::identity(n), least));
    regions.period = best_period(&blank, from, &regions, (left / 100).clamp(SHORT, LONGEST))?;
    regions.axes[1] = method;
    let periods = (left - 1) / regions.period;

    // Each region grows or shrinks to what the trial says it must hold. That changes the local errors.
    for round in 0..10 {
        let trial = Trial::new(&blank, from, &regions)?;
        let growths = [0, 1, 2].map(|number| dyadic(stretch(&trial.matrix(number)).max(1e-6), 53));
        let Trial { mut leap, march: mut probe, periods: found, .. } = trial;
        leap.norms.iter_mut().zip(growths).for_each(|(norm, growth)| norm.growth = Number(growth));
        let (mut holds, mut snug) = (true, true);
        for ((period, norm), axes) in found.iter().zip(&leap.norms).zip(&mut regions.axes) {
            let reach = period.reach(&norm.growth.0, periods).map_or(f64::MAX, |reach| reach.to_f64());
            holds &= reach <= 0.999 && period.require(&norm.growth.0, periods).is_ok();
            let factor = (1.02 * reach).min(1e3).max(least / largest(axes.iter().flatten().copied()));
            if round >= 3 && factor > 2.0 {
                return Ok(None);
            }
            snug &= factor > 0.9;
            *axes = scaled(axes, factor);
        }
        if holds && (snug || round >= 4) {
            march.ceilings.raise(&probe.ceilings.values)?;
            leap.finish =
                model.symbols[1] == 0 && left.saturating_mul(model.program.nodes.len() as u64) <= FINISH;
            march.entries.push((Entry::Leap(Box::new(leap)), Vec::new()));
            march.entries.append(&mut probe.entries);
            (march.steps, march.work) = (march.steps + left, probe.work);
            return Ok(Some(march));
        }
    }
    Ok(None)
}
