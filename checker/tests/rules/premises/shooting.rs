//! Krawczyk's test, uniqueness and stability, given what the legs finish with.

use odecert_check::Result;
use odecert_check::bundle::Vector;
use odecert_check::claims::periodic::{LegBox, Legs, Witness, close};
use odecert_check::number::Interval;
use odecert_check::statement::{Claim, Periodic};
use rug::Rational;

use crate::support::draw::seeds;
use crate::support::exact::sum_of_sizes;
use crate::support::matrix::{Matrix, dot, inverse, matrix, product};
use crate::support::parse::{dyadic, expr, interval, list, rational, vector};
use crate::support::statements::{inside, periodic};
use crate::support::{With, encloses, rejects};

/// A witness with the centre and the radius of each box.
pub fn witness(pivot: u32, boxes: &[(&str, &str)], inverse: Vec<Vector>) -> Witness {
    let legs = boxes.iter().map(|(centre, radius)| LegBox { centre: vector(centre), radius: vector(radius) });
    Witness { precision: 61, pivot, legs: legs.collect(), inverse, squarings: 0 }
}

/// The bounds on the section `s = 0`, the free variables and the period.
fn closed(
    witness: &Witness,
    finished: &[Vec<Interval>],
    change: impl FnOnce(&mut Periodic),
) -> Result<Vec<Interval>> {
    let (ode, guess) = [("s' = 1; x' = 0", "0; 0"), ("s' = 1; x' = 0; y' = 0", "0; 0; 0")]
        [witness.legs[0].centre.mantissas.len() - 1];
    let statement = periodic(ode, guess, "s = 0 up", finished.len() as u32)
        .with(|s| change(inside!(Claim::Periodic, &mut s.claim)));
    let claim = inside!(Claim::Periodic, &statement.claim);
    let bounds =
        close((&statement, claim, witness), &Legs::<i64>::new(&statement, claim, witness)?, finished)?;
    Ok(bounds.into_iter().map(|bound| bound.range).collect())
}

/// One leg from `0 ± radius`, which finishes with `P(c); T(c); DP; DT`.
fn one_leg(radius: &str, finished: &str, inverse: &str, change: fn(&mut Periodic)) -> Result<Vec<Interval>> {
    closed(&witness(0, &[("0", radius)], vec![vector(inverse)]), &[list(finished, interval)], change)
}

#[test]
fn the_image_of_the_box_lies_in_its_interior() {
    let test = |finished| one_leg("1", finished, "-2", |_| ());
    assert_eq!(test("1/2 - 2^-10; 5; 1/2; 1").unwrap(), list("0; 1 - 2^-9; 6 - 2^-9", interval));
    for finished in [
        "1/2; 5; 1/2; 0",
        "-1/2; 5; 1/2; 0",
        "[0, 1/2]; 5; 1/2; 0",
        "0; 5; [1/2, 1]; 0",
        "1/4; 5; [1/4, 1/2]; 0",
    ] {
        rejects(test(finished), "Krawczyk", "");
    }
    rejects(one_leg("0", "0; 5; 1/2; 0", "-2", |_| ()), "Krawczyk", "");
}

#[test]
fn the_operator_is_applied_twice() {
    assert_eq!(
        one_leg("1", "0; 5; [1/4, 3/4]; 4", "-2", |_| ()).unwrap(),
        list("0; [-1/4, 1/4]; [4, 6]", interval)
    );
}

#[test]
fn the_radius_may_be_reached() {
    let finished = "[-1/2, 1/4]; 5; 0; 0";
    assert!(one_leg("1", finished, "-1", |c| c.radius = expr("1/2")).is_ok());
    rejects(one_leg("1", finished, "-1", |c| c.radius = expr("1/2 - 2^-200")), "radius", "x");
}

#[test]
fn the_rounded_bounds_lie_in_the_first_box() {
    for finished in ["[0, 1 + 2^-31]; 5; 0; 0", "[-1 - 2^-31, 0]; 5; 0; 0"] {
        rejects(one_leg("1 + 2^-30", finished, "-1", |_| ()), "unique", "leg 0");
        assert!(one_leg("1 + 2^-20", finished, "-1", |_| ()).is_ok());
    }
}

