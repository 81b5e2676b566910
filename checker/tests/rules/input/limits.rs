//! A bundle past each limit is unreadable, and the message names the limit.

use std::ops::Range;

use odecert_check::Options;
use odecert_check::bundle::{Bundle, Clock, End, NamedSet, Plan, Record};
use odecert_check::claims::on_words;
use odecert_check::limits::{self, Limit};
use odecert_check::statement::{Claim, Expr, Statement, Token};

use crate::support::bundles::{Evidence, Proof, check_bytes, fixture, named_set, takes_much_work};
use crate::support::parse::{number, rational, vector};
use crate::support::statements::{Parts, flow, inside, poincare};
use crate::support::{With, refuses};

#[track_caller]
pub fn passes(limit: Limit, bundle: Bundle) {
    refuses(bundle.check(), &format!("{}, at most {} allowed", limit.what, limit.most));
}

pub fn drift() -> Statement {
    flow("x' = 1", "[0, 1]", "1")
}

fn drift_with(change: impl FnOnce(&mut Bundle)) -> Bundle {
    drift().over("rest").with(change)
}

fn with_rate(rate: &str) -> Bundle {
    flow(&format!("x' = {rate}"), "0", "1").over("rest")
}

pub fn at_rest(variables: usize, initial: &str) -> Statement {
    let ode: String = (0..variables).map(|i| format!("x{i}' = 0;")).collect();
    flow(&ode, &format!("{initial};").repeat(variables), "1")
}

/// The sum of `sin(argument + k)`, bracketed evenly so that it compiles quickly.
pub fn sines(argument: &str, Range { start, end }: Range<usize>) -> String {
    let middle = start.midpoint(end);
    if middle == start {
        return format!("sin({argument} + {start})");
    }
    format!("({} + {})", sines(argument, start..middle), sines(argument, middle..end))
}

/// A full tree of halvings of the first symbol.
pub fn tree(depth: u32) -> Vec<u8> {
    if depth == 0 { vec![0] } else { [vec![1], tree(depth - 1).repeat(2)].concat() }
}

fn naming(change: impl FnOnce(&mut NamedSet), inverse_exponent: i32) -> Bundle {
    let set = named_set(Clock::Elapsed(number("0")), &["0; 0; 0; 9"]).with(change);
    let inverse = vec![vector("0").with(|row| row.exponent = inverse_exponent)];
    drift_with(|b| {
        b.records.push(b.records[0].clone());
        b.step(0).strides.clear();
        (b.step(0).degree, b.step(0).end) = (1, End::Into { set, fresh: false, kept: Vec::new(), inverse });
    })
}

#[test]
fn a_limit_may_be_reached() {
    assert_eq!(limits::DEGREE.admit(24), Ok(()));
    refuses(limits::DEGREE.admit(25), "limit passed: 25 degrees of a form, at most 24 allowed");
    let bundle = drift_with(|b| {
        (b.statement.title, b.plan) = (Some("é".repeat(200)), Plan::Flow { precision: 2048 });
        (b.stride().order, b.step(0).degree, *b.finish().1) = (400, 1, vec![1; 40]);
    });
    assert!(bundle.check().is_ok());
}

#[test]
fn bytes_in_a_frame() {
    let mut bytes = drift().over("rest").to_bytes().unwrap();
    bytes[12..16].copy_from_slice(&(limits::FRAME.most as u32 + 1).to_le_bytes());
    refuses(check_bytes(&bytes), limits::FRAME.what);
    refuses(
        drift_with(|b| b.statement.title = Some("x".repeat(limits::FRAME.most))).to_bytes(),
        limits::FRAME.what,
    );
}

#[test]
fn characters_in_a_title_and_in_a_name() {
    passes(limits::TITLE, drift_with(|b| b.statement.title = Some("x".repeat(201))));
    passes(limits::NAME, drift_with(|b| b.statement.ode[0].0 = "x".repeat(65)));
}

#[test]
fn tokens_summands_and_nodes() {
    passes(
        limits::TOKENS,
        drift_with(|b| b.statement.ode[0].1 = Expr([vec![Token::Pi], vec![Token::Neg; 10_000]].concat())),
    );
    passes(limits::SUMMANDS, with_rate(&sines("x", 0..1001)));
    let statement =
        with_rate(&sines("k", 0..170)).statement.constants(&format!("k = {}", sines("pi", 0..300)));
    passes(limits::NODES, statement.over("rest"));
}

#[test]
fn bits_in_a_number_that_is_read_or_computed() {
    passes(limits::NUMBER, drift_with(|b| b.statement.ode[0].1 = Expr::number(rational("2^32768"))));
    passes(limits::NUMBER, with_rate("(3^16000)^16000"));
    passes(limits::NUMBER, with_rate("3^-8000 + 5^-8000"));
    passes(limits::NUMBER, drift().over("3^-12000; 5^-8000; rest"));
}

