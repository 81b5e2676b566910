//! The passage by a saddle.

use odecert_check::Result;
use odecert_check::bundle::{Bundle, Clock, End, Number, Plan};
use odecert_check::claims::trapping::Saddle;
use odecert_check::number::Interval;
use odecert_check::statement::{Claim, Statement};
use odecert_check::step::{Goal, root_set};
use rug::Rational;

use crate::support::bundles::{Evidence, Proof};
use crate::support::draw::seeds;
use crate::support::exact::Exact;
use crate::support::matrix::{Matrix, apply, inverse, matrix, product, transposed};
use crate::support::parse::{interval, list, number, range, rational};
use crate::support::statements::{Parts, inside, section, trapping};
use crate::support::trapping::{box_set, goal};
use crate::support::{With, rejects};

const CELL: &str = "[-0.001, 0.001]; [-0.1, 0.1]; [-10, 10]; 1; 1";

fn around_origin(ode: &str) -> Statement {
    trapping(ode, "z = 1 down", &[CELL]).equilibrium("0; 0; 0")
}

pub fn linear_saddle() -> Statement {
    around_origin("x' = 4*x; y' = -6*y; z' = -z")
}

/// One unit of time and then the box `±1/2` along the coordinate axes, with slope 1/8 and least size 2.
pub fn with_saddle(statement: &Statement, change: impl FnOnce(&mut Saddle)) -> Bundle {
    let axes = [0, 1, 2].map(|i| [0, 1, 2].map(|j| Number(u32::from(i == j).into())));
    let saddle =
        Saddle { axes, ranges: ["[-1/2, 1/2]"; 3].map(range), slope: number("1/8"), least: number("2") };
    statement.over(&"1/8; ".repeat(8)).with(|b| {
        inside!(Plan::Trapping, &mut b.plan).saddle = Some(saddle.with(change).into());
        b.step(0).end = End::Saddle;
    })
}

/// `T`, whose columns are not orthogonal.
fn skew() -> Matrix {
    ["1; 2; -1", "1; 3; 1", "2; 3; -2"].map(|row| list(row, rational)).into()
}

/// The field `J xi` in the coordinates `p = (1, 2, 3) + T xi`.
fn skewed(j: &Matrix, change: impl FnOnce(&mut Saddle)) -> Bundle {
    let field = product(&product(&skew(), j), &inverse(&skew()).unwrap());
    let rates = ["x", "y", "z"].iter().zip(field).map(|(name, row)| {
        format!("{name}' = {}*(x - 1) + {}*(y - 2) + {}*(z - 3);", row[0], row[1], row[2])
    });
    with_saddle(
        &trapping(&rates.collect::<String>(), "z = 99 up", &[CELL]).equilibrium("1; 2; 3"),
        |saddle| {
            saddle.axes = [0, 1, 2].map(|axis| [0, 1, 2].map(|i| Number(skew()[i][axis].clone())));
            change(saddle);
        },
    )
}

/// A skewed saddle with an uneven box.
fn uneven() -> Bundle {
    let j = matrix(3, |i, k| ([4, -6, -1][i] * i32::from(i == k)).into());
    skewed(&j, |saddle| saddle.ranges = ["[-1, 2]", "[-3, 4]", "[-5, 6]"].map(range))
}

/// `(p, w)` for `xi; omega` in the skewed coordinates.
fn state(local: &str) -> Vec<Interval> {
    let local = list(local, rational);
    let point =
        apply(&skew(), &local[..3]).into_iter().zip(1..).map(|(offset, centre): (_, i32)| offset + centre);
    point.chain(apply(&transposed(&inverse(&skew()).unwrap()), &local[3..])).map(Interval::point).collect()
}

