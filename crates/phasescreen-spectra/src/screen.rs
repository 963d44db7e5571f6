//! A spectrum with a dimension and a shape.

use std::fmt;
use std::sync::Arc;

use phasescreen_simd::Lanes;

use crate::kernel::{Fade, Points, Structure};
use crate::models::Rescaled;
use crate::physical::Scaling;
use crate::{Anisotropy, Dimension, DomainError, Error, PowerIndex, Spectrum, Tails, Vector};

/// A random phase screen: what every solver takes.
///
/// It fits its structure function as the solvers ask for it, and keeps the fit. So build a screen
/// once and reuse it. Clones share the fit, and threads may share a screen.
#[derive(Clone)]
pub struct Screen {
    spectrum: Arc<dyn Spectrum>,
    anisotropy: Anisotropy,
    structure: Arc<Structure>,
}

impl Screen {
    /// A 1-D screen, or an isotropic 2-D one.
    ///
    /// # Errors
    /// If γ would diverge, or the spectrum breaks a rule of [`Spectrum`].
    pub fn new(spectrum: impl Spectrum + 'static, dimension: Dimension) -> Result<Self, Error> {
        Self::build(Arc::new(spectrum), dimension, Anisotropy::ISOTROPIC)
    }

    /// An anisotropic 2-D screen.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn anisotropic(
        spectrum: impl Spectrum + 'static,
        anisotropy: Anisotropy,
    ) -> Result<Self, Error> {
        Self::build(Arc::new(spectrum), Dimension::Two, anisotropy)
    }

    fn build(
        spectrum: Arc<dyn Spectrum>,
        dimension: Dimension,
        anisotropy: Anisotropy,
    ) -> Result<Self, Error> {
        let [long, short] = anisotropy.stretches();
        let structure = Structure::new(&*spectrum, dimension, anisotropy.gain() / (long * short))?;
        Ok(Self { spectrum, anisotropy, structure: Arc::new(structure) })
    }

    /// The same screen with its spectrum multiplied by `gain`.
    ///
    /// # Errors
    /// Unless the gain is positive, and leaves the spectrum finite.
    pub fn times(&self, gain: f64) -> Result<Self, Error> {
        self.rescaled(DomainError::positive("the gain", gain)?, 1.0)
    }

    /// The same screen as another carrier sees it, in the Fresnel units of that carrier.
    ///
    /// # Errors
    /// Unless both factors of the `scaling` are positive, and leave the breaks in range.
    pub fn at_carrier(&self, scaling: Scaling) -> Result<Self, Error> {
        DomainError::positive("the ratio of the phases", scaling.phase)?;
        DomainError::positive("the ratio of the Fresnel scales", scaling.fresnel)?;
        self.rescaled(scaling.strength(self.dimension(), 0.0), scaling.fresnel)
    }

    /// The same phases, over lengths that are so many `times` longer.
    #[doc(hidden)]
    pub fn magnified(&self, times: f64) -> Result<Self, Error> {
        match times {
            1.0 => Ok(self.clone()),
            _ => self.rescaled(times.powf(self.dimension().count()), times.recip()),
        }
    }

    fn rescaled(&self, gain: f64, stretch: f64) -> Result<Self, Error> {
        let spectrum = Rescaled { spectrum: self.spectrum.clone(), gain, stretch, mu_outer: None };
        Self::build(Arc::new(spectrum), self.dimension(), self.anisotropy)
    }

    /// The dimension d.
    pub fn dimension(&self) -> Dimension {
        self.structure.dimension()
    }

    /// The shape, which is [`Anisotropy::ISOTROPIC`] unless one was given.
    pub fn anisotropy(&self) -> Anisotropy {
        self.anisotropy
    }

    /// The spectrum, before any stretching.
    pub fn spectrum(&self) -> &dyn Spectrum {
        &*self.spectrum
    }

    /// The index, if the spectrum is an unbounded power law.
    pub fn power_index(&self) -> Option<PowerIndex> {
        self.structure.unbounded().map(|law| law.index)
    }

    /// The phase spectrum at a wavenumber other than zero: ab·P(√(μᵀQμ)).
    pub fn density(&self, mu: impl Into<Vector>) -> f64 {
        self.anisotropy.gain() * self.spectrum.density(self.anisotropy.stretch(mu.into()).length())
    }

    /// γ(η, μ) of (22) and (52), times the strength: minus the logarithm of Γ₂₂ behind the screen.
    ///
    /// Its relative error is about 1e-14 for an unbounded law and 1e-9 otherwise, at any ratio of
    /// its arguments.
    ///
    /// # Errors
    /// Unless each argument is zero, or has a length from 1e-20 to 1e20 and lies in the screen.
    pub fn gamma(&self, eta: impl Into<Vector>, mu: impl Into<Vector>) -> Result<f64, Error> {
        let (eta, mu) = (self.check("eta", eta.into())?, self.check("mu", mu.into())?);
        if eta.length() == 0.0 || mu.length() == 0.0 {
            return Ok(0.0);
        }
        let (eta, mu) = (self.anisotropy.shrink(eta), self.anisotropy.shrink(mu));
        let points = Points { centre: 0.0, x: Lanes::splat(eta.x), y: Lanes::splat(eta.y) };
        Ok(self.structure.slice(mu, Fade::Never).gamma(&points).0[0].max(0.0))
    }

    /// The phase structure function D(y) of (6).
    ///
    /// # Errors
    /// If the lowest index is d + 2 or more, where D diverges; or as [`gamma`](Self::gamma).
    pub fn structure_function(&self, separation: impl Into<Vector>) -> Result<f64, Error> {
        let separation = self.anisotropy.shrink(self.check("the separation", separation.into())?);
        let Tails { low, .. } = self.structure.tails();
        let limit = self.dimension().count() + 2.0;
        DomainError::check(
            "the lowest index",
            low,
            self.structure.converges(),
            format_args!("below {limit} for D to converge"),
        )?;
        Ok(if separation.length() == 0.0 {
            0.0
        } else {
            2.0 * self.structure.decoherence().whole(&Lanes::splat(separation.length())).0[0]
        })
    }

    /// Passes on a vector that this screen can work with.
    #[doc(hidden)]
    pub fn check(&self, name: &'static str, vector: Vector) -> Result<Vector, DomainError> {
        let in_screen = self.dimension() == Dimension::Two || vector.y == 0.0;
        DomainError::check(
            "the y component",
            vector.y,
            in_screen,
            "finite, and zero on a 1-D screen",
        )?;
        let length = vector.length();
        let valid = length == 0.0 || (1e-20..=1e20).contains(&length);
        DomainError::check(name, length, valid, "zero, or from 1e-20 to 1e20 in size")
            .map(|_| vector)
    }

    /// γ in the coordinates that make this screen isotropic.
    #[doc(hidden)]
    pub fn structure(&self) -> &Structure {
        &self.structure
    }
}

impl fmt::Debug for Screen {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Screen")
            .field("dimension", &self.dimension())
            .field("tails", &self.structure.tails())
            .field("breaks", &self.spectrum.breaks())
            .field("anisotropy", &self.anisotropy)
            .finish_non_exhaustive()
    }
}
