//! Each kind of claim, without clauses.

use odecert::plot::chart::Mark;
use odecert::plot::{self, Format};
use odecert::{Failure, Problem, Settings, export};
use odecert_check::bundle::Certificate;
use odecert_check::statement::{Claim, Expr};

use super::{bundle, circle, labels, layer, table};

#[test]
fn a_point_orbit_is_a_smooth_curve_on_the_true_solution() {
    let bundle = circle("x = '1'\n[flow]\nfrom = '1'\nuntil = '-5'");
    let (mark, points) = layer(&plot::chart(&bundle, None).unwrap(), "flowpipe");
    assert_eq!(mark, Mark::Line);
    assert!(points.iter().all(|[x, y]| (x.hypot(*y) - 1.0).abs() < 1e-6));
    assert!(points.windows(2).all(|ends| (ends[0][0] - ends[1][0]).hypot(ends[0][1] - ends[1][1]) < 0.1));

    let chart = plot::chart(&bundle, Some(["t", "x"])).unwrap();
    let points = [layer(&chart, "flowpipe").1, layer(&chart, "final").1, layer(&chart, "initial").1].concat();
    assert!(points.iter().all(|[t, x]| (x - (t - 1.0).cos()).abs() < 1e-6));
    assert!((layer(&chart, "final").1[0][0] + 5.0).abs() < 1e-9);
}

#[test]
fn a_wide_set_sweeps_its_annulus_and_its_limits_are_in_view() {
    let claim = "until = '7'\nalways = ['x^2 + y^2 < 4', 'y < 100']\nfinally = ['x > 0.25']";
    let chart = plot::chart(&circle(&format!("x = '[0.5, 1]'\n[flow]\n{claim}")), None).unwrap();
    let (mark, corners) = layer(&chart, "flowpipe");
    let radii: Vec<_> = corners.iter().map(|[x, y]| x.hypot(*y)).collect();
    assert!(mark == Mark::Area && radii.iter().all(|radius| (0.49..1.01).contains(radius)));
    assert!(radii.iter().any(|radius| *radius < 0.51) && radii.iter().any(|radius| *radius > 0.99));
    assert!(layer(&chart, "always x^2 + y^2 < 4").1.iter().all(|[x, y]| (x.hypot(*y) - 2.0).abs() < 1e-3));
    assert!(layer(&chart, "finally x > 0.25").1.iter().all(|[x, _]| (x - 0.25).abs() < 1e-3));
    assert!(chart.axes.iter().all(|axis| axis.range.is_some_and(|[low, high]| low < -2.0 && high > 2.0)));
    assert!(chart.note.ends_with("Not in this view: always y < 100."), "{}", chart.note);
}

#[test]
fn a_return_is_drawn_with_its_section() {
    let bundle = circle("x = '1'\n[poincare]\nsection = 'x = y'\ndirection = 'up'");
    let chart = plot::chart(&bundle, None).unwrap();
    assert!(layer(&chart, "section x = y").1.iter().all(|[x, y]| (x - y).abs() < 1e-3));
    assert!(layer(&chart, "crossing").1.concat().iter().all(|part| (part - 0.5f64.sqrt()).abs() < 1e-6));
    let crossing = layer(&plot::chart(&bundle, Some(["t", "y"])).unwrap(), "crossing").1;
    assert!((crossing[0][0] - 1.75 * std::f64::consts::PI).abs() < 1e-6);
}

#[test]
fn a_periodic_orbit_is_drawn_for_one_period() {
    let ode = "[ode]\nx = 'y + x*(1 - x^2 - y^2)'\ny = '-x + y*(1 - x^2 - y^2)'\n[initial]\nx = '1'\ny = '0'";
    let bundle = bundle(&format!("{ode}\n[periodic]\nsection = 'y = 0'\ndirection = 'down'\nradius = '0.1'"));
    let points = layer(&plot::chart(&bundle, Some(["t", "x"])).unwrap(), "flowpipe").1;
    assert!(points.iter().all(|[t, x]| (x - t.cos()).abs() < 1e-3));
    assert!(points.last().is_some_and(|[t, _]| *t > std::f64::consts::TAU - 1e-3));
}

