//! A bundle as JSON, and back.

use std::collections::BTreeMap;
use std::io::Read;

use odecert_check::bundle::{Bundle, Certificate, VERSION};
use serde::Serialize;
use serde::de::IgnoredAny;

use crate::Failure;

/// The bundle as JSON, with one record on each line. This confirms the digests and judges nothing.
pub fn dump(bundle: impl Read + Send) -> Result<String, Failure> {
    let unwritable = |why| Failure::Invalid(format!("cannot write JSON: {why}"));
    let certificate = Certificate::read(bundle)?;
    let json = match certificate.format {
        VERSION => {
            let Bundle { statement, plan, records } = certificate.into();
            written("", &statement, &plan, &records)
        }
        format => {
            let Certificate { statement, clauses, plan, records, .. } = certificate;
            let clauses = serde_json::to_string_pretty(&clauses).map_err(unwritable)?;
            written(&format!("\"format\": {format},\n\"clauses\": {clauses},\n"), &statement, &plan, &records)
        }
    };
    json.map_err(unwritable)
}

fn written(
    heading: &str,
    statement: &impl Serialize,
    plan: &impl Serialize,
    records: &[impl Serialize],
) -> serde_json::Result<String> {
    let (statement, plan) = (serde_json::to_string_pretty(statement)?, serde_json::to_string(plan)?);
    let mut json = format!("{{\n{heading}\"statement\": {statement},\n\"plan\": {plan},\n\"records\": [");
    for (index, record) in records.iter().enumerate() {
        json += if index == 0 { "\n" } else { ",\n" };
        json += &serde_json::to_string(record)?;
    }
    Ok(json + "\n]\n}\n")
}

/// The bytes of the bundle that `json` describes, with fresh digests. This undoes [`dump`].
pub fn pack(mut json: impl Read) -> Result<Vec<u8>, Failure> {
    let mut text = Vec::new();
    json.read_to_end(&mut text).map_err(|why| Failure::Invalid(format!("cannot be read: {why}")))?;
    let unfit = |why| Failure::Invalid(format!("not a bundle in JSON: {}", in_json_terms(&why)));
    let keys: BTreeMap<String, IgnoredAny> = serde_json::from_slice(&text).unwrap_or_default();
    Ok(if keys.contains_key("format") {
        serde_json::from_slice::<Certificate>(&text).map_err(unfit)?.to_bytes()?
    } else {
        serde_json::from_slice::<Bundle>(&text).map_err(unfit)?.to_bytes()?
    })
}

/// serde's message, with JSON's words for the Rust types that it expected.
fn in_json_terms(error: &serde_json::Error) -> String {
    let (message, place) =
        (error.to_string(), format!(" at line {} column {}", error.line(), error.column()));
    let Some(message) = message.strip_suffix(&place) else { return message };
    // What was found may quote the input, so the last "expected" is serde's.
    let (found, expected) = message.rsplit_once(", expected ").unwrap_or((message, ""));
    let whole = |low: i128, high: i128| format!("a whole number from {low} to {high}");
    let expected = match expected.split(' ').collect::<Vec<_>>()[..] {
        ["u8"] => whole(0, u8::MAX.into()),
        ["u16"] => whole(0, u16::MAX.into()),
        ["u32"] => whole(0, u32::MAX.into()),
        ["u64" | "usize"] => whole(0, u64::MAX.into()),
        ["i8"] => whole(i8::MIN.into(), i8::MAX.into()),
        ["i16"] => whole(i16::MIN.into(), i16::MAX.into()),
        ["i32"] => whole(i32::MIN.into(), i32::MAX.into()),
        ["i64" | "isize"] => whole(i64::MIN.into(), i64::MAX.into()),
        ["struct", ..] => "an object".into(),
        ["tuple", .., "with", size, _] | ["a", "tuple", "of", "size", size] => {
            format!("an array of length {size}")
        }
        ["tuple", ..] | ["a", "sequence"] => "an array".into(),
        ["newtype", "variant"] => "an object with this name as its key".into(),
        ["unit", ..] => "null".into(),
        _ => expected.into(),
    };
    let wording = [
        ("invalid type: sequence", "found an array"),
        ("invalid type: map", "found an object"),
        ("invalid type: unit variant", "found a name alone"),
        ("invalid type: ", "found "),
        ("unknown variant", "unknown name"),
    ];
    let reworded = wording.iter().find_map(|(old, new)| Some(format!("{new}{}", found.strip_prefix(old)?)));
    let joint = if expected.is_empty() { "" } else { ", expected " };
    format!("{}{joint}{expected}{place}", reworded.as_deref().unwrap_or(found))
}
