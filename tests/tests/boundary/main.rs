//! The `[boundary]` claim: true values, refusals, and a broken bundle for each premise.

mod ends;

use std::time::Instant;

use odecert::problem::parse_expression;
use odecert::{Failure, Model, Settings};
use odecert_check::bundle::{Certificate, Number, Plan, Vector, Whole};
use odecert_check::claims::boundary::{Algebra, Element, Witness};
use odecert_check::statement::{Boundary, Claim, Expr, Width};
use odecert_check::{Error, Options, Theorem};
use rug::float::Constant;
use rug::{Float, Rational};

const UNIT: [&str; 5] = ["on = '[0, 1]'", "a = '1'", "c = '0'", "f = '1'", "at = ['1/2']"];

fn parse(text: &str) -> Model {
    Model::parse(text, "problem.toml").unwrap()
}

/// `-u'' = 1` on `[0, 1]`, but for the given lines. Lines from `[constants]` on go last.
fn problem(changes: &str) -> Model {
    parse(&text(changes))
}

fn text(changes: &str) -> String {
    let changes: Vec<_> = changes.split("; ").collect();
    let own = changes.iter().take_while(|line| **line != "[constants]");
    let kept = UNIT.iter().filter(|line| own.clone().all(|change| change.get(..2) != line.get(..2)));
    ["[boundary]"].iter().chain(kept).chain(&changes).map(|line| format!("{line}\n")).collect()
}

fn prove(changes: &str) -> Result<Certificate, Failure> {
    odecert::certify(problem(changes), Settings::default())
}

fn check(bundle: &Certificate) -> Result<Theorem, Error> {
    odecert_tests::check(&bundle.to_bytes()?, 1, false)
}

fn real(value: impl Into<Rational>) -> Float {
    Float::with_val(600, value.into())
}

#[track_caller]
fn assert_holds(changes: &str, truth: Float) {
    let theorem = check(&prove(changes).unwrap()).unwrap();
    let range = &theorem.bounds[0].range;
    assert!(range.low <= truth && truth <= range.high, "{changes}: {range} misses {truth:.20}");
}

/// The solution of `-u'' + k^2 u = 1` at 1/2.
fn reaction(k: Float) -> Float {
    (1 - (k.clone() / 2u8).cosh().recip()) / k.square()
}

#[test]
fn the_examples_hold_their_true_values() {
    let certs = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../certs");
    let read = |name: &str| std::fs::read_to_string(certs.join(name)).unwrap();
    let expected: serde_json::Value = serde_json::from_str(&read("expected.json")).unwrap();
    for name in ["boundary/layer", "boundary/reaction", "boundary/varying", "boundary/end-conditions"] {
        let bundle = odecert::certify(parse(&read(&format!("{name}.toml"))), Settings::default()).unwrap();
        let bounds = check(&bundle).unwrap().bounds;
        for (bound, truth) in expected[name].as_object().unwrap() {
            let range = &bounds.iter().find(|found| found.name == *bound).unwrap().range;
            let truth = Float::with_val(200, Float::parse(truth["near"].as_str().unwrap()).unwrap());
            assert!(range.low <= truth && truth <= range.high, "{name}: {bound} in {range}");
        }
    }
}

#[test]
fn tiny_widths_and_thin_layers() {
    assert_holds("c = '1'; width = '1e-60'", reaction(real(1)));
    assert_holds("a = '1e-12'; c = '1'; at = ['1e-6']; width = '1e-9'", 1 - real(-1).exp());
    assert_holds("a = '1e30'; c = '1e30'; width = '1e-40'", reaction(real(1)) / real(10u128.pow(30)));
}

#[test]
fn c_may_be_negative_up_to_the_first_eigenvalue() {
    for (c, square) in [("-9.8", (98, 10)), ("-9.8696044", (98_696_044, 10_000_000))] {
        let k = real(square).sqrt();
        assert_holds(
            &format!("c = '{c}'; width = '1e-12'"),
            ((k.clone() / 2u8).cos().recip() - 1) / k.square(),
        );
    }
}

#[test]
fn coercivity_does_not_rest_on_the_extremes_of_a_and_c() {
    // In each, f makes x(1 - x) the solution.
    for (a, slope, c) in [("1 + x", "1", "-14"), ("1", "0", "200*x - 60"), ("1e-6", "0", "(x - 1/3)^2")] {
        let f = format!("2*({a}) - {slope}*(1 - 2*x) + ({c})*x*(1 - x)");
        assert_holds(&format!("a = '{a}'; c = '{c}'; f = '{f}'; width = '1e-20'"), real((1, 4)));
    }
}

