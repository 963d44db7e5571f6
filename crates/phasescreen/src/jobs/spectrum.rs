//! The intensity spectrum along one direction.

use phasescreen_sdf::physical::{Hertz, Seconds};
use phasescreen_sdf::{Computed, Dimension, DomainError};
use phasescreen_thick::Method;

use crate::context::Context;
use crate::error::{Result, usage};
use crate::model::{Aspects, Intensity, Model, method_row};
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
        /// Frequencies, with `fresnel_time`, `speed`, `wind` or `tau0`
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
            let time = (self.time(model)).ok_or_else(|| {
                usage!("frequencies need `fresnel_time` or `speed`, or `wind` or `tau0`")
            })?;
            DomainError::positive("hz", frequency.0)?;
            wavenumbers.push(frequency.mu(time));
        }
        wavenumbers.iter().try_for_each(|&mu| check_wavenumber(mu).map(drop))?;
        Ok(wavenumbers)
    }

    /// Whether it is the spectrum in time of layers that cross the ray at unequal speeds.
    fn follows_winds(&self, model: &Model) -> bool {
        model.winds().is_some() && first_given!(self; hz, hz_range).is_some()
    }

    /// ρF/v, if the spectrum is one in time.
    pub(crate) fn time(&self, model: &Model) -> Option<Seconds> {
        if self.follows_winds(model) { model.unit_of_time() } else { model.fresnel_time() }
    }

    /// Whether the spectrum is summed across the direction, or over layers.
    pub(crate) fn is_scan(&self, model: &Model) -> bool {
        let is_plane = model.screen().dimension() == Dimension::Two;
        is_plane && (self.scan || model.fresnel_time().is_some()) || self.follows_winds(model)
    }

    pub(crate) fn densities(
        &self,
        model: &Model,
        intensity: &Intensity,
        mu: &[f64],
    ) -> Result<Vec<Computed>> {
        match self.is_scan(model) {
            true if self.follows_winds(model) => intensity.scan_in_winds(mu),
            true => intensity.scan(mu),
            false => intensity.spectrum(mu),
        }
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
    /// What gave it behind a thick medium.
    pub method: Option<Method>,
    pub(super) derived: Row,
}

/// The intensity spectrum along the model's direction.
///
/// Under unequal winds, frequencies give the sum of the layers' weak-scatter spectra. μ is then that at the fastest.
///
/// # Errors
/// If the points are out of range or given in two ways, or the work is cancelled.
pub fn spectrum(model: &Model, options: &SpectrumOptions, context: &Context) -> Result<Densities> {
    let intensity = Intensity::new(model, context);
    let found =
        Densities::new(model, options, context, |mu| options.densities(model, &intensity, mu))?;
    if options.follows_winds(model) && found.sdf.iter().any(|density| !density.is_converged()) {
        context.warn("the layers' spectra add only in weak scatter, and this is not weak enough for the tolerance");
    }
    Ok(Densities { method: intensity.method(), ..found })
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
        let of_winds = Aspects::WINDS.only_if(options.follows_winds(model));
        model.uses(Aspects::ROW | Aspects::LINE | Aspects::PACE | of_winds, context);
        if options.scan && model.screen().dimension() == Dimension::One {
            context.warn("`scan` is not used: the spectrum of a 1-D screen is that of a scan");
        }
        if mu.is_empty() {
            mu = LogRange::new(1e-3, 1e3, 200)?.points();
        }
        let sdf = compute(&mu)?;
        context.review(&sdf)?;
        let (mut frequency, mut psd) = (options.frequencies(), Vec::new());
        if let Some(time @ Seconds(seconds)) = options.time(model) {
            if frequency.is_empty() {
                frequency.extend(mu.iter().map(|&mu| Hertz::at_mu(mu, time)));
            }
            psd.extend(sdf.iter().map(|density| density.times(seconds)));
        }
        Ok(Self { mu, sdf, frequency, psd, method: None, derived: model.derived() })
    }

    /// The rows of `phasescreen spectrum`.
    pub fn rows(&self) -> impl Iterator<Item = Row> {
        self.mu.iter().zip(&self.sdf).enumerate().map(|(index, (&mu, &density))| {
            let mut row = Row::default().with("mu", mu).with_computed("sdf", density);
            if let Some((frequency, &psd)) = self.frequency.get(index).zip(self.psd.get(index)) {
                row = row.with("frequency_hz", frequency.0).with_computed("psd", psd);
            }
            row.with_status([density]).and(self.derived.clone()).and(method_row(self.method))
        })
    }
}
