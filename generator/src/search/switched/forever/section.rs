//! Where to cut a cycle: a level of one variable, or a phase of the forcing, that is far from every switch.

use odecert_check::claims::models::Setting;
use odecert_check::number::Interval;
use odecert_check::statement::Expr;

use super::simulation::{Halt, Orbit};
use crate::search::approximate::{bits, dyadic};

/// The states at which a variable passes a value in one direction.
#[derive(Clone)]
pub struct Section {
    pub variable: usize,
    pub value: f64,
    pub rises: bool,
    /// How far the variable moves in that direction.
    pub sweep: f64,
    /// The modes there, each with its variable.
    pub modes: Vec<(usize, f64)>,
}

/// A state of an orbit, with a label that changes at each switch and each event.
pub type Sample = (Vec<f64>, (u64, usize));

/// The orbit's present state.
pub fn sample(orbit: &Orbit) -> Sample {
    (orbit.state.clone(), (orbit.branches, orbit.firings))
}

impl Section {
    /// The middle of the best stretch on which a variable is monotone: wide, slow and without a switch.
    pub fn across(path: &[Sample], modes: &[usize], scales: &[f64]) -> Option<Self> {
        let (mut best, time) = (None::<(f64, Self)>, scales.len());
        for arc in path.chunk_by(|a, b| a.1 == b.1) {
            for (variable, scale) in scales.iter().enumerate() {
                let rises = |k: usize| arc[k + 1].0[variable] > arc[k].0[variable];
                let steps: Vec<_> = (0..arc.len() - 1).collect();
                for run in steps.chunk_by(|&a, &b| rises(a) == rises(b)) {
                    let (first, last) = (&arc[run[0]].0, &arc[run[run.len() - 1] + 1].0);
                    let (sweep, duration) =
                        ((last[variable] - first[variable]).abs(), last[time] - first[time]);
                    // Few digits keep the level exact in every form.
                    let unit = libm::scalbn(1.0, bits(sweep) - 8);
                    let value = libm::round((first[variable] + last[variable]) / 2.0 / unit) * unit;
                    let passes =
                        |&&k: &&usize| (arc[k].0[variable] > value) != (arc[k + 1].0[variable] > value);
                    let Some(&k) = run.iter().find(passes) else { continue };
                    let (before, after) = (&arc[k].0, &arc[k + 1].0);
                    let rate = (after[variable] - before[variable]).abs() / (after[time] - before[time]);
                    // A level in a fast jump, or one at which the variable all but rests, is hard to land on.
                    let pace = rate * duration / sweep;
                    let score = sweep / scale * duration.sqrt() * pace.min(pace.recip().sqrt());
                    if score > best.as_ref().map_or(0.0, |(best, _)| 0.99 * best) {
                        let modes = modes.iter().map(|&i| (i, before[i])).collect();
                        best = Some((score, Self { variable, value, rises: rises(k), sweep, modes }));
                    }
                }
            }
        }
        best.map(|(_, section)| section)
    }

    /// A quantity that rises through 0 on the section.
    pub fn guard(&self, setting: &Setting) -> Expr {
        let name = Expr::name(&setting.statement.ode[self.variable].0);
        let value = Expr::number(dyadic(self.value, 53));
        if self.rises { name.minus(&value) } else { value.minus(&name) }
    }

    /// Whether all these values of the variable lie before the section.
    pub fn is_ahead_of(&self, values: &Interval) -> bool {
        if self.rises { values.high < self.value } else { values.low > self.value }
    }

    /// Follows an orbit to its next crossing.
    pub fn cross(&self, orbit: &mut Orbit) -> Result<(), Halt> {
        orbit.level = Some((self.variable, self.value));
        orbit.restart();
        loop {
            let (before, firings) = (orbit.state[self.variable] - self.value, orbit.firings);
            orbit.step(f64::INFINITY)?;
            let (after, sign) =
                (orbit.state[self.variable] - self.value, if self.rises { 1.0 } else { -1.0 });
            let has_modes = self.modes.iter().all(|&(i, value)| orbit.state[i] == value);
            if sign * before < 0.0 && sign * after >= 0.0 && orbit.firings == firings && has_modes {
                orbit.state[self.variable] = self.value;
                return Ok(());
            }
        }
    }
}

/// The time in the middle of the longest stretch without a switch, if `path` has one.
pub fn quiet_time(path: &[Sample]) -> Option<f64> {
    let time = |(state, _): &Sample| state[state.len() - 1];
    let starts: Vec<_> = path.chunk_by(|a, b| a.1 == b.1).skip(1).map(|arc| time(&arc[0])).collect();
    let longest = starts.windows(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])))?;
    Some((longest[0] + longest[1]) / 2.0)
}
