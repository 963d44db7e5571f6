//! From metres and hertz to Fresnel units.
//!
//! ```
//! use phasescreen_spectra::physical::{Carrier, Link, Metres, Strength};
//! use phasescreen_spectra::{Dimension, PowerLaw};
//!
//! let link = Link::new(Carrier::GPS_L1, Metres(350e3))?;
//! let cp = Strength::CkL(1e35).phase_strength(&link, Dimension::Two, 4.0)?;
//! let law = PowerLaw::new(link.u1(cp, Dimension::Two, 4.0), 4.0)?;
//! assert!((link.fresnel_scale().0 - 102.96).abs() < 0.01 && law.u() < 1.0);
//! # Ok::<(), phasescreen_spectra::Error>(())
//! ```

use std::f64::consts::{PI, TAU};

use libm::tgamma;

pub use crate::units::{DecibelHertz, Degrees, Hertz, Metres, Radians, Seconds};
use crate::{Dimension, Direction, DomainError, Error, InnerShape};

const SPEED_OF_LIGHT: f64 = 299_792_458.0;
/// The classical electron radius in metres (CODATA 2018).
const ELECTRON_RADIUS: f64 = 2.817_940_326_2e-15;
/// For Kolmogorov turbulence, r₀^(−5/3) is the first of these times k²∫Cn²dz. The Rytov variance of a
/// uniform path L is the second times Cn²·k^(7/6)·L^(11/6).
const FRIED: f64 = 0.423;
const RYTOV: f64 = 1.23;

/// A monochromatic wave.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Carrier {
    frequency: f64,
}

impl Carrier {
    /// GPS L1, 1575.42 MHz.
    pub const GPS_L1: Self = Self { frequency: 1575.42e6 };
    /// GPS L2, 1227.60 MHz.
    pub const GPS_L2: Self = Self { frequency: 1227.60e6 };
    /// GPS L5, 1176.45 MHz.
    pub const GPS_L5: Self = Self { frequency: 1176.45e6 };

    /// The carrier of this frequency.
    ///
    /// # Errors
    /// Unless it is from 1 Hz to 1e20 Hz.
    pub fn from_frequency(frequency: Hertz) -> Result<Self, Error> {
        Ok(Self { frequency: DomainError::within("frequency", frequency.0, 1.0, 1e20)? })
    }

    /// The carrier of this wavelength in vacuum.
    ///
    /// # Errors
    /// Unless it is from 1e-11 m to 1e8 m.
    pub fn from_wavelength(wavelength: Metres) -> Result<Self, Error> {
        Ok(Self {
            frequency: SPEED_OF_LIGHT
                / DomainError::within("wavelength", wavelength.0, 1e-11, 1e8)?,
        })
    }

    /// The frequency.
    pub fn frequency(self) -> Hertz {
        Hertz(self.frequency)
    }

    /// The wavelength in vacuum.
    pub fn wavelength(self) -> Metres {
        Metres(SPEED_OF_LIGHT / self.frequency)
    }

    /// The wavenumber k in radians per metre.
    pub fn wavenumber(self) -> f64 {
        TAU / self.wavelength().0
    }
}

/// How the phase that a medium imposes depends on the carrier.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dispersion {
    /// Phase in proportion to wavelength: the ionosphere, the interstellar medium.
    #[default]
    Plasma,
    /// Phase in proportion to frequency: the neutral atmosphere.
    Neutral,
}

/// What changes when the same screen is seen at another carrier.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scaling {
    /// The new phase over the old.
    pub phase: f64,
    /// The new Fresnel scale over the old. Every break in μ, and ρF/v, grows by this factor.
    pub fresnel: f64,
}

impl Scaling {
    /// No change.
    pub const NONE: Self = Self { phase: 1.0, fresnel: 1.0 };

    /// The scaling `from` one carrier `to` another.
    pub fn between(from: Carrier, to: Carrier, dispersion: Dispersion) -> Self {
        let ratio = from.frequency / to.frequency;
        let phase = match dispersion {
            Dispersion::Plasma => ratio,
            Dispersion::Neutral => ratio.recip(),
        };
        Self { phase, fresnel: ratio.sqrt() }
    }

