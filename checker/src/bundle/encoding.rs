//! The one valid encoding of each value, and digests.

use bincode::error::DecodeError;
use serde::Serialize;
use serde::de::DeserializeOwned;
use sha2::{Digest, Sha256};

use crate::error::{Error, Result, readable};
use crate::limits;
use crate::statement::{Clause, Statement};

pub(super) fn unreadable(why: impl ToString) -> Error {
    Error::Unreadable(why.to_string())
}

/// The one valid encoding of `value`.
pub fn encode(value: &impl Serialize) -> Result<Vec<u8>> {
    bincode::serde::encode_to_vec(value, bincode::config::standard()).map_err(unreadable)
}

/// Decodes `bytes`, which must be the one valid encoding of their value.
pub fn decode<T: Serialize + DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    let (value, _) = decode_start(bytes)?;
    canonical(&encode(&value)?, bytes).map(|()| value)
}

/// The bytes that a statement's digest is taken of. Without clauses they are those of format 1.
pub fn encode_statement(statement: &Statement, clauses: &[Clause]) -> Result<Vec<u8>> {
    if clauses.is_empty() { encode(statement) } else { encode(&(statement, clauses)) }
}

pub(super) fn decode_statement(bytes: &[u8], format: u32) -> Result<(Statement, Vec<Clause>)> {
    let (statement, length) = decode_start(bytes)?;
    let clauses = if length < bytes.len() && format > 1 { decode(&bytes[length..])? } else { Vec::new() };
    canonical(&encode_statement(&statement, &clauses)?, bytes).map(|()| (statement, clauses))
}

fn canonical(encoded: &[u8], read: &[u8]) -> Result<()> {
    readable(encoded == read, || "a frame is not in its one valid encoding".into())
}

/// The value that `bytes` start with, and its length.
fn decode_start<T: DeserializeOwned>(bytes: &[u8]) -> Result<(T, usize)> {
    // The limit stops a string's length from reserving memory. bincode counts 8 bytes for a varint.
    let config = bincode::config::standard().with_limit::<{ 8 * limits::FRAME.most }>();
    bincode::serde::borrow_decode_from_slice(bytes, config).map_err(|why| match why {
        DecodeError::OtherString(why) => unreadable(format!("cannot decode a frame: {why}")),
        DecodeError::UnexpectedEnd { .. } => unreadable("a frame is malformed: it ends inside a value"),
        DecodeError::Utf8 { .. } => unreadable("a frame is malformed: a text is not in UTF-8"),
        _ => unreadable("a frame is malformed: a number is out of range for its place"),
    })
}

/// The SHA-256 of `bytes`, in hexadecimal.
pub fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}
