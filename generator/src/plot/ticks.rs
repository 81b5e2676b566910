//! Round numbers along an axis.

use odecert_check::number::decimal;

use super::chart::Axis;

/// At most about `most` ticks in `range`, each with its place on the straightened scale and its label.
pub fn ticks(axis: &Axis, [low, high]: [f64; 2], most: usize) -> Vec<(f64, String)> {
    let least = (high - low) / most as f64;
    let least = if axis.log || axis.whole { least.max(1.0) } else { least };
    let exponent = libm::floor(libm::log10(least));
    let decade = libm::exp10(exponent);
    let factor = [1, 2, 5].into_iter().find(|&factor| f64::from(factor) * decade >= least).unwrap_or(10);
    let step = f64::from(factor) * decade;
    let multiples = libm::ceil(low / step) as i64..=libm::floor(high / step) as i64;
    let tick = |k: i64| {
        let place = k as f64 * step;
        let label = match libm::round(place) as i64 {
            _ if !axis.log => label(decimal::power(exponent as i32) * factor * k, exponent),
            power @ -2..=3 => decimal::exact(&decimal::power(power as i32)),
            power => format!("1e{power}"),
        };
        (place, label.replace('-', "\u{2212}"))
    };
    multiples.take(2 * most).map(tick).collect()
}

/// Long runs of zeros are hard to count, so coarse ticks get an exponent.
fn label(value: rug::Rational, step_exponent: f64) -> String {
    if step_exponent < 6.0 || value == 0 {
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
        assert_eq!(labels(Axis::whole(""), [-0.1, 2.1]), "0 1 2");
        assert_eq!(labels(Axis::log(""), [-8.5, 0.5]), "1e-8 1e-6 1e-4 0.01 1");
    }
}
