//! Conditions that hold with equality: `spec/invariants.md`.

use odecert_check::bundle::{Certificate, Clock, End};
use odecert_check::claims::invariants::Invariants;
use odecert_check::evidence::Record;
use odecert_check::evidence::invariant::{Invariant, Summand};
use odecert_check::limits;
use odecert_check::number::Size;
use odecert_check::statement::{Claim, Statement};

use crate::support::bundles::{Evidence, named_set};
use crate::support::parse::{condition, expr, list};
use crate::support::stated::{check, stating, step};
use crate::support::statements::{Parts, flow, inside, poincare};
use crate::support::{With, refuses, rejects};

/// `factor`, or `factor, root` with the numbers of its gaps next.
fn summand(text: &str) -> Summand {
    let mut parts = text.split(',').map(str::trim);
    let [factor, root] = [(); 2].map(|()| expr(parts.next().unwrap_or("1")));
    Summand { factor, root, gaps: parts.map(|gap| gap.parse().unwrap()).collect() }
}

/// A comparison, with its rates as lists of summands.
fn invariant(text: &str, rates: &[&str]) -> Invariant {
    let comparison = condition(text);
    let (pairs, strict) = comparison.sides();
    Invariant::new(pairs[0].map(Clone::clone), strict, rates.iter().map(|sum| list(sum, summand)).collect())
}

/// One stride over the whole span, with these invariants.
fn keeping(statement: &Statement, invariants: &[Invariant]) -> Certificate {
    stating(&statement.over("rest")).with(|b| b.records.insert(0, Record::Invariants(invariants.into())))
}

fn dropping(number: u16, bundle: &Certificate) -> Certificate {
    bundle.with(|b| b.records.insert(1, Record::Drop(number)))
}

fn decay(initial: &str) -> Statement {
    flow("x' = -x", initial, "1/4")
}

/// `x' = -x` keeps the sign of `x`.
fn sign(text: &str) -> Invariant {
    invariant(text, &["-1, 1, 0"])
}

#[test]
fn an_invariant_shows_what_no_enclosure_can() {
    for statement in [decay("[0, 0.3]").always("x >= 0"), decay("[0, 0.3]").finally("0 <= x")] {
        assert_eq!(check(&keeping(&statement, &[sign("x >= 0")])).err(), None);
        assert!(check(&keeping(&statement, &[])).is_err());
    }
}

#[test]
fn an_invariant_holds_at_the_start() {
    for (initial, text) in [("[-2^-300, 0.3]", "x >= 0"), ("[0, 0.3]", "x > 0"), ("-1", "x >= 0")] {
        rejects(check(&keeping(&decay(initial), &[sign(text)])), "start", "may start at");
    }
    assert_eq!(check(&keeping(&decay("[2^-300, 0.3]").always("x > 0"), &[sign("x > 0")])).err(), None);
    // The least value of these is inside the range, and at neither end.
    let inside = |start| check(&keeping(&decay(start).constants("a = [-1, 1]"), &[sign("x >= 0")]));
    assert_eq!(inside("a^2").err(), None);
    rejects(inside("a^2 - 2^-300"), "start", "");
}

#[test]
fn the_summands_add_up_to_the_rate() {
    let with_rates = |rates: &[&str]| check(&keeping(&decay("[0, 1]"), &[invariant("x >= 0", rates)]));
    assert_eq!(with_rates(&["-2, 1, 0; 1/4, 2, 0", "-x"]).err(), None);
    for wrong in ["", "1, 1, 0", "-1 + 2^-300, 1, 0", "-1, 1, 0, 0", "-1, x, 0", "-1, 1, 0; 2^-300"] {
        rejects(with_rates(&[wrong]), "rate", "do not add up");
        rejects(with_rates(&["-1, 1, 0", wrong]), "rate", "do not add up");
    }
    rejects(with_rates(&["-1, 1, 1"]), "lengths", "there is no invariant 1");
}

