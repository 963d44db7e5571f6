//! A straight line through the plane of μ, in the coordinates of the table.
//!
//! Along it, κ² and ν² are quadratics in the distance u from the point where κ is least. So the
//! line meets each edge of a patch at a root of a quadratic.

use phasescreen_simd::{Lanes, vectorized};

use super::axes::Axes;
use crate::Vector;
use crate::physical::Degrees;

/// √(`least`² + `rate`²·(u − `nearest`)²).
#[derive(Clone, Copy, Debug)]
struct Distance {
    least: f64,
    rate: f64,
    nearest: f64,
}

impl Distance {
    /// The length of `start` + u·`step`.
    fn of(start: Vector, step: Vector) -> Self {
        let rate = step.length();
        Self {
            least: start.cross(step).abs() / rate,
            rate,
            nearest: -start.dot(step) / (rate * rate),
        }
    }

    #[inline(always)]
    fn squared(&self, u: &Lanes) -> Lanes {
        ((*u - self.nearest) * self.rate).squared() + self.least * self.least
    }
}

/// One half of a line, from the point where κ is least.
#[derive(Clone, Copy, Debug)]
pub(super) struct HalfLine {
    /// The wavenumber at u = 0.
    pub start: Vector,
    kappa: Distance,
    /// ν, scaled so that the slant is ln κ less its logarithm.
    nu: Distance,
    /// μ² is `miss`² + (u + `shift`)².
    pub miss: f64,
    pub shift: f64,
    /// Whether it starts at the origin and stands for a sector, so that I has the weight u.
    pub is_ray: bool,
}

impl HalfLine {
    /// The two halves of the line that crosses the `direction` squarely, at the distance `mu`.
    pub fn across(axes: Axes, direction: Degrees, mu: f64) -> [Self; 2] {
        [90.0, -90.0]
            .map(|turn| Self::new(axes, Vector::polar(mu, direction), Degrees(direction.0 + turn)))
    }

    pub fn ray(axes: Axes, direction: Degrees) -> Self {
        Self { is_ray: true, ..Self::new(axes, 0.0.into(), direction) }
    }

    fn new(axes: Axes, start: Vector, direction: Degrees) -> Self {
        let (anisotropy, step, scale) =
            (axes.anisotropy, Vector::polar(1.0, direction), axes.least_ratio());
        let kappa = Distance::of(anisotropy.stretch(start), anisotropy.stretch(step));
        let nu = Distance::of(anisotropy.shrink(start), anisotropy.shrink(step));
        let shift = if axes.widest_slant() == 0.0 { 0.0 } else { kappa.nearest };
        Self {
            start: [start.x + shift * step.x, start.y + shift * step.y].into(),
            kappa: Distance { nearest: 0.0, ..kappa },
            nu: Distance {
                least: nu.least * scale,
                rate: nu.rate * scale,
                nearest: nu.nearest - shift,
            },
            miss: start.length(),
            shift,
            is_ray: false,
        }
    }

    /// |μ| at each `u`.
    pub fn wavenumber(&self, u: &Lanes) -> Lanes {
        ((*u + self.shift).squared() + self.miss * self.miss).sqrt()
    }

    /// The least |μ| over this range of u.
    pub fn least_wavenumber(&self, [start, end]: [f64; 2]) -> f64 {
        self.miss.hypot((-self.shift).clamp(start, end) + self.shift)
    }

    /// The least κ.
    pub fn least_kappa(&self) -> f64 {
        self.kappa.least
    }

    /// dκ/du, far out.
    pub fn rate(&self) -> f64 {
        self.kappa.rate
    }

    /// The u at which ln κ has this value, or 0 if it is always greater.
    pub fn reaches(&self, log_kappa: f64) -> f64 {
        let (kappa, Distance { least, rate, .. }) = (log_kappa.exp(), self.kappa);
        ((kappa - least).max(0.0) * (kappa + least)).sqrt() / rate
    }

    /// The values of u, in order, at which the line has this `slant`. A NaN stands for none.
    pub fn crossings(&self, slant: f64) -> [f64; 2] {
        let (kappa, nu, scale) = (self.kappa, self.nu, (2.0 * slant).exp());
        let pull = scale * nu.rate * nu.rate;
        // a·u² + 2b·u + c = 0, by the form in which neither root cancels.
        let (a, b) = (kappa.rate.powi(2) - pull, pull * nu.nearest);
        let c = kappa.least.powi(2) - scale * nu.least.powi(2) - b * nu.nearest;
        let q = -(b + (b * b - a * c).sqrt().copysign(b));
        let [first, second] = [q / a, c / q];
        if first < second { [first, second] } else { [second, first] }
    }

    /// ln κ and the slant at each `u`.
    pub fn place(&self, u: &Lanes) -> [Lanes; 2] {
        vectorized(
            #[inline(always)]
            || {
                let square = self.kappa.squared(u);
                [square.ln() * 0.5, (square / self.nu.squared(u)).ln() * 0.5]
            },
        )
    }

    /// Whether ν is about stationary anywhere in this `range` of u.
    pub fn skirts_nu(&self, [start, end]: [f64; 2]) -> bool {
        let Distance { least, rate, nearest } = self.nu;
        (nearest.clamp(start, end) - nearest).abs() * rate < least
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Anisotropy;

    #[test]
    fn a_line_passes_through_the_places_of_its_wavenumbers() {
        let axes = Axes { anisotropy: Anisotropy::new(7.0, Degrees(20.0)).unwrap() };
        let [line, _] = HalfLine::across(axes, Degrees(55.0), 1.5);
        let (start, step) = (Vector::polar(1.5, Degrees(55.0)), Vector::polar(1.0, Degrees(145.0)));
        for u in [0.0, 0.4, 3.0, 50.0] {
            let along = u + line.shift;
            let expected = axes.locate([start.x + along * step.x, start.y + along * step.y].into());
            let [log_kappa, slant] = line.place(&Lanes::splat(u)).map(|lanes| lanes.0[0]);
            assert!((log_kappa - expected[0]).abs() + (slant - expected[1]).abs() < 1e-12);
            assert!((line.reaches(log_kappa) - u).abs() < 1e-7);
            assert!(line.crossings(slant).iter().any(|root| (root - u).abs() < 1e-7));
        }
    }
}
