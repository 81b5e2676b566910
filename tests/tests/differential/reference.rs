//! Random equations, and an integrator for them that shares nothing with the product.

use std::fmt;

use fastrand::Rng;
use rug::Float;
use rug::ops::Pow;

/// The bits that the reference works with.
pub const BITS: u32 = 160;

/// The names of the variables.
pub const NAMES: [&str; 3] = ["x", "y", "z"];

/// A function, written so that its argument always lies in its domain, with its value.
type Function = (&'static str, fn(Float) -> Float);

const FUNCTIONS: [Function; 13] = [
    ("sin(#)", Float::sin),
    ("cos(#)", Float::cos),
    ("atan(#)", Float::atan),
    ("tanh(#)", Float::tanh),
    ("exp(-(#)^2)", |u| (-u.square()).exp()),
    ("sinh(sin(#))", |u| u.sin().sinh()),
    ("1/cosh(#)", |u| u.cosh().recip()),
    ("tan(cos(#))", |u| u.cos().tan()),
    ("log(2 + cos(#))", |u| (u.cos() + 2u8).ln()),
    ("sqrt(1 + (#)^2)", |u| (u.square() + 1u8).sqrt()),
    ("(2 + (#)^2)^(-3/2)", |u| Float::sqrt(u.square() + 2u8).pow(-3i32)),
    ("(3 + sin(#))^(1/3)", |u| (u.sin() + 3u8).cbrt()),
    ("(2 + (#)^2)^-2", |u| Float::recip(u.square() + 2u8).square()),
];

/// An expression in the variables and the time.
pub enum Tree {
    Tenths(i32),
    Variable(usize),
    Time,
    Call(Function, Box<Tree>),
    Operation(char, Box<[Tree; 2]>),
}

impl Tree {
    /// A random expression in `n` variables.
    pub fn random(rng: &mut Rng, n: usize, depth: u32) -> Self {
        match rng.u8(if depth == 0 { 0..5 } else { 3..12 }) {
            0 => Self::Tenths(rng.i32(-15..15)),
            1 if rng.bool() => Self::Time,
            1..=3 => Self::Variable(rng.usize(..n)),
            4 => {
                Self::Operation('*', [Self::Tenths(rng.i32(-15..15)), Self::Variable(rng.usize(..n))].into())
            }
            5..=7 => {
                Self::Call(FUNCTIONS[rng.usize(..FUNCTIONS.len())], Self::random(rng, n, depth - 1).into())
            }
            _ => Self::Operation(
                ['+', '-', '*'][rng.usize(..3)],
                [(); 2].map(|()| Self::random(rng, n, depth - 1)).into(),
            ),
        }
    }

    /// The value at a state, whose last component is the time.
    fn at(&self, state: &[Float]) -> Float {
        match self {
            Self::Tenths(tenths) => Float::with_val(BITS, *tenths) / 10,
            Self::Variable(i) => state[*i].clone(),
            Self::Time => state[state.len() - 1].clone(),
            Self::Call((_, function), argument) => function(argument.at(state)),
            Self::Operation('+', of) => of[0].at(state) + of[1].at(state),
            Self::Operation('-', of) => of[0].at(state) - of[1].at(state),
            Self::Operation(_, of) => of[0].at(state) * of[1].at(state),
        }
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Tenths(tenths) => write!(f, "({tenths}/10)"),
            Self::Variable(i) => f.write_str(NAMES[*i]),
            Self::Time => f.write_str("t"),
            Self::Call((pattern, _), argument) => {
                write!(f, "({})", pattern.replace('#', &argument.to_string()))
            }
            Self::Operation(sign, of) => write!(f, "({} {sign} {})", of[0], of[1]),
        }
    }
}

/// Gragg's midpoint rule over `span`, in an even number of steps.
fn midpoint(rates: &[Tree], start: &[Float], span: &Float, steps: u32) -> Vec<Float> {
    let ahead = |from: &[Float], at: &[Float], h: Float| -> Vec<Float> {
        let slopes = rates.iter().map(|rate| rate.at(at)).chain([Float::with_val(BITS, 1)]);
        from.iter().zip(slopes).map(|(from, slope)| slope * &h + from).collect()
    };
    let h = span.clone() / steps;
    let first = ahead(start, start, h.clone());
    (1..steps)
        .fold((start.to_vec(), first), |(before, now), _| (now.clone(), ahead(&before, &now, h.clone() * 2)))
        .1
}

/// The state after `span`, by Richardson extrapolation, with halving until each step is good to 1e-27.
///
/// Gives `None` for a solution that needs very short steps.
pub fn flow(rates: &[Tree], start: &[Float], span: &Float) -> Option<Vec<Float>> {
    let mut row: Vec<Vec<Float>> = Vec::new();
    for stage in 1..=14u32 {
        let mut next = vec![midpoint(rates, start, span, 2 * stage)];
        for (back, old) in (1..).zip(&row) {
            let divisor = (Float::with_val(BITS, stage) / (stage - back)).square() - 1u8;
            next.push(
                next[next.len() - 1]
                    .iter()
                    .zip(old)
                    .map(|(new, old)| (new.clone() - old) / &divisor + new)
                    .collect(),
            );
        }
        let agree = |(new, old): (&Float, &Float)| (new.clone() - old).abs() < 1e-27;
        if row.last().is_some_and(|old| stage > 3 && next[next.len() - 1].iter().zip(old).all(agree)) {
            return next.pop();
        }
        row = next;
    }
    let half = Some(span.clone() / 2u8).filter(|half| half.clone().abs() > 0.004)?;
    flow(rates, &flow(rates, start, &half)?, &half)
}
