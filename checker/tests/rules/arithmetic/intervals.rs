//! Rational intervals, their decimal text, and the rounding of reported bounds.

use odecert_check::bounds::Bound;
use odecert_check::number::{Interval, decimal};
use rug::Rational;

use crate::support::draw::seeds;
use crate::support::parse::{interval, rational};
use crate::support::{encloses, holds};

#[test]
fn interval_arithmetic_gives_the_least_interval_around_the_corners() {
    for mut draw in seeds(200) {
        let (a, b) = (draw.interval(), draw.interval());
        let (x, y) = (draw.inside(&a), draw.inside(&b));
        let test = |result: Interval, operation: fn(Rational, &Rational) -> Rational| {
            let corners =
                [&a.low, &a.high].map(|p| [&b.low, &b.high].map(|q| operation(p.clone(), q))).concat();
            assert_eq!((Some(&result.low), Some(&result.high)), (corners.iter().min(), corners.iter().max()));
            holds(&result, &Interval::point(operation(x.clone(), &y)));
        };
        test(&a + &b, |p, q| p + q);
        test(&a - &b, |p, q| p - q);
        test(&a * &b, |p, q| p * q);
        test(-&a, |p, _| -p);
        assert_eq!(Interval::around(&a.middle(), &(a.width() / 2)), a);
    }
}

#[test]
fn interval_predicates_agree_with_sets_of_whole_numbers() {
    let all: Vec<_> = (-2..=2).flat_map(|low| (low..=2).map(move |high| low..=high)).collect();
    let of =
        |set: &std::ops::RangeInclusive<i32>| Interval::between((*set.end()).into(), (*set.start()).into());
    for a in &all {
        assert_eq!(of(a).excludes_zero(), !a.contains(&0));
        assert_eq!(of(a).magnitude(), a.clone().map(i32::abs).max().unwrap());
        assert_eq!(of(a).least_magnitude(), a.clone().map(i32::abs).min().unwrap());
        for b in &all {
            assert_eq!(of(a).contains(&of(b)), b.clone().all(|n| a.contains(&n)));
            assert_eq!(of(a).meets(&of(b)), b.clone().any(|n| a.contains(&n)));
            assert_eq!(of(a).hull(&of(b)), of(&(*a.start().min(b.start())..=*a.end().max(b.end()))));
        }
    }
}

fn read(text: &str) -> Rational {
    rational(&text.replace('e', "*10^"))
}

#[test]
fn decimal_text_reads_back_as_the_same_number() {
    for mut draw in seeds(300) {
        let decimal = decimal::power(draw.rng.i32(-40..25)) * draw.integer(60);
        assert!(!decimal::exact(&decimal).contains('/'));
        for value in [decimal, draw.rational()] {
            assert_eq!(read(&decimal::exact(&value)), value);
            let size = value.clone().abs();
            assert!((read(&decimal::brief(&value)) - &value).abs() <= size.clone() / 2000);
            let order = decimal::order(&value);
            assert!(value == 0 || (decimal::power(order) <= size && size < decimal::power(order + 1)));
        }
    }
}

#[test]
fn decimal_text_has_its_usual_form() {
    for text in ["0", "-1", "1200", "12.5", "-0.25", "0.00001", "1e-6", "100000000000000", "-1.5e15", "-1/3"]
    {
        assert_eq!(decimal::exact(&read(text)), text);
    }
    assert_eq!(interval("[-1/3, 20000/3]").to_string(), "[-0.3333, 6667]");
}

#[test]
fn the_decimal_order_is_right_beside_each_power_of_ten() {
    for k in (-40..40).chain([-4900, 4900]) {
        let power = decimal::power(k);
        assert_eq!((decimal::order(&power), decimal::order(&(power * rational("-0.999")))), (k, k - 1));
    }
}

#[test]
fn bounds_round_outward_to_decimals_within_their_room() {
    for mut draw in seeds(300) {
        let (centre, radius) = (draw.rational(), draw.rational() >> draw.pick(&[0, 100]));
        let range = Interval::around(&centre, &radius);
        let room = draw.rng.bool().then(|| draw.rational() >> 60u32);
        let rounded = Bound::rounded("x", &range, room.clone()).range;
        let limits = [range.magnitude() / 10_000_000, range.width() / 100, room.unwrap_or_default() / 2];
        encloses(&rounded, &range, &limits.into_iter().filter(|limit| *limit > 0).min().unwrap_or_default());
        assert!([rounded.low, rounded.high].iter().all(|end| !decimal::exact(end).contains('/')));
    }
}

#[test]
fn a_bound_shows_eight_digits_unless_it_is_one_decimal() {
    let rounded = |text| Bound::rounded("x", &interval(text), None).range;
    assert_eq!(rounded("2^-40"), interval("2^-40"));
    assert_eq!(rounded("-1/3"), interval("[-0.33333334, -0.33333333]"));
    assert_eq!(rounded("[2^-40, 1]"), interval("[0, 1]"));
}
