//! `given`, `origin` and `race`, and the `cover` of cases.

use odecert_check::evidence::Record;
use odecert_check::statement::Clause;

use crate::forgery::{Forgery, RUNNING, forge};
use crate::system::formula;
use crate::verdict::{assert_bound, refuses, rejects};

const GUARDS: [&str; 2] = ["t - a", "t - 0.5"];
const UNCERTAIN: &str = "constants a = [0.25, 0.75]; x' = 1 from 0";

fn given(condition: &str) -> Forgery {
    forge("x' = 1 from [0, 2]").clause(Clause::Given(formula(condition)))
}

#[test]
fn a_set_is_excluded_only_if_given_fails_on_all_of_it() {
    let lower_half = |condition| given(condition).record(Record::Split(0)).land_at_one().finish().exclude();
    for condition in ["x < 1", "x < 0.5 or x > 3", "x = 0.5"] {
        assert_bound(&lower_half(condition).check().unwrap(), "x", ["1", "2"]);
    }
    for condition in ["x <= 1", "x < 0.5 or x >= 2", "x = 1.5", "t = 0"] {
        rejects(lower_half(condition).check(), "given", "it may hold");
    }
    let without = forge("x' = 1 from [0, 2]").record(Record::Split(0)).land_at_one().finish().exclude();
    rejects(without.check(), "given", "it may hold");
}

#[test]
fn given_speaks_of_the_state_before_the_events_of_the_start() {
    let proof =
        forge("x' = 1 from [0, 2]; given x < 3; when t > 0 then x = 2*x + 2").record(Record::Split(0));
    rejects(proof.land_at_one().finish().exclude().check(), "given", "it may hold");
}

#[test]
fn an_excluded_step_names_no_set() {
    let proof = given("x > 3").reach(RUNNING, &["7", "0"], &[]).with(|proof| proof.last().0.excluded = true);
    rejects(proof.land_at_one().check(), "given", "it may hold");
}

#[test]
fn some_step_is_not_excluded() {
    rejects(given("x > 3").exclude().check(), "given", "every part");
}

#[test]
fn only_the_initial_set_is_excluded_or_divided_by_a_sign() {
    let later = forge("x' = 1 from 0; given x < 0.25").stride("0.5").reach(RUNNING, &["0.5", "0.5"], &[]);
    later.clone().land_at_one().check().unwrap();
    rejects(later.clone().exclude().check(), "origin", "only the initial set");
    let divided = (0..3).fold(later.signs("x"), |proof, _| proof.land_at_one().finish());
    rejects(divided.check(), "origin", "only the initial set");
}

#[test]
fn each_sign_has_its_own_proof() {
    let start = forge("x' = 1 from [-0.5, 0.5]; n' = 0 from 0; when x > 0 then n = 1").signs("x");
    let below = |proof: Forgery| proof.land("1", "x").land("2", "t - 1").finish();
    let two = below(start.clone()).land_at_one().finish();
    assert_bound(&two.clone().land_at_one().check().unwrap(), "n", ["0", "1"]);
    rejects(two.check(), "cover", "still pending");
    rejects(below(two).check(), "guard", "x goes from");
    rejects(start.clone().land_at_one().check(), "events", "may turn true");
    rejects(start.signs("x - 0.25").check(), "cover", "");
}

#[test]
fn the_quantity_of_a_division_is_defined_and_uses_no_name_of_a_clause() {
    let by = |gap| {
        let start = forge("x' = 1 from [-1, 1]; define y = x").signs(gap);
        (0..3).fold(start, |proof, _| proof.land_at_one().finish()).check()
    };
    by("log(x + 2)").unwrap();
    rejects(by("log(x)"), "domain", "");
    refuses(by("y"), "y");
}

#[test]
fn a_race_holds_both_orders_of_two_events() {
    let start =
        forge(&format!("{UNCERTAIN}; m' = 0 from 0; when t >= a then m = 1; when t >= 0.5 then m = 2"));
    let through = |proof: Forgery, guards: &[&str]| {
        guards.iter().fold(proof, |proof, guard| proof.land("1", guard)).land_at_one().finish()
    };
    let [a, b] = GUARDS;
    let proof = through(through(through(start.clone().race(GUARDS), &[a, b]), &[a]), &[b, a]);
    assert_bound(&proof.check().unwrap(), "m", ["1", "2"]);
    rejects(through(start, &[a, b]).check(), "events", "event 2");
}

/// The verdict on a race of `guards`, where `first` starts the proof of its first case.
fn racing(
    guards: [&str; 2],
    first: impl Fn(Forgery) -> Forgery,
) -> odecert_check::Result<odecert_check::Theorem> {
    let proof = first(forge(&format!("{UNCERTAIN}; define late = t - 0.5")).race(guards)).finish();
    guards.iter().fold(proof, |proof, lead| proof.land("1", lead).land_at_one().finish()).check()
}

#[test]
fn the_first_guard_of_a_race_is_its_lead() {
    let landing = |guard| racing(GUARDS, |proof| proof.land("1", guard).land_at_one());
    landing("t - a").unwrap();
    rejects(landing("t - 0.5"), "race", "before the guard");
    rejects(landing("t - 0.125"), "race", "before the guard");
}

#[test]
fn the_lead_is_negative_until_then() {
    let waiting = |guards: [&'static str; 2], h| {
        racing(guards, |proof| proof.stride(h).land("1", guards[0]).land_at_one())
    };
    waiting(GUARDS, "0.125").unwrap();
    rejects(waiting(GUARDS, "0.375"), "race", "before the guard");
    rejects(waiting(["-t", "t - 0.5"], "0.125"), "race", "before the guard");
}

#[test]
fn the_other_starts_negative_too() {
    let guards = ["t - a", "t"];
    rejects(racing(guards, |proof| proof.land("1", guards[0]).land_at_one()), "guard", "t goes from");
}

#[test]
fn a_step_with_a_race_reaches_its_lead() {
    rejects(racing(GUARDS, |proof| proof.stride("0.125")), "race", "ends before its guard");
}

#[test]
fn a_race_uses_no_name_of_a_clause() {
    let guards = ["t - a", "late"];
    rejects(
        racing(guards, |proof| proof.land("1", guards[0]).land_at_one()),
        "guard",
        "the name of a clause",
    );
}
