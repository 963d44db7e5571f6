//! The covariance of the intensity from a run, with what its grid misses put back.
//!
//! Let w be S4² in weak scatter, less the same on the grid. What is missed scatters a share of the power into a
//! Gaussian haze. That leaves exp(−w) of the grid's covariance, and adds the missed one times (1 − exp(−w))/w.
//! After the split-step, the same is done for the twin, and what then remains of its error is taken off too.

use std::f64::consts::E;

use phasescreen_sdf::first_zero;

use crate::grid::{Line, Method, Resolution};
use crate::ladder::Reading;
use crate::problem::{Problem, Scene};
use crate::{Error, Estimate, Monitor};

/// The share of the twin's correction that may be wrong, for a medium that is wholly unlike it.
const DOUBTED: f64 = 0.5;
/// The twin's error when it stands alone, over its unlikeness and what is not known of its variance. The strongest
/// rows of `thick_2d.csv` need 7.
const IN_SATURATION: f64 = 8.0;
/// The next order of scatter is under this times S4² of the first, at a point.
const NEXT_ORDER: f64 = 3.0;
/// The share of half a period up to which a grid's covariance is read.
const WITHIN_PERIOD: f64 = 0.75;

impl Reading {
    fn plus(self, times: f64, other: Self) -> Self {
        Self {
            value: self.value + times * other.value,
            noise: self.noise.hypot(times * other.noise),
            unresolved: self.unresolved + times.abs() * other.unresolved,
            fixed: self.fixed + times.abs() * other.fixed,
        }
    }

    fn of(Estimate { value, error }: Estimate) -> Self {
        Self { value, fixed: error, ..Self::default() }
    }

    fn times(self, factor: f64) -> Self {
        Self::default().plus(factor, self)
    }
}

impl Problem {
    /// The sum of the covariances at these separations, each times its factor.
    pub fn covariance(
        &self,
        terms: &[(f64, f64)],
        at: Resolution,
        monitor: &Monitor,
    ) -> Result<Reading, Error> {
        let direction = self.request.direction;
        let sum = |terms: &[(f64, f64)], each: &dyn Fn(f64) -> Result<Estimate, Error>| {
            terms
                .iter()
                .map(|&(xi, factor)| Ok(each(xi)? * factor))
                .sum::<Result<Estimate, Error>>()
                .map(Reading::of)
        };
        let weak = |scene: &Scene, terms: &[(f64, f64)]| {
            sum(terms, &|xi| Ok(scene.covariances.at(xi, &scene.weak, &|mu| self.twin.damping(mu))))
        };
        let twin =
            |terms: &[(f64, f64)]| sum(terms, &|xi| self.twin.covariance(xi, direction, monitor));
        if at.method == Method::ThinScreen {
            // At a point, saturation takes both to the same 1, unless the spectrum is steep.
            let (found, variance) = (twin(terms)?, twin(&[(0.0, 1.0)])?.value);
            let unsure =
                if self.request.aperture.is_point() { (variance - 1.0).abs() } else { variance };
            return Ok(Reading {
                fixed: found.fixed + IN_SATURATION * self.twin.unlikeness * unsure,
                ..found
            });
        }
        if at.method == Method::WeakScatter {
            let (found, variance) = (weak(&self.thick, terms)?, self.thick.weak.s4.value.powi(2));
            return Ok(Reading {
                fixed: found.fixed + NEXT_ORDER * self.thick.point.s4.value.powi(2) * variance,
                ..found
            });
        }
        let reach = WITHIN_PERIOD * self.run(&self.thick, at, monitor)?.reach;
        let (near, far): (Vec<_>, Vec<_>) = terms.iter().partition(|term| term.0 <= reach);
        let mended = |scene: &Scene| -> Result<Reading, Error> {
            let run = self.run(scene, at, monitor)?;
            let weight = |bin: usize| {
                near.iter()
                    .map(|(xi, factor)| factor * (bin as f64 * run.step(Line::Scan) * xi).cos())
                    .sum()
            };
            let weights: Vec<f64> = (0..run.first_order.of(Line::Scan).len()).map(weight).collect();
            let ((found, linear), missed) = (run.sum(Line::Scan, 0, &weights), scene.missed(&run));
            let haze = if missed == 0.0 { 1.0 } else { -(-missed).exp_m1() / missed };
            let lacking =
                weak(scene, &near)?.plus(-1.0, Reading { value: linear, ..Reading::default() });
            Ok(Reading { value: found.value, noise: found.error, ..Reading::default() }
                .times((-missed).exp())
                .plus(haze, lacking))
        };
        let mut found = mended(&self.thick)?;
        if at.method == Method::SplitStep {
            let correction = twin(&near)?.plus(-1.0, mended(&self.thin)?);
            found = found.plus(1.0, correction);
            found.unresolved += DOUBTED * self.twin.unlikeness * correction.value.abs();
        }
        // Farther apart than the grid holds, only the twin knows more than weak scatter does.
        let beyond = twin(&far)?.plus(-1.0, weak(&self.thin, &far)?);
        found.unresolved += 2.0 * self.twin.unlikeness * beyond.value.abs();
        Ok(found.plus(1.0, beyond).plus(1.0, weak(&self.thick, &far)?))
    }

    /// ρ at the separation `xi`.
    pub fn coefficient(
        &self,
        xi: f64,
        at: Resolution,
        monitor: &Monitor,
    ) -> Result<Reading, Error> {
        let variance = self.covariance(&[(0.0, 1.0)], at, monitor)?.value;
        let value = self.covariance(&[(xi, 1.0)], at, monitor)?.value / variance;
        // The errors of the two are alike, and so partly cancel.
        let errors =
            self.covariance(&[(xi, 1.0), (0.0, -value)], at, monitor)?.times(variance.recip());
        Ok(Reading { value, ..errors })
    }

    /// The least separations at which ρ falls to ½ and to 1/e.
    pub fn lengths(&self, at: Resolution, monitor: &Monitor) -> Result<Vec<Reading>, Error> {
        /// The search starts where ρ is above this, and takes steps of this size in ln ξ, within this range.
        const SURELY_SHORT: f64 = 0.7;
        const STEP: f64 = 0.5;
        const RANGE: f64 = 15.0;
        let variance = self.covariance(&[(0.0, 1.0)], at, monitor)?.value;
        let rho = |log: f64| {
            Ok::<f64, Error>(self.covariance(&[(log.exp(), 1.0)], at, monitor)?.value / variance)
        };
        let mut start = (0.5 * self.thick.column.depth.sqrt() / self.twin.saturation).ln();
        while rho(start)? < SURELY_SHORT && start > -RANGE {
            start -= 2.0 * STEP;
        }
        let length = |level: f64| {
            // With a unit error in ρ, that of the root is the factor for any other.
            let excess =
                |log: f64| Estimate { value: level - rho(log).unwrap_or(f64::NAN), error: 1.0 };
            let root = first_zero(excess, [start, RANGE], |_| STEP, 1e-2 * self.request.tolerance);
            let Some(Estimate { value, error }) =
                root.filter(|root| root.error.is_finite() && start > -RANGE)
            else {
                return rho(start).map(|_| Reading { fixed: f64::MAX, ..Reading::default() });
            };
            let length = value.exp();
            Ok(Reading {
                value: length,
                ..self.coefficient(length, at, monitor)?.times(error * length)
            })
        };
        [0.5, E.recip()].into_iter().map(length).collect()
    }
}
