//! The entry point, which chooses the method for each quantity.

use crate::physical::{Degrees, Scaling};
use crate::problem::Problem;
use crate::{
    Aperture, Computed, Correlation, Dimension, DomainError, Error, Field, Monitor, Route, Scan,
    Screen, SecondCarrier, SpectrumTable, Tolerance, Vector, carriers, routes, spectrum, strength,
};

/// Computes the statistics of one screen to one tolerance.
///
/// Lists of values, and all integrals of a 2-D screen, run on rayon's pool. Those integrals draw on
/// a table of the spectrum, which the solver and its clones keep. Results depend neither on the
/// threads, nor on what was asked before.
#[derive(Clone, Debug)]
pub struct Solver {
    problem: Problem,
    /// The one route to take, in place of the usual ones.
    route: Option<Route>,
}

impl Solver {
    /// A solver with the default tolerance: 1e-6, but 1e-4 for the scans, correlations and lengths
    /// of a 2-D screen.
    pub fn new(screen: &Screen) -> Self {
        Self { problem: Problem::new(screen), route: None }
    }

    /// Sets the relative tolerance of every result. A looser one costs less.
    pub fn with_tolerance(self, tolerance: Tolerance) -> Self {
        Self { problem: self.problem.with_tolerance(tolerance), ..self }
    }

    /// Averages the intensity over an `aperture`, in every spectrum, S4 and correlation of intensity.
    pub fn with_aperture(mut self, aperture: Aperture) -> Self {
        self.problem.aperture = aperture;
        self
    }

    /// Reports progress to a `monitor`, which may cancel the work.
    ///
    /// A call that is cancelled returns [`Error::Cancelled`], or if it cannot fail, a result whose
    /// quality is [`Cancelled`](crate::Quality::Cancelled).
    pub fn with_monitor(mut self, monitor: Monitor) -> Self {
        self.problem.monitor = monitor;
        self
    }

    /// The intensity spectrum I(μ): (27), (49).
    ///
    /// Where P jumps, as at an inner scale, so does I; exactly there it is the mean of both sides.
    ///
    /// # Errors
    /// Unless |μ| is from 1e-20 to 1e20. At μ = 0 the spectrum holds the mean intensity, a delta.
    pub fn spectrum(&self, mu: impl Into<Vector>) -> Result<Computed, Error> {
        let mu = spectrum::check_wavenumber(&self.problem.screen, mu.into())?;
        Ok(self.problem.averaged(mu, self.problem.spectrum(mu)))
    }

    /// The [`spectrum`](Self::spectrum) at many wavenumbers, in any order.
    ///
    /// They share work, so a list costs less than its values one by one, to the same tolerance.
    ///
    /// # Errors
    /// As [`spectrum`](Self::spectrum).
    pub fn spectra<V: Into<Vector> + Copy>(
        &self,
        wavenumbers: &[V],
    ) -> Result<Vec<Computed>, Error> {
        let check = |&mu: &V| spectrum::check_wavenumber(&self.problem.screen, mu.into());
        let checked = wavenumbers.iter().map(check).collect::<Result<Vec<_>, _>>()?;
        routes::spectra(&self.problem, &checked, self.route)
    }

    /// Takes this `route` alone for lists and for S4, wherever it serves the screen at all.
    #[doc(hidden)]
    pub fn by(mut self, route: Route) -> Self {
        self.route = Some(route);
        self
    }

    /// The spectrum of a 2-D screen as the table of its scans has it, refined to this `tolerance`.
    /// That costs little once the table is made.
    #[doc(hidden)]
    pub fn tabulated<V: Into<Vector> + Copy + Sync>(
        &self,
        wavenumbers: &[V],
        tolerance: Tolerance,
    ) -> Result<Vec<Computed>, Error> {
        if self.problem.screen.dimension() == Dimension::One {
            return Err(Error::Undefined("only a 2-D screen has a table"));
        }
        Self { problem: self.problem.on_pattern_table(tolerance), route: self.route }
            .by(Route::Table)
            .spectra(wavenumbers)
    }

    /// The spectrum along x from `low` to `high`, tabulated for many quick look-ups, as in a fit.
    ///
    /// # Errors
    /// Unless `low` is below `high`, and both are from 1e-20 to 1e20; or if the work is cancelled.
    pub fn table(&self, low: f64, high: f64) -> Result<SpectrumTable, Error> {
        SpectrumTable::new(&self.problem, low, high)
    }

