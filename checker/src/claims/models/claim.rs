//! The check of a statement with clauses, and the choice of its rules.

use std::sync::PoisonError;

#[cfg(feature = "forever")]
use super::forever::Returns;
use super::model::Model;
use super::roots::Check;
use super::setting::Setting;
use crate::bounds::report;
use crate::bundle::Reader;
use crate::claims::conclusion::{Conclusion, on_words};
use crate::claims::dispatch;
use crate::error::{Error, Result, require};
use crate::evidence::{Plan, Record};
use crate::number::Word;
use crate::statement::{Claim, Clause, Statement};
use crate::step::{Options, include, walk_by};

fn walk<W: Word>(
    setting: &Setting,
    precision: u32,
    reader: &mut Reader,
    options: &Options,
) -> Result<Conclusion> {
    let check = Check {
        model: Model::<W>::new(setting, precision)?,
        at_times: vec![Vec::new(); setting.times.len()].into(),
        segments: 0.into(),
        #[cfg(feature = "forever")]
        returns: match setting.forever.then(|| reader.next_record()).transpose()? {
            Some(Some(Record::Region(region))) => Some(Returns::new(setting, *region, precision)?),
            Some(_) => return Err(Error::rejected("cover", "the proof has no region")),
            None => None,
        },
    };
    let walked = walk_by(&check, reader, options, |task| check.step(task))?;
    let Check { model, at_times, segments, .. } = check;
    let mut hull = Vec::new();
    // The cells count only if the initial set leads to them.
    let is_reached = !walked.bounds[0].is_empty();
    walked.bounds.into_iter().filter(|_| is_reached).for_each(|bounds| include(&mut hull, bounds));
    let ranges = [hull, at_times.into_inner().unwrap_or_else(PoisonError::into_inner).concat()].concat();
    require(ranges.len() == model.names.len(), "given", || {
        "every part of the initial set is excluded".into()
    })?;
    let bounds = report(&model.names, &ranges, &model.limits)?;
    let strides = walked.strides + segments.into_inner();
    Ok(Conclusion { text: String::new(), bounds, steps: walked.steps, strides })
}

/// Whether the proof of a flow or a return map takes the rules for switches.
pub(crate) fn is_switched(plan: &Plan, reader: &mut Reader) -> Result<bool> {
    if !matches!(plan, Plan::Flow { .. } | Plan::Poincare { .. }) {
        return Ok(false);
    }
    let first = reader.next_record()?;
    let is_switched = first == Some(Record::Switched);
    reader.put_back(first);
    Ok(is_switched)
}

/// Checks a statement with its `clauses`.
pub(crate) fn check(
    (statement, clauses): (&Statement, &[Clause]),
    plan: &Plan,
    reader: &mut Reader,
    options: &Options,
) -> Result<Conclusion> {
    let setting = Setting::new(statement, clauses)?;
    let conclusion = match (reader.next_record()?, &statement.claim, plan) {
        (Some(Record::Switched), Claim::Flow(_), &Plan::Flow { precision })
        | (Some(Record::Switched), Claim::Poincare(_), &Plan::Poincare { precision }) => {
            let precision = options.raised(precision);
            match on_words(precision, options)? {
                #[cfg(feature = "words")]
                true => walk::<i64>(&setting, precision, reader, options),
                _ => walk::<rug::Integer>(&setting, precision, reader, options),
            }
        }
        (other, ..) => {
            reader.put_back(other);
            dispatch::check(&setting.inlined()?, plan, reader, options)
        }
    }?;
    let text = setting.claim_text().unwrap_or(conclusion.text);
    setting.conclude(Conclusion { text, ..conclusion })
}

impl Setting<'_> {
    /// The conclusion with the setting's text before its own. Premise: each bound's name means nothing else.
    pub(crate) fn conclude(&self, conclusion: Conclusion) -> Result<Conclusion> {
        let names = conclusion.bounds.iter().map(|bound| &bound.name);
        for name in names.filter(|name| !self.reported.contains(name)) {
            require(!self.knows(name), "bound names", || {
                format!("{name} names both a bound and something else")
            })?;
        }
        Ok(Conclusion { text: self.text() + &conclusion.text, ..conclusion })
    }
}
