//! A maximum of the likelihood, with its errors.

use std::f64::consts::E;

use nalgebra::{DMatrix, DVector};

use crate::covariance::Covariance;
use crate::likelihood::{Likelihood, Trial};
use crate::parameters::{Model, Parameter, Space};
use crate::result::Spread;
use crate::search::{Summits, slowed};
use crate::{Error, Fitted, Hertz, State};

const NORMAL_95: f64 = 1.96;
/// The deviance by which the true maximum trails a false one in about one record in a hundred.
const OTHER_MAXIMUM: f64 = 6.0;
/// The same for a saturated screen, from which only a few slow fades tell a weaker and faster one; and its least U.
const SATURATED_MAXIMUM: f64 = 10.0;
const SATURATED: f64 = 20.0;

pub(crate) struct Optimum {
    pub space: Space,
    pub trial: Trial,
    /// ∂ ln S/∂θ there, for the free parameters.
    pub slopes: DMatrix<f64>,
    pub covariance: Covariance,
    /// Where the other climbs ended.
    others: Vec<Trial>,
}

/// Something that the residuals may hold.
pub(crate) struct Pattern {
    /// The standard deviations by which they do.
    pub significance: f64,
    /// How far it has moved the coordinates of the fit, if it is real.
    pub shift: DVector<f64>,
}

impl Optimum {
    pub fn spread(&self) -> Spread {
        let unit =
            |parameter: Parameter| (parameter, self.space.unit(&self.trial.model, parameter));
        Spread {
            units: self.space.free().into_iter().map(unit).collect(),
            covariance: self.covariance.clone(),
        }
    }

    pub fn new(
        likelihood: &Likelihood,
        space: Space,
        Summits { best, others }: Summits,
    ) -> Result<Self, Error> {
        let slopes = best.slopes(likelihood, &space)?;
        let covariance = Covariance::new(likelihood, &best.trial, &slopes);
        Ok(Self { slopes, covariance, space, trial: best.trial, others })
    }

    /// Widens the errors to cover any Fresnel time that fits about as well.
    ///
    /// The Fresnel nulls can line up with the scatter of the periodogram by chance. The curvature of
    /// such a maximum overstates what the record knows.
    pub fn allow_for_rivals(&mut self, likelihood: &Likelihood) -> Result<(), Error> {
        let free = self.space.free();
        let Some(index) = free.iter().position(|&own| own == Parameter::FresnelTime) else {
            return Ok(());
        };
        let time = self.axis(Parameter::FresnelTime);
        let (error, ridge) = (self.covariance.variance(&time).sqrt(), self.covariance.ridge(index));
        let allowed =
            NORMAL_95.powi(2) * likelihood.observed.redundancy * self.covariance.inflation(&time);
        let steps = [8.0, 6.0, 4.5, 3.5, 2.7]
            .into_iter()
            .flat_map(|errors| [errors * error, -errors * error]);
        let deviance = |model: Model| {
            Ok::<_, Error>(likelihood.trial(model, &likelihood.rough_table(&model, 1.0)?)?.deviance)
        };
        let own = if likelihood.has_atlas(&self.trial.model) {
            deviance(self.trial.model)?
        } else {
            self.trial.deviance
        };
        for step in steps.filter(|step| step.abs() < 0.7) {
            let along = |model, (&parameter, slope): (&Parameter, &f64)| {
                self.space.moved(model, parameter, slope * step)
            };
            let rival = self.space.project(free.iter().zip(&ridge).fold(self.trial.model, along));
            if deviance(rival)? < own + allowed {
                self.covariance.widen(&ridge, (step / NORMAL_95).powi(2) - error * error);
                break;
            }
        }
        Ok(())
    }

    /// Widens the errors to cover any other maximum that is about as high.
    pub fn allow_for_others(&mut self, likelihood: &Likelihood) {
        let (free, own) = (self.space.free(), self.trial.model);
        let misfit = likelihood.reduced_deviance(&self.trial, free.len()).max(1.0);
        let inflation = self.covariance.inflation(&self.axis(Parameter::U)).max(misfit);
        let unit = likelihood.observed.redundancy * inflation;
        for other in &self.others {
            let is_saturated = other.model[Parameter::U] > SATURATED.max(own[Parameter::U]);
            let behind = (other.deviance - self.trial.deviance) / unit;
            if behind > if is_saturated { SATURATED_MAXIMUM } else { OTHER_MAXIMUM } {
                continue;
            }
            let offset =
                self.weights(|parameter| self.space.distance(&own, &other.model, parameter));
            let errors =
                |(&parameter, offset): (&Parameter, &f64)| offset.abs() / self.error(parameter);
            let farthest = free.iter().zip(&offset).map(errors).fold(0.0, f64::max);
            // On a parabola it would be so many errors away.
            let due = behind.max(NORMAL_95.powi(2)).sqrt();
            if farthest > due {
                self.covariance.widen(&offset, due.powi(-2) - farthest.powi(-2));
            }
        }
    }