#[test]
fn the_default_axes_show_the_claim() {
    let axes = |text: &str| labels(&plot::chart(&bundle(text), None).unwrap()).join(",");
    assert_eq!(axes("[ode]\nu = '-u'\n[initial]\nu = '1'\n[flow]\nuntil = '1'"), "t,u");
    let three = "[ode]\nx = '1'\ny = '2'\nz = '3'\n[initial]\nx = '0'\ny = '0'\nz = '0'\n";
    assert_eq!(axes(&format!("{three}[flow]\nuntil = '1'")), "x,y");
    assert_eq!(axes(&format!("{three}[flow]\nuntil = '1'\nalways = ['z < 4']")), "t,z");
    assert_eq!(axes(&format!("{three}[flow]\nuntil = '1'\nalways = ['y + z < 6']")), "y,z");
    assert_eq!(axes(&format!("{three}[poincare]\nsection = 'z = 1'\ndirection = 'up'")), "x,z");
}

#[test]
fn unknown_axes_and_false_bundles_are_refused() {
    let good = circle("x = '1'\n[flow]\nuntil = '1'");
    let refusal = |axes| plot::render(&good, Some(axes), Format::Svg).unwrap_err();
    assert_eq!(refusal(["x", "z"]), Failure::Invalid("there is no axis \"z\": choose two of t, x, y".into()));
    assert_eq!(refusal(["x", "x"]), Failure::Invalid("both axes are x: choose two of t, x, y".into()));

    let mut bad = Certificate::read(&good[..]).unwrap();
    let Claim::Flow(claim) = &mut bad.statement.claim else { panic!("not a flow") };
    claim.until = Expr::number(1000);
    let bad = bad.to_bytes().unwrap();
    assert!(matches!(plot::render(&bad, None, Format::Svg), Err(Failure::NotProved(_))));
    assert!(matches!(export::csv(&bad), Err(Failure::NotProved(_))));
    assert!(matches!(export::csv(&good[..good.len() - 1]), Err(Failure::Invalid(_))));
}

#[test]
fn a_title_stays_text_and_both_formats_draw_a_set_that_never_moves() {
    let mut bundle = Certificate::read(&circle("x = '0'\n[flow]\nuntil = '0'")[..]).unwrap();
    bundle.statement.title = Some("</text><script>a & b\u{7}".into());
    let bundle = bundle.to_bytes().unwrap();
    let svg = String::from_utf8(plot::render(&bundle, None, Format::Svg).unwrap()).unwrap();
    assert!(svg.contains(">&lt;/text&gt;&lt;script&gt;a &amp; b </text>"), "{svg}");
    assert!(["<script", "\u{7}", "NaN", "inf"].iter().all(|bad| !svg.contains(bad)));
    assert!(plot::render(&bundle, None, Format::Png).unwrap().starts_with(b"\x89PNG"));
}

#[test]
fn exported_strides_cover_the_span_and_hold_the_solution() {
    let (header, rows) = table(&circle("x = '1'\n[flow]\nfrom = '1/3'\nuntil = '20'"));
    assert_eq!(header, "piece,step,t_min,t_max,x_min,x_max,y_min,y_max");
    assert!(rows[0][2] < 1.0 / 3.0 && rows[rows.len() - 1][3] >= 20.0);
    assert!(rows.windows(2).all(|pair| pair[1][2] <= pair[0][3] && pair[1][2] > pair[0][2]));
    for (row, share) in rows.iter().flat_map(|row| [0.001, 0.5, 0.999].map(|share| (row, share))) {
        let (sine, cosine) = (row[2] + share * (row[3] - row[2]) - 1.0 / 3.0).sin_cos();
        assert!(row[0] == 1.0 && (row[4]..=row[5]).contains(&cosine) && (row[6]..=row[7]).contains(&-sine));
    }
}

