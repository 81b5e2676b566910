//! An ellipsoid that no solution leaves, and in which all tend to one point.

use rug::Rational;

use super::place::Centre;
use crate::claims::models::field::Field;
use crate::claims::models::setting::Setting;
use crate::claims::models::tubes::ellipsoid::{Fit, constants, least, reach, root, slack, widened};
use crate::claims::models::tubes::{Jacobian, Watched};
use crate::error::{Error, Result, require};
use crate::evidence::region::Basin;
use crate::form::{Form, Shape, for_each_leaf};
use crate::number::{Interval, Word, counted};
use crate::statement::Expr;
use crate::step::include;

/// The values of the reported quantities.
#[derive(Clone, Debug, Default)]
pub struct Contraction {
    /// Throughout the basin.
    pub within: Vec<Interval>,
    /// At the point to which its solutions tend.
    pub limit: Vec<Interval>,
}

/// Premises: the flow contracts on the basin and points inward, and the demands are met there.
pub fn contraction<W: Word>(
    setting: &Setting,
    (basin, centre): (&Basin, &Centre<W>),
    precision: u32,
) -> Result<Contraction> {
    let reported: Vec<_> = setting.reported.iter().map(|name| Expr::name(*name)).collect();
    let field = Field::new(setting, &centre.modes, (&basin.choices, reported.clone()), precision)?;
    require(field.disturbances.is_empty(), "disturbance", || "the basin has one".into())?;
    let (jacobian, rate) = (Jacobian::new(&field, centre.moving(), precision)?, basin.rate.value());
    let (shape, n) = (Shape::new(centre.symbols, basin.degree.into(), precision)?, jacobian.moving.len());
    let (q, congruence) =
        (constants((shape, n, true), &basin.matrix)?, constants((shape, n, false), &basin.congruence)?);
    let mut found = Contraction::default();
    for_each_leaf(&basin.cuts, Form::symbols(shape)?, |symbols| {
        let middle = centre.state(shape, symbols)?;
        let hull = |share: &Rational| {
            let mut hull = middle.clone();
            for (row, &i) in jacobian.moving.iter().enumerate() {
                hull[i] = widened(&middle[i], &root(&counted(share * q[row][row].range().high))?)?;
            }
            Ok::<_, Error>(hull)
        };
        let whole = hull(&1.into())?;
        let slack = slack(None, (&jacobian.square(&jacobian.at(&whole)?.1), &q), &rate)?;
        let defect = jacobian.at(&middle).map(|(rates, _)| rates);
        let fit =
            Fit { least: least(&congruence, &slack)?, reach: reach(&congruence, [defect].into_iter())? };
        let (share, watched) = (fit.require(&rate, "basin")?, Watched::new(&field, &whole)?);
        watched.require(&[])?;
        for (bounds, watched) in
            [(&mut found.within, watched), (&mut found.limit, Watched::new(&field, &hull(&share)?)?)]
        {
            include(bounds, reported.iter().map(|quantity| watched.range(quantity)).collect::<Result<_>>()?);
        }
        Ok(())
    })?;
    Ok(found)
}

/// Premises: `set`, with its `modes`, lies in the basin. Gives the most of `z^T Q^-1 z` on it.
pub fn require_inside<W: Word>(
    (basin, centre): (&Basin, &Centre<W>),
    set: &[Form<W>],
    modes: &[Option<Rational>],
) -> Result<Rational> {
    let (offsets, moving) = (centre.offsets(set, modes)?, centre.moving());
    let (point, n) = (Shape::new(0, 0, set[0].shape().precision)?, moving.len());
    let least = least::<W>(
        &constants((point, n, false), &basin.entry)?,
        &constants((point, n, true), &basin.matrix)?,
    )?;
    let vector = moving.iter().map(|&i| offsets[i].clone()).collect();
    let reach = reach(&constants((set[0].shape(), n, false), &basin.entry)?, [Ok(vector)].into_iter())?;
    Fit { least, reach }.require(&1.into(), "entry")
}
