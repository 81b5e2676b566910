//! The leap: one period of steps from three invariant regions covers any number of periods.

use rug::{Integer, Rational};

use super::state::{Model, State, norm};
use crate::error::{Result, require};
use crate::evidence::scheme::{Leap, Norm};
use crate::form::{Form, Shape};
use crate::number::decimal::brief;
use crate::number::{Ball, Fits, Primitive, Vector, Word, counted};

/// The precision of the arithmetic on growth factors.
const PRECISION: u32 = 192;

/// What one period does to the coordinates of a vector: `s` becomes `J s`, give or take `sigma`.
pub struct Period {
    /// `a`: the norm before the leap.
    pub start: Rational,
    /// The rows of `J`.
    pub matrix: Vec<Vec<Rational>>,
    /// `sigma`.
    pub local: Rational,
}

fn balls<W: Word>(vector: &Vector, length: usize, precision: u32) -> Result<Vec<Ball<W>>> {
    let found = vector.mantissas.len();
    require(found == length, "lengths", || format!("a row has {found} numbers, not {length}"))?;
    vector.balls(precision)
}

impl Norm {
    fn rows<W: Word>(&self, n: usize, precision: u32) -> Result<Vec<Vec<Ball<W>>>> {
        require(self.axes.len() == n, "lengths", || format!("{} axes for {n} variables", self.axes.len()))?;
        self.axes.iter().zip(1..).map(|(row, length)| balls(row, length, precision)).collect()
    }

    /// `A s`.
    fn region<W: Word>(&self, s: &[Form<W>]) -> Result<Vec<Form<W>>> {
        let rows = self.rows(s.len(), s[0].shape().precision)?;
        rows.iter().map(|row| Ok(Form::combination(s[0].shape(), row.iter().zip(s))?)).collect()
    }

    /// `A^-1 v`, by forward substitution.
    fn coordinates<W: Word>(&self, v: &[Form<W>]) -> Result<Vec<Form<W>>> {
        let (shape, mut s) = (v[0].shape(), Vec::new());
        for (i, row) in self.rows(v.len(), shape.precision)?.iter().enumerate() {
            let rest = v[i].sub(&Form::combination(shape, row.iter().zip(&s))?)?;
            s.push(rest.scaled(&Primitive::RECIPROCAL.over(&row[i], shape.precision)?)?);
        }
        Ok(s)
    }
}

impl Leap {
    /// The shape of the probe's first two sets.
    pub fn shape<W: Word>(&self, model: &Model<W>) -> Result<Shape> {
        let symbols = model.symbols[0] + 2 * model.program.outputs.len();
        Shape::new(symbols, self.degree.into(), model.course.precision)
    }

    /// The state that holds all three regions, at the step of `from`.
    pub fn probe<W: Word>(&self, model: &Model<W>, from: &State<W>) -> Result<State<W>> {
        require(!model.timed, "autonomous", || "the equations or the program use the time".into())?;
        let (n, [uncertain, all], precision) = (from.known.len(), model.symbols, model.course.precision);
        let shape = self.shape(model)?;
        shape.admit_set(model.course.dimension)?;
        let mut symbols = Form::symbols(shape)?;
        let s = symbols.split_off(uncertain);
        // Of the start, only the constants are used.
        symbols.resize(all, Form::zero(shape));
        let mut state = model.start(shape, &symbols)?;
        let (offsets, method) = (self.norms[0].region(&s[..n])?, self.norms[1].region(&s[n..])?);
        for (i, centre) in balls(&self.centre, n, precision)?.iter().enumerate() {
            state.sets[1][i] = offsets[i].add_constant(centre)?;
            state.sets[0][i] = state.sets[1][i].sub(&method[i])?;
        }
        state.sets[2] =
            self.norms[2].region(&Form::symbols(Shape::new(n, self.degree.min(2).into(), precision)?)?)?;
        Ok(State { step: from.step, known: vec![None; n], ..state })
    }

