//! Random stiff systems whose solutions are known.

use fastrand::Rng;
use odecert_tests::{check, decimal, prove};
use rug::{Float, Rational};

use crate::bundles::has_tube;
use crate::system::system;
use crate::verdict::bound;

/// The bits of a true value, which are far more than any bound has.
const BITS: u32 = 256;

/// `u' = -a u - b u^2` is slow. `w = v - c u - d u^2` decays at the fast rate. The variables mix `u` and `v`.
struct Stiff {
    /// `a`, `b`, `c` and `d`.
    factors: [Rational; 4],
    fast: u64,
    /// `x = u + m v` and `y = v + n u`, for these `m` and `n`.
    mixing: [Rational; 2],
    /// The ends of the initial range of each variable.
    start: [[Rational; 2]; 2],
    until: Rational,
}

fn real(value: &Rational) -> Float {
    Float::with_val(BITS, value)
}

impl Stiff {
    fn draw(rng: &mut Rng, is_linear: bool) -> Self {
        let (fast, is_point) = (rng.u64(1..10) * 10u64.pow(rng.u32(5..8)), rng.bool());
        let mut tenths = |low, high| Rational::from((rng.i32(low..=high), 10));
        let bend = if is_linear { 0 } else { 3 };
        let factors = [tenths(1, 15), tenths(bend / 3, bend), tenths(-10, 10), tenths(-bend, bend)];
        let width = if is_point { Rational::new() } else { decimal("0.001") };
        let start = [tenths(8, 15), tenths(-5, 5)].map(|low| [low.clone(), low + &width]);
        Self { factors, fast, mixing: [tenths(-3, 3), tenths(-5, 5)], start, until: tenths(5, 40) }
    }

    fn parts(&self) -> String {
        let Self { factors: [a, b, c, d], fast, mixing: [m, n], start, until } = self;
        let [u, v] = [("x", m, "y"), ("y", n, "x")]
            .map(|(own, factor, other)| format!("(({own} - ({factor})*{other})/(1 - ({m})*({n})))"));
        let slow = format!("(-({a})*{u} - ({b})*{u}^2)");
        let quick = format!("(({c} + 2*({d})*{u})*{slow} - {fast}*({v} - ({c})*{u} - ({d})*{u}^2))");
        let [x, y] = start
            .each_ref()
            .map(|[low, high]| if low == high { low.to_string() } else { format!("[{low}, {high}]") });
        format!("x' = {slow} + ({m})*{quick} from {x}; y' = {quick} + ({n})*{slow} from {y}; until {until}")
    }

    fn solution(&self, [x, y]: [Rational; 2]) -> [Float; 2] {
        let ([a, b, c, d], [m, n]) = (self.factors.each_ref().map(real), self.mixing.each_ref().map(real));
        let (x, y, time) = (real(&x), real(&y), real(&self.until));
        let determinant = -(m.clone() * &n) + 1u8;
        let (u, v) = ((x.clone() - m.clone() * &y) / &determinant, (y - n.clone() * x) / determinant);
        let manifold = |u: &Float| (d.clone() * u + &c) * u;
        let w = (v - manifold(&u)) * (-time.clone() * self.fast).exp();
        let decay = (-time * &a).exp();
        let u = a.clone() * &u * &decay / (a - b * u * (decay - 1u8));
        let v = w + manifold(&u);
        [u.clone() + m * &v, v + n * u]
    }
}

/// The search may give up now and then. The checker accepts whatever it finds, and its bounds are true and tight.
fn run(seeds: std::ops::Range<u64>, is_linear: bool) {
    let mut with_tubes = 0;
    for seed in seeds.clone() {
        let stiff = Stiff::draw(&mut Rng::with_seed(seed), is_linear);
        let parts = stiff.parts();
        println!("seed {seed}: {parts}");
        let Ok(bytes) = prove(system(&parts), 1).inspect_err(|why| println!("{why}")) else { continue };
        let theorem = check(&bytes, 1, false).unwrap();
        with_tubes += usize::from(has_tube(&bytes));
        for shares in (0..9).map(|k| [k / 3, k % 3]) {
            let start = [0, 1].map(|i| {
                let [low, high] = &stiff.start[i];
                Rational::from(high - low) * shares[i] / 2 + low
            });
            for (name, value) in ["x", "y"].into_iter().zip(stiff.solution(start)) {
                let (range, slack) = (bound(&theorem, name), decimal("1e-60"));
                let holds = value.clone() + &slack >= range.low && value.clone() - &slack <= range.high;
                assert!(holds && range.width() < decimal("0.02"), "{name} is {value}, and in {range}");
            }
        }
    }
    assert!(4 * with_tubes >= 3 * seeds.count(), "only {with_tubes} proofs have tubes");
}

#[test]
fn the_bounds_of_linear_systems_hold_their_solutions() {
    run(0..12, true);
}

#[test]
fn the_bounds_of_nonlinear_systems_hold_their_solutions() {
    run(100..108, false);
}
