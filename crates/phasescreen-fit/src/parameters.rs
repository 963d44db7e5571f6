//! The parameters of the model, in the coordinates that the search moves in.

use std::fmt;
use std::ops::{Index, IndexMut};

use phasescreen_sdf::DomainError;

/// A parameter of the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Parameter {
    /// The strength U, sought from 1e-9 to 1e4.
    U,
    /// The index of one component, from 1.1 to 4.9, or the first of two, from 0 to 4.9.
    P1,
    /// The second index, from 1.1 to 7.
    P2,
    /// The break μ0, from 0.03 to 100, and between any outer and inner scale.
    Mu0,
    /// ρF/v in seconds, from a fifth of a sample to half the record.
    FresnelTime,
    /// The two-sided density of white noise, per hertz.
    NoiseFloor,
    /// The same for noise that went through the receiver's [smoothing](crate::Fitter::with_smoothing), before it did.
    SmoothedNoise,
}

impl Parameter {
    pub(crate) const ALL: [Self; 7] = [
        Self::U,
        Self::P1,
        Self::P2,
        Self::Mu0,
        Self::FresnelTime,
        Self::NoiseFloor,
        Self::SmoothedNoise,
    ];

    pub(crate) fn is_noise(self) -> bool {
        matches!(self, Self::NoiseFloor | Self::SmoothedNoise)
    }

    /// Whether the search moves in its logarithm.
    pub(crate) fn is_logarithmic(self) -> bool {
        matches!(self, Self::U | Self::Mu0 | Self::FresnelTime)
    }

    /// Whether it changes I(μ). Those that do come first.
    pub(crate) fn shapes_screen(self) -> bool {
        self != Self::FresnelTime && !self.is_noise()
    }

    pub(crate) fn name(self) -> &'static str {
        ["u", "p1", "p2", "mu0", "fresnel_time", "noise_floor", "smoothed_noise"][self as usize]
    }

    /// By how much it exceeds the model's on a screen whose indices are `steeper` by this.
    pub(crate) fn offset(self, steeper: f64) -> f64 {
        if matches!(self, Self::P1 | Self::P2) { steeper } else { 0.0 }
    }

    /// Checks a value at which to hold it, on such a screen, and gives the model's.
    pub(crate) fn check(self, value: f64, steeper: f64) -> Result<f64, DomainError> {
        let (low, high) = match self {
            Self::U => (1e-9, 1e6),
            Self::P1 => (0.0, 4.99),
            Self::P2 => (1.01, 10.0),
            Self::Mu0 => (1e-4, 1e4),
            Self::FresnelTime => (1e-9, 1e9),
            Self::NoiseFloor | Self::SmoothedNoise => (0.0, 1e9),
        };
        let offset = self.offset(steeper);
        Ok(DomainError::within(self.name(), value, low + offset, high + offset)? - offset)
    }
}

impl fmt::Display for Parameter {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

/// One value for each [`Parameter`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Each<T>(pub [T; 7]);

impl<T> Index<Parameter> for Each<T> {
    type Output = T;
    fn index(&self, parameter: Parameter) -> &T {
        &self.0[parameter as usize]
    }
}

impl<T> IndexMut<Parameter> for Each<T> {
    fn index_mut(&mut self, parameter: Parameter) -> &mut T {
        &mut self.0[parameter as usize]
    }
}

/// A model: the value of each parameter.
pub(crate) type Model = Each<f64>;

/// The models that a search may visit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Space {
    pub two_components: bool,
    pub fixed: Each<Option<f64>>,
    pub breaks: [f64; 2],
    pub fresnel_times: [f64; 2],
    /// The unit in which the noise floor moves.
    pub noise_unit: f64,
}

impl Space {
    pub fn free(&self) -> Vec<Parameter> {
        let exists = |parameter: Parameter| {
            self.two_components || !matches!(parameter, Parameter::P2 | Parameter::Mu0)
        };
        Parameter::ALL
            .into_iter()
            .filter(|&parameter| exists(parameter) && self.fixed[parameter].is_none())
            .collect()
    }

    pub fn bounds(&self, parameter: Parameter) -> [f64; 2] {
        match parameter {
            Parameter::U => [1e-9, 1e4],
            Parameter::P1 => [if self.two_components { 0.0 } else { 1.1 }, 4.9],
            Parameter::P2 => [1.1, 7.0],
            Parameter::Mu0 => self.breaks,
            Parameter::FresnelTime => self.fresnel_times,
            Parameter::NoiseFloor | Parameter::SmoothedNoise => [0.0, 1e12 * self.noise_unit],
        }
    }

    /// The nearest model that this space holds.
    pub fn project(&self, mut model: Model) -> Model {
        for parameter in Parameter::ALL {
            let [low, high] = self.bounds(parameter);
            model[parameter] = self.fixed[parameter].unwrap_or(model[parameter].clamp(low, high));
        }
        if !self.two_components {
            (model[Parameter::P2], model[Parameter::Mu0]) = (model[Parameter::P1], 1.0);
        }
        model
    }

    /// The change in a parameter per unit of its coordinate.
    pub fn unit(&self, model: &Model, parameter: Parameter) -> f64 {
        match parameter {
            _ if parameter.is_noise() => self.noise_unit,
            _ if parameter.is_logarithmic() => model[parameter],
            _ => 1.0,
        }
    }

    /// The step in one coordinate `from` a model `to` another.
    pub fn distance(&self, from: &Model, to: &Model, parameter: Parameter) -> f64 {
        let step = (to[parameter] - from[parameter]) / self.unit(from, parameter);
        if parameter.is_logarithmic() { step.ln_1p() } else { step }
    }

    /// Moves one coordinate by `step`, without regard to the bounds.
    pub fn moved(&self, mut model: Model, parameter: Parameter, step: f64) -> Model {
        model[parameter] += self.unit(&model, parameter)
            * if parameter.is_logarithmic() { step.exp_m1() } else { step };
        if !self.two_components {
            model[Parameter::P2] = model[Parameter::P1];
        }
        model
    }
}