    /// The same for a 1-D screen, with its breaks rounded off. That is quicker, and its error leaves
    /// out their ripples, which a band of a periodogram cannot show.
    #[doc(hidden)]
    pub fn rough_table(&self, low: f64, high: f64) -> Result<SpectrumTable, Error> {
        match self.problem.screen.dimension() {
            Dimension::One => SpectrumTable::along(&self.problem, Degrees(0.0), low, high),
            Dimension::Two => self.table(low, high),
        }
    }

    /// The scintillation index S4: (17), (18).
    pub fn s4(&self) -> Computed {
        routes::s4(&self.problem, self.route)
    }

    /// The least factor on the phase spectrum that makes S4 equal to `target`.
    ///
    /// Its quality is that of the S4 which it gives. Near a peak of S4, its own error can be far
    /// larger than the tolerance. [`Screen::times`] applies it.
    ///
    /// # Errors
    /// If no strength reaches the target: the message then gives the highest S4. Or if the work is
    /// cancelled.
    pub fn gain_for_s4(&self, target: f64) -> Result<Computed, Error> {
        strength::gain_for(&self.problem, target)
    }

    /// The solver of the same screen at a carrier that has this `scaling`, in its own Fresnel units.
    ///
    /// # Errors
    /// As [`Screen::at_carrier`].
    pub fn at_carrier(&self, scaling: Scaling) -> Result<Self, Error> {
        Ok(Self { problem: carriers::scaled(&self.problem, scaling)?, route: self.route })
    }

    /// S4 on a carrier that has this `scaling`, and the correlation of its intensity with this one's.
    ///
    /// The correlation's default tolerance is 1e-5 on a 1-D screen, and 1e-4 on a 2-D one.
    ///
    /// ```
    /// use phasescreen_sdf::physical::{Carrier, Dispersion, Scaling};
    /// use phasescreen_sdf::{Dimension, PowerLaw, Screen, Solver};
    ///
    /// let at_l1 = Solver::new(&Screen::new(PowerLaw::new(0.1, 2.5)?, Dimension::One)?);
    /// let scaling = Scaling::between(Carrier::GPS_L1, Carrier::GPS_L2, Dispersion::Plasma);
    /// assert!((at_l1.second_carrier(scaling)?.correlation.value - 0.774_54).abs() < 1e-4);
    /// # Ok::<(), phasescreen_sdf::Error>(())
    /// ```
    ///
    /// # Errors
    /// With an aperture; unless the carriers are within a factor of 1000; if the medium is a plasma and
    /// its lowest index is d + 2 or more, which needs an outer scale; or if the work is cancelled.
    pub fn second_carrier(&self, scaling: Scaling) -> Result<SecondCarrier, Error> {
        carriers::second(&self.problem, scaling)
    }

    /// Why [`second_carrier`](Self::second_carrier) would refuse this model, if it would.
    #[doc(hidden)]
    pub fn why_uncorrelated(&self, scaling: Scaling) -> Result<Option<Error>, Error> {
        carriers::why_undefined(&self.problem, scaling)
    }

    /// The correlation coefficient ρ(ξ) and its lengths. This tabulates the whole spectrum.
    ///
    /// # Errors
    /// On an anisotropic screen, which needs [`correlation_along`](Self::correlation_along).
    pub fn correlation(&self) -> Result<Correlation, Error> {
        if self.problem.screen.anisotropy().ratio() != 1.0 {
            return Err(Error::Undefined(
                "the correlation of an anisotropic screen depends on direction: ask for it along one",
            ));
        }
        Correlation::new(&self.problem, Degrees(0.0))
    }

    /// The same for separations along `direction`, from x towards y, on any screen.
    ///
    /// # Errors
    /// Unless the direction is from −360° to 360°. A 1-D screen is always taken along x.
    pub fn correlation_along(&self, direction: Degrees) -> Result<Correlation, Error> {
        DomainError::within("direction", direction.0, -360.0, 360.0)?;
        Correlation::new(&self.problem, direction)
    }

    /// What one receiver sees as the pattern moves past it along `direction`, from x towards y.
    ///
    /// A 1-D screen is always scanned along x.
    pub fn scan(&self, direction: Degrees) -> Scan {
        Scan::new(&self.problem, direction)
    }

    /// The coherence and the Doppler spectrum of the field.
    ///
    /// # Errors
    /// If the lowest index is d + 2 or more, where D diverges: the field then needs an outer scale.
    pub fn field(&self) -> Result<Field, Error> {
        Field::new(&self.problem)
    }
}