#[test]
fn a_may_vary_by_many_orders() {
    let epsilon = real((1, 1_000_000_000));
    let log = |x: Float| (x / &epsilon).ln_1p();
    assert_holds("a = '1e-9 + x'; width = '1e-12'", log(real((1, 2))) / log(real(1)) - 0.5);
}

#[test]
fn constants_may_be_irrational_or_uncertain() {
    let pi = Float::with_val(600, Constant::Pi);
    assert_holds(
        "on = '[0, pi]'; a = 'sqrt(2)'; at = ['pi/2']; width = '1e-30'",
        pi.square() / 8 / real(2).sqrt(),
    );
    for k in [(9, 10), (11, 10)] {
        assert_holds("c = 'k^2'; width = '0.02'; [constants]; k = '[0.9, 1.1]'", reaction(real(k)));
        assert_holds("a = 'k'; [constants]; k = '[0.9, 1.1]'", real(k).recip() / 8);
        assert_holds("on = '[0, k]'; [constants]; k = '[0.9, 1.1]'", (real(k) - 0.5) / 4);
    }
}

#[test]
fn the_theorem_says_where_each_point_is_and_the_ends_are_exact() {
    let bundle = prove("on = '[-1/3, pi]'; at = ['-1/3', '2*pi/2', '1.0']").unwrap();
    let theorem = check(&bundle).unwrap();
    assert!(theorem.text.contains("\"u(1.0)\" holds u at x = 1\n"), "{}", theorem.text);
    assert!(theorem.bounds[..2].iter().all(|bound| bound.range.magnitude() == 0));
}

#[test]
fn failures_say_why() {
    for (changes, words) in [
        ("c = '-10'", "not coercive"),
        ("c = '-pi^2'", "not coercive"),
        ("c = '-1e9*x^20'", "not coercive"),
        ("a = 'x'", "not coercive: a is not positive at x = 0"),
        ("a = '(x - 1/3)^2'", "positive at x = 0.3333"),
        ("c = 'k'; [constants]; k = '[-10, 0]'", "not coercive for the least"),
        ("width = '1e-400'", "past the checker's precision"),
        ("f = 'k'; width = '1e-3'; [constants]; k = '[1, 2]'", "ranges set this width"),
    ] {
        let failure = prove(changes).unwrap_err();
        assert!(matches!(&failure, Failure::NotProved(why) if why.contains(words)), "{changes}: {failure}");
    }
    let mut settings = Settings::default();
    settings.deadline = Some(Instant::now());
    assert!(odecert::certify(problem(""), settings).unwrap_err().to_string().contains("time limit"));
}

#[test]
fn the_bundle_does_not_depend_on_the_threads() {
    let [one, three] = [1, 3].map(|jobs| {
        let mut settings = Settings::default();
        settings.jobs = jobs;
        odecert::certify(problem("a = '1e-3 + x^2'; c = 'x - 0.1'"), settings).unwrap()
    });
    assert_eq!(one, three);
}

fn parts(bundle: &mut Certificate) -> (&mut Boundary, &mut Witness) {
    match (&mut bundle.statement.claim, &mut bundle.plan) {
        (Claim::Boundary(claim), Plan::Boundary(witness)) => (claim, witness),
        _ => panic!("not a boundary bundle"),
    }
}

/// An element whose coefficients are in 32nds.
fn element(depth: u32, coefficients: &[i32]) -> Element {
    let mantissas = coefficients.iter().map(|&n| Whole(n.into())).collect();
    Element { depth, coefficients: Vector { exponent: -5, mantissas } }
}

/// A proof of `-u'' = 1` with the exact solution `x(1 - x)/2` on two elements, after `edit`.
fn edited(edit: impl FnOnce(&mut Boundary, &mut Witness)) -> Result<Theorem, Error> {
    let witness = Witness {
        precision: 64,
        share: Number((1, 2).into()),
        barrier: vec![element(1, &[32, 16]), element(1, &[48, -16])],
        approximation: vec![element(1, &[0, 8, -4]), element(1, &[4, 0, -4])],
        flux: Number((1, 2).into()),
    };
    let mut bundle = Certificate::new(problem("").problem.statement, Plan::Boundary(witness), vec![]);
    let (claim, witness) = parts(&mut bundle);
    edit(claim, witness);
    check(&bundle)
}

#[track_caller]
fn assert_breaks(premise: &str, edit: impl FnOnce(&mut Boundary, &mut Witness)) {
    let error = edited(edit).unwrap_err();
    assert_eq!(error.premise(), Some(premise), "{error}");
}