#[test]
fn the_box_surrounds_a_named_equilibrium_and_has_a_cone() {
    let fails = |change: &dyn Fn(&mut Saddle), words| {
        rejects(with_saddle(&linear_saddle(), change).check(), "saddle", words)
    };
    for axis in 0..3 {
        for ends in ["[0, 1/2]", "[-1/2, 0]", "[1/2, -1/2]"] {
            fails(&|saddle| saddle.ranges[axis] = range(ends), "surround");
        }
    }
    for size in ["0", "-1"] {
        fails(&|saddle| saddle.slope = number(size), "cone");
        fails(&|saddle| saddle.least = number(size), "cone");
    }
    fails(&|saddle| saddle.axes[2] = ["1", "1", "0"].map(number), "independent");
    let unnamed = linear_saddle().with(|s| inside!(Claim::Trapping, &mut s.claim).equilibrium = None);
    rejects(with_saddle(&unnamed, |_| ()).check(), "saddle", "no equilibrium");
}

#[test]
fn the_box_misses_the_section() {
    let under = |text| {
        let statement =
            linear_saddle().with(|s| inside!(Claim::Trapping, &mut s.claim).section = section(text));
        with_saddle(&statement, |_| ()).check_setting()
    };
    for text in ["z = 1/2 down", "z = 1/2 up", "z = -1/2 down", "x = 0 up"] {
        rejects(under(text), "saddle", "meets the section");
    }
    assert_eq!([under("z = 1/2 + 2^-50 down"), under("z = 1/2 + 2^-50 up")], [Ok(()), Ok(())]);
}

#[test]
fn the_equilibrium_is_exact_and_the_mirror_fixes_it() {
    for point in ["2^-200; 0; 0", "0; 2^-200; 0", "0; 0; 2^-200"] {
        rejects(with_saddle(&linear_saddle().equilibrium(point), |_| ()).check(), "equilibrium", "");
    }
    let pair = around_origin("x' = 2*x^3 - 2*x; y' = -6*y; z' = -z").equilibrium("1; 0; 0");
    let narrow = |saddle: &mut Saddle| saddle.ranges[0] = range("[-0.01, 0.01]");
    assert_eq!(with_saddle(&pair.mirror("y"), narrow).check_setting(), Ok(()));
    rejects(with_saddle(&pair.mirror("x"), narrow).check(), "mirror", "moves the equilibrium");
}

#[test]
fn each_inequality_is_strict() {
    // Each fails exactly from this value of the constant `a` on.
    for (premise, ode, slope, critical) in [
        ("inward", "x' = 4*x; y' = -6*y + a*x; z' = -z", "1", "6"),
        ("inward", "x' = 4*x; y' = -6*y; z' = -z + a*x", "1", "1"),
        ("inward", "x' = 4*x; y' = -6*y; z' = -z + a*z^2", "1", "1"),
        ("converges", "x' = x/2 + a*y; y' = -6*y; z' = -z/4", "1/8", "1"),
        ("converges", "x' = 4*x + a*z; y' = -6*y; z' = -z", "1", "2"),
        ("converges", "x' = 4*x + a*y; y' = -2*y; z' = -z", "1/8", "4"),
        ("invariant cone", "x' = 4*x; y' = -6*y + a*x; z' = -z", "1/8", "10/8"),
        ("invariant cone", "x' = 4*x; y' = -6*y + a*z; z' = -z", "1/8", "5/8"),
        ("no loss", "x' = 4*x; y' = -6*y; z' = -a*z", "1", "4"),
        ("no loss", "x' = 4*x + a*y; y' = -6*y; z' = -z", "1", "3"),
    ] {
        let at = |a| {
            with_saddle(&around_origin(ode).constants(&format!("a = {a}")), |saddle| {
                saddle.slope = number(slope)
            })
        };
        rejects(at(critical.to_owned()).check(), premise, "the margin is 0");
        assert_eq!(at(format!("{critical} - 2^-40")).check_setting(), Ok(()), "{ode}");
    }
}

