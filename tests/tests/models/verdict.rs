//! What the tests ask of a verdict.

use odecert::{Model, Settings};
use odecert_check::bundle::Certificate;
use odecert_check::number::Interval;
use odecert_check::{Error, Result, Theorem};
use odecert_tests::decimal;

pub fn check(certificate: &Certificate) -> Result<Theorem> {
    odecert_tests::check(&certificate.to_bytes()?, 1, false)
}

#[track_caller]
pub fn certify(model: &Model) -> Certificate {
    let mut settings = Settings::default();
    settings.jobs = 1;
    odecert::certify(model, settings).unwrap()
}

/// Asserts that `premise` fails, and that the message has `words` in it.
#[track_caller]
pub fn rejects(verdict: Result<Theorem>, premise: &str, words: &str) {
    let error = verdict.map(|theorem| theorem.to_string()).unwrap_err();
    assert!(error.premise() == Some(premise) && error.to_string().contains(words), "{error}");
}

/// Asserts that the bundle is unreadable, and that the message has `words` in it.
#[track_caller]
pub fn refuses(verdict: Result<Theorem>, words: &str) {
    let error = verdict.map(|theorem| theorem.to_string()).unwrap_err();
    assert!(matches!(&error, Error::Unreadable(why) if why.contains(words)), "{error:?}");
}

pub fn bound<'a>(theorem: &'a Theorem, name: &str) -> &'a Interval {
    &theorem.bounds.iter().find(|bound| bound.name == name).expect(name).range
}

/// Asserts that the bound on `name` holds the true range, and is within 0.00001 of it.
#[track_caller]
pub fn assert_bound(theorem: &Theorem, name: &str, [low, high]: [&str; 2]) {
    let (found, truth) = (bound(theorem, name), Interval::between(decimal(low), decimal(high)));
    let is_tight = found.width() < truth.width() + decimal("0.00001");
    assert!(found.contains(&truth) && is_tight, "{name} in {found}, for {truth}\n{theorem}");
}