    /// The factor on the coefficient of a component μ^−p: phase²·fresnel^(p−d).
    pub fn strength(self, dimension: Dimension, p: f64) -> f64 {
        self.phase * self.phase * self.fresnel.powf(p - dimension.count())
    }
}

/// A carrier, and its path from the screen to the receiver.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    carrier: Carrier,
    distance: f64,
    /// From the source to the screen; infinite for a plane wave.
    source_distance: f64,
    ray: Direction,
}

impl Link {
    /// A plane wave from overhead, received at `distance` along the ray from the screen.
    ///
    /// # Errors
    /// Unless the distance is positive, and at most 1e100 m.
    pub fn new(carrier: Carrier, distance: Metres) -> Result<Self, Error> {
        let valid = 0.0 < distance.0 && distance.0 <= 1e100;
        let distance =
            DomainError::check("distance", distance.0, valid, "positive, and at most 1e100")?;
        Ok(Self { carrier, distance, source_distance: f64::INFINITY, ray: Direction::default() })
    }

    /// Puts the source at this distance beyond the screen, along the ray.
    ///
    /// # Errors
    /// Unless the distance is positive. It may be infinite, for a plane wave.
    pub fn with_source_distance(self, distance: Metres) -> Result<Self, Error> {
        if distance.0 != f64::INFINITY {
            DomainError::check(
                "source_distance",
                distance.0,
                distance.0 > 0.0,
                "positive, or inf",
            )?;
        }
        Ok(Self { source_distance: distance.0, ..self })
    }

    /// Tilts the ray, which lengthens its path through a layer by sec θ.
    pub fn with_ray(self, ray: Direction) -> Self {
        Self { ray, ..self }
    }

    /// The plane-wave distance that scintillates alike: z₁z₂/(z₁ + z₂).
    pub fn effective_distance(&self) -> Metres {
        Metres(self.distance / (1.0 + self.distance / self.source_distance))
    }

    /// ρF = √(x/k) of (14), for the effective distance, measured on the screen.
    pub fn fresnel_scale(&self) -> Metres {
        Metres((self.effective_distance().0 / self.carrier.wavenumber()).sqrt())
    }

    /// The normalised wavenumber μ = 2πρF/`scale`.
    pub fn mu(&self, scale: Metres) -> f64 {
        TAU * self.fresnel_scale().0 / scale.0
    }

    /// The wavenumber μᵢ of an inner `scale` l₀: 2π, 5.92 or 3.3 times ρF/l₀, by its `shape`.
    pub fn mu_inner(&self, scale: Metres, shape: InnerShape) -> f64 {
        shape.radians() * self.fresnel_scale().0 / scale.0
    }

    /// The diameter on the screen, in units of ρF, of a receiver's aperture of this `diameter`.
    ///
    /// A spherical wave enlarges the pattern on its way from the screen, so the aperture covers less.
    pub fn aperture(&self, diameter: Metres) -> f64 {
        diameter.0 * self.effective_distance().0 / (self.distance * self.fresnel_scale().0)
    }

    /// The same for an incoherent source that has this angular diameter at the receiver.
    pub fn source(&self, size: Radians) -> f64 {
        size.0 * self.distance / self.fresnel_scale().0
    }

    /// Fried's r₀ of a Kolmogorov layer of this vertical `thickness` that has this Rytov `variance`.
    ///
    /// That is S4² of a plane wave by the theory of weak scatter. A layer that fills the path has
    /// 1.23·Cn²·k^(7/6)·L^(11/6), and one that would reach past the receiver is cut to that.
    ///
    /// # Errors
    /// Unless the variance is positive, and the thickness zero or more.
    pub fn fried_parameter(&self, variance: f64, thickness: Metres) -> Result<Metres, Error> {
        /// A layer thinner than this share of its distance is a screen, to rounding.
        const THIN: f64 = 1e-5;
        DomainError::positive("rytov", variance)?;
        DomainError::check("thickness", thickness.0, thickness.0 >= 0.0, "zero or more")?;
        let half = (0.5 * thickness.0 * self.ray.secant() / self.distance).clamp(THIN, 1.0);
        let power = |z: f64| z.powf(11.0 / 6.0);
        let spread = (power(1.0 + half) - power(1.0 - half)) / (2.0 * half);
        let per_integral =
            RYTOV * spread * (self.distance / self.carrier.wavenumber()).powf(5.0 / 6.0);
        Ok(Metres((FRIED * variance / per_integral).powf(-0.6)))
    }

