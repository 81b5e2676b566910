//! Containment in a named set, and re-boxing.

use odecert_check::bundle::{Bundle, Clock, End, NamedSet, Record, Step};
use odecert_check::{Result, Theorem};

use crate::support::bundles::{Evidence, Proof, bound, named_set};
use crate::support::parse::{interval, number, rational, vector};
use crate::support::statements::flow;
use crate::support::{With, encloses, rejects};

/// The end of a step in a set, with the kept generators and the rows of `W`.
#[derive(Clone)]
struct Into {
    set: NamedSet,
    fresh: bool,
    kept: Vec<u32>,
    inverse: Vec<&'static str>,
}

fn into(forms: [&str; 2], kept: &[u32], inverse: &[&'static str]) -> Into {
    let set = named_set(Clock::Elapsed(number("0")), &forms);
    Into { set, fresh: false, kept: kept.into(), inverse: inverse.into() }
}

/// Takes the set `(e, 0)` through `ends` while no time passes, and then reports it.
fn through(ends: &[&Into]) -> Bundle {
    let steps = ends.iter().map(|&end| {
        let Into { set, fresh, kept, inverse } = end.clone();
        let end = End::Into { set, fresh, kept, inverse: inverse.into_iter().map(vector).collect() };
        Record::Step(Step { degree: 1, strides: Vec::new(), end }.into())
    });
    flow("x' = 0; y' = 0", "[-1, 1]; 0", "1").over("rest").with(|b| drop(b.records.splice(..0, steps)))
}

/// Checks `end` from the set `(e + n_0, n_0 + 2 n_1)`.
fn after_errors(end: &Into) -> Result<Theorem> {
    through(&[&into(["0; 1; 1; 0; 0", "0; 0; 1; 2; 0"], &[], &["0; 0", "0; 0"]), end]).check()
}

#[test]
fn the_radius_covers_what_is_left_in_each_component() {
    let check = |forms| through(&[&into(forms, &[], &[])]).check();
    let theorem = check(["1/4; 3/4; 1/2", "-1; 0; 1"]).unwrap();
    assert_eq!([bound(&theorem, "x"), bound(&theorem, "y")], [&interval("[-1, 3/2]"), &interval("[-2, 0]")]);
    rejects(check(["1/4; 3/4; 1/2 - 2^-50", "-1; 0; 1"]), "containment", "step 1, containment: component 0");
    rejects(check(["1/4; 3/4; 1/2", "-1; 0; 1 - 2^-50"]), "containment", "component 1");
}

#[test]
fn the_radius_of_the_image_counts() {
    let (wide, narrow) =
        (into(["0; 1; 1", "0; 0; 0"], &[], &[]), into(["0; 1; 1 - 2^-50", "0; 0; 0"], &[], &[]));
    assert!(through(&[&narrow, &wide, &wide]).check().is_ok());
    rejects(through(&[&wide, &narrow]).check(), "containment", "step 2");
    let framed = into(["0; 1; 2; 0", "0; 0; 0; 0"], &[], &["1/2; 0"]);
    rejects(through(&[&wide, &framed]).check(), "containment", "step 2");
}

#[test]
fn the_same_points_at_other_symbols_are_not_contained() {
    rejects(through(&[&into(["0; -1; 0", "0; 0; 0"], &[], &[])]).check(), "containment", "");
}

#[test]
fn each_frame_coordinate_is_at_most_one() {
    let end = into(["0; 1; 1; 0; 0", "0; 0; 1; 2; 0"], &[], &["1; 0", "-1/2; 1/2"]);
    encloses(bound(&after_errors(&end).unwrap(), "y"), &interval("[-3, 3]"), &rational("2^-20"));
    // With room in the radii, only the coordinates fail.
    let roomy = into(["0; 1; 1; 0; 1", "0; 0; 1; 2; 1"], &[], &[]);
    rejects(
        after_errors(&roomy.with(|e| e.inverse = vec!["1 + 2^-50; 0", "-1/2; 1/2"])),
        "frame",
        "coordinate 0",
    );
    rejects(
        after_errors(&roomy.with(|e| e.inverse = vec!["1; 0", "-1/2; 1/2 + 2^-50"])),
        "frame",
        "coordinate 1",
    );
}

#[test]
fn the_matrix_is_only_a_hint() {
    let forms = ["0; 1; 1/2; 0; 0", "0; 0; 1/2; 1; 0"];
    for inverse in [["1; 0", "-1/2; 1/2"], ["0; 0", "0; 0"], ["-1; 0", "1/2; -1/2"]] {
        rejects(after_errors(&into(forms, &[], &inverse)), "containment", "step 2");
    }
}

#[test]
fn a_kept_generator_keeps_its_value() {
    assert!(after_errors(&into(["0; 1; 1; 0; 0", "0; 0; 1; 2; 0"], &[0, 1], &[])).is_ok());
    assert!(after_errors(&into(["0; 1; 1; 0; 0", "0; 0; 1; 2; 0"], &[1], &["1; 0"])).is_ok());
    rejects(after_errors(&into(["0; 1; 1; 0; 0", "0; 0; 1; 2; 0"], &[0], &["1; 0"])), "containment", "");
    rejects(after_errors(&into(["0; 1; 0; 1; 0", "0; 0; 2; 1; 0"], &[0, 1], &[])), "containment", "");
}

#[test]
fn the_kept_generators_are_distinct_generators_of_the_image_in_order() {
    for kept in [[0, 0], [1, 0], [0, 2], [1, u32::MAX]] {
        rejects(after_errors(&into(["0; 1; 0; 0; 9", "0; 0; 0; 0; 9"], &kept, &[])), "lengths", "kept");
    }
}

#[test]
fn the_named_set_and_the_matrix_fit_the_image() {
    let roomy = into(["0; 1; 0; 9", "0; 0; 0; 9"], &[], &["0; 0"]);
    assert!(after_errors(&roomy).is_ok());
    let fails = |change: fn(&mut Into), words| rejects(after_errors(&roomy.with(change)), "lengths", words);
    fails(|e| e.set.forms.truncate(1), "1 forms for 2");
    fails(|e| e.set.forms.push(vector("0; 0; 0; 0")), "3 forms for 2");
    fails(|e| e.set.forms[1] = vector("0; 0; 9"), "3 numbers");
    fails(|e| e.set.degree = 0, "degree 0");
    fails(|e| e.inverse.clear(), "another shape");
    fails(|e| e.kept.push(0), "another shape");
    fails(|e| (e.set.symbols, e.set.generators, e.inverse) = (2, 0, vec![]), "another shape");
    fails(|e| (e.set.degree, e.set.generators, e.inverse) = (2, 0, vec![]), "another shape");
    fails(|e| e.inverse = vec!["0"], "a row");
    fails(|e| e.inverse = vec!["0; 0; 0"], "a row");
    rejects(after_errors(&into(["0; 1; 0; 0; 0; 9"; 2], &[], &["0; 0"; 3])), "lengths", "too many axes");
}

#[test]
fn a_rebox_takes_new_symbols() {
    let rebox =
        |x, inverse| through(&[&into([x, "0; 0; 0"], &[], &[inverse]).with(|e| e.fresh = true)]).check();
    assert_eq!(*bound(&rebox("0; -1; 0", "-1; 0").unwrap(), "x"), interval("[-1, 1]"));
    assert_eq!(*bound(&rebox("1; 2; 0", "1/2; 0").unwrap(), "x"), interval("[-1, 3]"));
    rejects(rebox("0; 1/2; 0", "2; 0"), "frame", "");
    rejects(rebox("0; 1/2; 0", "1; 0"), "containment", "");
}

#[test]
fn a_rebox_is_linear_and_has_all_its_symbols_in_the_frame() {
    let rebox = into(["0; 1; 0; 9", "0; 0; 0; 9"], &[0], &["0; 0"]).with(|e| e.fresh = true);
    assert!(after_errors(&rebox).is_ok());
    let fails =
        |change: fn(&mut Into)| rejects(after_errors(&rebox.with(change)), "lengths", "another shape");
    fails(|e| (e.kept, e.inverse) = (vec![0, 1], vec![]));
    fails(|e| (e.set.degree, e.set.generators, e.kept, e.inverse) = (2, 0, vec![], vec!["0; 0"; 2]));
}
