//! Halves elements until the residual is small on each.

use odecert_check::claims::boundary::ELEMENTS;
use rug::Float;

use super::galerkin::{Galerkin, Local};
use super::mesh::{self, Stretch};
use crate::{Failure, Settings};

/// Well below the checker's limit on work, a mesh with this many unknowns has stopped converging.
const MOST_UNKNOWNS: usize = 40_000;

/// Refines `mesh` until each element's `excess` is at most 1. `None` if the form proves not coercive.
/// `excess` gets a stretch, the mean square of its residual, and the number of elements.
pub fn refine(
    galerkin: &Galerkin,
    mesh: &mut Vec<Stretch>,
    settings: &Settings,
    task: &str,
    excess: impl Fn(&Stretch, Float, usize) -> Float,
) -> Result<Option<Vec<Local>>, Failure> {
    loop {
        let stop = |why: &str| {
            let (count, degree) = (mesh.len(), galerkin.degree);
            Err(Failure::NotProved(format!("while {task}, at {count} elements of degree {degree}, {why}")))
        };
        if settings.out_of_time() {
            return stop("the time limit passed. Allow more time, or ask for a larger width.");
        }
        let deep = 2 * mesh::depth(mesh) > galerkin.precision;
        if deep || mesh.len() > ELEMENTS.most || mesh.len() * galerkin.degree > MOST_UNKNOWNS {
            return stop(
                "the mesh outgrew what a bundle can hold. Ask for a larger width, or for milder layers.",
            );
        }
        let Some(locals) = galerkin.solve(mesh) else { return Ok(None) };
        let each = mesh.iter().zip(&locals);
        let errors: Vec<_> =
            each.map(|(stretch, local)| excess(stretch, local.residual.clone(), mesh.len())).collect();
        if errors.iter().all(|error| *error <= 1) {
            return Ok(Some(locals));
        }
        // An unresolved layer pollutes its neighbours, which recover without being halved.
        let source = |i: usize| {
            let mut near = errors[i.saturating_sub(1)..].iter().take(if i == 0 { 2 } else { 3 });
            errors[i] > 1 && near.all(|error| *error <= errors[i].clone() * 4)
        };
        *mesh = mesh::halve(mesh, source);
    }
}
