//! One step with a tube: when to start one, and its records.

use std::rc::Rc;

use odecert_check::Result;
use odecert_check::bundle::{Vector, encode};
use odecert_check::claims::models::Field;
use odecert_check::claims::models::tubes::{Jacobian, Rules};
use odecert_check::error::require;
use odecert_check::evidence::Record;
use odecert_check::evidence::switching::Branching;
use odecert_check::evidence::tube::Tube;
use odecert_check::form::Shape;
use odecert_check::number::Size;
use odecert_check::statement::Clause;

use super::control::Control;
use super::entry::enter;
use super::noise::Defects;
use super::probe::{STRIDES, Schedule, moving};
use super::radau::Radau;
use super::samples::Samples;
use super::segment::{Builder, Section};
use super::system::System;
use crate::search::approximate::{Estimate, centre};
use crate::search::matrix::largest;
use crate::search::switched::tracer::{Piece, Tracer};
use crate::search::trace::LIMIT;
use crate::search::trace::forecast::Forecast;

/// A step ends after this many segments or bytes, so that steps can be checked in parallel and fit a frame.
const SEGMENTS: usize = 24;
const BYTES: usize = 1 << 19;

/// The degree of a tube is the highest, up to 20, whose products have at most this many terms.
const PRODUCTS: usize = 45_000;

/// What a piece knows of its stiffness.
#[derive(Clone, Default)]
pub struct Tubing {
    schedule: Schedule,
    /// The number of strides in the piece's step when they were last counted.
    counted: usize,
    /// The tube that it is in, without segments.
    open: Option<Open>,
    forecast: Forecast,
}

#[derive(Clone)]
struct Open {
    tube: Tube,
    control: Control,
    /// Where its last segment ends, unless it has none yet.
    section: Option<Section>,
    samples: Rc<Samples>,
    /// The relative size of the fast transients that it may start with.
    offset: f64,
}

/// The middle and the radius of each disturbance.
fn disturbances(ranges: &[Vector]) -> [Vec<f64>; 2] {
    [0, 1].map(|part| ranges.iter().map(|range| range.mantissas[part].0.scaled(range.exponent)).collect())
}

fn builder<'a, W: Estimate>(rules: &'a Rules<'a, W>, tube: &Tube, samples: &'a Samples) -> Builder<'a, W> {
    let system = System {
        jacobian: &rules.jacobian,
        time: tube.held.len() - 1,
        direction: rules.field.setting.direction.into(),
    };
    // The degrees above the centre's take in its products, whose truncation would count like an error of the rates.
    let method = Radau::with((usize::from(tube.degree) * 5 / 8).max(3));
    Builder { rules, system, samples, method, disturbances: disturbances(&tube.branching.ranges) }
}

impl<'a, W: Estimate> Tracer<'a, W> {
    /// Takes one step with a tube if the piece is stiff, and tells whether it did. The step ends in a named set.
    pub(in crate::search::switched) fn follow_tube(&mut self, piece: &mut Piece<W>) -> Result<bool> {
        let Some(mut open) =
            piece.tubing.open.take().map_or_else(|| self.open_tube(piece), |open| Ok(Some(open)))?
        else {
            return Ok(false);
        };
        let field = self.strider.field(&piece.orbits, &open.tube.branching)?;
        let mut tube = open.tube.clone();
        if open.section.is_none() {
            // The tube carries each generator as a column, so they are first merged into a frame.
            self.name_keeping(piece, 0)?;
            if !Self::enter_tube(&field, piece, &mut open, &mut tube)? {
                piece.tubing.schedule.postpone(open.samples.len());
                return self.review(piece).map(|()| true);
            }
        }
        let rules = Rules::new(&field, piece.orbits.set[0].shape(), &tube)?;
        let (builder, mut bytes, mut goes_on) = (builder(&rules, &tube, &open.samples), 0, true);
        while let Some(section) =
            open.section.as_mut().filter(|_| goes_on && tube.segments.len() < SEGMENTS && bytes < BYTES)
        {
            match open.control.next(&builder, section)?.filter(|_| !self.settings.out_of_time()) {
                Some(segment) => {
                    (bytes, *section) =
                        (bytes + encode(&segment)?.len(), builder.end(tube.segments.push_mut(segment)))
                }
                None => goes_on = false,
            }
        }
        piece.tubing.schedule.restart();
        let Some(last) = tube.segments.last() else { return Ok(false) };
        piece.orbits.set = rules.image(last, self.tuning.degree)?;
        let columns = last.columns.len();
        piece.orbits.keeps_phase = field.disturbances.is_empty() && builder.system.is_autonomous();
        if let Some(destination) = self.strider.destination {
            for segment in &tube.segments {
                let watched = rules.enclose(segment)?.watched;
                self.bound(&destination.swept(|quantity| watched.range(quantity))?);
            }
        }
        self.settings.stiffness.ask_for_tubes();
        piece.tubing.forecast.hold(self.trace.records.push_mut(Record::Tube(tube.into())));
        self.name_keeping(piece, columns)?;
        self.note(&piece.orbits.set);
        self.note_stiffness(open.control.fastest);
        require(open.control.pace * open.control.fastest < 1e20, LIMIT, || {
            "the solution has come to rest, short of its goal".into()
        })?;
        piece.tubing.open = goes_on.then_some(open);
        let covered = self.span.map_or(0.0, |[from, _]| (self.trace.time - from).abs());
        piece.tubing.forecast.review(
            covered,
            self.span.map(|[from, until]| libm::log2((until - from).abs())),
            1,
            self.budget,
        )?;
        self.review(piece).map(|()| true)
    }