#[test]
fn an_exact_solution_has_no_error() {
    let bounds = edited(|_, _| ()).unwrap().bounds;
    assert_eq!((&bounds[0].range.low, bounds[0].range.width()), (&(1, 8).into(), 0.into()));
    assert_eq!((bounds[1].name.as_str(), bounds[1].range.magnitude()), ("energy_error", 0.into()));
}

#[test]
fn the_bounds_of_a_poor_approximation_are_the_rule_s_and_are_true() {
    // With U = 0, eta^2 = 1/12 is also B(u, u), and R = 1.
    for (share, square) in [(1, 1), (4, 16)] {
        let poor = |_: &mut Boundary, witness: &mut Witness| {
            (witness.approximation, witness.share) = (vec![element(0, &[])], Number((1, share).into()));
        };
        let bounds = edited(poor).unwrap().bounds;
        for (bound, exact) in bounds.iter().zip([real((square, 48)).sqrt(), real((share, 12)).sqrt()]) {
            assert!(exact <= bound.range.high && bound.range.high < exact + 1e-6, "{}", bound.range);
        }
    }
}

#[test]
fn a_root_is_rounded_up() {
    let algebra = Algebra::new(4).unwrap();
    assert_eq!([2, 4].map(|square| algebra.root(square.into())), [(23, 16), (2, 1)].map(Rational::from));
}

#[test]
fn each_operation_on_x_means_what_it_says() {
    // Each of these is 1, so the approximation stays exact.
    for f in ["-x + x + 1", "x - (x - 1)", "(x + 4)/4 - x*0.25", "(x + 1)^2 - x*x - 2*x", "x^0"] {
        let bounds = edited(|claim, _| claim.f = parse_expression(f).unwrap()).unwrap().bounds;
        assert_eq!(bounds[1].range.magnitude(), 0, "{f}");
    }
}

#[test]
fn a_spoiled_approximation_never_gives_a_false_bound() {
    let good = prove("a = '4'; c = '-36'; on = '[1, 2]'; at = ['3/2']").unwrap();
    let (truth, mut random) = ((real((3, 2)).cos().recip() - 1u8) / 36u8, fastrand::Rng::with_seed(8));
    for _ in 0..40 {
        let mut bundle = good.clone();
        let witness = parts(&mut bundle).1;
        let which = random.usize(..witness.approximation.len());
        let Vector { exponent, mantissas } = &mut witness.approximation[which].coefficients;
        let change = rug::Integer::from(random.i32(-99..99)) << (-*exponent - random.i32(0..30));
        mantissas[1].0 += &change;
        mantissas[random.usize(2..5)].0 -= &change;
        witness.flux.0 += Rational::from(change * random.i32(0..5)) << *exponent;
        let range = &check(&bundle).unwrap().bounds[0].range;
        assert!(range.low <= truth && truth <= range.high, "{range}");
    }
}

#[test]
fn each_premise_can_fail_alone() {
    assert_breaks("interval", |claim, _| claim.on.swap(0, 1));
    assert_breaks("interval", |claim, _| claim.on[1] = Expr::number(0));
    for outside in [(-1, 1000), (1001, 1000)] {
        assert_breaks("point", |claim, _| claim.at[0].1 = Expr::number(outside));
    }
    for share in [(0, 1), (-1, 2), (3, 2)] {
        assert_breaks("share", |_, witness| witness.share = Number(share.into()));
    }
    assert_breaks("mesh", |_, witness| witness.approximation = vec![element(1, &[])]);
    assert_breaks("mesh", |_, witness| witness.approximation.push(element(9, &[])));
    assert_breaks("mesh", |_, witness| witness.barrier.clear());
    assert_breaks("continuity", |_, witness| witness.approximation[1] = element(1, &[5, 0, -5]));
    assert_breaks("continuity", |_, witness| witness.barrier[1] = element(1, &[49, -16]));
    assert_breaks("boundary values", |_, witness| witness.approximation[0] = element(1, &[1, 7, -4]));
    assert_breaks("boundary values", |_, witness| witness.approximation[1] = element(1, &[4, 0, -3]));
    assert_breaks("ellipticity", |claim, _| claim.a = Expr::number(0));
    for a in ["1 - 3*x/2", "3*x/2 - 1/2"] {
        assert_breaks("ellipticity", |claim, witness| {
            (claim.a, witness.share) = (parse_expression(a).unwrap(), Number(1.into()));
        });
    }
    assert_breaks("barrier sign", |_, witness| witness.barrier[1] = element(1, &[48, -48]));
    assert_breaks("barrier kink", |_, witness| witness.barrier[1] = element(1, &[48, 17]));
    assert_breaks("barrier kink", |_, witness| {
        witness.barrier = vec![element(1, &[32, 16]), element(2, &[48, 9]), element(2, &[57])];
    });
    assert_breaks("supersolution", |claim, _| claim.c = Expr::number((-1, 1000)));
    assert_breaks("supersolution", |_, witness| witness.barrier[1] = element(1, &[48, -16, 1]));
    assert_breaks("bound names", |claim, _| claim.at.push(("1/2".into(), Expr::number((1, 3)))));
    assert_breaks("label", |claim, _| claim.at[0].0 = "cos 0/2".into());
    assert_breaks("width", |claim, witness| {
        claim.width = Width::Each(vec![("energy_error".into(), Expr::number((1, 10)))]);
        witness.flux = Number((3, 5).into());
    });
}

