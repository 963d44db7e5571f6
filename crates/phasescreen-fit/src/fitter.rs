//! The settings of a fit, and its course.

use std::ops::Range;

use nalgebra::DVector;
use phasescreen_sdf::physical::Degrees;
use phasescreen_sdf::{Anisotropy, DomainError};

use crate::conclusion::conclude;
use crate::likelihood::Likelihood;
use crate::optimum::Optimum;
use crate::parameters::{Each, Model, Parameter, Space};
use crate::plane::{Plane, STEEPER};
use crate::search::Summits;
use crate::{Error, Fit, Hertz, Measurement, Monitor, doubt, search};

/// The least S4, noise aside, that counts as scintillation.
const FAINTEST: f64 = 0.02;
/// The fewest frequencies that are fitted.
const FEWEST_BINS: usize = 24;
/// The share of the rate at which a rounded record changes, up to which its noise is white to 10%.
const ROUNDING_IS_WHITE: f64 = 0.5;
/// The deviance that a second component must remove, if the bins are independent. Chance exceeds it
/// about once in a few hundred records, with the search over the break allowed for.
const SECOND_COMPONENT: f64 = 14.0;

/// How many power laws the phase spectrum has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Components {
    /// Two if the record supports a second, or if p2 or μ0 is fixed; otherwise one.
    #[default]
    Auto,
    /// One.
    One,
    /// Two.
    Two,
}

/// Fits the spectrum of a screen, plus white noise, to records. It runs on rayon's pool.
///
/// The screen is 1-D unless [`with_plane`](Self::with_plane) says otherwise.
#[derive(Clone, Debug, Default)]
pub struct Fitter {
    components: Components,
    band: Option<Range<Hertz>>,
    fixed: Each<Option<f64>>,
    plane: Option<Plane>,
    monitor: Monitor,
}

impl Fitter {
    /// Sets the number of components.
    pub fn with_components(self, components: Components) -> Self {
        Self { components, ..self }
    }

    /// Fits these frequencies alone.
    ///
    /// By default the band starts at the third bin, or at twice the detrending cut-off. It ends at
    /// 0.8 of the Nyquist frequency, or at four times the frequency where the spectrum meets its floor.
    ///
    /// # Errors
    /// Unless it runs upward from zero or more.
    pub fn with_band(self, band: Range<Hertz>) -> Result<Self, Error> {
        let low = DomainError::within("the start of the band", band.start.0, 0.0, 1e12)?;
        DomainError::check(
            "the end of the band",
            band.end.0,
            band.end.0 > low,
            format_args!("above {low}"),
        )?;
        Ok(Self { band: Some(band), ..self })
    }

    /// Fits a 2-D screen of this `anisotropy`, which the record crosses along `direction`.
    ///
    /// Its indices, and their ranges, are greater by 1 than a 1-D screen's. That holds for any that are fixed
    /// after this call too. The speed in ρF/v is that along the direction.
    pub fn with_plane(self, anisotropy: Anisotropy, direction: Degrees) -> Self {
        Self { plane: Some(Plane { anisotropy, direction }), ..self }
    }

    /// Holds a parameter at `value`.
    ///
    /// # Errors
    /// If the model has no such value.
    pub fn with_fixed(mut self, parameter: Parameter, value: f64) -> Result<Self, Error> {
        self.fixed[parameter] =
            Some(parameter.check(value, if self.plane.is_some() { STEEPER } else { 0.0 })?);
        Ok(self)
    }

    /// Reports each model that is tried to a `monitor`, which may cancel the fit.
    pub fn with_monitor(self, monitor: Monitor) -> Self {
        Self { monitor, ..self }
    }

