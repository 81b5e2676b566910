//! `definite`: each term of S counts, and so does each entry of W S Wᵀ.

use crate::sketch::{BAND, DECAY, DISC, Sketch};
use crate::verdict::rejects;

#[test]
fn the_rate_is_less_than_that_of_the_decay() {
    Sketch { rate: 63.75, ..BAND }.check(DECAY).unwrap();
    rejects(Sketch { rate: 64.0, ..BAND }.check(DECAY), "definite", "segment 1");
}

#[test]
fn the_decay_is_that_at_the_centre_at_each_time() {
    for (rate, weaker) in [("33", "32"), ("64 - 31*t", "64 - 32*t"), ("33 + 31*t", "32 + 32*t")] {
        BAND.check(&format!("x' = -({rate})*x from 0")).unwrap();
        rejects(BAND.check(&format!("x' = -({weaker})*x from 0")), "definite", "segment 1");
    }
}

#[test]
fn the_decay_holds_for_each_value_of_the_symbols() {
    let sketch =
        Sketch { symbols: 1, held: &[None, Some(0.0), Some(0.0)], centre: "0, e, (1 + s)/2", ..BAND };
    let swinging = |swing| sketch.check(&format!("constants k = [-1, 1]; x' = -(64 + {swing}*k)*x from 0"));
    swinging(31).unwrap();
    rejects(swinging(32), "definite", "segment 1");
}

#[test]
fn the_ellipsoid_shrinks_no_faster_than_the_flow() {
    Sketch { matrix: "17/16 - s", ..BAND }.check(DECAY).unwrap();
    rejects(Sketch { matrix: "33/32 - s", ..BAND }.check(DECAY), "definite", "segment 1");
}

#[test]
fn the_ellipsoid_grows_at_least_as_fast_as_the_flow() {
    let growing = |matrix| Sketch { matrix, rate: 0.0625, ..BAND }.check("x' = x/4 from 0");
    growing("1 + s/2").unwrap();
    rejects(growing("1 + s/4"), "definite", "segment 1");
}

#[test]
fn a_coupling_counts_in_either_direction() {
    for (x, y) in [("K*y", "0"), ("0", "K*x"), ("-K*y/2", "-K*x/2")] {
        let coupled =
            |k| DISC.check(&format!("x' = {x} - 64*x from 0; y' = {y} - 64*y from 0").replace('K', k));
        coupled("63").unwrap();
        rejects(coupled("64"), "definite", "segment 1");
    }
}

#[test]
fn an_entry_off_the_diagonal_counts_in_both_its_rows() {
    for (x, y) in [(40, 200), (200, 40)] {
        let coupled = |k| DISC.check(&format!("x' = {k}*y - {x}*x from 0; y' = -{y}*y from 0"));
        coupled(15).unwrap();
        rejects(coupled(16), "definite", "segment 1");
    }
}

#[test]
fn a_rotation_keeps_a_disc_and_no_other_ellipse() {
    let turning =
        |matrix| Sketch { matrix, ..DISC }.check("x' = 256*y - 64*x from 0; y' = -256*x - 64*y from 0");
    turning("1; 0, 1").unwrap();
    rejects(turning("1; 0, 2"), "definite", "segment 1");
    rejects(turning("1; 0.25, 1"), "definite", "segment 1");
}

#[test]
fn a_congruence_shows_what_the_plain_rows_do_not() {
    let seen_by = |congruence| {
        Sketch { matrix: "4; 0, 1", congruence, ..DISC }.check("x' = 100*y - 64*x from 0; y' = -64*y from 0")
    };
    seen_by("0.5, 0; 0, 1").unwrap();
    seen_by("1, 0; 25/64, 1").unwrap();
    rejects(seen_by("1, 0; 0, 1"), "definite", "segment 1");
    rejects(seen_by("1, 0; 1, 0"), "definite", "segment 1");
}

#[test]
fn a_congruence_is_invertible_throughout() {
    Sketch { congruence: "4 + s", ..BAND }.check(DECAY).unwrap();
    for congruence in ["0", "s", "1 - s^2"] {
        rejects(Sketch { congruence, ..BAND }.check(DECAY), "definite", "segment 1");
    }
}

#[test]
fn the_matrix_is_positive_where_the_set_enters() {
    BAND.check(DECAY).unwrap();
    rejects(Sketch { entry: Some("0"), ..BAND }.check(DECAY), "definite", "segment 1");
    // S is 96 here, so only the entry can tell that Q is negative.
    rejects(Sketch { matrix: "-1", ..BAND }.check("x' = 64*x from 0"), "definite", "by -1");
}