/// The first inequality of `spec/trapping.md` that fails for a constant `J`.
fn first_failure(j: &Matrix, ranges: &[Interval; 3], kappa: &Rational) -> Option<&'static str> {
    let mut corners =
        (0..8).map(|bits| [0, 1, 2].map(|i| [&ranges[i].low, &ranges[i].high][bits >> i & 1].clone()));
    let inward = corners.all(|xi| apply(j, &xi).into_iter().zip(&xi).skip(1).all(|(rate, xi)| rate * xi < 0));
    let q = matrix(3, |i, k| ([1, -1, -1][i] * i32::from(i == k)).into());
    let qj = product(&q, j);
    let s = matrix(3, |i, k| qj[i][k].clone() + &qj[k][i]);
    let converges =
        (0..3).all(|i| s[i][i] > s[i][(i + 1) % 3].clone().abs() + s[i][(i + 2) % 3].clone().abs());
    let trace: Rational = (0..3).map(|i| &j[i][i]).sum();
    let a = matrix(3, |i, k| trace.clone() * u32::from(i == k) - &j[k][i]);
    let size = |i: usize, k: usize| a[i][k].clone().abs();
    let leak = (size(1, 0) + size(1, 2)) * kappa;
    let cone = [(0, 2), (2, 0)]
        .iter()
        .all(|&(i, k)| (a[i][i].clone() - &a[1][1] + size(i, k) + &leak) * kappa + size(i, 1) < 0);
    let premises =
        [("inward", inward), ("converges", converges), ("invariant cone", cone), ("no loss", a[1][1] > leak)];
    premises.into_iter().find(|(_, holds)| !holds).map(|(premise, _)| premise)
}

#[test]
fn the_inequalities_are_the_specified_ones_in_any_axes() {
    let mut verdicts = std::collections::BTreeMap::new();
    for mut draw in seeds(250) {
        let diagonal = [draw.rng.i32(2..12), -draw.rng.i32(4..14), -draw.rng.i32(2..6)];
        let j = matrix(3, |i, k| {
            if i == k { diagonal[i] } else { draw.pick(&[-3, -2, -1, 0, 0, 0, 1, 2, 3]) }.into()
        });
        let ranges =
            [(); 3].map(|()| Interval::between((-draw.rng.i32(2..5)).into(), draw.rng.i32(2..5).into()));
        let kappa = rational(draw.pick(&["1/4", "1/2", "3/4", "2"]));
        let bundle = skewed(&j, |saddle| {
            saddle.ranges = ranges.clone().map(|range| [Number(range.low), Number(range.high)]);
            saddle.slope = Number(kappa.clone());
        });
        let verdict = bundle.check_setting().err().map(|error| error.premise().unwrap());
        assert_eq!(verdict, first_failure(&j, &ranges, &kappa));
        *verdicts.entry(verdict).or_insert(0) += 1;
    }
    assert!(verdicts.len() == 5 && verdicts.values().all(|&count| count >= 5), "{verdicts:?}");
}

#[test]
fn the_lorenz_saddle_passes_on_a_small_box_only() {
    let ode = "x' = l1*x - k1*(x + y)*z; y' = l2*y + k1*(x + y)*z; z' = l3*z + (x + y)*(k2*x + k3*y)";
    let constants = "r = sqrt(1201); l1 = (r - 11)/2; l2 = -(r + 11)/2; l3 = -8/3; k1 = 10/r; k2 = (9 + r)/20; k3 = (9 - r)/20";
    let lorenz =
        trapping(ode, "z = 27 down", &[CELL]).constants(constants).mirror("x; y").equilibrium("0; 0; 0");
    let on = |ends| with_saddle(&lorenz, |saddle| saddle.ranges = [ends; 3].map(range)).check_setting();
    assert_eq!(on("[-0.1, 0.1]"), Ok(()));
    rejects(on("[-1, 1]"), "inward", "");
}

