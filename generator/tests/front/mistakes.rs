//! Each kind of mistake gets its message, its place and its hint.

use odecert::problem::ErrorKind::{self, *};
use odecert::{Model, Problem};

use crate::{OSCILLATOR, assert_holds, parse, starter};

/// Asserts the kind, the text above the carets, and a part of the message or the hint.
#[track_caller]
pub fn refused(text: &str, kind: ErrorKind, marked: &str, says: &str) {
    let error = Model::parse(text, "p.toml").expect_err(says);
    assert_holds(&error.to_string(), says);
    let found: Option<String> =
        error.place.as_ref().map(|at| at.text.chars().skip(at.column - 1).take(at.length).collect());
    assert_eq!((error.kind, found.unwrap_or_default().as_str()), (kind, marked), "{error}");
}

fn with_constants(lines: &str) -> String {
    format!("[constants]\n{lines}\n{OSCILLATOR}[flow]\nuntil = 1\n")
}

#[test]
fn a_message_shows_the_file_the_line_the_place_and_a_hint() {
    let text = "[constants]\nσ = 10\n[ode]\nθ = \"σ·θ − sigam\"\n[initial]\nθ = 1\n[flow]\nuntil = 1";
    let expected = "p.toml:4:12: unknown name `sigam`\n    4 | θ = \"σ·θ − sigam\"\n      |            ^^^^^\n\
                    hint: did you mean `sigma`?";
    assert_eq!(parse(text).unwrap_err().to_string(), expected);
}

#[test]
fn mistakes_in_expressions() {
    let cases = [
        ("1 + sqr(2)", Unknown, "sqr", "did you mean `sqrt`?"),
        ("ln(2)", Unknown, "ln", "the natural logarithm is `log`"),
        ("e^2", Unknown, "e", "exp(1)"),
        ("2*k", Unknown, "k", "used before it is defined"),
        ("1 + x", Type, "x", "`x` varies, but a constant is needed"),
        ("t", Type, "t", "`t` varies"),
        ("1/2x", Ambiguous, "2x", "write a product with *"),
        ("1 000", Ambiguous, "1 000", "no spaces"),
        ("1,5", Ambiguous, "1,5", "write 1.5 with a decimal point"),
        ("[0,5, 1,5]", Ambiguous, "0,5", "decimal point"),
        ("1–2", Ambiguous, "–", "a range or a difference"),
        ("sin 2", Syntax, "sin", "needs brackets"),
        ("(1 + 2", Syntax, "'", "expected `)`, found the end"),
        ("1 + * 2", Syntax, "*", "expected a number, a name or `(`"),
        ("√2", Syntax, "√", "write sqrt(...)"),
        ("2*х", Name, "х", "the Cyrillic letter `х` (U+0445)"),
        ("Α", Name, "Α", "Greek look-alike"),
        ("1 + 1/(0.3 - 0.1 - 0.2)", Value, "1/(0.3 - 0.1 - 0.2)", "division by zero"),
        ("1/(sqrt(4) - 2)", Value, "1/(sqrt(4) - 2)", "division by zero"),
        ("0^-1", Value, "0^-1", "division by zero"),
        ("sqrt(3 - pi)", Value, "sqrt(3 - pi)", "sqrt of a negative number"),
        ("log(0)", Value, "log(0)", "not positive"),
        ("tan(pi/2)", Value, "tan(pi/2)", "tan at a pole"),
        ("(-8)^(1/3)", Value, "(-8)^(1/3)", "needs a positive base"),
        ("fma(1, 2, 3)", Claim, "fma(1, 2, 3)", "in a program's `step` only"),
        ("1e999999999", Limit, "1e999999999", "exponent may be at most 4915"),
        ("9^9^9", Limit, "9^9^9", "the size of this value"),
        ("exp(-1e100)", Limit, "exp(-1e100)", "the size of this value"),
    ];
    for (value, kind, marked, says) in cases {
        refused(&with_constants(&format!("k = '{value}'")), kind, marked, says);
    }
}

