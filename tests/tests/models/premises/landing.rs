//! `guard`.

use odecert_check::number::Size;

use crate::forgery::forge;
use crate::verdict::{assert_bound, rejects};

#[test]
fn a_guard_uses_no_name_of_a_clause() {
    let proof = forge("x' = 1 from 0; define late = t - 1");
    proof.clone().land_at_one().check().unwrap();
    rejects(proof.land("1.125", "late").check(), "guard", "the name of a clause");
}

#[test]
fn a_guard_starts_negative() {
    let from =
        |start| forge(&format!("x' = 1 from {start}")).exact().land("2", "x").land("2", "t - 1").check();
    assert_bound(&from("[-0.5, -0.25]").unwrap(), "x", ["0.5", "0.75"]);
    for start in ["0", "[-0.5, 0]", "[-0.5, 0.25]", "0.25"] {
        rejects(from(start), "guard", "stride 1");
    }
}

#[test]
fn a_guard_is_not_reached_twice() {
    rejects(forge("x' = 1 from 0").land_at_one().land_at_one().check(), "guard", "stride 2");
}

#[test]
fn a_guard_rises_throughout() {
    let rate = |rate| forge(&format!("x' = {rate} from -0.25")).land("1", "x").check();
    rejects(rate("t + 0.25"), "clock", "stop before the end");
    rejects(rate("2*t - 0.25"), "guard", "stride 1");
    rejects(rate("t"), "guard", "stride 1");
}

#[test]
fn a_guard_rises_for_each_input() {
    let within = |low| {
        let proof = forge("x' = u + 8*t from -0.25; inputs u = [0.75, 1]").land("1", "x").range(low, 1.125);
        proof.with(|proof| proof.last_stride().0.room[0] = Size(1, -1)).check()
    };
    rejects(within(0.125), "clock", "stop before the end");
    rejects(within(-0.125), "guard", "stride 1");
}

#[test]
fn a_guard_ends_positive() {
    let over = |h| forge("x' = 1 from 0").exact().land(h, "t - 1").check();
    over("1.0009765625").unwrap();
    rejects(over("1"), "guard", "goes from");
    rejects(over("0.5"), "guard", "goes from");
}

#[test]
fn a_guard_is_negative_only_until_its_stride_ends() {
    let proof = forge("x' = 1 from 0; always x <= 0.5").land("1", "x - 0.5");
    rejects(proof.land_at_one().check(), "always", "stride 2");
}
