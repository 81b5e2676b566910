//! What is asked of an image that lands among the cells, at exact boundaries.

use odecert_check::Result;
use odecert_check::bundle::Bundle;
use odecert_check::number::Interval;
use odecert_check::statement::{Claim, Statement};
use odecert_check::step::Goal;

use super::saddle::{linear_saddle, with_saddle};
use crate::support::bundles::Evidence;
use crate::support::draw::seeds;
use crate::support::parse::{interval, list};
use crate::support::statements::{Parts, cell, inside, trapping};
use crate::support::trapping::{box_set, goal, weighted};
use crate::support::{With, rejects};

/// Finishes `root` with the state in these ranges.
fn finish(bundle: &Bundle, root: usize, state: &[Interval]) -> Result<()> {
    goal(bundle).finish(root, &box_set(state)).map(drop)
}

/// Finishes `root` with the image `x; y; v_x; v_y`, where the field crosses `z = 1` at speed 1.
fn lands(bundle: &Bundle, root: usize, image: &str) -> Result<()> {
    let [x, y, v_x, v_y] = list(image, interval).try_into().unwrap();
    finish(bundle, root, &[x, y, Interval::point(1), -&v_y, v_x, Interval::point(0)])
}

fn region(cells: &[&str]) -> Statement {
    trapping("x' = 0; y' = 0; z' = 1", "z = 1 up", cells)
}

#[test]
fn an_image_may_reach_the_edge_of_the_region_but_not_pass_it() {
    let bundle = region(&["[0, 1]; [2, 3]; [-9, 9]; 1; 1"]).over("");
    assert_eq!(lands(&bundle, 0, "[0, 1]; [2, 3]; 1; 0"), Ok(()));
    for image in ["[-2^-50, 1]; 2", "[0, 1 + 2^-50]; 2", "0; [2 - 2^-50, 3]", "0; [2, 3 + 2^-50]", "5; 5"] {
        rejects(lands(&bundle, 0, &format!("{image}; 1; 0")), "region", "not covered");
    }
}

#[test]
fn an_image_may_not_lie_across_a_gap() {
    let across = |second: &str| {
        let bundle = region(&["[0, 1]; [0, 1]; [-9, 9]; 1; 1", &format!("{second}; [-9, 9]; 1; 1")]).over("");
        let image = if second.starts_with("[0") { "[0, 1]; [0, 2]; 1; 0" } else { "[0, 2]; [0, 1]; 1; 0" };
        lands(&bundle, 0, image)
    };
    assert_eq!([across("[1, 2]; [0, 1]"), across("[0, 1]; [1, 2]")], [Ok(()), Ok(())]);
    rejects(across("[1 + 2^-200, 2]; [0, 1]"), "region", "not covered");
    rejects(across("[0, 1]; [1 + 2^-200, 2]"), "region", "not covered");
}

#[test]
fn an_image_is_accepted_exactly_when_the_cells_cover_it() {
    let mut verdicts = [0, 0];
    for mut draw in seeds(150) {
        // The ends are even, so the whole numbers meet every corner, edge and interior.
        let mut rectangle = || {
            [(); 2].map(|()| {
                let [a, b] = [(); 2].map(|()| 2 * draw.rng.i32(0..4));
                a.min(b)..=a.max(b)
            })
        };
        let (image, cells) = (rectangle(), [(); 9].map(|()| rectangle()));
        let in_a_cell = |x, y| cells.iter().any(|cell| cell[0].contains(&x) && cell[1].contains(&y));
        let covered = image[0].clone().all(|x| image[1].clone().all(|y| in_a_cell(x, y)));
        let text = |[x, y]: &[std::ops::RangeInclusive<i32>; 2]| {
            format!("[{}, {}]; [{}, {}]", x.start(), x.end(), y.start(), y.end())
        };
        let cells = cells.each_ref().map(|cell| text(cell) + "; [-9, 9]; 1; 1");
        let result =
            lands(&region(&cells.each_ref().map(String::as_str)).over(""), 0, &(text(&image) + "; 1; 0"));
        assert_eq!(result.err().and_then(|error| error.premise()), (!covered).then_some("region"));
        verdicts[usize::from(covered)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count >= 30), "{verdicts:?}");
}

#[test]
fn an_image_meets_at_most_64_cells() {
    let among = |count| lands(&region(&vec!["0; 0; [-9, 9]; 1; 1"; count]).over(""), 0, "0; 0; 1; 0");
    assert_eq!(among(64), Ok(()));
    rejects(among(65), "region", "over 64");
}

#[test]
fn vectors_lie_strictly_inside_the_cone_or_its_negative() {
    let bundle = region(&["0; 0; [0, 45]; 0; 0"]).over("");
    let vector = |v| lands(&bundle, 0, &format!("0; 0; {v}"));
    for v in ["1; 2^-50", "1; 1 - 2^-50", "-2; -1", "[2, 3]; [1/2, 1]"] {
        assert_eq!(vector(v), Ok(()), "{v}");
    }
    for v in
        ["1; 0", "1; 1", "1; -1/2", "-1; 1/2", "1; 2", "0; 0", "1; [0, 1/2]", "[1, 3]; 2", "[-2, 2]; [-1, 1]"]
    {
        rejects(vector(v), "cone", "");
    }
}

