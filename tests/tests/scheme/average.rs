//! `average`: its meaning in the checker, its printed form, and the emitted code.

use odecert::Model;
use odecert::emit::Language;
use odecert_check::Error;
use odecert_check::claims::scheme::Float;
use odecert_check::number::decimal;
use odecert_check::statement::scheme::AVERAGE;
use odecert_check::statement::{Claim, Clause, Expr, Token};
use rug::ops::Pow;
use rug::{Integer, Rational};

use crate::emit::run;
use crate::rounding::{format, numbers};
use crate::{check, example, prove, theorem, upper};

/// One step of `step` from `x` and `y`, which stand still.
fn once(step: &str, [x, y]: [&str; 2], format: &str) -> String {
    format!(
        "ode = {{ x = 0, y = 0 }}\ninitial = {{ x = '{x}', y = '{y}' }}\n\
         [scheme]\nstep = ['{step}']\nformat = {format}\nh = 1\nsteps = 1\nexact_inputs = true"
    )
}

fn table(radix: u32, digits: u32, emin: i32, emax: i32) -> String {
    format!("{{ radix = {radix}, digits = {digits}, emin = {emin}, emax = {emax} }}")
}

#[test]
fn it_is_rounded_once_and_never_overflows() {
    let decimal = table(10, 4, -20, 20);
    for (operands, format, expected) in [
        // The thesis's counterexamples to the simpler formulas.
        (["3001e10", "1000e-10"], &decimal, "1501e10"),
        (["2001e10", "2001e8"], &decimal, "1011e10"),
        (["9.999e20", "9.999e20"], &decimal, "9.999e20"),
        (["1e-23", "1e-23"], &decimal, "1e-23"),
        // Neither of these formats has 1/2.
        (["80", "74"], &table(3, 4, -5, 5), "77"),
        (["16", "48"], &table(2, 2, 4, 9), "32"),
    ] {
        let theorem = theorem(&once("x = average(x, y)", operands, format));
        assert_eq!(upper(&theorem, "x"), odecert_tests::decimal(expected), "{operands:?}");
    }
    assert_eq!(upper(&theorem(&example("decimal-average")), "y"), odecert_tests::decimal("1.338"));
}

#[test]
fn the_round_off_over_a_range_is_the_greatest_that_occurs() {
    // In radix 2 a product with 1/2 is exact, but this one has a sum as its other factor.
    for radix in [2, 3, 10] {
        let (float, all) = (format(radix, 2, -3, 3), numbers(radix, 2, -3, 3));
        let inside = || all.iter().filter(|x| **x >= 1 && **x <= 1.9);
        let errors = inside().flat_map(|x| inside().map(move |y| Rational::from(x + y) / 2u32));
        let worst = errors.map(|mean| (float.round(&mean).unwrap() - mean).abs()).max().unwrap();
        let text = once("x = average(x, y)", ["[1, 1.9]"; 2], &table(radix, 2, -3, 3));
        let bound = upper(&theorem(&text), "roundoff");
        assert!(
            worst > 0 && worst <= bound && bound < worst * Rational::from((101, 100)),
            "{radix}: {bound}"
        );
    }
}

#[test]
fn a_linear_claim_needs_the_clause_and_counts_one_rounding() {
    let text =
        "[linear]\nstep = ['y = average(y, 2*y)']\nformat = 'binary32'\nh = '[0.5, 1]'\nh_lambda = '[-1, 0]'";
    let mut bare = prove(text);
    bare.clauses.clear();
    assert!(matches!(check(&bare), Err(Error::Unreadable(why)) if why.contains("lacks that clause")));
    let constant = upper(&theorem(text), "C");
    assert!((1.5..1.51).contains(&constant.to_f64()), "{constant}");
}

#[test]
fn it_prints_as_written_beside_a_name_of_the_user_s() {
    let step = "average = average(t + 3, average(x, -y)); x = average(average, fma(x, y, average))";
    let theorem = theorem(&once(step, ["4", "2"], "'binary32'"));
    assert!(theorem.text.contains(&step.replace("; ", "\n  ")), "{theorem}");
    assert!(theorem.text.contains("average($a, $b) is ($a + $b)/2 as one operation."), "{theorem}");
    assert_eq!(upper(&theorem, "x"), 6);
    let unused = once("average = x + y; x = average", ["1", "2"], "'binary32'");
    assert!(Model::parse(&unused, "test.toml").unwrap().clauses.is_empty());
}

#[test]
fn it_needs_its_clause_and_its_name_means_nothing_elsewhere() {
    let good = prove(&once("x = average(x, y)", ["1", "2"], "'binary32'"));
    let mut bare = good.clone();
    bare.clauses.clear();
    assert!(matches!(check(&bare), Err(Error::Unreadable(why)) if why.contains("lacks that clause")));
    for (position, other) in [(0, Clause::Settles), (1, Clause::Settles), (1, Clause::Average)] {
        let mut crowded = good.clone();
        crowded.clauses.insert(position, other);
        assert!(matches!(check(&crowded), Err(Error::Unreadable(why)) if why.contains("no rule")));
    }
    let [x, mark] = ["x", AVERAGE].map(|name| Token::Name(name.into()));
    for (target, tokens) in [
        ("x", vec![&mark]),
        ("x", vec![&x, &mark, &Token::Add]),
        ("x", vec![&x, &mark, &x, &Token::Fma]),
        ("x", vec![&x, &x, &mark, &Token::Neg, &Token::Fma]),
        ("x", vec![&x, &mark, &Token::Fma]),
        (AVERAGE, vec![&x]),
    ] {
        let mut bundle = good.clone();
        let Claim::Scheme(claim) = &mut bundle.statement.claim else { panic!("not a scheme") };
        claim.step = vec![(target.into(), Expr(tokens.into_iter().cloned().collect()))];
        assert!(matches!(check(&bundle), Err(Error::Unreadable(_))), "{:?}", bundle.statement.claim);
    }
}

