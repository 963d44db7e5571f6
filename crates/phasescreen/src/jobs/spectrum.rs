//! The intensity spectrum along one direction.

use phasescreen_sdf::physical::{Hertz, Seconds};
use phasescreen_sdf::{Computed, Dimension, DomainError, Solver, Vector};

use crate::context::Context;
use crate::error::{Result, usage};
use crate::model::{Aspects, Model};
use crate::options::{LogRange, at_most_one, declare, first_given};
use crate::row::Row;

declare! {
    /// Where to give the spectrum, in one of four ways.
    pub struct SpectrumOptions {
        [Job]
        /// Wavenumbers μ = κρF
        mu: Vec<f64> = "LIST",
        /// Wavenumbers spaced evenly in their logarithm, at most 1e6 [default: 1e-3:1e3:200, or 13
        /// points in a table]
        mu_range: Option<LogRange> = "LOW:HIGH:COUNT",
        /// Frequencies, with `fresnel_time`, `speed` or `tau0`
        hz: Vec<Hertz> = "LIST",
        /// Frequencies spaced evenly in their logarithm
        hz_range: Option<LogRange> = "LOW:HIGH:COUNT",
        /// Give the 1-D spectrum that one receiver sees along `direction`. A drift implies it
        scan: bool = "",
    }
}

impl SpectrumOptions {
    /// Whether any wavenumber or frequency is given.
    #[doc(hidden)]
    pub fn has_points(&self) -> bool {
        first_given!(self; mu, mu_range, hz, hz_range).is_some()
    }

    fn frequencies(&self) -> Vec<Hertz> {
        let spaced = |range: LogRange| range.points().into_iter().map(Hertz).collect();
        self.hz_range.map_or_else(|| self.hz.clone(), spaced)
    }

    /// The wavenumbers that are given, in any way.
    pub(crate) fn wavenumbers(&self, model: &Model) -> Result<Vec<f64>> {
        at_most_one([
            first_given!(self; mu),
            first_given!(self; mu_range),
            first_given!(self; hz),
            first_given!(self; hz_range),
        ])?;
        let mut wavenumbers = self.mu_range.map_or_else(|| self.mu.clone(), LogRange::points);
        for frequency in self.frequencies() {
            let time = model.fresnel_time();
            let time = time
                .ok_or_else(|| usage!("frequencies need `fresnel_time` or `speed`, or `tau0`"))?;
            DomainError::positive("hz", frequency.0)?;
            wavenumbers.push(frequency.mu(time));
        }
        wavenumbers.iter().try_for_each(|&mu| check_wavenumber(mu).map(drop))?;
        Ok(wavenumbers)
    }

    /// Whether the spectrum of a 2-D screen is summed across the direction.
    pub(crate) fn is_scan(&self, model: &Model) -> bool {
        model.screen().dimension() == Dimension::Two
            && (self.scan || model.fresnel_time().is_some())
    }

    pub(crate) fn densities(
        &self,
        model: &Model,
        solver: &Solver,
        mu: &[f64],
    ) -> Result<Vec<Computed>> {
        if self.is_scan(model) {
            return Ok(solver.scan(model.direction()).spectrum(mu)?);
        }
        let vectors: Vec<Vector> =
            mu.iter().map(|&mu| Vector::polar(mu, model.direction())).collect();
        Ok(solver.spectra(&vectors)?)
    }
}

pub(crate) fn check_wavenumber(mu: f64) -> Result<f64> {
    Ok(DomainError::within("mu", mu, 1e-20, 1e20)?)
}

/// The result of [`spectrum`]. Its spectra are two-sided.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Densities {
    /// The wavenumbers.
    pub mu: Vec<f64>,
    /// The spectrum at each: I(μ), or that along a scan.
    pub sdf: Vec<Computed>,
    /// The frequency of each. It is empty unless the model has a drift.
    pub frequency: Vec<Hertz>,
    /// The spectrum per hertz, likewise.
    pub psd: Vec<Computed>,
    pub(super) derived: Row,
}

/// The intensity spectrum along the model's direction.
///
/// # Errors
/// If the points are out of range or given in two ways, or the work is cancelled.
pub fn spectrum(model: &Model, options: &SpectrumOptions, context: &Context) -> Result<Densities> {
    Densities::new(model, options, context, |mu| {
        options.densities(model, &model.solver(context), mu)
    })
}

impl Densities {
    /// The values that `compute` gives at the points of the `options`.
    pub(super) fn new(
        model: &Model,
        options: &SpectrumOptions,
        context: &Context,
        compute: impl FnOnce(&[f64]) -> Result<Vec<Computed>>,
    ) -> Result<Self> {
        let mut mu = options.wavenumbers(model)?;
        model.uses(Aspects::ROW | Aspects::LINE | Aspects::PACE, context);
        if options.scan && model.screen().dimension() == Dimension::One {
            context.warn("`scan` is not used: the spectrum of a 1-D screen is that of a scan");
        }
        if mu.is_empty() {
            mu = LogRange::new(1e-3, 1e3, 200)?.points();
        }
        let sdf = compute(&mu)?;
        context.review(&sdf)?;
        let (mut frequency, mut psd) = (options.frequencies(), Vec::new());
        if let Some(time @ Seconds(seconds)) = model.fresnel_time() {
            if frequency.is_empty() {
                frequency.extend(mu.iter().map(|&mu| Hertz::at_mu(mu, time)));
            }
            psd.extend(sdf.iter().map(|density| density.times(seconds)));
        }
        Ok(Self { mu, sdf, frequency, psd, derived: model.derived() })
    }

    /// The rows of `phasescreen spectrum`.
    pub fn rows(&self) -> impl Iterator<Item = Row> {
        self.mu.iter().zip(&self.sdf).enumerate().map(|(index, (&mu, &density))| {
            let mut row = Row::default().with("mu", mu).with_computed("sdf", density);
            if let Some((frequency, &psd)) = self.frequency.get(index).zip(self.psd.get(index)) {
                row = row.with("frequency_hz", frequency.0).with_computed("psd", psd);
            }
            row.with_status([density]).and(self.derived.clone())
        })
    }
}
