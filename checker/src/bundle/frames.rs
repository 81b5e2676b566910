//! The container: a magic number, a version, frames of bincode, and SHA-256 digests.

use std::io::{ErrorKind, Read};

use serde::Serialize;
use serde::de::DeserializeOwned;
use sha2::{Digest, Sha256};

use super::{Bundle, Plan, Record};
use crate::error::{Error, Result};
use crate::limits;
use crate::statement::Statement;

const MAGIC: [u8; 8] = *b"ODECERT\n";

/// The version of the format that this checker reads.
pub const VERSION: u32 = 1;

fn unreadable(why: impl ToString) -> Error {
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
    let (value, _) = bincode::serde::borrow_decode_from_slice(bytes, config)
        .map_err(|why| unreadable(format!("a frame is malformed: {why}")))?;
    if encode(&value)? != bytes {
        return Err(unreadable("a frame is not in its one valid encoding"));
    }
    Ok(value)
}

/// The SHA-256 of `bytes`, in hexadecimal.
pub fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Reads a bundle from front to back, holding one frame at a time.
pub struct Reader<'a> {
    input: Box<dyn Read + Send + 'a>,
    hash: Sha256,
    position: u64,
    ended: bool,
}

impl<'a> Reader<'a> {
    /// Reads up to the first record.
    pub fn open(input: impl Read + Send + 'a) -> Result<(Self, Statement, Plan)> {
        let mut reader = Self { input: Box::new(input), hash: Sha256::new(), position: 0, ended: false };
        if reader.bytes(MAGIC.len())? != MAGIC {
            return Err(unreadable("not an odecert bundle: the magic number is wrong"));
        }
        let version = reader.word()?;
        if version != VERSION {
            return Err(unreadable(format!(
                "format version {version}; this checker reads version {VERSION}"
            )));
        }
        let statement = reader.frame()?;
        if reader.bytes(32)? != Sha256::digest(&statement)[..] {
            return Err(unreadable("damaged: the statement does not match its digest"));
        }
        let (statement, plan) = (decode(&statement)?, decode(&reader.frame()?)?);
        Ok((reader, statement, plan))
    }

    /// The next record, or `None` once the final digest and the end of the file are confirmed.
    pub fn record(&mut self) -> Result<Option<Record>> {
        let position = self.position;
        let record = self.record_frame()?.map(|frame| decode(&frame)).transpose();
        record.map_err(|error| error.at(format!("byte {position}")))
    }

    /// Reads to the end without decoding, so that damage is reported as damage.
    pub fn skip_to_end(&mut self) -> Result<()> {
        while self.record_frame()?.is_some() {}
        Ok(())
    }

    /// The number of bytes read so far.
    pub fn position(&self) -> u64 {
        self.position
    }

    fn record_frame(&mut self) -> Result<Option<Vec<u8>>> {
        if self.ended {
            return Ok(None);
        }
        let frame = self.frame()?;
        if !frame.is_empty() {
            return Ok(Some(frame));
        }
        if self.hash.clone().finalize()[..] != self.bytes(32)? {
            return Err(unreadable("damaged: the contents do not match their digest"));
        }
        if self.input.read(&mut [0]).map_err(unreadable)? != 0 {
            return Err(unreadable("damaged: bytes follow the final digest"));
        }
        self.ended = true;
        Ok(None)
    }

    fn frame(&mut self) -> Result<Vec<u8>> {
        let length = self.word()? as usize;
        limits::FRAME.admit(length)?;
        self.bytes(length)
    }

    fn word(&mut self) -> Result<u32> {
        Ok(self.bytes(4)?.iter().rfold(0, |word, &byte| word << 8 | u32::from(byte)))
    }

    fn bytes(&mut self, count: usize) -> Result<Vec<u8>> {
        let mut bytes = vec![0; count];
        self.input.read_exact(&mut bytes).map_err(|why| match why.kind() {
            ErrorKind::UnexpectedEof => {
                unreadable(format!("damaged: cut short after byte {}", self.position))
            }
            _ => unreadable(why),
        })?;
        self.hash.update(&bytes);
        self.position += count as u64;
        Ok(bytes)
    }
}

impl Bundle {
    /// Reads a whole bundle into memory. This judges nothing.
    pub fn read(input: impl Read + Send) -> Result<Self> {
        let (mut reader, statement, plan) = Reader::open(input)?;
        let records = std::iter::from_fn(|| reader.record().transpose()).collect::<Result<_>>()?;
        Ok(Self { statement, plan, records })
    }

    /// The bundle's bytes, with fresh digests.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let frame = |payload: &[u8]| -> Result<Vec<u8>> {
            limits::FRAME.admit(payload.len())?;
            Ok([&(payload.len() as u32).to_le_bytes(), payload].concat())
        };
        let statement = encode(&self.statement)?;
        let mut bytes = [&MAGIC[..], &VERSION.to_le_bytes(), &frame(&statement)?].concat();
        bytes.extend(Sha256::digest(&statement));
        bytes.extend(frame(&encode(&self.plan)?)?);
        for record in &self.records {
            bytes.extend(frame(&encode(record)?)?);
        }
        bytes.extend(frame(&[])?);
        bytes.extend(Sha256::digest(&bytes));
        Ok(bytes)
    }
}
