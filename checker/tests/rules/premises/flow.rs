//! The `[flow]` claim: its clock, its conditions and its bounds.

use odecert_check::bundle::{Clock, End};
use odecert_check::statement::{Claim, Statement, Width};

use crate::support::bundles::{Evidence, Proof, bound, named_set};
use crate::support::parse::{definitions, expr, interval, number, rational, vector};
use crate::support::real::{constant, holds_real};
use crate::support::statements::{Parts, flow, inside};
use crate::support::{With, encloses, refuses, rejects};

/// `x` covers `[0, 2]` over the span, and `[1, 2]` at its end.
fn drift() -> Statement {
    flow("x' = 1", "[0, 1]", "1")
}

#[test]
fn the_strides_end_with_the_span() {
    for lengths in ["", "1/2", "1"] {
        rejects(drift().over(lengths).check(), "clock", "stop before");
    }
    for lengths in ["rest; rest", "rest; 0", "rest; 1/2; rest"] {
        rejects(drift().over(lengths).check(), "clock", "stride 2, clock: a stride follows");
    }
}

#[test]
fn the_last_stride_makes_up_for_the_others() {
    for lengths in ["rest", "1/4; 1/2; rest", "3; rest", "-1; 0; rest"] {
        assert_eq!(*bound(&drift().over(lengths).check().unwrap(), "x"), interval("[1, 2]"));
    }
}

#[test]
fn a_flow_has_no_duration() {
    let bundle = drift().over("rest").with(|b| b.stride().duration = Some(vector("1/2; 0; 0; 0; 0")));
    rejects(bundle.check(), "clock", "same time");
}

#[test]
fn a_named_set_has_the_clock_that_the_strides_reach() {
    let named = |clock| {
        let set = named_set(clock, &["1; 1/2; 0"]);
        let end = End::Into { set, fresh: false, kept: Vec::new(), inverse: Vec::new() };
        let first = drift().over("1/4; 1/4").with(|b| (b.step(0).degree, b.step(0).end) = (1, end));
        first.with(|b| b.records.extend(drift().over("rest").records)).check()
    };
    assert_eq!(*bound(&named(Clock::Elapsed(number("1/2"))).unwrap(), "x"), interval("[1, 2]"));
    for clock in [Clock::Elapsed(number("1/2 + 2^-200")), Clock::Ended, Clock::LEAVING] {
        rejects(named(clock), "clock", "another clock");
    }
}

#[test]
fn time_runs_from_its_start_in_either_direction() {
    let between = |from, until| {
        let statement =
            flow("x' = 2*t", "0", until).with(|s| inside!(Claim::Flow, &mut s.claim).from = expr(from));
        bound(&statement.over("1/2; rest").check().unwrap(), "x").clone()
    };
    assert_eq!([between("1", "3"), between("2", "-1")], [interval("8"), interval("-3")]);
    holds_real(&between("1/3", "pi"), &constant("pi^2 - 1/9"));
}

#[test]
fn a_range_is_in_order() {
    rejects(flow("x' = 0", "[1, 1 - 2^-200]", "1").over("rest").check(), "range", "");
    rejects(drift().constants("k = [pi, 3]").over("rest").check(), "range", "");
    rejects(flow("x' = 0", "[k, 1]", "1").constants("k = [0, 2]").over("rest").check(), "range", "");
    assert!(flow("x' = 0", "[k, 1]", "1").constants("k = [0, 1]").over("rest").check().is_ok());
    assert_eq!(*bound(&flow("x' = 0", "[1, 1]", "1").over("rest").check().unwrap(), "x"), interval("1"));
}

#[test]
fn an_uncertain_constant_has_one_value_throughout() {
    let statement = flow("x' = -m; y' = m", "2*k; 0", "1").constants("j = 2; k = [1, 3]; m = j*k");
    let theorem = statement.finally("y - 2*k in [0, 0]").over("rest").check().unwrap();
    assert_eq!([bound(&theorem, "x"), bound(&theorem, "y")], [&interval("0"), &interval("[2, 6]")]);
}

#[test]
fn what_must_be_constant_cannot_name_a_variable_or_the_time() {
    for name in ["x", "t"] {
        for statement in [
            flow("x' = 1", "0", name),
            flow("x' = 1", name, "1"),
            drift().constants(&format!("k = {name}")),
            drift().width(Width::All(expr(name))),
        ] {
            refuses(statement.over("rest").check(), "no meaning");
        }
    }
}

