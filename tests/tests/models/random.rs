//! Random switched systems: each simulated state lies within the proved bounds.
//!
//! `ODECERT_SEEDS=100..2000` draws others. Each search then has two seconds.

use std::time::{Duration, Instant};

use fastrand::Rng;
use odecert::{Failure, Settings};
use odecert_check::Theorem;
use odecert_tests::model;

use crate::simulator::{Affine, Event, Kind, NAMES, STEPS, State, System, Term};
use crate::verdict::{bound, check};

/// The times of the bounds, in steps, with what they add to a bound's name.
const TIMES: [(usize, &str); 4] =
    [(STEPS / 2, "(0.5)"), (STEPS, "(1)"), (3 * STEPS / 2, "(1.5)"), (2 * STEPS, "")];

struct Draw {
    system: System,
    centre: [f64; 2],
    radius: f64,
    /// The input lies within this of 0.
    amplitude: f64,
}

fn tenths(random: &mut Rng, most: i32) -> f64 {
    f64::from(random.i32(1..=most) * if random.bool() { 1 } else { -1 }) / 10.0
}

/// A quantity in the time or the variables, which is not 0 at any round point.
fn quantity(random: &mut Rng) -> Affine {
    let offset = |tenths: f64| (tenths * 1e4 + 137.0).round() / 1e4;
    match random.u8(..4) {
        0 => Affine([0.0, 0.0, 0.0, 1.0], offset(-tenths(random, 18).abs())),
        1 => Affine([tenths(random, 10), tenths(random, 10), 0.0, 0.0], offset(tenths(random, 3))),
        2 => Affine([tenths(random, 10).signum(), 0.0, 0.0, 0.0], offset(tenths(random, 5))),
        _ => Affine([0.0, tenths(random, 10).signum(), 0.0, 0.0], offset(tenths(random, 5))),
    }
}

fn event(random: &mut Rng) -> Event {
    let component =
        |i, factor, constant| Affine(std::array::from_fn(|j| if i == j { factor } else { 0.0 }), constant);
    let variable = random.usize(..2);
    let then = match random.u8(..4) {
        0 => vec![(2, component(2, -1.0, 1.0))],
        1 => vec![(variable, component(variable, 1.0, tenths(random, 5)))],
        2 => vec![(variable, component(variable, 0.0, tenths(random, 9))), (2, component(2, 1.0, 1.0))],
        _ => vec![(0, component(1, tenths(random, 9), 0.1)), (1, component(0, tenths(random, 9), 0.1))],
    };
    Event { when: quantity(random), then }
}

impl Draw {
    fn new(random: &mut Rng) -> Self {
        use Kind::*;
        let plain = |variable, factors| Term { variable, factor: 1.0, kind: Plain, of: Affine(factors, 0.0) };
        let mut terms = vec![
            plain(0, [tenths(random, 3), 1.0, 0.0, 0.0]),
            plain(1, [-tenths(random, 20).abs(), -tenths(random, 5).abs(), tenths(random, 5), 0.0]),
        ];
        let mut kinds: Vec<_> = (0..random.u8(1..=2))
            .map(|_| random.choice([Sine, Abs, Max, Min, Power, Jump, Jump, Floor]).unwrap())
            .collect();
        let amplitude = random.choice([0.0, 0.0, 0.0, 0.001, 0.05]).unwrap();
        kinds.extend(random.choice([TimesInput, SquaredInput]).filter(|_| amplitude > 0.0));
        for kind in kinds {
            terms.push(Term {
                variable: random.usize(..2),
                factor: tenths(random, 5),
                kind,
                of: quantity(random),
            });
        }
        let events = (0..random.u8(..3)).map(|_| event(random)).collect();
        let (centre, radius) = ([(); 2].map(|()| tenths(random, 10)), random.choice([0.0, 0.0, 0.001, 0.02]));
        Self { system: System { terms, events }, centre, radius: radius.unwrap(), amplitude }
    }