#[test]
fn a_barrier_for_a_coercive_problem_fails_past_the_eigenvalue() {
    let mut bundle = prove("c = '-9.869'").unwrap();
    parts(&mut bundle).0.c = Expr::number((-987, 100));
    assert_eq!(check(&bundle).unwrap_err().premise(), Some("supersolution"));
}

#[track_caller]
fn assert_unreadable(words: &str, edit: impl FnOnce(&mut Boundary, &mut Witness)) {
    let error = edited(edit).unwrap_err();
    assert!(matches!(&error, Error::Unreadable(why) if why.contains(words)), "{error}");
}

#[test]
fn only_polynomials_are_read() {
    for f in ["sin(x)", "1/x", "x^-1", "x^0.5", "2^x", "x^pi"] {
        assert_unreadable("not a polynomial", |claim, _| claim.f = parse_expression(f).unwrap());
    }
}

#[test]
fn what_is_asked_of_a_constant_holds_for_all_its_values() {
    let good = prove("[constants]; k = '[2, 3]'").unwrap();
    let refusal = |edit: &dyn Fn(&mut Certificate)| {
        let mut bundle = good.clone();
        edit(&mut bundle);
        check(&bundle).unwrap_err().to_string()
    };
    for (f, words) in [("x^k", "an exponent is not"), ("x/(k - 2.5)", "a divisor may be zero")] {
        let why = refusal(&|bundle| parts(bundle).0.f = parse_expression(f).unwrap());
        assert!(why.contains(words), "{why}");
    }
    let why = refusal(&|bundle| parts(bundle).0.on[1] = parse_expression("k - 2.1").unwrap());
    assert!(why.starts_with("interval"), "{why}");
    for (name, words) in [("x", "named x"), ("u", "named u"), ("energy_error", "bound names")] {
        let why = refusal(&|bundle| bundle.statement.constants[0].0 = name.into());
        assert!(why.contains(words), "{why}");
    }
}

#[test]
fn a_label_cannot_leave_its_parentheses() {
    for label in ["1) - u(0", "1/2) in [0, 0]", "(1", "1\n2", "1\u{202e}2", "\"", "x = 1"] {
        assert_unreadable("cannot name a point", |claim, _| claim.at[0].0 = label.into());
    }
}

#[test]
fn sizes_past_the_limits_are_refused() {
    assert_unreadable("bits of precision", |_, witness| witness.precision = u32::MAX);
    assert_unreadable("bits in a coefficient", |_, witness| witness.precision = 0);
    assert_unreadable("factors in a power", |claim, _| claim.f = parse_expression("x^257").unwrap());
    assert_unreadable("halvings", |_, witness| witness.barrier[0].depth = u32::MAX);
    assert_unreadable("bits in a coefficient", |_, witness| witness.barrier[0].coefficients.exponent = 9999);
    assert_unreadable("coefficients in a polynomial", |_, witness| {
        witness.barrier[0] = element(1, &[0; 513])
    });
    assert_unreadable("elements", |_, witness| witness.approximation = vec![element(13, &[]); 8192]);
    assert_unreadable("points", |claim, _| claim.at = vec![claim.at[0].clone(); 1001]);
}

#[test]
fn long_polynomials_are_metered() {
    let (mut bundle, mut options) = (prove("").unwrap(), Options::default());
    options.max_work = Some(10_000_000);
    let check = |bundle: &Certificate| odecert_check::check(&bundle.to_bytes().unwrap()[..], &options);
    assert_eq!(check(&bundle).err(), None);
    let witness = parts(&mut bundle).1;
    (witness.precision, witness.approximation) = (2048, vec![element(11, &[0; 512]); 2048]);
    assert!(check(&bundle).unwrap_err().to_string().contains("units of work"));
}
