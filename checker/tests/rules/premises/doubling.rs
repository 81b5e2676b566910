//! The `doubling` clause of a `[trapping]` claim.

use odecert_check::bundle::{Bundle, Certificate, Clock};
use odecert_check::claims::trapping::{Doubling, Returns};
use odecert_check::evidence::Record;
use odecert_check::number::Interval;
use odecert_check::statement::{Claim, Clause, Condition, Expr, Formula, Logic, Statement};
use odecert_check::step::Goal;
use odecert_check::{Options, Result};

use super::saddle::with_saddle;
use crate::support::bundles::Evidence;
use crate::support::parse::{condition, expr, interval, list, number};
use crate::support::statements::{Parts, flow, inside, poincare, trapping};
use crate::support::trapping::{box_set, goal};
use crate::support::{refuses, rejects};

/// Three cells in a row, which the field crosses at speed 1, beside a saddle.
fn row() -> Statement {
    let cells = ["[1, 2]", "[2, 3]", "[3, 4]"].map(|x| format!("{x}; [0, 1]; [-9, 9]; 0; 0"));
    trapping("x' = 4*x; y' = -6*y; z' = -z", "z = -1 up", &cells.each_ref().map(String::as_str))
        .mirror("x")
        .equilibrium("0; 0; 0")
}

/// Conditions and connectives, in postfix order.
fn formula(text: &str) -> Formula {
    Formula(list(text, |item| match item {
        "or" => Logic::Or,
        "not" => Logic::Not,
        _ => Logic::Compare(condition(item)),
    }))
}

fn within(statement: &Statement, text: &str) -> Result<Vec<Option<bool>>> {
    Doubling::within(statement, inside!(Claim::Trapping, &statement.claim), &formula(text))
}

fn doubling<'a>(bundle: &'a Bundle, text: &str, bounds: &str) -> Returns<'a, i64> {
    let claim = inside!(Claim::Trapping, &bundle.statement.claim);
    let doubling = Doubling::new(&bundle.statement, claim, &formula(text), &list(bounds, number));
    goal(bundle).with_doubling(doubling.unwrap())
}

/// Finishes `root` at `x`, with this stretch.
fn lands(returns: &Returns<i64>, root: usize, x: &str, stretch: &str) -> Result<()> {
    let state: Vec<Interval> = list(&format!("{x}; 0; -1; 0; {stretch}; 0"), interval);
    returns.finish(root, &box_set(&state)).map(drop)
}

/// Checks the premises that come before the first step.
fn setting(clauses: Vec<Clause>, records: Vec<Record>) -> Result<()> {
    setting_of(row().over(""), clauses, records)
}

fn setting_of(
    Bundle { statement, plan, .. }: Bundle,
    clauses: Vec<Clause>,
    records: Vec<Record>,
) -> Result<()> {
    let (mut certificate, mut options) = (Certificate::new(statement, plan, records), Options::default());
    (certificate.clauses, options.with_clauses) = (clauses, true);
    let error = odecert_check::check(&certificate.to_bytes().unwrap()[..], &options).unwrap_err();
    if error.premise() == Some("cover") { Ok(()) } else { Err(error) }
}

fn bounded(text: &str, bounds: &str) -> Result<()> {
    setting(vec![Clause::Doubling(formula(text))], vec![Record::Doubling(list(bounds, number))])
}

#[test]
fn a_cell_is_inside_only_if_all_of_it_is() {
    let (yes, no) = (Some(true), Some(false));
    for (text, expected) in [
        ("x in [1, 3]", [yes, yes, no]),
        ("x < 3", [yes, no, no]),
        ("x in [1 + 2^-300, 3 - 2^-300]", [no, no, no]),
        ("x + y <= 3", [yes, no, no]),
        ("x - y >= 2", [no, no, yes]),
        ("x + y > 1", [no, yes, yes]),
        ("x - y < 2", [no, no, no]),
        ("(x - 1.5)^2 in [0.01, 0.25]", [None, no, no]),
        ("x + z <= 1", [yes, no, no]),
        ("x < 0", [no, no, no]),
        ("x <= 2; x >= 3; or", [yes, None, yes]),
        ("x in [2.4, 2.6]; not", [yes, None, yes]),
    ] {
        assert_eq!(within(&row(), text), Ok(expected.into()), "{text}");
    }
    assert_eq!(within(&row().constants("k = [2.5, 3.5]"), "x <= k"), Ok(vec![yes, None, no]));
}

#[test]
fn the_condition_has_a_value_on_every_cell() {
    rejects(within(&row(), "0*log(3.5 - x) <= 1"), "domain", "");
    refuses(within(&row(), "t < 1"), "no meaning");
}

#[test]
fn the_condition_holds_a_listed_cell() {
    assert_eq!(bounded("x <= 2", "0; 0; 0"), Ok(()));
    for text in ["x < 2", "x < 0", "(x - 1.5)^2 in [0.01, 0.25]"] {
        rejects(bounded(text, "0; 0; 0"), "doubling cells", "no listed cell");
    }
}

