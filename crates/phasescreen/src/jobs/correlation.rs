//! The correlation coefficient of intensity.

use phasescreen_sdf::{Computed, Correlation, DomainError};
use rayon::prelude::*;

use crate::context::Context;
use crate::error::Result;
use crate::model::Model;
use crate::options::{LogRange, at_most_one, declare, first_given};
use crate::row::Row;

/// The greatest separation.
const LONGEST: f64 = 1e9;

declare! {
    /// Where to give the correlation, in one of two ways.
    pub struct CorrelationOptions {
        [Job]
        /// Separations ξ, in units of ρF [default: 0 to 5ξc]
        xi: Vec<f64> = "LIST",
        /// Separations spaced evenly in their logarithm
        xi_range: Option<LogRange> = "LOW:HIGH:COUNT",
    }
}

/// The result of [`correlation`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Correlations {
    /// The separations, in units of ρF.
    pub xi: Vec<f64>,
    /// ρ at each. Its tolerance is absolute.
    pub rho: Vec<Computed>,
    derived: Row,
}

/// The correlation coefficient of intensity, ρ(ξ), along the model's direction.
///
/// # Errors
/// If the separations are over 1e9 or given in two ways, or the work is cancelled.
pub fn correlation(
    model: &Model,
    options: &CorrelationOptions,
    context: &Context,
) -> Result<Correlations> {
    at_most_one([first_given!(options; xi), first_given!(options; xi_range)])?;
    let chosen = options.xi_range.map_or_else(|| options.xi.clone(), LogRange::points);
    chosen.iter().try_for_each(|&xi| DomainError::within("xi", xi, -LONGEST, LONGEST).map(drop))?;
    let correlation = model.solver(context).correlation_along(model.direction)?;
    let xi = if chosen.is_empty() { multiples(&correlation, 5.0, 20) } else { chosen };
    let rho = coefficients(&correlation, &xi, context)?;
    context.review(&rho)?;
    Ok(Correlations { xi, rho, derived: model.derived() })
}

pub(crate) fn coefficients(
    correlation: &Correlation,
    separations: &[f64],
    context: &Context,
) -> Result<Vec<Computed>> {
    let stage = context.monitor.stage("correlation", Some(separations.len()));
    let each = separations.par_iter().map(|&xi| stage.step(|| correlation.at(xi))?);
    Ok(each.collect::<Result<_, _>>()?)
}

/// Even `steps` from zero to `reach` times the correlation length.
pub(crate) fn multiples(correlation: &Correlation, reach: f64, steps: u32) -> Vec<f64> {
    let last = (reach * correlation.length().value).min(LONGEST);
    (0..=steps).map(|k| last * f64::from(k) / f64::from(steps)).collect()
}

impl Correlations {
    /// The rows of `phasescreen correlation`.
    pub fn rows(&self) -> impl Iterator<Item = Row> {
        self.xi.iter().zip(&self.rho).map(|(&xi, &rho)| {
            let row = Row::default().with("xi", xi).with_computed("rho", rho);
            row.with_status([rho]).and(self.derived.clone())
        })
    }
}