#[test]
fn a_cell_that_the_image_only_touches_is_a_target() {
    let beside =
        |neighbour, image| lands(&region(&["[0, 1]; [0, 1]; [-9, 9]; 1; 1", neighbour]).over(""), 0, image);
    rejects(beside("[1, 2]; [1, 2]; [80, 100]; 1; 1", "[0, 1]; [0, 1]; 1; 0"), "cone", "cell 2");
    rejects(beside("[1, 2]; [1, 2]; [-9, 9]; 1; 2", "[0, 1]; [0, 1]; 1; 0"), "preexpansion", "cell 2");
    for image in ["[0, 1]; [0, 1/2]; 1; 0", "[0, 1/2]; [0, 1]; 1; 0"] {
        assert_eq!(beside("[1, 2]; [1, 2]; [80, 100]; 9; 9", image), Ok(()));
    }
}

#[test]
fn a_mirror_image_has_the_mirrored_cone() {
    for (names, image, sign) in [("x", "-1; 3", -1), ("y", "1; -3", -1), ("x; y", "-1; -3", 1)] {
        let bundle = region(&["[1, 2]; [3, 4]; [30, 60]; 1; 1"]).mirror(names).over("");
        assert_eq!(
            [lands(&bundle, 0, "1; 3; 1; 1"), lands(&bundle, 0, &format!("{image}; 1; {sign}"))],
            [Ok(()), Ok(())]
        );
        rejects(lands(&bundle, 0, &format!("{image}; 1; -{sign}")), "cone", "");
        for elsewhere in ["-1; 3", "1; -3", "-1; -3"].into_iter().filter(|other| *other != image) {
            rejects(lands(&bundle, 0, &format!("{elsewhere}; 1; 1")), "region", "");
        }
    }
}

#[test]
fn the_least_stretch_reaches_the_expansion_of_the_source_and_the_preexpansion_of_the_target() {
    let between = |source, target| {
        let cells = [format!("0; 0; [1, 89]; {target}"), format!("9; 9; [1, 89]; {source}")];
        lands(&region(&[&cells[0], &cells[1]]).over(""), 1, "0; 0; [-6, -3]; [-8, -4]")
    };
    assert_eq!([between("5; 99", "99; 5"), between("-99; 0", "0; -99")], [Ok(()), Ok(())]);
    rejects(between("5 + 2^-200; 0", "0; 0"), "expansion", "");
    rejects(between("0; 0", "0; 5 + 2^-200"), "preexpansion", "");
}

#[test]
fn the_weighted_stretch_reaches_the_growth() {
    let growing = |growth, weights| {
        let statement = region(&["0; 0; [1, 89]; 0; 0", "9; 9; [1, 89]; 0; 0"]).growth(growth);
        lands(&weighted(statement.over(""), weights), 1, "0; 0; 3; 4")
    };
    assert_eq!(
        [growing("5", "1; 1"), growing("10", "6; 3"), growing("2.5", "3; 6")],
        [Ok(()), Ok(()), Ok(())]
    );
    for (growth, weights) in
        [("5 + 2^-200", "1; 1"), ("10 + 2^-200", "6; 3"), ("2.5 + 2^-200", "3; 6"), ("-6", "1; 1")]
    {
        rejects(growing(growth, weights), "growth", "");
    }
}

#[test]
fn an_exit_face_answers_for_the_greatest_expansion_and_weight() {
    let exiting = |expansion, weight: &str, root| {
        let cells = [
            "0; 0; [1, 89]; 1; 0".into(),
            format!("8; 8; [1, 89]; {expansion}; 0"),
            "9; 9; [1, 89]; 1; 0".into(),
        ];
        let statement = linear_saddle().growth("1").with(|s| {
            inside!(Claim::Trapping, &mut s.claim).cells = cells.iter().map(|text| cell(text)).collect();
        });
        lands(&weighted(with_saddle(&statement, |_| ()), &format!("1; {weight}; 1")), root, "0; 0; 3; 4")
    };
    for face in [3, 4] {
        assert_eq!(exiting("5", "5", face), Ok(()));
        rejects(exiting("5.01", "5", face), "expansion", "");
        rejects(exiting("5", "5.01", face), "growth", "");
    }
    assert_eq!([exiting("9", "9", 0), exiting("9", "9", 2)], [Ok(()), Ok(())]);
}

#[test]
fn the_tangent_is_recovered_from_the_normal_on_each_plane() {
    // f = (2, 4, 8) and v = (3, 4) in the free variables, at the point (1, 2).
    for (section, state) in [
        ("x = 0 up", "0; 1; 2; -8; -8; 6"),
        ("y = 0 up", "1; 0; 2; 16; 16; -12"),
        ("z = 0 up", "1; 2; 0; -32; 24; -4"),
    ] {
        let stretching = |factor| {
            let bundle =
                trapping("x' = 2; y' = 4; z' = 8", section, &[&format!("1; 2; [53, 54]; {factor}; 0")])
                    .over("");
            finish(&bundle, 0, &list(state, interval))
        };
        assert_eq!(stretching("5"), Ok(()));
        rejects(stretching("5.001"), "expansion", "");
    }
}
