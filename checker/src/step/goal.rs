//! What a claim supplies to the step rules: its roots, and its tests of final sets.

use super::course::Course;
use crate::error::{Error, Result, require};
use crate::evidence::Clock;
use crate::form::{Form, Shape, halves};
use crate::number::{Interval, Word};

/// What a claim wants to know about the orbits from its roots.
pub trait Goal<W: Word>: Sync {
    /// The system.
    fn course(&self) -> &Course<W>;
    /// The number of roots.
    fn roots(&self) -> usize;
    /// The number of symbols of a root.
    fn symbols(&self, root: usize) -> usize;
    /// A root's set and clock, given a form of `shape` for each of its symbols.
    fn start(&self, root: usize, shape: Shape, symbols: &[Form<W>]) -> Result<(Vec<Form<W>>, Clock)>;
    /// Tests a part of a final set, and bounds the quantities that the claim goes on to use.
    fn finish(&self, root: usize, set: &[Form<W>]) -> Result<Vec<Interval>>;
    /// An estimate that nothing reads, as the arithmetic meters its own work.
    #[cfg(feature = "library")]
    fn work(&self, _shape: Shape) -> usize {
        0
    }
    /// Whether `finish` relies on its symbols being those of the root, never halved or replaced.
    fn needs_origin(&self) -> bool {
        false
    }
    /// What to call a root in a rejection, if there is more than one.
    #[cfg(feature = "extended")]
    fn root_name(&self, root: usize) -> Option<String> {
        (self.roots() > 1).then(|| format!("leg {}", root + 1))
    }
    /// Tests a set that is said to lie in the saddle's box.
    #[cfg(feature = "extended")]
    fn enter_saddle(&self, _root: usize, _set: &[Form<W>], _clock: &Clock) -> Result<()> {
        Err(Error::rejected("saddle", "this claim has no saddle"))
    }
}

/// A root's set and clock at a degree, after some halvings of its symbols.
pub fn root_set<W: Word>(
    goal: &impl Goal<W>,
    root: usize,
    degree: usize,
    halvings: &[(usize, bool)],
) -> Result<(Vec<Form<W>>, Clock)> {
    let shape = Shape::new(goal.symbols(root), degree, goal.course().precision)?;
    let mut symbols = Form::symbols(shape)?;
    for &(symbol, upper) in halvings {
        require(symbol < symbols.len(), "symbol", || format!("there is no symbol {symbol}"))?;
        symbols = halves(&symbols, symbol, upper)?;
    }
    goal.start(root, shape, &symbols)
}

#[cfg(feature = "extended")]
impl crate::evidence::End {
    /// Premise: if the goal relies on the symbols of its roots, this end leaves them as they are.
    pub(super) fn keeps_origin<W: Word>(&self, goal: &impl Goal<W>) -> Result<()> {
        let fault = match self {
            Self::Into { fresh: true, .. } => "a re-box forgets the initial point",
            Self::Finish { cuts, .. } if !cuts.is_empty() => "this claim allows no cuts",
            _ => return Ok(()),
        };
        require(!goal.needs_origin(), "origin", || fault.into())
    }
}
