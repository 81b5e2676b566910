//! Whole bundles in memory, for programs that make or convert them. The checker itself reads a stream.

use std::io::Read;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::encoding::{encode, encode_statement, unreadable};
use super::format1::{self, VERSION};
use super::reader::{FORMAT, MAGIC, Reader};
use crate::error::{Result, readable};
use crate::evidence::{Plan, Record};
use crate::limits;
use crate::statement::{Clause, Statement};

/// A whole bundle of any format.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Certificate {
    /// The version of the format.
    pub format: u32,
    /// What is claimed.
    pub statement: Statement,
    /// The rest of what is claimed.
    #[serde(default)]
    pub clauses: Vec<Clause>,
    /// The evidence that concerns the whole proof.
    pub plan: Plan,
    /// The rest of the evidence, in the order in which it is checked.
    pub records: Vec<Record>,
}

impl Certificate {
    /// A bundle of the newest format.
    pub fn new(statement: Statement, plan: Plan, records: Vec<Record>) -> Self {
        Self { format: FORMAT, statement, clauses: Vec::new(), plan, records }
    }

    /// Reads a whole bundle into memory. This judges nothing.
    pub fn read(input: impl Read + Send) -> Result<Self> {
        let (mut reader, statement, plan) = Reader::open(input)?;
        let records = std::iter::from_fn(|| reader.next_record().transpose()).collect::<Result<_>>()?;
        Ok(Self { format: reader.format(), statement, clauses: reader.clauses().to_vec(), plan, records })
    }

    /// The bundle's bytes, with fresh digests.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        match self.format {
            FORMAT => {
                framed(FORMAT, &encode_statement(&self.statement, &self.clauses)?, &self.plan, &self.records)
            }
            VERSION => {
                let released = Bundle::from(self.clone());
                let whole = Self::from(released.clone()) == *self;
                readable(whole, || "format 1 cannot hold these records".into())?;
                released.to_bytes()
            }
            other => Err(unreadable(format!("there is no format {other}"))),
        }
    }
}

/// A whole bundle of format 1.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Bundle {
    /// What is claimed.
    pub statement: Statement,
    /// The evidence that concerns the whole proof.
    pub plan: Plan,
    /// The rest of the evidence, in the order in which it is checked.
    pub records: Vec<format1::Record>,
}

impl Bundle {
    /// Reads as much evidence as format 1 can say, and refuses clauses. [`Certificate::read`] keeps everything.
    pub fn read(input: impl Read + Send) -> Result<Self> {
        let certificate = Certificate::read(input)?;
        readable(certificate.clauses.is_empty(), || {
            "the statement has clauses, which format 1 lacks".into()
        })?;
        Ok(certificate.into())
    }

    /// The bundle's bytes, with fresh digests.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        framed(VERSION, &encode(&self.statement)?, &self.plan, &self.records)
    }
}

/// Leaves out what format 1 cannot say.
impl From<Certificate> for Bundle {
    fn from(Certificate { statement, plan, records, .. }: Certificate) -> Self {
        Self { statement, plan, records: records.into_iter().filter_map(format1::Record::of).collect() }
    }
}

impl From<Bundle> for Certificate {
    fn from(Bundle { statement, plan, records }: Bundle) -> Self {
        Self {
            format: VERSION,
            ..Self::new(statement, plan, records.into_iter().map(Record::from).collect())
        }
    }
}

impl Reader<'_> {
    /// As [`Self::next_record`], without what format 1 cannot say.
    pub fn record(&mut self) -> Result<Option<format1::Record>> {
        let mut records = std::iter::from_fn(|| self.next_record().transpose());
        records.find_map(|record| record.map(format1::Record::of).transpose()).transpose()
    }
}

fn framed(format: u32, statement: &[u8], plan: &Plan, records: &[impl Serialize]) -> Result<Vec<u8>> {
    let frame = |payload: &[u8]| -> Result<Vec<u8>> {
        limits::FRAME.admit(payload.len())?;
        Ok([&(payload.len() as u32).to_le_bytes(), payload].concat())
    };
    let mut bytes = [&MAGIC[..], &format.to_le_bytes(), &frame(statement)?].concat();
    bytes.extend(Sha256::digest(statement));
    bytes.extend(frame(&encode(plan)?)?);
    for record in records {
        bytes.extend(frame(&encode(record)?)?);
    }
    bytes.extend(frame(&[])?);
    bytes.extend(Sha256::digest(&bytes));
    Ok(bytes)
}
