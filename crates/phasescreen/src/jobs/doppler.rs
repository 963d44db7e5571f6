//! The spectrum of the field along one direction.

use phasescreen_sdf::{Computed, Field, Vector};

use super::spectrum::{Densities, SpectrumOptions};
use crate::context::Context;
use crate::error::Result;
use crate::model::Model;
use crate::row::Row;

/// The result of [`doppler`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Doppler {
    /// The two-sided spectrum, without the line at zero.
    pub densities: Densities,
    /// The weight of that line, exp(−σφ²). With the integral of the spectrum, it adds up to 1.
    pub coherent_power: Computed,
}

/// The Doppler spectrum: that of the field, along the model's direction.
///
/// # Errors
/// As [`spectrum`](crate::spectrum); with an aperture; or if the phase structure function diverges,
/// so that the model needs an outer scale.
pub fn doppler(model: &Model, options: &SpectrumOptions, context: &Context) -> Result<Doppler> {
    let field = model.field(context)?;
    let densities =
        Densities::new(model, options, context, |mu| densities(model, options, &field, mu))?;
    Ok(Doppler { densities, coherent_power: field.coherent_power() })
}

pub(crate) fn densities(
    model: &Model,
    options: &SpectrumOptions,
    field: &Field,
    mu: &[f64],
) -> Result<Vec<Computed>> {
    if options.is_scan(model) {
        return Ok(field.scan(model.direction(), mu)?);
    }
    Ok(field
        .spectra(&mu.iter().map(|&mu| Vector::polar(mu, model.direction())).collect::<Vec<_>>())?)
}

impl Doppler {
    /// The columns that are the same in every row.
    #[doc(hidden)]
    pub fn shared(&self) -> Row {
        self.line().and(self.densities.derived.clone())
    }

    fn line(&self) -> Row {
        Row::default().with_computed("coherent_power", self.coherent_power)
    }

    /// The rows of `phasescreen doppler`.
    pub fn rows(&self) -> impl Iterator<Item = Row> {
        self.densities.rows().map(|row| row.and(self.line()))
    }
}