#[test]
fn binary_exponents() {
    assert!(naming(|_| (), -16384).check().is_ok());
    for exponent in [16385, -16385, i32::MIN] {
        passes(limits::EXPONENT, naming(|set| set.forms[0].exponent = exponent, 0));
        passes(limits::EXPONENT, naming(|_| (), exponent));
        passes(
            limits::EXPONENT,
            fixture("periodic")
                .with(|b| inside!(Plan::Periodic, &mut b.plan).legs[0].radius.exponent = exponent),
        );
    }
}

#[test]
fn components_of_the_state() {
    passes(limits::DIMENSION, at_rest(257, "0").over("rest"));
    passes(limits::DIMENSION, at_rest(16, "0").derivative().over("rest"));
}

#[test]
fn precision_order_and_degree() {
    passes(limits::PRECISION, drift_with(|b| b.plan = Plan::Flow { precision: 2049 }));
    passes(limits::ORDER, drift_with(|b| b.stride().order = 401));
    passes(limits::DEGREE, drift_with(|b| b.step(0).degree = 25));
}

#[test]
fn machine_words_serve_up_to_their_precision_unless_the_reference_is_asked_for() {
    let (plain, reference) =
        (Options::default(), Options::default().with(|options| options.reference = true));
    assert_eq!(
        [on_words(61, &plain), on_words(62, &plain), on_words(61, &reference)],
        [true, false, false].map(Ok)
    );
}

#[test]
fn symbols_products_and_generators() {
    passes(limits::SYMBOLS, at_rest(65, "[0, 1]").over("rest"));
    passes(limits::PRODUCTS, at_rest(10, "[0, 1]").over("rest").with(|b| b.step(0).degree = 6));
    passes(limits::GENERATORS, naming(|set| set.generators = 8193, 0));
    let ode: String = (0..10).map(|i| format!("x{i}' = x{i}/3;")).collect();
    let growing = flow(&ode, &"1;".repeat(10), "1");
    passes(limits::GENERATORS, growing.over(&"1/1024;".repeat(1024)));
}

/// The highest precision and order, in this degree.
fn costly(statement: Statement, lengths: &str, degree: u8) -> Bundle {
    statement.over(lengths).with(|b| {
        (b.plan, b.step(0).degree) = (Plan::Flow { precision: 2048 }, degree);
        b.step(0).strides.iter_mut().for_each(|stride| stride.order = 400);
    })
}

#[test]
fn words_in_a_set_and_in_a_table() {
    passes(limits::SET, costly(at_rest(30, "[0, 1]"), "rest", 2).with(|b| b.stride().order = 1));
    passes(limits::WORDS, costly(at_rest(1, "0").always(&"x0 < 1;".repeat(100)), "rest", 1));
}

#[test]
fn nested_splits_and_cuts() {
    passes(limits::SPLITS, drift_with(|b| b.records = vec![Record::Split(0); 202]));
    let always_the_upper_half = drift_with(|b| {
        b.records = std::iter::repeat_n([Record::Split(0), b.records[0].clone()], 202).flatten().collect();
    });
    passes(limits::SPLITS, always_the_upper_half);
    passes(limits::CUTS, drift_with(|b| *b.finish().1 = vec![1; 41]));
}

#[test]
fn cells_returns_and_unknowns() {
    let cells = fixture("trapping").with(|b| {
        let cells = &mut inside!(Claim::Trapping, &mut b.statement.claim).cells;
        cells.resize(10_001, cells[0].clone());
    });
    passes(limits::CELLS, cells);
    passes(limits::RETURNS, poincare("x' = 1", "0", "x = 0 up", 100_001).over(""));
    let legs = fixture("periodic").with(|b| {
        let legs = &mut inside!(Plan::Periodic, &mut b.plan).legs;
        legs.resize(401, legs[0].clone());
    });
    passes(limits::UNKNOWNS, legs);
}

#[test]
fn strides_and_cuts_are_metered() {
    takes_much_work(&costly(flow("x' = x^7", "[0, 1/3]", "1"), "1/2; rest", 1));
    let many_cuts =
        at_rest(8, "[0, 1]").over("rest").with(|b| (b.step(0).degree, *b.finish().1) = (6, tree(12)));
    takes_much_work(&many_cuts);
    let many_conditions = at_rest(8, "[0, 1]").always(&"x0 <= 1;".repeat(64)).over("rest");
    takes_much_work(&many_conditions.with(|b| (b.step(0).degree, b.stride().cuts) = (6, tree(4))));
}

#[test]
fn the_default_allowance_grows_with_the_bundle() {
    assert_eq!([0, 1024].map(|bytes| limits::work_allowed(bytes).most), [4 << 30, 5 << 30]);
}
