//! Problem files, and the theorems that they print.

use std::path::Path;

use odecert::Model;
use odecert::outline::Outline;
use odecert_check::statement::Clause;
use odecert_tests::model;

use crate::system::system;
use crate::verdict::{certify, check};

fn decay(keys: &str) -> String {
    format!("[ode]\nx = \"-x\"\n[initial]\nx = 1\n[flow]\n{keys}\n")
}

#[test]
fn each_spelling_means_the_same() {
    let plain = model(&decay("until = \"forever\""));
    assert_eq!(plain.clauses, [Clause::Forever]);
    for keys in ["until = \"inf\"", "until = inf", "until = +inf", "until = \"Forever\"\nsettles = false"] {
        let other = model(&decay(keys));
        assert_eq!(
            (&other.problem.statement, &other.clauses),
            (&plain.problem.statement, &plain.clauses),
            "{keys}"
        );
    }
}

#[test]
fn a_constant_of_that_name_keeps_its_meaning() {
    for name in ["forever", "inf"] {
        let own = model(&decay(&format!("until = \"{name}\"\n[constants]\n{name} = 2")));
        assert!(check(&certify(&own)).unwrap().to_string().contains(&format!("to t = {name}")));
    }
}

#[test]
fn keys_without_a_meaning_are_refused_at_their_place() {
    for (keys, message) in [
        ("until = 5\nsettles = true", "`settles` needs"),
        ("until = \"forever\"\nfinally = [\"x < 1\"]", "no `finally`"),
        ("until = \"forever\"\nderivative = true", "no `derivative`"),
        ("until = \"forever\"\nat = [-1]", "outside the span"),
    ] {
        let error = Model::parse(&decay(keys), Path::new("bad.toml")).map(drop).unwrap_err().to_string();
        assert!([message, "bad.toml:7:", "hint"].iter().all(|part| error.contains(part)), "{error}");
    }
}

#[test]
fn the_outline_tells_the_claims_apart() {
    let [finite, endless, settling] =
        ["until = 0", "until = inf", "until = inf\nsettles = true"].map(|keys| {
            let Model { problem, clauses, .. } = model(&decay(keys));
            Outline::with_clauses(&problem.statement, &clauses)
        });
    assert_eq!(finite.first_difference(&endless), Some(("until", [Some("0"), Some("forever")])));
    assert_eq!(endless.first_difference(&settling), Some(("settles", [Some("false"), Some("true")])));
}

#[test]
fn the_theorem_says_when_its_bounds_hold() {
    let printed = |parts| check(&certify(&system(parts))).unwrap().to_string();
    let endless = printed("x' = -x from 1; until forever; from 2; always x < 3");
    let settling = printed("x' = -x from 1; until forever; settles true");
    let hybrid = printed("x' = 1 from 0; when x >= 1 then x = 0; until forever");
    for (text, words) in [
        (&endless, "exists and is unique at every t >= 2,"),
        (&endless, "At every such t\n  x < 3\nThe bounds hold at every such t."),
        (&settling, "all solutions tend to one point as t grows. The bounds hold at that point."),
        (&hybrid, "only finitely many events in a finite span"),
    ] {
        assert!(text.contains(words), "{text}");
    }
    assert!(!endless.contains("one point") && !settling.contains("hold at every"));
}

#[test]
fn the_examples_of_the_manual_are_proved() {
    let blocks = include_str!("../../../docs/forever.md").split("```toml\n").skip(1);
    let texts: Vec<_> = blocks.map(|block| block.split("```").next().unwrap()).collect();
    assert_eq!(texts.first().copied(), odecert::examples::starter("forever"));
    for text in texts {
        assert!(check(&certify(&model(text))).unwrap().to_string().contains("at every t >= 0"));
    }
}