#[test]
fn the_bounds_are_followed_into_every_box() {
    // The zero has |z_0| <= 1/16 and |z_1| <= 1/2, but these bounds on z_0 lead to |z_1| <= 3/2.
    let finished = ["[-1, 1]; 5; 8; 0", "0; 5; -1/8; 0"].map(|leg| list(leg, interval));
    let inverse = vec![vector("1/16; -1/2"), vector("-1/2; -4")];
    let within =
        |radius| closed(&witness(0, &[("0", "1"), ("0", radius)], inverse.clone()), &finished, |_| ());
    assert_eq!(within("3/2").unwrap()[1], interval("[-1/16, 1/16]"));
    rejects(within("3/2 - 2^-50"), "unique", "leg 1");
}

#[test]
fn a_multiplier_of_size_one_is_not_stable() {
    let stable = |finished| one_leg("1", finished, "-1/2", |c| c.stable = true);
    rejects(stable("0; 5; -1; 0"), "stable", "");
    rejects(stable("0; 5; [-1, 0]; 0"), "stable", "");
    assert!(stable("0; 5; -1 + 2^-50; 9").is_ok());
}

#[test]
fn affine_legs_close_at_their_known_orbit_and_contract_when_their_product_does() {
    let mut verdicts = [0, 0];
    for mut draw in seeds(60) {
        let (count, free) = (draw.rng.usize(1..=3), draw.rng.usize(1..=2));
        let mut random =
            |length| (0..length).map(|_| Rational::from((draw.rng.i32(-9..=9), 8))).collect::<Vec<_>>();
        // For each leg: the orbit's crossing, its offset from the centre, and the rows of DP and then DT.
        let legs: Vec<(_, _, Matrix)> = (0..count)
            .map(|_| (random(free), random(free), (0..=free).map(|_| random(free)).collect()))
            .collect();
        let slope = matrix(count * free, |i, j| {
            let own =
                if i / free == j / free { legs[i / free].2[i % free][j % free].clone() } else { 0.into() };
            own - u32::from(j == (i + free) % (count * free))
        });
        let Some(inverse) = inverse(&slope) else { continue };
        let boxes = legs.iter().map(|(crossing, offset, _)| {
            let centre: Vec<_> =
                crossing.iter().zip(offset).map(|(z, offset)| Rational::from(z - offset)).collect();
            LegBox { centre: dyadic(&centre), radius: dyadic(&vec![rational("5/4"); free]) }
        });
        let finished = legs.iter().zip(legs.iter().cycle().skip(1)).map(|((_, offset, rows), (next, ..))| {
            let at_orbit = next.iter().cloned().chain([7.into()]);
            let at_centre = at_orbit.zip(rows).map(|(value, row)| value - dot(row, offset));
            let columns = (0..free).flat_map(|j| rows.iter().map(move |row| row[j].clone()));
            at_centre.chain(columns).map(Interval::point).collect()
        });
        let (finished, squarings): (Vec<_>, _) = (finished.collect(), draw.rng.u8(..3));
        let inverse = inverse.iter().map(|row| dyadic(row)).collect();
        let witness = Witness { precision: 61, pivot: 0, legs: boxes.collect(), inverse, squarings };

        let orbit = [vec![0.into()], legs[0].0.clone(), vec![(7 * count).into()]].concat();
        for (bound, exact) in closed(&witness, &finished, |_| ()).unwrap().iter().zip(orbit) {
            encloses(bound, &Interval::point(exact), &rational("2^-50"));
        }
        let around =
            legs.iter().map(|leg| leg.2[..free].to_vec()).reduce(|so_far, leg| product(&leg, &so_far));
        let power = (0..squarings).fold(around.unwrap(), |power, _| product(&power, &power));
        let contracts = power.iter().all(|row| sum_of_sizes(row) < 1);
        let failure =
            closed(&witness, &finished, |c| c.stable = true).err().and_then(|error| error.premise());
        assert_eq!(failure, (!contracts).then_some("stable"));
        verdicts[usize::from(contracts)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count >= 10), "{verdicts:?}");
}
