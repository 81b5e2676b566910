//! Checking a share of the steps. This finds faults early, and proves nothing.

use std::io::Read;
use std::str::FromStr;

use serde_json::{Value, json};

use crate::bundle::{Reader, encode_statement, sha256};
use crate::error::Result;
use crate::step::{Options, WHOLE};
use crate::verdict::{apply_rules, require_end};

/// One of several equal shares. It is written `I/N`, with `I` from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    /// `I`.
    pub number: u16,
    /// `N`.
    pub count: u16,
}

impl Shard {
    /// Checks the digests, and this shard's steps. Gives the digest of the statement, which is not proved.
    pub fn check(self, bundle: impl Read + Send, options: &Options) -> Result<String> {
        let (mut reader, statement, plan) = Reader::open(bundle)?;
        let shard = Some((self.number.into(), u64::from(self.count).max(1)));
        match apply_rules(&statement, &plan, &mut reader, &Options { shard, ..options.clone() }).0 {
            Err(error) if error.premise().is_none() => return Err(error),
            Err(error) if error.premise() != Some(WHOLE) => return reader.skip_to_end().and(Err(error)),
            _ => require_end(&mut reader)?,
        }
        Ok(sha256(&encode_statement(&statement, reader.clauses())?))
    }

    /// What the command says of a shard without a fault: its exit status, as text, and as JSON.
    #[doc(hidden)]
    pub fn report(self, digest: &str) -> (u8, String, Value) {
        let shard = format!("{}/{}", self.number, self.count);
        let text = format!(
            "partial: no fault in shard {shard}; a theorem needs a whole run. Statement SHA-256: {digest}\n"
        );
        (3, text, json!({ "verdict": "partial", "shard": shard, "statement_sha256": digest }))
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        match text.split_once('/').map(|(number, count)| (number.parse(), count.parse())) {
            Some((Ok(number), Ok(count))) if (1..=count).contains(&number) => Ok(Self { number, count }),
            _ => Err("write I/N with 1 <= I <= N <= 65535, as in 3/8"),
        }
    }
}
