//! Krawczyk's test on the legs of an orbit, with uniqueness and stability.

use rug::Integer;

use crate::error::{Result, require};
use crate::number::{Ball, Fits, Interval, Vector, decimal};

type Balls = Vec<Ball<Integer>>;

/// What is known of one leg, as offsets from the centres of the boxes.
struct Leg {
    /// `Z_i - c_i`.
    offsets: Vec<Interval>,
    /// `F(c)_i`, and last `T(c_i)`.
    values: Balls,
    /// The rows of `DP_i`, and last `DT_i`.
    rows: Vec<Balls>,
}

/// The shooting equations `F(z) = 0` on their boxes.
pub struct Shooting {
    legs: Vec<Leg>,
    /// The number of free variables.
    free: usize,
    precision: u32,
}

impl Shooting {
    /// Takes the `boxes`, and for each the bounds that [`super::Legs`] finishes with.
    pub fn new(boxes: &[Vec<Interval>], bounds: &[Vec<Interval>], precision: u32) -> Result<Self> {
        let (free, precision) = (boxes[0].len(), precision + 32);
        let ball = |range: &Interval| Ball::enclosing(range, precision);
        let from_centre = |range: &Interval, of: &Interval| range - &Interval::point(of.middle());
        let legs = boxes.iter().zip(bounds).zip(boxes.iter().cycle().skip(1)).map(|((own, bounds), next)| {
            let defects = bounds.iter().zip(next).map(|(image, next)| ball(&from_centre(image, next)));
            let row =
                |row: usize| (1..=free).map(|column| ball(&bounds[column * (free + 1) + row])).collect();
            Ok(Leg {
                offsets: own.iter().map(|range| from_centre(range, range)).collect(),
                values: defects.chain([ball(&bounds[free])]).collect::<Fits<_>>()?,
                rows: (0..=free).map(row).collect::<Fits<_>>()?,
            })
        });
        Ok(Self { legs: legs.collect::<Result<_>>()?, free, precision })
    }

    /// `start` plus the sum of the products of `a` and `b`.
    fn dot<'a>(
        &self,
        start: &Ball<Integer>,
        a: &[Ball<Integer>],
        b: impl IntoIterator<Item = &'a Ball<Integer>>,
    ) -> Fits<Ball<Integer>> {
        let mut products = a.iter().zip(b).map(|(a, b)| a.mul(b, self.precision));
        products.try_fold(start.clone(), |sum, product| sum.add(&product?, self.precision))
    }

    /// Requires `K(Z - c)` in the interior of `Z - c`, and encloses the offsets of the one zero.
    pub fn krawczyk(&self, inverse: &[Vector]) -> Result<Balls> {
        let (free, count, precision) = (self.free, self.legs.len(), self.precision);
        let fits =
            inverse.len() == free * count && inverse.iter().all(|row| row.mantissas.len() == inverse.len());
        require(fits, "lengths", || "the matrix does not fit".into())?;
        let mut operator = Vec::new();
        for (number, row) in inverse.iter().enumerate() {
            let minus_c = row.rationals()?.into_iter().map(|entry| Ball::of(&-entry, precision));
            let minus_c = minus_c.collect::<Fits<Balls>>()?;
            let shift =
                self.dot(&Ball::default(), &minus_c, self.legs.iter().flat_map(|leg| &leg.values[..free]))?;
            // A column of DF holds a column of DP in its own leg, and -1 in the leg before.
            let slopes = (0..free * count).map(|column| {
                let (leg, unit) = (column / free, Ball::whole(i32::from(column == number), precision)?);
                let before =
                    unit.add(&minus_c[(column + free * (count - 1)) % (free * count)].negated(), precision)?;
                let entries = self.legs[leg].rows.iter().map(|row| &row[column % free]);
                self.dot(&before, &minus_c[leg * free..][..free], entries)
            });
            operator.push((shift, slopes.collect::<Fits<Balls>>()?));
        }
        let apply = |offsets: &Balls| {
            operator.iter().map(|(shift, slopes)| self.dot(shift, slopes, offsets)).collect::<Fits<Balls>>()
        };
        let boxes = self.legs.iter().flat_map(|leg| &leg.offsets);
        let image =
            apply(&boxes.clone().map(|range| Ball::enclosing(range, precision)).collect::<Fits<_>>()?)?;
        for (number, (image, offsets)) in image.iter().map(Ball::range).zip(boxes).enumerate() {
            let inside = image.magnitude() < offsets.high;
            require(inside, "Krawczyk", || {
                format!("unknown {number} is mapped to {image}, not inside {offsets}")
            })?;
        }
        Ok(apply(&image)?)
    }

    /// Encloses the period of the orbit with these offsets.
    pub fn period(&self, offsets: &Balls) -> Result<Interval> {
        self.legs.iter().enumerate().try_fold(Interval::point(0), |sum, (number, leg)| {
            let time =
                self.dot(&leg.values[self.free], &leg.rows[self.free], &offsets[number * self.free..])?;
            Ok(&sum + &time.range())
        })
    }

    /// Requires that orbits from the `first` offsets cross within every box.
    pub fn isolate(&self, first: &[Interval]) -> Result<()> {
        let mut offsets =
            first.iter().map(|range| Ball::enclosing(range, self.precision)).collect::<Fits<Balls>>()?;
        for (number, leg) in self.legs.iter().enumerate() {
            for (reached, allowed) in offsets.iter().map(Ball::range).zip(&leg.offsets) {
                require(allowed.contains(&reached), "unique", || {
                    format!("at leg {number} the bounds reach {reached}, past {allowed}")
                })?;
            }
            let next = (0..self.free).map(|row| self.dot(&leg.values[row], &leg.rows[row], &offsets));
            offsets = next.collect::<Fits<_>>()?;
        }
        Ok(())
    }

    /// Requires that the derivative around the orbit contracts, once squared `squarings` times.
    pub fn contracts(&self, squarings: u8) -> Result<()> {
        let times = |a: &[Balls], b: &[Balls]| -> Fits<Vec<Balls>> {
            let row = |row: &Balls| {
                (0..self.free).map(|j| self.dot(&Ball::default(), row, b.iter().map(|b| &b[j]))).collect()
            };
            a[..self.free].iter().map(row).collect()
        };
        let first = self.legs[0].rows.clone();
        let around = self.legs[1..].iter().try_fold(first, |product, leg| times(&leg.rows, &product))?;
        let power = (0..squarings).try_fold(around, |power, _| times(&power, &power))?;
        for row in &power[..self.free] {
            let sum: rug::Rational = row.iter().map(|entry| entry.range().magnitude()).sum();
            require(sum < 1, "stable", || {
                format!("a row of the derivative sums to {}", decimal::brief(&sum))
            })?;
        }
        Ok(())
    }
}
