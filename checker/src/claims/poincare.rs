//! The `[poincare]` claim: every solution reaches a given crossing of a section.

use super::conclusion::Conclusion;
use super::journey::{Initial, Journey, Results, derivative_bounds};
use crate::bundle::Reader;
use crate::error::Result;
use crate::evidence::Clock;
use crate::number::Word;
use crate::statement::{Expr, Poincare, Statement, list};
use crate::step::{Course, Options};
use crate::system::{Dynamics, Term};

impl Dynamics {
    /// The change of the first components at a crossing of `height = 0`, for each tangent at that crossing.
    ///
    /// A tangent `v` gives `v - f (grad height . v) / (grad height . f)`.
    pub fn along_section(&mut self, height: &Term, tangents: &[Vec<Term>]) -> Result<Vec<Vec<Term>>> {
        let (graph, height) = (&mut self.scope.graph, std::slice::from_ref(height));
        let rise = graph.derive(height, &self.rates)?;
        let each = tangents.iter().map(|tangent| {
            let offset = graph.derive(height, tangent)?;
            let lead = graph.div(&offset[0], &rise[0])?;
            let entries = tangent.iter().zip(&self.rates);
            entries.map(|(entry, rate)| Ok(entry.minus(&graph.mul(rate, &lead)?))).collect()
        });
        each.collect()
    }
}

impl<W: Word> Journey<W> {
    /// The goal of a Poincaré claim.
    pub fn of_poincare(statement: &Statement, claim: &Poincare, precision: u32) -> Result<Self> {
        let mut dynamics = Dynamics::new(statement, true)?;
        let n = statement.ode.len();
        let tangents = (0..if claim.derivative { n } else { 0 }).map(|_| dynamics.add_tangent(n));
        let tangents = tangents.collect::<Result<Vec<_>>>()?;
        let course = Course::to_section(dynamics.clone(), &claim.section, claim.returns, precision)?;

        let mut initial = Initial::new(statement, &dynamics, &Expr::number(0), claim.derivative)?;
        let height = claim.section.height(&mut initial.scope)?;
        let clock =
            if initial.scope.range(&height, precision)?.low >= 0 { Clock::LEAVING } else { Clock::UNCROSSED };

        let height = claim.section.height(&mut dynamics.scope)?;
        let columns = dynamics.along_section(&height, &tangents)?;
        let variables = statement.variables().cloned().zip(dynamics.state);
        let time = ("time".into(), dynamics.scope.names["t"].clone());
        let bounded = variables.chain([time]).chain(derivative_bounds(statement, columns)).collect();
        let results =
            Results::new(statement, dynamics.scope, bounded, (&claim.finally, &claim.width), precision)?;
        Self::new(course, initial, clock, results)
    }
}

impl Poincare {
    /// The claim in words, after its initial values. `finally` is all that holds at the crossing.
    pub(super) fn text(&self, finally: &[impl std::fmt::Display]) -> String {
        let Self { section, returns, width, derivative, .. } = self;
        let derivative_text =
            "d$a/d$b is the derivative of $a at that crossing, followed continuously, by the initial $b.\n";
        let text = [
            format!("The solution reaches its crossing number {returns}, after t = 0, of the section\n  {section}\n"),
            "Until then it is unique, the equations are smooth along it, and it meets the section only transversally.\n".into(),
            list("At that crossing", finally),
            "The bounds hold at that crossing, where t is called time.\n".into(),
            if *derivative { derivative_text } else { "" }.into(),
            width.to_string(),
        ];
        text.concat()
    }
}

/// Checks a Poincaré claim.
pub fn check<W: Word>(
    statement: &Statement,
    claim: &Poincare,
    precision: u32,
    reader: &mut Reader,
    options: &Options,
) -> Result<Conclusion> {
    let journey = Journey::<W>::of_poincare(statement, claim, precision)?;
    let start = list("For all initial values at t = 0", statement.initial_values());
    journey.conclude(start + &claim.text(&claim.finally), reader, options)
}
