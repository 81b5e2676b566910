//! Counting crossings and landing on one: the `[poincare]` claim.

use odecert_check::bundle::{Bundle, Clock, End};
use odecert_check::number::Ball;
use odecert_check::statement::{Statement, Width};

use crate::support::bundles::{Evidence, Proof, bound, fixture};
use crate::support::parse::{expr, interval, rational};
use crate::support::real::{constant, holds_real};
use crate::support::statements::{Parts, poincare};
use crate::support::{With, encloses, rejects};

/// `(sin t, cos t)`, followed for `tenths` of a unit of time. `y` falls through 0 at `pi/2` and `5 pi/2`.
fn circle(section: &str, returns: u32, tenths: usize) -> Bundle {
    let lengths = "1/2; ".repeat(tenths / 5) + &"1/10; ".repeat(tenths % 5);
    poincare("x' = y; y' = -x", "0; 1", section, returns).over(&lengths)
}

fn line(initial: &str, lengths: &str) -> Bundle {
    poincare("x' = 1", initial, "x = 0 up", 1).over(lengths)
}

#[test]
fn a_crossing_is_reached_from_before_it_and_from_after_it() {
    for (section, returns, tenths, time) in [
        ("y = 0 down", 1, 15, "pi/2"),
        ("y = 0 down", 1, 16, "pi/2"),
        ("0 = y up", 1, 16, "pi/2"),
        ("y = 0 up", 1, 47, "3*pi/2"),
        ("y = 0 down", 2, 79, "5*pi/2"),
        ("x = 0 up", 1, 63, "2*pi"),
        ("x = y up", 1, 8, "pi/4"),
    ] {
        let time_bound = bound(&circle(section, returns, tenths).check().unwrap(), "time").clone();
        holds_real(&time_bound, &constant(time));
        assert!(time_bound.width() < rational("0.05"));
    }
}

#[test]
fn an_earlier_crossing_cannot_be_skipped() {
    rejects(circle("y = 0 down", 1, 79).check(), "count", "crossing 2, not 1");
    rejects(circle("y = 0 down", 1, 78).check(), "count", "crossing 2, not 1");
}

#[test]
fn a_stride_cannot_hide_a_whole_turn() {
    let bundle = poincare("x' = y; y' = -x", "0; 1", "y = 0 down", 1).over("6.3; 1/2; 1/2; 1/2");
    rejects(bundle.with(|b| b.stride().order = 40).check(), "transversal", "stride 1");
}

#[test]
fn the_crossings_are_not_fewer_than_claimed() {
    rejects(circle("y = 0 down", 2, 16).check(), "count", "crossing 1, not 2");
    rejects(circle("x = 0 up", 0, 0).check(), "count", "number 0");
}

#[test]
fn a_crossing_in_the_wrong_direction_does_not_count() {
    rejects(circle("y = 0 up", 1, 15).check(), "count", "crossing 0, not 1");
    rejects(circle("y = 0 up", 1, 16).check(), "transversal", "rate of crossing");
    rejects(circle("y = 0 down", 2, 47).check(), "count", "crossing 1, not 2");
}

#[test]
fn a_crossing_comes_after_time_zero() {
    for initial in ["0", "1/8", "[0, 1/8]"] {
        rejects(line(initial, "").check(), "count", "crossing 0, not 1");
        rejects(line(initial, "1/16").check(), "count", "crossing 0, not 1");
    }
    // Rounding blurs this start, which is on the section exactly.
    rejects(poincare("x' = 1", "1/3", "x = 1/3 up", 1).over("1/16").check(), "count", "crossing 0, not 1");
    assert!(line("-2^-50", "1/16").check().is_ok());
}

#[test]
fn a_tangency_is_rejected_on_the_way_and_at_the_landing() {
    // y = x^2 touches the section at t = 1.
    let parabola =
        |direction, lengths| poincare("x' = 1; y' = 2*x", "-1; 1", direction, 1).over(lengths).check();
    rejects(parabola("y = 0 up", "1/4; 1"), "transversal", "stride 2");
    rejects(parabola("y = 0 down", "1/4; 3/4"), "transversal", "stride 2");
    rejects(parabola("y = 0 down", "1/4; 1/4; 1/4"), "transversal", "rate of crossing");
    rejects(poincare("x' = 0", "0", "x = 0 up", 1).over("1").check(), "transversal", "stride 1");
}

#[test]
fn the_remainder_counts_when_a_stride_is_said_to_miss_the_section() {
    // x = t^2 - 1/4 crosses at t = 1/2, and its polynomial of order 2 is constant.
    let bundle = poincare("x' = 2*t", "-1/4", "x = 0 up", 1).over("1");
    rejects(
        bundle.with(|b| (b.stride().order, b.stride().slack[0]) = (2, Some(1))).check(),
        "transversal",
        "stride 1",
    );
}

