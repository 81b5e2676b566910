//! The premises of a basin, and its bounds.

use odecert_check::evidence::region::Basin;
use odecert_check::evidence::switching::Choice;
use odecert_check::number::Size;
use odecert_check::{Result, Theorem};

use crate::region::{basin, endless, vector};
use crate::verdict::{assert_bound, refuses, rejects};

fn changed(parts: &str, change: impl FnOnce(&mut Basin)) -> Result<Theorem> {
    endless(parts, basin("0", change)).stride_to(None).check()
}

fn check(parts: &str) -> Result<Theorem> {
    changed(parts, |_| ())
}

/// With these choices for the first call, each perturbed or not.
fn kinked(rate: &str, perturbed: &[bool]) -> Result<Theorem> {
    let choices = perturbed.iter().map(|&perturbed| (0, Choice { branch: 0, perturbed })).collect();
    changed(&format!("x' = {rate} from 0.25"), |basin| basin.choices = choices)
}

#[test]
fn the_bounds_hold_the_basin_or_the_limit() {
    assert_bound(&check("x' = -x from 0.25").unwrap(), "x", ["-1", "1"]);
    assert_bound(&check("x' = -x from 0.25; settles true").unwrap(), "x", ["0", "0"]);
    // A centre that misses the limit by a quarter leaves it as far to either side.
    let settled = check("x' = 0.25 - x from 0; settles true; define y = 2*x; report y").unwrap();
    assert_bound(&settled, "x", ["-0.25", "0.25"]);
    assert_bound(&settled, "y", ["-0.5", "0.5"]);
}

#[test]
fn the_flow_contracts_on_all_of_it() {
    for rate in ["x", "-x/4", "-x + x^3/2"] {
        rejects(check(&format!("x' = {rate} from 0")), "definite", "the basin");
    }
    rejects(
        changed("x' = -x from 0", |basin| basin.congruence = vec![vector(&[0.0])]),
        "definite",
        "the basin",
    );
}

#[test]
fn it_contracts_for_every_constant() {
    check("x' = -k*x from 0; constants k = [0.75, 1]").unwrap();
    rejects(check("x' = -k*x from 0; constants k = [0.25, 1]"), "definite", "the basin");
}

#[test]
fn the_flow_points_inward() {
    check("x' = 0.875 - x from 0").unwrap();
    rejects(check("x' = 1.125 - x from 0"), "basin", "errors reach");
    rejects(changed("x' = -x from 0", |basin| basin.rate = Size(0, 0)), "basin", "errors reach");
}

#[test]
fn a_set_enters_it() {
    check("x' = -x from 1.5").unwrap();
    rejects(check("x' = -x from 1.75"), "entry", "step 1");
    rejects(changed("x' = -x from 1.75", |basin| basin.entry = vec![vector(&[0.0])]), "definite", "step 1");
}

#[test]
fn its_matrices_fit_the_moving_variables() {
    rejects(changed("x' = -x from 0", |basin| basin.matrix.clear()), "lengths", "the basin");
}

#[test]
fn the_rates_are_defined_on_it() {
    check("x' = -x + log(x + 2)/64 from 0").unwrap();
    rejects(check("x' = -x + log(x + 0.5)/64 from 0"), "domain", "the basin");
}

#[test]
fn it_has_no_input_and_no_jump() {
    rejects(check("x' = u - x from 0; inputs u = [0, 0.001]"), "disturbance", "the basin");
    rejects(kinked("if(x > -0.5, -x, -2*x)", &[true]), "disturbance", "jump");
}

#[test]
fn it_lies_within_each_branch() {
    kinked("if(x > -1.5, -x, x)", &[]).unwrap();
    rejects(kinked("if(x > -0.5, -x, x)", &[]), "branch", "the basin");
    rejects(kinked("max(x, 0)/4 - x", &[]), "branch", "the basin");
}

#[test]
fn both_branches_of_a_kink_pass() {
    kinked("max(x, 0)/4 - x", &[true]).unwrap();
    for rate in ["2*max(x, 0) - x", "2*max(0, x) - x"] {
        rejects(kinked(rate, &[true]), "definite", "the basin");
        rejects(kinked(rate, &[false, true]), "definite", "the basin");
    }
    rejects(kinked("max(0, x/4 + 2) - x", &[true]), "basin", "the basin");
    refuses(kinked("max(x, 0)/4 - x", &[true; 5]), "kinks");
}

#[test]
fn no_event_fires_in_it() {
    check("x' = -x from 0; when x > 1.5 then x = 9").unwrap();
    rejects(check("x' = -x from 0; when x > 0.5 then x = 9"), "events", "the basin");
}

#[test]
fn the_claim_holds_on_it() {
    check("x' = -x from 0; always x < 1.5").unwrap();
    rejects(check("x' = -x from 0; always x < 0.5"), "always", "the basin");
    rejects(check("x' = -x from 0; inputs u = [0, 1]; always x + u < 1.5"), "always", "the basin");
}
