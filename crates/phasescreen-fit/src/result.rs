//! What a fit gives.

use std::ops::Range;

use phasescreen_sdf::Computed;
use phasescreen_sdf::physical::Scaling;

use crate::covariance::Covariance;
use crate::parameters::Model;
use crate::setup::Setup;
use crate::{Doubt, Error, Hertz, Parameter, SpectralBand};

/// What the record says of a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum State {
    /// It is fitted, and its standard error can be trusted.
    Determined,
    /// Its standard error is over 0.5 for an index, half of a noise, or 0.5 in the logarithm of any other. In
    /// saturation this befalls U and ρF/v, which the spectrum holds only in combination.
    Undetermined,
    /// The best fit lies at an end of the range searched; for an index, within its error of one.
    AtBound,
    /// The caller fixed it.
    Fixed,
}

/// A parameter of the best fit.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fitted {
    /// The best value.
    pub value: f64,
    /// Its standard error, which allows for correlated bins. It is zero if the value was fixed.
    pub standard_error: f64,
    /// How far to trust them.
    pub state: State,
}

/// The model that best explains a record.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fit {
    /// The strength U.
    pub u: Fitted,
    /// The first index.
    pub p1: Fitted,
    /// The second index. With one component it is the first.
    pub p2: Fitted,
    /// The break, if there are two components.
    pub mu0: Option<Fitted>,
    /// ρF/v in seconds.
    pub fresnel_time: Fitted,
    /// The two-sided density of white noise, per hertz.
    pub noise_floor: Fitted,
    /// The same for noise that went through the receiver's smoothing, if there is that.
    pub smoothed_noise: Option<Fitted>,
    /// S4 of the model, without the noise.
    pub s4: Computed,
    /// The deviance per degree of freedom: near 1 for a good fit, and up to 2 or 3 in strong scatter.
    pub reduced_deviance: f64,
    /// The frequencies that were fitted.
    pub band: Range<Hertz>,
    /// The model over that band, with noise and aliasing, averaged as the measured spectrum is.
    pub spectrum: Vec<SpectralBand>,
    /// Why not to believe any of this, if there is a reason.
    pub doubt: Option<Doubt>,
    pub(crate) spread: Spread,
    pub(crate) screen: (Setup, Model),
}

/// How the parameters vary together.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Spread {
    /// Each that is free, and its change for a unit of its coordinate.
    pub units: Vec<(Parameter, f64)>,
    pub covariance: Covariance,
}

impl Spread {
    pub fn error_of(&self, slopes: impl Fn(Parameter) -> f64) -> f64 {
        let weights = self.units.iter().map(|&(parameter, unit)| slopes(parameter) * unit);
        self.covariance.variance(&weights.collect::<Vec<f64>>().into()).sqrt()
    }
}

impl Fit {
    /// The S4 of its screen on a carrier that has this `scaling`, to 0.1%.
    pub(crate) fn s4_at(&self, scaling: Scaling) -> Result<f64, Error> {
        let (setup, model) = &self.screen;
        Ok(setup.solver(model, 1e-3)?.at_carrier(scaling)?.s4().value)
    }

    /// The standard error of a function of the parameters that has these `slopes` against each of them.
    ///
    /// It allows for their correlation. With one component, the slope against p1 stands for both indices.
    pub fn standard_error_of(&self, slopes: impl Fn(Parameter) -> f64) -> f64 {
        self.spread.error_of(slopes)
    }
}
