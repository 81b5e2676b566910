//! Coercivity, and the error of the approximation. `spec/boundary.md` has the proofs.

use rug::Rational;

use super::equation::{End, Equation};
use super::polynomial::Polynomial;
use crate::error::{Error, Result, require};
use crate::evidence::boundary::{BoundaryWitness as Witness, Element};
use crate::limits::Limit;
use crate::number::Interval;
use crate::number::decimal::brief;

/// The limit on the elements of one function.
pub const ELEMENTS: Limit = Limit { what: "elements", most: 4096 };

/// An element in its place: a polynomial in `s`, where `y = start + h s`.
#[allow(missing_docs)]
pub struct Piece {
    pub start: Rational,
    pub h: Rational,
    pub p: Polynomial,
}

impl Piece {
    /// The derivative by `y` of a polynomial in `s`.
    fn slope(&self, of: &Polynomial) -> Polynomial {
        of.derivative().scaled(self.h.clone().recip())
    }
}

/// `U`, and how far the solution is from it.
pub struct Solution {
    /// The pieces of `U`.
    pub pieces: Vec<Piece>,
    /// `delta`, which bounds `|u - U|`.
    pub radius: Rational,
    /// A bound on the energy norm of `u - U`.
    pub energy: Rational,
}

/// Runs `rule` on each piece in turn, and names the one that fails.
fn each(pieces: &[Piece], of: &str, mut rule: impl FnMut(&Piece) -> Result<()>) -> Result<()> {
    let mut numbered = pieces.iter().enumerate();
    numbered.try_for_each(|(i, piece)| rule(piece).map_err(|error| error.at(format!("{of} element {i}"))))
}

impl Equation {
    /// `A`, `C` or `F` on a piece.
    pub fn restrict(&self, coefficient: usize, piece: &Piece) -> Result<Polynomial> {
        let y = Polynomial(vec![Interval::point(&piece.start), Interval::point(&piece.h)]);
        self.algebra.compose(&self.coefficients[coefficient], &y)
    }

    /// Places the elements. Their coefficients stay exact, so each interval is one number.
    pub fn pieces(&self, elements: &[Element]) -> Result<Vec<Piece>> {
        ELEMENTS.admit(elements.len())?;
        let (mut pieces, mut start) = (Vec::new(), Rational::new());
        for Element { depth, coefficients } in elements {
            Limit { what: "halvings of an element", most: self.algebra.precision as usize }
                .admit(*depth as usize)?;
            self.algebra.charge(coefficients.mantissas.len(), 0)?;
            let (h, terms) = (Rational::from(1) >> *depth, coefficients.rationals()?);
            terms.iter().try_for_each(|term| self.algebra.admit(term))?;
            let p = Polynomial(terms.into_iter().map(Interval::point).collect());
            pieces.push(Piece { start: start.clone(), h: h.clone(), p });
            start += h;
        }
        require(start == 1, "mesh", || format!("the lengths add up to 1 + {}", brief(&(start.clone() - 1))))?;
        Ok(pieces)
    }

    /// A continuous function on `[0, 1]`, with its values at 0 and at 1.
    fn function(&self, elements: &[Element], name: &str) -> Result<(Vec<Piece>, [Rational; 2])> {
        let pieces = self.pieces(elements).map_err(|error| error.at(name))?;
        let mut ends: Option<[Rational; 2]> = None;
        each(&pieces, name, |piece| {
            let [first, last] = piece.p.ends().map(|end| end.low);
            let [origin, before] = ends.take().unwrap_or_else(|| [first.clone(), first.clone()]);
            ends = Some([origin, last]);
            let jump = first - before;
            require(jump == 0, "continuity", || format!("the value jumps by {}", brief(&jump)))
        })?;
        Ok((pieces, ends.unwrap_or_default()))
    }

    /// `phi > 0` and `C phi - (1 - theta)(A phi')' >= 0` on one piece.
    pub fn supersolution(&self, phi: &Piece, share: &Rational) -> Result<()> {
        self.image(phi, share).map(drop)
    }

    /// `G = C phi - (1 - theta)(A phi')'`, under the premises of [`Self::supersolution`].
    fn image(&self, phi: &Piece, share: &Rational) -> Result<Polynomial> {
        let algebra = &self.algebra;
        let least = algebra.floor(&phi.p)?;
        require(least > 0, "barrier sign", || format!("it may be as low as {}", brief(&least)))?;
        let flux = algebra.times(&self.restrict(0, phi)?, &phi.slope(&phi.p))?;
        let reaction = algebra.times(&self.restrict(1, phi)?, &phi.p)?;
        let image = reaction.plus(&phi.slope(&flux).scaled(share.clone() - 1));
        let least = algebra.floor(&image)?;
        require(least >= 0, "supersolution", || {
            format!("coercivity is not shown: the barrier's image may be as low as {}", brief(&least))
        })?;
        Ok(image)
    }

