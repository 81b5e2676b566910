//! One Taylor stride: the Picard premise, the enclosure and the image.

use super::options::Options;
use crate::error::{Result, require};
use crate::evidence::Slack;
use crate::feature::leaf;
use crate::form::{Errors, Form, Series, Shape};
use crate::number::{Ball, Vector, Word, decimal};
use crate::system::{Table, Tape};

/// Takes strides with a tape whose outputs are the state, followed by any watched quantities.
#[derive(Clone, Debug)]
pub struct Integrator<'a, W: Word> {
    over_set: Table<'a, W>,
    over_box: Table<'a, W>,
    pub(super) order: usize,
}

/// The box `centres ± slack`, as forms without symbols.
pub(super) fn widened<W: Word>(
    centres: &[Ball<W>],
    slack: &Slack,
    precision: u32,
) -> Result<(Shape, Vec<Form<W>>)> {
    require(slack.len() == centres.len(), "lengths", || {
        format!("{} slacks for {} components", slack.len(), centres.len())
    })?;
    let shape = Shape::new(0, 0, precision)?;
    let each = centres.iter().zip(slack).map(|(centre, slack)| {
        let (radius, exponent) = slack.map_or((0, 0), |exponent| (1, exponent.into()));
        let slack = Ball::shortened(&0.into(), radius.into(), exponent, precision)?;
        Ok(Form::constant(shape, &centre.add(&slack, precision)?)?)
    });
    Ok((shape, each.collect::<Result<_>>()?))
}

/// Requires that `excess` in component `i` is zero, or smaller than its slack.
pub(super) fn within_slack<W: Word>(
    premise: &'static str,
    i: usize,
    excess: &Ball<W>,
    slack: Option<i16>,
) -> Result<()> {
    let fits = excess.is_zero()
        || slack.is_some_and(|slack| excess.size().bits() + excess.exponent <= i32::from(slack));
    require(fits, premise, || {
        let slack = slack.map_or_else(Default::default, |slack| rug::Rational::from(1) << i32::from(slack));
        let (needed, slack) = (decimal::brief(&excess.range().magnitude()), decimal::brief(&slack));
        format!("component {i} needs a slack above {needed}, and has {slack}")
    })
}

impl<'a, W: Word> Integrator<'a, W> {
    /// An integrator that has taken no stride yet.
    pub fn new(tape: &'a Tape<W>) -> Self {
        Self { over_set: Table::new(tape), over_box: Table::new(tape), order: 0 }
    }

    /// As [`Self::new`], with the arithmetic that `options` ask for. Every rule makes its integrator here.
    pub(crate) fn with_options(tape: &'a Tape<W>, options: &Options) -> Self {
        let mut new = Self::new(tape);
        (new.over_set.reference, new.over_box.reference) = (options.reference, options.reference);
        new
    }

    /// Shows that the solutions from `set` exist for the time `h`. The other methods then describe them.
    ///
    /// Premises: with `B` the sweep of `x_k(set)` for `k < order`, widened by `slack`, every primitive is
    /// defined on `B` and `|x_order(B)| < slack`.
    pub fn enclose(&mut self, set: &[Form<W>], h: &Ball<W>, order: usize, slack: &Slack) -> Result<()> {
        require(order > 0, "order", || "the order is 0".into())?;
        let gathered = Errors::of(set).gathered()?;
        let shape = gathered[0].shape();
        self.order = order;
        self.over_set.expand(shape, &gathered, h, order - 1)?;
        let sweeps = (0..set.len()).map(|i| Ok(self.series(i).sweep()?)).collect::<Result<Vec<_>>>()?;
        let (ball_shape, picard_box) = widened(&sweeps, slack, shape.precision)?;
        self.over_box.expand(ball_shape, &picard_box, h, order)?;
        (0..set.len()).try_for_each(|i| within_slack("Picard", i, &self.remainder(i)?, slack[i]))
    }

    /// The Taylor coefficients of an output below the order, as forms in `(e, d)`.
    pub fn series(&self, output: usize) -> &Series<W> {
        self.over_set.output(output)
    }

    /// The Taylor coefficients of an output over the Picard box.
    pub fn box_series(&self, output: usize) -> &Series<W> {
        self.over_box.output(output)
    }

    /// The last coefficient of an output's enclosure.
    pub fn remainder(&self, output: usize) -> Result<Ball<W>> {
        Ok(self.box_series(output).ball(self.order)?)
    }

    /// A ball that holds an output throughout the stride.
    pub fn sweep(&self, output: usize) -> Result<Ball<W>> {
        let series = self.series(output);
        Ok(series.sweep()?.add(&self.remainder(output)?.symmetric(), series.shape().precision)?)
    }

    /// The partial sums of an output's enclosure. It lies between them throughout the stride.
    pub fn partial_sums(&self, output: usize) -> Result<Vec<Form<W>>> {
        let sums = (1..=self.order).map(|count| Ok(self.series(output).partial_sum(count)?));
        sums.chain([self.at_end(output)]).collect()
    }

    pub(super) fn at_end(&self, output: usize) -> Result<Form<W>> {
        Ok(self.series(output).partial_sum(self.order)?.add_constant(&self.remainder(output)?)?)
    }

    /// The image of the `set` that was enclosed last.
    pub fn image(&self, set: &[Form<W>], duration: Option<&Vector>) -> Result<Vec<Form<W>>> {
        let outputs: Result<Vec<_>> = match duration {
            None => (0..set.len()).map(|i| self.at_end(i)).collect(),
            Some(duration) => leaf!("poincare", self.image_after(set.len(), duration)),
        };
        Errors::of(set).scattered(&outputs?)
    }
}
