//! One orbit in doubles, through its switches and events.
//!
//! A step extrapolates Euler's method, which is linearly implicit where the equations are stiff.

use super::equations::{Equations, Machine, Range};
use crate::search::matrix::{Matrix, add_scaled, apply, identity, inverse, largest};

/// The order of a step, and the error that it may make beside the size of each variable.
const ORDER: usize = 6;
const TOLERANCE: f64 = 1e-10;

/// A variable or a time that passes this has no bound.
const HUGE: f64 = 1e100;

/// Why an orbit cannot go on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Halt {
    Escapes,
    /// It blows up, or a function is not defined on it.
    Undefined,
    /// It breaks the condition of `always` with this number.
    Breaks(usize),
    /// It has used up its work or its time.
    Exhausted,
}

/// An orbit, and what it has been through.
#[derive(Clone)]
pub struct Orbit<'a> {
    pub equations: &'a Equations<'a>,
    pub machine: Machine,
    /// The variables, and then the time.
    pub state: Vec<f64>,
    /// The least and the greatest value so far of each reported quantity.
    pub hull: Vec<[f64; 2]>,
    /// A digest of the branches at the state, and of the events so far.
    pub branches: u64,
    pub firings: usize,
    /// A variable and a value of it, just past which steps end.
    pub level: Option<(usize, f64)>,
    /// The longest step, and the most work.
    pub longest: f64,
    pub budget: usize,
    /// Whether `always` is tested.
    pub is_watched: bool,
    triggers: Vec<f64>,
    h: f64,
    steps: usize,
    /// The Jacobian, while the steps are implicit.
    stiffness: Option<Matrix>,
}

impl<'a> Orbit<'a> {
    /// The orbit from `time`, with each uncertain constant and initial value at the next of `symbols`.
    pub fn new(equations: &'a Equations<'a>, time: f64, symbols: &[f64]) -> Self {
        let mut machine = Machine::default();
        machine.slots = vec![0.0; equations.slots];
        let mut orbit = Self {
            equations,
            machine,
            state: Vec::new(),
            hull: vec![[f64::MAX, f64::MIN]; equations.setting.reported.len()],
            branches: 0,
            firings: 0,
            level: None,
            longest: f64::INFINITY,
            budget: 0,
            is_watched: true,
            triggers: Vec::new(),
            h: 1e-6,
            steps: 0,
            stiffness: None,
        };
        orbit.choose(equations.constants.iter().chain(&equations.initial), symbols);
        orbit.choose(&equations.inputs, &[]);
        orbit.state = [&orbit.machine.slots[..equations.variables], &[time]].concat();
        orbit.restart();
        orbit
    }

    /// Gives each range the value at the next of `symbols`, or its middle.
    pub fn choose(&mut self, ranges: impl IntoIterator<Item = &'a Range>, symbols: &[f64]) {
        let mut symbols = symbols.iter();
        for range in ranges {
            let symbol = if range.is_uncertain { *symbols.next().unwrap_or(&0.0) } else { 0.0 };
            let ends = self.machine.run(&range.ends);
            self.machine.slots[range.slot] = (ends[0] * (1.0 - symbol) + ends[1] * (1.0 + symbol)) / 2.0;
        }
    }

    pub fn time(&self) -> f64 {
        self.state[self.equations.variables]
    }

    /// Goes on from a state that has been changed, where no event fires.
    pub fn restart(&mut self) {
        self.branches = self.branches_at(&self.state.clone());
        self.triggers = self.machine.run(&self.equations.triggers).to_vec();
        self.note();
    }

    /// Whether the state meets `given`.
    pub fn is_given(&mut self) -> bool {
        self.load(&self.state.clone());
        self.machine.run(&self.equations.given).iter().all(|truth| *truth == 1.0)
    }

    fn load(&mut self, state: &[f64]) {
        self.machine.slots[..state.len()].copy_from_slice(state);
        self.machine.branches = 0;
        self.machine.run(&self.equations.clauses);
    }

    /// The rates of the variables and of the time.
    pub fn rates(&mut self, state: &[f64]) -> Vec<f64> {
        self.load(state);
        self.machine.work += 40;
        [self.machine.run(&self.equations.rates), &[1.0]].concat()
    }

    fn branches_at(&mut self, state: &[f64]) -> u64 {
        self.load(state);
        self.machine.run(&self.equations.triggers);
        self.machine.branches ^ u64::from(self.level.is_some_and(|(i, value)| state[i] > value))
    }

    fn note(&mut self) {
        for ([low, high], &value) in self.hull.iter_mut().zip(self.machine.run(&self.equations.reported)) {
            (*low, *high) = (low.min(value), high.max(value));
        }
    }

    /// The size of a variable, beside which errors are measured.
    fn size(&self, i: usize) -> f64 {
        let greatest = largest(self.hull[..self.equations.variables].iter().flatten().copied());
        largest(self.hull[i]).max(1e-6 * greatest).max(1e-30)
    }

    /// The Jacobian by differences that cross no switch. The time's row and column are 0.
    fn jacobian(&mut self, rates: &[f64]) -> Matrix {
        let mut jacobian = vec![vec![0.0; rates.len()]; rates.len()];
        for j in 0..self.equations.variables {
            for change in [1e-8, -1e-8].map(|share| share * self.size(j)) {
                let mut moved = self.state.clone();
                moved[j] += change;
                if self.branches_at(&moved) == self.branches {
                    let each = jacobian.iter_mut().zip(self.rates(&moved)).zip(rates);
                    each.for_each(|((row, moved), rate)| row[j] = (moved - rate) / change);
                    break;
                }
            }
        }
        jacobian
    }

