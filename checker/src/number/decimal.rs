//! Rationals as decimal text.

use rug::ops::Pow;
use rug::{Integer, Rational};

/// `10^exponent`.
pub fn power(exponent: i32) -> Rational {
    Rational::from(10).pow(exponent)
}

/// The `k` with `10^k <= |value| < 10^(k + 1)`, and 0 for zero.
pub fn order(value: &Rational) -> i32 {
    let size = value.clone().abs();
    let bits = i64::from(size.numer().significant_bits()) - i64::from(size.denom().significant_bits());
    // The estimate is high by up to three, and never low.
    let above = (bits * 30_103 / 100_000) as i32 + 2;
    (above - 5..=above).rev().find(|&k| power(k) <= size).unwrap_or(0)
}

/// The value exactly: as a decimal if it has one, or else as a fraction.
pub fn exact(value: &Rational) -> String {
    let ten = Integer::from(10);
    let (odd, twos) = value.denom().clone().remove_factor(&Integer::from(2));
    let (rest, fives) = odd.remove_factor(&Integer::from(5));
    if rest != 1 || *value == 0 {
        return value.to_string();
    }
    let places = twos.max(fives);
    let scaled = value.numer().clone().abs() * ten.clone().pow(places) / value.denom();
    let (digits, zeros) = scaled.remove_factor(&ten);
    let (digits, sign) = (digits.to_string(), if *value < 0 { "-" } else { "" });
    let point = digits.len() as i64 + i64::from(zeros) - i64::from(places);
    let split = |at: usize| format!("{}.{}", &digits[..at], &digits[at..]).trim_end_matches('.').to_owned();
    match point {
        -4..=0 => format!("{sign}0.{}{digits}", "0".repeat(-point as usize)),
        1..=15 if point as usize > digits.len() => format!("{sign}{digits:0<0$}", point as usize),
        1..=15 => format!("{sign}{}", split(point as usize)),
        _ => format!("{sign}{}e{}", split(1), point - 1),
    }
}

/// The value to four digits, for messages.
pub fn brief(value: &Rational) -> String {
    let unit = power(order(value) - 3);
    exact(&((value.clone() / &unit).round() * unit))
}
