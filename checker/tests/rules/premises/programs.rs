//! The step of `spec/scheme.md`: each row of its table gives the bounds that follow from it.

use odecert_check::bundle::{Bundle, Record};
use odecert_check::claims::scheme::{Entry, Model, norm};
use odecert_check::form::{Form, Shape};
use odecert_check::number::{Ball, Interval};
use odecert_check::statement::scheme::Format;
use odecert_check::statement::{Claim, Expr};

use crate::support::bundles::{Proof, bound};
use crate::support::parse::{definitions, expr, interval, rational};
use crate::support::programs::{SMALL, equals, errors, running, scheme, steps};
use crate::support::statements::{flow, inside};
use crate::support::{With, encloses, rejects};

/// One step from `initial`, while the solution rests.
fn step(initial: &str, value: &str) -> Bundle {
    running(flow("x' = 0", initial, "1"), &format!("x = {value}"), SMALL, 1)
}

/// Asserts the round-off after one step from `[5/4, 3/2]`, where rounding errs by up to `U`.
#[track_caller]
fn rounds_off(value: &str, formula: &str) {
    equals(&errors(&step("[5/4, 3/2]", value))[1].1[1], formula, value);
}

fn last_value(bundle: &Bundle) -> Interval {
    bound(&bundle.check().unwrap(), "x").clone()
}

#[test]
fn the_initial_values_are_rounded_unless_they_are_representable() {
    rounds_off("x", "U");
    let exact = step("[5/4, 3/2]", "x").with(|b| scheme(b).exact_inputs = true);
    assert_eq!(errors(&exact)[1].1[1], 0);
}

#[test]
fn sums_and_products_pass_on_the_round_off_and_add_half_a_quantum() {
    rounds_off("-x", "U");
    rounds_off("x - x", "0");
    rounds_off("x + x", "2*U + 2*U");
    rounds_off("3*x", "3*U + 4*U");
    rounds_off("x*x", "(3/2 + U)*U + 3/2*U + 2*U");
    rounds_off("fma(x, x, x)", "(3 + U)*U + U + 2*U");
}

#[test]
fn an_elementary_function_is_charged_far_more_work_than_a_product() {
    let work = |value: &str| {
        let statement = step("[5/4, 3/2]", value).statement;
        let model = Model::<i64>::new(&statement, inside!(Claim::Scheme, &statement.claim), 61).unwrap();
        model.work(Shape::new(1, 1, 61).unwrap(), 1, 1).unwrap()
    };
    assert!(work("atan(atan(x))") - work("atan(x)") > 20 * (work("x*x*x") - work("x*x")));
}

#[test]
fn a_scaling_errs_only_among_the_subnormals() {
    rounds_off("4*x", "4*U + ETA/2");
    rounds_off("x*4", "4*U + ETA/2");
    rounds_off("x/4", "U/4 + ETA/2");
    // The reciprocal is not rounded, so it has more digits than the format.
    rounds_off("4/x", "4*U/(5/4 - U)^2 + 2*U");
}

#[test]
fn a_function_passes_on_the_round_off_at_its_steepest_slope() {
    rounds_off("exp(x)", "exp(3/2 + U)*U + 4*U");
    rounds_off("log(x)", "U/(5/4 - U) + U/4");
}

#[test]
fn the_domain_is_tested_on_the_rounded_argument() {
    for function in ["sqrt", "log", "1/"] {
        let from = |least| step(&format!("[{least}, 1 + 2^-4]"), &format!("{function}(x - 1)"));
        assert_eq!(from("1 + 2^-5").check().err(), None);
        rejects(from("1 + 2^-9").check(), "domain", "");
        rejects(step("1 + 2^-9", &format!("{function}(x - 1)")).check(), "domain", "");
    }
}

#[test]
fn a_floor_lies_below_its_argument_and_may_jump() {
    for (value, roundoff, method) in [
        ("floor_to(x, 2)", "U + 1/4 + U", "1/4"),
        ("floor_to(x, 2) + 1", "U + 1/4 + U + 2*U", "1"),
        ("2*floor_to(x, 2)", "2*(U + 1/4 + U) + ETA/2", "3/2"),
        ("floor_to(x, 0)", "U + 1 + 2*U", "1/2"),
    ] {
        let [_, found @ ..] = &errors(&step("[5/4, 3/2]", value))[1].1;
        found.iter().zip([roundoff, method]).for_each(|(found, formula)| equals(found, formula, value));
    }
    assert_eq!(last_value(&step("-11/8", "floor_to(x, 2)")), interval("-3/2"));
}

#[test]
fn a_function_of_a_known_value_is_correctly_rounded() {
    for (value, in_256ths) in [
        ("sqrt(x)", "362"),
        ("exp(x)", "1888"),
        ("log(x)", "177"),
        ("sin(x)", "233"),
        ("cos(x)", "-106.5"),
        ("atan(x)", "284"),
        ("tanh(x)", "247"),
    ] {
        assert_eq!(last_value(&step("2", value)), interval(&format!("{in_256ths}/256")), "{value}");
    }
}

