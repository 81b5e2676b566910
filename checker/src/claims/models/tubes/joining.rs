//! How a tube takes in a set, joins its segments, and gives a set back.

use rug::Rational;

use super::ellipsoid::{Fit, Matrix, constants, least, matrix, reach, root, size};
use super::polynomial::form;
use super::segment::{Enclosed, Rules};
use crate::error::{Error, Result, require};
use crate::evidence::tube::{Entry, Segment, Tube};
use crate::form::{Form, Shape};
use crate::number::{Vector, Word};

impl Segment {
    /// The lists of polynomials that say where it is.
    fn lists(&self) -> impl Iterator<Item = &Vec<Vector>> {
        [&self.centre].into_iter().chain(&self.columns).chain(&self.matrix)
    }
}

impl<'a, W: Word> Rules<'a, W> {
    /// The forms at `s = end`, in `shape`, whose generators `kept` stand for the columns.
    fn at_end(
        &self,
        (segment, end): (&Segment, i32),
        shape: Shape,
        kept: impl Iterator<Item = usize> + Clone,
    ) -> Result<Vec<Form<W>>> {
        shape.admit_set(self.held.len())?;
        let at = |polynomial| form::<W>(shape, &self.polynomials.at(polynomial, end));
        let each = segment.centre.iter().enumerate().map(|(i, centre)| {
            segment.columns.iter().zip(kept.clone()).try_fold(at(centre)?, |sum, (column, generator)| {
                let onto_generator = |term| (term == 0).then_some(shape.monomials() + generator);
                Ok(sum.add(&at(&column[i])?.rearranged(shape, onto_generator)?)?)
            })
        });
        each.collect()
    }

    fn matrix_at(&self, segment: &Segment, end: i32) -> Result<Matrix<W>> {
        let shape = self.polynomials.at_end;
        matrix((shape, self.jacobian.moving.len(), true), &segment.matrix, |entry| {
            form(shape, &self.polynomials.at(entry, end))
        })
    }

    /// How `set` lies in the start of a segment that has been enclosed, and the size of each component of `L`.
    pub fn entry(&self, set: &[Form<W>], segment: &Segment, entry: &Entry) -> Result<(Fit, Vec<Rational>)> {
        let (small, moving) = (self.polynomials.at_end, &self.jacobian.moving);
        let shape = small.with_generators(set[0].shape().generators)?;
        let kept = entry.kept.iter().map(|&generator| generator as usize);
        let known = kept.clone().is_sorted_by(|a, b| a < b)
            && kept.clone().all(|generator| generator < shape.generators);
        require(known && kept.len() == segment.columns.len(), "lengths", || {
            "the columns are not the set's generators, in order".into()
        })?;
        let start = self.at_end((segment, -1), shape, kept)?;
        let offset = |(form, start): (&Form<W>, _)| Ok(form.with_degree(small.basis.degree)?.sub(start)?);
        let leftover = set.iter().zip(&start).map(offset).collect::<Result<Vec<_>>>()?;
        let congruence = |shape| constants((shape, moving.len(), false), &entry.congruence);
        let vector = moving.iter().map(|&i| leftover[i].clone()).collect();
        let fit = Fit {
            least: least(&congruence(small)?, &self.matrix_at(segment, -1)?)?,
            reach: reach(&congruence(shape)?, [Ok(vector)].into_iter())?,
        };
        Ok((fit, leftover.iter().map(size).collect::<Result<_>>()?))
    }

    /// The set at the end of a segment that has been enclosed, in forms of `degree`.
    pub fn image(&self, segment: &Segment, degree: usize) -> Result<Vec<Form<W>>> {
        let shape = self.polynomials.at_end.with_generators(segment.columns.len())?;
        let mut errors: Vec<_> = self.held.iter().map(|held| held.unwrap_or_default().value()).collect();
        let q = self.matrix_at(segment, 1)?;
        for (row, &i) in self.jacobian.moving.iter().enumerate() {
            errors[i] = root(&q[row][row].bound()?.range().high)?;
        }
        let forms = self.at_end((segment, 1), shape, 0..shape.generators)?;
        forms[0].with_degree(degree)?.shape().admit_set(forms.len())?;
        forms.iter().zip(&errors).map(|(form, error)| form.widened(error)?.with_degree(degree)).collect()
    }

    fn require_entry(&self, set: &[Form<W>], segment: &Segment, entry: &Entry) -> Result<()> {
        let (fit, sizes) = self.entry(set, segment, entry)?;
        fit.require(&1.into(), "entry")?;
        self.held.iter().zip(&sizes).enumerate().try_for_each(|(i, (held, size))| {
            let fits = held.is_none_or(|error| *size <= error.value());
            require(fits, "entry", || format!("component {i} exceeds its error"))
        })
    }

    fn require_continuity(&self, last: Option<&Segment>, next: &Segment) -> Result<()> {
        let broken = || Error::rejected("continuity", "it does not start where the segment before ends");
        let fits = |last: &&Segment| last.lists().map(Vec::len).eq(next.lists().map(Vec::len));
        let last = last.filter(fits).ok_or_else(broken)?;
        for (last, next) in last.lists().flatten().zip(next.lists().flatten()) {
            self.polynomials.continues(last, next)?.then_some(()).ok_or_else(broken)?;
        }
        Ok(())
    }

    /// The image of `set` through `tube`. `before` is the tube that the set is the end of, if any.
    pub(crate) fn follow(
        &self,
        set: &[Form<W>],
        (before, tube): (Option<&Tube>, &Tube),
        mut visit: impl FnMut(&Enclosed<'a, W>) -> Result<()>,
    ) -> Result<Vec<Form<W>>> {
        let before = before.filter(|before| before.degree == tube.degree && before.held == tube.held);
        let mut last = before.and_then(|before| before.segments.last());
        for (index, segment) in tube.segments.iter().enumerate() {
            let mut check = || {
                let enclosed = self.enclose(segment)?;
                match tube.entry.as_ref().filter(|_| index == 0) {
                    Some(entry) => self.require_entry(set, segment, entry)?,
                    None => self.require_continuity(last, segment)?,
                }
                self.require(segment, &enclosed).and_then(|_| visit(&enclosed))
            };
            check().map_err(|error| error.at(format_args!("segment {}", index + 1)))?;
            last = Some(segment);
        }
        let last =
            tube.segments.last().ok_or_else(|| Error::rejected("lengths", "the tube has no segment"))?;
        self.image(last, set[0].shape().basis.degree)
    }
}
