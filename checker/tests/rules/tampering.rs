//! Random edits to the evidence, behind valid digests: what is still accepted is still true.

use odecert_check::Theorem;
use odecert_check::bundle::{Bundle, Record};
use odecert_check::statement::Statement;
use rug::Rational;
use serde_json::{Value, json};

use crate::support::With;
use crate::support::bundles::{Proof, bound, fixture};
use crate::support::draw::{Draw, seeds};
use crate::support::parse::{definitions, list, value};
use crate::support::real::{constant, holds_real};
use crate::support::statements::Parts;

/// Changes one place, found by a random descent, so that rare fields are not drowned by coefficients.
fn edit(draw: &mut Draw, value: &mut Value) {
    match value {
        Value::Object(fields) => {
            let field = draw.rng.usize(..fields.len());
            edit(draw, fields.values_mut().nth(field).unwrap());
        }
        Value::Array(items) if items.is_empty() => items.push(json!(1)),
        Value::Array(items) => {
            let (i, j) = (draw.rng.usize(..items.len()), draw.rng.usize(..items.len()));
            match draw.rng.u32(..12) {
                0 => drop(items.remove(i)),
                1 => items.insert(j, items[i].clone()),
                2 => items.swap(i, j),
                _ => edit(draw, &mut items[i]),
            }
        }
        Value::Number(number) => *value = json!(number.as_i64().unwrap() + draw.pick(&[-7, -2, -1, 1, 2, 7])),
        Value::Bool(flag) => *flag = !*flag,
        Value::Null => *value = draw.pick(&[json!(0), json!("1/8")]),
        Value::String(text) => {
            let Ok(number) = text.parse::<Rational>() else { return };
            let change: Rational = (number.clone() * draw.pick(&[-2, -1, 1])) >> draw.pick(&[0, 1, 4, 20]);
            let change = if number.is_integer() { change.ceil() } else { change };
            *text = (number + change).to_string();
        }
    }
}

/// The bundle after one to three edits, unless it no longer has a bundle's types or is the same.
fn tampered(draw: &mut Draw, bundle: &Bundle) -> Option<Bundle> {
    let mut tree = serde_json::to_value(bundle).unwrap();
    for _ in 0..draw.pick(&[1, 1, 2, 3]) {
        let part = draw.pick(&["plan", "records", "records", "records"]);
        edit(draw, &mut tree[part]);
    }
    serde_json::from_value(tree).ok().filter(|edited| edited != bundle)
}

/// Each of `truths` lists values that the bounds must hold, and each of `lies` changes the statement.
fn tamper(bundle: Bundle, count: u64, truths: &[&str], lies: &[fn(&Statement) -> Statement]) {
    let mut verdicts = [0, 0];
    let truths = definitions(&truths.join(";"), constant);
    let is_true =
        |theorem: Theorem| truths.iter().for_each(|(name, value)| holds_real(bound(&theorem, name), value));
    is_true(bundle.check().unwrap());
    for mut draw in seeds(count) {
        let Some(edited) = tampered(&mut draw, &bundle) else { continue };
        verdicts[usize::from(edited.check().map(is_true).is_ok())] += 1;
        let lie = draw.pick(lies)(&edited.statement);
        assert!(edited.with(|b| b.statement = lie).check().is_err());
    }
    assert!(verdicts.iter().all(|&verdict| verdict >= 3), "rejected and accepted: {verdicts:?}");
}

#[test]
fn an_edited_flow_proof_is_rejected_or_still_true() {
    let corners =
        ["x = 1/3; y = exp(-1); dx/dx = 16/9; dy/dy = exp(-1)", "x = 1; y = exp(-5/4); dx/dx = 4; dx/dy = 0"];
    let split_and_cut = fixture("flow").with(|b| {
        *b.finish().1 = vec![2, 1];
        b.records = vec![Record::Split(1), b.records[0].clone(), b.records[0].clone()];
    });
    tamper(
        split_and_cut,
        100,
        &corners,
        &[|s| s.finally("x < 1"), |s| s.finally("x > 1/3"), |s| s.always("x - t < 1/2")],
    );
}

#[test]
fn an_edited_poincare_proof_is_rejected_or_still_true() {
    let corners = ["0.95", "1.05"].map(|x| {
        let r = format!("sqrt({x}^2 + 1/4)");
        format!("x = {r}; y = 0; time = atan(0.5/{x}) + 2*pi; dx/dx = {x}/{r}; dx/dy = 0.5/{r}; dy/dx = 0")
    });
    tamper(
        fixture("poincare"),
        120,
        &[&corners[0], &corners[1]],
        &[|s| s.finally("x < 1.1629"), |s| s.finally("t > 6.7277")],
    );
}

#[test]
fn an_edited_periodic_proof_is_rejected_or_still_true() {
    let far_guess: fn(&Statement) -> Statement =
        |s| s.with(|s| s.initial = list("0.801 + 2^-70; 0.6", value));
    tamper(fixture("periodic"), 60, &["x = 0.8; y = 0.6; period = 4*pi"], &[far_guess]);
}