#[test]
fn mistakes_in_definitions() {
    let cases = [
        ("k = '[22/7, pi]'", Value, "'[22/7, pi]'", "the interval [22/7, pi] is empty"),
        ("k = [1, 2, 3]", Type, "[1, 2, 3]", "a range has 2 ends, not 3"),
        ("k = true", Type, "true", "`k` must be a number or an expression, not a boolean"),
        ("k = nan", Unknown, "nan", "must be finite"),
        ("t = 1", Name, "t", "reserved for the time"),
        ("π = 3", Name, "π", "`π` (read as `pi`) is reserved"),
        ("exp = 1", Name, "exp", "is reserved"),
        ("a-b = 1", Name, "a-b", "is not a name"),
        ("х = 1", Name, "х", "Cyrillic"),
        ("x = 1", Name, "x", "`x` is defined twice"),
        ("rho = 1\nρ = 2", Name, "ρ", "`ρ` and `rho` are the same name"),
    ];
    for (lines, kind, marked, says) in cases {
        refused(&with_constants(lines), kind, marked, says);
    }
    for (line, says) in
        [("k = 8/3", "in double quotes"), ("k = 1,5", "decimal point"), ("k' = 1", "variable alone")]
    {
        assert_holds(&parse(&with_constants(line)).unwrap_err().to_string(), says);
    }
}

#[test]
fn mistakes_in_claims() {
    let cases = [
        ("", Claim, "", "the file makes no claim"),
        ("[flow]\n[scheme]", Claim, "scheme", "two claims: [flow] and [scheme]"),
        ("[flwo]", Unknown, "flwo", "did you mean `flow`?"),
        ("[flow]\nuntill = 1", Unknown, "untill", "unknown key `untill` in [flow]"),
        ("[flow]\nuntil = 1\nUntil = 2", Name, "Until", "given twice"),
        ("[flow]", Missing, "flow", "[flow] needs `until`"),
        ("[flow]\nuntil = 1\nalways = ['x + 1']", Syntax, "'", "a condition is an inequality"),
        ("[flow]\nuntil = 1\nalways = ['X < 1']", Unknown, "X", "did you mean `x`?"),
        ("[flow]\nuntil = 1\nalways = ['xy < 1']", Unknown, "xy", "as in x*y"),
        ("[flow]\nuntil = 1\nfinally = ['x in [2, 1]']", Value, "[2, 1", "is empty"),
        ("[flow]\nuntil = 1\nwidth = { time = 1 }", Unknown, "time", "not a bound of this claim"),
        ("[flow]\nuntil = 1\nwidth = { 'dx/dy' = 1 }", Unknown, "'dx/dy'", "derivative = true"),
        ("[flow]\nuntil = 1\nwidth = -1", Value, "-1", "must be at least 0"),
        ("[flow]\nuntil = 1\nderivative = 1", Type, "1", "must be true or false"),
        ("[poincare]\nsection = 'x*y = 1'", Claim, "x*y", "must be an affine equation"),
        ("[poincare]\nsection = 'x = 2*t'", Claim, "t", "must be an affine equation"),
        ("[poincare]\nsection = '1 = 2'", Claim, "'1 = 2'", "does not mention a variable"),
        ("[poincare]\nsection = 'x = 0'\ndirection = 'dwon'", Unknown, "'dwon'", "did you mean `down`?"),
        ("[poincare]\nsection = 'x = 0'\ndirection = 'up'\nreturns = 0", Value, "0", "from 1 to 100000"),
        ("[trapping]", Claim, "ode", "exactly 3 variables"),
        ("[boundary]", Claim, "ode", "has no use for [ode]"),
    ];
    for (claim, kind, marked, says) in cases {
        refused(&format!("{OSCILLATOR}{claim}"), kind, marked, says);
    }
}