#[test]
fn a_literal_is_rounded_as_it_prints() {
    // As quotients these are 1004/1000 and 300/3, once the numerators are rounded.
    for (literal, value) in [("1.003", "1"), ("301/3", "100")] {
        let bundle = step("0", "x").with(|b| scheme(b).step[0].1 = Expr::number(rational(literal)));
        assert_eq!(last_value(&bundle), interval(value));
    }
}

#[test]
fn a_final_value_that_is_not_known_is_the_ideal_one_plus_the_round_off() {
    // No enclosure decides this tie.
    let found = last_value(&step("sqrt(2)^2*(1 + 2^-8)/2", "0*x + 0.1"));
    encloses(&found, &interval("[205/2048 - 2^-12, 205/2048 + 2^-12]"), &rational("10^-7"));
}

#[test]
fn the_errors_are_measured_in_the_claimed_norm() {
    let bundle = running(flow("x' = 3; y' = -4", "0; 0", "1"), "x = x; y = y", Format::Exact, 2);
    for (euclidean, expected) in [(false, "8"), (true, "10")] {
        let (steps, [total, roundoff, method]) =
            &errors(&bundle.with(|b| scheme(b).euclidean = euclidean))[2];
        assert_eq!((steps, roundoff), (&[2, 2], &0.into()));
        [total, method].iter().for_each(|found| equals(found, expected, "norm"));
    }
    let theorem = bundle.check().unwrap();
    assert_eq!((theorem.steps, theorem.strides), (2, 2));
}

#[test]
fn the_euclidean_norm_is_rounded_up() {
    let one = Form::<i64>::constant(Shape::new(0, 1, 61).unwrap(), &Ball::whole(1, 61).unwrap()).unwrap();
    let square = norm(&[one.clone(), one], true).unwrap().square();
    assert!(square >= 2 && square < rational("2 + 2^-60"));
}

#[test]
fn a_limit_holds_at_every_step() {
    // The method error is 1 after the first step, and 0 after the second.
    let limited = |limit| {
        running(flow("x' = 0", "0", "1"), "x = 1 - x", SMALL, 2)
            .with(|b| scheme(b).at_most = definitions(limit, expr))
    };
    assert_eq!(bound(&limited("method = 1").check().unwrap(), "method"), &interval("[0, 1]"));
    rejects(limited("method = 0.999").check(), "at_most", "step 1");
}

#[test]
fn the_records_end_exactly_at_the_last_step() {
    let with_counts = |counts: &[u32]| {
        let records = counts.iter().map(|&count| steps(count, 1)).collect();
        Bundle { records, ..running(flow("x' = 0", "0", "1"), "x = x + 1", SMALL, 3) }
    };
    assert_eq!(last_value(&with_counts(&[2, 1])), interval("3"));
    for counts in [&[2][..], &[4], &[2, 2], &[0, 3], &[3, 1]] {
        rejects(with_counts(counts).check(), "cover", "");
    }
}

#[test]
fn a_step_has_a_stride() {
    let mut bundle = step("0", "x");
    let Record::Scheme(Entry::Steps { each, .. }) = &mut bundle.records[0] else { panic!("no steps") };
    each.strides = 0;
    rejects(bundle.check(), "lengths", "no strides");
}

#[test]
fn exact_inputs_hold_a_representable_number() {
    let from = |initial| {
        let bundle = running(flow("x' = 0", initial, "1"), "x = x", SMALL, 1);
        bundle.with(|b| scheme(b).exact_inputs = true).check()
    };
    for initial in ["1", "[1, 1 + 2^-9]", "[1 + 2^-9, 1 + 2^-7]"] {
        assert_eq!(from(initial).err(), None, "{initial}");
    }
    for initial in ["1 + 2^-9", "[1 + 2^-9, 1 + 3*2^-9]", "[1 + 2^-50, 1 + 2^-7 - 2^-50]", "[2^-15, 2^-14]"] {
        rejects(from(initial), "inputs", "representable");
    }
}

#[test]
fn the_equations_are_defined_at_the_start_of_a_run_without_steps() {
    let from = |rate, initial| {
        running(flow(rate, initial, "1"), "x = x", SMALL, 0).with(|b| b.records.clear()).check()
    };
    assert_eq!(from("x' = 1/x", "1").err(), None);
    for (rate, initial) in
        [("x' = 1/x", "0"), ("x' = log(x)", "[0, 1]"), ("x' = 0*sqrt(x)", "-1"), ("x' = 1/t", "1")]
    {
        rejects(from(rate, initial), "domain", "the solution");
    }
}
