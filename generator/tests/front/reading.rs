//! What well-formed files and expressions mean.

use std::fs;
use std::path::Path;

use odecert::Model;
use odecert::examples::STARTERS;
use odecert::problem::parse_expression;
use odecert_check::statement::{Claim, Expr, Token, Value};
use rug::Rational;

use crate::{OSCILLATOR, assert_holds, outline, parse, problem, starter};

#[test]
fn every_shipped_problem_is_a_valid_statement() {
    let certs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../certs");
    let folders = fs::read_dir(certs).unwrap().filter_map(|entry| fs::read_dir(entry.unwrap().path()).ok());
    let files = folders.flatten().map(|entry| entry.unwrap().path());
    let problems: Vec<_> = files.filter(|path| path.extension().is_some_and(|end| end == "toml")).collect();
    assert!(problems.len() > 60);
    for path in problems {
        let problem = Model::read(&path).unwrap_or_else(|error| panic!("{error}")).problem;
        assert_eq!(problem.statement.validate(), Ok(()), "{}", path.display());
    }
}

#[test]
fn each_starter_makes_the_claim_that_names_it() {
    for (name, text) in STARTERS {
        assert_holds(&outline(text), &format!("claim: {name}\n"));
    }
}

#[test]
fn operators_bind_as_in_mathematics() {
    let same = [
        ("-x^2", "-(x^2)"),
        ("a^b**c", "a^(b^c)"),
        ("2^-60*x", "(2^(-60))*x"),
        ("a - b - c", "(a - b) - c"),
        ("a/b*c", "(a/b)*c"),
        ("-a*b", "(-a)*b"),
        ("+a + -b*c", "a + ((-b)*c)"),
    ];
    for (short, long) in same {
        assert_eq!(parse_expression(short).unwrap(), parse_expression(long).unwrap(), "{short}");
    }
    let unfolded = [Expr::number(8).0, vec![Token::Neg], Expr::number(3).0, vec![Token::Div]].concat();
    assert_eq!(parse_expression("-8/3").unwrap(), Expr(unfolded));
}

#[test]
fn bare_numbers_are_exact() {
    let numbers = [
        ("0.1", "1/10"),
        ("1e-3", "1/1000"),
        ("1_000", "1000"),
        ("+2.5E+1", "25"),
        (".5", "1/2"),
        ("5.", "5"),
        ("0x10", "16"),
        ("123456789012345678901234567890", "123456789012345678901234567890"),
        ("1.0000000000000000000001", "10000000000000000000001/10000000000000000000000"),
        ("1e400", &format!("1{}", "0".repeat(400))),
    ];
    for (typed, exact) in numbers {
        let read = problem(&format!("[constants]\nk = {typed}\n{OSCILLATOR}[flow]\nuntil = 1"));
        let expected = Value::Point(Expr::number(exact.parse::<Rational>().unwrap()));
        assert_eq!(read.statement.constants[0].1, expected, "{typed}");
    }
}

#[test]
fn order_is_that_of_the_equations_and_chains_expand() {
    let text = "[flow]\nuntil = 1\nalways = '0 < z <= t'\nderivative = true\nwidth = { 'da/dz' = 2, a = 1 }\n\
                [initial]\na = 1\nz = 2\n[ode]\nz = 'a'\na = 'q'\n[constants]\nq = 3\np = 'q'";
    let expected = "constant 1: q = 3\nconstant 2: p = q\nequation 1: z' = a\nequation 2: a' = q\n\
                    initial value 1: z = 2\ninitial value 2: a = 1\nclaim: flow\nfrom: 0\nuntil: 1\n\
                    always 1: 0 < z\nalways 2: z <= t\nderivative: true\nwidth of a: 1\nwidth of da/dz: 2\n";
    assert_eq!(outline(text), expected);
}

