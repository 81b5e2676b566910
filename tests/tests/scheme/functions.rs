//! Programs with elementary functions, which count as correctly rounded.

use odecert::emit::{Language, source};
use rug::Float;

use crate::{theorem, upper};

fn pendulum(angle: &str) -> String {
    format!(
        "ode = {{ a = 'w', w = '-sin(a)' }}\ninitial = {{ a = {angle}, w = 0 }}\n\
         scheme = {{ step = ['a = a + h*w', 'w = w - h*sin(a)'], format = 'binary32', h = '1/16', steps = 50 }}"
    )
}

/// The same program from the angle 1, with MPFR's correctly rounded operations at `bits`.
fn final_angle(bits: u32) -> Float {
    let start = (Float::with_val(bits, 1), Float::new(bits));
    let step = |(a, w): (Float, Float), _| {
        let a = a + w.clone() / 16u8;
        (a.clone(), w - a.sin() / 16u8)
    };
    (0..50).fold(start, step).0
}

#[test]
fn a_run_from_a_point_is_exact_and_is_not_emitted() {
    let theorem = theorem(&pendulum("1"));
    assert_eq!(upper(&theorem, "a"), final_angle(24));
    assert!(theorem.text.contains("each elementary function"));
    assert!(source(&theorem, Language::C).unwrap_err().to_string().contains("sin(a)"));
}

#[test]
fn the_roundoff_from_a_box_holds_that_of_its_corner() {
    let (bound, observed) =
        (upper(&theorem(&pendulum("[1, 1.01]")), "roundoff"), (final_angle(200) - final_angle(24)).abs());
    assert!(observed > 0 && observed <= bound && bound.to_f64() < 1e-5);
}
