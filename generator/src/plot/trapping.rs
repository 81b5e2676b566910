//! The picture of a `[trapping]` claim on its section.

use odecert_check::statement::{Cell, Statement, Trapping};

use super::chart::{Axis, Chart, Colour, Mark, Point};
use super::flowpipe::{self, Flowpipe};
use super::geometry::rectangle;
use crate::Failure;

/// The length of half a cone, and the least distance between two, in pixels.
const CONE: [f64; 2] = [30.0, 60.0];

/// The two variables that the section leaves free, in order.
pub fn free_variables<'a>(statement: &'a Statement, claim: &Trapping) -> Option<[&'a str; 2]> {
    let free = |name: &&str| !claim.section.left.mentions(name) && !claim.section.right.mentions(name);
    statement.variables().map(String::as_str).filter(free).collect::<Vec<_>>().try_into().ok()
}

/// The mirror images of paths, or none if the symmetry does not show on these axes.
pub fn mirrored(claim: &Trapping, axes: [&str; 2], paths: &[Vec<Point>]) -> Vec<Vec<Point>> {
    let signs = axes.map(|axis| if claim.mirror.iter().any(|name| name == axis) { -1.0 } else { 1.0 });
    let flip = |path: &Vec<Point>| path.iter().map(|[x, y]| [signs[0] * x, signs[1] * y]).collect();
    paths.iter().filter(|_| signs != [1.0; 2]).map(flip).collect()
}

/// Checks `bundle`, and charts the cells, their images and their cones. `axes` are the free variables.
pub fn chart(
    bundle: &[u8],
    statement: &Statement,
    claim: &Trapping,
    axes: [&str; 2],
) -> Result<Chart, Failure> {
    let (theorem, flowpipe) = Flowpipe::watch(bundle, statement, axes, false)?;
    let swapped = free_variables(statement, claim) != Some(axes);
    let oriented = |[x, y]: Point| if swapped { [y, x] } else { [x, y] };
    let outline = |Cell { x, y, .. }: &Cell| -> Vec<Point> {
        let [x, y] = [x, y].map(|range| range.each_ref().map(|end| end.0.to_f64()));
        rectangle(x, y).into_iter().map(oriented).collect()
    };
    let cells: Vec<_> = claim.cells.iter().map(outline).collect();
    let mirrors = mirrored(claim, axes, &cells);
    let pixel = flowpipe::pixel(&[cells.concat(), mirrors.concat()].concat());

    let (mut apexes, mut cones) = (Vec::<Point>::new(), Vec::new());
    for (cell, corners) in claim.cells.iter().zip(&cells) {
        let apex = [0, 1].map(|i| corners[0][i].midpoint(corners[2][i]));
        let length = |[x, y]: Point| libm::hypot(x / pixel[0], y / pixel[1]);
        if apexes.iter().any(|other| length([apex[0] - other[0], apex[1] - other[1]]) < CONE[1]) {
            continue;
        }
        apexes.push(apex);
        let [from, to] = cell.angle.each_ref().map(|angle| angle.0.to_f64().to_radians());
        for sign in [1.0, -1.0] {
            let rim = (0..=8).map(|k| {
                let (sine, cosine) = libm::sincos(from + (to - from) * f64::from(k) / 8.0);
                let direction = oriented([cosine, sine]);
                [0, 1].map(|i| apex[i] + sign * CONE[0] * direction[i] / length(direction))
            });
            cones.push(rim.chain([apex]).collect());
        }
    }

    let mut chart = super::titled(&theorem, "Trapping region", Axis::linear(axes[0]), Axis::linear(axes[1]));
    let section = &claim.section;
    chart.note = format!("On the section {} = {}. Cells: {}.", section.left, section.right, cells.len());
    let images = flowpipe::polygons(&flowpipe.finals, pixel);
    chart.add("mirror images of cells", Colour::GREY.pale(), Mark::Tiles, mirrors);
    chart.add("cells", Colour::SKY, Mark::Tiles, cells);
    chart.add("images of the cells", Colour::RED, Mark::Area, images);
    chart.add("cones of some cells", Colour::INK, Mark::Tiles, cones);
    Ok(chart)
}
