//! The rule of `spec/linear.md`: each row of its table gives the constants that follow from it.

use odecert_check::bundle::Bundle;
use odecert_check::claims::linear::{Analysis, Cut};
use odecert_check::statement::Claim;

use crate::support::bundles::{Proof, bound};
use crate::support::parse::{definitions, expr, interval, number};
use crate::support::programs::{SMALL, cuts, equals, linear};
use crate::support::statements::inside;
use crate::support::{With, rejects};

fn claim(value: &str) -> Bundle {
    linear(&format!("y = {value}"), SMALL, "[2, 4]", "[1, 3]")
}

fn with_rounded_h(bundle: Bundle) -> Bundle {
    bundle.with(|b| inside!(Claim::Linear, &mut b.statement.claim).exact_h = false)
}

/// Asserts `C`, `D` and `y_max` before they are rounded for printing.
#[track_caller]
fn gives(Bundle { statement, .. }: Bundle, formulas: [&str; 3]) {
    let claim = inside!(Claim::Linear, &statement.claim);
    let analysis = Analysis::new(&statement, claim).unwrap();
    let constants = analysis.over(&analysis.whole).unwrap();
    for (found, formula) in constants.errors.iter().chain([&constants.size]).zip(formulas) {
        equals(found, formula, &claim.step[0].1.to_string());
    }
}

#[test]
fn each_kind_of_rounding_adds_its_own_error() {
    gives(claim("-y"), ["0", "0", "MAX"]);
    gives(claim("y + y"), ["2", "0", "MAX/2"]);
    gives(claim("2*y"), ["0", "1/2", "MAX/2"]);
    gives(claim("y*2"), ["0", "1/2", "MAX/2"]);
    gives(claim("y/2"), ["0", "1/2", "MAX"]);
    gives(claim("3*y"), ["3", "1/2", "MAX/3"]);
    gives(claim("fma(3, y, y)"), ["4", "1/2", "MAX/4"]);
}

#[test]
fn a_fixed_node_errs_by_its_distance_from_the_ideal_value() {
    gives(claim("0.1*y"), ["(205/2048 - 0.1)/U + 205/2048", "1/2", "MAX"]);
}

#[test]
fn a_sum_adds_the_errors_and_lets_the_values_cancel() {
    gives(claim("3*y + 5*y"), ["8 + 8*(1 + U)", "1 + U", "(MAX - ETA)/(8 + 8*U)"]);
    gives(claim("3*y - 5*y"), ["8 + 2 + 8*U", "1 + U", "MAX/5"]);
}

#[test]
fn only_a_summand_without_value_and_error_is_left_out() {
    for value in ["0 + y", "y + 0"] {
        gives(claim(value), ["1", "0", "MAX"]);
    }
    gives(claim("0*y + y"), ["1", "(1 + U)/2", "MAX - ETA/2"]);
}

#[test]
fn a_product_scales_the_errors_of_either_factor() {
    for value in ["5*(3*y)", "3*y*5"] {
        gives(claim(value), ["15 + 15*(1 + U)", "5/2*(1 + U) + 1/2", "(MAX - 5/2*ETA)/(15 + 15*U)"]);
    }
    // Here both factors have an error, as 0.1 rounds to 205/2048.
    for value in ["0.1*(3*y)", "3*y*0.1"] {
        gives(claim(value), ["3*(205/2048*(1 + U)^2 - 0.1)/U", "205/2048/2*(1 + U) + 1/2", "MAX/3"]);
    }
}

#[test]
fn a_power_of_h_is_moved_out_at_its_worst() {
    gives(claim("h*y"), ["4", "1", "MAX/4"]);
    gives(claim("y/h"), ["1/2", "1", "MAX"]);
    gives(claim("lambda*y"), ["(3 + 3*(1 + U))/2", "1", "2*MAX/(3 + 3*U)"]);
    for value in ["h*y + y", "y + h*y"] {
        gives(claim(value), ["4 + 5 + 4*U", "1 + U", "(MAX - ETA)/(5 + 4*U)"]);
    }
    gives(claim("y - h*y"), ["4 + 3 + 4*U", "1 + U", "MAX/4"]);
}

