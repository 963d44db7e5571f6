//! Parameters that are found from what the model should show: `target_s4` and `tau0`.

use phasescreen_sdf::physical::{Degrees, Seconds};
use phasescreen_sdf::{Computed, DomainError, Error, Quality, Solver};

use crate::context::Context;
use crate::error::{Result, ensure};
use crate::row::Row;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Inferred {
    pub u: Option<Computed>,
    pub fresnel_time: Option<Computed>,
}

impl Inferred {
    pub fn results(&self) -> impl Iterator<Item = Computed> + use<> {
        self.u.into_iter().chain(self.fresnel_time)
    }

    /// Warns of each that missed the tolerance.
    pub fn review(&self, context: &Context) {
        for (name, found) in [("target_s4", self.u), ("tau0", self.fresnel_time)] {
            if let Some(Computed { value, error, .. }) = found.filter(|found| !found.is_converged())
            {
                context.warn(format_args!(
                    "{name} missed the tolerance: what follows from it is good to {:.1e}",
                    error / value
                ));
            }
        }
    }

    /// The columns of those that it has.
    pub fn row(&self) -> Row {
        self.columns([self.u.is_some(), self.fresnel_time.is_some()])
    }

    /// The columns for U and for ρF/v, as far as each is `wanted`.
    pub fn columns(&self, wanted: [bool; 2]) -> Row {
        let row = if wanted[0] {
            Row::default().with_error("u", self.u.map(|u| u.error))
        } else {
            Row::default()
        };
        if wanted[1] { row.with_computed("fresnel_time_s", self.fresnel_time) } else { row }
    }
}

/// The ρF/v at which the correlation along `direction` falls to 1/e in `tau0`.
pub(super) fn fresnel_time(solver: &Solver, direction: Degrees, tau0: Seconds) -> Result<Computed> {
    DomainError::positive("tau0", tau0.0)?;
    let length = solver.correlation_along(direction)?.e_folding_length();
    if length.quality == Quality::Cancelled {
        return Err(Error::Cancelled.into());
    }
    ensure!(
        length.quality != Quality::Unresolved,
        "tau0 cannot be used: this model's correlation length is not resolved, so give fresnel_time"
    );
    let time = DomainError::within(
        "the fresnel_time that tau0 gives",
        tau0.0 / length.value,
        1e-12,
        1e12,
    )?;
    Ok(length.times(time / length.value))
}
