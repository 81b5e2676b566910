//! The first segment of a tube, which takes in a set of forms.

use odecert_check::Result;
use odecert_check::bundle::{Vector, Whole};
use odecert_check::evidence::tube::{Entry, Segment};
use odecert_check::form::Form;
use odecert_check::number::Size;

use super::collocation::Orbit;
use super::control::Control;
use super::segment::{Builder, Section, size_above};
use crate::search::approximate::{Estimate, bits, coefficients, vector};
use crate::search::dense::{inverse_cholesky, pivot_order};
use crate::search::matrix::{Matrix, largest};

/// A first segment, with the error of each held component.
pub type Entered = (Segment, Entry, Vec<Option<Size>>);

/// The section whose centre is the polynomial part of `set`, and whose columns are its generators `kept`.
fn section<W: Estimate>(set: &[Form<W>], kept: &[u32], monomials: usize) -> Section {
    let part = |first: usize, count: usize| {
        let terms = |form: &Form<W>| {
            form.coefficients(0).iter().skip(first).take(count).map(|term| Whole(term.exact())).collect()
        };
        set.iter().map(|form| Vector { exponent: form.exponent(), mantissas: terms(form) }).collect()
    };
    let own = set[0].shape().monomials();
    let columns = kept.iter().map(|&generator| part(own + generator as usize, 1));
    Section { curves: [part(0, own.min(monomials))].into_iter().chain(columns).collect(), matrix: None }
}

/// The rows of a `V` for the start of `segment`.
fn congruence<W: Estimate>(builder: &Builder<W>, segment: &Segment) -> Option<Vec<Vector>> {
    let at_start =
        |row: &Vec<Vector>| row.iter().map(|entry| builder.rules.polynomials.at(entry, -1)).collect();
    let lower: Vec<Vec<_>> = segment.matrix.iter().map(at_start).collect();
    let exponents: Vec<_> =
        lower.iter().enumerate().map(|(i, row)| bits(builder.samples.value(0, &row[i]).sqrt())).collect();
    let (matrix, most) = (builder.matrix(&lower, 0, &exponents), *exponents.iter().max()?);
    let rows = inverse_cholesky(&matrix, &pivot_order(&matrix)?)?.into_iter().map(|row| {
        let Vector { exponent, mantissas } = vector(&row, 30);
        Vector {
            exponent: exponent - most,
            mantissas: mantissas
                .into_iter()
                .zip(&exponents)
                .map(|(entry, own)| Whole(entry.0 << (most - own)))
                .collect(),
        }
    });
    Some(rows.collect())
}

/// A segment that holds `set` at its start, if the fast transients have died down to the relative size `offset`.
pub fn enter<W: Estimate>(
    builder: &Builder<W>,
    control: &mut Control,
    set: &[Form<W>],
    offset: f64,
) -> Result<Option<Entered>> {
    let (moving, shape) = (builder.system.moving(), set[0].shape());
    // A generator that is small beside the ellipsoid goes into it.
    let rows: Matrix = set.iter().map(|form| coefficients(form, 0)).collect();
    let size = |generator: u32| {
        let unit = |i: usize| {
            moving.binary_search(&i).map_or(rows[i][0].abs().max(1e-100) / 256.0, |row| control.units[row])
        };
        largest(rows.iter().enumerate().map(|(i, row)| row[shape.monomials() + generator as usize] / unit(i)))
    };
    let kept: Vec<_> =
        (0..shape.generators as u32).filter(|&generator| size(generator) > control.width() / 16.0).collect();
    let section = section(set, &kept, builder.rules.polynomials.at_end.monomials());

    let starts: Vec<_> = (0..builder.samples.len()).map(|sample| builder.starts(&section, sample)).collect();
    // A long segment leaves less of a transient behind than one that almost resolves it.
    for factor in [4096.0, 64.0, 1.0] {
        let mut trial = Control { pace: factor * control.pace, ..control.clone() };
        let found = relaxed(builder, &trial, &starts, offset.max(control.width()))
            .filter(|(_, tail)| *tail < if factor > 1.0 { 1.0 } else { 16.0 });
        let Some((orbits, tail)) = found else { continue };
        trial.defects.excess *= tail.max(1.0);
        if let Some(entered) = fit(builder, &mut trial, (set, &kept), (&section, &orbits))? {
            *control = trial;
            return Ok(Some(entered));
        }
    }
    Ok(None)
}

