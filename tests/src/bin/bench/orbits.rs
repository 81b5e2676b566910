//! One periodic orbit of the Lorenz system for each short sequence of left and right turns.

use std::time::Instant;

use crate::measure::Bench;

type State = [f64; 3];

/// A downward crossing of z = 27, and whether the turn before it was to the right.
type Crossing = (State, bool);

fn runge_kutta(at: State, h: f64) -> State {
    let rate = |[x, y, z]: State| [10.0 * (y - x), x * (28.0 - z) - y, x * y - 8.0 / 3.0 * z];
    let ahead = |slope: State, h: f64| [0, 1, 2].map(|i| at[i] + h * slope[i]);
    let k1 = rate(at);
    let k2 = rate(ahead(k1, h / 2.0));
    let k3 = rate(ahead(k2, h / 2.0));
    let k4 = rate(ahead(k3, h));
    ahead([0, 1, 2].map(|i| k1[i] + 2.0 * k2[i] + 2.0 * k3[i] + k4[i]), h / 6.0)
}

/// The crossings of the orbit from `state`.
fn crossings(mut state: State) -> impl Iterator<Item = Crossing> {
    std::iter::repeat_with(move || {
        let mut right = None;
        loop {
            let before = state;
            state = runge_kutta(before, 0.002);
            if before[2] < 27.0 && state[2] >= 27.0 {
                right = Some(state[0] > 0.0);
            }
            if let Some(right) = right.filter(|_| state[2] < 27.0) {
                return (runge_kutta(before, 0.002 * (before[2] - 27.0) / (before[2] - state[2])), right);
            }
        }
    })
}

/// The primitive sequences of a length, each the least of its shifts and their mirror images.
fn sequences(length: usize) -> impl Iterator<Item = Vec<bool>> {
    let all = (0..1u32 << length)
        .map(move |bits| (0..length).map(|i| bits >> (length - 1 - i) & 1 == 1).collect::<Vec<_>>());
    all.filter(move |word| {
        let shifted =
            |by: usize, flip: bool| (0..length).map(|i| word[(i + by) % length] ^ flip).collect::<Vec<_>>();
        (1..length).all(|by| *word < shifted(by, false)) && (0..length).all(|by| *word <= shifted(by, true))
    })
}

/// The start of the stretch of `orbit` that follows `word` and comes closest to closing.
fn guess(orbit: &[Crossing], word: &[bool]) -> State {
    let follows = |stretch: &&[Crossing]| stretch[1..].iter().map(|crossing| &crossing.1).eq(word);
    let gap = |stretch: &[Crossing]| {
        (0..2).map(|i| (stretch[0].0[i] - stretch[word.len()].0[i]).abs()).sum::<f64>()
    };
    orbit
        .windows(word.len() + 1)
        .filter(follows)
        .min_by(|a, b| gap(a).total_cmp(&gap(b)))
        .expect("the orbit follows it")[0]
        .0
}

pub fn run() {
    let (bench, started) = (Bench::new(0.0), Instant::now());
    let orbit: Vec<_> = crossings([1.0, 1.0, 1.0]).skip(50).take(10_000).collect();
    let words: Vec<_> = (2..=8).flat_map(sequences).map(|word| (guess(&orbit, &word), word)).collect();
    let (guessing, mut proving, mut checking) = (started.elapsed().as_secs_f64(), 0.0, 0.0);
    println!("\n| turns | period |\n|---|---|");
    for ([x, y, _], word) in &words {
        let text = format!(
            "ode = {{ x = '10*(y - x)', y = 'x*(28 - z) - y', z = 'x*y - 8/3*z' }}\n\
             initial = {{ x = {x:.6}, y = {y:.6}, z = 27 }}\n\
             periodic = {{ section = 'z = 27', direction = 'down', returns = {}, radius = 0.5, width = 1e-10 }}",
            word.len()
        );
        let measured = bench.measure(&bench.problem(&text));
        let end = |name: &str, end: usize| measured.result["bounds"][name][end].as_str().expect("a bound");
        let point = ["x", "y", "z"].map(|name| end(name, 0).parse().expect("a number"));
        assert!(
            crossings(point).take(word.len()).map(|crossing| crossing.1).eq(word.iter().copied()),
            "another orbit was proved"
        );
        let turns: String = word.iter().map(|&right| if right { 'R' } else { 'L' }).collect();
        println!("| {turns} | [{}, {}] |", end("period", 0), end("period", 1));
        (proving, checking) = (proving + measured.prove.cpu, checking + measured.check.cpu);
    }
    println!(
        "\n{} orbits: {guessing:.2} s to guess, {proving:.2} s to prove, {checking:.2} s to check",
        words.len()
    );
}
