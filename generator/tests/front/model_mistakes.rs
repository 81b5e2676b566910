//! Mistakes in definitions, switches, inputs and events, and combinations that have no rule.

use odecert::Model;
use odecert::problem::ErrorKind::*;

use crate::mistakes::refused;
use crate::{OSCILLATOR, assert_holds, starter};

const NAMES: &str = "[constants]\nk = 2\nr = [-1, 1]\n";
const INPUT: &str = "[inputs]\nu = [0, 1]\n[define]\nd = '2*u'\ne = 'abs(d)'\n";

fn defining(value: &str) -> String {
    format!("{NAMES}[define]\na = '{value}'\nb = 1\n{OSCILLATOR}[flow]\nuntil = 1")
}

#[test]
fn other_spellings_get_ours() {
    let cases = [
        ("(t > 1)*x", Type, "t > 1", "if(t > 1, x, 0)"),
        ("sin(t > 1)", Type, "t > 1", "a condition is not a number"),
        ("t > 1", Syntax, ">", "if(t > 1, x, 0)"),
        ("if(t > 1 && x < 2, 1, 0)", Syntax, "&", "write `and`"),
        ("if(t > 1 || x < 2, 1, 0)", Syntax, "|", "write `or`"),
        ("if(!(t > 1), 1, 0)", Syntax, "!", "write `not`"),
        ("if(t == 1, 1, 0)", Syntax, "==", "as in x = 1"),
        ("if(t ~= 1, 1, 0)", Syntax, "~", "x != 1"),
        ("if(t <> 1, 1, 0)", Syntax, "<", "x != 1"),
        ("if(t => 1, 1, 0)", Syntax, "=", "comes second"),
        ("t > 1 ? x : 0", Syntax, "?", "as if(a, b, c)"),
        ("x if t > 1 else 0", Ambiguous, "x if", "if(t > 1, x, 0)"),
        ("|x|", Syntax, "|", "abs(x)"),
        ("t % 24", Syntax, "%", "floor(t/24)"),
        ("Heaviside(t - 1)", Unknown, "Heaviside", "if(t >= 1, 1, 0)"),
        ("sign(x)", Unknown, "sign", "if(x > 0, 1, "),
        ("piecewise(1, t > 1, 0)", Unknown, "piecewise", "if(t < 1, a, "),
        ("ifelse(t > 1, 1, 0)", Unknown, "ifelse", "if(t > 1, x, 0)"),
        ("flor(x)", Unknown, "flor", "did you mean `floor`?"),
    ];
    for (value, kind, marked, says) in cases {
        refused(&defining(value), kind, marked, says);
    }
}

#[test]
fn mistakes_in_definitions_and_calls() {
    let cases = [
        ("b + 1", Unknown, "b", "only those above it"),
        ("a + 1", Unknown, "a", "uses itself"),
        ("max(x)", Syntax, "max(x)", "at least 2 arguments"),
        ("abs(x, y)", Syntax, "abs(x, y)", "takes 1 argument, not 2"),
        ("if(x > 1, 1)", Syntax, "if(x > 1, 1)", "takes 3 arguments"),
        ("if(x, 1, 0)", Type, "x", "expected a condition"),
        ("if(x != y != 1, 1, 0)", Ambiguous, "x != y != 1,", "two readings"),
        ("if(x > 0, 1/(k - 2), 0)", Value, "1/(k - 2)", "division by zero"),
        ("if(k > 0, log(0), 0)", Value, "log(0)", "not positive"),
        ("acos(k)", Value, "acos(k)", "outside [-1, 1]"),
    ];
    for (value, kind, marked, says) in cases {
        refused(&defining(value), kind, marked, says);
    }
    let oversized = [
        (format!("min({}x)", "x, ".repeat(5000)), "bytes in the statement"),
        (format!("{}x", "abs(".repeat(5000)), "levels of nesting"),
        (format!("if({}x > 0, 1, 0)", "not ".repeat(5000)), "conditions"),
        (format!("{}0.01{}", "asin(".repeat(50), ")".repeat(50)), "limit passed"),
    ];
    for (value, says) in oversized {
        let text = format!("[constants]\nc = '{value}'\n{OSCILLATOR}[flow]\nuntil = 1");
        let text = if value.contains('x') { defining(&value) } else { text };
        assert_holds(&Model::parse(&text, "p.toml").unwrap_err().to_string(), says);
    }
}