#[test]
fn a_factor_pushes_inward_in_the_direction_of_time() {
    let drift = |rate: &str, until| {
        let statement = flow(&format!("x' = {rate}"), "0", until).always("x >= 0");
        check(&keeping(&statement, &[invariant("x >= 0", &[rate])]))
    };
    for (rate, until) in [("1", "1"), ("-1", "-1"), ("0", "1"), ("0", "-1")] {
        assert_eq!(drift(rate, until).err(), None, "{rate} until {until}");
    }
    for (rate, until) in [("-1", "1"), ("1", "-1"), ("1/4 - t", "1"), ("-1/4 - t", "-1")] {
        rejects(drift(rate, until), "always", "0 <= x");
    }
}

#[test]
fn a_factor_is_defined_on_the_stride_even_if_its_sign_is_free() {
    // -1 = (-1/x) x wherever x is not 0, and x passes 0.
    let statement = flow("x' = -1", "1/2", "1").always("x >= 0");
    rejects(check(&keeping(&statement, &[invariant("x >= 0", &["-1/x, 1, 0"])])), "domain", "");
    rejects(check(&keeping(&statement, &[invariant("x >= 0", &["-x, 1/x, 0"])])), "domain", "");
}

/// `y >= 0` rests on `x >= 0`.
fn chain() -> Certificate {
    let statement = flow("x' = -x; y' = x", "[0, 1]; 0", "1/4").always("y >= 0");
    keeping(&statement, &[sign("x >= 0"), invariant("y >= 0", &["1, 1, 0"])])
}

#[test]
fn a_dropped_invariant_serves_nothing() {
    assert_eq!(check(&chain()).err(), None);
    rejects(check(&dropping(0, &chain())), "always", "0 <= y");
    rejects(check(&dropping(1, &chain())), "always", "y >= 0");
    let finally = keeping(&decay("[0, 0.3]").finally("x >= 0"), &[sign("x >= 0")]);
    rejects(check(&dropping(0, &finally)), "finally", "x >= 0");
}

#[test]
fn an_invariant_that_fails_must_be_dropped() {
    let leaving = keeping(&flow("x' = -1", "0", "1"), &[invariant("x >= 0", &["-1"])]);
    rejects(check(&leaving), "always", "0 <= x");
    assert_eq!(check(&dropping(0, &leaving)).err(), None);
}

#[test]
fn a_drop_lasts_through_splits_and_named_sets() {
    let statement = flow("x' = -1", "[0, 1/8]", "1").finally("x >= 0");
    let dropped = dropping(0, &keeping(&statement, &[invariant("x >= 0", &["-1"])]));
    let named = dropped.with(|b| {
        b.records.push(b.records[2].clone());
        let set = named_set(Clock::Ended, &["-15/16; 1/16; 2^-10"]);
        step(b, 2).end = End::Into { set, fresh: false, kept: Vec::new(), inverse: Vec::new() };
        step(b, 2).degree = 1;
        (step(b, 3).strides, step(b, 3).errors) = (Vec::new(), Vec::new());
    });
    rejects(check(&named), "finally", "step 2");
    let split = dropped.with(|b| {
        b.records.insert(2, Record::Split(0));
        b.records.push(b.records[3].clone());
    });
    rejects(check(&split), "finally", "step 1");
}

#[test]
fn a_drop_in_one_half_leaves_the_other_its_invariant() {
    let statement = flow("x' = -x", "[-0.3, 0]", "1/4").always("x <= 0");
    let halves = keeping(&statement, &[sign("x <= 0")]).with(|b| {
        b.records.insert(1, Record::Split(0));
        b.records.push(b.records[2].clone());
    });
    assert_eq!(check(&halves.with(|b| b.records.insert(2, Record::Drop(0)))).err(), None);
    rejects(check(&halves.with(|b| b.records.insert(3, Record::Drop(0)))), "always", "step 2");
}

#[test]
fn an_invariant_implies_only_its_own_condition() {
    let weak = [sign("x >= 0")];
    rejects(check(&keeping(&decay("[0, 1]").always("x > 0"), &weak)), "always", "x > 0");
    rejects(check(&keeping(&decay("[0, 1]").finally("x > 0"), &weak)), "finally", "x > 0");
    rejects(check(&keeping(&decay("[0, 1]").always("x <= 0"), &weak)), "always", "x <= 0");
    rejects(check(&keeping(&decay("[0, 1]").always("x in [0, 1/2]"), &weak)), "always", "");
    rejects(check(&keeping(&decay("[0, 1]").always("x >= 0").finally("x < 1/2"), &weak)), "finally", "");
    assert_eq!(check(&keeping(&decay("[2^-300, 1]").always("x >= 0"), &[sign("x > 0")])).err(), None);
}