    /// Widens the errors to cover the fit that leaves out one of these `humps`, if that may well be real. A fault that is
    /// too faint to condemn a fit can still move it by many errors.
    pub fn allow_for_humps(&mut self, humps: &[Pattern]) {
        /// The standard deviations at which one begins to count, and at which it counts in full.
        const SUSPECT: [f64; 2] = [1.6, 2.6];
        let share = |hump: &Pattern| {
            ((hump.significance - SUSPECT[0]) / (SUSPECT[1] - SUSPECT[0])).clamp(0.0, 1.0)
        };
        for hump in humps {
            self.covariance.widen(&hump.shift, share(hump) / NORMAL_95.powi(2));
        }
    }

    /// Whether both U and the Fresnel time are free.
    pub fn has_ridge(&self) -> bool {
        self.space.fixed[Parameter::U].or(self.space.fixed[Parameter::FresnelTime]).is_none()
    }

    /// Widens their errors if the record `is_brief`, or the slowest fading of the screen lies below the `lowest` frequency
    /// that was fitted. Little else parts the two.
    pub fn allow_for_slow_fading(&mut self, Hertz(lowest): Hertz, is_brief: bool) {
        /// The cycles in a Fresnel time at about which a weak spectrum has its first null.
        const FIRST_NULL: f64 = 0.4;
        let model = self.trial.model;
        let p = model[Parameter::P1].max(model[Parameter::P2]);
        // In strong scatter that is refraction, over a scattering disc of about so many Fresnel scales.
        let disc = model[Parameter::U].max(1.0).powf((p - 1.0).recip());
        let is_unseen = disc * model[Parameter::FresnelTime] * lowest > FIRST_NULL;
        if self.has_ridge() && (is_brief || is_unseen) {
            let slower = slowed(model, E);
            let ridge = self.weights(|parameter| self.space.distance(&model, &slower, parameter));
            self.covariance.widen(&ridge, 1.0);
        }
    }

    /// Adds this `error` to that of the index at high frequencies.
    pub fn allow_for_foci(&mut self, error: f64) {
        let index = if self.space.two_components { Parameter::P2 } else { Parameter::P1 };
        self.covariance.widen(&self.axis(index), error * error);
    }

    /// Adds the errors that follow if the level of the whole spectrum has this relative `variance`.
    pub fn allow_for_level(&mut self, likelihood: &Likelihood, variance: f64) {
        let shift = &self.covariance.bread * self.slopes.tr_mul(&likelihood.observed.counts());
        self.covariance.widen(&shift, variance);
    }

    /// The free coordinates, with the given weights.
    pub fn weights(&self, weight: impl Fn(Parameter) -> f64) -> DVector<f64> {
        self.space.free().into_iter().map(weight).collect::<Vec<f64>>().into()
    }

    /// The weights of one `parameter` alone.
    fn axis(&self, parameter: Parameter) -> DVector<f64> {
        self.weights(|other| f64::from(other == parameter))
    }

    /// The standard error of its coordinate.
    fn error(&self, parameter: Parameter) -> f64 {
        self.covariance.variance(&self.axis(parameter)).sqrt()
    }

    pub fn fitted(&self, parameter: Parameter) -> Fitted {
        let value = self.trial.model[parameter];
        if self.space.fixed[parameter].is_some() {
            return Fitted { value, standard_error: 0.0, state: State::Fixed };
        }
        let error = self.error(parameter);
        // The interval of a logarithm reaches farther up than down, and the error is the longer side.
        let longer = 1.0 + 0.5 * error.min(1.0) * f64::from(parameter.is_logarithmic());
        let standard_error = longer * error * self.space.unit(&self.trial.model, parameter);
        let is_index = matches!(parameter, Parameter::P1 | Parameter::P2);
        let vague = if parameter.is_noise() { standard_error > 0.5 * value } else { error > 0.5 };
        // In saturation the record holds only a product of U and the Fresnel time.
        let saturated = || {
            self.trial.model[Parameter::U] > 1.0
                && matches!(self.fitted(Parameter::U).state, State::Undetermined | State::AtBound)
        };
        let vague = vague || (parameter == Parameter::FresnelTime && saturated());
        let reach = if is_index && !vague { standard_error } else { 0.0 };
        let at_bound =
            self.space.bounds(parameter).iter().any(|bound| (value - bound).abs() <= reach);
        Fitted {
            value,
            standard_error,
            state: if at_bound {
                State::AtBound
            } else if vague {
                State::Undetermined
            } else {
                State::Determined
            },
        }
    }
}
