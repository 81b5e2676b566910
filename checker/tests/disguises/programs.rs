//! Names in claims about programs.

use odecert_check::{Result, Theorem};
use serde_json::{Value, json};

use crate::{check, number, premise};

fn name(text: &str) -> Value {
    json!([{ "Name": text }])
}

fn binary32() -> Value {
    json!({ "Float": { "radix": 2, "digits": 24, "emin": -126, "emax": 127 } })
}

/// A variable that rests in `[5, 6]`, with the limit `total <= 0.001`.
fn resting([constant, variable, temporary]: [&str; 3]) -> Result<Theorem> {
    let claim = json!({ "step": [[temporary, name(variable)], [variable, name(temporary)]],
        "format": binary32(), "h": number("1"), "steps": 1, "euclidean": false, "exact_inputs": false,
        "at_most": [["total", number("1/1000")]] });
    check(
        json!({ "title": null, "constants": [[constant, { "Point": number("0") }]],
            "ode": [[variable, number("0")]], "initial": [{ "Range": [number("5"), number("6")] }],
            "claim": { "Scheme": claim } }),
        json!({ "Scheme": { "precision": 61, "degree": 1, "cuts": [] } }),
        json!([{ "Scheme": { "Steps": { "count": 1,
            "each": { "strides": 1, "order": 2, "slack": [null] } } } }]),
    )
}

/// A linear claim on a program that copies `y`.
fn copying(constant: &str, temporary: &str) -> Result<Theorem> {
    let claim = json!({ "step": [[temporary, name("y")], ["y", name(temporary)]], "format": binary32(),
        "h": [number("1/2"), number("1")], "h_lambda": [number("-1"), number("0")], "exact_h": true,
        "at_most": [] });
    check(
        json!({ "title": null, "constants": [[constant, { "Point": number("500") }]], "ode": [],
            "initial": [], "claim": { "Linear": claim } }),
        json!({ "Linear": { "cuts": ["Leaf"] } }),
        json!([]),
    )
}

#[test]
fn no_name_poses_as_an_error() {
    assert_eq!(resting(["k", "x", "a"]).err(), None);
    for word in ["total", "roundoff", "method"] {
        for names in [[word, "x", "a"], ["k", word, "a"], ["k", "x", word]] {
            assert_eq!(premise(resting(names)), Some("bound names"), "{names:?}");
        }
    }
}

#[test]
fn the_step_number_has_a_name_of_its_own() -> Result<()> {
    for names in [["k", "x", "a"], ["n", "x", "a"], ["k", "n", "a"], ["k", "x", "n"]] {
        let text = resting(names)?.text;
        assert!(text.contains("t = $n*h, it goes from step $n to $n + 1"), "{text}");
        assert!(text.contains("every step $n from") && text.contains("solution at t = $n*h"), "{text}");
    }
    for names in [["$n", "x", "a"], ["k", "$n", "a"], ["k", "x", "$n"]] {
        assert!(
            resting(names).is_err_and(|error| error.to_string().contains("not a plain name")),
            "{names:?}"
        );
    }
    Ok(())
}

#[test]
fn no_name_changes_how_the_linear_bound_reads() {
    assert_eq!(copying("k", "a").err(), None);
    for word in ["C", "D", "y_max", "u", "eta", "radix", "digits"] {
        assert_eq!(premise(copying(word, "a")), Some("bound names"), "{word}");
        assert_eq!(premise(copying("k", word)), Some("bound names"), "{word}");
    }
    for word in ["h", "lambda"] {
        assert!(copying(word, "a").is_err() && copying("k", word).is_err(), "{word}");
    }
    assert!(copying("y", "a").is_err());
}
