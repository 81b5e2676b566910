//! Checking a share of the steps. This finds faults early, and proves nothing.

use std::io::Read;
use std::str::FromStr;

use crate::bundle::{Reader, encode, sha256};
use crate::error::Result;
use crate::{Options, claims, require_end};

/// The premise that a walk fails once it has left steps to other shards.
pub(crate) const WHOLE: &str = "whole";

/// One of several equal shares. It is written `I/N`, with `I` from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    /// `I`.
    pub number: u16,
    /// `N`.
    pub count: u16,
}

impl Shard {
    /// Whether the step with this number, from 1, belongs to the shard.
    pub(crate) fn holds(self, step: u64) -> bool {
        (step - 1).checked_rem(self.count.into()).map(|rest| rest + 1) == Some(u64::from(self.number))
    }

    /// Checks the digests, and this shard's steps. Gives the digest of the statement, which is not proved.
    pub fn check(self, bundle: impl Read + Send, options: &Options) -> Result<String> {
        let (mut reader, statement, plan) = Reader::open(bundle)?;
        statement.validate()?;
        let options = Options { shard: Some(self), ..options.clone() };
        match claims::check(&statement, &plan, &mut reader, &options) {
            Err(error) if error.premise().is_none() => return Err(error),
            Err(error) if error.premise() != Some(WHOLE) => return reader.skip_to_end().and(Err(error)),
            _ => require_end(&mut reader)?,
        }
        Ok(sha256(&encode(&statement)?))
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