#[test]
fn mistakes_in_events() {
    let cases = [
        ("'x < 0'", "'k = 1'", Name, "k", "cannot assign to the constant `k`"),
        ("'x < 0'", "'d = 1'", Name, "d", "cannot assign to the definition `d`"),
        ("'x < 0'", "'t = 0'", Name, "t", "cannot assign to the time"),
        ("'x < 0'", "'z = 0'", Unknown, "z", "not a variable"),
        ("'x < 0'", "'x = 0, x = 1'", Name, "x", "twice"),
        ("'x < 0'", "'x = 0,5'", Ambiguous, "0,5", "decimal point"),
        ("'x < 0'", "'x := 0'", Syntax, ":", "v = -v"),
        ("'x < 0'", "[]", Missing, "[]", "assigns nothing"),
        ("'x'", "'x = 0'", Syntax, "'", "a condition is an inequality"),
        ("['x < 0']", "'x = 0'", Type, "['x < 0']", "write one condition"),
        ("'x < u'", "'x = 0'", Claim, "u", "`when` cannot use the input `u`"),
        ("'x < 0'", "'x = e'", Claim, "e", "`then` cannot use the input `u`, on which `e` depends"),
    ];
    for (when, then, kind, marked, says) in cases {
        let event = format!("[[event]]\nwhen = {when}\nthen = {then}\n");
        refused(&format!("{NAMES}{INPUT}{OSCILLATOR}{event}[flow]\nuntil = 1"), kind, marked, says);
    }
    let second = format!("{}[[event]]\nwhen = 'v > 9'", starter("ball"));
    assert_eq!(Model::parse(&second, "p.toml").unwrap_err().place.unwrap().line, second.lines().count() - 1);
}

#[test]
fn mistakes_in_the_keys_of_a_flow() {
    let cases = [
        ("given = []", Value, "[]", "lists no condition"),
        ("given = ['k > 3']", Value, "'k > 3'", "no point meets"),
        ("given = ['x < d']", Claim, "d", "`given` cannot use the input `u`"),
        ("report = ['e']", Claim, "'e'", "`report` cannot use the input `u`"),
        ("report = ['k']", Unknown, "'k'", "not a definition"),
        ("report = ['x']", Name, "'x'", "already has a bound"),
        ("at = [2]", Value, "2", "outside the span"),
        ("at = [-1]", Value, "-1", "outside the span"),
        ("from = 3\nat = [2, 0]", Value, "0", "outside the span"),
        ("at = [0.5, '1/2']", Name, "'1/2'", "given twice"),
        ("at = [1]\nwidth = { 'x(0)' = 1 }", Unknown, "'x(0)'", "not a bound"),
        ("from = 'abs(r)'", Value, "abs(r)", "[define]"),
        ("from = 'floor(sqrt(2)^2)'", Value, "floor(sqrt(2)^2)", "not decided"),
        ("from = 'd'", Type, "d", "is a definition"),
        ("from = 'u'", Type, "u", "is an input"),
    ];
    for (keys, kind, marked, says) in cases {
        refused(&format!("{NAMES}{INPUT}{OSCILLATOR}[flow]\nuntil = 1\n{keys}"), kind, marked, says);
    }
    refused(&format!("{INPUT}{OSCILLATOR}u = 0\n[flow]\nuntil = 1"), Claim, "u", "has no initial value");
}

#[test]
fn a_combination_without_a_rule_is_named() {
    let (kink, smooth) = ("[define]\nd = 'abs(t)'", "[define]\nd = 'exprel(t)'");
    let event = "[[event]]\nwhen = 'x < 0'\nthen = 'x = 1'";
    let cases = [
        ("ball", "from = 3", "\"2.2\"", "events on a backward span"),
        ("ball", "derivative = true", "\"height <= 0\"", "`derivative` with an event"),
        ("flow", "derivative = true\nat = [1]", "1", "`derivative` with `at`"),
        ("flow", "derivative = true\nfinally = 'x != 9'", "'x != 9'", "`derivative` with a condition"),
        ("poincare", kink, "abs(t)", "[poincare] with `abs(t)`"),
        ("poincare", "[inputs]\nu = [0, 1]", "u", "[poincare] with the input `u`"),
        ("periodic", event, "'x < 0'", "[periodic] with an event"),
        ("trapping", smooth, "exprel(t)", "[trapping] with `exprel(t)`"),
        ("trapping", "doubling = 'abs(x) < 1'", "abs(x)", "`doubling` cannot use `abs(x)`"),
        ("trapping", "doubling = ['x > 0', 'max(x, y) < 1']", "max(x, y)", "write the condition with"),
        ("scheme", "[define]\nd = 1", "d", "[scheme] with the definition `d`"),
    ];
    for (name, added, marked, says) in cases {
        refused(&format!("{}{added}", starter(name)), Claim, marked, says);
    }
    refused(&starter("scheme").replace("a = -q", "a = abs(q)"), Claim, "abs(q)", "a program cannot use");
    for (name, added) in [("periodic", ""), ("poincare", "report = 'd'\n"), ("flow", "derivative = true\n")] {
        let text = format!("{}{added}{smooth}", starter(name).replace("derivative = true", ""));
        assert_eq!(Model::parse(&text, "p.toml").err(), None);
    }
}