    /// If `A > 0`, then `B(v, v)` is at least `theta` times the integral of `A v'^2`.
    /// With two slopes it is more by `mu` times the least `v^2`, and this gives `mu`.
    pub fn coercive(&self, barrier: &[Element], share: &Rational) -> Result<Option<Rational>> {
        self.algebra.admit(share)?;
        require(*share > 0 && *share <= 1, "share", || format!("{} is not in (0, 1]", brief(share)))?;
        // Beyond an end with a slope, the barrier counts as flat.
        let [mut before, after] =
            self.ends.each_ref().map(|end| matches!(end, End::Flux(_)).then(Rational::new));
        let mut mass = before.clone().and(after.clone());
        let kink = |before: Option<Rational>, after: Option<Rational>| {
            let jump = before.zip(after).map_or_else(Rational::new, |(before, after)| after - before);
            require(jump <= 0, "barrier kink", || format!("the slope jumps up by {}", brief(&jump)))
        };
        each(&self.function(barrier, "barrier")?.0, "barrier", |phi| {
            let [first, last] = phi.slope(&phi.p).ends().map(|end| end.low);
            kink(before.replace(last), Some(first))?;
            let image = self.image(phi, share)?;
            if let Some(mass) = &mut mass {
                let [_, mean] = image.integral().ends();
                *mass -= self.algebra.up(mean.low * &phi.h / self.algebra.floor(&phi.p.scaled(-1))?)?;
            }
            Ok(())
        })?;
        kink(before, after).map_err(|error| error.at("the barrier's right end"))?;
        require(mass.as_ref().is_none_or(|mass| *mass > 0), "mass", || {
            "coercivity is not shown: both ends have a slope, and the barrier's image may be zero".into()
        })?;
        Ok(mass)
    }

    /// There is one weak solution, and it is close to `U`.
    pub fn solution(&self, witness: &Witness) -> Result<Solution> {
        let (algebra, share) = (&self.algebra, &witness.share.0);
        let mass = self.coercive(&witness.barrier, share)?;
        let (mut pieces, [first, last]) = self.function(&witness.approximation, "approximation")?;
        let fits = |end: &End, value: &Rational| *value == 0 || matches!(end, End::Flux(_));
        require(fits(&self.ends[0], &first) && fits(&self.ends[1], &last), "boundary values", || {
            format!("the approximation is {} and {} at the ends", brief(&first), brief(&last))
        })?;
        for piece in &mut pieces {
            piece.p = piece.p.plus(&self.lift(&piece.start, &piece.h)?);
        }
        algebra.admit(&witness.flux.0)?;
        // The flux is integrated from an end at which it is given, so that it has no error there.
        let (mut flux, backward) = match &self.ends {
            [End::Flux(given), _] => (given.clone(), false),
            [_, End::Flux(given)] => (given.clone(), true),
            _ => (Interval::point(&witness.flux.0), false),
        };
        let (mut eta_squared, mut resistance) = (Rational::new(), Rational::new());
        let mut add = |u: &Piece| {
            let [a, c, f] = [self.restrict(0, u)?, self.restrict(1, u)?, self.restrict(2, u)?];
            let alpha = algebra.floor(&a)?;
            require(alpha > 0, "ellipticity", || format!("A may be as low as {}", brief(&alpha)))?;
            let change = algebra.times(&c, &u.p)?.plus(&f.scaled(-1)).integral().scaled(&u.h);
            let start = if backward { &flux - &change.ends()[1] } else { flux.clone() };
            let sigma = algebra.round(change.plus(&Polynomial(vec![start])))?;
            let residual = algebra.round(sigma.plus(&algebra.times(&a, &u.slope(&u.p))?.scaled(-1)))?;
            let [_, mean_square] = algebra.times(&residual, &residual)?.integral().ends();
            flux.clone_from(&sigma.ends()[usize::from(!backward)]);
            eta_squared += algebra.up(mean_square.high * &u.h / &alpha)?;
            resistance += algebra.up(u.h.clone() / alpha)?;
            Ok::<_, Error>(())
        };
        for i in (0..pieces.len()).map(|i| if backward { pieces.len() - 1 - i } else { i }) {
            add(&pieces[i]).map_err(|error| error.at(format!("approximation element {i}")))?;
        }
        // `K`, with `v^2 <= K B(v, v)` everywhere, and `m`, by which the flux misses the second slope.
        let (k, m) = match (&self.ends, mass) {
            ([_, End::Flux(given)], Some(mass)) => {
                (resistance / share + mass.recip(), (&flux - given).magnitude())
            }
            ([End::Value(_), End::Value(_)], _) => (resistance / share / 4, Rational::new()),
            _ => (resistance / share, Rational::new()),
        };
        let energy = algebra.root(eta_squared.clone() / share) + algebra.root(m.clone().square() * &k);
        let radius = algebra.root(eta_squared * &k / share) + algebra.up(m * k)?;
        Ok(Solution { pieces, radius, energy })
    }

    /// The solution's values at the points of `y` that lie in `[0, 1]`, of which there must be one.
    pub fn value(&self, solution: &Solution, y: &Interval) -> Result<Interval> {
        let mut hull: Option<Interval> = None;
        let first = solution.pieces.partition_point(|piece| piece.start <= y.low).saturating_sub(1);
        for Piece { start, h, p } in solution.pieces[first..].iter().take_while(|piece| piece.start <= y.high)
        {
            let [low, high] = [&y.low, &y.high].map(|y| (y.clone() - start) / h);
            let s = Interval::between(low.max(Rational::new()), high.min(Rational::from(1)));
            let [value, _] = self.algebra.compose(p, &self.algebra.round(Polynomial(vec![s]))?)?.ends();
            hull = Some(hull.map_or(value.clone(), |hull| hull.hull(&value)));
        }
        let hull = hull.ok_or_else(|| Error::rejected("point", format!("no element holds {y}")))?;
        Ok(hull.widened(&solution.radius))
    }
}
