//! The entry point.

use phasescreen_quadrature::Estimate;

use crate::physical::Degrees;
use crate::spectrum::Accuracy;
use crate::{
    Computed, Correlation, Error, Scan, Screen, SpectrumTable, Tolerance, Vector, s4, spectrum,
};

/// Computes the statistics of one screen to one tolerance.
///
/// On a 1-D screen it runs on the calling thread. On a 2-D screen, everything but a single
/// [`spectrum`](Self::spectrum) value runs on rayon's pool. Results do not depend on the threads.
#[derive(Clone, Debug)]
pub struct Solver {
    pub(crate) screen: Screen,
    pub(crate) tolerance: f64,
}

impl Solver {
    /// A solver with the default tolerance of 1e-6.
    pub fn new(screen: &Screen) -> Self {
        Self { screen: screen.clone(), tolerance: Tolerance::default().relative() }
    }

    /// Sets the relative tolerance.
    pub fn with_tolerance(self, tolerance: Tolerance) -> Self {
        Self { tolerance: tolerance.relative(), ..self }
    }

    /// The intensity spectrum I(μ): (27), (49).
    ///
    /// Where P jumps, as at an inner scale, so does I; exactly there it is the mean of both sides.
    ///
    /// # Errors
    /// Unless |μ| is from 1e-20 to 1e20. At μ = 0 the spectrum holds the mean intensity, a delta.
    pub fn spectrum(&self, mu: impl Into<Vector>) -> Result<Computed, Error> {
        let mu = spectrum::check_wavenumber(&self.screen, mu.into())?;
        let parts =
            spectrum::parts(&self.screen, mu, Accuracy { relative: self.tolerance, absolute: 0.0 });
        Ok(Computed::positive(parts.total(), self.tolerance))
    }

    /// The spectrum along x from `low` to `high`, tabulated for many quick look-ups, as in a fit.
    ///
    /// # Errors
    /// Unless `low` is below `high`, and both are from 1e-20 to 1e20.
    pub fn table(&self, low: f64, high: f64) -> Result<SpectrumTable, Error> {
        SpectrumTable::new(self, low, high)
    }

    /// The scintillation index S4: (17), (18).
    pub fn s4(&self) -> Computed {
        let Estimate { value, error } = s4::variance(&self.screen, 2.0 * self.tolerance);
        let (root, lowest) = (value.max(0.0).sqrt(), (value - error).max(0.0).sqrt());
        let error = if lowest > 0.0 { error / (root + lowest) } else { error.sqrt() };
        Computed::positive(Estimate { value: root, error }, self.tolerance)
    }

    /// The correlation coefficient ρ(ξ) and its length ξc. This tabulates the whole spectrum.
    ///
    /// # Errors
    /// On an anisotropic screen, where ρ depends on direction.
    pub fn correlation(&self) -> Result<Correlation, Error> {
        Correlation::new(self)
    }

    /// What one receiver sees as the pattern moves past it along `direction`, from x towards y.
    ///
    /// A 1-D screen is always scanned along x.
    pub fn scan(&self, direction: Degrees) -> Scan {
        Scan::new(self, direction)
    }
}
