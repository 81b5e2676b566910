//! The goal of following every cell back to the region, and the theorem.

use super::region::{Region, admit_number, written};
#[cfg(feature = "doubling")]
use super::visits::Doubling;
use super::{plane::Plane, saddle::Passage};
use crate::bundle::Reader;
use crate::claims::conclusion::Conclusion;
use crate::error::{Error, Result};
use crate::evidence::Clock;
use crate::evidence::trapping::{Saddle, TrappingWitness as Witness};
use crate::form::{Form, Shape};
use crate::limits;
use crate::number::{Interval, Number, Primitive, Word, decimal};
use crate::statement::{Cell, Statement, Trapping, list};
use crate::step::{Course, Goal, Options, Walked, walk};
use crate::system::{Scope, Tape, Term};

/// The goal of following each cell, and then each exit face of the saddle, back to the region.
pub struct Returns<'a, W> {
    course: Course<W>,
    cells: &'a [Cell],
    region: Region<'a, W>,
    passage: Option<Passage<W>>,
    #[cfg(feature = "doubling")]
    doubling: Option<Doubling>,
    /// The number of symbols of the constants, which come first in each root.
    constants: usize,
    /// From those symbols, `x`, `y` and an angle to the initial state.
    start: Tape<W>,
    /// From a final state to `(x, y, v_x, v_y)`.
    image: Tape<W>,
}

/// Refuses too many cells, and numbers that are too long to compare at every leaf.
fn admit(cells: &[Cell], Witness { precision, weights, saddle }: &Witness) -> Result<()> {
    // Each cell takes eight sines, whose work grows with the square of the precision.
    limits::CELLS.admit(cells.len().saturating_mul((*precision as usize / 256).max(1).pow(2)))?;
    let cells = cells.iter().flat_map(|Cell { x, y, angle, expansion, preexpansion }| {
        [x, y, angle].into_iter().flatten().chain([expansion, preexpansion])
    });
    let saddle = saddle.iter().flat_map(|saddle| {
        let Saddle { axes, ranges, slope, least } = &**saddle;
        axes.iter().flatten().chain(ranges.iter().flatten()).chain([slope, least])
    });
    cells.chain(weights).chain(saddle).try_for_each(admit_number)
}

impl<'a, W: Word> Returns<'a, W> {
    /// Tests every premise that concerns no orbit.
    pub fn new(statement: &Statement, claim: &'a Trapping, witness: &'a Witness) -> Result<Self> {
        admit(&claim.cells, witness)?;
        let (plane, precision) = (Plane::of(statement, claim)?, witness.precision);
        let mut dynamics = plane.dynamics(statement)?;
        let w = Plane::add_normal(&mut dynamics)?;
        let course = Course::to_section(dynamics.clone(), &claim.section, 1, precision)?;
        let image =
            [plane.free.map(|variable| dynamics.state[variable].clone()), plane.tangent(&mut dynamics, &w)?];
        let image = Tape::new(dynamics.scope.graph.clone(), image.as_flattened(), &[], precision)?;

        let mut scope = Scope::of_constants(statement)?;
        let constants = scope.inputs;
        let growth = claim.growth.as_ref().map(|growth| scope.enclose(growth, precision)).transpose()?;
        let growth = growth.map(|growth| growth.magnitude());
        let region = Region::new(&claim.cells, &plane, growth, &witness.weights, precision)?;
        // No variable has a meaning here yet, so these compile only if they are constant.
        for coordinate in claim.equilibrium.iter().flatten() {
            scope.compile(coordinate)?;
        }
        let level = scope.compile(&claim.section.right)?;
        let (point, degrees, pi) =
            (plane.embed([scope.fresh()?, scope.fresh()?], level), scope.fresh()?, scope.graph.pi()?);
        let angle = scope.graph.mul(&degrees, &pi.times((1, 180)))?;
        let unit = [scope.graph.apply(Primitive::Cos, &angle)?, scope.graph.apply(Primitive::Sin, &angle)?];
        let normal = plane.normal(statement, &mut scope, &point, unit)?;
        let state = [dynamics.initial_state(statement, &scope, &point, Term::default()), normal].concat();
        let start = Tape::new(scope.graph, &state, &[], precision)?;

        let passage =
            witness.saddle.as_ref().map(|saddle| Passage::new((statement, claim, &plane), saddle, precision));
        Ok(Self {
            course,
            cells: &claim.cells,
            region,
            passage: passage.transpose()?,
            #[cfg(feature = "doubling")]
            doubling: None,
            constants,
            start,
            image,
        })
    }

    /// The same goal, with the premises of `doubling` as well.
    #[cfg(feature = "doubling")]
    pub fn with_doubling(self, doubling: Doubling) -> Self {
        Self { doubling: Some(doubling), ..self }
    }
}