#[test]
fn each_cell_has_a_bound_and_those_of_f_are_below_a_half() {
    assert_eq!(bounded("x <= 3", "1/2 - 2^-99; 0; 7"), Ok(()));
    for bounds in ["", "0; 0", "0; 0; 0; 0", "1/2; 0; 0", "0; 1/2; 0", "-1; 0; 0", "0; 0; -1"] {
        rejects(bounded("x <= 3", bounds), "doubling bounds", "");
    }
    rejects(bounded("x in [2.4, 2.6]; not", "0; 1/2; 0"), "doubling bounds", "cell 2");
    rejects(setting(vec![Clause::Doubling(formula("x <= 3"))], Vec::new()), "doubling bounds", "");
    refuses(bounded("x <= 3", "2^-2000; 0; 0"), "limit");
}

#[test]
fn no_other_clause_stands_beside_it() {
    let (clause, records) =
        (Clause::Doubling(formula("x <= 3")), vec![Record::Doubling(list("0; 0; 0", number))]);
    for other in [clause.clone(), Clause::Forever, Clause::Given(formula("x <= 1"))] {
        refuses(setting(vec![clause.clone(), other.clone()], records.clone()), "clause");
        refuses(setting(vec![other, clause.clone()], records.clone()), "clause");
    }
}

#[test]
fn no_other_claim_takes_it() {
    let clauses = vec![Clause::Doubling(formula("x <= 3"))];
    for statement in [flow("x' = 1", "0", "1"), poincare("x' = 1", "0", "x = 1 up", 1)] {
        refuses(setting_of(statement.over(""), clauses.clone(), Vec::new()), "clause");
    }
    let unplanned = Bundle { statement: row(), ..flow("x' = 1", "0", "1").over("") };
    rejects(setting_of(unplanned, clauses, Vec::new()), "plan", "");
}

#[test]
fn each_side_of_the_condition_is_an_expression() {
    // Joined, these sides read as 3 - x.
    let sides = Condition::AtMost(Expr(Vec::new()), Expr([expr("3").0, expr("x").0].concat()));
    let records = vec![Record::Doubling(list("0; 0; 0", number))];
    refuses(setting(vec![Clause::Doubling(sides.into())], records), "postfix");
}

#[test]
fn a_return_makes_up_what_its_target_lacks() {
    let bundle = row().over("");
    let returns = doubling(&bundle, "x <= 2", "1/4; 2; 1/8");
    // The edge of F is a visit, and also a point of the next cell. A mirror image counts as its cell.
    for (root, x, enough) in
        [(0, "1.5", "4"), (0, "2.5", "8"), (0, "3.5", "1/2"), (0, "2", "8"), (0, "3", "8"), (1, "1.5", "1/2")]
    {
        for x in [x.to_owned(), format!("-{x}")] {
            assert_eq!(lands(&returns, root, &x, enough), Ok(()), "{root}, {x}");
            rejects(lands(&returns, root, &x, &format!("{enough} - 2^-40")), "doubling", "stretch into cell");
        }
    }
    let returns = doubling(&bundle, "x <= 2", "1/4; 1/8; 1/8");
    assert_eq!(lands(&returns, 0, "2 + 2^-40", "1/2"), Ok(()));
    rejects(lands(&returns, 0, "2", "3.9"), "doubling", "into cell 1");
}

#[test]
fn an_undecided_cell_is_visited() {
    let bundle = row().over("");
    rejects(
        lands(&doubling(&bundle, "x in [2.4, 2.6]; not", "1/4; 0; 0"), 0, "2.5", "3.9"),
        "doubling",
        "cell 2",
    );
}

#[test]
fn a_cell_with_the_bound_zero_never_leads_to_f() {
    let bundle = row().over("");
    let returns = doubling(&bundle, "x <= 2", "1/4; 1; 0");
    assert_eq!([0, 1, 2].map(|root| lands(&returns, root, "3.5", "2^-30")), [Ok(()), Ok(()), Ok(())]);
    for x in ["1.5", "2.5"] {
        rejects(lands(&returns, 2, x, "2^30"), "doubling", "");
    }
}

#[test]
fn only_a_cell_that_is_inside_enters_the_saddle() {
    let (bundle, set) = (with_saddle(&row(), |_| ()), box_set(&list("0; 0; 0; 0; 2; 0", interval)));
    for text in ["x <= 2", "x in [2.4, 2.6]; not"] {
        let returns = doubling(&bundle, text, "0; 0; 0");
        assert_eq!(returns.enter_saddle(0, &set, &Clock::LEAVING), Ok(()));
        rejects(returns.enter_saddle(1, &set, &Clock::LEAVING), "stable manifold", "never return");
    }
}

#[test]
fn an_exit_face_answers_for_every_cell_that_may_enter() {
    let bundle = with_saddle(&row(), |_| ());
    for bounds in ["1/4; 1/8; 0", "1/8; 1/4; 0"] {
        let returns = doubling(&bundle, "x <= 3", bounds);
        for face in [3, 4] {
            assert_eq!(lands(&returns, face, "1.5", "8"), Ok(()));
            rejects(lands(&returns, face, "1.5", "8 - 2^-40"), "doubling", "");
        }
    }
}
