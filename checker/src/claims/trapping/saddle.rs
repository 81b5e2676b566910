//! The passage by the saddle: four inequalities on a box around the equilibrium.

use rug::Rational;

use super::{plane::Plane, region::written};
use crate::error::{Error, Result, require};
use crate::evidence::Clock;
use crate::evidence::trapping::Saddle;
use crate::form::{Form, Shape};
use crate::number::{Interval, Word, decimal};
use crate::statement::{Expr, Statement, Trapping};
use crate::system::{Dynamics, Scope, Tape, Term};

type Matrix = [[Rational; 3]; 3];

fn matrix(entry: impl Fn(usize, usize) -> Rational) -> Matrix {
    [0, 1, 2].map(|i| [0, 1, 2].map(|j| entry(i, j)))
}

fn apply(matrix: &Matrix, vector: &[Term]) -> Vec<Term> {
    let row = |row: &[Rational; 3]| {
        row.iter().zip(vector).fold(Term::default(), |sum, (entry, term)| sum.plus_times(term, entry))
    };
    matrix.iter().map(row).collect()
}

/// The inverse, by Cramer's rule.
fn inverse(of: &Matrix) -> Result<Matrix> {
    let cofactor = |i: usize, j: usize| {
        let at = |down: usize, right: usize| &of[(i + down) % 3][(j + right) % 3];
        Rational::from(at(1, 1) * at(2, 2)) - Rational::from(at(1, 2) * at(2, 1))
    };
    let determinant: Rational = (0..3).map(|j| cofactor(0, j) * &of[0][j]).sum();
    require(determinant != 0, "saddle", || "the axes are not independent".into())?;
    Ok(matrix(|i, j| cofactor(j, i) / &determinant))
}

/// Requires the four inequalities, given the `columns` of the derivative on the box `ranges`.
fn inequalities(columns: &[Vec<Interval>], ranges: &[Interval; 3], slope: &Rational) -> Result<()> {
    let positive = |premise, margin: Rational| {
        require(margin > 0, premise, || format!("the margin is {}", decimal::brief(&margin)))
    };
    let j = |row: usize, column: usize| &columns[column][row];
    let others = |i: usize| [(i + 1) % 3, (i + 2) % 3];
    for i in [1, 2] {
        let [push_a, push_b] = others(i).map(|k| j(i, k) * &ranges[k]);
        let on_face = |end: &Rational| &(&push_a + &push_b) + &(j(i, i) * &Interval::point(end));
        positive("inward", on_face(&ranges[i].low).low.min(-on_face(&ranges[i].high).high))?;
    }
    let signed = |i: usize, k: usize| if i == 0 { j(i, k).clone() } else { -j(i, k) };
    for i in 0..3 {
        let beside: Rational =
            others(i).map(|k| (&signed(i, k) + &signed(k, i)).magnitude()).into_iter().sum();
        positive("converges", signed(i, i).low * 2 - beside)?;
    }
    // Off its diagonal A_ik is -J_ki, and A_ii - A_11 is J_11 - J_ii.
    let leak = (j(0, 1).magnitude() + j(2, 1).magnitude()) * slope;
    for (i, k) in [(0, 2), (2, 0)] {
        let pull = (j(i, i) - j(1, 1)).low - j(k, i).magnitude() - &leak;
        positive("invariant cone", pull * slope - j(1, i).magnitude())?;
    }
    positive("no loss", (j(0, 0) + j(2, 2)).low - leak)
}

/// A saddle whose inequalities hold.
pub struct Passage<W> {
    ranges: [Interval; 3],
    slope: Rational,
    least: Rational,
    /// From the state to `(xi, omega)`.
    inward: Tape<W>,
    /// From the symbols of the constants and `(xi, omega)` to the state.
    outward: Tape<W>,
}

