//! The statistics of the field itself, which are the same at any distance behind the screen.
//!
//! Its mutual coherence is exp(−½D), and its Doppler spectrum is the `transform` of that. An unbounded
//! law has a `series` for most wavenumbers.

mod length;
mod marginal;
mod series;
mod transform;
mod waves;

use phasescreen_simd::Lanes;
use rayon::prelude::*;

use crate::physical::Degrees;
use crate::problem::Problem;
use crate::spectrum::check_wavenumber;
use crate::{Computed, Dimension, DomainError, Error, Estimate, Vector};
use length::ERROR_OF_D;
use series::Series;
use transform::Transform;

/// Fewer values than this of a plain spectrum take less time than handing them to other threads.
const WORTH_THREADS: usize = 256;

/// The coherence and the Doppler spectrum of the field, from [`Solver::field`](crate::Solver::field).
///
/// ```
/// use phasescreen_sdf::{Dimension, PowerLaw, Screen, Solver};
///
/// // At p = 2 the coherence is exp(−U|ξ|/2), and its transform is U/(μ² + U²/4).
/// let field = Solver::new(&Screen::new(PowerLaw::new(1.0, 2.0)?, Dimension::One)?).field()?;
/// assert!((field.coherence(2.0)?.value - (-1.0f64).exp()).abs() < 1e-9);
/// assert!((field.spectra(&[2.0])?[0].value - 1.0 / 4.25).abs() < 1e-7);
/// # Ok::<(), phasescreen_sdf::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Field {
    problem: Problem,
}

impl Field {
    pub(crate) fn new(problem: &Problem) -> Result<Self, Error> {
        let structure = problem.screen.structure();
        let allowed = format_args!(
            "below {}, or else the field has no coherence: give the spectrum an outer scale",
            structure.dimension().count() + 2.0
        );
        DomainError::check(
            "the lowest index",
            structure.tails().low,
            structure.converges(),
            allowed,
        )?;
        Ok(Self { problem: problem.clone() })
    }

    /// The mutual coherence exp(−D/2) of two points this `separation` apart. Its tolerance is absolute.
    ///
    /// # Errors
    /// Unless the separation is zero, or has a length from 1e-20 to 1e20 and lies in the screen.
    pub fn coherence(&self, separation: impl Into<Vector>) -> Result<Computed, Error> {
        let exponent = 0.5 * self.problem.screen.structure_function(separation)?;
        Ok(Computed::signed(attenuation(exponent), self.problem.tolerance))
    }

    /// The coherent part of the power, exp(−σφ²): the weight of the line at zero frequency.
    ///
    /// It is zero if the variance of the phase is infinite. Its tolerance is absolute.
    pub fn coherent_power(&self) -> Computed {
        let variance = self.problem.screen.structure().decoherence().limit();
        Computed::signed(attenuation(variance), self.problem.tolerance)
    }

    /// The least separation along `direction` at which the coherence is 1/e, so that D = 2.
    ///
    /// There is none if the [coherent power](Self::coherent_power) is over 1/e, or if the separation
    /// is too long to compute.
    ///
    /// # Errors
    /// Unless the direction is from −360° to 360°. A 1-D screen is always taken along x.
    pub fn coherence_length(&self, direction: Degrees) -> Result<Option<Computed>, Error> {
        let stretch = self.contraction(direction)?.recip();
        let length = length::find(self.problem.screen.structure());
        Ok(length.map(|length| Computed::positive(length * stretch, self.problem.tolerance)))
    }

    /// The spectrum of the field at these wavenumbers: ∫ exp(−D/2)·exp(−iμ·ξ) dᵈξ, without the line.
    ///
    /// It is two-sided. Its integral over dᵈμ/(2π)ᵈ and the [line](Self::coherent_power) add up to 1.
    ///
    /// # Errors
    /// Unless each |μ| is from 1e-20 to 1e20, or if the work is cancelled.
    pub fn spectra<V: Into<Vector> + Copy>(
        &self,
        wavenumbers: &[V],
    ) -> Result<Vec<Computed>, Error> {
        let screen = &self.problem.screen;
        let stretched = |&mu: &V| {
            Ok(screen.anisotropy().stretch(check_wavenumber(screen, mu.into())?).length())
        };
        let kappas = wavenumbers.iter().map(stretched).collect::<Result<Vec<_>, Error>>()?;
        let [long, short] = screen.anisotropy().stretches();
        self.transforms(screen.dimension(), &kappas, long * short)
    }

    /// The Doppler spectrum that one receiver sees as the pattern moves along `direction`.
    ///
    /// It is the transform of the coherence along that line. On a 1-D screen it equals
    /// [`spectra`](Self::spectra).
    ///
    /// # Errors
    /// As `spectra`, or unless the direction is from −360° to 360°.
    pub fn scan(&self, direction: Degrees, wavenumbers: &[f64]) -> Result<Vec<Computed>, Error> {
        let stretch = self.contraction(direction)?.recip();
        let stretched =
            |&mu: &f64| Ok(check_wavenumber(&self.problem.screen, mu.into())?.length() * stretch);
        let kappas = wavenumbers.iter().map(stretched).collect::<Result<Vec<_>, Error>>()?;
        self.transforms(Dimension::One, &kappas, stretch)
    }

    /// The length of a unit step along `direction`, in the coordinates that make the screen isotropic.
    fn contraction(&self, direction: Degrees) -> Result<f64, Error> {
        DomainError::within("direction", direction.0, -360.0, 360.0)?;
        Ok(self.problem.screen.anisotropy().shrink(Vector::polar(1.0, direction)).length())
    }

    /// The transforms over a line or a plane of the isotropic screen's coherence, times `factor`.
    fn transforms(
        &self,
        over: Dimension,
        kappas: &[f64],
        factor: f64,
    ) -> Result<Vec<Computed>, Error> {
        let Problem { screen, tolerance, monitor, .. } = &self.problem;
        let stage = monitor.stage("Doppler spectrum", Some(kappas.len()));
        let strength = || screen.structure().decoherence().at(&Lanes::splat(1.0)).0[0];
        let series =
            screen.power_index().map(|index| Series::new(strength(), index.exponent(), over));
        let transform = Transform::new(screen, over, *tolerance);
        let one = |&kappa: &f64| {
            stage.step(|| {
                let summed = series.as_ref().and_then(|series| series.at(kappa, *tolerance));
                let estimate = summed.unwrap_or_else(|| transform.at(kappa));
                Computed::positive(estimate * factor, *tolerance)
            })
        };
        if kappas.len() < WORTH_THREADS && screen.structure().is_plain() {
            return kappas.iter().map(one).collect();
        }
        kappas.par_iter().map(one).collect()
    }
}

/// exp(−`exponent`), where that is half of a value of D.
fn attenuation(exponent: f64) -> Estimate {
    let exponent = exponent.clamp(0.0, f64::MAX);
    Estimate::within((-exponent).exp(), ERROR_OF_D * exponent)
}
