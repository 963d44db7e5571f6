//! Parameters that follow from `target_s4`, from `tau0` and from a site.

use phasescreen_sdf::physical::{Degrees, Seconds};
use phasescreen_sdf::{Computed, DomainError, Error, Quality, Solver};

use crate::context::Context;
use crate::error::{Result, ensure};
use crate::row::Row;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Inferred {
    pub u: Option<Computed>,
    pub fresnel_time: Option<Computed>,
    pub ckl: Option<Computed>,
    /// The azimuth and the elevation of the source at a site.
    pub sight: Option<[Degrees; 2]>,
    /// Whether the layer reaches past the source, so that no result is to be believed.
    pub is_past_source: bool,
}

impl Inferred {
    /// What counts towards a status.
    pub fn results(&self) -> impl Iterator<Item = Computed> + use<> {
        let mut doubt = Computed::exact(0.0);
        doubt.quality = if self.is_past_source { Quality::Inexact } else { Quality::Converged };
        self.u.into_iter().chain(self.fresnel_time).chain([doubt])
    }

    /// Warns of each that missed the tolerance.
    pub fn review(&self, context: &Context) {
        for (name, found) in [("target_s4", self.u), ("tau0", self.fresnel_time)] {
            if let Some(Computed { value, error, .. }) = found.filter(|found| !found.is_converged())
            {
                context.warn(format_args!(
                    "`{name}` missed the tolerance: what follows from it is good to {:.1e}",
                    error / value
                ));
            }
        }
    }

    /// The columns of those that it has.
    pub fn row(&self) -> Row {
        let [u, fresnel_time, ckl] =
            [self.u, self.fresnel_time, self.ckl].map(|found| found.is_some());
        self.columns(Wanted { u, fresnel_time, ckl, angles: self.sight.is_some() })
    }

    pub fn columns(&self, wanted: Wanted) -> Row {
        let (new, sight) = (Row::default, self.sight);
        let angles = new()
            .with("azimuth_deg", sight.map(|[azimuth, _]| azimuth.0))
            .with("elevation_deg", sight.map(|[_, elevation]| elevation.0));
        let parts = [
            (wanted.u, new().with_error("u", self.u.map(|u| u.error))),
            (wanted.fresnel_time, new().with_computed("fresnel_time_s", self.fresnel_time)),
            (wanted.ckl, new().with_computed("ckl", self.ckl)),
            (wanted.angles, angles),
        ];
        parts.into_iter().filter(|part| part.0).fold(new(), |row, part| row.and(part.1))
    }
}

/// Which columns a table of results has.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wanted {
    pub u: bool,
    pub fresnel_time: bool,
    pub ckl: bool,
    pub angles: bool,
}

/// The ρF/v at which the correlation along `direction` falls to 1/e in `tau0`.
pub(super) fn fresnel_time(solver: &Solver, direction: Degrees, tau0: Seconds) -> Result<Computed> {
    DomainError::positive("tau0", tau0.0)?;
    let length = solver.correlation_along(direction)?.e_folding_length();
    if length.quality == Quality::Cancelled {
        return Err(Error::Cancelled.into());
    }
    ensure!(
        length.quality < Quality::Unresolved,
        "`tau0` cannot be used: this model's correlation length is not resolved, so give `fresnel_time`"
    );
    let time = DomainError::within(
        "the `fresnel_time` that `tau0` gives",
        tau0.0 / length.value,
        1e-12,
        1e12,
    )?;
    Ok(length.times(time / length.value))
}
