//! Blocks of steps from a point: their premises, their bounds beside those of single steps, and when they are chosen.

use std::sync::LazyLock;

use odecert::{Problem, Settings};
use odecert_check::Options;
use odecert_check::bundle::Certificate;
use odecert_check::claims::scheme::{ERRORS, Entry, Strides};
use odecert_check::evidence::Record;
use odecert_check::number::Size;
use odecert_check::statement::scheme::Scheme;
use odecert_check::statement::{Claim, Expr, Value};

use crate::{check, example, prove, upper};

const DECAY: &str = "constants.k = 1\node.x = '-x'\ninitial.x = 1
    [scheme]\nstep = ['x = x - h*x']\nformat = 'binary32'\nh = '1/512'\nsteps = 4096";

static BLOCKS: LazyLock<Certificate> = LazyLock::new(|| prove(DECAY));

fn is_block(record: &Record) -> bool {
    matches!(record, Record::Scheme(Entry::Steps { each: Strides { strides: 0, .. }, .. }))
}

fn leaps(bundle: &Certificate) -> bool {
    bundle.records.iter().any(|record| matches!(record, Record::Scheme(Entry::Leap(_))))
}

/// Requires that a change to the claim, the first block or its stated errors breaks `premise` in that block.
#[track_caller]
fn breaks(premise: &str, change: impl FnOnce(&mut Scheme, &mut Strides, &mut Vec<Size>)) {
    let mut bundle = BLOCKS.clone();
    let (Claim::Scheme(claim), [Record::Scheme(Entry::Steps { each, .. }), Record::Errors(errors), ..]) =
        (&mut bundle.statement.claim, &mut bundle.records[..])
    else {
        panic!()
    };
    change(claim, each, errors);
    let error = check(&bundle).unwrap_err();
    assert!(error.premise() == Some(premise) && error.to_string().contains("block from step 0"), "{error}");
}

fn also(text: &str) -> (String, Expr) {
    ("unused".into(), odecert::problem::parse_expression(text).unwrap())
}

#[test]
fn premises() {
    assert!(is_block(&BLOCKS.records[0]) && check(&BLOCKS).is_ok());
    breaks("order", |_, stride, _| stride.order = 0);
    breaks("Picard", |_, stride, _| stride.slack[0] = None);
    breaks("lengths", |_, stride, _| stride.slack.push(None));
    breaks("lengths", |_, _, errors| errors.push(Size::default()));
    for (name, places) in [("method", 20), ("total", 20), ("roundoff", 60)] {
        breaks("at_most", |claim, _, _| claim.at_most.push((name.into(), Expr::number((1, 1u64 << places)))));
    }
    // The second step takes back what the first adds, so only an inner step passes the limit.
    breaks("at_most", |claim, _, _| {
        let bump = "x + (3*floor_to(1.5/(1 + 512*t), 0) - floor_to(2.5/(1 + 512*t), 0))/16";
        let text = DECAY.replace("x - h*x", bump);
        let Claim::Scheme(bumped) = Problem::parse(&text, "test.toml").unwrap().statement.claim else {
            panic!()
        };
        claim.step.extend(bumped.step);
        claim.at_most.push(("method".into(), Expr::number((1, 256))));
    });
    // The time of the second step may be on either side of a tie.
    breaks("known", |claim, _, _| {
        claim.h = also("(sin(1)^2 + cos(1)^2 + 2^-24)/512").1;
        claim.step = vec![("x".into(), also("x - x/512").1), also("t")];
    });
    // The next two fail only after the block's first step. In the last, only the ideal program divides by zero.
    breaks("overflow", |claim, _, _| claim.step.push(also("(1 - x)*1e38*1000")));
    breaks("domain", |claim, _, _| claim.step.push(also("1/(x - 0.996097564697265625)")));
    breaks("domain", |claim, _, _| claim.step.push(also("1/(x + 1e-9 - x - 1e-9)")));
}

