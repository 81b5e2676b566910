//! Seeded random equations and claims, against an independent integrator.
//!
//! A false claim is put into a bundle whose evidence is valid, so that the checker has to refuse it itself.

mod reference;

use fastrand::Rng;
use odecert_check::Theorem;
use odecert_check::bundle::Certificate;
use odecert_tests::{check, problem, prove};
use reference::{BITS, NAMES, Tree, flow};
use rug::Float;

fn real(value: f64) -> Float {
    Float::with_val(BITS, value)
}

/// A random initial value problem.
struct Case {
    rates: Vec<Tree>,
    /// A corner of the initial set, and then the time.
    start: Vec<Float>,
    /// Its `[ode]` and `[initial]`.
    text: String,
}

impl Case {
    fn random(rng: &mut Rng) -> Self {
        let n = rng.usize(1..=3);
        let rates: Vec<_> = (0..n).map(|_| Tree::random(rng, n, 3)).collect();
        let (mut ode, mut initial, mut start) = ("[ode]\n".to_owned(), "[initial]\n".to_owned(), Vec::new());
        let wide = rng.bool();
        for (name, rate) in NAMES.iter().zip(&rates) {
            let (low, width) = (rng.i32(-100..100), if wide { rng.i32(0..4) } else { 0 });
            ode += &format!("{name} = \"{rate}\"\n");
            initial += &format!("{name} = \"[{low}/100, {}/100]\"\n", low + width);
            start.push(Float::with_val(BITS, low + width * rng.i32(0..2)) / 100);
        }
        start.push(real(0.0));
        Self { rates, start, text: ode + &initial }
    }

    fn after(&self, span: &Float) -> Option<Vec<Float>> {
        flow(&self.rates, &self.start, span)
    }

    fn proof(&self, claim: &str) -> (Certificate, Theorem) {
        let text = format!("{}{claim}", self.text);
        let bytes = prove(&problem(&text), 1).unwrap_or_else(|failure| panic!("{failure}\n{text}"));
        (Certificate::read(&bytes[..]).unwrap(), check(&bytes, 1, false).unwrap())
    }

    /// Asserts that `claim` fails on one of `premises` with the evidence of `bundle`.
    fn assert_refused(&self, bundle: &Certificate, claim: &str, premises: &[&str]) {
        let text = format!("{}{claim}", self.text);
        let forged = Certificate::new(problem(&text).statement, bundle.plan.clone(), bundle.records.clone());
        let premise = check(&forged.to_bytes().unwrap(), 1, false).err().and_then(|error| error.premise());
        assert!(premise.is_some_and(|premise| premises.contains(&premise)), "{premise:?}\n{text}");
    }

    fn assert_encloses(&self, theorem: &Theorem, name: &str, value: &Float, slack: f64) {
        let range = &theorem.bounds.iter().find(|bound| bound.name == name).unwrap().range;
        assert!(
            value.clone() + slack >= range.low && value.clone() - slack <= range.high,
            "{name} = {value} misses {range}\n{}",
            self.text
        );
    }
}

/// Runs `test` on seeded cases. It gives `None` for one that the reference cannot follow.
fn for_cases(seed: u64, count: usize, test: impl Fn(&Case, &mut Rng) -> Option<()>) {
    let mut rng = Rng::with_seed(seed);
    let done = (0..count).filter_map(|_| test(&Case::random(&mut rng), &mut rng)).count();
    assert!(3 * done > count, "only {done} cases could be used");
}

/// A decimal just below `value`.
fn just_below(value: &Float) -> String {
    format!("({:.40e})", value.clone() - 1e-22)
}

#[test]
fn flows_hold_the_true_values_and_refuse_false_conditions() {
    for_cases(1, 100, |case, rng| {
        let until = [1.0, 0.5, -0.75][rng.usize(..3)];
        let (end, inside) = (case.after(&real(until))?, case.after(&real(until * rng.f64()))?);
        let claim = |conditions: &str| format!("[flow]\nuntil = {until}\n{conditions}");
        let (bundle, theorem) = case.proof(&claim(""));
        NAMES
            .iter()
            .zip(&end[..case.rates.len()])
            .for_each(|(name, value)| case.assert_encloses(&theorem, name, value, 1e-23));
        case.assert_refused(
            &bundle,
            &claim(&format!("finally = [\"x < {}\"]", just_below(&end[0]))),
            &["finally"],
        );
        case.assert_refused(
            &bundle,
            &claim(&format!("always = [\"x < {}\"]", just_below(&inside[0]))),
            &["always"],
        );
        Some(())
    });
}

#[test]
fn derivatives_hold_the_difference_quotients() {
    for_cases(2, 40, |case, rng| {
        let (by, span) = (rng.usize(..case.rates.len()), real(0.5));
        let nudged = |nudge: f64| {
            let mut start = case.start.clone();
            start[by] += nudge;
            flow(&case.rates, &start, &span)
        };
        let (above, below) = (nudged(1e-9)?, nudged(-1e-9)?);
        let (_, theorem) = case.proof("[flow]\nuntil = 0.5\nderivative = true");
        for (i, name) in NAMES[..case.rates.len()].iter().enumerate() {
            case.assert_encloses(
                &theorem,
                &format!("d{name}/d{}", NAMES[by]),
                &((above[i].clone() - &below[i]) / 2e-9),
                1e-15,
            );
        }
        Some(())
    });
}

#[test]
fn returns_hold_the_true_crossing_and_refuse_the_wrong_one() {
    for_cases(3, 60, |case, _| {
        // The section goes through the orbit at t = 1/2, which must be where x first gets that far.
        let path = (0..=10).map(|i| case.after(&(real(f64::from(i)) / 10u8))).collect::<Option<Vec<_>>>()?;
        let up = path[1][0] > path[0][0];
        path.windows(2)
            .all(|pair| (pair[1][0].clone() - &pair[0][0]) * if up { 1 } else { -1 } > 0.012)
            .then_some(())?;
        let claim = |up: bool, returns: u32| {
            let direction = if up { "up" } else { "down" };
            format!(
                "[poincare]\nsection = \"x = {:.40e}\"\ndirection = \"{direction}\"\nreturns = {returns}",
                path[5][0]
            )
        };
        let (bundle, theorem) = case.proof(&claim(up, 1));
        let names = NAMES[..case.rates.len()].iter().chain(&["time"]);
        names.zip(&path[5]).for_each(|(name, value)| case.assert_encloses(&theorem, name, value, 1e-22));
        case.assert_refused(&bundle, &claim(up, 2), &["count"]);
        case.assert_refused(&bundle, &claim(!up, 1), &["count", "clock", "transversal"]);
        Some(())
    });
}