impl<W: Word> Goal<W> for Returns<'_, W> {
    fn course(&self) -> &Course<W> {
        &self.course
    }

    fn roots(&self) -> usize {
        self.cells.len() + if self.passage.is_some() { 2 } else { 0 }
    }

    fn symbols(&self, root: usize) -> usize {
        self.constants + if root < self.cells.len() { 3 } else { 4 }
    }

    fn start(&self, root: usize, shape: Shape, symbols: &[Form<W>]) -> Result<(Vec<Form<W>>, Clock)> {
        if let (Some(face), Some(passage)) = (root.checked_sub(self.cells.len()), &self.passage) {
            return Ok((passage.exit(face == 1, shape, symbols)?, Clock::UNCROSSED));
        }
        let Cell { x, y, angle, .. } = &self.cells[root];
        let mut inputs = symbols.to_vec();
        for (symbol, range) in inputs.iter_mut().skip(self.constants).zip([x, y, angle]) {
            *symbol = symbol.spanning(&written(range))?;
        }
        Ok((self.start.evaluate(shape, &inputs)?, Clock::LEAVING))
    }

    fn finish(&self, root: usize, set: &[Form<W>]) -> Result<Vec<Interval>> {
        let source = (root < self.cells.len()).then_some(root);
        let _landed = self.region.receive(source, &self.image.evaluate(set[0].shape(), set)?)?;
        #[cfg(feature = "doubling")]
        self.doubling.iter().try_for_each(|doubling| doubling.receive(source, &_landed))?;
        Ok(Vec::new())
    }

    fn enter_saddle(&self, root: usize, set: &[Form<W>], clock: &Clock) -> Result<()> {
        #[cfg(feature = "doubling")]
        self.doubling.iter().try_for_each(|doubling| doubling.may_enter(root))?;
        let passage = self.passage.as_ref().filter(|_| root < self.cells.len());
        let why = "only a cell may enter, and only a saddle that is given";
        passage.ok_or_else(|| Error::rejected("enters", why))?.enter(set, clock)
    }

    fn root_name(&self, root: usize) -> Option<String> {
        let face = root.checked_sub(self.cells.len());
        Some(face.map_or(format!("cell {}", root + 1), |face| format!("exit face {}", face + 1)))
    }
}

fn text(statement: &Statement, claim: &Trapping) -> Result<String> {
    let [x, y] = Plane::of(statement, claim)?.free.map(|variable| &statement.ode[variable].0);
    let range =
        |[low, high]: &[Number; 2]| format!("[{}, {}]", decimal::exact(&low.0), decimal::exact(&high.0));
    let cells = claim.cells.iter().map(|cell| {
        let [expansion, preexpansion] =
            [&cell.expansion, &cell.preexpansion].map(|factor| decimal::exact(&factor.0));
        format!("{}, {}, {}, {expansion}, {preexpansion}", range(&cell.x), range(&cell.y), range(&cell.angle))
    });
    let mirrored = claim.mirror.join(" and ");
    let parts = [
        Some(format!("Let $P be the first return to the section\n  {}\n", claim.section)),
        Some(list(&format!("Let the cells be these ({x}, {y}, angles, expansion, preexpansion)"), cells)),
        Some(format!("A cell's cone holds the vectors at its angles, in degrees from the {x} axis, and their negatives.\n")),
        (!mirrored.is_empty()).then(|| format!("On the cells, $P commutes with changing the sign of {mirrored}. The mirror images of the cells and cones count as well.\n")),
        Some("For every cell $A and point $p of $A\n".into()),
        claim.equilibrium.as_ref().map(|[a, b, c]| format!("  either the orbit of $p tends to ({a}, {b}, {c}) without returning, or\n")),
        Some("  1. $p returns, $P is differentiable at $p, and $P($p) lies in a cell;\n".into()),
        Some("  2. for every cell $B that holds $P($p), the derivative of $P at $p maps the cone of $A strictly into the cone of $B;\n".into()),
        Some("  3. it stretches these vectors by at least the expansion of $A and the preexpansion of $B.\n".into()),
        claim.growth.as_ref().map(|g| format!("The growth is {g}.\nThere is a $C > 0 such that $n returns stretch every cone vector by at least $C times the $n-th power of the growth.\n")),
    ];
    Ok(parts.into_iter().flatten().collect())
}

/// Checks a trapping claim.
pub fn check<W: Word>(
    statement: &Statement,
    claim: &Trapping,
    witness: &Witness,
    reader: &mut Reader,
    options: &Options,
) -> Result<Conclusion> {
    conclude(statement, claim, &Returns::<W>::new(statement, claim, witness)?, reader, options)
}

/// Follows every root of `returns`, and states the claim.
pub(super) fn conclude<W: Word>(
    statement: &Statement,
    claim: &Trapping,
    returns: &Returns<W>,
    reader: &mut Reader,
    options: &Options,
) -> Result<Conclusion> {
    let Walked { steps, strides, .. } = walk(returns, reader, options)?;
    Ok(Conclusion { text: text(statement, claim)?, bounds: Vec::new(), steps, strides })
}
