//! A bundle as JSON, and back.

use std::io::{BufReader, Read};

use odecert_check::bundle::Bundle;

use crate::Failure;

/// The bundle as JSON, with one record on each line. This confirms the digests and judges nothing.
pub fn dump(bundle: impl Read + Send) -> Result<String, Failure> {
    let Bundle { statement, plan, records } = Bundle::read(bundle)?;
    let json = || -> serde_json::Result<String> {
        let (statement, plan) = (serde_json::to_string_pretty(&statement)?, serde_json::to_string(&plan)?);
        let mut json = format!("{{\n\"statement\": {statement},\n\"plan\": {plan},\n\"records\": [");
        for (index, record) in records.iter().enumerate() {
            json += if index == 0 { "\n" } else { ",\n" };
            json += &serde_json::to_string(record)?;
        }
        Ok(json + "\n]\n}\n")
    };
    json().map_err(|why| Failure::Invalid(format!("cannot write JSON: {why}")))
}

/// The bytes of the bundle that `json` describes, with fresh digests. This undoes [`dump`].
pub fn pack(json: impl Read) -> Result<Vec<u8>, Failure> {
    let bundle: Bundle = serde_json::from_reader(BufReader::new(json))
        .map_err(|why| Failure::Invalid(format!("not a bundle in JSON: {why}")))?;
    Ok(bundle.to_bytes()?)
}
