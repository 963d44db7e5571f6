//! Panels for ∫ f(x)·exp(iκx) dx over a half-line that starts at a cusp of f.
//!
//! A panel takes any number of radians of the oscillation, so its width follows f alone. The first
//! holds the cusp. Logarithmic ones then reach out to a radian, linear ones grow with the distance,
//! and a tail sums the rest. The quadrature splits whatever this first guess leaves too coarse.

use phasescreen_quadrature::Panel;

use crate::effort::ByDimension;

/// Radians from a cusp by which a tail has an error below rounding, and the radians that it samples.
pub(crate) const TAIL_RADIANS: f64 = 24.0;
/// A tail sums a ripple that is this many times slower than the oscillation.
pub(crate) const SLOW_RIPPLE: f64 = 3.5;
/// The finest feature whose panels stay clear of underflow. In a plane, its square must.
pub(crate) const SHORTEST_LENGTH: ByDimension<f64> = ByDimension { line: 1e-280, plane: 1e-135 };
/// The end of a taper is too faint to need panels of its own, past this fraction of it.
pub(crate) const FAINT_TAPER: f64 = 0.85;
/// A panel may be this much wider than planned, rather than leave a sliver at the end.
const STRETCH: f64 = 1.3;

/// How wide the first panels are: from 0 at a tight tolerance, to 1 at a loose one.
///
/// Each width is the one at which timed sweeps were quickest. Panels are split as their errors ask, so
/// a width changes only the cost.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Grain(f64);

impl Grain {
    pub fn for_tolerance(relative: f64) -> Self {
        /// The tolerance of the finest grain, and the decades from there to that of the coarsest.
        const TIGHT: f64 = 2e-6;
        const DECADES: f64 = 2.5;
        Self(((relative / TIGHT).log10() / DECADES).clamp(0.0, 1.0))
    }

    /// A width that is `fine` at the one end and `coarse` at the other.
    pub fn between(self, fine: f64, coarse: f64) -> f64 {
        fine + self.0 * (coarse - fine)
    }
}

/// Where a half-line stops.
#[derive(Clone, Copy, Debug)]
pub(crate) enum End {
    At(f64),
    /// Nowhere: an Abel sum ends it, through samples around `start` or later, but not past `limit`.
    Tail {
        start: f64,
        limit: f64,
    },
}

/// A ripple of this `wavenumber` that lasts up to `extent`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rippled {
    pub wavenumber: f64,
    pub extent: f64,
}

/// The lengths on which an integrand varies.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mesh<'a> {
    /// One radian of the oscillation.
    pub radian: f64,
    /// The smallest feature at the cusp.
    pub finest: f64,
    pub ripples: &'a [Rippled],
    pub grain: Grain,
    /// Whether the cusp is no sharper than |x|.
    pub is_mild: bool,
}

impl Mesh<'_> {
    /// A mesh with no feature but the cusp and the oscillation.
    pub fn plain(frequency: f64) -> Self {
        Self {
            radian: frequency.recip(),
            finest: frequency.recip(),
            ripples: &[],
            grain: Grain::default(),
            is_mild: false,
        }
    }

    /// Panels from the point where the line passes the cusp at the distance `miss`.
    pub fn half_line(&self, miss: f64, end: End) -> Vec<Panel> {
        /// A line this near to the cusp, as a share of the finest feature, is taken to hit it.
        const HIT: f64 = 1e-3;
        let (stop, mut panels) = (self.stop(end), Vec::with_capacity(16));
        let singular = miss < HIT * self.finest.min(stop);
        let first = match singular {
            true if self.is_mild => self.finest * self.grain.between(2.0, 4.0),
            true => self.finest * self.grain.between(1.0, 2.0),
            // The cusp lies at ±i·miss, which leaves f smooth for somewhat more than that.
            false => (1.5 * miss).min(self.widest(0.0, miss)),
        };
        let first = if STRETCH * first > stop { stop } else { first };
        panels.push(match singular {
            true if self.is_mild => Panel::mild(first),
            true => Panel::singular(first),
            false => Panel::linear(0.0, first),
        });
        self.march(first, miss, end, panels)
    }

    /// Panels from `start`, away from the cusp.
    pub fn onward(&self, start: f64, end: End) -> Vec<Panel> {
        self.march(start, 0.0, end, Vec::new())
    }

    fn march(&self, mut at: f64, miss: f64, end: End, mut panels: Vec<Panel>) -> Vec<Panel> {
        let stop = self.stop(end);
        // The ratio of its ends over which a linear panel follows a power of x, and the e-folds that a
        // logarithmic one spans. Far inside a radian, less accuracy is needed.
        let (ratio, e_folds) = (self.grain.between(5.0, 9.0), self.grain.between(4.0, 8.0));
        while at < stop {
            let widest = self.widest(at, miss);
            let steady_to = self.radian.min(widest / ratio).min(stop);
            let next = if steady_to > ratio * at {
                let span = (steady_to / at).ln();
                let count = (span / (e_folds + 0.1 * span)).ceil();
                let next = if count > 1.0 { at * (span / count).exp() } else { steady_to };
                panels.push(Panel::logarithmic(at, next));
                next
            } else {
                let width = ((ratio - 1.0) * at).min(widest);
                let next = if at + STRETCH * width > stop { stop } else { at + width };
                panels.push(Panel::linear(at, next));
                next
            };
            at = next;
        }
        if let End::Tail { limit, .. } = end {
            panels.push(Panel::closing(at, limit - 0.5 * TAIL_RADIANS * self.radian));
        }
        panels
    }

    fn stop(&self, end: End) -> f64 {
        match end {
            End::At(stop) => stop,
            End::Tail { start, .. } => (start - 0.5 * TAIL_RADIANS * self.radian)
                .max(self.grain.between(12.0, 6.0) * self.radian),
        }
    }

    /// The widest panel that follows the ripples still alive at this point.
    fn widest(&self, at: f64, miss: f64) -> f64 {
        let alive = self
            .ripples
            .iter()
            .filter(|ripple| at * at + miss * miss < (FAINT_TAPER * ripple.extent).powi(2));
        let radians = self.grain.between(10.0, 26.0);
        alive.map(|ripple| radians / ripple.wavenumber).fold(f64::INFINITY, f64::min)
    }
}

#[cfg(test)]
mod tests {
    use phasescreen_quadrature::{Goal, Integral};

    use super::*;

    #[test]
    fn its_panels_transform_a_cusp_far_finer_than_a_radian() {
        // ∫₀^∞ exp(−ax)·cos κx dx = a/(a² + κ²).
        for (a, kappa) in [(1e6_f64, 2.0), (0.01, 30.0)] {
            let mesh = Mesh { finest: a.max(kappa).recip(), ..Mesh::plain(kappa) };
            let panels = mesh.half_line(0.0, End::Tail { start: 0.0, limit: f64::INFINITY });
            let found = Integral::over(kappa, panels)
                .solve(Goal::relative(1e-8), |_, x| (*x * -a).exp().into());
            assert!((found.value.re * (a * a + kappa * kappa) / a - 1.0).abs() < 1e-7);
        }
    }
}
