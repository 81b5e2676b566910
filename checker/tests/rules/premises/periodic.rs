//! The `[periodic]` claim, on a bundle for two turns of the unit circle.

use odecert_check::bundle::{Bundle, End, Plan, Record};
use odecert_check::claims::periodic::{Legs, Witness};
use odecert_check::form::{Form, Shape};
use odecert_check::statement::{Claim, Periodic, Width};
use odecert_check::step::{Goal, root_set};

use super::shooting::witness;
use crate::support::bundles::{Evidence, Proof, fixture};
use crate::support::parse::{expr, interval, list, rational, value, vector};
use crate::support::statements::{Parts, inside, periodic, section};
use crate::support::{With, encloses, refuses, rejects};

fn with_witness(change: impl FnOnce(&mut Witness)) -> Bundle {
    fixture("periodic").with(|b| change(inside!(Plan::Periodic, &mut b.plan)))
}

fn with_claim(change: impl FnOnce(&mut Periodic)) -> Bundle {
    fixture("periodic").with(|b| change(inside!(Claim::Periodic, &mut b.statement.claim)))
}

#[test]
fn the_witness_fits_the_claim() {
    let fails = |change: fn(&mut Witness), words| rejects(with_witness(change).check(), "lengths", words);
    fails(|w| w.pivot = 2, "pivot");
    fails(|w| w.legs.truncate(1), "legs");
    fails(|w| w.legs.push(w.legs[0].clone()), "legs");
    fails(|w| w.legs[1].centre = vector("1; 1"), "box");
    fails(|w| w.legs[1].radius = vector(""), "box");
    fails(|w| w.legs[0].radius.mantissas[0].0 *= -1, "box");
    fails(|w| w.inverse = vec![vector("1")], "matrix");
    fails(|w| w.inverse[1] = vector("1; 1; 1"), "matrix");
    let no_legs = with_claim(|c| c.returns = 0).with(|b| inside!(Plan::Periodic, &mut b.plan).legs.clear());
    rejects(no_legs.check(), "lengths", "legs");
}

#[test]
fn the_equations_and_the_section_do_not_use_the_time() {
    rejects(fixture("periodic").with(|b| b.statement.ode[1].1 = expr("x + 0*t")).check(), "autonomous", "");
    refuses(with_claim(|c| c.section = section("y = t up")).check(), "no meaning");
}

#[test]
fn the_guess_is_a_point() {
    rejects(fixture("periodic").with(|b| b.statement.initial[1] = value("[0.5, 0.7]")).check(), "guess", "y");
}

#[test]
fn the_section_is_a_graph_over_the_free_variables() {
    let setting = |text| with_claim(|c| c.section = section(text)).check_setting();
    assert_eq!(setting("x*y = sqrt(2)*x^2 up"), Ok(()));
    for text in ["y^2 = x up", "y^3 = x up", "y = sin(x) up", "y = 1/x up", "y + 0*log(y) = 0 up"] {
        rejects(setting(text), "section", "");
    }
    rejects(with_claim(|c| c.section = section("x = 0.8 up")).check(), "domain", "");
    rejects(with_claim(|c| c.section = section("(x - 0.8)*y = 0 up")).check(), "domain", "");
}

#[test]
fn a_leg_keeps_the_link_to_its_initial_point() {
    let bundle = fixture("periodic");
    let reboxed = bundle.with(|b| {
        let End::Into { fresh, .. } = &mut b.step(0).end else { panic!("no named set") };
        *fresh = true;
    });
    rejects(reboxed.check(), "origin", "re-box");
    rejects(bundle.with(|b| b.records.insert(1, Record::Split(0))).check(), "origin", "split");
    rejects(
        bundle.with(|b| b.finish().1.push(1)).check(),
        "origin",
        "leg 2, origin: this claim allows no cuts",
    );
}

#[test]
fn every_leg_is_followed() {
    rejects(fixture("periodic").with(|b| b.records.truncate(3)).check(), "cover", "step 4");
}

#[test]
fn the_krawczyk_test_needs_a_matrix_that_contracts() {
    rejects(with_witness(|w| w.inverse[0] = vector("0; 0")).check(), "Krawczyk", "unknown 0");
    rejects(with_witness(|w| w.inverse[1].exponent += 1).check(), "Krawczyk", "unknown 1");
}