/// The orbits that skip what is left of the fast transients at `starts`, if that is below `offset`, and their tail.
fn relaxed<W: Estimate>(
    builder: &Builder<W>,
    control: &Control,
    starts: &[Matrix],
    offset: f64,
) -> Option<(Vec<Orbit>, f64)> {
    let (moving, paces, mut relaxed) =
        (builder.system.moving(), vec![control.pace; starts.len()], starts.to_vec());
    let mut before = f64::INFINITY;
    loop {
        let (orbits, tail) = control.orbits(builder, &relaxed, &paces)?;
        if tail < 0.5 || !tail.is_finite() || tail > std::mem::replace(&mut before, tail) / 2.0 {
            return Some((orbits, tail));
        }
        let curves = |orbit: &Orbit| {
            [&orbit.centre]
                .into_iter()
                .chain(&orbit.columns)
                .map(|curve| curve.relaxed(moving, builder.method))
                .collect()
        };
        relaxed = orbits.iter().map(curves).collect();
        let each = starts.iter().flatten().zip(relaxed.iter().flatten());
        let jumps = each.flat_map(|(before, after)| {
            moving.iter().zip(&control.units).map(|(&i, unit)| (after[i] - before[i]) / unit)
        });
        (largest(jumps) < offset).then_some(())?;
    }
}

/// Widens the segment around `orbits` until it holds `set`, whose generators `kept` are its columns.
fn fit<W: Estimate>(
    builder: &Builder<W>,
    control: &mut Control,
    (set, kept): (&[Form<W>], &[u32]),
    (section, orbits): (&Section, &[Orbit]),
) -> Result<Option<Entered>> {
    let shape = set[0].shape();
    for round in 0..8 {
        let Some(attempt) = control.attempt(builder, section, orbits)? else { break };
        let Some(congruence) = congruence(builder, &attempt.segment) else { break };
        let entry = Entry { kept: kept.to_vec(), congruence };
        let (fit, sizes) = builder.rules.entry(set, &attempt.segment, &entry)?;
        let inside = if fit.least.to_f64() > 0.05 { (fit.reach / fit.least).to_f64() } else { f64::INFINITY };
        control.defects.radii = builder.radii(&builder.end(&attempt.segment)).unwrap_or_default();
        match attempt.share.max(inside) {
            // The first round only measures the remainders and the radii.
            _ if round == 0 && attempt.share > 0.8 => {}
            f64::INFINITY if control.more_stages < 4 => control.more_stages += 2,
            f64::INFINITY => break,
            share if share > 0.8 => control.defects.excess *= 2.0 * share.sqrt(),
            _ if builder.rules.require(&attempt.segment, &attempt.enclosed).is_err() => break,
            _ => {
                // Another checker rounds a half of a named set otherwise.
                let rounding = |form: &Form<W>| {
                    if shape.basis.symbols > 0 && form.rows() > 0 {
                        libm::scalbn(8.0, form.exponent())
                    } else {
                        0.0
                    }
                };
                let held = builder.rules.held.iter().zip(sizes).zip(set);
                let held = held
                    .map(|((held, size), form)| {
                        held.map(|_| size_above(1.01 * size.to_f64() + rounding(form)))
                    })
                    .collect();
                return Ok(Some((control.accept(builder, orbits, attempt), entry, held)));
            }
        }
    }
    Ok(None)
}