#[test]
fn h_is_rounded_unless_it_is_representable() {
    gives(with_rounded_h(claim("h*y")), ["4*(2 + U)", "1", "MAX/(4 + 4*U)"]);
    // Among the subnormals, h errs by eta/2, which is up to a quarter of it.
    let tiny = linear("y = h*y", SMALL, "[2^-12, 2^-11]", "0");
    gives(with_rounded_h(tiny), ["2^-11*(1/4/U + 5/4)", "1", "MAX"]);
}

#[test]
fn a_function_passes_on_an_error_at_its_steepest_slope() {
    let most = "exp(4 + 4*U)";
    let (c, size) = (format!("{most}*(4 + (1 + 4*U)*(2 + U))"), format!("MAX/({most}*(1 + 4*U)*(1 + U))"));
    gives(with_rounded_h(claim("exp(h)*y")), [&c, "1/2", &size]);
    let most = "(1/(1 - 3*U))";
    let (c, size) = (format!("4*(3*{most}^2*(1 + U) + {most})"), format!("MAX/4/({most} + 3*U*{most}^2)"));
    gives(claim("y/lambda"), [&c, "1", &size]);
}

#[test]
fn the_domain_is_tested_on_the_rounded_argument() {
    let root = |h| linear("y = sqrt(h - 1)*y", SMALL, h, "0");
    assert_eq!(root("[1 + 2^-9, 1 + 2^-7]").check().err(), None);
    rejects(with_rounded_h(root("[1 + 2^-9, 1 + 2^-7]")).check(), "domain", "sqrt(h - 1)");
}

#[test]
fn a_node_may_reach_the_largest_number_and_no_more() {
    assert_eq!(claim("255*h*y").check().err(), None);
    rejects(linear("y = 255*h*y", SMALL, "[2, 4.001]", "0").check(), "overflow", "can reach 1020,");
    // The error of the first product alone grows too large, however small y is.
    assert_eq!(claim("3*y*512*512*32").check().err(), None);
    rejects(claim("3*y*512*512*64").check(), "overflow", "can reach 1026,");
    // That error must leave some room for y.
    assert_eq!(linear("y = 2*y*h", SMALL, "[1, 1019*2^14]", "0").check().err(), None);
    rejects(linear("y = 2*y*h", SMALL, "[1, 1020*2^14]", "0").check(), "overflow", "can reach 1020,");
}

#[test]
fn the_least_step_size_stays_positive_when_it_is_shortened() {
    for h in ["[2^-9000*2^-9000, 1]", "[3*2^-8193*2^-8193, 1]"] {
        rejects(linear("y = y", SMALL, h, "0").check(), "range", "too close to zero");
    }
}

#[test]
fn the_theorem_takes_the_worst_of_the_leaves() {
    let halved = |value| claim(value).with(|b| *cuts(b) = vec![Cut::H(number("3")), Cut::Leaf, Cut::Leaf]);
    for (value, expected) in [
        ("h*y", ["[0, 4]", "[0, 3/4]", "255"]),
        ("y/h", ["[0, 1/2]", "[0, 3/4]", "1020"]),
        ("7*y", ["[0, 7]", "[0, 1/2]", "145.7"]),
    ] {
        let theorem = halved(value).check().unwrap();
        assert_eq!(["C", "D", "y_max"].map(|name| bound(&theorem, name).clone()), expected.map(interval));
        assert_eq!(theorem.steps, 2);
    }
}

#[test]
fn a_constant_may_reach_its_limit_and_no_more() {
    let limited = |limit| {
        claim("h*y")
            .with(|b| inside!(Claim::Linear, &mut b.statement.claim).at_most = definitions(limit, expr))
    };
    assert_eq!(limited("C = 4; D = 1").check().err(), None);
    rejects(limited("C = 3.999").check(), "at_most", "C is 4, which exceeds 3.999 by 0.001");
    rejects(limited("D = 0.999").check(), "at_most", "D is 1");
}

#[test]
fn exact_step_sizes_hold_a_representable_number() {
    let between = linear("y = y", SMALL, "[1 + 2^-9, 1 + 3*2^-9]", "0");
    rejects(between.check(), "inputs", "no representable number");
    rejects(linear("y = y", SMALL, "[1021, 1022]", "0").check(), "inputs", "no representable number");
    let rounded = between.with(|b| inside!(Claim::Linear, &mut b.statement.claim).exact_h = false);
    assert_eq!(rounded.check().err(), None);
    assert_eq!(linear("y = y", SMALL, "[1 + 2^-9, 1 + 2^-7]", "0").check().err(), None);
}