#[test]
fn the_rounded_bounds_stay_in_the_box() {
    // A tiny matrix still contracts, but leaves nearly all of the box.
    rejects(with_witness(|w| w.inverse.iter_mut().for_each(|row| row.exponent -= 30)).check(), "unique", "");
}

#[test]
fn each_coordinate_is_within_the_radius_of_the_guess() {
    let from = |guess| fixture("periodic").with(|b| b.statement.initial = list(guess, value)).check();
    assert!(from("0.8009; 0.5991").is_ok());
    rejects(from("0.8011; 0.6"), "radius", "x may be");
    rejects(from("0.8; 0.5989"), "radius", "y may be");
}

#[test]
fn the_period_is_within_the_width() {
    rejects(
        with_claim(|c| c.width = Width::Each(vec![("period".into(), expr("2^-70"))])).check(),
        "width",
        "period",
    );
}

#[test]
fn stability_is_tested_only_where_it_is_claimed() {
    // One turn scales x - 1 by exp(-pi/5) = 0.53, and z by exp(pi/5) = 1.87.
    let ode = "x' = -y + x*(1 - x^2 - y^2)/20; y' = x + y*(1 - x^2 - y^2)/20; z' = z/10";
    let witness = witness(1, &[("1; 0", "2^-16; 2^-16")], vec![vector("-2.14; 0"), vector("0; 1.14")]);
    let bundle = periodic(ode, "1; 0; 0", "y = 0 up", 1).over(&"0.26179938; ".repeat(24)).with(|b| {
        (b.plan, b.step(0).degree) = (Plan::Periodic(witness), 1);
        *b.finish().0 = vec![Some(-10); 10];
    });
    assert!(bundle.check().is_ok());
    let claimed = bundle.with(|b| inside!(Claim::Periodic, &mut b.statement.claim).stable = true);
    rejects(claimed.check(), "stable", "1.87");
}

#[test]
fn a_root_is_the_graph_of_the_section_with_its_tangents() {
    let statement =
        periodic("x' = 1; y' = 1; z' = 1", "0; 0; 0", "y = k + x*z up", 1).constants("k = [1, 3]");
    let witness = witness(1, &[("2; 4", "1; 1/2")], Vec::new());
    let legs = Legs::<i64>::new(&statement, inside!(Claim::Periodic, &statement.claim), &witness).unwrap();
    let (set, _) = root_set(&legs, 0, 2, &[]).unwrap();
    let expected = "[1, 3]; [4.5, 16.5]; [3.5, 4.5];  [1, 3]; 0;  1; [3.5, 4.5]; 0;  0; [1, 3]; 1";
    assert_eq!(set.iter().map(Form::range).collect::<Vec<_>>(), list(expected, interval));
    let state = legs.state_over(&list("2; 4", interval)).unwrap();
    encloses(&state[1], &interval("[9, 11]"), &rational("2^-50"));
}

#[test]
fn a_leg_gives_its_values_at_the_centre_and_its_derivatives_everywhere() {
    let statement = periodic("x' = 1; y' = 2", "0; 0", "y = 0 up", 1).constants("k = [1, 3]");
    let witness = witness(1, &[("0", "1")], Vec::new());
    let legs = Legs::<i64>::new(&statement, inside!(Claim::Periodic, &statement.claim), &witness).unwrap();
    // Forms in 1, the constant's symbol, the free variable's symbol, a generator and the radius.
    let shape = Shape::new(2, 1, 61).unwrap().with_generators(1).unwrap();
    let set = [
        "16; 1; 8; 2; 4",
        "0; 0; 0; 0; 0",
        "2; 1; 0; 0; 0",
        "7; 0; 1; 0; 0",
        "3; 0; 1; 0; 0",
        "4; 0; 0; 0; 0",
    ];
    let set = set.map(|form| Form::of_vector(shape, &vector(form)).unwrap());
    assert_eq!(legs.finish(0, &set).unwrap(), list("[9, 23]; 7; [0, 2]; -2", interval));
}
