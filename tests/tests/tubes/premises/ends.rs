//! `entry`, and the image of a step.

use odecert_check::evidence::End;
use odecert_check::number::Interval;
use odecert_tests::decimal;

use crate::forgery::forge;
use crate::sketch::{BAND, BEHIND_COLUMN, BEHIND_HELD, DECAY, DISC, Sketch, flow};
use crate::verdict::{bound, rejects};

const RESTING: &str = "a' = 0 from [-1, 1]; x' = -64*x from 0";

#[test]
fn the_set_lies_strictly_within_the_ellipsoid() {
    for entry in ["1", "-1024", "1/1024"].map(Some) {
        let from =
            |symbols, start| Sketch { symbols, entry, ..BAND }.check(&format!("x' = -64*x from {start}"));
        from(0, "0.99").unwrap();
        from(1, "[-0.99, 0.99]").unwrap();
        for (symbols, start) in [(0, "1"), (0, "-1"), (1, "[0, 1]"), (1, "[-1, 0.99]")] {
            rejects(from(symbols, start), "entry", "the errors reach");
        }
    }
}

#[test]
fn the_box_around_the_ellipsoid_is_not_enough() {
    let from = |start| DISC.check(&format!("x' = -64*x from {start}; y' = -64*y from -{start}"));
    from("0.7").unwrap();
    rejects(from("0.71"), "entry", "the errors reach");
}

#[test]
fn the_ellipsoid_leans_as_its_matrix_says() {
    // The semi-axes are sqrt(1.5) along the diagonal and sqrt(0.5) across it.
    let leaning = Sketch { matrix: "1; 0.5, 1", entry: Some("0.577, 0.577; 1, -1"), ..DISC };
    let from = |y| leaning.check(&format!("x' = -64*x from 0.8; y' = -64*y from {y}"));
    from("0.8").unwrap();
    rejects(from("-0.8"), "entry", "the errors reach");
}

#[test]
fn the_entry_is_at_the_start_of_the_segment() {
    let into = |centre, matrix| Sketch { centre, matrix, ..BAND }.check("x' = -64*x from 0.75");
    into("0, (1 + s)/2", "1 - s/2").unwrap();
    rejects(into("0, (1 + s)/2", "1 + s/2"), "entry", "the errors reach");
    into("-s/2, (1 + s)/2", "1").unwrap();
    rejects(into("s/2, (1 + s)/2", "1"), "entry", "the errors reach");
}

#[test]
fn a_held_component_starts_within_its_error() {
    let within = |error| Sketch { held: &[Some(error), None, Some(0.0)], ..BEHIND_HELD }.check(RESTING);
    within(1.0).unwrap();
    rejects(within(0.99), "entry", "component 0");
}

#[test]
fn the_time_starts_within_its_error() {
    let within = |error| {
        Sketch { held: &[None, Some(error)], centre: "0, (1 + s)/2 + (1 - s)/8192", ..BAND }.check(DECAY)
    };
    within(1.0 / 4096.0).unwrap();
    rejects(within(0.99 / 4096.0), "entry", "component 1");
}

#[test]
fn each_point_enters_at_its_own_symbols() {
    let around =
        |centre| Sketch { held: &[Some(0.0), None, Some(0.0)], centre, ..BEHIND_HELD }.check(RESTING);
    around("e, 0, (1 + s)/2").unwrap();
    rejects(around("-e, 0, (1 + s)/2"), "entry", "component 0");
}

#[test]
fn a_column_starts_as_its_generator() {
    let carrying = |columns| Sketch { columns, ..BEHIND_COLUMN }.check_from_generator(RESTING);
    carrying("1, 0, 0").unwrap();
    for columns in ["0.5, 0, 0", "-1, 0, 0", ""] {
        rejects(carrying(columns), "entry", "component 0");
    }
    rejects(carrying("1, 1, 0"), "entry", "the errors reach");
}

#[test]
fn the_image_holds_the_ellipsoid_each_error_and_each_column() {
    let widening = |sketch| Sketch { matrix: "0.625 + 0.375*s", ..sketch };
    let starts = [(flow(RESTING), BEHIND_HELD), (flow(RESTING).with_generators(1, 3), BEHIND_COLUMN)];
    for (start, sketch) in starts.map(|(start, sketch)| (start, widening(sketch))) {
        let theorem = start.clone().follow(&[sketch]).close(sketch).check().unwrap();
        assert!(bound(&theorem, "a").contains(&Interval::between(decimal("-1"), decimal("1"))));
        for component in 0..2 {
            let narrowed = start.clone().follow(&[sketch]).with(|proof| {
                let End::Into { set, .. } = &mut proof.last().1.end else { panic!("it names a set") };
                let radius = &mut set.forms[component].mantissas.last_mut().unwrap().0;
                *radius -= radius.clone() / 1000;
            });
            rejects(narrowed.close(sketch).check(), "containment", &format!("component {component}"));
        }
    }
}

#[test]
fn the_image_is_at_no_instant() {
    // Without a tube, the start of this span is its last instant.
    let proof = forge(&format!("{DECAY}; until 0"));
    proof.clone().finish().check().unwrap();
    let end = End::Finish { landing: Vec::new(), cuts: Vec::new() };
    rejects(proof.follow(&[BAND]).with(|proof| proof.last().1.end = end).check(), "clock", "");
}