    /// Vector `number` of a state, in its coordinates.
    pub fn coordinates<W: Word>(&self, number: usize, state: &State<W>) -> Result<Vec<Form<W>>> {
        let ideal = &state.sets[1];
        let centre = balls(&self.centre, ideal.len(), ideal[0].shape().precision)?;
        self.norms[number].coordinates(&match number {
            0 => ideal.iter().zip(centre).map(|(y, c)| y.add_constant(&c.negated())).collect::<Fits<_>>()?,
            1 => state.method_error()?,
            _ => state.sets[2].clone(),
        })
    }

    /// What the probe from `from`, which ended in `end`, did to vector `number`.
    pub fn period<W: Word>(&self, number: usize, from: &State<W>, end: &State<W>) -> Result<Period> {
        let s = self.coordinates(number, end)?;
        // The vector's own symbols are the last of their set, but those of `Y - c` come before those of `M`.
        let after = 1 + s[0].shape().basis.symbols - if number == 0 { s.len() } else { 0 };
        let own = after - s.len()..after;
        let row = |form: &Form<W>| {
            let entry = |term| form.coefficients(0).get(term).map_or(0.into(), |word| form.value(word));
            own.clone().map(entry).collect()
        };
        let rest = s.iter().map(|form| form.without(|term| own.contains(&term)));
        let local = norm(&rest.collect::<Fits<Vec<_>>>()?, true)?;
        let start = norm(&self.coordinates(number, from)?, true)?;
        Ok(Period { start, matrix: s.iter().map(row).collect(), local })
    }
}

impl Period {
    /// Premise: `L^2 I - J^T J` is positive definite, so that `J` stretches by less than `L`.
    pub fn require_growth(&self, growth: &Rational) -> Result<()> {
        let n = self.matrix.len();
        let entry = |i: usize, j: usize| {
            let product: Rational = self.matrix.iter().map(|row| counted(&row[i] * &row[j])).sum();
            let entry = if i == j { growth.clone().square() - product } else { -product };
            Ball::<Integer>::of(&entry, PRECISION)
        };
        let mut rows =
            (0..n).map(|i| (0..n).map(|j| entry(i, j)).collect()).collect::<Fits<Vec<Vec<_>>>>()?;
        for k in 0..n {
            let pivots = rows[k].clone();
            require(*growth > 0 && pivots[k].is_positive(), "growth", || {
                format!("with the factor {}, pivot {k} is {}", brief(growth), pivots[k].range())
            })?;
            let reciprocal = Primitive::RECIPROCAL.over(&pivots[k], PRECISION)?.negated();
            for row in &mut rows[k + 1..] {
                let factor = row[k].mul(&reciprocal, PRECISION)?;
                for (entry, pivot) in row.iter_mut().zip(&pivots) {
                    *entry = entry.add(&factor.mul(pivot, PRECISION)?, PRECISION)?;
                }
            }
        }
        Ok(())
    }

    /// Bounds the norm at the start and after each of `periods` periods.
    pub fn reach(&self, growth: &Rational, mut periods: u64) -> Fits<Rational> {
        let ball = |value| Ball::<Integer>::of(value, PRECISION);
        let (mut size, mut growth, mut local) = (ball(&self.start)?, ball(growth)?, ball(&self.local)?);
        // After `i` rounds, `x -> growth * x + local` is `2^i` periods.
        while periods > 0 {
            let after = |x: &Ball<Integer>| growth.mul(x, PRECISION)?.add(&local, PRECISION);
            size = if periods % 2 == 1 { after(&size)? } else { size };
            (local, growth, periods) = (after(&local)?, growth.mul(&growth, PRECISION)?, periods / 2);
        }
        Ok(size.range().high.max(self.start.clone()))
    }

    /// Premises: `growth` bounds `J`, and the vector stays in its region for `periods` periods.
    pub fn require(&self, growth: &Rational, periods: u64) -> Result<()> {
        self.require_growth(growth)?;
        let excess = self.reach(growth, periods)? - 1;
        require(excess <= 0, "invariant", || format!("the norm exceeds 1 by {}", brief(&excess)))
    }
}
