//! The printed statement, and the rules on names that keep it from meaning two things.

use odecert_check::statement::{Claim, Expr, Statement, Token, Width};

use crate::support::bundles::{Evidence, Proof, fixture};
use crate::support::draw::seeds;
use crate::support::parse::{condition, definitions, expr, number, value};
use crate::support::statements::{Parts, flow, inside, poincare};
use crate::support::{With, refuses};

fn drift() -> Statement {
    flow("x' = 1", "0", "1")
}

#[test]
fn printed_expressions_read_back_as_the_same_tree() {
    for mut draw in seeds(300) {
        let tree = draw.expr(4);
        assert_eq!(expr(&tree.to_string()), tree, "{tree}");
    }
}

#[test]
fn parentheses_stand_where_the_shape_or_a_reader_needs_them() {
    for text in [
        "a - b - c",
        "a + (b + c)",
        "a*(b*c)",
        "a/(b/c)",
        "-a^2",
        "(-a)^2",
        "(a^b)^c",
        "a^(b^c)",
        "a*(-b)",
        "-(-a)",
    ] {
        assert_eq!(expr(text).to_string(), text);
    }
    let power = |base| Expr(vec![Token::Number(number(base)), Token::Pi, Token::Pow]).to_string();
    assert_eq!(["-2", "1/3", "1/4"].map(power), ["(-2)^pi", "(1/3)^pi", "0.25^pi"]);
    assert_eq!(Expr(vec![Token::Add]).to_string(), "<malformed>");
}

#[test]
fn conditions_keep_their_signs() {
    for text in ["a < b", "a <= b", "a > b", "a >= b", "a in [b, c]"] {
        assert_eq!(condition(text).to_string(), text);
    }
}

#[test]
fn a_title_stays_on_its_line_and_in_its_quotes() {
    let title = "a\"\nBounds\r\u{1b}[2J\u{202e}\u{2028}";
    let setting = drift().with(|s| s.title = Some(title.into())).setting();
    let expected = r#"Title (claims nothing): "a\"\nBounds\r\u{1b}[2J\u{202e}\u{2028}""#;
    assert_eq!(setting.lines().next(), Some(expected));
}

#[test]
fn an_undefined_name_is_escaped_where_it_is_shown() {
    assert_eq!(Expr(vec![Token::Name("x\n\u{445}".into())]).to_string(), r"x\n\u{445}");
    assert_eq!(
        Width::Each(vec![("x\n".into(), expr("1"))]).to_string(),
        "The bound on x\\n is at most 1 wide.\n"
    );
}

#[test]
fn a_name_is_plain_new_and_not_reserved() {
    let named = |name: &str| drift().with(|s| s.ode[0].0 = name.into()).over("rest").check();
    for name in ["", "1x", "_x", "x y", "x+1", "x\n", "\u{445}", "x\u{200b}"] {
        refuses(named(name), "not a plain name");
    }
    for name in ["t", "pi", "in", "sin", "fma", "floor_to"] {
        refuses(named(name), "reserved");
    }
    assert!(named("Xi_2").is_ok());
    refuses(drift().constants("pi = 3").over("rest").check(), "reserved");
    for statement in
        [drift().constants("x = 1"), drift().constants("k = 1; k = 2"), flow("x' = 1; x' = 2", "0; 0", "1")]
    {
        refuses(statement.over("rest").check(), "defined twice");
    }
}

#[test]
fn the_equations_and_initial_values_fit_the_claim() {
    for statement in [flow("", "", "1"), flow("x' = 1", "", "1"), flow("x' = 1", "0; 0", "1")] {
        refuses(statement.over("rest").check(), "do not fit");
    }
    refuses(fixture("trapping").with(|b| b.statement.ode.truncate(2)).check(), "do not fit");
    refuses(fixture("trapping").with(|b| b.statement.initial = vec![value("0"); 3]).check(), "do not fit");
}

#[track_caller]
fn says(text: &str, lines: &[&str]) {
    lines.iter().for_each(|line| assert!(text.contains(line), "{line:?} is missing from\n{text}"));
}

#[test]
fn a_flow_theorem_shows_each_part_of_its_statement() {
    let statement = flow("x' = k", "[0, 1]", "2").constants("k = [1, 2]").always("x >= 0").finally("x < 9");
    let statement = statement.width(Width::Each(definitions("x = 3", expr))).derivative();
    let text = statement
        .with(|s| inside!(Claim::Flow, &mut s.claim).from = expr("1"))
        .over("rest")
        .check()
        .unwrap()
        .to_string();
    says(
        &text,
        &[
            "constants\n  k in [1, 2]\n",
            "equations\n  x' = k\n",
            "at t = 1\n  x in [0, 1]\n",
            "from t = 1 to t = 2",
        ],
    );
    says(&text, &["every such t\n  x >= 0\n", "At t = 2\n  x < 9\n", "d$a/d$b", "on x is at most 3 wide"]);
    says(&text, &["Bounds\n  x in [1, 3]\n  dx/dx in [1, 1]\nProved in 1 step"]);
}

#[test]
fn a_poincare_theorem_shows_each_part_of_its_statement() {
    let statement = poincare("x' = 1", "0", "x = 1 up", 1).width(Width::All(expr("2")));
    let text = statement.over("1").check().unwrap().text;
    says(
        &text,
        &[
            "  x = 0\n",
            "number 1,",
            "x = 1 (left side minus right side rising)",
            "Each bound is at most 2 wide",
        ],
    );
    assert!(!text.contains("d$a/d$b"));
    says(
        &fixture("poincare").check().unwrap().text,
        &["number 2,", "falling", "crossing\n  x < 1.17\n", "d$a/d$b"],
    );
}

#[test]
fn a_periodic_theorem_says_stable_only_where_that_was_tested() {
    let bundle = fixture("periodic");
    says(
        &bundle.check().unwrap().text,
        &["4*y = 3*x", "number 2,", "within 0.001 of\n  x = 0.8\n  y = 0.6\n", "stable"],
    );
    let unclaimed = bundle.with(|b| inside!(Claim::Periodic, &mut b.statement.claim).stable = false);
    assert!(!unclaimed.check().unwrap().text.contains("stable"));
}

#[test]
fn a_trapping_theorem_shows_each_part_of_its_statement() {
    let bundle = fixture("trapping").with(|b| {
        b.statement = b.statement.equilibrium("1; 0; 3");
        inside!(Claim::Trapping, &mut b.statement.claim).cells[1].preexpansion = number("0.3");
    });
    let cell = "  [1, 1.01], [0, 0.01], [-10, 10], 0.4, 0.3\n";
    says(
        &bundle.check().unwrap().text,
        &["z = 0 (", "(x, y, angles", cell, "sign of y", "tends to (1, 0, 3)", "growth is 0.4"],
    );
}