#[test]
fn mistakes_say_where_it_belongs() {
    let good = once("x = average(x, y)", ["1", "2"], "'binary32'");
    for (from, to, words) in [
        ("(x, y)", "(x)", "takes 2 arguments, not 1"),
        ("(x, y)", "(x, y, x)", "takes 2 arguments, not 3"),
        ("x = 0", "x = 'average(x, y)'", "write (a + b)/2"),
        ("h = 1", "h = 'average(1, 2)'", "write (a + b)/2"),
    ] {
        let error = Model::parse(&good.replace(from, to), "test.toml").unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

/// Pairs of numbers with their rounded average: near overflow, underflow and 1, and near ties of every kind.
fn cases(radix: u32, digits: u32, emin: i32, emax: i32) -> Vec<[Rational; 3]> {
    let (float, mut random): (Float, _) = (format(radix, digits, emin, emax), fastrand::Rng::with_seed(4));
    let (top, span) = (u128::from(radix).pow(digits), digits as i32);
    let mut case = || {
        let first = [emin, emin + 1, emin + span, -1, 0, emax, random.i32(emin..=emax)][random.usize(..7)];
        let gap = [0, 1, span - 1, span, span + 1, random.i32(0..2 * span), random.i32(0..=emax - emin)];
        let second = (first - gap[random.usize(..7)]).max(emin);
        let mut pair = [first, second].map(|exponent| {
            let round = top / u128::from(radix) * random.u128(0..=radix.into());
            let near = (round + random.u128(0..5)).saturating_sub(2).min(top - 1);
            let whole = Integer::from([near, near, random.u128(..top)][random.usize(..3)]);
            Rational::from(radix).pow(exponent + 1 - span) * if random.bool() { whole } else { -whole }
        });
        random.shuffle(&mut pair);
        let [x, y] = pair;
        let mean = float.round(&(Rational::from(&x + &y) / 2)).unwrap();
        [x, y, mean]
    };
    (0..3000).map(|_| case()).collect()
}

/// Runs the emitted step on every case, and gives the numbers of those that it gets wrong.
fn wrong_cases(
    language: Language,
    (real, suffix): (&str, &str),
    (radix, digits, emin, emax): (u32, u32, i32, i32),
) -> Vec<String> {
    let literal = |value: &Rational| match radix {
        2 => format!("{:e}", value.to_f64()),
        _ => {
            let text = decimal::exact(value);
            format!("{text}{}{suffix}", if text.contains(['.', 'e']) { "" } else { ".0" })
        }
    };
    let rows =
        cases(radix, digits, emin, emax).into_iter().map(|case| case.each_ref().map(literal).join(", "));
    let main = match language {
        Language::C => format!(
            "#include <stdio.h>\nvolatile {real} cases[][3] = {{{}}};\nint main(void) {{\
             for (unsigned i = 0; i < sizeof cases / sizeof *cases; i++) {{\
             {real} x[] = {{cases[i][0], cases[i][1]}}; odecert_step(x); if (x[0] != cases[i][2]) printf(\"%u \", i); }} }}",
            rows.map(|row| format!("{{{row}}},\n")).collect::<String>()
        ),
        Language::Rust => format!(
            "const CASES: &str = \"{}\";\nfn main() {{ for (i, line) in CASES.lines().enumerate() {{\
             let c: Vec<{real}> = line.split(\", \").map(|word| word.parse().unwrap()).collect();\
             let mut x = [c[0], c[1]]; odecert_run(&mut x); if x[0] != c[2] {{ println!(\"{{i}}\"); }} }} }}",
            rows.map(|row| row + "\n").collect::<String>()
        ),
    };
    run(&theorem(&once("x = average(x, y)", ["1", "2"], &table(radix, digits, emin, emax))), language, &main)
}

const NONE: [&str; 0] = [];

#[test]
fn the_emitted_binary_average_is_correctly_rounded() {
    assert_eq!(wrong_cases(Language::C, ("float", ""), (2, 24, -126, 127)), NONE);
    assert_eq!(wrong_cases(Language::C, ("double", ""), (2, 53, -1022, 1023)), NONE);
    assert_eq!(wrong_cases(Language::Rust, ("f32", ""), (2, 24, -126, 127)), NONE);
    assert_eq!(wrong_cases(Language::Rust, ("f64", ""), (2, 53, -1022, 1023)), NONE);
}

/// Other compilers and processors may lack these types.
#[test]
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
fn the_emitted_average_is_correctly_rounded_in_half_and_decimal_precision() {
    assert_eq!(wrong_cases(Language::C, ("_Float16", ""), (2, 11, -14, 15)), NONE);
    assert_eq!(wrong_cases(Language::C, ("_Decimal32", "df"), (10, 7, -95, 96)), NONE);
    assert_eq!(wrong_cases(Language::C, ("_Decimal64", "dd"), (10, 16, -383, 384)), NONE);
    assert_eq!(wrong_cases(Language::C, ("_Decimal128", "dl"), (10, 34, -6143, 6144)), NONE);
}
