//! The graph of coverings, and its spectral radius.

use rug::{Integer, Rational};

use crate::error::{Result, require};
use crate::evidence::chaos::{CoveringBox, Coverings, Lap};
use crate::limits;
use crate::number::{counted, decimal};

impl Coverings {
    /// Premise: the sizes suit `free` variables, each number names something, and each box lies in its lap.
    pub(super) fn require_fit(&self, free: usize) -> Result<()> {
        let Self { pivot, strips, laps, boxes } = self;
        limits::BOXES.admit(boxes.len().max(laps.len()))?;
        let lap_fits = |lap: &Lap| (lap.strip.max(lap.target) as usize) < strips.len();
        let box_fits = |CoveringBox { lap, range: [low, high], successors, .. }: &CoveringBox| {
            let within = |lap: &Lap| lap.range[0] <= *low && low < high && *high <= lap.range[1];
            laps.get(*lap as usize).is_some_and(within)
                && successors.iter().all(|&successor| (successor as usize) < boxes.len())
        };
        let fits = *pivot as usize <= free && strips.iter().all(|strip| strip.fits(free));
        require(fits && laps.iter().all(lap_fits), "lengths", || "a strip or a lap does not fit".into())?;
        require(!boxes.is_empty() && boxes.iter().all(box_fits), "lengths", || {
            "there is no box, or one does not fit".into()
        })
    }

    /// Premises: a box's successors lie apart and within its image, and weigh at least `growth` times as much as it.
    pub(super) fn require_growth(&self, growth: &Rational) -> Result<()> {
        for (number, CoveringBox { lap, image: [a, b], weight, successors, .. }) in (1..).zip(&self.boxes) {
            let successors: Vec<_> = successors.iter().map(|&next| &self.boxes[next as usize]).collect();
            let covered = |next: &&CoveringBox| {
                let on_target = self.laps[next.lap as usize].strip == self.laps[*lap as usize].target;
                on_target && *a.min(b) <= next.range[0] && next.range[1] <= *a.max(b)
            };
            require(successors.iter().all(covered), "covers", || {
                format!("a successor of box {number} lies outside its image")
            })?;
            require(successors.is_sorted_by(|a, b| a.range[1] < b.range[0]), "disjoint", || {
                format!("the successors of box {number} meet, or are out of order")
            })?;
            let total: Integer = successors.iter().map(|next| Integer::from(next.weight)).sum();
            let needed = counted(growth * Integer::from(*weight));
            require(*weight > 0 && total >= needed, "weights", || {
                let needed = decimal::brief(&needed);
                format!("box {number} weighs {weight}, and its successors {total}, not {needed}")
            })?;
        }
        Ok(())
    }
}
