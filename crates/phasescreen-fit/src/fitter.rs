//! The settings of a fit, and its course.

use std::ops::Range;

use phasescreen_sdf::physical::Degrees;
use phasescreen_sdf::{Anisotropy, Aperture, DomainError, InnerShape, PowerLaw};

use crate::conclusion::conclude;
use crate::likelihood::Likelihood;
use crate::observed::Observed;
use crate::optimum::Optimum;
use crate::parameters::{Each, Parameter, Space};
use crate::quiet::{self, Guess};
use crate::residuals::Residuals;
use crate::setup::{Plane, Setup};
use crate::{
    Error, Fit, Hertz, MeasuredSpectrum, Measurement, Monitor, Seconds, atlas, band, search,
    undersampled,
};

/// The deviance that a second component must remove, if the bins are independent. Chance exceeds it
/// about once in a few hundred records, with the search over the break allowed for.
const SECOND_COMPONENT: f64 = 14.0;
/// The standard deviations by which the residuals of one component must bend, for a second to be sought.
const BENT: f64 = 1.5;
/// The deviance that it must remove in the atlas, to be tried with exact spectra.
const PROMISING: f64 = 0.6 * SECOND_COMPONENT;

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
    setup: Setup,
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
    /// 0.8 of the Nyquist frequency, or at four times the frequency where the spectrum meets its floor. With an aperture or an inner scale, it also
    /// ends where the spectrum has fallen to 1e-5 of its peak.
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
        Self { setup: Setup { plane: Some(Plane { anisotropy, direction }), ..self.setup }, ..self }
    }

    /// Takes the intensity to be averaged over an `aperture`, which may include the size of the source.
    pub fn with_aperture(self, aperture: Aperture) -> Self {
        Self { setup: Setup { aperture, ..self.setup }, ..self }
    }

    /// Takes the phase spectrum to be flat below `mu_outer`, and to end at `mu_inner` in this `shape`. Zero is none.
    ///
    /// # Errors
    /// If either is out of range, or they are out of order.
    pub fn with_scales(
        self,
        mu_outer: f64,
        mu_inner: f64,
        shape: InnerShape,
    ) -> Result<Self, Error> {
        PowerLaw::new(1.0, 1.0)?.with_outer_scale(mu_outer)?.with_inner_scale(mu_inner)?;
        Ok(Self { setup: Setup { mu_outer, mu_inner, inner_shape: shape, ..self.setup }, ..self })
    }

    /// Takes the power to have gone through a first-order filter with this `time_constant`. Zero is none.
    ///
    /// The model then has noise from before the filter too, and the band ends at a quarter of the rate by default.
    ///
    /// # Errors
    /// Unless it is from 0 to 1e6 s.
    pub fn with_smoothing(self, time_constant: Seconds) -> Result<Self, Error> {
        let smoothing = Seconds(DomainError::within("smoothing", time_constant.0, 0.0, 1e6)?);
        Ok(Self { setup: Setup { smoothing, ..self.setup }, ..self })
    }

    /// Holds a parameter at `value`.
    ///
    /// # Errors
    /// If the model has no such value.
    pub fn with_fixed(mut self, parameter: Parameter, value: f64) -> Result<Self, Error> {
        self.fixed[parameter] = Some(parameter.check(value, self.setup.steeper())?);
        Ok(self)
    }

    /// Reports each model that is tried to a `monitor`, which may cancel the fit.
    pub fn with_monitor(self, monitor: Monitor) -> Self {
        Self { monitor, ..self }
    }

    /// Finds the most likely model.
    ///
    /// If the record fades faster than it is sampled and ρF/v is fixed, U is that which gives its S4, and the fit's
    /// doubt says so.
    ///
    /// # Errors
    /// [`Error::NoScintillation`] if nothing stands above the noise; but [`Error::Undersampled`] if a white record has an
    /// S4 of 0.3 or more, and is never negative. Also if the band is too narrow, or the fixed values make no model.
    pub fn fit(&self, measurement: &Measurement) -> Result<Fit, Error> {
        let bins = band::bins(measurement, self.band.as_ref(), &self.setup)?;
        let observed = measurement.periodogram.observed(bins);
        let fit = match measurement {
            _ if measurement.s4() < undersampled::STEADY => Err(Error::NoScintillation),
            _ if undersampled::is_unresolved(measurement) => Err(Error::Undersampled),
            _ => self.explain(observed, Some(measurement)),
        };
        let is_undersampled = match &fit {
            Ok(fit) => undersampled::is_mostly_white(measurement, fit),
            Err(Error::NoScintillation) => {
                undersampled::is_strong(measurement)
                    || undersampled::is_foretold(measurement, self.fixed)
            }
            Err(error) => *error == Error::Undersampled,
        };
        if is_undersampled {
            undersampled::from_s4(measurement, &self.setup, self.fixed)
        } else {
            fit
        }
    }

    /// The same for a `spectrum` that was measured elsewhere. Only its shape can be judged.
    ///
    /// By default the band ends at half of its highest frequency, which leaves out most aliases; or at 0.8 of the Nyquist
    /// frequency, if it has a rate.
    ///
    /// # Errors
    /// As [`fit`](Self::fit).
    pub fn fit_spectrum(&self, spectrum: &MeasuredSpectrum) -> Result<Fit, Error> {
        /// A point of a table is often a mean already, so fewer will do than of a periodogram.
        const FEWEST_BANDS: usize = 10;
        let points = spectrum.points(self.band.as_ref());
        let observed = (points.len() >= FEWEST_BANDS).then(|| spectrum.observed(points));
        let count = observed.as_ref().map_or(0, |observed| observed.bands.len());
        let allowed = format_args!("at least {FEWEST_BANDS}: widen `band`");
        DomainError::check(
            "the number of frequencies in the band that are 4% apart",
            count as f64,
            count >= FEWEST_BANDS,
            allowed,
        )?;
        self.explain(observed.ok_or(Error::NoScintillation)?, None)
    }

    fn explain(&self, observed: Observed, measurement: Option<&Measurement>) -> Result<Fit, Error> {
        let (stage, components) = (self.monitor.stage("fit", None), self.components()?);
        let (filter, rough_filter) = (self.setup.filter(), self.setup.rough_filter()?);
        let mut exact = Likelihood::new(observed, self.setup, filter.as_deref(), &stage);
        let guess = quiet::guess(&exact).ok_or(Error::NoScintillation)?;
        let (sketch, double) =
            (exact.sketch(rough_filter.as_deref()), self.space(&exact.observed, guess));
        // An aperture and a smoothing hide some of the scintillation.
        let guess = Guess { s4: guess.s4 / sketch.passed(guess.decorrelation).sqrt(), ..guess };
        let mut single = Space { two_components: false, ..double };
        if components == Components::Two {
            single.fixed[Parameter::P1] = None;
        }
        let mut summits = search::one_component(&sketch, &single, guess)?;
        // Two components are weighed in the same sketch.
        let deviance = summits.best.trial.deviance;
        if atlas::may_mislead(
            &summits.best.trial.model,
            sketch.reduced_deviance(&summits.best.trial, 0),
        ) {
            exact.avoids_atlas = true;
            summits =
                search::one_component(&exact.sketch(rough_filter.as_deref()), &single, guess)?;
        }
        let line = summits.best.trial.model;
        let summits = search::refine(&exact, &single, summits, &search::weak_rivals(line, guess))?;
        let mut best = Optimum::new(&exact, single, summits)?;

        let is_bent =
            || double.breaks[0] < double.breaks[1] && Residuals::new(&exact, &best).bend() > BENT;
        let to_beat = match components {
            Components::Two => Some(f64::INFINITY),
            Components::Auto if is_bent() => Some(deviance - PROMISING * exact.observed.redundancy),
            _ => None,
        };
        let search = |to_beat| search::two_components(&sketch, &double, &line, guess.s4, to_beat);
        if let Some(summits) = to_beat.map(search).transpose()?.flatten() {
            let rival =
                Optimum::new(&exact, double, search::refine(&exact, &double, summits, &[])?)?;
            if components == Components::Two || is_worth_two(&exact.observed, &best, &rival) {
                best = rival;
            }
        }
        conclude(measurement, &exact, best, self.band.is_some())
    }

    /// The number of components, as far as the fixed values decide it.
    fn components(&self) -> Result<Components, Error> {
        let second_is_fixed = self.fixed[Parameter::P2].or(self.fixed[Parameter::Mu0]).is_some();
        let needs_two = second_is_fixed || self.fixed[Parameter::P1].is_some_and(|p1| p1 < 1.01);
        match self.components {
            Components::One if needs_two => Err(phasescreen_sdf::Error::Undefined(
                "one component has no p2 or mu0 to fix, and needs p1 above 1",
            )
            .into()),
            _ if needs_two => Ok(Components::Two),
            components => Ok(components),
        }
    }

    /// The models of two components that may be tried.
    fn space(&self, observed: &Observed, guess: Guess) -> Space {
        /// The ratio by which a break keeps from an outer or an inner scale.
        const APART: f64 = 1.1;
        let Setup { mu_outer, mu_inner, smoothing, .. } = self.setup;
        let mut fixed = self.fixed;
        if smoothing.0 == 0.0 {
            fixed[Parameter::SmoothedNoise] = Some(0.0);
        }
        let Range { start, end } = observed.range();
        let highest = if mu_inner > 0.0 { (mu_inner / APART).min(100.0) } else { 100.0 };
        Space {
            two_components: true,
            fixed,
            breaks: [(APART * mu_outer).max(0.03).min(highest), highest],
            fresnel_times: match observed.periodogram {
                Some(periodogram) => [0.2 / periodogram.rate, 0.5 / periodogram.resolution()],
                None => [0.05 / end.0, 1.5 / start.0],
            },
            noise_unit: guess.floor,
        }
    }
}

/// Whether a `rival` with two components gains more over the best `single` one than chance would.
fn is_worth_two(observed: &Observed, single: &Optimum, rival: &Optimum) -> bool {
    let bend = rival.weights(|parameter| {
        f64::from(parameter == Parameter::P2) - f64::from(parameter == Parameter::P1)
    });
    let misfit = rival.trial.deviance / observed.bands.len() as f64;
    let inflation = rival.covariance.inflation(&bend).max(misfit).max(observed.redundancy);
    single.trial.deviance - rival.trial.deviance > SECOND_COMPONENT * inflation
}