#[test]
fn a_trapping_start_is_no_part_of_the_statement_and_its_section_is_normalised() {
    let read = problem(starter("trapping"));
    assert_eq!((read.start.len(), read.statement.initial.len()), (3, 0));
    assert!(matches!(&read.statement.claim, Claim::Trapping(claim) if claim.cells.is_empty()));
    let swapped = starter("trapping").replace("\"z = 27\"", "\"27 = z\"").replace("\"down\"", "\"up\"");
    assert_eq!(problem(&swapped), read);
    let shuffled =
        starter("trapping").replace("{ x = \"0\", y = \"0\", z = \"0\" }", "{ z = 3, x = 1, y = 2 }");
    assert_holds(&outline(&shuffled), "equilibrium 1: 1\nequilibrium 2: 2\nequilibrium 3: 3\n");
}

#[test]
fn a_boundary_claim_has_defaults_and_keeps_its_points_as_typed() {
    let text =
        "[boundary]\non = [0, 1]\nf = 'pi*(1 - x)^2/3'\nat = [' 1 / 2 ', 0.250]\nwidth = { 'u(0.250)' = 1 }";
    let expected = "claim: boundary\non: [0, 1]\na: 1\nc: 0\nf: pi*(1 - x)^2/3\n\
                    at 1: 1/2, typed as \"1 / 2\"\nat 2: 0.25, typed as \"0.250\"\nwidth of u(0.250): 1\n";
    assert_eq!(outline(text), expected);
}

#[test]
fn round_off_never_makes_a_valid_constant_look_wrong() {
    for value in
        ["[sin(pi), 0]", "[0, sin(pi)]", "[sqrt(2)^2, 2]", "sqrt(2 - sqrt(2)^2)", "(-2)^3", "0*pi", "0^2"]
    {
        let read = parse(&format!("[constants]\nk = '{value}'\n{OSCILLATOR}[flow]\nuntil = 1"));
        assert_eq!(read.err(), None, "{value}");
    }
}

/// A seeded stream of indices below a bound.
pub fn random(mut state: u64) -> impl FnMut(usize) -> usize {
    move |bound| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as usize % bound
    }
}

const PIECES: &str = "x y t h 0 1 2 .5 1e9 1e-9 e _ + - * / ^ ** ( ) ( ) [ ] { } , ; = < in sqrt( log( tan( exp( fma( \
                      floor_to( pi σ ² ⁻ − ≤ “ ” ’ \" ' \"\"\" \\ # \n \u{a0} \u{202e} х . true ```";

#[test]
fn random_expressions_print_as_they_parse() {
    let (pieces, mut below, mut parsed) = (PIECES.split(' ').collect::<Vec<_>>(), random(1), 0);
    for _ in 0..100_000 {
        let text: String = (0..1 + below(8)).map(|_| pieces[below(pieces.len())]).collect();
        match parse_expression(&text) {
            Ok(expr) => {
                assert_eq!(parse_expression(&expr.to_string()), Ok(expr), "{text}");
                parsed += 1;
            }
            Err(error) => assert_holds(&error.to_string(), "^"),
        }
    }
    assert!(parsed > 1000);
}

#[test]
fn an_edited_file_is_a_valid_statement_or_a_message() {
    let (pieces, mut below, mut parsed) = (PIECES.split(' ').collect::<Vec<_>>(), random(2), 0);
    let tableau = format!(
        "{OSCILLATOR}[scheme]\nformat = 'exact'\nh = 1\nsteps = 1\nmethod = {{ a = [[1]], b = [0, 1], c = [0, 1] }}"
    );
    let seeds: Vec<_> = STARTERS.iter().map(|(_, text)| *text).chain([tableau.as_str()]).collect();
    for _ in 0..20_000 {
        let mut text = seeds[below(seeds.len())].to_owned();
        for _ in 0..1 + below(2) {
            let start = text.floor_char_boundary(below(text.len()));
            let end = text.ceil_char_boundary(start + below(3));
            text.replace_range(start..end, pieces[below(pieces.len())]);
        }
        match parse(&text) {
            Ok(read) => {
                assert_eq!(read.statement.validate(), Ok(()), "{text}");
                parsed += 1;
            }
            Err(error) => assert!(error.to_string().starts_with("p.toml:"), "{text}"),
        }
    }
    assert!(parsed > 1000);
}
