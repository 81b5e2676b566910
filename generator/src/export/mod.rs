//! A bundle's enclosures as CSV.
//!
//! Every field is a number, or a name that the checker has admitted and that starts with a letter.
//! So no field needs quotes, and none is a formula to a spreadsheet.

pub(crate) mod coverings;
mod segment;
pub(crate) mod watch;

use odecert_check::bounds::Bound;
use odecert_check::bundle::{Certificate, Reader};
use odecert_check::claims::boundary::{Algebra, Equation, Piece, Polynomial, Witness};
use odecert_check::evidence::{End, Plan, Record};
use odecert_check::number::{Interval, decimal};
use odecert_check::statement::{Boundary, Cell, Claim, Clause, Statement};
use odecert_check::step::Sighting;
use odecert_check::{Options, Theorem};
use rug::Rational;

use crate::Failure;
use coverings::{Boxes, is_chaos};
use watch::{Timeline, watch};

/// The least number of rows for a boundary claim, whose long elements are cut into equal parts.
const BAND_ROWS: usize = 128;

/// Checks `bundle`, and lists its enclosures step by step, the cells of a trapping claim, or the boxes of chaos.
pub fn csv(bundle: &[u8]) -> Result<String, Failure> {
    let (reader, statement, plan) = Reader::open(bundle)?;
    statement.validate()?;
    if is_chaos(reader.clauses()) {
        return boxes(bundle, &statement);
    }
    if let Claim::Flow(_) | Claim::Poincare(_) | Claim::Periodic(_) = statement.claim {
        return strides(bundle, &statement);
    }
    let theorem = crate::verify::theorem(bundle)?;
    Ok(match (&statement.claim, &plan) {
        (Claim::Boundary(claim), Plan::Boundary(witness)) => band(&theorem, claim, witness)?,
        (Claim::Trapping(claim), _) => table(
            "x_min,x_max,y_min,y_max,angle_min,angle_max,expansion,preexpansion",
            claim.cells.iter().map(cell),
        ),
        _ => {
            let row = |Bound { name, range }: &Bound| format!("{name},{}", exactly(range));
            table("bound,min,max", theorem.bounds.iter().map(row))
        }
    })
}

fn table(header: &str, rows: impl IntoIterator<Item = String>) -> String {
    std::iter::once(header.to_owned()).chain(rows).map(|row| row + "\n").collect()
}

fn exactly(range: &Interval) -> String {
    format!("{},{}", decimal::exact(&range.low), decimal::exact(&range.high))
}

fn outward(range: &Interval) -> String {
    exactly(&Bound::rounded("", range, None).range)
}

fn cell(Cell { x, y, angle, expansion, preexpansion }: &Cell) -> String {
    let numbers = [x, y, angle].into_iter().flatten().chain([expansion, preexpansion]);
    numbers.map(|number| decimal::exact(&number.0)).collect::<Vec<_>>().join(",")
}

fn boxes(bundle: &[u8], statement: &Statement) -> Result<String, Failure> {
    watch(bundle, Options::default(), |_| None::<()>)?;
    let Boxes { coverings, sets } = Boxes::read(bundle)?;
    let rows = (1..).zip(coverings.boxes.iter().zip(sets)).flat_map(|(number, (own, set))| {
        let ranges: Vec<_> = set[..statement.ode.len()].iter().map(|form| outward(&form.range())).collect();
        own.successors.iter().map(move |next| format!("{number},{},{}", next + 1, ranges.join(",")))
    });
    let columns: String = statement.variables().map(|name| format!(",{name}_min,{name}_max")).collect();
    Ok(table(&format!("box,covers{columns}"), rows))
}

fn strides(bundle: &[u8], statement: &Statement) -> Result<String, Failure> {
    let (timeline, count) = (Timeline::new(bundle, statement)?, statement.ode.len());
    let forever = Reader::open(bundle)?.0.clauses().contains(&Clause::Forever);
    let (_, rows) = watch(bundle, Options::default(), move |sighting| {
        let Sighting::Stride { root, sweeps, .. } = sighting else { return None };
        let [start, end] = timeline.span(sighting);
        let mut fields: Vec<_> =
            [&start.hull(&end)].into_iter().chain(&sweeps[..count]).map(outward).collect();
        fields.extend(forever.then(|| root.to_string()));
        Some(fields.join(","))
    })?;
    let pieces = pieces(&Certificate::read(bundle)?.records);
    let columns = statement.variables().map(|name| format!(",{name}_min,{name}_max"));
    let columns: String = columns.chain(forever.then(|| ",cell".into())).collect();
    let row = |(step, ranges): (u64, String)| format!("{},{step},{ranges}", pieces[step as usize - 1]);
    Ok(table(&format!("piece,step,t_min,t_max{columns}"), rows.into_iter().map(row)))
}

/// The piece of each step, counted from 1. A piece runs until its set is divided or meets its goal.
fn pieces(records: &[Record]) -> Vec<usize> {
    let (mut pieces, mut count, mut running) = (Vec::new(), 0, false);
    for record in records {
        match record {
            // A part that `given` excludes has no rows, so it takes no number.
            Record::Switching(switching) => running |= switching.excluded,
            Record::Step(step) => {
                count += usize::from(!running);
                pieces.push(count);
                running = matches!(step.end, End::Into { .. });
            }
            Record::Split(_) | Record::Sides | Record::Cases(_) => running = false,
            _ => {}
        }
    }
    pieces
}

fn band(theorem: &Theorem, claim: &Boundary, witness: &Witness) -> Result<String, Failure> {
    let equation = Equation::with_clauses(&theorem.statement, claim, &theorem.clauses, witness.precision)?;
    let solution = equation.solution(witness)?;
    let error = Interval::around(&Rational::new(), &solution.radius);
    let radius = decimal::exact(&Bound::rounded("", &error, None).range.high);
    let mut rows = Vec::new();
    for (element, Piece { start, h, p }) in solution.pieces.iter().enumerate() {
        let parts = (h.clone() * BAND_ROWS).ceil().numer().to_usize_wrapping();
        for part in 0..parts {
            // Each row has a budget of its own.
            let algebra = Algebra::new(witness.precision)?;
            let [from, length] = [part, 1].map(|count| Rational::from((count, parts)));
            let u =
                algebra.compose(p, &Polynomial(vec![Interval::point(&from), Interval::point(&length)]))?;
            let u = Interval::between(algebra.floor(&u)?, -algebra.floor(&u.scaled(-1))?);
            let y = Interval::between(from.clone() * h + start, (from + length) * h + start);
            let x = &equation.x.0[0] + &(&equation.x.0[1] * &y);
            rows.push(format!("{element},{},{},{radius}", outward(&x), outward(&(&u + &error))));
        }
    }
    Ok(table("element,x_min,x_max,u_min,u_max,radius", rows))
}