#[test]
fn a_cell_that_enters_leaves_both_exit_faces_to_be_followed() {
    let bundle = with_saddle(&linear_saddle(), |_| ());
    rejects(bundle.check(), "cover", "step 2");
    assert_eq!(goal(&bundle).roots(), 3);
    let reentering = bundle.with(|b| {
        b.records.push(b.records[0].clone());
        b.step(1).strides.clear();
    });
    rejects(reentering.check(), "enters", "exit face 1, enters: only a cell");
    rejects(bundle.with(|b| b.step(0).strides.truncate(4)).check(), "enters", "cell 1, enters: along axis 2");
    rejects(
        with_saddle(&linear_saddle(), |saddle| saddle.least = number("30")).check(),
        "enters",
        "as small as",
    );
    rejects(
        with_saddle(&linear_saddle(), |saddle| saddle.slope = number("0.001")).check(),
        "enters",
        "outside the cone",
    );
}

fn enters(local: &str, clock: Clock) -> Result<()> {
    goal(&uneven()).enter_saddle(0, &box_set(&state(local)), &clock)
}

#[test]
fn a_set_enters_before_it_returns() {
    assert_eq!(enters("0; 0; 0; 0; 2; 0", Clock::LEAVING), Ok(()));
    for (count, level) in [(Some(1), Some(0)), (None, Some(0)), (None, Some(-1))] {
        rejects(enters("0; 0; 0; 0; 2; 0", Clock::Crossings { count, level }), "enters", "returned");
    }
}

#[test]
fn a_set_enters_within_the_box_and_the_cone() {
    let test = |local: String| enters(&local.replace('e', "2^-40"), Clock::UNCROSSED);
    assert_eq!(
        [test("-1; -3; -5; -1/4; 2; 1/4".into()), test("2; 4; 6; 1; -8; -1".into())],
        [Ok(()), Ok(())]
    );
    for (i, xi) in
        ["-1 - e; 0; 0", "2 + e; 0; 0", "0; -3 - e; 0", "0; 4 + e; 0", "0; 0; -5 - e", "0; 0; 6 + e"]
            .iter()
            .enumerate()
    {
        rejects(test(format!("{xi}; 0; 2; 0")), "enters", &format!("axis {}", i / 2));
    }
    for omega in ["0; 2 - e; 0", "0; -2 + e; 0"] {
        rejects(test(format!("0; 0; 0; {omega}")), "enters", "as small as");
    }
    for omega in ["1 + e; 8; 0", "-1 - e; 8; 0", "0; 8; 1 + e", "0; -8; -1 - e"] {
        rejects(test(format!("0; 0; 0; {omega}")), "enters", "outside the cone");
    }
}

#[test]
fn every_normal_of_a_set_is_large_enough_and_in_the_cone() {
    let bundle = with_saddle(&linear_saddle(), |_| ());
    let test = |w| {
        goal(&bundle).enter_saddle(0, &box_set(&list(&format!("0; 0; 0; {w}"), interval)), &Clock::LEAVING)
    };
    assert_eq!(test("[-1/4, 1/4]; [2, 99]; 0"), Ok(()));
    rejects(test("0; [-9, 9]; 0"), "enters", "as small as");
    rejects(test("[0, 1]; [2, 99]; 0"), "enters", "outside the cone");
    rejects(test("0; [2, 99]; [-1, 0]"), "enters", "outside the cone");
}

#[test]
fn the_exit_faces_are_the_ends_of_the_box_with_the_whole_cone() {
    let bundle = uneven();
    for (root, symbols, local) in [
        (1, "-1; 1; 1; -1", "-1; -3; 6; 1/4; 2; -1/4"),
        (1, "1; 1; -1; -1", "-1; 4; 6; -1/4; 2; -1/4"),
        (2, "1; -1; 1; 1", "2; 4; -5; 1/4; 2; 1/4"),
        (2, "-1; -1; -1; 1", "2; -3; -5; -1/4; 2; 1/4"),
    ] {
        let (set, clock) = root_set(&goal(&bundle), root, 1, &[]).unwrap();
        let corner: Vec<_> = set.iter().map(|form| Exact::of(form).at(&list(symbols, rational))).collect();
        assert_eq!((corner, clock), (state(local), Clock::UNCROSSED));
    }
}