impl<W: Word> Passage<W> {
    /// Tests every premise on `saddle`.
    pub fn new(
        (statement, claim, plane): (&Statement, &Trapping, &Plane),
        saddle: &Saddle,
        precision: u32,
    ) -> Result<Self> {
        let Some(equilibrium) = &claim.equilibrium else {
            return Err(Error::rejected("saddle", "the claim names no equilibrium"));
        };
        let (ranges, slope, least) =
            (saddle.ranges.each_ref().map(written), saddle.slope.0.clone(), saddle.least.0.clone());
        let proper = slope > 0 && least > 0 && ranges.iter().all(|range| range.low < 0 && range.high > 0);
        require(proper, "saddle", || {
            "the box must surround the equilibrium, and the cone must not be empty".into()
        })?;
        let t = matrix(|i, j| saddle.axes[j][i].0.clone());
        let t_inverse = inverse(&t)?;
        let transposed = |of: &Matrix| matrix(|i, j| of[j][i].clone());

        let mut scope = Scope::of_constants(statement)?;
        let centre_in = |scope: &mut Scope| -> Result<Vec<_>> {
            equilibrium.iter().map(|coordinate| scope.compile(coordinate)).collect()
        };
        let (centre, symbols) = (centre_in(&mut scope)?, scope.inputs);
        require(plane.mirrored(&centre) == centre, "mirror", || "it moves the equilibrium".into())?;
        let at_rest = plane.field(statement, &mut scope, &centre)?.iter().all(|rate| rate.0.is_empty());
        require(at_rest, "equilibrium", || "the field there is not exactly zero".into())?;

        // The equilibrium moves with the constants, so a set is measured from where its own components put it.
        let ode = statement.variables().map(|name| (name.clone(), Expr::number(0))).collect();
        let mut layout = Dynamics::new(&Statement { ode, ..statement.clone() }, false)?;
        let (moving, w) = (centre_in(&mut layout.scope)?, layout.extend(3)?);
        let offset: Vec<_> = layout.state.iter().zip(&moving).map(|(p, centre)| p.minus(centre)).collect();
        let local = [apply(&t_inverse, &offset), apply(&transposed(&t), &w)].concat();
        let inward = Tape::new(layout.scope.graph.clone(), &local, &[], precision)?;

        let inputs = (0..6).map(|_| scope.fresh()).collect::<Result<Vec<_>>>()?;
        let (position, normal) = inputs.split_at(3);
        let point: Vec<_> =
            apply(&t, position).iter().zip(&centre).map(|(offset, centre)| offset.plus(centre)).collect();
        let mut state = layout.initial_state(statement, &scope, &point, Term::default());
        state.extend(apply(&transposed(&t_inverse), normal));
        let outward = Tape::new(scope.graph.clone(), &state, &[], precision)?;

        let field = apply(&t_inverse, &plane.field(statement, &mut scope, &point)?);
        let height = claim.section.height(&mut scope)?;
        let domain = [&Interval::of_symbols(symbols), &ranges[..]].concat();
        let clear = scope.graph.enclose(&[height], &domain, precision)?[0].excludes_zero();
        require(clear, "saddle", || "the box meets the section".into())?;
        let columns = (0..3).map(|axis| {
            let column = scope.graph.partial(&field, symbols + axis)?;
            scope.graph.enclose(&column, &domain, precision)
        });
        inequalities(&columns.collect::<Result<Vec<_>>>()?, &ranges, &slope)?;
        Ok(Self { ranges, slope, least, inward, outward })
    }

    /// Requires that `set` has not crossed, lies in the box, and has `omega` in the cone and large enough.
    pub fn enter(&self, set: &[Form<W>], clock: &Clock) -> Result<()> {
        require(matches!(clock, Clock::Crossings { count: Some(0), .. }), "enters", || {
            "the set may have returned already".into()
        })?;
        let local: Vec<_> = self.inward.evaluate(set[0].shape(), set)?.iter().map(Form::range).collect();
        for (axis, (allowed, found)) in self.ranges.iter().zip(&local).enumerate() {
            require(allowed.contains(found), "enters", || {
                format!("along axis {axis} the set spans {found}, past {allowed}")
            })?;
        }
        let (size, beside) = (local[4].least_magnitude(), local[3].magnitude().max(local[5].magnitude()));
        require(size >= self.least, "enters", || {
            format!("the normal may be as small as {}", decimal::brief(&size))
        })?;
        require(beside <= size * &self.slope, "enters", || "the normal may lie outside the cone".into())
    }

    /// The lower or the upper exit face with its cone, in the symbols of the constants and four more.
    pub fn exit(&self, upper: bool, shape: Shape, symbols: &[Form<W>]) -> Result<Vec<Form<W>>> {
        let [across, thin, tall] = &self.ranges;
        let (constants, symbols) = symbols.split_at(symbols.len().saturating_sub(4));
        let face = Interval::point(if upper { &across.high } else { &across.low });
        let cone = Interval::around(&Rational::new(), &Rational::from(&self.slope * &self.least));
        // A range that is a point does not depend on its symbol.
        let spans =
            [(0, &face), (0, thin), (1, tall), (2, &cone), (0, &Interval::point(&self.least)), (3, &cone)];
        let inputs = spans.iter().map(|(symbol, range)| symbols[*symbol].spanning(range));
        self.outward.evaluate(shape, &[constants, &inputs.collect::<Result<Vec<_>>>()?].concat())
    }
}