#[test]
fn always_holds_at_both_ends_and_strictly_where_it_says_so() {
    let always = |text| drift().always(text).over("1/2; rest").check();
    assert!(always("x >= 0; x <= 2; x in [0, 2]; x > -2^-50; x < 2 + 2^-50; x - t in [0, 1]").is_ok());
    for text in ["x > 0", "0 < x", "x >= 2^-50", "x in [2^-50, 2]", "x < 3; x > 0", "t > 0"] {
        rejects(always(text), "always", "stride 1");
    }
    for text in ["x < 2", "2 > x", "x <= 2 - 2^-50", "x in [0, 2 - 2^-50]", "x < 2; x < 3", "1 > t"] {
        rejects(always(text), "always", "stride 2");
    }
}

#[test]
fn always_holds_inside_a_stride() {
    // x = t - t^2 is zero at both ends, and 1/4 between them.
    let arch = |text, lengths| flow("x' = 1 - 2*t", "0", "1").always(text).over(lengths).check();
    rejects(arch("x < 0.24", "rest"), "always", "");
    assert!(arch("x < 0.26", &("1/16; ".repeat(15) + "rest")).is_ok());
}

#[test]
fn always_counts_the_remainder() {
    let euler = |text| {
        drift()
            .always(text)
            .over("rest")
            .with(|b| (b.stride().order, b.stride().slack[0]) = (1, Some(1)))
            .check()
    };
    rejects(euler("x < 2"), "always", "");
    rejects(euler("x > 0"), "always", "");
    assert!(euler("x in [0, 2]").is_ok());
}

#[test]
fn finally_holds_strictly_where_it_says_so() {
    let finally = |text| drift().finally(text).over("rest").check();
    assert!(finally("x >= 1; x <= 2; x in [1, 2]; x > 1 - 2^-50; x < 2 + 2^-50; t in [1, 1]").is_ok());
    for text in [
        "x > 1",
        "x < 2",
        "x >= 1 + 2^-50",
        "x <= 2 - 2^-50",
        "x in [1, 1.9]",
        "x in [1.1, 2]",
        "x < 3; t < 1",
    ] {
        rejects(finally(text), "finally", "");
    }
    rejects(finally("0*log(x - 1) < 1"), "domain", "");
}

#[test]
fn cuts_sharpen_a_condition_and_leave_nothing_out() {
    let rest = flow("x' = 0", "[-1, 1]", "1");
    let always =
        |text, cuts: &[u8]| rest.always(text).over("rest").with(|b| b.stride().cuts = cuts.into()).check();
    let finally =
        |text, cuts: &[u8]| rest.finally(text).over("rest").with(|b| *b.finish().1 = cuts.into()).check();
    rejects(always("x^2 - x > -1/2", &[]), "always", "");
    rejects(finally("x^2 - x > -1/2", &[]), "finally", "");
    assert!(always("x^2 - x > -1/2", &[1]).is_ok());
    assert_eq!(*bound(&finally("x^2 - x > -1/2", &[1]).unwrap(), "x"), interval("[-1, 1]"));
    for (text, cuts) in [("x < 0.9", &[1, 0][..]), ("x < 0.9", &[1, 1, 0, 0]), ("x > -0.9", &[1, 0, 1])] {
        rejects(always(text, cuts), "always", "");
        rejects(finally(text, cuts), "finally", "");
    }
}

#[test]
fn each_bound_is_within_its_width() {
    let within = |width| flow("x' = 0; y' = 0", "[0, 1]; [0, 2]", "1").width(width).over("rest").check();
    let each = |text| within(Width::Each(definitions(text, expr)));
    assert!(within(Width::All(expr("2"))).is_ok() && each("x = 1").is_ok() && each("y = 2; x = 1").is_ok());
    rejects(within(Width::All(expr("2 - 2^-200"))), "width", "y is 2 wide");
    rejects(each("y = 2; x = 1 - 2^-200"), "width", "x is 1 wide");
    rejects(each("z = 9"), "width", "not a bound");
    rejects(each("x = 0; x = 9"), "width", "named twice");
}

#[test]
fn a_width_holds_for_the_rounded_bound_and_the_least_limit() {
    let within = |limit| {
        flow("x' = 0", "[0, 2^-40]", "1")
            .constants("k = [0, 1]")
            .width(Width::All(expr(limit)))
            .over("rest")
            .check()
    };
    rejects(within("2^-40"), "width", "");
    rejects(within("k"), "width", "");
    assert!(bound(&within("2^-40 + 2^-90").unwrap(), "x").width() <= rational("2^-40 + 2^-90"));
}

#[test]
fn each_derivative_has_its_name() {
    let theorem = flow("x' = 3*y^2; y' = 0", "0; [1, 2]", "1").derivative().over("rest").check().unwrap();
    assert_eq!(theorem.bounds.len(), 6);
    for (name, exact) in
        [("x", "[3, 12]"), ("dx/dx", "1"), ("dx/dy", "[6, 12]"), ("dy/dx", "0"), ("dy/dy", "1")]
    {
        encloses(bound(&theorem, name), &interval(exact), &rational("2^-20"));
    }
}
