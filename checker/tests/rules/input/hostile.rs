//! Bundles within each plain limit that would still take much time or memory. `fuzz/hostile.py` times such.

use odecert_check::bundle::{Bundle, Clock, End, NamedSet, Number, Plan, Record, Step, Vector, Whole};
use odecert_check::claims::linear::Cut;
use odecert_check::claims::scheme;
use odecert_check::limits;
use odecert_check::number::{Ball, Primitive};
use odecert_check::statement::scheme::Format;
use odecert_check::statement::{Claim, Expr, Token, Width};

use super::limits::{at_rest, drift, passes, sines, tree};
use crate::support::bundles::{Evidence, Proof, fixture, takes_much_work};
use crate::support::parse::{definitions, expr, interval, number, rational};
use crate::support::programs::{cuts, linear, running};
use crate::support::statements::{Parts, flow, inside};
use crate::support::{With, refuses, rejects};

/// `count` copies of `text`, in which `#` is the number of the copy.
fn numbered(text: &str, count: usize) -> String {
    (0..count).map(|number| text.replace('#', &number.to_string())).collect()
}

fn at_precision(precision: u32, bundle: Bundle) -> Bundle {
    bundle.with(|b| b.plan = Plan::Flow { precision })
}

#[test]
fn many_constants_or_conditions() {
    passes(limits::CONSTANTS, drift().constants(&numbered("c# = 1;", 4097)).over("rest"));
    passes(limits::CONDITIONS, drift().always(&numbered("x < #;", 1025)).over("rest"));
    passes(limits::CONDITIONS, drift().finally(&numbered("x < #;", 1025)).over("rest"));
}

#[test]
fn a_short_name_for_a_long_sum_or_number_is_charged_at_each_use() {
    let long = format!("s = {};", sines("pi", 0..1000));
    passes(limits::ALGEBRA, drift().constants(&(long.clone() + &numbered("c# = s;", 200))).over("rest"));
    passes(limits::ALGEBRA, drift().constants(&long).always(&"x < s;".repeat(200)).over("rest"));
    let quotients = format!("b = 7^2000/11^1500; c = b{}", "*b/b".repeat(1000));
    passes(limits::ALGEBRA, drift().constants(&quotients).over("rest"));
}

#[test]
fn derivatives_are_charged() {
    let ode = format!("x' = {}; y' = {}", sines("y", 0..900), sines("x", 0..900));
    passes(limits::ALGEBRA, flow(&ode, "0; 0", "1").over("rest"));
}

#[test]
fn each_enclosure_of_the_constants_is_charged() {
    let long = format!("s = {};", sines("pi", 0..900));
    passes(limits::ALGEBRA, drift().constants(&(long.clone() + &numbered("c# = [0, pi];", 63))).over("rest"));
    let widths = Width::Each(definitions(&numbered("x# = 1;", 100), expr));
    passes(limits::ALGEBRA, at_rest(100, "0").constants(&long).width(widths).over("rest"));
}

#[test]
fn real_sizes_are_within_the_limits() {
    let rate =
        |i: usize| format!("x{i}' = (x{} - x{})*x{} - x{i} + 8;", (i + 1) % 40, (i + 38) % 40, (i + 39) % 40);
    let lorenz_96 = flow(
        &(0..40).map(rate).collect::<String>(),
        &numbered("[sqrt(# + 1), sqrt(# + 1) + 0.001];", 40),
        "0.01",
    );
    assert_eq!(lorenz_96.over("rest").with(|b| b.step(0).degree = 1).check().err(), None);

    // Eight strides at 300 digits are within every size. This step fails at once, for another reason.
    let lorenz = flow("x' = 10*(y - x); y' = x*(28 - z) - y; z' = x*y - 8/3*z", "15; 15; 36", "1");
    let step = at_precision(1027, lorenz.over(&"1/32;".repeat(8))).with(|b| {
        b.step(0).degree = 1;
        b.step(0).strides.iter_mut().for_each(|stride| stride.order = 400);
        b.stride().order = 0;
    });
    rejects(step.check(), "order", "");
}

#[test]
fn deep_nesting_around_a_long_text_prints_whole() {
    let deep = Expr([vec![Token::Name("x".repeat(1 << 20))], vec![Token::Neg; 9999]].concat());
    assert_eq!(
        deep.to_string(),
        format!("{}-{}{}", "-(".repeat(9998), "x".repeat(1 << 20), ")".repeat(9998))
    );
}

#[test]
fn a_huge_angle_is_not_reduced() {
    let sine =
        |angle| Primitive::Sin.over(&Ball::<i64>::of(&rational(angle), 61).unwrap(), 61).unwrap().range();
    assert_eq!(sine("2^16000"), interval("[-1, 1]"));
    assert!(sine("2^1000").width() < rational("2^-55"));
}

