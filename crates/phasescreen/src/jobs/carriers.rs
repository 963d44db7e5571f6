//! S4 on several carriers, and how their intensities are correlated.

use phasescreen_sdf::physical::Scaling;
use phasescreen_sdf::{Computed, DomainError};

use crate::context::Context;
use crate::error::Result;
use crate::model::Model;
use crate::options::{NamedCarrier, declare};
use crate::row::Row;

declare! {
    /// The carriers to compare.
    pub struct CarrierOptions {
        [Job]
        /// Give a row for each of these carriers, such as L1,L2,L5: its S4, and the correlation of its
        /// intensity with the first's. A model in Fresnel units is the first's
        carriers: Vec<NamedCarrier> = "LIST",
    }
}

/// What [`carriers`] gives for one of them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CarrierStats {
    /// The carrier.
    pub carrier: NamedCarrier,
    /// Its scintillation index.
    pub s4: Computed,
    /// The correlation coefficient of its intensity with that of the first. The tolerance is absolute.
    pub correlation: Computed,
    derived: Row,
}

/// S4 on each carrier, and the correlation of its intensity with the first carrier's.
///
/// # Errors
/// Unless there are 1 to 1000 different carriers, within a factor of 1000 of the first; with an aperture;
/// if a plasma's spectrum is too steep to do without an outer scale; or if the work is cancelled.
pub fn carriers(
    model: &Model,
    options: &CarrierOptions,
    context: &Context,
) -> Result<Vec<CarrierStats>> {
    DomainError::within("the number of carriers", options.carriers.len() as f64, 1.0, 1000.0)?;
    model.check_point("the correlation of carriers")?;
    let first = match model.scalings(&options.carriers)?[0] {
        Scaling::NONE => model.solver(context),
        scaling => model.solver(context).at_carrier(scaling)?,
    };
    let one = |(index, carrier): (usize, &NamedCarrier)| {
        let (s4, correlation) = if index == 0 {
            (first.s4(), Computed::exact(1.0))
        } else {
            let scaling =
                Scaling::between(options.carriers[0].carrier, carrier.carrier, model.dispersion);
            first.second_carrier(scaling).map(|second| (second.s4, second.correlation))?
        };
        Ok(CarrierStats { carrier: carrier.clone(), s4, correlation, derived: model.derived() })
    };
    let all = options.carriers.iter().enumerate().map(one).collect::<Result<Vec<_>>>()?;
    context.review(&all.iter().flat_map(|one| [one.s4, one.correlation]).collect::<Vec<_>>())?;
    Ok(all)
}

impl CarrierStats {
    /// Its row of `phasescreen stats --carriers`.
    pub fn row(&self) -> Row {
        Row::default()
            .with("carrier", self.carrier.label())
            .with("s4", self.s4.value)
            .with("correlation", self.correlation.value)
            .with_error("s4", Some(self.s4.error))
            .with_error("correlation", Some(self.correlation.error))
            .with("frequency_hz", self.carrier.carrier.frequency().0)
            .with_status([self.s4, self.correlation])
            .and(self.derived.clone())
    }
}
