//! The `[boundary]` claim. `spec/boundary.md` states its rule.

mod equation;
mod label;
mod polynomial;
mod rule;

use serde::{Deserialize, Serialize};

use super::Conclusion;
use crate::Options;
use crate::bounds;
use crate::bundle::{Number, Reader, Vector};
use crate::error::{Error, Result, require};
use crate::limits::{self, Limit};
use crate::number::Interval;
use crate::statement::{Boundary, Expr, Statement, list};
pub use equation::Equation;
pub use polynomial::{Algebra, Polynomial};
pub use rule::{ELEMENTS, Piece, Solution};

const POINTS: Limit = Limit { what: "points", most: 1000 };

/// The evidence for the claim, on `[0, 1]`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Witness {
    /// The binary places that enclosures keep.
    pub precision: u32,
    /// `theta`: the share of the diffusion that the barrier does not use.
    pub share: Number,
    /// `phi`: a positive supersolution, which shows coercivity.
    pub barrier: Vec<Element>,
    /// `U`.
    pub approximation: Vec<Element>,
    /// `sigma(0)`: the flux at the left end.
    pub flux: Number,
}

/// A polynomial on a stretch that starts where the element before it ends.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Element {
    /// The stretch is `2^-depth` long.
    pub depth: u32,
    /// In a variable that runs from 0 to 1 along the stretch, constant term first.
    pub coefficients: Vector,
}

/// The names of the bounds. A label cannot leave its parentheses, so it cannot pose as anything else.
pub fn names(claim: &Boundary) -> Result<Vec<String>> {
    POINTS.admit(claim.at.len())?;
    let name = |(label, _): &(String, Expr)| {
        limits::NAME.admit(label.len())?;
        let open = label.chars().try_fold(0usize, |open, c| match c {
            '(' => Some(open + 1),
            ')' => open.checked_sub(1),
            _ => (c.is_ascii_alphanumeric() || " _.+-*/^".contains(c)).then_some(open),
        });
        let unfit = || Error::Unreadable(format!("{label:?} cannot name a point"));
        open.filter(|open| *open == 0).map(|_| format!("u({label})")).ok_or_else(unfit)
    };
    claim.at.iter().map(name).chain([Ok("energy_error".into())]).collect()
}

/// Checks the claim.
pub fn check(
    statement: &Statement,
    claim: &Boundary,
    witness: &Witness,
    _: &mut Reader,
    _: &Options,
) -> Result<Conclusion> {
    conclude(statement, claim, witness)
}

/// Checks the claim, which needs no records.
pub fn conclude(statement: &Statement, claim: &Boundary, witness: &Witness) -> Result<Conclusion> {
    let (names, Boundary { on, a, c, f, at, width }) = (names(claim)?, claim);
    let equation = Equation::new(statement, claim, witness.precision)?;
    let solution = equation.solution(witness)?;
    let value = |(_, point): &(String, Expr)| match equation.locate(point, on)? {
        Some(y) => equation.value(&solution, &y),
        None => Ok(Interval::point(0)),
    };
    let energy = Interval::between(0.into(), solution.energy.clone());
    let ranges = at.iter().map(value).chain([Ok(energy)]).collect::<Result<Vec<_>>>()?;
    let limits = bounds::width_limits(width, &names, |limit| equation.enclose(limit))?;
    let bounds = bounds::report(&names, &ranges, &limits)?;
    for (label, point) in at {
        let offset = label::read(label).map(|spelled| equation.difference(&spelled, point)).transpose()?;
        require(offset == Some(Interval::point(0)), "label", || format!("{label:?} does not spell {point}"))?;
    }

    let problem = format!("For -(a u')' + c u = f on [{}, {}], with u = 0 at both ends and", on[0], on[1]);
    let points = names.iter().zip(at).map(|(name, (_, point))| format!("{name:?} holds u at x = {point}"));
    let energy = "\"energy_error\" holds sqrt(B(u - U, u - U)), for the bundle's approximation U".to_owned();
    let text = list(&problem, [format!("a(x) = {a}"), format!("c(x) = {c}"), format!("f(x) = {f}")])
        + "the form B(v, v) = integral of a v'^2 + c v^2 is coercive, so there is exactly one weak solution u.\n"
        + &list("The bound named", points.chain([energy]))
        + &width.to_string();
    Ok(Conclusion { text, bounds, steps: solution.pieces.len() as u64, strides: 0 })
}
