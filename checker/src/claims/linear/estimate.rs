//! The estimate of each node's value and error, for all step sizes and rates of a rectangle.

use rug::ops::Pow;
use rug::{Integer, Rational};

use crate::claims::scheme::{Float, Op, Program, Rounding, reserve};
use crate::error::{Error, Result, require};
use crate::number::{Ball, Fits, Interval, Primitive, bits};
use crate::statement::{Expr, Statement, scheme::Linear};
use crate::system::Scope;
use crate::{limits, work};

/// A range of `h`, which is positive, and one of `z = h*lambda`.
pub type Rectangle = [Interval; 2];

/// What holds on a rectangle.
#[derive(Clone, Debug)]
pub struct Constants {
    /// `C` and `D`.
    pub errors: [Rational; 2],
    /// `y_max`.
    pub size: Rational,
    /// The work that they took, in operations on short rationals.
    pub work: usize,
}

/// The ideal value is in `h^a y^b v`, and the computed one is within `h^a (e |y|^b + f)` of it.
#[derive(Clone, Debug)]
struct Estimate {
    a: i32,
    b: bool,
    v: Interval,
    e: Rational,
    f: Rational,
}

impl Estimate {
    fn exact(a: i32, b: bool, v: Interval) -> Self {
        Self { a, b, v, e: Rational::new(), f: Rational::new() }
    }

    /// `S`.
    fn size(&self) -> Rational {
        self.v.magnitude() + &self.e
    }

    fn is_zero(&self) -> bool {
        self.size() == 0 && self.f == 0
    }

    /// The same estimate with the power `a` of the step size, which lies in `h`.
    fn moved(&self, a: i32, h: &Interval) -> Result<Self> {
        let factor = power(h, self.a - a)?;
        let (e, f) = (factor.high.clone() * &self.e, factor.high.clone() * &self.f);
        Ok(Self { a, b: self.b, v: &self.v * &factor, e, f })
    }
}

/// The powers of a positive range. The limit also keeps every exponent small.
fn power(h: &Interval, exponent: i32) -> Result<Interval> {
    limits::NUMBER.admit(bits(&h.low).max(bits(&h.high)) * exponent.unsigned_abs() as usize)?;
    Ok(Interval::between(h.low.clone().pow(exponent), h.high.clone().pow(exponent)))
}

fn linear(holds: bool, why: &str) -> Result<()> {
    require(holds, "linear", || why.into())
}

/// A linear claim, compiled.
pub struct Analysis<'a> {
    /// The program.
    pub program: Program<'a>,
    /// Its format.
    pub float: Float,
    /// The rectangle that the claim is about.
    pub whole: Rectangle,
}

impl<'a> Analysis<'a> {
    /// Compiles a statement.
    pub fn new(statement: &Statement, claim: &'a Linear) -> Result<Self> {
        reserve(&["C", "D", "y_max", "u", "eta", "radix", "digits"], statement, &claim.step)?;
        let mut scope = Scope::of_constants(statement)?;
        let mut program = Program::new((&claim.step, claim.format), &["y"], &["h", "lambda"], &mut scope)?;
        let Some(float) = program.float.clone() else {
            return Err(Error::rejected("format", "real arithmetic has no round-off"));
        };
        if claim.exact_h {
            // The inputs follow the one variable.
            program.nodes[1].rounding = Rounding::None;
        }
        let mut range = |[low, high]: &[Expr; 2]| {
            let range = Interval {
                low: scope.enclose(low, program.fine)?.low,
                high: scope.enclose(high, program.fine)?.high,
            };
            require(range.low <= range.high, "range", || format!("[{low}, {high}] is empty")).map(|()| range)
        };
        let whole = [range(&claim.h)?, range(&claim.h_lambda)?];
        require(whole[0].low > 0, "range", || format!("the step sizes {} are not all positive", whole[0]))?;
        let nearest = float.round(&whole[0].middle().min(float.largest.clone()))?;
        require(!claim.exact_h || whole[0].contains(&Interval::point(nearest)), "inputs", || {
            format!("the step sizes {} hold no representable number", whole[0])
        })?;
        Ok(Self { program, float, whole })
    }