#[test]
fn a_boundary_solution_lies_in_its_drawn_and_exported_band() {
    let bundle = bundle("[boundary]\non = '[1, 3]'\nf = 'k'\nat = ['2']\n[constants]\nk = '[1.9, 2.1]'");
    let truth = |k: f64, x: f64| k / 2.0 * (x - 1.0) * (3.0 - x);
    let chart = plot::chart(&bundle, None).unwrap();
    assert!(layer(&chart, "approximation").1.iter().all(|[x, u]| (u - truth(2.0, *x)).abs() < 1e-9));
    assert!(layer(&chart, "band").1.iter().all(|[x, u]| (0.05..0.2).contains(&(u - truth(2.0, *x)).abs())));
    assert!(layer(&chart, "requested").1.iter().all(|[x, u]| *x == 2.0 && (u - 1.0).abs() < 1e-6));
    assert!(matches!(plot::chart(&bundle, Some(["t", "u"])), Err(Failure::Invalid(_))));

    let (header, rows) = table(&bundle);
    assert_eq!(
        (header.as_str(), rows[0][1], rows[rows.len() - 1][2]),
        ("element,x_min,x_max,u_min,u_max,radius", 1.0, 3.0)
    );
    for (row, k) in rows.iter().flat_map(|row| [(row, 1.9), (row, 2.1)]) {
        assert!(row[1..3].iter().all(|x| (row[3]..=row[4]).contains(&truth(k, *x))), "{row:?}");
    }
}

#[test]
fn a_trapping_region_shows_its_cells_and_exports_them_exactly() {
    let cells = "x_min,x_max,y_min,y_max,angle_min,angle_max,expansion,preexpansion\n\
                 0.9,1.1,-0.05,0.1,-20,20.5,0.1,1/11\n";
    let ode = "[ode]\nx = 'y + x*(1 - x^2 - y^2)/10'\ny = '-x + y*(1 - x^2 - y^2)/10'\nz = '-z/2'";
    let claim = "section = 'y = 0'\ndirection = 'down'\nmirror = ['z']\ncells = 'cells.csv'";
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("cells.csv"), cells).unwrap();
    std::fs::write(folder.path().join("cycle.toml"), format!("{ode}\n[trapping]\n{claim}")).unwrap();
    let problem = Problem::read(folder.path().join("cycle.toml")).unwrap();
    let bundle = odecert::certify(&problem, Settings::default()).unwrap().to_bytes().unwrap();
    assert_eq!(export::csv(&bundle).unwrap(), cells);

    let chart = plot::chart(&bundle, None).unwrap();
    assert_eq!(labels(&chart), ["x", "z"]);
    let highest = |label| layer(&chart, label).1.iter().map(|[_, z]| *z).fold(f64::MIN, f64::max);
    // One turn takes the time 2 pi.
    for (label, z) in [("cells", 0.1), ("mirror", 0.05), ("images", 0.1 * (-std::f64::consts::PI).exp())] {
        assert!((highest(label) - z).abs() < 1e-3, "{label}");
    }
    let rim = layer(&chart, "some cones").1.into_iter().filter(|[x, _]| (x - 1.0).abs() > 1e-6);
    let steepest = rim.map(|[x, z]| (z - 0.025) / (x - 1.0)).fold(f64::MIN, f64::max);
    assert!((steepest.atan().to_degrees() - 20.5).abs() < 1e-6);

    let swapped = plot::chart(&bundle, Some(["z", "x"])).unwrap();
    assert!(layer(&swapped, "cells").1.iter().all(|[z, x]| *z < 0.2 && *x > 0.8));
    let orbits = layer(&plot::chart(&bundle, Some(["x", "y"])).unwrap(), "flowpipe").1;
    assert!(orbits.iter().all(|[x, y]| (0.89..1.11).contains(&x.hypot(*y))));
    assert!(matches!(plot::chart(&bundle, Some(["t", "x"])), Err(Failure::Invalid(_))));
}
