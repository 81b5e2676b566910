//! Each premise, broken alone in a bundle that is otherwise accepted.

use std::sync::LazyLock;

use odecert::Problem;
use odecert_check::Error;
use odecert_check::bundle::{Certificate, Number, Plan, Whole};
use odecert_check::claims::linear::Cut;
use odecert_check::claims::scheme::{Enclosure, Entry, Leap, Strides};
use odecert_check::evidence::Record;
use odecert_check::number::Size;
use odecert_check::statement::scheme::{Format, Linear, Scheme};
use odecert_check::statement::{Claim, Expr, Function, Token, Value};

use crate::{check, example, prove};

const DECAY: &str = "ode.x = '-x'\ninitial.x = '[1, 2]'\n[scheme]\nstep = ['x = x - h*x']\nformat = 'binary16'\nh = '1/8'\nsteps = 40";
const EULER: &str =
    "[linear]\nstep = ['y = y + h*lambda*y']\nformat = 'binary32'\nh = '[1/8, 1]'\nh_lambda = '[-2, 0]'";

static SHORT: LazyLock<Certificate> = LazyLock::new(|| prove(DECAY));
static LONG: LazyLock<Certificate> = LazyLock::new(|| prove(&example("leapfrog-long")));
static LINEAR: LazyLock<Certificate> = LazyLock::new(|| prove(EULER));

fn refusal(bundle: &Certificate, change: impl FnOnce(&mut Certificate)) -> Error {
    let mut changed = bundle.clone();
    change(&mut changed);
    check(&changed).map(|theorem| theorem.text).unwrap_err()
}

#[track_caller]
fn breaks(premise: &str, bundle: &Certificate, change: impl FnOnce(&mut Certificate)) {
    let error = refusal(bundle, change);
    assert_eq!(error.premise(), Some(premise), "{error}");
}

#[track_caller]
fn unreadable(words: &str, bundle: &Certificate, change: impl FnOnce(&mut Certificate)) {
    let error = refusal(bundle, change);
    assert!(matches!(&error, Error::Unreadable(why) if why.contains(words)), "{error}");
}

fn scheme(bundle: &mut Certificate) -> &mut Scheme {
    let Claim::Scheme(claim) = &mut bundle.statement.claim else { panic!() };
    claim
}

fn linear(bundle: &mut Certificate) -> &mut Linear {
    let Claim::Linear(claim) = &mut bundle.statement.claim else { panic!() };
    claim
}

fn cuts(bundle: &mut Certificate) -> &mut Vec<Cut> {
    let Plan::Linear(witness) = &mut bundle.plan else { panic!() };
    &mut witness.cuts
}

macro_rules! first {
    ($name:ident -> $type:ty, $pattern:pat => $part:expr) => {
        fn $name(bundle: &mut Certificate) -> &mut $type {
            let mut records = bundle.records.iter_mut();
            records
                .find_map(|record| if let Record::Scheme($pattern) = record { Some($part) } else { None })
                .unwrap()
        }
    };
}
first!(strides -> Strides, Entry::Steps { each, .. } => each);
first!(count -> u32, Entry::Steps { count, .. } => count);
first!(enclosure -> Enclosure, Entry::Enclose(enclosure) => enclosure);
first!(leap -> Leap, Entry::Leap(leap) => leap);

/// An expression of a program, in which `x`, `y`, `lambda`, `h` and `t` have a meaning.
fn expr(text: &str) -> Expr {
    let problem = format!(
        "ode = {{ x = 0, y = 0, lambda = 0 }}\ninitial = {{ x = 1, y = 1, lambda = 1 }}
        [scheme]\nstep = ['x = {text}', 'y = y', 'lambda = lambda']\nformat = 'exact'\nh = 1\nsteps = 1"
    );
    let Claim::Scheme(mut claim) = Problem::parse(&problem, "test.toml").unwrap().statement.claim else {
        panic!()
    };
    claim.step.swap_remove(0).1
}

