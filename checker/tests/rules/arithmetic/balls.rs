//! Words and balls.

use odecert_check::number::{Ball, Int, Interval, TooLarge, Word, fitted_exponent};
use rug::{Integer, Rational};

use crate::support::draw::{Draw, on_both};
use crate::support::parse::interval;
use crate::support::{encloses, holds};

#[test]
fn words_round_halves_upward_and_report_the_exact_error() {
    fn case<W: Word>(draw: &mut Draw) {
        let [a, b] = [(); 2].map(|()| draw.integer(61));
        let (mut value, exact) = (W::Wide::default(), Integer::from(&a * &b));
        W::multiply_add(&mut value, &W::fitting(&a), &W::fitting(&b));
        let bits = exact.significant_bits() as i32;
        assert_eq!(
            (value.exact(), value.bits(), value.size().exact()),
            (exact.clone(), bits, exact.clone().abs())
        );

        let shift = bits + draw.pick(&[-61, -60, -30, -1, 0, 1, 2, 70, 200]);
        let scaled = Rational::from(&exact) >> shift;
        let (mut word, mut error) = (W::from(9), W::Wide::from(5));
        word.set_nearest(&value, shift, &mut error);
        assert_eq!(word.exact(), (scaled.clone() + Rational::from((1, 2))).floor());
        assert_eq!(error.exact(), ((scaled.clone() - word.exact()) << shift).abs() + 5);
        word.set_ceiling(&value, shift);
        assert_eq!(word.exact(), scaled.ceil());
    }
    on_both(400, case::<i64>, case::<Integer>);
}

#[test]
fn a_rational_is_enclosed_to_two_ulps() {
    fn case<W: Word>(draw: &mut Draw) -> Interval {
        let value = draw.rational() << draw.pick(&[0, 0, 0, 16000, -16380, -17000]);
        let ball = Ball::<W>::of(&value, draw.precision).unwrap();
        encloses(&ball.range(), &Interval::point(&value), &draw.ulps(2, &value.clone().abs()));
        assert!(ball.size().bits() <= draw.precision as i32 + 1);
        ball.range()
    }
    on_both(300, case::<i64>, case::<Integer>);
}

#[test]
fn a_dyadic_number_that_fits_is_exact() {
    fn case<W: Word>(draw: &mut Draw) {
        let value = Rational::from(draw.integer(draw.precision)) << draw.scale();
        assert_eq!(Ball::<W>::of(&value, draw.precision).unwrap().range(), Interval::point(value));
        let whole = draw.rng.i32(-1000..1000);
        assert_eq!(Ball::<W>::whole(whole, draw.precision).unwrap().range(), Interval::point(whole));
    }
    on_both(100, case::<i64>, case::<Integer>);
}

#[test]
fn an_interval_is_enclosed_to_eight_ulps() {
    fn case<W: Word>(draw: &mut Draw) -> Interval {
        let range = draw.interval();
        let ball = Ball::<W>::enclosing(&range, draw.precision).unwrap().range();
        encloses(&ball, &range, &draw.ulps(8, &range.magnitude()));
        ball
    }
    on_both(200, case::<i64>, case::<Integer>);
}

#[test]
fn a_sum_is_enclosed_to_four_ulps_of_its_operands() {
    fn case<W: Word>(draw: &mut Draw) -> Interval {
        let scale = draw.pick(&[0, 0, 0, 16000, -16380]);
        let [a, b] = [(); 2].map(|()| {
            let offset = draw.scale();
            draw.ball_below::<W>(scale + offset)
        });
        let b = if draw.one_in(5) { a.negated() } else { b };
        let (sum, size) =
            (a.add(&b, draw.precision).unwrap().range(), a.range().magnitude() + b.range().magnitude());
        encloses(&sum, &(&a.range() + &b.range()), &draw.ulps(4, &size));
        sum
    }
    on_both(400, case::<i64>, case::<Integer>);
}

#[test]
fn a_product_is_enclosed_to_two_ulps_of_the_least_ball_around_the_midpoints() {
    fn case<W: Word>(draw: &mut Draw) -> Interval {
        let scale = draw.pick(&[0, 0, 0, 16000, -16380]);
        let (a, b) = (draw.ball_below::<W>(scale), draw.ball::<W>());
        let (product, exact) = (a.mul(&b, draw.precision).unwrap().range(), &a.range() * &b.range());
        holds(&product, &exact);
        let mid = a.range().middle() * b.range().middle();
        let least = Interval::around(&mid, &(&exact - &Interval::point(&mid)).magnitude());
        encloses(&product, &least, &draw.ulps(2, &least.magnitude()));
        product
    }
    on_both(400, case::<i64>, case::<Integer>);
}

#[test]
fn signs_and_sizes_are_exact() {
    fn case<W: Word>(draw: &mut Draw) {
        let (mid, radius) = (draw.rng.i32(-2..=2), draw.rng.i32(0..=2));
        let ball = Ball::<W> { mid: mid.into(), radius: radius.into(), exponent: -1 };
        let range = interval(&format!("[({mid} - {radius})/2, ({mid} + {radius})/2]"));
        assert_eq!(ball.range(), range);
        assert_eq!(ball.negated().range(), -&range);
        assert_eq!(ball.symmetric().range(), range.hull(&-&range));
        assert_eq!((ball.is_positive(), ball.is_zero()), (range.low > 0, range.magnitude() == 0));
        encloses(&ball.coarsened(1).range(), &range, &4.into());
    }
    on_both(100, case::<i64>, case::<Integer>);
}

#[test]
fn exponents_stop_at_their_limit() {
    assert_eq!(fitted_exponent(16384 + 61, 61), Ok(16384));
    assert_eq!(fitted_exponent(16385 + 61, 61), Err(TooLarge));
    assert_eq!(fitted_exponent(-20000, 61), Ok(-16384));
    let huge = Ball::<i64>::of(&(Rational::from(1) << 9000u32), 61).unwrap();
    assert_eq!(huge.mul(&huge, 61), Err(TooLarge));
}
