//! `branch`, and the `domain` of a power's exponent.

use odecert_check::statement::Value;

use crate::forgery::{Forgery, forge};
use crate::system::expr;
use crate::verdict::{assert_bound, rejects};

/// One stride of y' = `call`, while x creeps up from 0.25.
fn creeping(call: &str) -> Forgery {
    forge(&format!("x' = 2^-24 from 0.25; y' = {call} from 0")).land_at_one()
}

#[test]
fn a_branch_is_taken_only_where_its_condition_holds() {
    for (call, right, wrong, value) in [
        ("if(x > 0, 2, 3)", 0, &[1, -1][..], 2.0),
        ("if(x > 0 and t > 2, 2, 3)", 1, &[0], 3.0),
        ("if(x = 0, 2, 3)", 1, &[0], 3.0),
        ("abs(x)", 0, &[1], 0.25),
        ("abs(x - 1)", 1, &[0], 0.75),
        ("max(x, 0.125)", 0, &[1], 0.25),
        ("max(x, 1)", 1, &[0], 1.0),
        ("min(x, 1)", 0, &[1], 0.25),
        ("min(x, 0.125)", 1, &[0], 0.125),
        ("floor(x + 2)", 2, &[1, 3, i64::MAX], 2.0),
        ("floor(-x)", -1, &[0, -2, i64::MIN], -1.0),
        ("ceil(x + 2)", 3, &[2, 4], 3.0),
        ("max(x, 0)^1.5", 1, &[0, -1], 0.125),
        ("max(-x, 0)^1.5", 0, &[], 0.0),
        ("abs(x)^1.5", 1, &[0], 0.125),
        ("abs(-x)^1.5", -1, &[0], 0.125),
        ("exprel(x)", 0, &[1, 20], 0.25f64.exp_m1() * 4.0),
    ] {
        let theorem = creeping(call).branch(right).check().unwrap_or_else(|why| panic!("{call}: {why}"));
        let found = crate::verdict::bound(&theorem, "y");
        assert!(
            found.low < value + 1e-6 && found.high > value - 1e-6 && found.width() < 0.2,
            "{call}: {found}"
        );
        for &branch in wrong {
            rejects(creeping(call).branch(branch).check(), "branch", "is not shown");
        }
    }
}

#[test]
fn a_whole_power_takes_no_branch_of_the_wrong_sign() {
    // With a whole exponent the wrong branch is defined, so only its condition can refuse it.
    let power = |call, branch| {
        let mut proof = forge(&format!("constants a = 2.5; x' = 2^-24 from 0.25; y' = {call} from 0"));
        proof.certificate.statement.constants[0].1 = Value::Point(expr("3"));
        proof.land_at_one().branch(branch).check()
    };
    for (call, right, wrong) in [("max(-x, 0)^a", 0, 1), ("abs(x)^a", 1, -1), ("abs(-x)^a", -1, 1)] {
        power(call, right).unwrap();
        rejects(power(call, wrong), "branch", "is not shown");
    }
}

#[test]
fn no_branch_holds_across_a_switch() {
    for call in ["if(x > 0, 2, 3)", "abs(x)", "min(x, 0)", "max(x, 0)", "floor(x + 1)", "ceil(x)"] {
        for branch in [0, 1] {
            let proof = forge(&format!("x' = 1 from -0.5; y' = {call} from 0"));
            rejects(proof.land_at_one().branch(branch).check(), "branch", "is not shown");
        }
    }
}

#[test]
fn a_branch_holds_up_to_a_guard_and_from_the_instant_there() {
    let first = forge("x' = 1 from -0.5; y' = if(x > 0, 2, 4) from 0").land("1", "x").branch(1);
    assert_bound(&first.clone().land_at_one().branch(0).check().unwrap(), "y", ["3", "3"]);
    rejects(first.land_at_one().branch(1).check(), "branch", "stride 2");
}

#[test]
fn a_condition_must_hold_in_a_neighbourhood() {
    // Each has the solution 0 on its branch 0, and another solution that leaves it.
    for rate in ["if(x >= 0, 0, -1)", "if(x = 0, 0, 1)", "floor(x)", "ceil(x)", "sqrt(max(x, 0))"] {
        let proof = forge(&format!("x' = {rate} from 0")).exact().land_at_one();
        rejects(proof.check(), "branch", "is not shown");
    }
}

#[test]
fn a_neighbourhood_does_not_vary_a_mode() {
    for rate in ["if(on >= 0, 0, -1)", "if(on = 0, 0, 1)", "floor(on)", "ceil(on)", "sqrt(abs(on))"] {
        let proof = forge(&format!("x' = {rate} from 0; on' = 0 from 0")).land_at_one();
        assert_bound(&proof.check().unwrap(), "x", ["0", "0"]);
    }
}

#[test]
fn a_branch_without_a_bound_cannot_be_perturbed() {
    for (call, branch) in [
        ("asin(x)", 0),
        ("acos(x)", 0),
        ("exprel(x)", 0),
        ("max(x, 0)^1.5", 1),
        ("abs(x)^1.5", 1),
        ("abs(-x)^1.5", -1),
    ] {
        creeping(call).branch(branch).check().unwrap();
        rejects(creeping(call).perturbed(branch).range(-9.0, 9.0).check(), "branch", "cannot be perturbed");
    }
}

#[test]
fn the_exponent_of_a_power_at_zero_is_positive() {
    for call in ["max(x, 0)^a", "abs(x)^a"] {
        let from = |least| {
            let mut proof = forge(&format!("constants a = [1, 2]; x' = 0 from 0; y' = {call} from 0"));
            proof.certificate.statement.constants[0].1 = Value::Range(expr(least), expr("2"));
            proof.exact().land_at_one()
        };
        from("0.125").check().unwrap();
        rejects(from("0").check(), "branch", "a > 0");
        from("0.125").perturbed(0).range(-1.0, 1.0).check().unwrap();
        rejects(from("0").perturbed(0).range(-1.0, 1.0).check(), "domain", "the exponent");
    }
}

#[test]
fn only_the_chosen_branch_must_be_defined() {
    assert_bound(&creeping("if(x > 0, 2, log(-x))").check().unwrap(), "y", ["2", "2"]);
    rejects(creeping("if(x > 0, 2, log(-x))").perturbed(0).range(-9.0, 9.0).check(), "domain", "");
    rejects(creeping("if(log(-x) > 0, 2, 2)").perturbed(0).range(-9.0, 9.0).check(), "domain", "");
    rejects(creeping("max(x, log(-x))").check(), "domain", "");
    rejects(creeping("asin(x + 0.75)").check(), "domain", "");
}
