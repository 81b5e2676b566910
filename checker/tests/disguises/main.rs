//! Bundles whose printed theorem would read as something that was not checked.

mod equations;
mod programs;

use odecert_check::bundle::Bundle;
use odecert_check::{Options, Result, Theorem};
use serde_json::{Value, json};

fn check(statement: Value, plan: Value, records: Value) -> Result<Theorem> {
    let bundle = json!({ "statement": statement, "plan": plan, "records": records });
    let bundle: Bundle =
        serde_json::from_value(bundle).map_err(|why| odecert_check::Error::Unreadable(why.to_string()))?;
    odecert_check::check(&bundle.to_bytes()?[..], &Options::default())
}

fn premise(outcome: Result<Theorem>) -> Option<&'static str> {
    outcome.err()?.premise()
}

fn number(text: &str) -> Value {
    json!([{ "Number": text }])
}
