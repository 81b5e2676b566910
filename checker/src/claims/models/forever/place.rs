//! The centre and the modes of a set of the region.

use rug::Rational;

use crate::claims::journey::Initial;
use crate::claims::models::setting::Setting;
use crate::error::{Result, require};
use crate::evidence::region::Place;
use crate::form::{Form, Shape};
use crate::limits::words_per_number;
use crate::number::Word;
use crate::statement::{Expr, Statement, Value};
use crate::system::{Op, Tape};

/// A place, compiled.
pub struct Centre<W> {
    /// The number of symbols that the uncertain constants take.
    pub symbols: usize,
    /// For each variable, its exact value if the place lists one.
    pub modes: Vec<Option<Rational>>,
    /// From those symbols, the state at the centre.
    state: Tape<W>,
    /// From a state, each variable minus its centre.
    offsets: Tape<W>,
}

impl<W: Word> Centre<W> {
    /// The state at `place` and `time`, for each choice of the constants.
    pub fn new(setting: &Setting, place: &Place, time: &Rational, precision: u32) -> Result<Self> {
        let n = setting.statement.ode.len();
        require(place.centre.len() == n && place.modes.len() == n, "lengths", || {
            "a centre or its modes do not fit the variables".into()
        })?;
        let moves = (0..n).find(|&i| place.modes[i].is_some() && !setting.is_mode(i));
        require(moves.is_none(), "modes", || "a variable that moves is listed as a mode".into())?;
        let initial = place.centre.iter().cloned().map(Value::Point).collect();
        let statement = Statement { initial, ..setting.at_rest.clone() };
        let Initial { scope: constants, state } =
            Initial::new(&statement, &setting.base, &Expr::number(time), false)?;
        let modes: Vec<_> = place.modes.iter().map(|mode| mode.as_ref().map(|mode| mode.0.clone())).collect();
        // The form of a mode gathers rounding errors, which nothing would take away again.
        let mut scope = setting.scope(&modes);
        let each = setting.statement.variables().zip(&place.centre);
        let each = each.map(|(name, centre)| scope.compile(&Expr::name(name).minus(centre)));
        let offsets = each.collect::<Result<Vec<_>>>()?;
        Ok(Self {
            symbols: constants.inputs,
            modes,
            state: Tape::new(constants.graph, &state, &[], precision)?,
            offsets: Tape::new(scope.graph, &offsets, &[], precision)?,
        })
    }

    /// About the memory that it takes.
    pub(super) fn words(&self, precision: u32) -> usize {
        let operands = |op: &Op<W>| if let Op::Linear(terms) = op { 2 + terms.len() } else { 2 };
        let each = self.state.ops.iter().chain(&self.offsets.ops).map(operands);
        4 * words_per_number(precision) * each.sum::<usize>()
    }

    /// The state at the centre, given a form of `shape` for each symbol.
    pub fn state(&self, shape: Shape, symbols: &[Form<W>]) -> Result<Vec<Form<W>>> {
        self.state.evaluate(shape, symbols)
    }

    /// The variables of `set` minus the centre. Premise: each listed mode is among the set's `modes`.
    pub fn offsets(&self, set: &[Form<W>], modes: &[Option<Rational>]) -> Result<Vec<Form<W>>> {
        let known =
            self.modes.iter().enumerate().all(|(i, mode)| mode.is_none() || modes.get(i) == Some(mode));
        require(known, "modes", || "the set returns with other modes".into())?;
        self.offsets.evaluate(set[0].shape(), set)
    }

    /// The variables that it lists no mode for.
    pub fn moving(&self) -> Vec<usize> {
        (0..self.modes.len()).filter(|&i| self.modes[i].is_none()).collect()
    }
}
