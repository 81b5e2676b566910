//! Tubes that are written out by hand, and the steps around them.

use odecert_check::evidence::switching::Choice;
use odecert_check::evidence::tube::{Entry, Segment};
use odecert_check::evidence::{End, NamedSet, Record, Tube};
use odecert_check::number::{Size, Vector};
use odecert_check::statement::Clause;
use odecert_check::{Result, Theorem};

use crate::forgery::{Forgery, RUNNING, forge};
use crate::polynomial::{Polynomial, vector};

/// The end of each span. A tube runs until t = 1, and a stride lands here.
pub const UNTIL: &str = "(1 + 2^-10)";

/// By how much a named box is wider than the end of its tube.
const MARGIN: f64 = 1.0 / (1 << 20) as f64;

/// A tube of one segment. A `,` divides the polynomials of a row, and a `;` divides rows.
#[derive(Clone, Copy)]
pub struct Sketch<'a> {
    /// The number of the set's symbols.
    pub symbols: u8,
    pub degree: u8,
    pub held: &'a [Option<f64>],
    /// The branch of the last call.
    pub choice: Option<Choice>,
    /// The ends of each disturbance's range.
    pub ranges: &'a [[f64; 2]],
    /// `V`. Each column stands for the generator with its own number.
    pub entry: Option<&'a str>,
    pub centre: &'a str,
    pub columns: &'a str,
    pub matrix: &'a str,
    pub congruence: &'a str,
    pub rate: f64,
}

/// |x| ≤ 1. For `x' = -64 x + g`, S and κ are 32 and v is g/2. So it holds just if |g| < 64, as is true.
pub const BAND: Sketch = Sketch {
    symbols: 0,
    degree: 4,
    held: &[None, Some(0.0)],
    choice: None,
    ranges: &[],
    entry: Some("1"),
    centre: "0, (1 + s)/2",
    columns: "",
    matrix: "1",
    congruence: "1",
    rate: 32.0,
};

/// The same band for a second variable, behind one that is held within ±1.
pub const BEHIND_HELD: Sketch =
    Sketch { symbols: 1, held: &[Some(1.0), None, Some(0.0)], centre: "0, 0, (1 + s)/2", ..BAND };

/// The same, where a column carries the first variable. It starts from [`Forgery::with_generators`].
pub const BEHIND_COLUMN: Sketch =
    Sketch { symbols: 0, held: &[Some(0.0), None, Some(0.0)], columns: "1, 0, 0", ..BEHIND_HELD };

/// The unit disc.
pub const DISC: Sketch = Sketch {
    held: &[None, None, Some(0.0)],
    entry: Some("1, 0; 0, 1"),
    centre: "0, 0, (1 + s)/2",
    matrix: "1; 0, 1",
    congruence: "1, 0; 0, 1",
    ..BAND
};

/// The equation that [`BAND`] is made for.
pub const DECAY: &str = "x' = -64*x from 0";

/// The least size that is at least `value`.
pub fn size(value: f64) -> Size {
    let exponent = (-60..).find(|&exponent| value <= 255.0 * 2f64.powi(exponent)).unwrap();
    Size((value / 2f64.powi(exponent)).ceil() as u8, exponent as i16)
}

fn rows(text: &str) -> Vec<Vec<Polynomial>> {
    text.split_terminator(';').map(|row| row.split(',').map(Polynomial::parse).collect()).collect()
}

impl Sketch<'_> {
    pub fn segment(&self) -> Segment {
        let row = |row: &Vec<Polynomial>| {
            row.iter().map(|own| own.coefficients(self.symbols, self.degree)).collect()
        };
        let [mut centre, columns, matrix, congruence] =
            [self.centre, self.columns, self.matrix, self.congruence]
                .map(|text| rows(text).iter().map(row).collect::<Vec<Vec<Vector>>>());
        Segment { centre: centre.remove(0), columns, matrix, congruence, rate: size(self.rate) }
    }

    fn tube(&self) -> Tube {
        let mut tube = Tube::default();
        (tube.degree, tube.segments) = (self.degree, vec![self.segment()]);
        tube.held = self.held.iter().map(|held| held.map(size)).collect();
        tube.branching.ranges =
            self.ranges.iter().map(|[low, high]| vector([low.midpoint(*high), (high - low) / 2.0])).collect();
        tube.entry = self.entry.map(|text| Entry {
            kept: (0..rows(self.columns).len() as u32).collect(),
            congruence: rows(text).iter().map(|row| vector(row.iter().map(|own| own.end().0))).collect(),
        });
        tube
    }

    /// The middle and the radius of each side of a box that holds its end.
    fn end(&self) -> Vec<(f64, f64)> {
        let (columns, matrix) = (rows(self.columns), rows(self.matrix));
        let size = |(middle, radius): (f64, f64)| middle.abs() + radius;
        let mut axes = matrix.iter().map(|row| size(row[row.len() - 1].end()).sqrt());
        let side = |(i, centre): (usize, &Polynomial)| {
            let (middle, radius) = centre.end();
            let carried: f64 = columns.iter().map(|column| size(column[i].end())).sum();
            (middle, radius + carried + self.held[i].or_else(|| axes.next()).unwrap() + MARGIN)
        };
        rows(self.centre)[0].iter().enumerate().map(side).collect()
    }

    /// The whole proof of a flow until [`UNTIL`].
    pub fn proof(self, parts: &str) -> Forgery {
        flow(parts).follow(&[self]).close(self)
    }

    pub fn check(self, parts: &str) -> Result<Theorem> {
        self.proof(parts).check()
    }

    /// As [`Self::check`], where the initial box is first renamed as one generator.
    pub fn check_from_generator(self, parts: &str) -> Result<Theorem> {
        flow(parts).with_generators(1, self.held.len()).follow(&[self]).close(self).check()
    }
}