    /// Finds the most likely model.
    ///
    /// # Errors
    /// [`Error::NoScintillation`] if the record is white, or its S4 without the noise is under
    /// 0.02; but [`Error::Undersampled`] if its S4 is 0.3 or more. Also if the band is too narrow, or the fixed values make no model.
    pub fn fit(&self, measurement: &Measurement) -> Result<Fit, Error> {
        let periodogram = &measurement.periodogram;
        let bins = self.bins(measurement)?;
        let stage = self.monitor.stage("fit", None);
        let likelihood = Likelihood::new(periodogram, periodogram.bands(bins.clone()), &stage);
        let floor = periodogram.mean(bins.end - bins.len() / 5..bins.end);
        let excess = measurement.s4().powi(2)
            - floor.min(periodogram.mean(top(measurement))) * periodogram.rate;
        let white = DVector::repeat(likelihood.bands.len(), periodogram.mean(bins.clone()));
        let freedom = likelihood.bands.len() as f64;
        if excess < FAINTEST.powi(2)
            || likelihood.deviance(&white) < 1.2 * freedom + 8.0 * freedom.sqrt()
        {
            return Err(doubt::featureless(measurement));
        }
        if doubt::is_undersampled(measurement) {
            return Err(Error::Undersampled);
        }

        let second_is_fixed = self.fixed[Parameter::P2].or(self.fixed[Parameter::Mu0]).is_some();
        let shallow = self.fixed[Parameter::P1].is_some_and(|p1| p1 < 1.01);
        let components = match self.components {
            Components::Auto if second_is_fixed || shallow => Components::Two,
            Components::One if second_is_fixed || shallow => {
                return Err(phasescreen_sdf::Error::Undefined(
                    "one component has no p2 or mu0 to fix, and needs p1 above 1",
                )
                .into());
            }
            components => components,
        };
        let fresnel_times = [0.2 / periodogram.rate, 0.5 / periodogram.resolution()];
        let double = Space {
            two_components: true,
            fixed: self.fixed,
            fresnel_times,
            noise_unit: floor.max(1e-30),
        };
        let mut single = Space { two_components: false, ..double };
        if components == Components::Two {
            single.fixed[Parameter::P1] = None;
        }
        let decorrelation = measurement
            .decorrelation_time()
            .map_or(0.0, |time| time.0)
            .max(periodogram.rate.recip());
        let trial = search::one_component(&likelihood, &single, excess.sqrt(), decorrelation)?;
        let line = trial.best.trial.model;
        let exact =
            Likelihood::new(periodogram, likelihood.bands.clone(), &stage).with_plane(self.plane);
        let refine = |space: Space, summits: Summits, others: &[Model]| {
            let Some(plane) = &self.plane else { return Optimum::new(&exact, space, summits) };
            let lines = [&[summits.best.trial.model], others].concat();
            Optimum::new(&exact, space, search::in_plane(&exact, &space, plane, &lines)?)
        };
        let mut best =
            refine(single, trial, &search::weak_rivals(line, excess.sqrt(), decorrelation))?;
        if components != Components::One {
            let rival = refine(double, search::two_components(&likelihood, &double, &line)?, &[])?;
            let bend = rival.weights(|parameter| {
                f64::from(parameter == Parameter::P2) - f64::from(parameter == Parameter::P1)
            });
            let misfit = (rival.trial.deviance / freedom).max(periodogram.redundancy());
            let needed = SECOND_COMPONENT * rival.covariance.inflation(&bend).max(misfit);
            if components == Components::Two || best.trial.deviance - rival.trial.deviance > needed
            {
                best = rival;
            }
        }

        conclude(measurement, &exact, best)
    }

    fn bins(&self, measurement: &Measurement) -> Result<Range<usize>, Error> {
        let periodogram = &measurement.periodogram;
        let bin = |frequency: Hertz| frequency.0 / periodogram.resolution();
        let bins = if let Some(band) = &self.band {
            (bin(band.start).ceil() as usize).max(1)
                ..((bin(band.end) + 1.0) as usize).min(periodogram.nyquist_bin())
        } else {
            let (first, top) =
                (((2.0 * bin(measurement.cutoff())).ceil() as usize).max(3), top(measurement));
            let floor = periodogram.mean(top.clone());
            let octaves = std::iter::successors(Some(top.start), |&start| Some(start * 3 / 4))
                .take_while(|&start| start >= first.max(32));
            let flat_from = octaves
                .take_while(|&start| periodogram.mean(start..start * 4 / 3) < 2.0 * floor)
                .last();
            // Rounding adds noise that is white only below about the rate at which the level changes.
            let changes =
                bin(Hertz(ROUNDING_IS_WHITE * (1.0 - measurement.still) * periodogram.rate));
            let end = flat_from.map_or(top.end, |start| top.end.min(4 * start));
            first..end.min((changes as usize).max(first + 2 * FEWEST_BINS))
        };
        if bins.len() < FEWEST_BINS {
            let [low, high] = [bins.start, bins.end]
                .map(|bin| (bin as f64 * periodogram.resolution() * 1e4).round() / 1e4);
            return Err(Error::NarrowBand { low, high, bins: bins.len() });
        }
        Ok(bins)
    }
}

/// The highest bins that a receiver's filter leaves alone.
fn top(measurement: &Measurement) -> Range<usize> {
    let nyquist = measurement.periodogram.nyquist_bin();
    nyquist * 3 / 5..nyquist * 4 / 5
}
