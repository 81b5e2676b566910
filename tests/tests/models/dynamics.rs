//! `period` and `family`: each premise of `spec/periodic.md` that they add, and what the search says.

use odecert::{Failure, Model};
use odecert_check::bundle::{Certificate, Plan};
use odecert_check::claims::periodic::Witness;
use odecert_check::evidence::Record;
use odecert_check::number::Interval;
use odecert_check::statement::{Claim, Clause, Periodic, Value, Width};
use odecert_tests::{decimal, model, prove};

use crate::system::expr;
use crate::verdict::{assert_bound, bound, certify, check, refuses, rejects};

/// `x' = rate` with the guess `x = 0`, and more keys of `[periodic]`.
fn forced(constants: &str, rate: &str, period: &str, keys: &str) -> Model {
    model(&format!(
        "constants = {{ {constants} }}\node.x = '{rate}'\ninitial.x = 0\n[periodic]\nperiod = '{period}'\nradius = 2\n{keys}"
    ))
}

/// Its periodic solution is `(sin t - cos t)/2`.
fn response() -> Certificate {
    certify(&forced("", "sin(t) - x", "2*pi", "stable = true"))
}

/// Circles of radius `sqrt(m)`, which take the time `2 pi`.
fn circles(range: &str, keys: &str) -> Model {
    model(&format!(
        "constants.m = '{range}'\node = {{ x = '-y + x*(m - x^2 - y^2)/8', y = 'x + y*(m - x^2 - y^2)/8' }}\n\
         initial = {{ x = 1, y = 0 }}\n[periodic]\nsection = 'y = 0'\ndirection = 'up'\nfamily = true\n{keys}"
    ))
}

fn changed(
    certificate: &Certificate,
    change: impl FnOnce(&mut Certificate),
) -> odecert_check::Result<odecert_check::Theorem> {
    let mut copy = certificate.clone();
    change(&mut copy);
    check(&copy)
}

fn claim(certificate: &mut Certificate) -> &mut Periodic {
    let Claim::Periodic(claim) = &mut certificate.statement.claim else { panic!("another claim") };
    claim
}

fn witness(certificate: &mut Certificate) -> &mut Witness {
    let Plan::Periodic(witness) = &mut certificate.plan else { panic!("another plan") };
    witness
}

#[track_caller]
fn fails(model: &Model, words: &str) {
    let failure = prove(model, 1).map(drop).unwrap_err();
    assert!(matches!(&failure, Failure::NotProved(why) if why.contains(words)), "{failure:?}");
}

#[test]
fn a_forced_solution_is_enclosed_at_time_zero() {
    let theorem = check(&response()).unwrap();
    assert_bound(&theorem, "x", ["-0.5", "-0.5"]);
    assert_eq!(theorem.bounds.len(), 1);
    for words in [
        "The equations have the period 2*pi in t",
        "no other value at t = 0",
        "solution is asymptotically stable",
    ] {
        assert!(theorem.text.contains(words), "{theorem}");
    }
}

#[test]
fn an_unstable_solution_takes_many_legs_each_from_its_own_time() {
    // One period multiplies errors by e^(10 pi). The solution is -(cos t + 5 sin t)/26.
    let mut certificate = certify(&forced("", "sin(t) + 5*x", "2*pi", ""));
    let truth = Interval::point(rug::Rational::from((-1, 26)));
    assert!(bound(&check(&certificate).unwrap(), "x").contains(&truth));
    assert!(witness(&mut certificate).legs.len() > 1);
    rejects(changed(&certificate, |c| claim(c).stable = true), "stable", "");
}

