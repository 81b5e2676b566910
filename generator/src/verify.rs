//! Whether a bundle proves a given problem.

use std::io::Read;

use odecert_check::statement::{Claim, Statement};
use odecert_check::{Options, Theorem};

use crate::outline::Outline;
use crate::{Failure, Problem};

/// Checks `bundle`, and that its theorem is the problem's.
pub fn verify(problem: &Problem, bundle: impl Read + Send, options: &Options) -> Result<Theorem, Failure> {
    let theorem = odecert_check::check(bundle, options)?;
    match difference(problem, &theorem.statement) {
        None => Ok(theorem),
        Some(why) => Err(Failure::NotProved(format!("the bundle proves another statement: {why}"))),
    }
}

/// How `proved` differs from what the problem asks, if it does.
///
/// Titles claim nothing, and a trapping problem without cells leaves them open.
pub fn difference(problem: &Problem, proved: &Statement) -> Option<String> {
    let mut wanted = Statement { title: proved.title.clone(), ..problem.statement.clone() };
    if let (Claim::Trapping(wanted), Claim::Trapping(proved)) = (&mut wanted.claim, &proved.claim)
        && wanted.cells.is_empty()
    {
        wanted.cells.clone_from(&proved.cells);
    }
    (wanted != *proved).then(|| match Outline::new(&wanted).first_difference(&Outline::new(proved)) {
        Some((label, parts)) => {
            let [wanted, proved] = parts.map(|part| part.unwrap_or("(none)"));
            format!("{label} differs\n  problem: {wanted}\n  bundle:  {proved}")
        }
        None => "its parts read the same, but are stored in another form or order".into(),
    })
}
