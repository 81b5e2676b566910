//! The one valid encoding of each value, and digests.

use bincode::error::DecodeError;
use serde::Serialize;
use serde::de::DeserializeOwned;
use sha2::{Digest, Sha256};

use crate::error::{Error, Result};
use crate::limits;

pub(super) fn unreadable(why: impl ToString) -> Error {
    Error::Unreadable(why.to_string())
}

/// The one valid encoding of `value`.
pub fn encode(value: &impl Serialize) -> Result<Vec<u8>> {
    bincode::serde::encode_to_vec(value, bincode::config::standard()).map_err(unreadable)
}

/// Decodes `bytes`, which must be the one valid encoding of their value.
pub fn decode<T: Serialize + DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    // The limit stops a string's length from reserving memory. bincode counts 8 bytes for a varint.
    let config = bincode::config::standard().with_limit::<{ 8 * limits::FRAME.most }>();
    let (value, _) = bincode::serde::borrow_decode_from_slice(bytes, config).map_err(|why| match why {
        DecodeError::OtherString(why) => unreadable(format!("cannot decode a frame: {why}")),
        DecodeError::UnexpectedEnd { .. } => unreadable("a frame is malformed: it ends inside a value"),
        DecodeError::Utf8 { .. } => unreadable("a frame is malformed: a text is not in UTF-8"),
        _ => unreadable("a frame is malformed: a number is out of range for its place"),
    })?;
    if encode(&value)? != bytes {
        return Err(unreadable("a frame is not in its one valid encoding"));
    }
    Ok(value)
}

/// The SHA-256 of `bytes`, in hexadecimal.
pub fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}
