//! Small problems in one line.

use odecert::Model;
use odecert_check::statement::{Clause, Expr, Formula};
use odecert_tests::model;

/// The problem with these parts, which `;` divides:
///
/// - `x' = RATE from START`
/// - `constants k = VALUE`, and likewise `inputs` and `define`
/// - `when CONDITION then x = A & y = B`
/// - a key of the claim and its value. A `section` makes it a return map, and `until` is 1 unless it is given.
pub fn system(parts: &str) -> Model {
    let parts: Vec<_> = parts.split(';').map(str::trim).collect();
    let claim = if parts.iter().any(|part| part.starts_with("section")) { "poincare" } else { "flow" };
    let (mut lines, mut events) = (Vec::new(), Vec::new());
    if claim == "flow" && !parts.iter().any(|part| part.starts_with("until")) {
        lines.push("flow.until = 1".to_owned());
    }
    for part in parts {
        let (key, rest) = part.split_once(' ').unwrap();
        match key {
            _ if let Some(name) = key.strip_suffix('\'') => {
                let (rate, start) = rest["= ".len()..].split_once(" from ").unwrap();
                lines.push(format!("ode.{name} = {rate:?}\ninitial.{name} = {start:?}"));
            }
            "constants" | "inputs" | "define" => {
                let (name, value) = rest.split_once(" = ").unwrap();
                lines.push(format!("{key}.{name} = {value:?}"));
            }
            "when" => {
                let (when, then) = rest.split_once(" then ").unwrap();
                let then: Vec<_> = then.split(" & ").collect();
                events.push(format!("[[event]]\nwhen = {when:?}\nthen = {then:?}"));
            }
            "given" | "always" | "finally" | "at" | "report" => {
                lines.push(format!("{claim}.{key} = {:?}", rest.split(" & ").collect::<Vec<_>>()));
            }
            "returns" | "derivative" => lines.push(format!("{claim}.{key} = {rest}")),
            _ => lines.push(format!("{claim}.{key} = {rest:?}")),
        }
    }
    model(&[lines, events].concat().join("\n"))
}

pub fn expr(text: &str) -> Expr {
    odecert::problem::parse_expression(text).unwrap()
}

/// A formula in `x`, `y` and `t`, without calls.
pub fn formula(text: &str) -> Formula {
    match &system(&format!("x' = 1 from 0; y' = 1 from 0; when {text} then x = 0")).clauses[..] {
        [Clause::Event(event)] => event.when.clone(),
        other => panic!("{other:?}"),
    }
}