#[test]
fn a_block_needs_every_value_its_own_errors_and_format_2() {
    let refusal = |change: &dyn Fn(&mut Certificate)| {
        let mut bundle = BLOCKS.clone();
        change(&mut bundle);
        check(&bundle).unwrap_err().premise()
    };
    // No enclosure tells on which side of a tie this is, though no variable depends on it.
    let undecided = |bundle: &mut Certificate| {
        bundle.statement.constants[0].1 = Value::Point(also("sin(1)^2 + cos(1)^2 + 2^-24").1);
        let Claim::Scheme(claim) = &mut bundle.statement.claim else { panic!() };
        claim.step.push(also("k"));
    };
    assert_eq!(refusal(&undecided), Some("known"));
    let undefined = also("-x + 0*log(x - 0.9999)").1;
    assert_eq!(refusal(&|bundle| bundle.statement.ode[0].1 = undefined.clone()), Some("domain"));
    let range = Value::Range(Expr::number(1), also("1 + 2^-22").1);
    assert_eq!(refusal(&|bundle| bundle.statement.initial[0] = range.clone()), Some("known"));
    assert_eq!(refusal(&|bundle| drop(bundle.records.remove(1))), Some("cover"));
    for set in 0..2 {
        let understated = |bundle: &mut Certificate| {
            let mut stated = bundle.records.iter_mut().filter(|record| matches!(record, Record::Errors(_)));
            let Some(Record::Errors(errors)) = stated.nth(5) else { panic!() };
            errors[set] = Size::default();
        };
        assert_eq!(refusal(&understated), Some("errors"));
    }
    let released = |bundle: &mut Certificate| {
        bundle.records.retain(|record| !matches!(record, Record::Errors(_)));
        bundle.format = 1;
    };
    assert_eq!(refusal(&released), Some("lengths"));
}

#[test]
fn blocks_are_as_tight_as_single_steps_in_any_checker() {
    let forced = "ode = { x = 'y', y = '(1 - x^2)*y - x + t/10' }\ninitial = { x = 2, y = 0.1 }
        [scheme]\nmethod = 'midpoint'\nformat = 'binary32'\nh = 0.003\nsteps = 4101\nnorm = 'euclidean'";
    for text in [DECAY, forced] {
        let (blocks, problem) = (prove(text), Problem::parse(text, "test.toml").unwrap());
        assert!(blocks.records.iter().filter(|record| is_block(record)).count() > 1000);
        // Format 1 has no blocks.
        let singly = odecert::prove(&problem, &Settings::default()).unwrap().to_bytes().unwrap();
        let singly = odecert_check::check(&singly[..], &Options::default()).unwrap();
        for extra_bits in [0, 3, 64] {
            let mut options = Options::default();
            options.extra_bits = extra_bits;
            let theorem = odecert_check::check(&blocks.to_bytes().unwrap()[..], &options).unwrap();
            for name in ERRORS {
                let ratio = (upper(&theorem, name) / upper(&singly, name)).to_f64();
                assert!((0.999..1.001).contains(&ratio), "{name}: {ratio}");
            }
            assert_eq!(theorem.bounds[3..], singly.bounds[3..]);
        }
    }
}

#[test]
fn a_long_run_from_a_point_leaps_only_if_that_meets_a_limit() {
    let text = example("leapfrog").replace("steps = 1000", "steps = 30000");
    let tight = prove(&text.replace("at_most", "# at_most"));
    assert!(!leaps(&tight) && upper(&check(&tight).unwrap(), "roundoff") < 1e-5);
    let (loose, mut settings) = (text.replace("0.0014", "1").replace("1.4e-4", "1"), Settings::default());
    assert!(leaps(&prove(&loose)));
    settings.every_step = true;
    assert!(!leaps(&odecert::certify(&Problem::parse(&loose, "test.toml").unwrap(), settings).unwrap()));
}