/// A forgery without steps for a flow until [`UNTIL`].
pub fn flow(parts: &str) -> Forgery {
    forge(&format!("{parts}; until {UNTIL}"))
}

impl Forgery {
    /// A step without strides that re-boxes `count` variables in ±1 as generators. The other `components` are 0.
    pub fn with_generators(self, count: usize, components: usize) -> Self {
        let unit = |at: Option<usize>, length| vector((0..length).map(|k| f64::from(Some(k) == at)));
        let forms = (0..components).map(|i| unit((i < count).then_some(i + 1), count + 2)).collect();
        let set = NamedSet { clock: RUNNING, symbols: 0, degree: 1, generators: count as u32, forms };
        let inverse = (0..count).map(|i| unit(Some(i), components)).collect();
        self.finish()
            .with(|this| this.last().1.end = End::Into { set, fresh: true, kept: Vec::new(), inverse })
    }

    fn choice(&self, choice: Option<Choice>) -> Vec<(u32, Choice)> {
        let call = self.certificate.clauses.iter().rposition(|clause| matches!(clause, Clause::Call(_)));
        Vec::from_iter(choice.map(|choice| (call.unwrap() as u32, choice)))
    }

    /// A step with the tube of the first sketch and the segments of all. It ends in a box.
    pub fn follow(self, sketches: &[Sketch]) -> Self {
        let (mut tube, last) = (sketches[0].tube(), sketches[sketches.len() - 1]);
        tube.segments.extend(sketches[1..].iter().map(Sketch::segment));
        tube.branching.choices = self.choice(last.choice);
        self.record(Record::Tube(tube.into())).name_end(last)
    }

    /// A step without strides that names a box around the end of `last`.
    pub fn name_end(self, last: Sketch) -> Self {
        let form =
            |(middle, radius)| vector([vec![middle], vec![0.0; last.symbols.into()], vec![radius]].concat());
        let forms = last.end().into_iter().map(form).collect();
        let set = NamedSet { clock: RUNNING, symbols: last.symbols, degree: 1, generators: 0, forms };
        let end = End::Into { set, fresh: false, kept: Vec::new(), inverse: Vec::new() };
        self.finish().with(|this| this.last().1.end = end)
    }

    /// A step from the end of `last` that lands at [`UNTIL`].
    pub fn close(self, last: Sketch) -> Self {
        self.close_at(last, &format!("t - {UNTIL}"))
    }

    /// The same, with another guard.
    pub fn close_at(self, last: Sketch, guard: &str) -> Self {
        let proof = self.land("0.001953125", guard);
        let mut proof =
            last.ranges.iter().fold(proof, |proof, [low, high]| proof.range(low - 0.5, high + 0.5));
        proof.last().1.errors[0] = last.end().into_iter().map(|(_, radius)| size(radius + MARGIN)).collect();
        let choices = proof.choice(last.choice);
        let branching = proof.last_stride().0;
        branching.choices = choices;
        branching.room.iter_mut().for_each(|room| room.1 = -2);
        proof.finish()
    }

    /// Changes the last tube.
    pub fn with_tube(self, change: impl FnOnce(&mut Tube)) -> Self {
        self.with(|this| {
            let mut tubes = this.certificate.records.iter_mut().filter_map(|record| match record {
                Record::Tube(tube) => Some(tube),
                _ => None,
            });
            change(tubes.next_back().unwrap());
        })
    }
}
