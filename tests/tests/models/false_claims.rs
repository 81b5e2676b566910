//! The unprovable examples, with the evidence that a careless solver would give.

use odecert::Model;
use odecert_check::bundle::Certificate;
use odecert_check::evidence::Record;
use odecert_check::number::Size;
use odecert_check::statement::Clause;
use odecert_tests::{certs, model};

use crate::forgery::Forgery;
use crate::verdict::{certify, check, rejects};

fn text(name: &str) -> String {
    let name = name.replace('/', "/unprovable-");
    std::fs::read_to_string(certs().join(format!("{name}.toml"))).unwrap()
}

fn forge(name: &str) -> Forgery {
    Forgery::new(model(&text(name)))
}

/// The example's statement, with the valid evidence of the problem that has `true_part` for `false_part`.
fn borrowed(name: &str, false_part: &str, true_part: &str) -> Certificate {
    let mut certificate = certify(&model(&text(name).replace(false_part, true_part)));
    check(&certificate).unwrap();
    let Model { problem, clauses, .. } = model(&text(name));
    (certificate.statement, certificate.clauses) = (problem.statement, clauses);
    certificate
}

#[test]
fn the_solution_that_stays_at_zero_is_not_the_only_one() {
    for (name, h, end) in
        [("models/leaving-zero", "1.125", "t - 1"), ("models/second-solution", "2.125", "t - 2")]
    {
        let proof = forge(name).exact().land(h, end);
        rejects(proof.clone().branch(0).check(), "branch", "is not shown");
        rejects(proof.clone().branch(1).check(), "domain", "");
        for size in [0.0, 0.001, 1.0] {
            let premise = proof.clone().perturbed(0).range(-size, size).check().unwrap_err().premise();
            assert_eq!(premise, Some("disturbance"), "{name}, {size}");
        }
    }
}

#[test]
fn a_range_that_holds_the_other_solutions_breaks_the_claim() {
    let proof = |name, h, end| forge(name).exact().land(h, end).perturbed(0).range(-1.0, 16.0).check();
    rejects(proof("models/leaving-zero", "1.125", "t - 1"), "always", "x >= 0");
    rejects(proof("models/second-solution", "2.125", "t - 2"), "finally", "x < 0.5");
}

#[test]
fn a_pulse_is_not_stepped_over() {
    let start = forge("models/missed-pulse").exact();
    rejects(start.clone().land("2.125", "t - 2").branch(1).check(), "branch", "stride 1");
    let at_one = start.land_at_one().branch(1);
    rejects(at_one.clone().land("1.125", "t - 2").branch(1).check(), "branch", "stride 2");
    let blurred = at_one.clone().land("1.125", "t - 2").perturbed(1).range(-1.0, 1.0);
    rejects(blurred.check(), "disturbance", "stride 2");
    let through = at_one.land("0.000000002", "t - 1.000000001").branch(0);
    rejects(through.check(), "always", "stride 2");
}

#[test]
fn the_point_between_two_alternatives_counts() {
    let start = forge("models/gap").exact();
    for proof in [start.clone(), start.clone().stride("1"), start.land("1.125", "x - 1")] {
        rejects(proof.land("2.125", "t - 2").check(), "always", "x < 1 or x > 1");
    }
}

#[test]
fn the_edge_of_a_disc_counts() {
    let mut certificate = borrowed("models/disc-edge", "< 5", "< 5.1");
    rejects(check(&certificate), "finally", "");
    for record in &mut certificate.records {
        if let Record::Switching(switching) = record {
            switching.excluded = true;
        }
    }
    rejects(check(&certificate), "given", "it may hold");
    // The point (0.6, 0.8) lies in the case where this is 0.
    let by_sign = forge("models/disc-edge").signs("x^2 + y^2 - 1");
    rejects(by_sign.land_at_one().check(), "finally", "");
}

#[test]
fn a_brief_trigger_fires() {
    rejects(check(&borrowed("events/brief-trigger", "0.9999999999999", "1.001")), "events", "may fire");
    // The first stride ends just before the peak, and the second starts on it.
    for strides in [&["1.5", "0.125"][..], &["1.5707", "0.0002"], &["1.5707963"]] {
        let proof = strides.iter().fold(forge("events/brief-trigger"), |proof, h| proof.stride(h));
        rejects(proof.with(|proof| proof.last().1.strides[0].order = 30).check(), "events", "may fire");
    }
}

#[test]
fn a_force_that_varies_is_not_a_constant_one() {
    rejects(check(&borrowed("inputs/resonance", "[-0.1, 0.1]", "[-0.01, 0.01]")), "disturbance", "");
    let mut certificate = borrowed("inputs/resonance", "x < 1", "x < 100");
    assert!(matches!(certificate.clauses[..], [Clause::Input(..)]));
    rejects(check(&certificate), "always", "x < 1");
    for record in &mut certificate.records {
        if let Record::Switching(switching) = record {
            switching.strides.iter_mut().for_each(|stride| stride.room.fill(Size(0, 0)));
        }
    }
    rejects(check(&certificate), "room", "");
}
