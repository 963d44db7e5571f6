//! A maximum of the likelihood, with its errors.

use nalgebra::DVector;

use crate::covariance::Covariance;
use crate::likelihood::{Likelihood, Trial};
use crate::parameters::{Parameter, Space};
use crate::search::Summits;
use crate::{Error, Fitted, State};

const NORMAL_95: f64 = 1.96;
/// The deviance by which the true maximum trails a false one in about one record in a hundred.
const OTHER_MAXIMUM: f64 = 6.0;

pub(crate) struct Optimum {
    pub space: Space,
    pub trial: Trial,
    pub covariance: Covariance,
    /// Where the other climbs ended.
    others: Vec<Trial>,
}

impl Optimum {
    pub fn new(
        likelihood: &Likelihood,
        space: Space,
        Summits { best, others }: Summits,
    ) -> Result<Self, Error> {
        let covariance =
            Covariance::new(likelihood, &best.trial, &best.slopes(likelihood, &space)?);
        Ok(Self { covariance, space, trial: best.trial, others })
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
        let allowed = NORMAL_95.powi(2)
            * likelihood.periodogram.redundancy()
            * self.covariance.inflation(&time);
        let steps = [8.0, 6.0, 4.5, 3.5, 2.7]
            .into_iter()
            .flat_map(|errors| [errors * error, -errors * error]);
        for step in steps.filter(|step| step.abs() < 0.7) {
            let along = |model, (&parameter, slope): (&Parameter, &f64)| {
                self.space.moved(model, parameter, slope * step)
            };
            let rival = self.space.project(free.iter().zip(&ridge).fold(self.trial.model, along));
            if likelihood.trial(rival, &likelihood.table(&rival, 1.0)?)?.deviance
                < self.trial.deviance + allowed
            {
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
        let allowed = OTHER_MAXIMUM * likelihood.periodogram.redundancy() * misfit;
        for other in
            self.others.iter().filter(|other| other.deviance < self.trial.deviance + allowed)
        {
            let offset =
                self.weights(|parameter| self.space.distance(&own, &other.model, parameter));
            let errors =
                |(&parameter, offset): (&Parameter, &f64)| offset.abs() / self.error(parameter);
            let farthest = free.iter().zip(&offset).map(errors).fold(0.0, f64::max);
            if farthest > NORMAL_95 {
                self.covariance.widen(&offset, NORMAL_95.powi(-2) - farthest.powi(-2));
            }
        }
    }

    /// Adds this `error` to that of the index at high frequencies.
    pub fn allow_for_foci(&mut self, error: f64) {
        let index = if self.space.two_components { Parameter::P2 } else { Parameter::P1 };
        self.covariance.widen(&self.axis(index), error * error);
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
        let standard_error = error * self.space.unit(&self.trial.model, parameter);
        let vague = if parameter == Parameter::NoiseFloor {
            standard_error > 0.5 * value
        } else {
            error > 0.5
        };
        // In saturation the record holds only a product of U and the Fresnel time.
        let saturated = || {
            self.trial.model[Parameter::U] > 1.0
                && matches!(self.fitted(Parameter::U).state, State::Undetermined | State::AtBound)
        };
        let vague = vague || (parameter == Parameter::FresnelTime && saturated());
        let at_bound = self.space.bounds(parameter).contains(&value);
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