#[test]
fn mistakes_in_edited_starters() {
    let cases = [
        ("flow", "y = \"[2.35, 2.45]\"", "", Missing, "initial", "`y` has no initial value"),
        ("flow", "title = \"", "title = \"\u{202e}", Encoding, "\u{202e}", "U+202E"),
        (
            "flow",
            "title = \"Van der Pol stays below 2.75\"",
            "title = \"\\n\"",
            Encoding,
            "\"\\n\"",
            "U+000A",
        ),
        ("periodic", "[ode]", "[constants]\nperiod = 1\n[ode]", Name, "period", "reserved for a bound"),
        ("periodic", "x = \"2\"", "x = [1, 2]", Type, "[1, 2]", "must be a point"),
        ("periodic", "[ode]", "[ode]\nperiod = 1", Name, "period", "reserved for a bound"),
        ("trapping", "\"z = 27\"", "'z = x'", Claim, "'z = x'", "must fix one variable"),
        (
            "trapping",
            "[initial]\nx = \"2\"\ny = \"2.4\"\nz = \"27\"",
            "",
            Missing,
            "trapping",
            "needs `cells`",
        ),
        ("trapping", "growth", "cells = 'absent.csv'\ngrowth", Io, "'absent.csv'", "cannot read the file"),
        ("scheme", "a = -q", "a = tan(q)", Claim, "tan(q)", "a program cannot use `tan`"),
        ("scheme", "a = -q", "a = q^1.5", Claim, "q^1.5", "needs a whole number"),
        ("scheme", "a = -q", "a = q^99999999", Limit, "q^99999999", "tokens in an expression"),
        ("scheme", "a = -q", "a = a", Unknown, "a", "unknown name `a`"),
        ("scheme", "a = -q", "h = -q", Name, "h", "cannot assign to `h`"),
        ("scheme", "a = -q", "α = 1; alpha = 2", Name, "alpha", "are the same name"),
        ("scheme", "format", "method = 'rk4'\nformat", Claim, "method", "both `step` and `method`"),
        ("scheme", "step =", "method = { a = [[1]], b = [1] } #", Claim, "[1]", "implicit"),
        ("scheme", "step =", "method = { a = [[]], b = [1], c = [] } #", Type, "[]", "`c` has 0 entries"),
        ("scheme", "\"1/32\"", "0", Value, "0", "`h` must be positive"),
        ("scheme", "roundoff", "roundof", Unknown, "roundof", "did you mean `roundoff`?"),
        ("linear", "lambda*y", "t*y", Unknown, "t", "unknown name `t`"),
        ("boundary", "f = \"1\"", "f = '1 + exp(x)'", Claim, "exp(x)", "`f` must be a polynomial in x"),
        ("boundary", "a = \"1\"", "a = '1/x'", Claim, "1/x", "`a` must be a polynomial in x"),
        ("boundary", "\"1/2\"", "2", Value, "2", "lies outside `on`"),
        ("boundary", "\"[0, 1]\"", "[1, 1]", Value, "[1, 1]", "positive length"),
    ];
    for (name, clean, typed, kind, marked, says) in cases {
        assert_holds(starter(name), clean);
        refused(&starter(name).replace(clean, typed), kind, marked, says);
    }
}

#[test]
fn oversized_input_gets_a_short_refusal() {
    let nested = |open: &str, count| format!("k = '{}1'", open.repeat(count));
    let long_numbers: String = (0..4000).map(|index| format!("k{index} = 1e4900\n")).collect();
    let cases = [
        (nested("(", 9000), "levels of nesting"),
        (nested("-", 9000), "levels of nesting"),
        (nested("1^", 9000), "levels of nesting"),
        (nested("sin(", 9000), "levels of nesting"),
        (nested("1+", 9000), "tokens in an expression"),
        (nested("1+", 400_000), "words in a value"),
        (nested("1", 100_000), "digits in a number"),
        (nested("k", 100), "characters in a name"),
        (nested(" ", 2_000_000), "bytes in a problem file"),
        (format!("k = {}", "[".repeat(100_000)), "not valid TOML"),
        (format!("{}k = 1", "k.".repeat(100_000)), "not valid TOML"),
        ((0..5000).map(|index| format!("k{index} = 1\n")).collect(), "4097 constants"),
        ((0..3).map(|index| format!("k{index} = '{}1'\n", "sin(1)+".repeat(3000))).collect(), "on constants"),
        (long_numbers, "bytes in the statement"),
    ];
    for (lines, says) in cases {
        let message = parse(&with_constants(&lines)).unwrap_err().to_string();
        assert_holds(&message, says);
        assert!(message.len() < 600, "{message}");
    }
    let conditions = format!("{OSCILLATOR}[flow]\nuntil = 1\nalways = [{}]", "'x < 2', ".repeat(2000));
    assert_holds(&parse(&conditions).unwrap_err().to_string(), "1025 conditions");
    if cfg!(unix) {
        assert_eq!(Problem::read("/dev/zero").unwrap_err().kind, Limit);
    }
}
