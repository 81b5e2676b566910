//! The container: a magic number, a version, frames of bincode, and SHA-256 digests.

use std::io::{ErrorKind, Read};

use sha2::{Digest, Sha256};

use super::encoding::{decode, decode_statement, unreadable};
use crate::error::{Result, readable};
use crate::evidence::{Plan, Record};
use crate::feature::leaf;
use crate::limits;
use crate::statement::{Clause, Statement};

pub(super) const MAGIC: [u8; 8] = *b"ODECERT\n";

/// The newest version of the format.
pub const FORMAT: u32 = 2;

/// Reads a bundle from front to back, holding one frame at a time.
pub struct Reader<'a> {
    input: Box<dyn Read + Send + 'a>,
    hash: Sha256,
    position: u64,
    ended: bool,
    format: u32,
    clauses: Vec<Clause>,
    /// A record that was read and put back.
    unread: Option<Record>,
}

impl<'a> Reader<'a> {
    /// Reads up to the first record.
    pub fn open(input: impl Read + Send + 'a) -> Result<(Self, Statement, Plan)> {
        let (input, hash, clauses) = (Box::new(input), Sha256::new(), Vec::new());
        let mut reader = Self { input, hash, position: 0, ended: false, format: 0, clauses, unread: None };
        let magic = reader.bytes(MAGIC.len())?;
        readable(magic == MAGIC, || "not an odecert bundle: the magic number is wrong".into())?;
        reader.format = match reader.word()? {
            1 => leaf!("format-1", Ok(1)),
            FORMAT => Ok(FORMAT),
            other => Err(unreadable(format!("format version {other}; the newest known here is {FORMAT}"))),
        }?;
        let statement = reader.frame()?;
        let intact = reader.bytes(32)? == Sha256::digest(&statement)[..];
        readable(intact, || "damaged: the statement does not match its digest".into())?;
        let (statement, clauses) = decode_statement(&statement, reader.format)?;
        let plan = decode(&reader.frame()?)?;
        Ok((Self { clauses, ..reader }, statement, plan))
    }

    /// The next record, or `None` once the final digest and the end of the file are confirmed.
    pub fn next_record(&mut self) -> Result<Option<Record>> {
        if self.unread.is_some() {
            return Ok(self.unread.take());
        }
        let position = self.position;
        let record = self.record_frame()?.map(|frame| match self.format {
            #[cfg(feature = "format-1")]
            1 => decode::<super::format1::Record>(&frame).map(Record::from),
            _ => decode(&frame),
        });
        record.transpose().map_err(|error| error.at(format!("byte {position}")))
    }

    /// Makes `record`, which was just read, the next one again.
    #[cfg(feature = "extended")]
    pub(crate) fn put_back(&mut self, record: Option<Record>) {
        self.unread = record;
    }

    /// The clauses that belong to the statement, and without which it may be false.
    pub fn clauses(&self) -> &[Clause] {
        &self.clauses
    }

    /// The bundle's version of the format.
    pub fn format(&self) -> u32 {
        self.format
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
        let intact = self.hash.clone().finalize()[..] == self.bytes(32)?;
        readable(intact, || "damaged: the contents do not match their digest".into())?;
        let following = self.input.read(&mut [0]).map_err(unreadable)?;
        readable(following == 0, || "damaged: bytes follow the final digest".into())?;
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
        let (mut bytes, position) = (vec![0; count], self.position);
        self.input.read_exact(&mut bytes).map_err(|why| match why.kind() {
            ErrorKind::UnexpectedEof => unreadable(format!("damaged: cut short after byte {position}")),
            _ => unreadable(why),
        })?;
        self.hash.update(&bytes);
        self.position += count as u64;
        Ok(bytes)
    }
}
