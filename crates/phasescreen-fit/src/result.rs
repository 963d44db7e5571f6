//! What a fit gives.

use std::ops::Range;

use phasescreen_sdf::Computed;

use crate::covariance::Covariance;
use crate::parameters::{Model, Space};
use crate::{Doubt, Hertz, Parameter, SpectralBand};

/// What the record says of a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum State {
    /// It is fitted, and its standard error can be trusted.
    Determined,
    /// Its standard error is over 0.5 for an index, or over half of its value otherwise. In
    /// saturation this befalls U and ρF/v, which the spectrum holds only in combination.
    Undetermined,
    /// The best fit lies at an end of the range searched.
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
}

/// How the parameters vary together.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Spread {
    pub space: Space,
    pub model: Model,
    pub covariance: Covariance,
}

impl Fit {
    /// The standard error of a function of the parameters that has these `slopes` against each of them.
    ///
    /// It allows for their correlation. With one component, the slope against p1 stands for both indices.
    pub fn standard_error_of(&self, slopes: impl Fn(Parameter) -> f64) -> f64 {
        let Spread { space, model, covariance } = &self.spread;
        let weights = space
            .free()
            .into_iter()
            .map(|parameter| slopes(parameter) * space.unit(model, parameter));
        covariance.variance(&weights.collect::<Vec<f64>>().into()).sqrt()
    }
}