#[test]
fn the_equations_must_have_the_period() {
    let repeats = |constants: &str, rate: &str, period: &str| {
        let Model { problem, clauses, .. } = forced(constants, rate, period, "");
        let verdict = changed(&response(), |c| {
            (c.statement, c.clauses, c.records) = (problem.statement, clauses, Vec::new())
        });
        let premise = verdict.map(drop).unwrap_err().premise();
        assert!(matches!(premise, Some("period" | "cover")), "{rate}: {premise:?}");
        premise == Some("cover")
    };
    for (constants, rate, period) in [
        ("", "x*cos(2*t) + sin(t + x)", "4*pi"),
        ("", "sin(t)*(sin(t) + cos(t)) + exp(sin(t)^2)", "pi"),
        ("", "tan(t)", "pi"),
        ("w = 'sqrt(2)'", "sin(w*t)", "2*pi/w"),
        ("w = '[1, 2]'", "sin(w*t)", "2*pi/w"),
        ("period = 3", "sin(2*pi*t/period)", "period"),
    ] {
        assert!(repeats(constants, rate, period), "{rate}");
    }
    for (constants, rate, period) in [
        ("", "sin(t)", "6.283185307179586"),
        ("", "sin(t)", "pi"),
        ("", "sin(t)^3", "pi"),
        ("", "exp(sin(t))", "pi"),
        ("", "1/(2 + sin(t))", "pi"),
        ("", "sin(t/2)", "2*pi"),
        ("", "sin(x*t)", "2*pi"),
        ("", "sin(t^2)", "2*pi"),
        ("", "t", "1"),
        ("", "0*log(9 - t)", "1"),
        ("w = '[1, 2]'", "sin(w*t)", "2*pi"),
        ("w = '[1, 2]'", "sin(t)", "2*pi*w"),
    ] {
        assert!(!repeats(constants, rate, period), "{rate}");
    }
    for period in ["0", "-2*pi"] {
        rejects(changed(&response(), |c| claim(c).section.right = expr(period)), "period", "positive");
    }
    refuses(changed(&response(), |c| claim(c).section.right = expr("2*pi + 0*x")), "no meaning");
    let uncertain = |c: &mut Certificate| {
        c.statement.constants.push(("w".into(), Value::Range(expr("-1"), expr("2"))));
        (c.statement.ode[0].1, claim(c).section.right) = (expr("-x"), expr("w"));
    };
    rejects(changed(&response(), uncertain), "period", "positive");
}

/// A driven oscillator whose multipliers are `e^(2 pi k)` times `i` and `-i`.
fn oscillator(k: &str, keys: &str) -> Certificate {
    certify(&model(&format!(
        "constants.k = '{k}'\node = {{ x = 'k*x - y/4 + sin(t)', y = 'k*y + x/4' }}\ninitial = {{ x = 0, y = 0 }}\n\
         [periodic]\nperiod = '2*pi'\nradius = 2\n{keys}"
    )))
}

#[test]
fn every_equation_must_have_the_period() {
    rejects(changed(&oscillator("-1", ""), |c| c.statement.ode[1].1 = expr("t")), "period", "rate of y");
}

#[test]
fn every_piece_must_be_stable() {
    let certificate = oscillator("[-0.5, 0.1]", "family = true");
    let error = changed(&certificate, |c| claim(c).stable = true).unwrap_err();
    assert!(error.premise() == Some("stable") && !error.to_string().starts_with("piece 1,"), "{error}");
}

#[test]
fn the_unknowns_are_limited() {
    let crowd = |c: &mut Certificate| witness(c).legs = vec![witness(c).legs[0].clone(); 401];
    refuses(changed(&response(), crowd), "unknowns");
    let mut single = certify(&circles("1", "radius = 0.1"));
    single.clauses.clear();
    refuses(changed(&single, crowd), "unknowns");
}

#[test]
fn a_forced_claim_has_one_shape() {
    let certificate = response();
    refuses(changed(&certificate, |c| claim(c).section.left = expr("x")), "t = T");
    refuses(changed(&certificate, |c| claim(c).section.up = false), "t = T");
    refuses(changed(&certificate, |c| claim(c).returns = 2), "t = T");
    refuses(changed(&certificate, |c| c.clauses.insert(0, Clause::Family)), "clause 1");
    refuses(changed(&certificate, |c| c.clauses.insert(0, Clause::Settles)), "clause 1");
    rejects(changed(&certificate, |c| c.clauses.clear()), "lengths", "pivot");
    rejects(changed(&certificate, |c| c.plan = Plan::Flow { precision: 61 }), "plan", "");
    rejects(changed(&certificate, |c| witness(c).pivot = 0), "lengths", "pivot");
    rejects(changed(&certificate, |c| witness(c).legs.clear()), "lengths", "legs");
    rejects(changed(&certificate, |c| witness(c).legs[0].centre.mantissas.clear()), "lengths", "box");
    rejects(changed(&certificate, |c| witness(c).inverse[0].exponent += 2), "Krawczyk", "");
    rejects(changed(&certificate, |c| witness(c).inverse[0].exponent -= 40), "unique", "");
    rejects(changed(&certificate, |c| claim(c).radius = expr("0.499")), "radius", "x");
}

