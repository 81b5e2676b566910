//! Seeded random operands, which favour the values that break arithmetic.

use std::fmt::Debug;

use fastrand::Rng;
use odecert_check::bundle::{Number, Vector, Whole};
use odecert_check::form::{Form, Shape};
use odecert_check::number::{Ball, Interval, WORD_PRECISION, Word};
use odecert_check::statement::{Expr, Function, Token};
use rug::{Integer, Rational};

pub struct Draw {
    pub rng: Rng,
    pub precision: u32,
}

/// One source for each of `count` seeds. The output of a failed test ends with its seed.
pub fn seeds(count: u64) -> impl Iterator<Item = Draw> {
    (0..count).map(|seed| {
        println!("seed {seed}");
        Draw { rng: Rng::with_seed(seed), precision: [61, 24, 61, 40, 150][seed as usize % 5] }
    })
}

/// Runs a case on machine words and on GMP's integers, and asserts that the results are the same.
pub fn on_both<T: PartialEq + Debug>(count: u64, words: fn(&mut Draw) -> T, gmp: fn(&mut Draw) -> T) {
    for mut draw in seeds(count) {
        let mut twin = Draw { rng: draw.rng.clone(), ..draw };
        let reference = gmp(&mut draw);
        if draw.precision <= WORD_PRECISION {
            assert_eq!(words(&mut twin), reference);
        }
    }
}

impl Draw {
    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    pub fn one_in(&mut self, count: u32) -> bool {
        self.rng.u32(..count) == 0
    }

    /// `count` units in the last place of a number of this size, or at the least exponent.
    pub fn ulps(&self, count: usize, size: &Rational) -> Rational {
        (size.clone() >> (self.precision - 1)).max(Rational::from(1) >> 16384u32) * count
    }

    /// At most `bits` bits: often zero, a power of two, or all ones.
    pub fn integer(&mut self, bits: u32) -> Integer {
        let bits = if self.rng.bool() { bits } else { self.rng.u32(1..=bits) };
        let size = match self.rng.u32(..8) {
            0 => Integer::new(),
            1 => Integer::from(1) << (bits - 1),
            2 => (Integer::from(1) << bits) - 1,
            _ => (0..=bits / 64).fold(Integer::new(), |n, _| (n << 64u32) + self.rng.u64(..)).keep_bits(bits),
        };
        if self.rng.bool() { size } else { -size }
    }

    pub fn rational(&mut self) -> Rational {
        Rational::from((self.integer(90), self.integer(70).abs() + 1)) << self.rng.i32(-40..40)
    }

    pub fn interval(&mut self) -> Interval {
        Interval::between(self.rational(), self.rational())
    }

    /// A number in `[-1, 1]`, most often an end.
    pub fn unit(&mut self) -> Rational {
        if self.one_in(3) { (self.rng.i32(-6..=6), 7).into() } else { self.pick(&[-1, 1]).into() }
    }

    pub fn inside(&mut self, range: &Interval) -> Rational {
        range.middle() + range.width() * self.unit() / 2
    }

    /// A ball below `2^scale`.
    pub fn ball_below<W: Word>(&mut self, scale: i32) -> Ball<W> {
        let bits = self.pick(&[1, 8, self.precision]);
        let (mid, radius) = (self.integer(self.precision), self.integer(bits).abs());
        Ball::of_integers(&mid, radius, scale - 1 - self.precision as i32, self.precision).unwrap()
    }

    pub fn ball<W: Word>(&mut self) -> Ball<W> {
        let scale = self.scale();
        self.ball_below(scale)
    }

    /// A binary exponent: most often near zero, and sometimes too far off for any bits to overlap.
    pub fn scale(&mut self) -> i32 {
        let reach = self.pick(&[1, 4, 4, 70, 300]);
        self.rng.i32(-reach..=reach)
    }

    pub fn shape(&mut self) -> Shape {
        let (symbols, degree) = self.pick(&[(0, 1), (1, 1), (1, 5), (2, 2), (2, 3), (3, 2)]);
        Shape::new(symbols, degree, self.precision).unwrap().with_generators(self.rng.usize(..3)).unwrap()
    }

    /// A form whose terms are each below `2^scale`: dense, sparse or zero.
    pub fn form_below<W: Word>(&mut self, shape: Shape, scale: i32) -> Form<W> {
        let (bits, tenths) = (self.precision, self.pick(&[0, 3, 3, 10, 10, 10, 10, 10]));
        let mut term = || if self.rng.u32(..10) < tenths { self.integer(bits) } else { Integer::new() };
        let mantissas = (0..=shape.terms()).map(|_| Whole(term())).collect();
        Form::of_vector(shape, &Vector { exponent: scale - bits as i32, mantissas }).unwrap()
    }

    pub fn form<W: Word>(&mut self, shape: Shape) -> Form<W> {
        let scale = self.scale();
        self.form_below(shape, scale)
    }

    /// A value for each symbol, and then for each generator.
    pub fn point(&mut self, shape: Shape) -> Vec<Rational> {
        (0..shape.basis.symbols + shape.generators).map(|_| self.unit()).collect()
    }

    /// An expression in `x` and `y`, whose leaves repeat so that terms cancel.
    pub fn expr(&mut self, depth: u32) -> Expr {
        use Token::*;
        let literal = |quarters: i32| Number(self::Number((quarters, 4).into()));
        if depth == 0 || self.one_in(8) {
            let (x, y) = (Name("x".into()), Name("y".into()));
            let leaves = [x.clone(), x, y.clone(), y, Pi, literal(0), literal(3), literal(4), literal(8)];
            return Expr(vec![self.pick(&leaves)]);
        }
        let rest = match self.rng.u32(..10) {
            0 => vec![Neg],
            1..4 => vec![Call(self.pick(&Function::ALL))],
            4 => vec![literal(self.pick(&[0, 1, 2, 6, 8, 12, 18, 20])), Pow],
            5 => vec![literal(self.pick(&[2, 4, 6, 8])), Neg, Pow],
            _ => {
                [self.expr(depth - 1).0, vec![self.pick(&[Add, Sub, Sub, Mul, Mul, Div, Div, Pow])]].concat()
            }
        };
        Expr([self.expr(depth - 1).0, rest].concat())
    }
}
