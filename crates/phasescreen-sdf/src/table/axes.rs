//! The coordinates of the table.
//!
//! With Q the form of the anisotropy, κ = |Q^½·μ| is the wavenumber at which the phase spectrum is
//! read, and ν = |Q^−½·μ| the separation that γ sees. I(μ) depends on μ through these two alone.
//! The table runs over ln κ, so that a break is an edge, and over the *slant* ln(κ/ν) less its least
//! value. The slant is 0 along the short axis of the pattern, and 2 ln(ratio) along the long one.

use crate::physical::Degrees;
use crate::{Anisotropy, Vector};

#[derive(Clone, Copy, Debug)]
pub(super) struct Axes {
    pub anisotropy: Anisotropy,
}

impl Axes {
    /// The slant of the long axis.
    pub fn widest_slant(self) -> f64 {
        2.0 * self.anisotropy.ratio().ln()
    }

    /// κ/ν along the short axis.
    pub fn least_ratio(self) -> f64 {
        self.anisotropy.stretches()[1].powi(2)
    }

    /// ln κ and the slant of `mu`.
    pub fn locate(self, mu: Vector) -> [f64; 2] {
        let kappa = self.anisotropy.stretch(mu).length();
        let slant = (kappa / self.anisotropy.shrink(mu).length() / self.least_ratio()).ln();
        [kappa.ln(), slant.clamp(0.0, self.widest_slant())]
    }

    /// A wavenumber that lies there.
    pub fn wavenumber(self, [log_kappa, slant]: [f64; 2]) -> Vector {
        let ([long, short], widest) = (self.anisotropy.stretches(), self.widest_slant());
        if widest == 0.0 {
            return (log_kappa.exp() / short).into();
        }
        // The share of κ² that lies along each axis.
        let along_long = (-2.0 * slant).exp_m1() / (-2.0 * widest).exp_m1();
        let along_short =
            (-2.0 * slant).exp() * (2.0 * (slant - widest)).exp_m1() / (-2.0 * widest).exp_m1();
        let (x, y) = (along_long.sqrt() / long, along_short.sqrt() / short);
        let direction = Degrees(self.anisotropy.angle().0 + y.atan2(x).to_degrees());
        Vector::polar(log_kappa.exp() * x.hypot(y), direction)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Direction, Irregularities};

    #[test]
    fn a_wavenumber_is_found_where_it_was_placed() {
        let [dip, declination] = [25.0, -10.0].map(Degrees);
        let sheets = Irregularities { along_field: 30.0, across_field: 4.0, dip, declination };
        let ray = Direction::new(Degrees(40.0), Degrees(70.0)).unwrap();
        let axes = Axes { anisotropy: Anisotropy::field_aligned(sheets, ray).unwrap() };
        for fraction in [0.0, 1e-4, 0.3, 0.9999, 1.0] {
            let place = [-2.5, fraction * axes.widest_slant()];
            let found = axes.locate(axes.wavenumber(place));
            assert!((found[0] - place[0]).abs() + (found[1] - place[1]).abs() < 1e-12);
        }
    }
}
