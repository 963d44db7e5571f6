//! How far the table follows a spectrum that ends.
//!
//! Past an inner scale, I falls faster than any power and is soon lost in rounding, so a relative
//! tolerance would be chased without end. Below a *floor*, the tolerance is relative to the floor.
//! That is about a third of what weak scatter would give, had P gone on from its end as κ⁻⁴.

use std::f64::consts::SQRT_2;

use crate::effort::PARTIAL;
use crate::spectrum::gamma;
use crate::{Screen, Vector};

/// A spectrum has ended where it falls by more than this factor in half an octave: as κ⁻³².
const STEEP: f64 = 65536.0;
/// The half octaves, either side of 1, within which every scale lies.
const HALF_OCTAVES: i32 = 70;
/// The γ over one radian, above which I is still in the peak of strong scatter, and has no floor.
const STRONG: f64 = 0.05;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Floor {
    /// The κ at which the spectrum ends.
    pub end: f64,
    /// The phase spectrum there.
    density: f64,
}

impl Floor {
    /// `None` if the spectrum has a power-law tail.
    pub fn of(screen: &Screen) -> Option<Self> {
        let density = |kappa: f64| screen.spectrum().density(kappa);
        let goes_on = |&kappa: &f64| STEEP * density(SQRT_2 * kappa) > density(kappa);
        let ends = screen.structure().tails().high.is_infinite();
        let grid = (-HALF_OCTAVES..HALF_OCTAVES).rev().map(|k| SQRT_2.powi(k));
        let end = grid.filter(|_| ends).find(goes_on)?;
        Some(Self { end, density: screen.anisotropy().gain() * density(end) })
    }

    /// The floor under I(`mu`).
    pub fn at(self, screen: &Screen, mu: Vector) -> f64 {
        let anisotropy = screen.anisotropy();
        let (kappa, short) = (anisotropy.stretch(mu).length(), anisotropy.stretches()[1]);
        let nu = anisotropy.shrink(mu).length();
        if kappa < self.end || gamma(screen, short / kappa, short * nu) > STRONG {
            return 0.0;
        }
        let fresnel = (mu.length() * self.end / kappa).powi(4).min(1.0);
        PARTIAL * self.density * fresnel * (self.end / kappa).powi(4)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Dimension, InnerScale, InnerShape, PowerLaw};

    #[test]
    fn only_a_spectrum_that_has_ended_in_weak_scatter_has_a_floor() {
        let ended = |u: f64, shape: InnerShape| {
            let spectrum = InnerScale::new(PowerLaw::new(u, 3.5).unwrap(), shape, 20.0).unwrap();
            Screen::new(spectrum, Dimension::Two).unwrap()
        };
        let floor = |screen: &Screen, mu: f64| Floor::of(screen).unwrap().at(screen, mu.into());
        let [sharp, smooth] = [InnerShape::Sharp, InnerShape::Gaussian].map(|end| ended(0.1, end));
        assert!(floor(&sharp, 8.0) == 0.0 && floor(&smooth, 40.0) == 0.0);
        assert!((0.1..1.0).contains(&(floor(&sharp, 20.0) / sharp.density(20.0))));
        assert!(floor(&smooth, 70.0) > 0.0 && floor(&smooth, 70.0) < 1e-4 * smooth.density(20.0));
        assert_eq!(floor(&ended(1e3, InnerShape::Sharp), 25.0), 0.0);
        let endless = Screen::new(PowerLaw::new(0.1, 3.5).unwrap(), Dimension::Two).unwrap();
        assert!(Floor::of(&endless).is_none());
    }
}
