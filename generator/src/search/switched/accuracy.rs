//! How short a stride must be for its perturbed calls to cost little.

use odecert_check::Result;
use odecert_check::claims::models::Flowpipe;
use odecert_check::statement::{Call, Clause};

use super::contact::Contact;
use super::enclosure::{Enclosure, Start};
use super::stride::Strider;
use crate::search::approximate::{Estimate, log_rational, size};

impl<W: Estimate> Strider<'_, W> {
    /// The share of the stride to take instead, if its perturbed calls lose more than they need to.
    pub(super) fn accurate_share(
        &self,
        (start, natural): (&Start<W>, f64),
        enclosure: &Enclosure<W>,
        pipe: &Flowpipe<W>,
    ) -> Result<Option<f64>> {
        let (setting, mut share) = (self.model.setting, 1.0f64);
        let tolerance =
            libm::exp2(-start.tuning.accuracy) * size(&start.set[..setting.statement.ode.len()], 0).max(1e-3);
        for (k, &(clause, branch)) in enclosure.field.disturbances.iter().enumerate() {
            match &setting.clauses[clause] {
                Clause::Call(Call::Exprel(x)) => {
                    let is_lossy = log_rational(&pipe.disturbance(k)?.width()) > 4.0 - start.tuning.accuracy;
                    if is_lossy && Contact::new(enclosure, pipe, x)?.motion(1.0) > self.motion {
                        share = share.min(0.6);
                    }
                }
                Clause::Call(call) if enclosure.effect > tolerance => {
                    let mut needed: f64 =
                        if enclosure.waste > self.motion / 2.0 && enclosure.h > natural / 32.0 {
                            0.5
                        } else {
                            1.0
                        };
                    for gap in call.condition(branch).gaps()? {
                        if pipe.ends(&gap)?[0].excludes_zero() && pipe.range(&gap)?.excludes_zero() {
                            continue;
                        }
                        let contact = Contact::new(enclosure, pipe, &gap)?;
                        while contact.motion(needed) > self.motion && needed > 1e-30 {
                            needed *= 0.8;
                        }
                    }
                    // The range of a disturbance shrinks with the stride, and so the gap's motion may.
                    let needed = needed.max(libm::sqrt(needed) / 4.0);
                    // The effect falls at least as fast as the length does.
                    share = share.min(needed.max(0.5 * libm::sqrt(tolerance / enclosure.effect)));
                }
                _ => {}
            }
        }
        Ok((share < 0.7 && share * enclosure.h > start.shortest).then_some(share))
    }
}
