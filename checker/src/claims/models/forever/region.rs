//! The cells of a region as further roots, and the return of a set to the region.

use std::cmp::Ordering;

use rug::Rational;

use super::basin::{contraction, require_inside};
use super::period::require_repeating;
use super::place::Centre;
use crate::claims::models::setting::Setting;
use crate::claims::models::view::Instant;
use crate::error::{Error, Result, require};
use crate::evidence::region::{Parallelotope, Region, Return};
use crate::form::{Form, Shape};
use crate::limits::{Limit, WORDS};
use crate::number::{Interval, Vector, Word};
use crate::statement::{Expr, Token};
use crate::step::{Frame, contain};

const CELLS: Limit = Limit { what: "cells in a region", most: 64 };

/// A region whose own premises hold.
pub struct Returns<'a, W> {
    setting: &'a Setting<'a>,
    region: Region,
    /// The centre and the forms of each cell.
    pub cells: Vec<(Centre<W>, Vec<Form<W>>)>,
    /// The centre of the basin, and the bounds that a return to it gives.
    basin: Option<(Centre<W>, Vec<Interval>)>,
}

/// `t_0 + k T`.
pub fn return_time(time: &Rational, period: &Expr, periods: u32) -> Expr {
    Expr::of(Token::Add, &[&Expr::number(time), &Expr::of(Token::Mul, &[&Expr::number(periods), period])])
}

impl<'a, W: Word> Returns<'a, W> {
    /// Premises: the statement repeats, the flow contracts on the basin, and a claim that settles has nothing else.
    pub fn new(setting: &'a Setting<'a>, region: Region, precision: u32) -> Result<Self> {
        CELLS.admit(region.cells.len())?;
        require_repeating(setting, &region.time.0, region.period.as_ref())?;
        require(!setting.settles || region.cells.is_empty(), "settles", || "the region has cells".into())?;
        let mut words = 0;
        let cells = region.cells.iter().map(|Parallelotope { place, forms, inverse }| {
            require(forms.len() == place.centre.len(), "lengths", || {
                "a cell does not fit its centre".into()
            })?;
            let shape = Shape::new(inverse.len(), 1, precision)?;
            let forms = forms.iter().map(|form| Form::of_vector(shape, form)).collect::<Result<_>>()?;
            let centre = Centre::new(setting, place, &region.time.0, precision)?;
            words += centre.words(precision);
            WORDS.admit(words).map(|()| (centre, forms))
        });
        let cells = cells.collect::<Result<_>>()?;
        let basin = region.basin.as_ref().map(|basin| {
            require(region.period.is_none(), "period", || "a basin allows none".into())?;
            let centre = Centre::new(setting, &basin.place, &region.time.0, precision)?;
            let found = contraction(setting, (basin, &centre), precision)?;
            Ok((centre, if setting.settles { found.limit } else { found.within }))
        });
        let basin = basin.transpose().map_err(|error: Error| error.at("the basin"))?;
        Ok(Self { setting, region, cells, basin })
    }

    /// The number of symbols of a cell's root.
    pub fn symbols(&self, cell: usize) -> usize {
        self.cells[cell].0.symbols + self.region.cells[cell].inverse.len()
    }

    /// The set of a cell's root, given a form of `shape` for each of its symbols.
    pub fn root(&self, cell: usize, shape: Shape, symbols: &[Form<W>]) -> Result<Vec<Form<W>>> {
        let (centre, offsets) = &self.cells[cell];
        let mut set = centre.state(shape, symbols)?;
        for (form, offset) in set.iter_mut().zip(offsets) {
            let constant =
                Form::of_terms(shape, offset.exponent(), offset.terms().take(1), &offset.radius(0));
            *form = form.add(&constant?)?;
            for (term, symbol) in (1..).zip(&symbols[centre.symbols..]) {
                *form = form.add_scaled(&offset.coefficient(term)?, symbol)?;
            }
        }
        Ok(set)
    }

    /// Premises: `set`, with its `modes` and perhaps at an `instant`, lies in the target at a fit time.
    ///
    /// Gives the bounds that the target adds.
    pub fn receive(
        &self,
        target: Return,
        set: &[Form<W>],
        (modes, instant): (&[Option<Rational>], Option<&Instant<W>>),
    ) -> Result<Vec<Interval>> {
        let Region { time, period, .. } = &self.region;
        let is_due = match (period, instant) {
            (None, _) => set[set.len() - 1].range().low > time.0,
            (Some(period), Some(instant)) if target.periods > 0 => {
                let passing = self.setting.passing(&return_time(&time.0, period, target.periods));
                instant.view(self.setting, false)?.signs(&passing)?.sign() == Some(Ordering::Equal)
            }
            _ => false,
        };
        require(is_due, "return", || {
            "the time is not later than the region's, or not by whole periods".into()
        })?;
        let missing = || Error::rejected("cover", "the region has no such set");
        let Some(cell) = target.cell.map(usize::from) else {
            let (basin, (centre, bounds)) =
                self.region.basin.as_ref().zip(self.basin.as_ref()).ok_or_else(missing)?;
            return require_inside((basin, centre), set, modes).map(|_| bounds.clone());
        };
        let (centre, forms) = self.cells.get(cell).ok_or_else(missing)?;
        let frame = Frame { fresh: true, kept: &[], inverse: &self.region.cells[cell].inverse };
        // Each leaf reads the inverse again.
        WORDS.admit(frame.inverse.iter().map(Vector::counted_words).sum())?;
        contain(&centre.offsets(set, modes)?, forms, frame).map(|()| Vec::new())
    }
}
