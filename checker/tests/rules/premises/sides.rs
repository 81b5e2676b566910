//! Following the two sides of a section apart, and naming a clock that knows less.

use odecert_check::bundle::{Certificate, Clock, End};
use odecert_check::evidence::Record;
use odecert_check::statement::Statement;

use crate::support::bundles::{Evidence, bound, named_set};
use crate::support::real::{constant, holds_real};
use crate::support::stated::{check, stating, step};
use crate::support::statements::{flow, poincare};
use crate::support::{With, rejects};

/// The records, where `sides` is that record and any other item gives the lengths of a step that finishes.
fn following(statement: &Statement, records: &[&str]) -> Certificate {
    let record = |&item: &&str| match item {
        "sides" => Record::Sides,
        lengths => stating(&statement.over(lengths)).records.remove(0),
    };
    stating(&statement.over("")).with(|b| b.records = records.iter().map(record).collect())
}

/// Orbits with `x < 0` cross at once, and the others after a whole turn.
fn straddling(records: &[&str]) -> Certificate {
    following(&poincare("x' = y; y' = -x", "[-1/64, 1/64]; 1", "x = 0 up", 1), records)
}

const TURN: &str = "1/2; 1/2; 1/2; 1/2; 1/2; 1/2; 1/2; 1/2; 1/2; 1/2; 1/2; 1/2; 1/4";

#[test]
fn each_side_reaches_its_own_crossing() {
    let theorem = check(&straddling(&["sides", "", TURN])).unwrap();
    ["2^-99", "2*pi"].iter().for_each(|time| holds_real(bound(&theorem, "time"), &constant(time)));
    rejects(check(&straddling(&[""])), "count", "not known to be at the same crossing");
    rejects(check(&straddling(&["sides", "", ""])), "count", "crossing 0, not 1");
    rejects(check(&straddling(&["sides", TURN, TURN])), "count", "crossing 2, not 1");
    rejects(check(&straddling(&["sides", ""])), "cover", "");
}

#[test]
fn sides_need_a_count_without_a_level() {
    rejects(check(&straddling(&["sides", "sides", "", "", TURN])), "sides", "known already");
    let leaving = poincare("x' = y; y' = -x", "0; 1", "x = 0 up", 1);
    assert_eq!(check(&following(&leaving, &[TURN])).err(), None);
    rejects(check(&following(&leaving, &["sides", "", TURN])), "sides", "and the level not");
    rejects(check(&following(&flow("x' = 1", "0", "1"), &["sides", "rest", "rest"])), "sides", "");
    let uncounted = naming("1/2", None, Some(0)).with(|b| {
        b.records.insert(1, Record::Sides);
        b.records.push(b.records[2].clone());
    });
    rejects(check(&uncounted), "sides", "the count must be known");
}

/// `x = t - 1`, whose set is named after one stride of `length`, with this count and level.
fn naming(length: &str, count: Option<i32>, level: Option<i32>) -> Certificate {
    let statement = poincare("x' = 1", "[-1, -1 + 2^-10]", "x = 0 up", 1);
    following(&statement, &[length, &format!("1 - ({length})")]).with(|b| {
        let forms = [format!("{length} - 1; 0; 2^-8"), format!("{length}; 0; 2^-8")];
        let set = named_set(Clock::Crossings { count, level }, &[&forms[0], &forms[1]]);
        step(b, 0).end = End::Into { set, fresh: false, kept: Vec::new(), inverse: Vec::new() };
        step(b, 0).degree = 1;
        step(b, 1).errors[0].iter_mut().for_each(|error| error.1 = -7);
    })
}

#[test]
fn a_named_clock_may_know_less() {
    for (count, level) in [(Some(0), Some(0)), (Some(0), None), (None, Some(0))] {
        assert_eq!(check(&naming("1/2", count, level)).err(), None, "{count:?}, {level:?}");
    }
}

#[test]
fn a_named_clock_knows_nothing_else() {
    for (count, level) in [(Some(1), None), (None, Some(-1)), (Some(0), Some(-1)), (None, None)] {
        rejects(check(&naming("1/2", count, level)), "clock", "another clock");
    }
    // This stride may cross, so it loses the count.
    let stronger = |count| check(&naming("1 - 2^-12", count, Some(0)));
    assert_eq!(stronger(None).err(), None);
    [0, 1].into_iter().for_each(|count| rejects(stronger(Some(count)), "clock", "another clock"));
}
