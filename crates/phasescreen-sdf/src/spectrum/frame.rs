//! The coordinates in which a screen is isotropic.
//!
//! With Q the form of its anisotropy, I(μ) is det Q^½ times the transform of the isotropic screen's
//! exp(−γ(r, ν)) at the wavenumber κ, where κ = Q^½·μ and ν = Q^−½·μ. So κ·ν is still μ², but the
//! cusps at ±ν no longer lie along the oscillation.

use num_complex::Complex64;
use phasescreen_spectra::kernel::{Ripple, Structure};

use crate::oscillation::fresnel_phase;
use crate::{Screen, Vector};

/// Two wavenumbers that differ by less than this share, or two directions by this angle, do so by rounding.
pub(crate) const SAME: f64 = 1e-13;

/// The ripple's wavenumber less κ: zero if they agree to rounding.
pub(crate) fn detuning(ripple: &Ripple, frequency: f64) -> f64 {
    let difference = ripple.wavenumber() - frequency;
    if difference.abs() < SAME * frequency { 0.0 } else { difference }
}

/// P(κ) in those coordinates. At a break it is the mean of both sides.
pub(crate) fn isotropic_density(screen: &Screen, kappa: f64) -> f64 {
    let density = |kappa: f64| screen.spectrum().density(kappa);
    let at_break = screen.structure().ripples().iter().any(|ripple| detuning(ripple, kappa) == 0.0);
    let density = match at_break {
        true => 0.5 * (density(kappa * (1.0 - 2.0 * SAME)) + density(kappa * (1.0 + 2.0 * SAME))),
        false => density(kappa),
    };
    let [long, short] = screen.anisotropy().stretches();
    density * screen.anisotropy().gain() / (long * short)
}

/// The transform in coordinates that make the screen isotropic, with the oscillation along x.
pub(crate) struct Frame<'a> {
    screen: &'a Screen,
    pub structure: &'a Structure,
    /// The wavenumber κ of the oscillation.
    pub frequency: f64,
    /// The second argument of γ, which is where the cusps lie. It is (κ, 0) on an isotropic screen.
    pub cusp: Vector,
    /// Its length.
    pub spacing: f64,
    /// exp(iκ·cusp).
    pub phase: Complex64,
    /// P(κ).
    pub density: f64,
}

impl<'a> Frame<'a> {
    pub fn new(screen: &'a Screen, mu: Vector) -> Self {
        let anisotropy = screen.anisotropy();
        let (wavenumber, offset) = (anisotropy.stretch(mu), anisotropy.shrink(mu));
        let frequency = wavenumber.length();
        let across = wavenumber.cross(offset) / frequency;
        let across = if across.abs() < SAME * offset.length() { 0.0 } else { across };
        let cusp = Vector { x: mu.length() * (mu.length() / frequency), y: across };
        Self {
            screen,
            structure: screen.structure(),
            frequency,
            cusp,
            spacing: cusp.length(),
            phase: fresnel_phase(mu),
            density: isotropic_density(screen, frequency),
        }
    }

    /// P at another κ.
    pub fn density_at(&self, kappa: f64) -> f64 {
        isotropic_density(self.screen, kappa)
    }

    /// κ·cusp, which is μ².
    pub fn radians(&self) -> f64 {
        self.frequency * self.cusp.x
    }

    /// The angle between the oscillation and the cusps.
    pub fn heading(&self) -> f64 {
        self.cusp.y.abs().atan2(self.cusp.x)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::physical::Degrees;
    use crate::{Anisotropy, PowerLaw};

    #[test]
    fn stretching_keeps_the_fresnel_phase() {
        let stretch = Anisotropy::new(4.0, Degrees(0.0)).unwrap();
        let screen = Screen::anisotropic(PowerLaw::new(1.0, 3.5).unwrap(), stretch).unwrap();
        let frame = Frame::new(&screen, [1.0, 2.0].into());
        assert!((frame.radians() - 5.0).abs() < 1e-14);
        assert!((frame.frequency - 4f64.hypot(2.0)).abs() < 1e-14);
        assert!((frame.spacing - 0.25f64.hypot(2.0)).abs() < 1e-14);
    }
}
