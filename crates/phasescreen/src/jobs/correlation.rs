//! The correlation coefficient of intensity, and the coherence of the field.

use phasescreen_sdf::{Computed, DomainError};
use phasescreen_thick::Method;

use crate::context::Context;
use crate::error::{Error, Result};
use crate::model::{Aspects, Intensity, Model, method_row};
use crate::options::{LogRange, at_most_one, declare, first_given};
use crate::row::Row;

/// The greatest separation.
const LONGEST: f64 = 1e9;
/// The steps between the separations that are given by default.
const STEPS: u32 = 20;

declare! {
    /// Where to give the correlation, in one of two ways.
    pub struct CorrelationOptions {
        [Job]
        /// Separations ξ, in units of ρF [default: 0 to 5ξc]
        xi: Vec<f64> = "LIST",
        /// Separations spaced evenly in their logarithm
        xi_range: Option<LogRange> = "LOW:HIGH:COUNT",
        /// Give the mutual coherence of the field instead, exp(−D/2) [default ξ: 0 to 3 coherence lengths]
        field: bool = "",
    }
}

/// The result of [`correlation`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Correlations {
    /// The separations, in units of ρF.
    pub xi: Vec<f64>,
    /// ρ at each, or the coherence of the field. Its tolerance is absolute.
    pub rho: Vec<Computed>,
    /// What gave ρ behind a thick medium.
    pub method: Option<Method>,
    derived: Row,
}

/// The correlation coefficient of intensity, ρ(ξ), along the model's direction; or the mutual
/// coherence of the field.
///
/// # Errors
/// If the separations are over 1e9 or given in two ways, or the work is cancelled. The field takes no
/// aperture, and needs an outer scale if the phase structure function diverges.
pub fn correlation(
    model: &Model,
    options: &CorrelationOptions,
    context: &Context,
) -> Result<Correlations> {
    at_most_one([first_given!(options; xi), first_given!(options; xi_range)])?;
    let chosen = options.xi_range.map_or_else(|| options.xi.clone(), LogRange::points);
    chosen.iter().try_for_each(|&xi| DomainError::within("xi", xi, -LONGEST, LONGEST).map(drop))?;
    model.uses(Aspects::ROW | Aspects::LINE, context);
    let intensity = Intensity::new(model, context);
    let xi = match (chosen.is_empty(), options.field) {
        (true, true) => multiples(field_scale(&intensity)?, 3.0, STEPS),
        (true, false) => multiples(intensity.xi_c()?.value, 5.0, STEPS),
        (false, _) => chosen,
    };
    let rho =
        if options.field { intensity.coherences(&xi)? } else { intensity.coefficients(&xi)? };
    context.review(&rho)?;
    Ok(Correlations { xi, rho, method: intensity.method(), derived: model.derived() })
}

/// The coherence length. If there is none, the first power of two at which the coherence has made most
/// of the fall that it will.
pub(crate) fn field_scale(intensity: &Intensity) -> Result<f64> {
    /// The least that leaves each of its multiples in range, and the share of the fall that is left.
    const SHORTEST: f64 = 1e-17;
    const LEFT: f64 = 0.37;
    let coherence = |xi: f64| Ok::<f64, Error>(intensity.coherences(&[xi])?[0].value);
    let limit = coherence(LONGEST)?;
    if let Some(length) = intensity.coherence_length()? {
        return Ok(length.value.max(SHORTEST));
    }
    let mut length = SHORTEST.log2().ceil().exp2();
    while length < LONGEST && coherence(length)? - limit > LEFT * (1.0 - limit) {
        length *= 2.0;
    }
    Ok(length)
}

/// Even `steps` from zero to `reach` times a `length`.
pub(crate) fn multiples(length: f64, reach: f64, steps: u32) -> Vec<f64> {
    let last = (reach * length).min(LONGEST);
    (0..=steps).map(|k| last * f64::from(k) / f64::from(steps)).collect()
}

impl Correlations {
    /// The rows of `phasescreen correlation`.
    pub fn rows(&self) -> impl Iterator<Item = Row> {
        self.xi.iter().zip(&self.rho).map(|(&xi, &rho)| {
            let row = Row::default().with("xi", xi).with_computed("rho", rho);
            row.with_status([rho]).and(self.derived.clone()).and(method_row(self.method))
        })
    }
}