/// Adds an assignment that changes no variable.
fn also(text: &str) -> impl FnOnce(&mut Certificate) {
    move |bundle| scheme(bundle).step.insert(0, ("unused".into(), expr(text)))
}

/// The errors that the first step states.
fn stated(bundle: &mut Certificate) -> &mut Vec<Size> {
    let Record::Errors(errors) = &mut bundle.records[1] else { panic!() };
    errors
}

fn from_point(change: impl FnOnce(&mut Certificate)) -> impl FnOnce(&mut Certificate) {
    |bundle| {
        bundle.statement.initial[0] = Value::Point(expr("1.1"));
        stated(bundle).fill(Size(1, -50));
        change(bundle);
    }
}

#[test]
fn the_bundles_hold_unchanged() {
    assert!([&SHORT, &LONG, &LINEAR].iter().all(|bundle| check(bundle).is_ok()));
}

#[test]
fn format() {
    for (radix, digits, emin) in [(1, 11, -14), (2, 0, -14), (2, 11, 16)] {
        breaks("format", &SHORT, |bundle| {
            scheme(bundle).format = Format::Float { radix, digits, emin, emax: 15 }
        });
    }
    breaks("format", &LINEAR, |bundle| linear(bundle).format = Format::Exact);
}

#[test]
fn overflow() {
    breaks("overflow", &SHORT, also("x*40000"));
    breaks("overflow", &SHORT, also("x*32768"));
    breaks("overflow", &SHORT, also("70000"));
    breaks("overflow", &SHORT, from_point(also("x*60000")));
    breaks("overflow", &SHORT, |bundle| bundle.statement.initial[0] = Value::Range(expr("1"), expr("65520")));
    breaks("overflow", &LINEAR, |bundle| linear(bundle).step.insert(0, ("a".into(), expr("lambda*1e38"))));
}

#[test]
fn domain() {
    breaks("domain", &SHORT, also("1/(x - 1.5)"));
    breaks("domain", &SHORT, also("sqrt(x - 1.5)"));
    // Only the rounded divisors are zero.
    breaks("domain", &SHORT, also("1/(x/10000/10000)"));
    breaks("domain", &SHORT, from_point(also("1/(x + 0.0001 - x)")));
    breaks("domain", &LINEAR, |bundle| linear(bundle).step[0].1 = expr("y/(1 + h*lambda)"));
    breaks("domain", &LONG, |bundle| {
        // One step, so that no enclosure depends on the region.
        let at = bundle
            .records
            .iter()
            .position(|record| matches!(record, Record::Scheme(Entry::Leap(_))))
            .unwrap();
        let Record::Scheme(Entry::Steps { count, .. }) = &mut bundle.records[at + 1] else { panic!() };
        (*count, leap(bundle).period) = (1, 1);
        leap(bundle).norms[0].axes[1].mantissas[1] = Whole::default();
    });
}

#[test]
fn inputs() {
    breaks("inputs", &SHORT, from_point(|bundle| scheme(bundle).exact_inputs = true));
}

#[test]
fn errors() {
    // These are the radii of the ideal program, the round-off and the solution, before the second step.
    let second = SHORT.records.iter().enumerate().filter(|(_, record)| matches!(record, Record::Errors(_)));
    let at = second.map(|(at, _)| at).nth(1).unwrap();
    let rounded = prove(&DECAY.replace("1/8", "1/10"));
    for set in 0..3 {
        breaks("errors", &rounded, |bundle| {
            let Record::Errors(errors) = &mut bundle.records[at] else { panic!() };
            errors[set] = Size(1, -1000);
        });
    }
}

