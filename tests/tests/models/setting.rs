//! Clauses that have no meaning make a statement unreadable.

use odecert::Problem;
use odecert_check::statement::{Call, Claim, Clause, Condition, Event, Expr, Formula, Logic, Token};
use odecert_check::{Result, Theorem};
use odecert_tests::certs;

use crate::forgery::{Forgery, forge};
use crate::system::{expr, formula};
use crate::verdict::{refuses, rejects};

const BASE: &str = "constants k = [-1, 1]; x' = 1 from 0";

fn with(clauses: impl IntoIterator<Item = Clause>) -> Result<Theorem> {
    forge(BASE).with(|proof| proof.certificate.clauses = clauses.into_iter().collect()).land_at_one().check()
}

fn define(name: &str, value: &str) -> Clause {
    Clause::Define(name.into(), expr(value))
}

fn input(name: &str, ends: [&str; 2]) -> Clause {
    Clause::Input(name.into(), ends.map(expr))
}

fn event(when: &str, then: &[(&str, &str)]) -> Clause {
    let then = then.iter().map(|(name, value)| (name.to_string(), expr(value))).collect();
    Clause::Event(Event { when: formula(when), then })
}

#[test]
fn a_name_is_plain_and_new() {
    with([define("y", "x"), input("u", ["0", "1"]), Clause::Call(Call::Abs(expr("y")))]).unwrap();
    for (name, words) in [
        ("x", "twice"),
        ("k", "twice"),
        ("y", "twice"),
        ("t", "reserved"),
        ("sin", "reserved"),
        ("abs(x)", "not a plain name"),
        ("a = 1\n  b", "not a plain name"),
    ] {
        refuses(with([define("y", "x"), define(name, "1")]), words);
        refuses(with([define("y", "x"), input(name, ["0", "1"])]), words);
    }
    refuses(with(vec![Clause::Call(Call::Abs(expr("x"))); 2]), "twice");
}

#[test]
fn a_clause_uses_only_earlier_names() {
    for clause in [
        define("z", "y"),
        Clause::Call(Call::Max(expr("x"), expr("y"))),
        Clause::Call(Call::If(formula("y > 0"), expr("0"), expr("1"))),
        event("y > 9", &[("x", "0")]),
        event("t > 9", &[("x", "y")]),
        Clause::Given(formula("y < 9")),
        Clause::Always(formula("y < 9")),
        Clause::Finally(formula("y < 9")),
    ] {
        with([define("y", "x"), clause.clone()]).unwrap();
        refuses(with([clause, define("y", "x")]), "clause 1: the name \"y\" has no meaning yet");
    }
    refuses(with([define("y", "y")]), "has no meaning yet");
}

#[test]
fn the_ends_of_an_input_and_the_times_of_at_are_constant() {
    with([input("u", ["k", "k + 3"])]).unwrap();
    for name in ["x", "t", "y"] {
        refuses(with([define("y", "1"), input("u", ["0", name])]), "clause 2");
        refuses(with([define("y", "1"), Clause::At(expr(name))]), "clause 2");
    }
    rejects(with([input("u", ["1", "0"])]), "range", "clause 1");
}

#[test]
fn an_event_assigns_to_variables_and_once_to_each() {
    for then in [&[("k", "0")][..], &[("t", "0")], &[("y", "0")], &[("z", "0")], &[("x", "0"), ("x", "1")]] {
        refuses(with([define("y", "x"), event("t > 9", then)]), "only to variables, and once to each");
    }
}

#[test]
fn an_input_has_no_value_at_an_instant() {
    let through_a_call = Clause::Define("y".into(), Expr::name("abs(u)"));
    for earlier in [
        vec![input("y", ["0", "1"])],
        vec![input("u", ["0", "1"]), define("y", "u")],
        vec![input("u", ["0", "1"]), Clause::Call(Call::Abs(expr("u"))), through_a_call],
    ] {
        let after = |clause| with(earlier.iter().cloned().chain([clause]));
        after(Clause::Finally(formula("y < 9"))).unwrap();
        for clause in [event("y > 9", &[]), event("t > 9", &[("x", "y")]), Clause::Given(formula("y < 9"))] {
            refuses(after(clause), "no value at an instant");
        }
        refuses(after(Clause::Report("y".into())), "free of inputs");
    }
}

#[test]
fn only_an_earlier_definition_is_reported() {
    let earlier = [define("y", "x"), Clause::Call(Call::Abs(expr("x")))];
    let reporting = |name: &str| with(earlier.iter().cloned().chain([Clause::Report(name.into())]));
    assert_eq!(reporting("y").unwrap().bounds[1].name, "y");
    for name in ["x", "k", "t", "z", "abs(x)"] {
        refuses(reporting(name), "is not a definition");
    }
}