    /// U₁ = Cp·ρF^(p−d), for a phase spectrum Cp·κ^−p with κ in radians per metre.
    pub fn u1(&self, cp: f64, dimension: Dimension, p: f64) -> f64 {
        cp * self.fresnel_scale().0.powf(p - dimension.count())
    }
}

/// The strength of a layer, in SI units. A thickness is vertical.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Strength {
    /// Cp of the phase spectrum itself, along the ray.
    Phase(f64),
    /// The electron-density spectrum Cs·q^−p, so that Cp = rₑ²λ²·L·sec θ·Cs.
    ElectronDensity {
        /// Cs.
        cs: f64,
        /// The thickness L.
        thickness: Metres,
    },
    /// The same at a scale of 1 km, times the thickness: CkL = (1000/2π)^p·Cs·L.
    CkL(f64),
    /// The structure constant of the refractive index. Kolmogorov turbulence has p = 11/3.
    RefractiveIndex {
        /// Cn².
        cn2: f64,
        /// The thickness Δz.
        thickness: Metres,
    },
    /// Fried's parameter r₀ of Kolmogorov turbulence, on the link's carrier and along its ray.
    Fried(Metres),
}

impl Strength {
    /// Cp, for a screen whose first component has the index `p`.
    ///
    /// A 1-D screen stands for a medium of index p + 1 that is drawn out into rods across the ray.
    ///
    /// # Errors
    /// If a value or Cp is not positive and finite, or Cn² is given for a medium whose index is not
    /// between 3 and 5.
    pub fn phase_strength(self, link: &Link, dimension: Dimension, p: f64) -> Result<f64, Error> {
        let medium = p + 2.0 - dimension.count();
        let electron = (ELECTRON_RADIUS * link.carrier.wavelength().0).powi(2);
        let length = |thickness: Metres| DomainError::positive("thickness", thickness.0);
        let overhead = match self {
            Self::Phase(cp) => return Ok(DomainError::positive("cp", cp)?),
            Self::Fried(Metres(r0)) => {
                /// Room for an index that is written as 3.67.
                const ROUNDED: f64 = 0.005;
                let allowed = format_args!(
                    "Kolmogorov's, {:.4}, with r0 or rytov",
                    dimension.count() + 5.0 / 3.0
                );
                DomainError::check("p", p, (medium - 11.0 / 3.0).abs() < ROUNDED, allowed)?;
                let integral = DomainError::positive("r0", r0)?.powf(-5.0 / 3.0)
                    / (FRIED * link.carrier.wavenumber().powi(2));
                let layer = Self::RefractiveIndex {
                    cn2: integral,
                    thickness: Metres(link.ray.secant().recip()),
                };
                return layer.phase_strength(link, dimension, p);
            }
            Self::ElectronDensity { cs, thickness } => {
                electron * DomainError::positive("cs", cs)? * length(thickness)?
            }
            Self::CkL(ckl) => {
                electron * DomainError::positive("ckl", ckl)? * (TAU / 1000.0).powf(medium)
            }
            Self::RefractiveIndex { cn2, thickness } => {
                let allowed = format_args!(
                    "between {} and {} with Cn²",
                    dimension.count() + 1.0,
                    dimension.count() + 3.0
                );
                DomainError::check("p", p, 3.0 < medium && medium < 5.0, allowed)?;
                // (2π)³ times Tatarskii's constant, which is 0.033 at p = 11/3.
                let constant = TAU * tgamma(medium - 1.0) * (0.5 * PI * (medium - 3.0)).sin();
                constant
                    * link.carrier.wavenumber().powi(2)
                    * DomainError::positive("cn2", cn2)?
                    * length(thickness)?
            }
        };
        let rods = match dimension {
            Dimension::One => {
                tgamma(0.5 * DomainError::positive("p", p)?)
                    / (2.0 * PI.sqrt() * tgamma(0.5 * medium))
            }
            Dimension::Two => 1.0,
        };
        Ok(DomainError::positive("the Cp of this layer", overhead * link.ray.secant() * rods)?)
    }
}