#[test]
fn each_step_states_one_error_for_each_component() {
    breaks("lengths", &SHORT, |bundle| stated(bundle).push(Size(1, 0)));
    breaks("lengths", &SHORT, |bundle| stated(bundle).truncate(2));
    breaks("lengths", &SHORT, |bundle| strides(bundle).strides += 1);
    let error =
        refusal(&SHORT, |bundle| bundle.records.retain(|record| !matches!(record, Record::Errors(_))));
    assert_eq!(error.to_string(), "step 1, cover: the step states no errors");
    breaks("cover", &SHORT, |bundle| bundle.records.insert(0, bundle.records[1].clone()));
}

#[test]
fn at_most() {
    for name in ["total", "roundoff", "method", "x"] {
        breaks("at_most", &SHORT, |bundle| scheme(bundle).at_most.push((name.into(), expr("0.001"))));
    }
    breaks("at_most", &SHORT, |bundle| scheme(bundle).at_most = vec![("total".into(), expr("1")); 2]);
    breaks("at_most", &LONG, |bundle| scheme(bundle).at_most[0].1 = expr("0.1"));
    for name in ["C", "D"] {
        breaks("at_most", &LINEAR, |bundle| linear(bundle).at_most.push((name.into(), expr("0.4"))));
    }
}

#[test]
fn cover() {
    breaks("cover", &SHORT, |bundle| scheme(bundle).steps += 1);
    breaks("cover", &SHORT, |bundle| scheme(bundle).steps -= 1);
    breaks("cover", &SHORT, |bundle| *count(bundle) = 0);
    breaks("cover", &SHORT, |bundle| {
        let Plan::Scheme(witness) = &mut bundle.plan else { panic!() };
        witness.cuts = vec![1, 0, 0];
        // This is a proof for one half, of one step.
        (scheme(bundle).steps, *count(bundle)) = (1, 1);
        bundle.records.truncate(2);
    });
    for period in [0, leap(&mut LONG.clone()).period + 1, u64::MAX] {
        breaks("cover", &LONG, |bundle| leap(bundle).period = period);
    }
    breaks("cover", &LONG, |bundle| {
        let at = bundle
            .records
            .iter()
            .position(|record| matches!(record, Record::Scheme(Entry::Leap(_))))
            .unwrap();
        bundle.records.insert(at, bundle.records[at].clone());
    });
    breaks("cover", &LINEAR, |bundle| cuts(bundle).push(Cut::Leaf));
    breaks("cover", &LINEAR, |bundle| *cuts(bundle) = vec![Cut::Z(Number((-1).into())), Cut::Leaf]);
    breaks("cover", &LINEAR, |bundle| *cuts(bundle) = vec![Cut::H(Number(2.into())), Cut::Leaf, Cut::Leaf]);
}

#[test]
fn lengths() {
    breaks("lengths", &SHORT, |bundle| strides(bundle).strides = 0);
    breaks("lengths", &SHORT, |bundle| enclosure(bundle).set = 3);
    breaks("lengths", &SHORT, |bundle| enclosure(bundle).forms.clear());
    breaks("lengths", &SHORT, |bundle| {
        let Plan::Scheme(witness) = &mut bundle.plan else { panic!() };
        witness.degree = 0;
    });
    breaks("lengths", &LONG, |bundle| leap(bundle).centre.mantissas.clear());
    breaks("lengths", &LONG, |bundle| leap(bundle).norms[1].axes.reverse());
    breaks("lengths", &LONG, |bundle| leap(bundle).norms[1].axes.clear());
}

#[test]
fn the_step_rules_apply() {
    breaks("Picard", &SHORT, |bundle| strides(bundle).slack[0] = None);
    breaks("containment", &SHORT, |bundle| {
        let enclosure = enclosure(bundle);
        enclosure.inverse.iter_mut().for_each(|row| row.exponent -= 1);
    });
}

#[test]
fn the_enclosures_that_end_a_probe_are_tested() {
    breaks("containment", &LONG, |bundle| {
        let Some(Record::Scheme(Entry::Enclose(last))) = bundle.records.last_mut() else { panic!() };
        last.inverse.iter_mut().for_each(|row| row.exponent -= 1);
    });
}