#[test]
fn each_expression_and_formula_is_in_postfix_order() {
    let (sum, compare) = (Expr(vec![Token::Pi, Token::Add]), formula("x < 9").0);
    let pair = Expr(vec![Token::Pi, Token::Pi]);
    refuses(with([Clause::Define("y".into(), sum.clone())]), "postfix");
    refuses(with([Clause::Call(Call::Max(pair.clone(), sum.clone()))]), "postfix");
    refuses(with([Clause::Always(Formula(vec![Logic::Equal(pair, sum)]))]), "postfix");
    for items in [Vec::new(), [&compare[..], &compare].concat(), [&compare[..], &[Logic::Or]].concat()] {
        let when = Formula(items);
        refuses(with([Clause::Given(when.clone())]), "postfix");
        refuses(with([Clause::Call(Call::If(when.clone(), expr("0"), expr("1")))]), "postfix");
        refuses(with([Clause::Event(Event { when, then: Vec::new() })]), "postfix");
    }
}

#[test]
fn the_equations_and_the_claim_are_well_formed_too() {
    let pair = Expr(vec![Token::Pi, Token::Pi]);
    for (value, words) in [(expr("y"), "has no meaning yet"), (pair, "postfix")] {
        let proof = forge(BASE).land_at_one();
        let rate = proof.clone().with(|proof| proof.certificate.statement.ode[0].1 = value.clone());
        refuses(rate.check(), words);
        let finally = proof.with(|proof| match &mut proof.certificate.statement.claim {
            Claim::Flow(claim) => claim.finally.push(Condition::Less(expr("0"), value)),
            _ => unreachable!(),
        });
        refuses(finally.check(), words);
    }
}

fn until(end: &str) -> Forgery {
    forge(BASE).with(|proof| match &mut proof.certificate.statement.claim {
        Claim::Flow(claim) => claim.until = expr(end),
        _ => unreachable!(),
    })
}

#[test]
fn a_span_has_one_direction_and_events_need_it_forward() {
    until("k + 2").land("4", "t - k - 2").check().unwrap();
    rejects(until("k").check(), "clock", "the span ranges over");
    let backward = until("-1").land("2", "-1 - t");
    backward.check().unwrap();
    refuses(backward.clause(event("t > 9", &[])).check(), "no rule in this claim");
}

#[test]
fn each_claim_takes_only_its_clauses() {
    let clauses = [
        define("y_", "1"),
        Clause::Call(Call::Asin(expr("0.5"))),
        Clause::Given(formula("t < 9")),
        Clause::Finally(formula("t < 9")),
        Clause::Always(formula("t < 9")),
        Clause::Call(Call::Abs(expr("t"))),
        Clause::At(expr("1")),
        input("u_", ["0", "1"]),
        event("t > 9", &[]),
    ];
    for (name, taken) in
        [("returns/lorenz-return", 4), ("returns/vanderpol-cycle", 2), ("scheme/leapfrog", 0)]
    {
        let statement = Problem::read(certs().join(format!("{name}.toml"))).unwrap().statement;
        for (number, clause) in clauses.iter().enumerate() {
            let outcome =
                odecert_check::claims::models::Setting::new(&statement, std::slice::from_ref(clause));
            let why = outcome.err().map(|error| error.to_string());
            let refusal = (number >= taken).then_some("clause 1 has no rule in this claim");
            assert_eq!(why.as_deref(), refusal, "{name}: {clause:?}");
        }
    }
}

#[test]
fn the_rules_for_switches_give_no_derivative() {
    refuses(forge("x' = 1 from 0; derivative true").land_at_one().check(), "no rule for these clauses");
}

#[test]
fn clauses_have_limits() {
    let chain = |length: usize| {
        let links = (1..length).map(|i| define(&format!("y{i}"), &format!("y{}", i - 1)));
        let last = Clause::Report(format!("y{}", length - 1));
        with([define("y0", "x")].into_iter().chain(links).chain([last]))
    };
    chain(400).unwrap();
    refuses(chain(401), "nested definitions and calls");
    refuses(chain(1 << 14), "16385 clauses");
    refuses(with(vec![Clause::Given(formula("x < 9")); 1025]), "at most 1024");
    let long = Formula([formula("x < 9").0, vec![Logic::Not; 1024]].concat());
    refuses(with([Clause::Given(long)]), "at most 1024");
}
