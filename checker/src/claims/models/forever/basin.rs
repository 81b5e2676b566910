//! An ellipsoid that no solution leaves, and in which all tend to one point.

use rug::Rational;

use super::place::Centre;
use crate::claims::models::field::Field;
use crate::claims::models::setting::Setting;
use crate::claims::models::tubes::ellipsoid::{Fit, constants, least, reach, root, slack};
use crate::claims::models::tubes::{Jacobian, Watched};
use crate::claims::models::view::Instant;
use crate::error::{Error, Result, require};
use crate::evidence::region::Basin;
use crate::evidence::switching::Choice;
use crate::form::{Form, Shape, for_each_leaf};
use crate::limits::Limit;
use crate::number::{Interval, Word, counted};
use crate::statement::{Call, Clause, Expr};
use crate::step::include;

const KINKS: Limit = Limit { what: "kinks in a basin", most: 4 };

/// The values of the reported quantities.
#[derive(Clone, Debug, Default)]
pub struct Contraction {
    /// Throughout the basin.
    pub within: Vec<Interval>,
    /// At the point to which its solutions tend.
    pub limit: Vec<Interval>,
}

/// The same equations, with nothing else for a field to watch.
pub fn rates_alone<'a>(setting: &Setting<'a>) -> Setting<'a> {
    Setting { events: Vec::new(), conditions: Default::default(), reported: Vec::new(), ..setting.clone() }
}

/// A smooth field for each way to take the branches of the kinks, which are the perturbed calls.
///
/// Premise: each kink is continuous, and no field has a disturbance.
fn fields<'a, W: Word>(
    setting: &'a Setting<'a>,
    (basin, centre): (&Basin, &Centre<W>),
    precision: u32,
) -> Result<Vec<(Field<'a, W>, Jacobian<W>)>> {
    let kinks: Vec<_> =
        basin.choices.iter().filter(|(_, choice)| choice.perturbed).map(|kink| kink.0).collect();
    KINKS.admit(kinks.len())?;
    let is_continuous = |&clause: &u32| {
        let clause = setting.clauses.get(clause as usize);
        matches!(clause, Some(Clause::Call(Call::Abs(_) | Call::Min(..) | Call::Max(..))))
    };
    require(kinks.iter().all(is_continuous), "disturbance", || "the basin lies on a jump or a power".into())?;
    let each = (0..1 << kinks.len()).map(|branches: i64| {
        // The first choice that is listed for a call is the one that counts.
        let choice = |k: usize| Choice { branch: branches >> k & 1, perturbed: false };
        let taken = kinks.iter().copied().zip((0..).map(choice));
        let choices: Vec<_> = taken.chain(basin.choices.iter().copied()).collect();
        let mut field = Field::new(setting, &centre.modes, (&choices, Vec::new()), precision)?;
        require(field.disturbances.is_empty(), "disturbance", || "the basin has one".into())?;
        field.demands.retain(|demand| demand.premise != "branch" || !kinks.contains(&(demand.number as u32)));
        Jacobian::new(&field, centre.moving(), precision).map(|jacobian| (field, jacobian))
    });
    each.collect()
}

/// Premises: the flow contracts on the basin and points inward, no event fires there, and `always` holds.
pub fn contraction<W: Word>(
    setting: &Setting,
    (basin, centre): (&Basin, &Centre<W>),
    precision: u32,
) -> Result<Contraction> {
    let (alone, moving, rate) = (rates_alone(setting), centre.moving(), basin.rate.value());
    let fields = fields(&alone, (basin, centre), precision)?;
    let (shape, n) = (Shape::new(centre.symbols, basin.degree.into(), precision)?, moving.len());
    let (q, congruence) =
        (constants((shape, n, true), &basin.matrix)?, constants((shape, n, false), &basin.congruence)?);
    let mut found = Contraction::default();
    for_each_leaf(&basin.cuts, Form::symbols(shape)?, |symbols| {
        let middle = centre.state(shape, symbols)?;
        let hull = |share: &Rational| {
            let mut set = middle.clone();
            for (row, &i) in moving.iter().enumerate() {
                set[i] = middle[i].widened(&root(&counted(share * q[row][row].range().high))?)?;
            }
            Ok::<_, Error>(Instant { set, exact: centre.modes.clone(), facts: Vec::new() })
        };
        let (whole, mut worst) = (hull(&1.into())?, None::<Fit>);
        for (_, jacobian) in &fields {
            let slack = slack(None, (&jacobian.square(&jacobian.at(&whole.set)?.1), &q), &rate)?;
            let defect = jacobian.at(&middle).map(|(rates, _)| rates);
            let (least, reach) = (least(&congruence, &slack)?, reach(&congruence, [defect].into_iter())?);
            worst = Some(match worst {
                Some(other) => Fit { least: other.least.min(least), reach: other.reach.max(reach) },
                None => Fit { least, reach },
            });
        }
        let share = worst.map_or(Ok(1.into()), |fit| fit.require(&rate, "basin"))?;
        fields.iter().try_for_each(|(field, _)| Watched::new(field, &whole.set)?.require(&[]))?;
        for (number, event) in (1..).zip(&setting.events) {
            let is_decided = whole.view(setting, false)?.truth(&event.when)?.value().is_some();
            require(is_decided, "events", || format!("event {number} may fire"))?;
        }
        whole.require(setting, &setting.conditions[1], "always")?;
        for (bounds, instant) in [(&mut found.limit, hull(&share)?), (&mut found.within, whole)] {
            let mut view = instant.view(setting, false)?;
            let values = setting.reported.iter().map(|name| view.values(&Expr::name(*name)));
            include(bounds, values.collect::<Result<_>>()?);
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
    let congruence = constants((point, n, false), &basin.entry)?;
    let least = least::<W>(&congruence, &constants((point, n, true), &basin.matrix)?)?;
    let vector = moving.iter().map(|&i| offsets[i].clone()).collect();
    let reach = reach(&constants((set[0].shape(), n, false), &basin.entry)?, [Ok(vector)].into_iter())?;
    Fit { least, reach }.require(&1.into(), "entry")
}
