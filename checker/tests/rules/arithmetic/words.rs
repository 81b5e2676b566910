//! The loops for machine words give the series and the work of the plain loops on GMP's integers.

use odecert_check::form::{Form, Shape};
use odecert_check::number::{Ball, Word};
use odecert_check::system::{Table, Tape};
use odecert_check::{Result, work};
use rug::Integer;

use super::graph::plane;
use crate::support::draw::{Draw, seeds};
use crate::support::parse::expr;

/// The exponent of a series, and of each form the coefficients and the size from each weight on.
type Words = (i32, Vec<Vec<Integer>>);

/// A form that is anything, or a point with errors that its series soon loses.
fn input<W: Word>(draw: &mut Draw, shape: Shape) -> Form<W> {
    let (scale, errors) = (draw.pick(&[0, 0, 1, 3, -70]), draw.pick(&[0, 6, 20, draw.precision as i32 - 8]));
    let point = Ball::of(&(draw.unit() + draw.pick(&[0, 2, 2])), draw.precision).unwrap();
    draw.form_below(shape, scale - errors).add_constant(&point).unwrap()
}

/// Expands a random system twice in one table, and gives the outputs with the work.
fn expansions<W: Word>(draw: &mut Draw, reference: bool) -> Vec<(Result<Vec<Words>>, usize)> {
    let rates =
        ["x*y - 8/3*x", "x^2 - y^2", "y", "1 + x/1000", "0", "x + y + x*y - x^2 + y^2/3 + x^3 - y^3 + 7"];
    let mut scope = plane();
    let rates = [(); 2].map(|()| scope.compile(&expr(draw.pick(&rates))).unwrap());
    let mut outputs =
        Vec::from(["x", "y", "x*y", "(x - y)^2"].map(|text| scope.compile(&expr(text)).unwrap()));
    outputs.extend(scope.compile(&draw.expr(2)));
    let Ok(tape) = Tape::<W>::new(scope.graph, &outputs, &rates, draw.precision) else { return Vec::new() };
    let mut table = Table::new(&tape);
    table.reference = reference;
    let each = [(); 2].map(|()| {
        let shape = if draw.one_in(3) { Shape::new(0, 0, draw.precision).unwrap() } else { draw.shape() };
        let (inputs, order) = ([(); 2].map(|()| input(draw, shape)), draw.pick(&[1, 3, 9, 14, 23]));
        // The terms of a series may grow, or fall so fast that they end.
        let scale = draw.pick(&[2, 0, -2, -2, -5, -(draw.precision as i32) / 20, -40]);
        let h = draw.ball_below(scale);
        work::metered(usize::MAX, || {
            table.expand(shape, &inputs, &h, order)?;
            let words = |number| {
                let series = table.output(number).converted::<Integer>();
                let sizes =
                    |k| (0..shape.basis.degree + 2).map(|weight| series.size_from(k, weight)).collect();
                let forms = (0..series.rows()).map(|k| [series.coefficients(k).to_vec(), sizes(k)].concat());
                (if series.rows() == 0 { 0 } else { series.exponent() }, forms.collect())
            };
            Ok((0..outputs.len()).map(words).collect())
        })
    });
    each.into()
}

/// Compares `W` with the reference at each of `precisions` in turn.
fn agree<W: Word>(count: u64, precisions: &[u32]) {
    let mut expanded = 0;
    for (mut draw, &precision) in seeds(count).zip(precisions.iter().cycle()) {
        draw.precision = precision;
        let reference = expansions::<Integer>(&mut Draw { rng: draw.rng.clone(), precision }, true);
        assert!(expansions::<W>(&mut draw, false) == reference, "they differ at {precision} bits");
        expanded += reference.iter().filter(|(outcome, _)| outcome.is_ok()).count() as u64;
    }
    assert!(expanded > count, "only {expanded} expansions succeed");
}

#[test]
fn single_words_expand_as_the_reference_does() {
    agree::<i64>(300, &[61, 24, 61, 40]);
}

#[test]
fn several_words_expand_as_the_reference_does() {
    agree::<Integer>(300, &[62, 100, 125, 126, 253, 254, 381, 382, 509, 510]);
}