#[test]
fn invariants_come_first_and_only_in_a_flow() {
    rejects(check(&chain().with(|b| b.records.insert(0, Record::Drop(9)))), "cover", "");
    rejects(check(&chain().with(|b| b.records.insert(0, b.records[0].clone()))), "cover", "");
    rejects(check(&keeping(&poincare("x' = 1", "-1", "x = 0 up", 1), &[])), "cover", "");
}

#[test]
fn invariants_and_their_factors_are_few() {
    let many = |count| check(&keeping(&decay("1"), &vec![invariant("x >= 0", &[]); count]));
    assert_eq!(many(256).err(), None);
    refuses(many(257), limits::INVARIANTS.what);
    refuses(check(&dropping(256, &chain())), limits::INVARIANTS.what);
    let factors = invariant("x >= 0", &[&"0;".repeat(1024)]);
    refuses(check(&keeping(&flow("x' = 0", "1", "1"), &[factors])), limits::CONDITIONS.what);
}

#[test]
fn a_condition_that_many_invariants_imply_is_listed_once() {
    let statement = decay("1").always("x < 2; x >= 0; x >= 0");
    let (claim, listed) = (inside!(Claim::Flow, &statement.claim), vec![invariant("x >= 0", &[]); 256]);
    let (invariants, _) = Invariants::new::<i64>(&statement, claim, 61, &listed).unwrap();
    assert_eq!(invariants.shown(&Default::default()).map(Vec::from_iter), [vec![1, 2], vec![]]);
}

/// A forged proof of a false claim, which states as little error as it can.
fn forged(statement: &Statement, invariants: &[Invariant]) -> Certificate {
    keeping(statement, invariants).with(|b| step(b, 1).errors[0].fill(Size(1, -58)))
}

#[test]
fn a_rate_that_is_zero_where_the_gap_is_does_not_keep_it() {
    let statement = flow("x' = -1", "0", "10^-9").always("x^3 >= 0");
    for (premise, rate) in [("always", "-3, x"), ("always", "-3*x^2"), ("rate", ""), ("domain", "-3/x, 1, 0")]
    {
        rejects(check(&forged(&statement, &[invariant("x^3 >= 0", &[rate])])), premise, "");
    }
}

#[test]
fn two_conditions_that_touch_do_not_hold_each_other_up() {
    let statement = flow("x' = 1; y' = 0", "0; 0", "10^-9").always("y >= x^2; y <= 0");
    let (above, below) = (|rate| invariant("y >= x^2", &[rate]), invariant("y <= 0", &[""]));
    rejects(check(&forged(&statement, &[above("-2*x"), below.clone()])), "always", "x^2 <= y");
    // The two gaps add up to -x^2.
    let both = above("2/x, 1, 0; 2/x, 1, 1");
    rejects(check(&forged(&statement, &[both, below.clone()])), "domain", "");
    let helped = forged(&statement, &[above("2, 1, 2"), below, invariant("x <= 0", &["-1"])]);
    rejects(check(&helped), "always", "x <= 0");
    rejects(check(&dropping(2, &helped)), "always", "x^2 <= y");
}

#[test]
fn a_leak_below_the_rounding_is_still_a_leak() {
    let edge = flow("x' = -x - 10^-25", "[0, 0.3]", "1").always("x >= 0");
    let total = flow("a' = -a; b' = a + 10^-30", "1; 0", "1").always("a + b <= 1");
    for (statement, text, without, leak) in
        [(edge, "x >= 0", "-1, 1, 0", "-10^-25"), (total, "a + b <= 1", "", "-10^-30")]
    {
        rejects(check(&forged(&statement, &[invariant(text, &[without])])), "rate", "");
        rejects(
            check(&forged(&statement, &[invariant(text, &[&format!("{without}; {leak}")])])),
            "always",
            "",
        );
    }
}
