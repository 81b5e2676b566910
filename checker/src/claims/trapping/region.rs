//! The cells, and what is asked of an image that lands among them.

use rug::Rational;

use super::plane::Plane;
use crate::error::{Result, require};
use crate::form::Form;
use crate::number::{Ball, Interval, Number, Primitive, Word, decimal};
use crate::statement::Cell;
use crate::{limits, work};

/// The most cells that one image may meet.
const TARGETS: usize = 64;

/// A range as it is written, which may be out of order.
pub(super) fn written([low, high]: &[Number; 2]) -> Interval {
    Interval { low: low.0.clone(), high: high.0.clone() }
}

/// Refuses a number that is too long to compare at every leaf.
pub(super) fn admit_number(Number(number): &Number) -> Result<()> {
    limits::REGION.admit(number.numer().significant_bits().max(number.denom().significant_bits()) as usize)
}

/// A cell or its mirror image.
struct Target<W> {
    cell: usize,
    x: Interval,
    y: Interval,
    /// For each edge of the cone, the factors of `v_x` and `v_y` in its cross product with `v`.
    edges: [[Ball<W>; 2]; 2],
}

/// The cells with their mirror images.
pub struct Region<'a, W> {
    cells: &'a [Cell],
    targets: Vec<Target<W>>,
    /// The claimed growth with the weights, if there is one.
    growth: Option<(Rational, &'a [Number])>,
}

impl<'a, W: Word> Region<'a, W> {
    /// The region of `cells`.
    pub fn new(
        cells: &'a [Cell],
        plane: &Plane,
        growth: Option<Rational>,
        weights: &'a [Number],
        precision: u32,
    ) -> Result<Self> {
        require(!cells.is_empty(), "cell", || "there is none".into())?;
        let fit = weights.len() == if growth.is_some() { cells.len() } else { 0 };
        require(fit && weights.iter().all(|weight| weight.0 > 0), "weights", || {
            "each cell needs a positive one".into()
        })?;
        let mut images = vec![[1, 1], plane.free.map(|variable| plane.signs[variable])];
        images.dedup();
        let (mut targets, pi) = (Vec::new(), Ball::pi(precision)?);
        for (number, cell) in cells.iter().enumerate() {
            let [x, y, angle] = [&cell.x, &cell.y, &cell.angle].map(written);
            let ordered = x.width() >= 0 && y.width() >= 0 && angle.width() > 0 && angle.width() < 180;
            require(ordered, "cell", || {
                format!("cell {} has a range out of order, or no proper cone", number + 1)
            })?;
            for &[sign_x, sign_y] in &images {
                let edge = |degrees: &Rational| -> Result<_> {
                    let angle = Ball::of(&(degrees.clone() * (sign_x * sign_y) / 180), precision)?
                        .mul(&pi, precision)?;
                    let over = |function: Primitive| function.over(&angle, precision);
                    Ok([over(Primitive::Sin)?.negated(), over(Primitive::Cos)?])
                };
                let (x, y) = (&x * &Interval::point(sign_x), &y * &Interval::point(sign_y));
                targets.push(Target { cell: number, x, y, edges: [edge(&angle.low)?, edge(&angle.high)?] });
            }
        }
        Ok(Self { cells, targets, growth: growth.map(|growth| (growth, weights)) })
    }

    /// Tests the `image` `(x, y, v_x, v_y)` of points of the cell `source`, or of any cell if it is `None`.
    ///
    /// Gives the square of its least stretch, and the cells that it meets, itself or mirrored.
    pub fn receive(&self, source: Option<usize>, image: &[Form<W>]) -> Result<(Rational, Vec<usize>)> {
        let [x, y, v_x, v_y] = [0, 1, 2, 3].map(|i| image[i].range());
        work::spend(10 * self.targets.len());
        let targets: Vec<_> =
            self.targets.iter().filter(|target| target.x.meets(&x) && target.y.meets(&y)).collect();
        require(targets.len() <= TARGETS, "region", || {
            format!("the image {x} by {y} meets over {TARGETS} cells")
        })?;
        cover(&x, &y, &targets)?;

        let square = v_x.least_magnitude().square() + v_y.least_magnitude().square();
        let stretches = |premise, needed: Rational, cell: usize| {
            require(needed <= 0 || square >= needed.clone().square(), premise, || {
                let stretch = rug::Float::with_val(32, &square).sqrt().to_rational().unwrap_or_default();
                let (stretch, needed) = (decimal::brief(&stretch), decimal::brief(&needed));
                format!("the stretch into cell {} may be {stretch}, below {needed}", cell + 1)
            })
        };
        let sources = || source.map_or(0..self.cells.len(), |cell| cell..cell + 1);
        let expansion =
            sources().map(|cell| &self.cells[cell].expansion.0).max().cloned().unwrap_or_default();
        let gain = self.growth.as_ref().and_then(|(growth, weights)| {
            Some((Rational::from(growth * sources().map(|cell| &weights[cell].0).max()?), weights))
        });
        for Target { cell, edges, .. } in &targets {
            let cross =
                |edge: &[Ball<W>; 2]| Form::combination(image[0].shape(), edge.iter().zip(&image[2..]));
            let (first, second) = (cross(&edges[0])?.range(), cross(&edges[1])?.range());
            require((&first * &second).high < 0, "cone", || {
                let distances =
                    format!("the vectors' distances from the edges of the cone of cell {}", cell + 1);
                format!("{distances} range over {first} and {second}")
            })?;
            stretches("expansion", expansion.clone(), *cell)?;
            stretches("preexpansion", self.cells[*cell].preexpansion.0.clone(), *cell)?;
            if let Some((gain, weights)) = &gain {
                stretches("growth", Rational::from(gain / &weights[*cell].0), *cell)?;
            }
        }
        Ok((square, targets.iter().map(|target| target.cell).collect()))
    }
}

/// Requires that `targets` cover the box `x` by `y`.
fn cover<W>(x: &Interval, y: &Interval, targets: &[&Target<W>]) -> Result<()> {
    let ends = targets.iter().flat_map(|target| [&target.x.low, &target.x.high]);
    let mut ends: Vec<_> =
        ends.filter(|&end| x.low < *end && *end < x.high).chain([&x.low, &x.high]).collect();
    ends.sort();
    for slab in ends.windows(2) {
        let spanning = targets.iter().filter(|target| target.x.low <= *slab[0] && *slab[1] <= target.x.high);
        let mut ranges: Vec<_> = spanning.map(|target| &target.y).collect();
        ranges.sort_by_key(|range| &range.low);
        // The top of the unbroken stack of ranges that starts at the bottom of the box.
        let top = ranges.iter().fold(None, |top: Option<&Rational>, range| {
            if range.low <= *top.unwrap_or(&y.low) { top.max(Some(&range.high)) } else { top }
        });
        require(top.is_some_and(|top| *top >= y.high), "region", || {
            let (at, from) = (decimal::brief(slab[0]), decimal::brief(top.unwrap_or(&y.low)));
            format!("the image {x} by {y} is not covered at ({at}, {from})")
        })?;
    }
    Ok(())
}
