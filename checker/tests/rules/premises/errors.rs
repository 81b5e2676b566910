//! The errors that a stride states in format 2.

use odecert_check::bundle::{Certificate, Clock, End};
use odecert_check::number::Size;

use crate::support::bundles::{Evidence, bound, named_set};
use crate::support::parse::{interval, number, rational};
use crate::support::stated::{check, stating, step};
use crate::support::statements::{Parts, flow};
use crate::support::{With, encloses, rejects};

fn drift() -> Certificate {
    stating(&flow("x' = 1; y' = 0", "0; 0", "1").over("1/2; rest"))
}

/// A proof whose second step starts from a set with the radius 3/8, and states `error`.
fn restating(error: Size) -> Certificate {
    stating(&flow("x' = 0", "[-1, 1]", "1").over("rest")).with(|b| {
        b.records.push(b.records[0].clone());
        let set = named_set(Clock::Elapsed(number("0")), &["0; 1; 3/8"]);
        let first = step(b, 0);
        first.end = End::Into { set, fresh: false, kept: Vec::new(), inverse: Vec::new() };
        (first.degree, first.strides, first.errors) = (1, Vec::new(), Vec::new());
        step(b, 1).errors = vec![vec![error]];
    })
}

#[test]
fn no_error_is_above_the_stated_one() {
    for enough in [Size(3, -3), Size(192, -9), Size(1, -1), Size(1, 100)] {
        assert_eq!(check(&restating(enough)).err(), None, "{enough:?}");
    }
    for short in [Size(191, -9), Size(1, -2), Size(0, 100), Size(255, -100), Size(255, i16::MIN)] {
        rejects(check(&restating(short)), "errors", "component 0 has an error of 0.375");
    }
}

#[test]
fn the_remainder_of_a_stride_is_an_error_of_the_next() {
    let growth = stating(&flow("y' = 0; x' = x", "0; 1", "1").over("1/2; rest"));
    assert_eq!(check(&growth).err(), None);
    let understated = growth.with(|b| step(b, 0).errors[1][1] = Size(1, -50));
    rejects(check(&understated), "errors", "stride 2, errors: component 1");
}

#[test]
fn the_proof_goes_on_with_the_stated_errors() {
    let loose = drift().with(|b| step(b, 0).errors[0][1] = Size(5, -4));
    encloses(bound(&check(&loose).unwrap(), "y"), &interval("[-5/16, 5/16]"), &rational("2^-18"));
    rejects(check(&loose.with(|b| b.statement = b.statement.finally("y < 1/4"))), "finally", "y < 1/4");
}

#[test]
fn each_stride_states_one_error_for_each_component() {
    assert_eq!(check(&drift()).err(), None);
    for count in [0, 1, 3] {
        let strides = drift().with(|b| step(b, 0).errors.resize(count, vec![Size(1, 0); 2]));
        rejects(check(&strides), "lengths", &format!("2 strides, and errors for {count}"));
        let components = drift().with(|b| step(b, 0).errors[1].resize(count, Size(1, 0)));
        rejects(check(&components), "lengths", &format!("{count} stated errors for 2 components"));
    }
}
