//! `continuity`, within a step and across steps.

use odecert_check::evidence::Record;
use odecert_check::number::Vector;

use crate::forgery::Forgery;
use crate::sketch::{BAND, Sketch, flow};
use crate::verdict::rejects;

/// The span in two halves, in which each list varies. The set has the symbol of `a`.
const FIRST: Sketch = Sketch {
    symbols: 1,
    held: &[Some(0.0), None, Some(0.0)],
    centre: "e, s/16 + s*e/16, (1 + s)/4",
    matrix: "1 + s/4",
    rate: 16.0,
    ..BAND
};
const SECOND: Sketch =
    Sketch { entry: None, centre: "e, -s/16 + s^2*e/16, (3 + s)/4", matrix: "1 - s/4", ..FIRST };

/// The second half as a tube that the end of the first enters.
const ENTERED: Sketch = Sketch {
    entry: Some("1"),
    held: &[Some(1.5), None, Some(1e-5)],
    centre: "0, 0, (3 + s)/4",
    matrix: "4",
    ..SECOND
};

fn start() -> Forgery {
    flow("a' = 0 from [-1, 1]; x' = -64*x from 0")
}

/// The proof with two segments in one step, and that with one in each of two steps.
fn joined(start: Forgery, [first, second]: [Sketch; 2]) -> [Forgery; 2] {
    [start.clone().follow(&[first, second]), start.follow(&[first]).follow(&[second])]
        .map(|proof| proof.close(second))
}

#[track_caller]
fn assert_broken([within, across]: [Forgery; 2]) {
    rejects(within.check(), "continuity", "segment 2");
    rejects(across.check(), "continuity", "segment 1");
}

#[test]
fn the_centre_and_the_matrix_go_on_exactly() {
    assert_eq!(joined(start(), [FIRST, SECOND]).map(|proof| proof.check().unwrap().strides), [3, 3]);
    for centre in [
        "e + 1/2^40, -s/16 + s^2*e/16, (3 + s)/4",
        "e, -s/16 + s^2*e/16 + 1/2^40, (3 + s)/4",
        "e, -s/16 + s^2*e/16 + e/2^40, (3 + s)/4",
        "e, -s/16 + s^2*e/16 + e^4/2^40, (3 + s)/4",
        "e, s/16 + s^2*e/16, (3 + s)/4",
        "e, -s/16 + s^2*e/16, (3 + s)/4 + 1/2^40",
    ] {
        assert_broken(joined(start(), [FIRST, Sketch { centre, ..SECOND }]));
    }
    for matrix in ["1 - s/4 - 1/2^40", "1 - s/4 + 1/2^40", "1 + s/4", "1 - s/4 + e/2^40"] {
        assert_broken(joined(start(), [FIRST, Sketch { matrix, ..SECOND }]));
    }
}

#[test]
fn each_column_goes_on_exactly() {
    let first = Sketch { symbols: 0, centre: "0, 0, (1 + s)/4", columns: "1, s/16, 0", ..FIRST };
    let going_on = |columns| {
        let second = Sketch { symbols: 0, centre: "0, 0, (3 + s)/4", columns, ..SECOND };
        joined(start().with_generators(1, 3), [first, second])
    };
    assert_eq!(going_on("1, -s/16, 0").map(|proof| proof.check().unwrap().steps), [3, 4]);
    for columns in ["1, s/16, 0", "1 - 1/2^40, -s/16, 0", "", "1, -s/16, 0; 0, 0, 0"] {
        assert_broken(going_on(columns));
    }
}

#[test]
fn the_congruence_the_rate_and_the_exponents_may_change() {
    for proof in joined(start(), [FIRST, Sketch { congruence: "-3", rate: 12.0, ..SECOND }]) {
        let with_exponent = |shift: u32| {
            proof.clone().with_tube(|tube| {
                let Vector { exponent, mantissas } = &mut tube.segments.last_mut().unwrap().matrix[0][0];
                *exponent -= 1;
                mantissas.iter_mut().for_each(|term| term.0 <<= shift);
            })
        };
        with_exponent(1).check().unwrap();
        rejects(with_exponent(0).check(), "continuity", "");
    }
}

#[test]
fn a_tube_goes_on_with_the_same_degree_and_held_errors() {
    let after = |second| start().follow(&[FIRST]).follow(&[second]).close(second).check();
    after(SECOND).unwrap();
    rejects(after(Sketch { degree: 5, ..SECOND }), "continuity", "step 2");
    rejects(after(Sketch { held: &[Some(0.5), None, Some(0.0)], ..SECOND }), "continuity", "step 2");
    let loose = Sketch { held: &[Some(0.5), None, Some(0.0)], ..FIRST };
    rejects(start().follow(&[loose]).follow(&[SECOND]).close(SECOND).check(), "continuity", "step 2");
}

#[test]
fn the_first_tube_has_an_entry() {
    rejects(
        start().follow(&[Sketch { entry: None, ..FIRST }, SECOND]).close(SECOND).check(),
        "continuity",
        "step 1",
    );
}

#[test]
fn a_tube_goes_on_only_from_the_step_just_before() {
    // This step names the set again, with more room for rounding.
    let between = Sketch { held: &[Some(1e-6), None, Some(1e-6)], matrix: "1.5", ..FIRST };
    let after = |second| start().follow(&[FIRST]).name_end(between).follow(&[second]).close(second).check();
    after(ENTERED).unwrap();
    rejects(after(SECOND), "continuity", "step 3");
}

#[test]
fn a_tube_does_not_go_on_after_a_split() {
    let halves = |halves: [Sketch; 2]| {
        let proof = start().follow(&[FIRST]).record(Record::Split(0));
        halves.into_iter().fold(proof, |proof, half| proof.follow(&[half]).close(half)).check()
    };
    halves([ENTERED; 2]).unwrap();
    rejects(halves([SECOND, ENTERED]), "continuity", "step 2");
    rejects(halves([ENTERED, SECOND]), "continuity", "step 4");
}

#[test]
fn a_tube_does_not_go_on_from_that_of_another_set() {
    let whole = |sketch| Sketch { held: &[Some(1.0), None, Some(0.0)], matrix: "1", ..sketch };
    let first = whole(Sketch { centre: "0, 0, (1 + s)/4", ..FIRST });
    let second = whole(Sketch { centre: "0, 0, (3 + s)/4", ..SECOND });
    let lower = start().record(Record::Split(0)).follow(&[first]).follow(&[second]).close(second);
    lower.clone().follow(&[first]).follow(&[second]).close(second).check().unwrap();
    rejects(lower.follow(&[second]).close(second).check(), "continuity", "step 4");
}

#[test]
fn a_later_segment_meets_each_premise_too() {
    let [within, across] = joined(start(), [FIRST, Sketch { rate: 64.0, ..SECOND }]);
    rejects(within.check(), "definite", "segment 2");
    rejects(across.check(), "definite", "step 2");
}