#[test]
fn the_final_conditions_are_charged_at_each_leaf() {
    let bundle = drift().finally(&format!("{} < 9999", sines("x", 0..900))).over("rest");
    takes_much_work(&bundle.with(|b| (b.step(0).degree, *b.finish().1) = (1, tree(13))));
}

#[test]
fn copies_of_a_large_form_are_counted() {
    let outputs = at_rest(10, "[0, 1]").finally(&"x0 > -1;".repeat(1000)).over("rest");
    passes(limits::WORDS, at_precision(400, outputs).with(|b| (b.step(0).degree, b.stride().order) = (4, 1)));
    let witness = scheme::Witness { precision: 61, degree: 2, cuts: vec![1; 39] };
    passes(
        limits::WORDS,
        running(at_rest(64, "[0, 1]"), "", Format::Exact, 1).with(|b| b.plan = Plan::Scheme(witness)),
    );
}

/// A step without strides, into a set of `numbers` zeros for each of 60 components.
fn naming(symbols: u8, numbers: usize) -> Record {
    let forms = vec![Vector { exponent: 0, mantissas: vec![Whole::default(); numbers] }; 60];
    let generators = numbers as u32 - 2 - u32::from(symbols);
    let set = NamedSet { clock: Clock::Elapsed(Number::default()), symbols, degree: 1, generators, forms };
    let end = End::Into { set, fresh: false, kept: Vec::new(), inverse: Vec::new() };
    Record::Step(Step { degree: 1, strides: Vec::new(), end }.into())
}

#[test]
fn a_named_set_is_measured_before_it_is_built() {
    let bundle = at_precision(2048, at_rest(60, "0").over(""));
    passes(limits::SET, bundle.with(|b| b.records = vec![naming(0, 8000)]));
}

#[test]
fn the_sets_that_wait_on_the_stack_are_counted() {
    let records = std::iter::repeat_n([naming(1, 8000), Record::Split(0)], 3).flatten().collect();
    let bytes = at_rest(60, "0").over("").with(|b| b.records = records).to_bytes().unwrap();
    // This shard holds none of the steps, so they need not be true.
    let shard = odecert_check::Shard { number: 9, count: 9 };
    refuses(shard.check(&bytes[..], &Default::default()), limits::WORDS.what);
}

#[test]
fn cells_are_few_at_a_high_precision_and_their_numbers_are_short() {
    let many = fixture("trapping").with(|b| {
        let cells = &mut inside!(Claim::Trapping, &mut b.statement.claim).cells;
        cells.resize(157, cells[0].clone());
        inside!(Plan::Trapping, &mut b.plan).precision = 2048;
    });
    passes(limits::CELLS, many);
    let long = number("2^-512");
    let region = fixture("trapping");
    passes(limits::REGION, region.with(|b| inside!(Plan::Trapping, &mut b.plan).weights[0] = long.clone()));
    passes(
        limits::REGION,
        region.with(|b| inside!(Claim::Trapping, &mut b.statement.claim).cells[0].x[0] = long),
    );
}

const WIDE: Format = Format::Float { radix: 7, digits: 16, emin: -10_000, emax: 10_000 };

#[test]
fn a_long_program_has_short_numbers() {
    let what = "operations in one exact step";
    let statement = at_rest(1, "0").constants("c = 3^4000/5^2700");
    refuses(
        running(statement.clone(), &format!("a = c; {}", "b = a*a;".repeat(4000)), Format::Exact, 1).check(),
        what,
    );
    refuses(running(statement, &"x0 = x0 + x0;".repeat(2000), WIDE, 1).check(), what);
}

#[test]
fn the_strides_and_the_steps_of_a_scheme_are_metered() {
    let each = scheme::Strides { strides: u32::MAX, order: 400, slack: vec![None] };
    let records = vec![Record::Scheme(scheme::Entry::Steps { count: 1, each })];
    takes_much_work(&Bundle { records, ..running(flow("x' = x^7", "0", "1"), "x = x", Format::Exact, 1) });
    takes_much_work(&running(at_rest(1, "1"), "k = x0 + x0", Format::Exact, u32::MAX));
}

#[test]
fn estimates_are_charged_for_the_length_of_their_numbers() {
    let tree = std::iter::repeat_n([Cut::Z(number("-2")), Cut::Leaf], 600).flatten().chain([Cut::Leaf]);
    let format = Format::Float { radix: 2, digits: 53, emin: -32_000, emax: 32_000 };
    let bundle =
        linear(&"y = y + y;".repeat(30), format, "[1/2, 1]", "[-2, -1]").with(|b| *cuts(b) = tree.collect());
    takes_much_work(&bundle);
}

#[test]
fn the_rectangles_that_wait_are_few() {
    let bundle = linear("y = y", WIDE, "[1/2, 1]", "0").with(|b| *cuts(b) = vec![Cut::H(number("1")); 1024]);
    refuses(bundle.check(), "pending rectangles");
}