#[test]
fn autonomous() {
    breaks("autonomous", &LONG, also("t"));
    breaks("autonomous", &LONG, |bundle| {
        bundle.statement.ode[0].1 = bundle.statement.ode[0].1.minus(&Expr::name("t"));
        // The steps before the leap have no slack for the time.
        bundle.records.retain(|record| matches!(record, Record::Scheme(Entry::Leap(_))));
    });
}

#[test]
fn at_most_names_each_bound_once() {
    let twice = |name: &str| vec![(name.to_owned(), Expr::number(1000)); 2];
    breaks("at_most", &SHORT, |bundle| scheme(bundle).at_most = twice("total"));
    breaks("at_most", &LINEAR, |bundle| linear(bundle).at_most = twice("C"));
}

#[test]
fn growth() {
    for number in 0..3 {
        breaks("growth", &LONG, |bundle| {
            leap(bundle).norms[number].growth.0 *= rug::Rational::from((999, 1000))
        });
    }
    breaks("growth", &LONG, |bundle| leap(bundle).norms[0].growth.0 *= -1);
}

#[test]
fn invariant() {
    for number in 0..3 {
        breaks("invariant", &LONG, |bundle| {
            leap(bundle).norms[number].growth.0 *= rug::Rational::from((1001, 1000))
        });
    }
    breaks("invariant", &LONG, |bundle| scheme(bundle).steps *= 2);
}

#[test]
fn linear_programs_only() {
    for text in ["y*y", "y + h", "h/y", "sqrt(y)", "floor_to(y, 3)", "h"] {
        breaks("linear", &LINEAR, |bundle| linear(bundle).step[0].1 = expr(text));
    }
}

#[test]
fn range() {
    breaks("range", &LINEAR, |bundle| linear(bundle).h[0] = expr("0"));
    breaks("range", &LINEAR, |bundle| linear(bundle).h_lambda.reverse());
}

#[test]
fn names_and_operations_have_one_meaning() {
    unreadable("not a plain name", &SHORT, |bundle| scheme(bundle).step.push(("a\nb".into(), expr("1"))));
    unreadable("assigns to", &SHORT, |bundle| scheme(bundle).step.push(("h".into(), expr("1"))));
    unreadable("no powers", &SHORT, |bundle| scheme(bundle).step[0].1.0.push(Token::Call(Function::Tan)));
    unreadable("no meaning", &SHORT, also("y"));
    unreadable("two meanings", &SHORT, |bundle| {
        bundle.statement.constants.push(("h".into(), Value::Point(expr("1"))))
    });
    unreadable("two meanings", &LINEAR, |bundle| {
        bundle.statement.constants.push(("y".into(), Value::Point(expr("1"))))
    });
}

#[test]
fn a_small_bundle_buys_little_work() {
    let huge = Format::Float { radix: u32::MAX, digits: 2, emin: i32::MIN, emax: i32::MAX };
    unreadable("limit", &SHORT, |bundle| scheme(bundle).format = huge);
    breaks("lengths", &SHORT, |bundle| strides(bundle).strides = u32::MAX);
    for tail in [vec![Token::FloorTo(i32::MIN)], vec![Token::Neg; 1 << 14]] {
        unreadable("limit", &SHORT, |bundle| scheme(bundle).step[0].1.0.extend(tail));
    }
    unreadable("limit", &LINEAR, |bundle| {
        linear(bundle).h[0] = expr("1");
        linear(bundle).step.push(("a".into(), expr("h")));
        let square = Expr(vec![Token::Name("a".into()), Token::Name("a".into()), Token::Mul]);
        linear(bundle).step.extend(vec![("a".into(), square); 40]);
        *cuts(bundle) = vec![Cut::Leaf];
    });
    unreadable("limit", &LINEAR, |bundle| *cuts(bundle) = vec![Cut::Leaf; 1 << 19]);
}
