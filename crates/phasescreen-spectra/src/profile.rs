//! How turbulence varies with height.

use crate::units::Metres;

/// A standard profile of Cn² above the ground.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Profile {
    /// Hufnagel-Valley 5/7, named for its r₀ of 5 cm and its isoplanatic angle of 7 µrad, at 500 nm.
    HufnagelValley,
}

/// Cn² = `at_scale`·xⁿ·exp(−x), where x is the height over the `scale`, and n the `power`.
struct Term {
    at_scale: f64,
    scale: f64,
    power: i32,
}

/// The tropopause under a wind of 21 m/s, the free atmosphere, and the ground layer.
const HUFNAGEL_VALLEY: [Term; 3] = [
    Term { at_scale: 0.00594e-20 * (21.0 / 27.0) * (21.0 / 27.0), scale: 1000.0, power: 10 },
    Term { at_scale: 2.7e-16, scale: 1500.0, power: 0 },
    Term { at_scale: 1.7e-14, scale: 100.0, power: 0 },
];

impl Profile {
    /// The height at which it is cut off. What lies above adds under 1e-7 to S4².
    pub fn top(self) -> Metres {
        Metres(40e3)
    }

    /// The mean of Cn² from the ground to the [`top`](Self::top).
    pub fn mean(self) -> f64 {
        (self.above(0.0) - self.above(1.0)) / self.top().0
    }

    /// Cn² over its mean, at this `fraction` of the height of the top.
    pub(crate) fn relative(self, fraction: f64) -> f64 {
        let term = |Term { at_scale, scale, power }: &Term| {
            let x = fraction * self.top().0 / scale;
            at_scale * x.powi(*power) * (-x).exp()
        };
        HUFNAGEL_VALLEY.iter().map(term).sum::<f64>() / self.mean()
    }

    /// The share of ∫Cn²dh between two such fractions.
    pub(crate) fn share(self, [low, high]: [f64; 2]) -> f64 {
        (self.above(low) - self.above(high)) / (self.mean() * self.top().0)
    }

    /// ∫Cn²dh from such a `fraction` upward: an incomplete gamma function of whole order.
    fn above(self, fraction: f64) -> f64 {
        let term = |Term { at_scale, scale, power }: &Term| {
            let x = fraction * self.top().0 / scale;
            let series = (1..=*power).fold(1.0, |sum, n| f64::from(n) * sum + x.powi(n));
            at_scale * scale * series * (-x).exp()
        };
        HUFNAGEL_VALLEY.iter().map(term).sum()
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    #[test]
    fn hufnagel_valley_has_the_two_numbers_of_its_name() {
        let (profile, k) = (Profile::HufnagelValley, TAU / 500e-9);
        let (Metres(top), mean) = (profile.top(), profile.mean());
        let r0 = (0.423 * k * k * mean * top).powf(-0.6);
        let fractions = (0..4000).map(|k| (f64::from(k) + 0.5) / 4000.0);
        let moment = fractions.map(|f| profile.relative(f) * (f * top).powf(5.0 / 3.0));
        let angle = (2.914 * k * k * mean * top * moment.sum::<f64>() / 4000.0).powf(-0.6);
        assert!((r0 - 0.05).abs() < 1e-3 && (angle - 7e-6).abs() < 2e-7, "{r0}, {angle}");
        let slope = profile.share([0.25 - 1e-5, 0.25 + 1e-5]) / 2e-5;
        assert!((slope / profile.relative(0.25) - 1.0).abs() < 1e-6);
    }
}