    /// The state after a step from these `rates`, and its error as a share of the tolerance.
    fn trial(&mut self, h: f64, rates: &[f64]) -> (Vec<f64>, f64) {
        let (mut table, n) = (Vec::<Vec<f64>>::new(), rates.len());
        for count in 1..=ORDER {
            let (part, mut change) = (h / count as f64, vec![0.0; n]);
            let damping = self.stiffness.as_ref().and_then(|jacobian| {
                let mut matrix = identity(n);
                matrix.iter_mut().zip(jacobian).for_each(|(row, slopes)| add_scaled(row, -part, slopes));
                self.machine.work += n * n * (n + 20);
                inverse(&matrix)
            });
            for done in 0..count {
                let state: Vec<_> = self.state.iter().zip(&change).map(|(a, b)| a + b).collect();
                let slope = if done == 0 { rates.to_vec() } else { self.rates(&state) };
                let slope = damping.as_ref().map(|damping| apply(damping, &slope)).unwrap_or(slope);
                add_scaled(&mut change, part, &slope);
            }
            for (k, earlier) in (1..).zip(&mut table) {
                let factor = (count - k) as f64 / k as f64;
                for (new, old) in change.iter_mut().zip(earlier) {
                    (*old, *new) = (*new, *new + (*new - *old) * factor);
                }
            }
            table.push(change);
        }
        let (best, second) = (&table[ORDER - 1], &table[ORDER - 2]);
        let mut state: Vec<_> = self.state.iter().zip(best).map(|(a, b)| a + b).collect();
        state[n - 1] = self.time() + h;
        let error = largest((0..n - 1).map(|i| (best[i] - second[i]) / self.size(i).max(state[i].abs())));
        let is_finite = state.iter().all(|value| value.is_finite());
        (state, if is_finite { error / TOLERANCE } else { f64::INFINITY })
    }

    /// Takes a step that ends by `until`, or just past the next switch.
    pub fn step(&mut self, until: f64) -> Result<(), Halt> {
        if self.machine.work > self.budget || self.time() > HUGE {
            return Err(Halt::Exhausted);
        }
        let (rates, shortest) = (self.rates(&self.state.clone()), 1e-14 * self.time().abs().max(1e-9));
        if self.stiffness.is_some() || self.steps % 16 == 15 {
            let jacobian = self.jacobian(&rates);
            let fastest = largest(jacobian.iter().enumerate().map(|(i, row)| row[i]));
            self.stiffness = (fastest * self.h > 1.5).then_some(jacobian);
        }
        self.steps += 1;
        let (mut state, mut h) = loop {
            let h = self.h.min(self.longest).min(until - self.time());
            let (state, error) = self.trial(h, &rates);
            let factor = (0.8 * libm::pow(error, -1.0 / ORDER as f64)).clamp(0.1, 3.0);
            self.h = if factor < 1.0 { h * factor } else { self.h.max(h * factor) }.max(shortest);
            match error {
                _ if error <= 1.0 || h <= shortest && error.is_finite() => break (state, h),
                _ if h <= shortest => return Err(Halt::Undefined),
                _ => {}
            }
        };
        let (mut before, has_switched) = (0.0, self.branches_at(&state) != self.branches);
        for _ in (0..42).filter(|_| has_switched) {
            let middle = (before + h) / 2.0;
            match self.trial(middle, &rates).0 {
                earlier if self.branches_at(&earlier) != self.branches => (state, h) = (earlier, middle),
                _ => before = middle,
            }
        }
        self.state = state;
        self.fire()?;
        if largest(self.state[..self.equations.variables].iter().copied()) > HUGE {
            return Err(Halt::Escapes);
        }
        self.broken().map_or(Ok(()), |number| Err(Halt::Breaks(number)))
    }

    /// Fires the events whose conditions have turned true.
    fn fire(&mut self) -> Result<(), Halt> {
        let mut due = std::collections::VecDeque::new();
        for _ in 0..1000 {
            let before = std::mem::take(&mut self.triggers);
            self.restart();
            due.extend((0..before.len()).filter(|&event| self.triggers[event] > before[event]));
            let Some(event) = due.pop_front() else { return Ok(()) };
            let (targets, values) = &self.equations.assignments[event];
            targets.iter().zip(self.machine.run(values)).for_each(|(&i, &value)| self.state[i] = value);
            self.firings += 1;
        }
        Err(Halt::Exhausted)
    }

    /// A condition of `always` that fails by more than the errors explain.
    fn broken(&mut self) -> Option<usize> {
        let first = self.machine.run(&self.equations.always).iter().position(|truth| *truth == 0.0);
        let (first, size) =
            (first.filter(|_| self.is_watched)?, largest(self.hull.iter().flatten().copied()));
        let fails = [1e-6, -1e-6].map(|share| {
            self.machine.bias = share * size;
            self.machine.run(&self.equations.always)[first] == 0.0
        });
        self.machine.bias = 0.0;
        (fails == [true; 2]).then_some(first)
    }

    /// Goes on to the time `until`.
    pub fn reach(&mut self, until: f64) -> Result<(), Halt> {
        while self.time() < until {
            self.step(until)?;
        }
        Ok(())
    }
}
