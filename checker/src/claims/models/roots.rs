//! What the steps of one check share: the roots, and what they have found so far.

use std::sync::Mutex;
use std::sync::atomic::AtomicU64;

#[cfg(feature = "forever")]
use super::forever::Returns;
use super::model::Model;
use crate::error::Result;
use crate::evidence::Clock;
use crate::form::{Form, Shape};
use crate::number::{Interval, Word};
use crate::step::{Course, Goal};

pub(super) struct Check<'a, W> {
    pub model: Model<'a, W>,
    /// The bounds so far at each time of `at`.
    pub at_times: Mutex<Vec<Vec<Interval>>>,
    /// The number of segments of tubes so far.
    pub segments: AtomicU64,

    /// The region of a flow without an end.
    #[cfg(feature = "forever")]
    pub returns: Option<Returns<'a, W>>,
}

/// The roots are the initial set, and then the cells of a region.
impl<W: Word> Goal<W> for Check<'_, W> {
    fn course(&self) -> &Course<W> {
        &self.model.root.course
    }

    fn roots(&self) -> usize {
        #[cfg(feature = "forever")]
        if let Some(returns) = &self.returns {
            return 1 + returns.cells.len();
        }
        1
    }

    fn symbols(&self, root: usize) -> usize {
        #[cfg(feature = "forever")]
        if let Some((returns, cell)) = self.returns.as_ref().zip(root.checked_sub(1)) {
            return returns.symbols(cell);
        }
        self.model.root.symbols(root)
    }

    fn start(&self, root: usize, shape: Shape, symbols: &[Form<W>]) -> Result<(Vec<Form<W>>, Clock)> {
        #[cfg(feature = "forever")]
        if let Some((returns, cell)) = self.returns.as_ref().zip(root.checked_sub(1)) {
            return Ok((returns.root(cell, shape, symbols)?, Model::<W>::clock(0)));
        }
        self.model.root.start(root, shape, symbols)
    }

    fn finish(&self, root: usize, set: &[Form<W>]) -> Result<Vec<Interval>> {
        self.model.root.finish(root, set)
    }

    fn root_name(&self, root: usize) -> Option<String> {
        (root > 0).then(|| format!("cell {root}"))
    }
}
