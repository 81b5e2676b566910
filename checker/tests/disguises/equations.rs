//! Names and labels in claims about the equations themselves.

use odecert_check::{Result, Theorem};
use serde_json::{Value, json};

use crate::{check, number, premise};

/// `-u'' = 2` on `[0, 1]`, with a constant that is 1/4 and one labelled point.
fn parabola(constant: &str, label: &str, point: Value) -> Result<Theorem> {
    let element =
        |terms: &[&str]| json!([{ "depth": 0, "coefficients": { "exponent": 0, "mantissas": terms } }]);
    let claim = json!({ "on": [number("0"), number("1")], "a": number("1"), "c": number("0"),
        "f": number("2"), "at": [[label, point]], "width": "Any" });
    check(
        json!({ "title": null, "constants": [[constant, { "Point": number("1/4") }]], "ode": [],
            "initial": [], "claim": { "Boundary": claim } }),
        json!({ "Boundary": { "precision": 64, "share": "1", "barrier": element(&["1"]),
            "approximation": element(&["0", "1", "-1"]), "flux": "1" } }),
        json!([]),
    )
}

#[test]
fn a_label_must_spell_its_point() {
    for label in ["0", "1/3", "k", "1/2+1", "1/(2", "", "1/2 1", "1 /2.0.0", "2^-1^2*2", "-1/-2e", "."] {
        assert!(parabola("k", label, number("1/2")).is_err(), "{label}");
    }
    assert_eq!(premise(parabola("k", "1/2", number("0"))), Some("label"));
}

#[test]
fn a_label_may_be_written_as_in_a_problem_file() {
    let numbers = ["1/2", " 1 / 2 ", ".50", "5.e-1", "0.005E+2", "5_00/1_000"];
    let operators =
        ["+2**-1", "1-1/4-1/4", "2/2/2", "-2^2/-8", "2^3^0/4", "(1+1)*(k)", "SQRT (k)", "cos(0)/2"];
    for label in numbers.into_iter().chain(operators) {
        assert_eq!(parabola("k", label, number("1/2")).err(), None, "{label}");
    }
    assert_eq!(parabola("e", "e-e+1/2", number("1/2")).err(), None);
    assert_eq!(parabola("k", "pi/4", json!(["Pi", { "Number": "4" }, "Div"])).err(), None);
}

#[test]
fn a_constant_cannot_pose_as_the_solution() {
    assert!(parabola("u", "1/2", number("1/2")).is_err_and(|error| error.to_string().contains("named u")));
}

/// `x' = 1` from -1 crosses 0 at time 1, and the claim is that a constant, which is 0, is below 1/2.
fn crossing(constant: &str) -> Result<Theorem> {
    let section = json!({ "left": [{ "Name": "x" }], "right": number("0"), "up": true });
    let claim = json!({ "section": section, "returns": 1, "width": "Any", "derivative": false,
        "finally": [{ "Less": [[{ "Name": constant }], number("1/2")] }] });
    check(
        json!({ "title": null, "constants": [[constant, { "Point": number("0") }]], "ode": [["x", number("1")]],
            "initial": [{ "Point": number("-1") }], "claim": { "Poincare": claim } }),
        json!({ "Poincare": { "precision": 61 } }),
        json!([{ "Step": { "degree": 1, "strides": [], "end": { "Finish": { "landing": [2, 2], "cuts": [] } } } }]),
    )
}

#[test]
fn a_constant_cannot_pose_as_a_bound() {
    assert_eq!(crossing("k").err(), None);
    assert_eq!(premise(crossing("time")), Some("bound names"));
}

#[test]
fn a_mirror_names_each_variable_once() {
    let section = json!({ "left": [{ "Name": "z" }], "right": number("0"), "up": true });
    let claim =
        json!({ "section": section, "cells": [], "mirror": ["x", "x"], "equilibrium": null, "growth": null });
    let outcome = check(
        json!({ "title": null, "constants": [], "initial": [], "claim": { "Trapping": claim },
            "ode": [["x", number("0")], ["y", number("0")], ["z", number("1")]] }),
        json!({ "Trapping": { "precision": 61, "weights": [], "saddle": null } }),
        json!([]),
    );
    assert_eq!(premise(outcome), Some("mirror"));
}
