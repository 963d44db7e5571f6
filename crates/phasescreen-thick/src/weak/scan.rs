//! The weak-scatter spectrum of a 2-D medium, summed across the direction of a scan.

use std::f64::consts::TAU;

use super::{FirstOrder, Followed, Weak};
use crate::Vector;
use crate::parts::Part;
use crate::physical::Degrees;

/// The step of the trapezoid rule. Far out, it is twice that in the logarithm of the wavenumber.
const STEP: f64 = 1.0 / 16.0;
/// The radians for which the fringes are followed, and the waves of a disc. Twice the step still follows them.
const FRINGE_RADIANS: f64 = 34.0;
const DISC_RADIANS: f64 = 50.0;
/// How many times the rule reaches past the last scale of the integrand. One power of the wavenumber ends it.
const REACH: f64 = 1e3;

impl Weak {
    /// ∫ dt/2π of the spectrum of these `parts` of one layer, on the line at `mu` along the `direction`.
    ///
    /// The fringes are stationary at t = 0, and the spectrum has a ridge at t₀. So the rule is even in
    /// u = asinh(t/s) + asinh((t − t₀)/w), where s and w are their widths.
    pub(super) fn scan(
        &self,
        parts: &[Part],
        mu: f64,
        direction: Degrees,
        coarseness: f64,
        damping: &impl Fn(Vector) -> f64,
    ) -> FirstOrder {
        let screen = self.medium.layers()[parts[0].layer].screen();
        let along = Vector::polar(1.0, direction);
        let across = Vector { x: -along.y, y: along.x };
        let [a, b] = [along, across].map(|axis| screen.anisotropy().stretch(axis));
        let (ridge, width) = (-mu * a.dot(b) / b.dot(b), mu * a.cross(b).abs() / b.dot(b));
        let (nearest, farthest) = (parts[0].distance, parts[parts.len() - 1].sides[1]);
        if farthest == 0.0 {
            return FirstOrder::default();
        }
        let [receiver, source] = self.aperture.discs().map(|disc| disc.diameter());
        let centre = mu.min(farthest.sqrt().recip()).min((receiver + source * farthest).recip());
        let end = REACH * (ridge.abs() + width).max(mu).max(nearest.sqrt().recip());
        let place = |t: f64| (t / centre).asinh() + ((t - ridge) / width).asinh();
        let at = |t: f64| {
            let wavenumber =
                Vector { x: mu * along.x + t * across.x, y: mu * along.y + t * across.y };
            let rise = t * t / (wavenumber.length() + mu);
            let followed = Followed { fading: t * t / FRINGE_RADIANS, widest: DISC_RADIANS / rise };
            FirstOrder::new(self.at(parts, wavenumber, followed), damping(wavenumber))
        };
        let offset = |u: f64| {
            // A quadratic in exp(asinh(t/s)), solved without cancellation.
            let [first, last] = [(-u).exp(), u.exp()].map(|factor| centre + width * factor);
            let root = (ridge * ridge + first * last).sqrt();
            let own = if ridge >= 0.0 { (ridge + root) / first } else { last / (root - ridge) };
            0.5 * centre * (own - own.recip())
        };
        let step = STEP * coarseness;
        let [first, last] = [-end, end].map(|t| (place(t) / step).round() as i32);
        let term = |k: i32| {
            let t = offset(f64::from(k) * step);
            at(t) * (step / (centre.hypot(t).recip() + width.hypot(t - ridge).recip()))
        };
        let discs = [receiver, source].into_iter().filter(|&diameter| diameter > 0.0).count();
        let fall = screen.structure().tails().high + 3.0 * discs as f64 - 1.0;
        let series = (0.5 * step * fall).exp_m1().recip();
        let tails = (term(first) + term(last)) * series;
        (first..=last).map(term).fold(tails, |sum, term| sum + term) * TAU.recip()
    }
}