    fn text(&self) -> String {
        let affine = |Affine(factors, constant): &Affine| {
            let terms = factors.iter().zip(NAMES).filter(|(factor, _)| **factor != 0.0);
            terms.map(|(factor, name)| format!("{factor}*{name} + ")).collect::<String>()
                + &constant.to_string()
        };
        let term = |Term { factor, kind, of, .. }: &Term| {
            let pattern = match kind {
                Kind::Plain => "(#)",
                Kind::Sine => "sin(#)",
                Kind::Abs => "abs(#)",
                Kind::Max => "max(#, 0)",
                Kind::Min => "min(0, #)",
                Kind::Power => "max(#, 0)^1.5",
                Kind::Jump => "if(# > 0, 1, 0)",
                Kind::Floor => "floor(#)",
                Kind::TimesInput => "(#)*u",
                Kind::SquaredInput => "(# + u)^2",
            };
            format!("{factor}*{}", pattern.replace('#', &affine(of)))
        };
        let mut lines = vec!["flow = { until = 2, at = [0.5, 1, 1.5] }".to_owned()];
        lines.extend((self.amplitude > 0.0).then(|| format!("inputs.u = [-{0}, {0}]", self.amplitude)));
        for (i, (name, centre)) in NAMES.iter().zip(self.centre).enumerate() {
            let terms: Vec<_> =
                self.system.terms.iter().filter(|term| term.variable == i).map(term).collect();
            lines.push(format!("ode.{name} = {:?}", terms.join(" + ")));
            lines.push(match self.radius {
                0.0 => format!("initial.{name} = {centre}"),
                radius => format!("initial.{name} = \"[{centre} - {radius}, {centre} + {radius}]\""),
            });
        }
        lines.push("ode.m = \"0\"\ninitial.m = 0".into());
        for Event { when, then } in &self.system.events {
            let then: Vec<_> =
                then.iter().map(|(i, value)| format!("{} = {}", NAMES[*i], affine(value))).collect();
            lines.push(format!("[[event]]\nwhen = \"{} >= 0\"\nthen = {then:?}", affine(when)));
        }
        lines.join("\n")
    }

    /// A start and an input for each step. Most are extreme, since those come nearest to the bounds.
    fn sample(&self, random: &mut Rng) -> (State, Vec<f64>) {
        let share = |random: &mut Rng| (6.0 * random.f64() - 3.0).clamp(-1.0, 1.0);
        let [x, y] = self.centre.map(|centre| centre + self.radius * share(random));
        let (patience, mut value) = (random.choice([4, STEPS / 4, STEPS, 4 * STEPS]).unwrap(), share(random));
        let inputs = (0..2 * STEPS).map(|_| {
            if random.usize(..patience) == 0 {
                value = -value.signum() * share(random).abs();
            }
            self.amplitude * value
        });
        ([x, y, 0.0, 0.0], inputs.collect())
    }

    /// Asserts that the bounds hold some orbits. Tells whether any switched, and whether any fired an event.
    fn assert_enclosed(&self, theorem: &Theorem, random: &mut Rng) -> [bool; 2] {
        let mut seen = [false; 2];
        for _ in 0..if self.radius + self.amplitude > 0.0 { 24 } else { 1 } {
            let (start, inputs) = self.sample(random);
            let orbit = self.system.simulate(start, &inputs);
            for (steps, suffix) in TIMES {
                for (name, value) in NAMES[..3].iter().zip(orbit.states[steps - 1]) {
                    let range = bound(theorem, &format!("{name}{suffix}"));
                    let is_held =
                        range.low <= value + orbit.tolerance && range.high >= value - orbit.tolerance;
                    assert!(is_held, "from {start:?}, {name}{suffix} = {value}\n{}\n{theorem}", self.text());
                }
            }
            seen = [seen[0] || orbit.switches > orbit.fired, seen[1] || orbit.fired > 0];
        }
        seen
    }
}

#[test]
fn simulated_states_lie_within_the_proved_bounds() {
    let chosen = std::env::var("ODECERT_SEEDS").ok();
    let (first, end) = chosen.as_deref().unwrap_or("0..60").split_once("..").unwrap();
    let seeds = first.parse::<u64>().unwrap()..end.parse().unwrap();
    // The proved draws, and those of them with a switch, an event, an input and a set.
    let mut counts = [0; 5];
    for seed in seeds.clone() {
        let (mut random, mut settings) = (Rng::with_seed(seed), Settings::default());
        let draw = Draw::new(&mut random);
        (settings.jobs, settings.deadline) =
            (1, chosen.as_ref().map(|_| Instant::now() + Duration::from_secs(2)));
        let certificate = match odecert::certify(model(&draw.text()), settings) {
            Err(Failure::NotProved(why)) => {
                println!("# seed {seed}: {why:?}\n{}\n", draw.text());
                continue;
            }
            outcome => outcome.unwrap_or_else(|failure| panic!("{failure}\n{}", draw.text())),
        };
        let theorem = check(&certificate).unwrap_or_else(|why| panic!("seed {seed}: {why}\n{}", draw.text()));
        let [switched, fired] = draw.assert_enclosed(&theorem, &mut random);
        let traits = [true, switched, fired, draw.amplitude > 0.0, draw.radius > 0.0];
        counts.iter_mut().zip(traits).for_each(|(count, has)| *count += usize::from(has));
    }
    let draws = seeds.count();
    println!("{counts:?} of {draws}");
    assert!(
        4 * counts[0] >= 3 * draws && counts.iter().all(|count| 6 * count >= draws),
        "{counts:?} of {draws}"
    );
}