    fn name_keeping(&mut self, piece: &mut Piece<W>, keep: usize) -> Result<()> {
        let usual = std::mem::replace(&mut self.tuning.keep, keep);
        let named = self.name(piece);
        self.tuning.keep = usual;
        named
    }

    fn note_stiffness(&self, fastest: f64) {
        self.settings.stiffness.note(self.span.map_or(0.0, |[from, until]| fastest * (until - from).abs()));
    }

    /// Finds the first segment, and tells whether there is one.
    fn enter_tube(field: &Field<W>, piece: &Piece<W>, open: &mut Open, tube: &mut Tube) -> Result<bool> {
        let set = &piece.orbits.set;
        let rules = Rules::new(field, set[0].shape(), tube)?;
        let builder = builder(&rules, tube, &open.samples);
        let Some((segment, entry, held)) = enter(&builder, &mut open.control, set, open.offset)? else {
            return Ok(false);
        };
        // The errors of the held components were not known while the segment was tried.
        (open.tube.held, tube.held) = (held.clone(), held);
        let rules = Rules::new(field, set[0].shape(), tube)?;
        let share = rules.enclose(&segment).and_then(|enclosed| rules.require(&segment, &enclosed));
        (open.section, tube.entry, tube.segments) = (Some(builder.end(&segment)), Some(entry), vec![segment]);
        Ok(share.is_ok_and(|share| share.to_f64() < 0.95))
    }

    /// A tube without segments, if it is time to probe the piece and it is found stiff.
    fn open_tube(&mut self, piece: &mut Piece<W>) -> Result<Option<Open>> {
        let (orbits, tubing, setting) = (&piece.orbits, &mut piece.tubing, self.model().setting);
        let is_new = std::mem::replace(&mut tubing.counted, piece.strides.len()) != piece.strides.len();
        let Some(h) = piece
            .strides
            .last()
            .filter(|_| is_new && self.settings.stiffness.allows_tubes())
            .and_then(|(stride, ..)| stride.h.as_ref())
        else {
            return Ok(None);
        };
        let (h, mut point): (_, Vec<_>) =
            (h.0.to_f64(), orbits.set.iter().map(|form| centre(form, 0)).collect());
        let (time, shape) = (point.len() - 1, orbits.set[0].shape());
        let left = self.span.map(|[_, until]| (until - point[time]).abs());
        if orbits.instant.is_some() {
            tubing.schedule.restart();
        }
        if !tubing.schedule.is_due(&point, h, left) || orbits.race.is_some() || orbits.is_aligned {
            return Ok(None);
        }
        let mut branching = Branching::default();
        (branching.choices, branching.ranges) =
            (orbits.branching.choices.clone(), orbits.branching.ranges.clone());
        let field = self.strider.field(orbits, &branching)?;
        // The range of a perturbed call holds for one stride only.
        if field.disturbances.iter().any(|&(clause, _)| !matches!(setting.clauses[clause], Clause::Input(..)))
        {
            return Ok(None);
        }
        let jacobian = Jacobian::new(&field, moving(&field), shape.precision)?;
        let system = System { jacobian: &jacobian, time, direction: setting.direction.into() };
        point.extend(&disturbances(&branching.ranges)[0]);
        let accuracy = libm::exp2(-self.tuning.accuracy);
        let Some(found) = tubing.schedule.probe(&system, &point, (h, accuracy.max(1e-13))) else {
            return Ok(None);
        };
        let [fastest, slowest] = found.decay;
        self.note_stiffness(fastest);
        let Some(pace) = found.pace.filter(|_| left.is_none_or(|left| left * fastest > STRIDES)) else {
            return Ok(None);
        };

        let symbols = shape.basis.symbols;
        let degree = (3..=20).rfind(|&degree| Shape::products(symbols + 1, degree) <= PRODUCTS);
        let Some(degree) = degree.filter(|degree| *degree > shape.basis.degree) else { return Ok(None) };
        let mut tube = Tube::default();
        tube.held = (0..=time).map(|i| (!system.moving().contains(&i)).then(Size::default)).collect();
        (tube.degree, tube.branching) = (degree as u8, branching);
        let polynomials =
            odecert_check::claims::models::tubes::Polynomials::new(symbols, degree, shape.precision)?;
        let Some(samples) = Samples::new(
            &polynomials,
            (shape.basis.degree + if symbols <= 2 { 2 } else { 1 }).min(shape.basis.degree.max(8)),
        ) else {
            return Ok(None);
        };

        let fresh = system
            .moving()
            .iter()
            .zip(&found.units)
            .map(|(&i, unit)| orbits.set[i].radius(0).scaled(orbits.set[i].exponent()) / unit);
        let span = left.unwrap_or(STRIDES * STRIDES * h);
        let offset = if tube.branching.ranges.is_empty() { 16.0 * largest(fresh) } else { f64::INFINITY };
        // A disturbance adds the less to the ellipsoid the greater kappa is, as far as the slowest mode makes up for it.
        let growth =
            if tube.branching.ranges.is_empty() { 0.25 / span } else { (0.8 * slowest).max(1.0 / span) };
        let control = Control {
            pace,
            units: found.units,
            noise: None,
            defects: Defects {
                radii: Vec::new(),
                thinness: if tube.branching.ranges.is_empty() { 1.0 / 1024.0 } else { 1.0 / 32.0 },
                remainders: Vec::new(),
                excess: 1.0,
                precision: shape.precision,
            },
            accuracy,
            fastest,
            least: pace * fastest / 8.0,
            growth,
            more_stages: 0,
            has_arrived: false,
        };
        Ok(Some(Open { tube, control, section: None, samples: samples.into(), offset }))
    }
}