    /// The constants on `rectangle`.
    pub fn over(&self, rectangle: &Rectangle) -> Result<Constants> {
        let (h, z) = (self.outward(&rectangle[0])?, self.outward(&rectangle[1])?);
        require(h.low > 0, "range", || "the least step size is too close to zero".into())?;
        let (mut estimates, mut size) = (Vec::new(), self.float.largest.clone());
        let (mut operations, extremes) = (0, bits(&size).max(bits(&self.float.least())));
        for position in 0..self.program.nodes.len() {
            let exact = self.operate(position, &estimates, &h, &z);
            let rounded = exact.and_then(|exact| self.round(position, exact, &h, &mut size));
            let Estimate { a, v, e, f, .. } =
                estimates.push_mut(rounded.map_err(|error| error.at(self.program.place(position)))?);
            let scale = bits(&h.low).max(bits(&h.high)) * a.unsigned_abs() as usize;
            let longest = [&v.low, &v.high, e, f].map(bits).into_iter().fold(extremes.max(scale), usize::max);
            let cost = 1 + (longest / 1024).pow(2);
            // The errors are bare rationals, which the meter of intervals does not see.
            work::spend(256 * cost);
            operations += cost;
        }
        let Estimate { b, e, f, .. } = estimates[self.program.outputs[0]].moved(0, &h)?;
        linear(b, "the new y is not a multiple of the old")?;
        Ok(Constants { errors: [e / self.float.unit(), f / self.float.least()], size, work: operations })
    }

    /// Shortens each end by itself, so that a small one keeps its sign.
    fn outward(&self, range: &Interval) -> Fits<Interval> {
        Ok(Interval { low: -self.up(&-range.low.clone())?, high: self.up(&range.high)? })
    }

    fn up(&self, value: &Rational) -> Fits<Rational> {
        Ok(Ball::<Integer>::of(value, self.program.fine)?.range().high)
    }

    fn operate(&self, position: usize, of: &[Estimate], h: &Interval, z: &Interval) -> Result<Estimate> {
        Ok(match self.program.nodes[position].op {
            Op::Variable(_) => Estimate::exact(0, true, Interval::point(1)),
            Op::Input(0) => Estimate::exact(1, false, Interval::point(1)),
            Op::Input(_) => Estimate::exact(-1, false, z.clone()),
            Op::Constant(k) => Estimate::exact(0, false, self.program.ranges[k].clone()),
            Op::Neg(p) => Estimate { v: -&of[p].v, ..of[p].clone() },
            Op::Add(p, q) if of[p].is_zero() => of[q].clone(),
            Op::Add(p, q) if of[q].is_zero() => of[p].clone(),
            Op::Add(p, q) => {
                linear(of[p].b == of[q].b, "only one summand is a multiple of y")?;
                let a = if of[p].a.abs() <= of[q].a.abs() { of[p].a } else { of[q].a };
                let (p, q) = (of[p].moved(a, h)?, of[q].moved(a, h)?);
                Estimate { a, b: p.b, v: &p.v + &q.v, e: p.e + q.e, f: p.f + q.f }
            }
            Op::Mul(p, q) => {
                let (p, q) = (&of[p], &of[q]);
                linear(!(p.b && q.b), "both factors depend on y")?;
                let (e, f) = (q.size() * &p.e + p.v.magnitude() * &q.e, q.size() * &p.f + p.size() * &q.f);
                Estimate { a: p.a + q.a, b: p.b || q.b, v: &p.v * &q.v, e, f }
            }
            Op::Apply(function, p) => {
                let a = if function == Primitive::RECIPROCAL { of[p].a } else { 0 };
                let (p, fine) = (of[p].moved(a, h)?, self.program.fine);
                linear(!p.b, "a divisor or the argument of a function depends on y")?;
                let near = Ball::<Integer>::enclosing(&p.v.widened(&p.e), fine)?;
                let terms = function.taylor(&near, 1, fine)?;
                let e = terms[1].range().magnitude() * p.e;
                Estimate { e, ..Estimate::exact(-a, false, terms[0].range()) }
            }
            Op::Floor(..) => return Err(Error::rejected("linear", "floor_to is not linear")),
        })
    }

    /// Adds a node's rounding error, and lowers `size` to what keeps the node from overflowing.
    fn round(
        &self,
        position: usize,
        mut node: Estimate,
        h: &Interval,
        size: &mut Rational,
    ) -> Result<Estimate> {
        let rounding = self.program.nodes[position].rounding;
        if let Some(fixed) = &self.program.fixed[position] {
            node.e = (&node.v - &Interval::point(fixed)).magnitude();
        } else if rounding != Rounding::None {
            let (scale, s) = (power(h, node.a)?, node.size());
            let rho = if rounding == Rounding::Scaling { Rational::new() } else { self.float.unit() };
            let tau =
                if rounding == Rounding::Sum { Rational::new() } else { self.float.least() / scale.low / 2 };
            let room = self.float.largest.clone() / &scale.high;
            let (fits, reached) = if node.b { (node.f < room, &node.f) } else { (s <= room, &s) };
            require(fits, "overflow", || self.float.excess(&(scale.high * reached)))?;
            if node.b {
                if s > 0 {
                    *size = ((room - &node.f) / &s).min(size.clone());
                }
                node.f += rho.clone() * &node.f + tau;
                node.e += rho * s;
            } else {
                node.e += (rho * s).max(tau);
            }
        }
        Ok(Estimate { v: self.outward(&node.v)?, e: self.up(&node.e)?, f: self.up(&node.f)?, ..node })
    }
}
