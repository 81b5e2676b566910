//! Round numbers along an axis.

use odecert_check::number::decimal;

use super::chart::Axis;

const MINUS: &str = "\u{2212}";

/// At most about `most` ticks in `range`, each with its place on the straightened scale and its label.
pub fn ticks(axis: &Axis, [low, high]: [f64; 2], most: usize) -> Vec<(f64, String)> {
    let least = (high - low) / most as f64;
    let least = if axis.log || axis.whole { least.max(1.0) } else { least };
    let exponent = libm::floor(libm::log10(least));
    let decade = libm::exp10(exponent);
    let factor = [1, 2, 5].into_iter().find(|&factor| f64::from(factor) * decade >= least).unwrap_or(10);
    let step = f64::from(factor) * decade;
    let multiples = libm::ceil(low / step) as i64..=libm::floor(high / step) as i64;
    // Long runs of zeros are hard to count, so coarse ticks and tiny values get an exponent.
    let has_exponent = exponent >= 6.0 || low.abs().max(high.abs()) < 1e-3;
    let tick = |k: i64| {
        let place = k as f64 * step;
        if axis.log {
            return (place, power_of_ten(place));
        }
        (place, label(decimal::power(exponent as i32) * factor * k, has_exponent).replace('-', MINUS))
    };
    multiples.take(2 * most).map(tick).collect()
}

/// The label at a whole place of a logarithmic axis.
pub fn power_of_ten(place: f64) -> String {
    match libm::round(place) as i64 {
        power @ -2..=3 => decimal::exact(&decimal::power(power as i32)),
        power => format!("1e{power}").replace('-', MINUS),
    }
}

fn label(value: rug::Rational, has_exponent: bool) -> String {
    if !has_exponent || value == 0 {
        return decimal::exact(&value);
    }
    let order = decimal::order(&value);
    format!("{}e{order}", decimal::exact(&(value / decimal::power(order))))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis, range: [f64; 2]) -> String {
        let labels: Vec<_> = ticks(&axis, range, 6).into_iter().map(|(_, label)| label).collect();
        labels.join(" ").replace('\u{2212}', "-")
    }

    #[test]
    fn ticks_are_round_and_exact() {
        assert_eq!(labels(Axis::linear(""), [-0.12, 0.33]), "-0.1 0 0.1 0.2 0.3");
        assert_eq!(labels(Axis::linear(""), [-1e6, 4.1e7]), "0 1e7 2e7 3e7 4e7");
        assert_eq!(labels(Axis::linear(""), [-1e-6, 2.4e-5]), "0 5e-6 1e-5 1.5e-5 2e-5");
        assert_eq!(labels(Axis::whole(""), [-0.1, 2.1]), "0 1 2");
        assert_eq!(labels(Axis::log(""), [-8.5, 0.5]), "1e-8 1e-6 1e-4 0.01 1");
    }
}
