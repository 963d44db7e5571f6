//! S4 on several carriers, and how their intensities are correlated.

use phasescreen_sdf::physical::Scaling;
use phasescreen_sdf::{Computed, DomainError, Quality};

use crate::context::Context;
use crate::error::Result;
use crate::model::{Aspects, Model};
use crate::options::{NamedCarrier, declare};
use crate::row::Row;

declare! {
    /// The carriers to compare.
    pub struct CarrierOptions {
        [Job]
        /// Give a row for each of these carriers, such as L1,L2,L5: its S4, and the correlation of its
        /// intensity with the first's. A model without a `frequency` is the first's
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
    /// Where there is none, its quality is [`Undefined`](Quality::Undefined).
    pub correlation: Computed,
    derived: Row,
}

/// S4 on each carrier, and the correlation of its intensity with the first carrier's.
///
/// The correlation is not given through an aperture, or if a plasma's spectrum is too steep to do without an
/// outer scale. The `context` is then warned.
///
/// # Errors
/// Unless there are 1 to 1000 different carriers, within a factor of 1000 of the first; or if the work is cancelled.
pub fn carriers(
    model: &Model,
    options: &CarrierOptions,
    context: &Context,
) -> Result<Vec<CarrierStats>> {
    DomainError::within("the number of carriers", options.carriers.len() as f64, 1.0, 1000.0)?;
    model.check_thin("the correlation of `carriers`")?;
    let scalings = model.scalings(&options.carriers, Aspects::ROW, context)?;
    let first = match scalings[0] {
        Scaling::NONE => model.solver(context),
        scaling => model.solver(context).at_carrier(scaling)?,
    };
    let (mut all, mut why_undefined) = (Vec::new(), None);
    for (carrier, scaling) in options.carriers.iter().zip(scalings) {
        let dispersion = model.parts.medium.dispersion;
        let onward = Scaling::between(options.carriers[0].carrier, carrier.carrier, dispersion);
        let (s4, correlation) = if all.is_empty() {
            (first.s4(), Computed::exact(1.0))
        } else if let Some(reason) = first.why_uncorrelated(onward)? {
            why_undefined = Some(reason);
            (first.at_carrier(onward)?.s4(), Computed::UNDEFINED)
        } else {
            first.second_carrier(onward).map(|second| (second.s4, second.correlation))?
        };
        let derived = model.derived_at(scaling)?;
        all.push(CarrierStats { carrier: carrier.clone(), s4, correlation, derived });
    }
    why_undefined.inspect(|reason| context.warn(format_args!("no correlation is given: {reason}")));
    context.review(&all.iter().flat_map(|one| [one.s4, one.correlation]).collect::<Vec<_>>())?;
    Ok(all)
}

impl CarrierStats {
    /// Its row of `phasescreen stats --carriers`, which ends with the model on this carrier.
    pub fn row(&self) -> Row {
        let correlation = Some(self.correlation).filter(|own| own.quality != Quality::Undefined);
        Row::default()
            .with("carrier", self.carrier.label())
            .with("s4", self.s4.value)
            .with("correlation", correlation.map(|own| own.value))
            .with_error("s4", Some(self.s4.error))
            .with_error("correlation", correlation.map(|own| own.error))
            .with("frequency_hz", self.carrier.carrier.frequency().0)
            .with_status(correlation.into_iter().chain([self.s4]))
            .and(self.derived.clone())
    }
}