#[test]
fn a_family_holds_the_orbit_of_each_constant() {
    let mut certificate =
        certify(&circles("[0.49, 1.44]", "radius = 0.35\nstable = true\nwidth = { x = 0.52 }"));
    let theorem = check(&certificate).unwrap();
    assert!(bound(&theorem, "x").contains(&Interval::between(decimal("0.7"), decimal("1.2"))), "{theorem}");
    assert!(bound(&theorem, "period").contains(&Interval::between(decimal("6.283185"), decimal("6.283186"))));
    assert!(theorem.text.contains("Some neighbourhood of $p") && !theorem.text.contains("$p, and no other"));
    let count = witness(&mut certificate).legs.len();
    assert!(count > 2);

    rejects(changed(&certificate, |c| drop(c.records.remove(0))), "cover", "no pieces");
    rejects(changed(&certificate, |c| c.records[0] = Record::Pieces(vec![2])), "symbol", "");
    rejects(
        changed(&certificate, |c| c.records[0] = Record::Pieces([1, 0].repeat(count))),
        "lengths",
        "no legs",
    );
    rejects(
        changed(&certificate, |c| c.records[0] = Record::Pieces([1, 0].repeat(count - 2))),
        "lengths",
        "equally",
    );
    rejects(
        changed(&certificate, |c| c.records[0] = Record::Pieces(Vec::new())),
        "lengths",
        "number of legs",
    );
    rejects(changed(&certificate, |c| drop(witness(c).inverse.pop())), "lengths", "matrix");
    rejects(changed(&certificate, |c| witness(c).legs[count - 1].radius.mantissas.clear()), "lengths", "box");
    let last = format!("piece {count}");
    rejects(changed(&certificate, |c| witness(c).inverse[count - 1].exponent += 2), "Krawczyk", &last);
    rejects(changed(&certificate, |c| c.statement.initial[0] = Value::Point(expr("0.84"))), "radius", "x");
    rejects(changed(&certificate, |c| claim(c).width = Width::All(expr("0.5"))), "width", "x");
    rejects(changed(&certificate, |c| drop(c.records.pop())), "cover", "");
    let period = ("period".into(), Value::Point(expr("1")));
    rejects(changed(&certificate, |c| c.statement.constants.push(period)), "bound names", "period");
    rejects(changed(&certificate, |c| c.clauses.clear()), "lengths", "number of legs");
    assert!(
        changed(&certificate, |c| c.statement.constants[0].1 = Value::Range(expr("0.4"), expr("1.44")))
            .is_err()
    );
}

#[test]
fn the_boxes_of_a_family_fit_in_memory() {
    let mut certificate = certify(&circles("[0.99, 1.01]", "radius = 0.1"));
    let legs = &mut witness(&mut certificate).legs;
    (legs[0].centre.exponent, legs[0].radius.exponent) = (16384, -16384);
    *legs = vec![legs[0].clone(); 1 << 13];
    refuses(check(&certificate), "words of working memory");
    let range = certificate.statement.constants[0].1.clone();
    certificate.statement.constants.extend((0..32).map(|i| (format!("c{i}"), range.clone())));
    refuses(check(&certificate), "legs times uncertain constants");
    let legs = &mut witness(&mut certificate).legs;
    *legs = vec![legs[0].clone(); (1 << 14) + 1];
    refuses(check(&certificate), "legs in a family");
}

#[test]
fn the_guess_of_a_family_is_enclosed_piece_by_piece() {
    let mut following = circles("[0.49, 1.44]", "radius = 0.05");
    following.problem.statement.initial[0] = Value::Point(expr("sqrt(m)"));
    check(&certify(&following)).unwrap();
}

#[test]
fn a_resonance_curve_has_an_uncertain_period() {
    // The value at t = 0 is -w/(1/4 + w^2).
    let certificate = certify(&forced("w = '[0.5, 3]'", "sin(w*t) + x/2", "2*pi/w", "family = true"));
    let theorem = check(&certificate).unwrap();
    assert!(
        bound(&theorem, "x").contains(&Interval::between(decimal("-1"), decimal("-0.32433"))),
        "{theorem}"
    );
    rejects(changed(&certificate, |c| claim(c).stable = true), "stable", "piece 1");
    refuses(changed(&certificate, |c| c.clauses.swap(0, 1)), "clause 1");
}

#[test]
fn a_lost_branch_is_reported_with_its_place() {
    fails(&circles("[-0.5, 2]", "radius = 2"), "the orbit ends there");
    fails(&circles("[0.5, 2]", "radius = 0.3"), "lost at m = 1.6");
    fails(&circles("[0.49, 1.44]", "radius = 1\nwidth = 0.4"), "x ranges from 0.7 to 1.2");
    fails(&forced("", "sin(t) - x", "6.28", ""), "not shown to have the period 6.28");
}

#[test]
fn a_period_stands_in_place_of_a_section() {
    for key in ["section = 'x = 0'", "direction = 'up'", "returns = 2"] {
        let text = format!("ode.x = '-x'\ninitial.x = 0\n[periodic]\nperiod = 1\nradius = 1\n{key}");
        let error = Model::parse(&text, "p.toml").map(drop).unwrap_err().to_string();
        assert!(error.contains("p.toml:6:") && error.contains("beside `period`"), "{error}");
    }
}
