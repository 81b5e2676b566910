//! One stride: `order`, `Picard`, `domain` and `duration`.

use odecert_check::bundle::Plan;

use crate::support::bundles::{Evidence, Proof, bound};
use crate::support::parse::{interval, rational, vector};
use crate::support::real::{constant, holds_real};
use crate::support::statements::{flow, poincare};
use crate::support::{With, encloses, rejects};

#[test]
fn the_precision_is_at_least_24_bits() {
    let at =
        |precision| flow("x' = x", "1", "1").over("rest").with(|b| b.plan = Plan::Flow { precision }).check();
    rejects(at(23), "precision", "");
    for precision in [24, 61, 62, 63, 64, 200] {
        holds_real(bound(&at(precision).unwrap(), "x"), &constant("exp(1)"));
    }
}

#[test]
fn a_number_may_not_outgrow_the_exponents() {
    rejects(flow("x' = x^2", "2^9000", "1").over("rest").check(), "size", "stride 1");
    let bundle = flow("x' = 0", "0", "1").over("rest");
    rejects(bundle.with(|b| b.stride().slack[0] = Some(i16::MAX)).check(), "size", "");
}

#[test]
fn the_order_is_positive() {
    let of_order = |order| flow("x' = 0", "1", "1").over("rest").with(|b| b.stride().order = order).check();
    rejects(of_order(0), "order", "");
    assert!(of_order(1).is_ok());
}

#[test]
fn there_is_one_slack_for_each_component() {
    for count in [0, 1, 3] {
        let bundle = flow("x' = 0; y' = 0", "0; 0", "1").over("rest");
        rejects(bundle.with(|b| b.stride().slack = vec![Some(0); count]).check(), "lengths", "slacks");
    }
}

#[test]
fn the_remainder_is_strictly_below_the_slack_in_each_component() {
    let euler = |ode, slack: [Option<i16>; 2]| {
        let bundle = flow(ode, "0; 0", "1").over("rest");
        bundle.with(|b| (b.stride().order, b.stride().slack) = (1, slack.into())).check()
    };
    rejects(
        euler("x' = 1/2; y' = 0", [Some(-1), None]),
        "Picard",
        "component 0 needs a slack above 0.5, and has 0.5",
    );
    rejects(euler("x' = 0; y' = -1/2", [None, Some(-1)]), "Picard", "component 1");
    rejects(euler("x' = 2^-100; y' = 0", [None, None]), "Picard", "component 0");
    assert!(euler("x' = 1/2 - 2^-50; y' = 0", [Some(-1), None]).is_ok());
}

#[test]
fn the_remainder_is_taken_on_the_box_with_its_slack() {
    // At order 1 from 1, the remainder is h (1 + slack), where the initial point alone would give h.
    let euler = |until| {
        flow("x' = x", "1", until)
            .over("rest")
            .with(|b| (b.stride().order, b.stride().slack[0]) = (1, Some(0)))
            .check()
    };
    rejects(euler("1/2"), "Picard", "");
    assert_eq!(*bound(&euler("1/4").unwrap(), "x"), interval("[1, 3/2]"));
}

#[test]
fn no_slack_reaches_past_a_blow_up() {
    for (order, slack) in [1, 2, 12].into_iter().flat_map(|order| [-8, 0, 8].map(|slack| (order, slack))) {
        let bundle = flow("x' = x^2", "1", "1").over("rest");
        rejects(
            bundle.with(|b| (b.stride().order, b.stride().slack[0]) = (order, Some(slack))).check(),
            "Picard",
            "",
        );
    }
}

#[test]
fn the_remainder_covers_the_error_of_a_low_order() {
    for order in 1..8 {
        let bundle = flow("x' = -x", "1", "1/4").over("rest");
        let theorem =
            bundle.with(|b| (b.stride().order, b.stride().slack[0]) = (order, Some(-1))).check().unwrap();
        holds_real(bound(&theorem, "x"), &constant("exp(-1/4)"));
        assert!(bound(&theorem, "x").width() < rational(&format!("2/4^{order}")));
    }
}

#[test]
fn every_primitive_is_defined_on_the_whole_box() {
    let falling = |rate, until| flow(&format!("x' = -1; y' = {rate}"), "1; 0", until).over("rest").check();
    for rate in ["0*log(x)", "0*sqrt(x)", "0/x"] {
        assert!(falling(rate, "1/2").is_ok());
        rejects(falling(rate, "2"), "domain", "stride 1");
        // Here only the slack reaches zero.
        rejects(falling(rate, "1 - 2^-8"), "domain", "stride 1");
    }
    rejects(flow("x' = sqrt(x)", "0", "1").over("rest").check(), "domain", "");
}

#[test]
fn a_duration_stays_within_its_stride() {
    // The duration is a form in 1, e and the two components' errors, with a radius.
    let lasting = |duration| {
        let bundle = poincare("x' = 1", "[-1, 0 - 2^-10]", "x = 0 up", 1).over("1");
        let bundle = bundle.with(|b| (b.step(0).degree, b.stride().duration) = (1, Some(vector(duration))));
        bundle.check()
    };
    encloses(
        bound(&lasting("1/2; -1/2; 0; 0; 0").unwrap(), "time"),
        &interval("[2^-10, 1]"),
        &rational("2^-20"),
    );
    for duration in [
        "1/2 + 2^-50; -1/2; 0; 0; 0",
        "1/2 - 2^-50; -1/2; 0; 0; 0",
        "1/2; -1/2; 0; 2^-50; 0",
        "1/2; -1/2; 0; 0; 2^-50",
    ] {
        rejects(lasting(duration), "duration", "");
    }
    rejects(lasting("1/2; -1/2; 0"), "lengths", "");
}

#[test]
fn a_duration_scales_each_term_and_the_remainder() {
    for order in [2, 3, 12] {
        let bundle = poincare("x' = 1; y' = y", "-1/4; 1", "x = 0 up", 1).over("1/2").with(|b| {
            let stride = b.stride();
            (stride.order, stride.slack[1], stride.duration) =
                (order, Some(-1), Some(vector("1/2; 0; 0; 0; 0")));
        });
        let y = bound(&bundle.check().unwrap(), "y").clone();
        holds_real(&y, &constant("exp(1/4)"));
        assert!(y.width() < rational(&format!("1/4^{order} + 2*10^-7")));
    }
}
