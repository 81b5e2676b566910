//! `lengths`: what a step with a tube may have, and the size of each list.

use odecert_check::evidence::tube::{Entry, Segment};
use odecert_check::evidence::{End, Record, Tube};
use odecert_check::number::{Size, Vector};

use crate::forgery::Forgery;
use crate::sketch::{BAND, BEHIND_COLUMN, DECAY, Sketch, flow};
use crate::system::expr;
use crate::verdict::rejects;

/// Two variables that columns carry, a moving one and an input. So no list is empty.
fn full() -> Forgery {
    let sketch = Sketch {
        held: &[Some(0.0), Some(0.0), None, Some(0.0)],
        ranges: &[[-2.0, 2.0]],
        centre: "0, 0, 0, (1 + s)/2",
        columns: "1, 0, 0, 0; 0, 1, 0, 0",
        ..BEHIND_COLUMN
    };
    let proof = flow("a' = 0 from [-1, 1]; b' = 0 from [-1, 1]; x' = u - 64*x from 0; inputs u = [-1, 1]");
    let proof = proof.with_generators(2, 4).follow(&[sketch]).close(sketch);
    proof.check().unwrap();
    proof
}

fn first(tube: &mut Tube) -> &mut Segment {
    &mut tube.segments[0]
}

fn entry(tube: &mut Tube) -> &mut Entry {
    tube.entry.as_mut().unwrap()
}

/// Asserts that the list fits neither without its last item, nor with that item twice.
#[track_caller]
fn has_one_length<T: Clone>(list: impl Fn(&mut Tube) -> &mut Vec<T>, words: &str) {
    rejects(full().with_tube(|tube| drop(list(tube).pop())).check(), "lengths", words);
    let longer = full().with_tube(|tube| {
        let list = list(tube);
        list.extend(list.last().cloned());
    });
    rejects(longer.check(), "lengths", words);
}

#[test]
fn each_list_fits_the_state() {
    has_one_length(|tube| &mut tube.held, "does not fit the state");
    has_one_length(|tube| &mut first(tube).centre, "a centre or a column");
    has_one_length(|tube| &mut first(tube).columns[1], "a centre or a column");
}

#[test]
fn each_disturbance_has_a_range() {
    has_one_length(|tube| &mut tube.branching.ranges, "");
    has_one_length(|tube| &mut tube.branching.ranges[0].mantissas, "");
}

#[test]
fn each_matrix_fits_the_moving_components() {
    has_one_length(|tube| &mut first(tube).matrix, "1 moving");
    has_one_length(|tube| &mut first(tube).matrix[0], "1 moving");
    has_one_length(|tube| &mut first(tube).congruence, "1 moving");
    has_one_length(|tube| &mut first(tube).congruence[0], "1 moving");
    has_one_length(|tube| &mut entry(tube).congruence, "1 moving");
    has_one_length(|tube| &mut entry(tube).congruence[0].mantissas, "1 moving");
}

#[test]
fn each_column_stands_for_its_own_generator_in_order() {
    has_one_length(|tube| &mut first(tube).columns, "generators");
    has_one_length(|tube| &mut entry(tube).kept, "generators");
    for kept in [[0, 0], [1, 0], [0, 2], [0, u32::MAX]] {
        rejects(full().with_tube(|tube| entry(tube).kept = kept.into()).check(), "lengths", "generators");
    }
}

#[test]
fn no_polynomial_passes_the_degree() {
    let places: [fn(&mut Segment) -> &mut Vector; 4] = [
        |segment| &mut segment.centre[2],
        |segment| &mut segment.columns[0][2],
        |segment| &mut segment.matrix[0][0],
        |segment| &mut segment.congruence[0][0],
    ];
    for place in places {
        let padded = |length| {
            full().with_tube(|tube| place(first(tube)).mantissas.resize(length, Default::default())).check()
        };
        padded(5).unwrap();
        rejects(padded(6), "lengths", "passes the degree");
    }
}

#[test]
fn a_tube_has_a_segment_and_no_guard_and_its_room_is_ignored() {
    rejects(full().with_tube(|tube| tube.segments.clear()).check(), "lengths", "no segment");
    rejects(full().with_tube(|tube| tube.branching.guard = Some(expr("t - 1"))).check(), "lengths", "guard");
    let roomy = full().with_tube(|tube| tube.branching.room = vec![Size(1, 9); 7]);
    assert_eq!(roomy.check().unwrap().bounds, full().check().unwrap().bounds);
}

#[test]
fn a_step_with_a_tube_has_no_strides() {
    let mut proof = BAND.proof(DECAY);
    proof.check().unwrap();
    // The tube's own step goes, and so the landing has the tube.
    proof.certificate.records.drain(2..4);
    assert!(matches!(proof.certificate.records[1], Record::Tube(_)));
    rejects(proof.check(), "lengths", "has strides");
}

#[test]
fn a_step_with_a_tube_ends_in_no_re_box() {
    let ending = |re_box| {
        let proof = flow(DECAY).follow(&[BAND]).with(|proof| {
            let End::Into { fresh, .. } = &mut proof.last().1.end else { panic!("it names a set") };
            *fresh = re_box;
        });
        proof.close(BAND).check()
    };
    ending(false).unwrap();
    rejects(ending(true), "lengths", "re-box");
}

#[test]
fn a_step_with_a_tube_is_in_no_race() {
    let thrice = |proof: Forgery| (0..3).fold(proof, |proof, _| proof.follow(&[BAND]).close(BAND)).check();
    thrice(flow(DECAY).signs("x")).unwrap();
    rejects(thrice(flow(DECAY).race(["t - 2", "x - 2"])), "lengths", "a race");
}
