//! A printed formula or call has one reading.

use odecert_check::statement::{Call, Expr, Formula, Logic, Token};

use crate::system::{expr, formula};
use crate::verdict::{certify, check};

const COMPARISONS: [&str; 3] = ["x < 0", "y = 0", "t != 0"];

fn draw(random: &mut fastrand::Rng, depth: u32) -> Vec<Logic> {
    match if depth == 0 { 0 } else { random.u8(..4) } {
        0 => formula(COMPARISONS[random.usize(..3)]).0,
        1 => [draw(random, depth - 1), vec![Logic::Not]].concat(),
        2 => [draw(random, depth - 1), draw(random, depth - 1), vec![Logic::And]].concat(),
        _ => [draw(random, depth - 1), draw(random, depth - 1), vec![Logic::Or]].concat(),
    }
}

/// A bit for each of the eight ways that the three comparisons can be true.
fn truth_table(formula: &Formula) -> u8 {
    let table = formula.fold(|item, of: &[u8]| {
        Ok(match item {
            Logic::And => of[0] & of[1],
            Logic::Or => of[0] | of[1],
            Logic::Not => !of[0],
            Logic::Equal(..) => 0b1010_1010,
            Logic::Unequal(..) => 0b1100_1100,
            _ => 0b1111_0000,
        })
    });
    table.unwrap()
}

#[test]
fn a_printed_formula_reads_back_with_its_meaning() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..300 {
        let drawn = Formula(draw(&mut random, 4));
        assert_eq!(truth_table(&formula(&drawn.to_string())), truth_table(&drawn), "{drawn}");
    }
}

#[test]
fn a_formula_needs_no_rule_of_precedence() {
    for (typed, printed) in [
        ("x < 0 or y < 0 and t < 0", "x < 0 or (y < 0 and t < 0)"),
        ("(x < 0 or y < 0) and t < 0", "(x < 0 or y < 0) and t < 0"),
        ("not x < 0 and y < 0", "(not (x < 0)) and y < 0"),
        ("not (x < 0 and y < 0)", "not (x < 0 and y < 0)"),
    ] {
        assert_eq!(formula(typed).to_string(), printed);
    }
}

#[test]
fn a_call_binds_as_tightly_as_a_name() {
    let [x, a] = ["x - 1", "a + 1"].map(expr);
    for (call, squared) in [
        (Call::If(formula("x < 0 or y < 0"), x.clone(), a.clone()), "if(x < 0 or y < 0, x - 1, a + 1)^2"),
        (Call::Min(x.clone(), a.clone()), "min(x - 1, a + 1)^2"),
        (Call::Max(x.clone(), a.clone()), "max(x - 1, a + 1)^2"),
        (Call::Abs(x.clone()), "abs(x - 1)^2"),
        (Call::Floor(x.clone()), "floor(x - 1)^2"),
        (Call::Ceil(x.clone()), "ceil(x - 1)^2"),
        (Call::Asin(x.clone()), "asin(x - 1)^2"),
        (Call::Acos(x.clone()), "acos(x - 1)^2"),
        (Call::Exprel(x.clone()), "exprel(x - 1)^2"),
        (Call::PositivePower(x.clone(), a.clone()), "(max(x - 1, 0)^(a + 1))^2"),
        (Call::AbsolutePower(x.clone(), a), "(abs(x - 1)^(a + 1))^2"),
        (Call::AbsolutePower(x, Expr::number((1, 2))), "sqrt(abs(x - 1))^2"),
    ] {
        assert_eq!(Expr::of(Token::Pow, &[&Expr::name(call.to_string()), &expr("2")]).to_string(), squared);
    }
}

#[test]
fn a_theorem_claims_uniqueness_only_for_smooth_equations() {
    let text = |parts| check(&certify(&crate::system::system(parts))).unwrap().text;
    for parts in
        ["x' = abs(x) from 1", "x' = u from 0; inputs u = [0, 1]", "x' = 1 from 0; when x > 2 then x = 0"]
    {
        let text = text(parts);
        assert!(text.contains("Every solution") && text.contains("absolutely continuous"), "{text}");
        assert!(!text.contains("unique"), "{text}");
    }
    for parts in ["x' = exprel(x) from 0", "x' = 1 from 0; always x != 2"] {
        assert!(text(parts).contains("exists and is unique"), "{parts}");
    }
}
