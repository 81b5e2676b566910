//! Regions in one moving variable, written out without the search.

use odecert_check::evidence::region::{Basin, Parallelotope, Place};
use odecert_check::evidence::{Record, Region, Return};
use odecert_check::number::{Number, Size, Vector, Whole};
use rug::Integer;

use crate::forgery::{Forgery, forge};
use crate::system::expr;

pub fn vector(values: &[f64]) -> Vector {
    let whole = |value: &f64| Whole(Integer::from((value * f64::from(1 << 20)) as i64));
    Vector { exponent: -20, mantissas: values.iter().map(whole).collect() }
}

fn place(centre: &str) -> Place {
    Place { centre: vec![expr(centre)], modes: vec![None] }
}

/// A region with the one cell `[-1, 1]`, plus a little.
pub fn cell() -> Region {
    let (forms, inverse) = (vec![vector(&[0.0, 1.0, 1.0 / 64.0])], vec![vector(&[1.0])]);
    let mut region = Region::default();
    region.cells.push(Parallelotope { place: place("0"), forms, inverse });
    region
}

/// A region with the basin of radius 1 around `centre`, and the rate 1.
pub fn basin(centre: &str, change: impl FnOnce(&mut Basin)) -> Region {
    let (one, mut region) = (vec![vector(&[1.0])], Region::default());
    let (matrix, congruence, entry) = (one.clone(), one.clone(), one);
    let basin = Basin {
        place: place(centre),
        degree: 1,
        matrix,
        congruence,
        entry,
        rate: Size(1, 0),
        ..Basin::default()
    };
    change(region.basin.insert(basin));
    region
}

pub fn changed(mut region: Region, change: impl FnOnce(&mut Region)) -> Region {
    change(&mut region);
    region
}

pub fn number(value: i32) -> Number {
    Number(value.into())
}

/// A forgery for a system without an end, up to its region.
pub fn endless(parts: &str, region: Region) -> Forgery {
    forge(&format!("{parts}; until forever")).record(Record::Region(region.into()))
}

impl Forgery {
    /// The next step returns to this cell, or to the basin, after so many periods.
    pub fn returning(self, cell: Option<u16>, periods: u32) -> Self {
        self.record(Record::Return(Return { cell, periods }))
    }

    /// The first stride of a step, which states the radius of the cell as its error.
    pub fn first_stride(self, h: &str) -> Self {
        self.stride(h).with(|this| this.last().1.errors[0][0] = Size(1, -6))
    }

    /// A step of one stride that returns there.
    pub fn stride_to(self, cell: Option<u16>) -> Self {
        self.returning(cell, 0).first_stride("0.5").finish()
    }
}
