//! Where in wavenumber the variance of a spectrum lies.

use std::ops::RangeInclusive;

use rayon::prelude::*;

use crate::error::Result;

/// Those of the `decades` at whose μ the `mass` is over this `share` of the largest.
pub(crate) fn holding(
    share: f64,
    decades: RangeInclusive<i32>,
    mass: impl Fn(f64) -> Result<f64> + Sync,
) -> Result<Vec<i32>> {
    let masses = decades.clone().into_par_iter().map(|decade| mass(10f64.powi(decade)));
    let masses = masses.collect::<Result<Vec<f64>>>()?;
    let least = share * masses.iter().copied().fold(0.0, f64::max);
    Ok(decades.zip(masses).filter(|&(_, mass)| mass > least).map(|(decade, _)| decade).collect())
}
