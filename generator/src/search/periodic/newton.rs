//! Refining a guess to a periodic orbit, by multiple shooting in doubles.

use std::time::Instant;

use odecert_check::claims::periodic::Legs;
use odecert_check::step::Goal;

use crate::search::matrix::{self, Matrix, largest};
use crate::search::orbit::{Field, Mishap, Orbit};

/// The return map in the free variables.
pub struct ReturnMap {
    start: Field,
    field: Field,
    results: Field,
    /// The uncertain constants' symbols, at their centre.
    constants: Vec<f64>,
    deadline: Option<Instant>,
}

/// An approximate periodic orbit.
pub struct Cycle {
    /// Each crossing.
    pub points: Matrix,
    /// The derivative of the return map at each.
    pub derivatives: Vec<Matrix>,
    /// The inverse of the derivative of the shooting equations.
    pub inverse: Matrix,
}

/// Why a guess led to no orbit.
pub enum Miss {
    /// An orbit did not return, between these two states, at about this time.
    Orbit(Mishap, [Vec<f64>; 2], f64),
    /// The shooting equations are singular.
    Degenerate,
    /// Newton's method did not converge.
    Diverges,
}

impl ReturnMap {
    /// The map of `legs`. No orbit returns after the deadline.
    pub fn of(legs: &Legs<i64>, deadline: Option<Instant>) -> Self {
        let constants = vec![0.0; legs.symbols(0) - legs.boxes[0].len()];
        Self {
            start: Field::of(&legs.start),
            field: Field::of(&legs.course().tape),
            results: Field::of(&legs.results),
            constants,
            deadline,
        }
    }

    /// The state over a point, starting with all its variables.
    pub fn state(&self, point: &[f64]) -> Vec<f64> {
        self.start.values(&[&self.constants, point].concat())
    }

    fn apply(&self, point: &[f64], strides: usize) -> Result<(Vec<f64>, Matrix), Miss> {
        let mut orbit = Orbit::new(&self.field, self.state(point), 1.0);
        orbit.deadline = self.deadline;
        orbit
            .cross(strides)
            .map_err(|mishap| Miss::Orbit(mishap, [self.state(point), orbit.state.clone()], orbit.time))?;
        let mut columns: Matrix = self
            .results
            .values(&orbit.state)
            .chunks(point.len() + 1)
            .map(|column| column[..point.len()].to_vec())
            .collect();
        Ok((columns.remove(0), matrix::transposed(&columns)))
    }

    /// Newton's method from the first `returns` crossings of the orbit through `guess`.
    pub fn refine(&self, guess: &[f64], returns: usize, strides: usize) -> Result<Cycle, Miss> {
        let (free, mut points) = (guess.len(), vec![guess.to_vec()]);
        for leg in 1..returns {
            points.push(self.apply(&points[leg - 1], strides)?.0);
        }
        let mut last_step = f64::INFINITY;
        for _ in 0..30 {
            let (images, derivatives): (Matrix, Vec<Matrix>) =
                points.iter().map(|point| self.apply(point, strides)).collect::<Result<_, _>>()?;
            let (mut jacobian, mut defects) = (vec![vec![0.0; free * returns]; free * returns], Vec::new());
            for (number, row) in jacobian.iter_mut().enumerate() {
                let (leg, i) = (number / free, number % free);
                row[leg * free..][..free].copy_from_slice(&derivatives[leg][i]);
                row[(leg + 1) % returns * free + i] -= 1.0;
                defects.push(images[leg][i] - points[(leg + 1) % returns][i]);
            }
            let inverse = matrix::inverse(&jacobian)
                .filter(|inverse| largest(inverse.concat()) < 1e11)
                .ok_or(Miss::Degenerate)?;
            let step = matrix::apply(&inverse, &defects);
            let (size, scale) = (largest(step.iter().copied()), largest(points.concat()));
            // A long step would leave the branch of the return map that the guess is on.
            let damping = (3.0 * largest(defects).max(0.02 * scale) / size).min(1.0);
            points
                .iter_mut()
                .zip(step.chunks(free.max(1)))
                .for_each(|(point, step)| matrix::add_scaled(point, -damping, step));
            if size <= 1e-13 * scale || (size < 1e-8 * scale.max(1e-3) && size > last_step / 4.0) {
                return Ok(Cycle { points, derivatives, inverse });
            }
            last_step = size;
        }
        Err(Miss::Diverges)
    }
}

/// The greatest absolute row sum.
pub fn norm(matrix: &Matrix) -> f64 {
    largest(matrix.iter().map(|row| row.iter().map(|entry| entry.abs()).sum()))
}

impl Cycle {
    /// How many squarings show the orbit to be stable, or else the size of its leading multiplier.
    pub fn squarings(&self) -> Result<u8, f64> {
        let unit = matrix::identity(self.points[0].len());
        let mut power = self.derivatives.iter().fold(unit, |product, leg| matrix::product(leg, &product));
        for squarings in 0..40 {
            match norm(&power) {
                size if size < 0.7 => return Ok(squarings),
                size if size > 1e100 => {
                    return Err(libm::pow(size, libm::scalbn(1.0, -i32::from(squarings))));
                }
                _ => power = matrix::product(&power, &power),
            }
        }
        Err(1.0)
    }

    /// The most that interval arithmetic enlarges a box on its way from the first crossing to another.
    pub fn growth(&self) -> f64 {
        let (mut offsets, mut most) = (vec![1.0; self.points[0].len()], 1.0f64);
        for leg in &self.derivatives[..self.derivatives.len() - 1] {
            offsets = leg
                .iter()
                .map(|row| row.iter().zip(&offsets).map(|(entry, offset)| entry.abs() * offset).sum())
                .collect();
            most = most.max(largest(offsets.iter().copied()));
        }
        most
    }
}