#[test]
fn a_set_that_straddles_the_section_loses_its_count_only_while_it_rises() {
    rejects(line("[-1/8, 1/8]", "1/16").check(), "count", "straddles");
    rejects(line("[-1/8, 0]", "1/16").check(), "count", "straddles");
    rejects(line("[-1/8, 1/8]", "").check(), "count", "not known");
    let falling = poincare("x' = y; y' = -x", "[-0.01, 0.01]; -1", "x = 0 up", 1).over(&"0.45; ".repeat(7));
    holds_real(bound(&falling.check().unwrap(), "time"), &constant("pi + atan(0.01)"));
}

#[test]
fn count_and_level_give_each_other_where_the_side_is_known() {
    let known = |count, level, height| {
        Clock::Crossings { count, level }.crossings(&Ball::<i64>::enclosing(&interval(height), 61).unwrap())
    };
    for (height, level) in [("[0, 1]", 2), ("0", 2), ("[-2, -1]", 3)] {
        assert_eq!(
            [known(Some(3), None, height), known(None, Some(level), height)],
            [(Some(3), Some(level)); 2]
        );
    }
    for height in ["[-1, 0]", "[-1, 2]"] {
        assert_eq!(
            [known(Some(3), None, height), known(None, Some(3), height)],
            [(Some(3), None), (None, Some(3))]
        );
    }
}

#[test]
fn a_named_set_cannot_change_its_count_or_its_level() {
    for (count, level) in [(Some(0), Some(1)), (Some(1), Some(0)), (None, Some(0)), (Some(0), None)] {
        let bundle = fixture("poincare").with(|b| {
            let End::Into { set, .. } = &mut b.step(0).end else { panic!("no named set") };
            assert_eq!(set.clock, Clock::Crossings { count: Some(1), level: Some(1) });
            set.clock = Clock::Crossings { count, level };
        });
        rejects(bundle.check(), "clock", "another clock");
    }
}

#[test]
fn a_stride_toward_a_section_goes_forward() {
    for length in ["0", "-1/16", "rest"] {
        rejects(line("-1/8", length).check(), "forward", "");
    }
    assert!(line("-1/8", "2^-100").check().is_ok());
}

#[test]
fn the_way_to_the_section_is_strictly_within_the_slack() {
    let landing = |initial, slack: &[Option<i16>]| {
        poincare("x' = 2; y' = 0", initial, "x = 0 up", 1)
            .over("")
            .with(|b| *b.finish().0 = slack.into())
            .check()
    };
    let theorem = landing("-1/4 + 2^-50; 0", &[Some(-2), None, Some(-3)]).unwrap();
    assert_eq!([bound(&theorem, "x"), bound(&theorem, "time")], [&interval("0"), &interval("1/8 - 2^-51")]);
    rejects(landing("-1/4; 0", &[Some(-2), None, Some(0)]), "landing", "component 0");
    rejects(landing("-1/4; 0", &[Some(0), None, Some(-3)]), "landing", "component 2");
    rejects(landing("[-1/4, -1/8]; 0", &[Some(-2), None, Some(0)]), "landing", "component 0");
    rejects(landing("-1/4; 0", &[Some(0), None, None]), "landing", "component 2");
    rejects(landing("-1/4; 0", &[Some(0), None]), "lengths", "slacks");
}

#[test]
fn the_rate_of_crossing_is_positive_on_the_whole_landing_box() {
    let landing = |slack| {
        poincare("x' = y; y' = 0", "-1/16; 1", "x = 0 up", 1)
            .over("")
            .with(|b| b.finish().0[1] = Some(slack))
            .check()
    };
    assert!(landing(-1).is_ok());
    rejects(landing(0), "transversal", "rate of crossing");
}

#[test]
fn the_conditions_and_the_width_hold_at_the_crossing() {
    let statement = poincare("x' = 1", "[-2, -1]", "x = 0 up", 1);
    let check = |statement: Statement| statement.over("3/2").with(|b| b.finish().0.fill(Some(0))).check();
    assert!(check(statement.finally("t in [1, 2]; x in [0, 0]").width(Width::All(expr("1")))).is_ok());
    rejects(check(statement.finally("t < 2")), "finally", "");
    rejects(check(statement.width(Width::All(expr("0.99")))), "width", "time");
}

#[test]
fn a_bound_shares_its_name_with_nothing_else() {
    rejects(poincare("time' = 1", "-1/8", "time = 0 up", 1).over("").check(), "bound names", "two bounds");
    let with_constant = poincare("x' = 1", "-1/8", "x = 0 up", 1).constants("time = 0");
    rejects(with_constant.over("").check(), "bound names", "a constant and a bound");
}

#[test]
fn the_derivative_follows_the_crossing() {
    // The crossing of x + y = 3 is at (x + (3 - x - y)/4, y + 3 (3 - x - y)/4).
    let theorem =
        poincare("x' = 1; y' = 3", "0; -1", "x + y = 3 up", 1).derivative().over("1").check().unwrap();
    assert_eq!(theorem.bounds.len(), 7);
    for (name, exact) in
        [("y", "2"), ("dx/dx", "3/4"), ("dx/dy", "-1/4"), ("dy/dx", "-3/4"), ("dy/dy", "1/4")]
    {
        encloses(bound(&theorem, name), &interval(exact), &rational("2^-40"));
    }
}
