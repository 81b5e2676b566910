//! Small switched systems, and their simulation in doubles. It shares no code with the generator or the checker.

use std::collections::VecDeque;

/// The steps in a unit of time.
pub const STEPS: usize = 512;

/// After so many switches an orbit counts as sliding, and its switches are no longer located.
const SWITCHES: usize = 200;

/// The names of the state. `m` is a mode.
pub const NAMES: [&str; 4] = ["x", "y", "m", "t"];

pub type State = [f64; 4];

/// A factor for each component of the state, and a constant.
#[derive(Clone, Copy)]
pub struct Affine(pub State, pub f64);

/// A function of an affine quantity.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Plain,
    Sine,
    Abs,
    Max,
    Min,
    Power,
    Jump,
    Floor,
    TimesInput,
    SquaredInput,
}

pub struct Term {
    /// The variable whose rate it adds to.
    pub variable: usize,
    pub factor: f64,
    pub kind: Kind,
    pub of: Affine,
}

pub struct Event {
    /// The condition is that this is not negative.
    pub when: Affine,
    pub then: Vec<(usize, Affine)>,
}

pub struct System {
    pub terms: Vec<Term>,
    pub events: Vec<Event>,
}

/// The states after each step, and how far they may be from true ones.
pub struct Orbit {
    pub states: Vec<State>,
    pub tolerance: f64,
    pub switches: usize,
    pub fired: usize,
}

impl Affine {
    fn at(&self, state: &State) -> f64 {
        self.0.iter().zip(state).map(|(factor, value)| factor * value).sum::<f64>() + self.1
    }
}

impl Term {
    /// The number of the smooth piece that holds `state`.
    fn piece(&self, state: &State) -> f64 {
        match self.kind {
            Kind::Floor => self.of.at(state).floor(),
            Kind::Abs | Kind::Max | Kind::Min | Kind::Power | Kind::Jump => (self.of.at(state) > 0.0).into(),
            _ => 0.0,
        }
    }

    fn value(&self, state: &State, piece: f64, input: f64) -> f64 {
        let s = self.of.at(state);
        let value = match self.kind {
            Kind::Plain => s,
            Kind::Sine => s.sin(),
            Kind::Abs => s * (2.0 * piece - 1.0),
            Kind::Max => s * piece,
            Kind::Min => s * (1.0 - piece),
            Kind::Power => s.abs().powf(1.5) * piece,
            Kind::Jump | Kind::Floor => piece,
            Kind::TimesInput => s * input,
            Kind::SquaredInput => (s + input).powi(2),
        };
        self.factor * value
    }
}

impl System {
    fn pieces(&self, state: &State) -> Vec<f64> {
        self.terms.iter().map(|term| term.piece(state)).collect()
    }

    fn triggers(&self, state: &State) -> Vec<bool> {
        self.events.iter().map(|event| event.when.at(state) >= 0.0).collect()
    }

    /// One step of the classical Runge-Kutta method, on fixed pieces.
    fn step(&self, state: &State, h: f64, pieces: &[f64], input: f64) -> State {
        let rate = |state: State| {
            let mut rate = [0.0, 0.0, 0.0, 1.0];
            for (term, piece) in self.terms.iter().zip(pieces) {
                rate[term.variable] += term.value(&state, *piece, input);
            }
            rate
        };
        let moved = |rate: State, h: f64| std::array::from_fn(|i| state[i] + h * rate[i]);
        let a = rate(*state);
        let b = rate(moved(a, h / 2.0));
        let c = rate(moved(b, h / 2.0));
        let d = rate(moved(c, h));
        moved(std::array::from_fn(|i| a[i] + 2.0 * b[i] + 2.0 * c[i] + d[i]), h / 6.0)
    }

    /// Fires the events whose conditions were false `before`, and those that they set off. Gives their count.
    fn fire(&self, state: &mut State, mut before: Vec<bool>) -> usize {
        let mut due = VecDeque::new();
        for count in 0..1000 {
            let now = self.triggers(state);
            due.extend((0..now.len()).filter(|&i| now[i] && !before[i]));
            let (Some(event), old) = (due.pop_front(), *state) else { return count };
            self.events[event].then.iter().for_each(|(i, value)| state[*i] = value.at(&old));
            before = now;
        }
        panic!("the events never stop");
    }

    /// The orbit from `state`, with one of `inputs` for each step.
    pub fn simulate(&self, mut state: State, inputs: &[f64]) -> Orbit {
        let (mut states, mut switches, mut fired) = (Vec::new(), 0, 0);
        for &input in inputs {
            let mut left = 1.0 / STEPS as f64;
            while left > 0.0 {
                let (pieces, triggers) = (self.pieces(&state), self.triggers(&state));
                let after = |h| self.step(&state, h, &pieces, input);
                let changes = |h| self.pieces(&after(h)) != pieces || self.triggers(&after(h)) != triggers;
                let (mut low, mut high) = (0.0, left);
                if switches < SWITCHES && changes(left) {
                    switches += 1;
                    while high - low > 1e-12 {
                        let middle = (low + high) / 2.0;
                        *(if changes(middle) { &mut high } else { &mut low }) = middle;
                    }
                }
                (state, left) = (after(high), left - high);
                fired += self.fire(&mut state, triggers);
            }
            states.push(state);
        }
        let tolerance = match self.terms.iter().any(|term| term.kind == Kind::Power) {
            _ if switches >= SWITCHES => 2e-2,
            true => 1e-6,
            false => 1e-8,
        };
        Orbit { states, tolerance, switches, fired }
    }
}
