//! Panels for a half-line that starts at a cusp of the integrand.

use phasescreen_quadrature::Panel;

/// Radians from a cusp at which a tail may be summed: see [`Panel::tail`].
pub(crate) const TAIL_RADIANS: f64 = 24.0;
/// Radians of a ripple that one panel follows.
const RIPPLE_RADIANS: f64 = 15.0;

/// Where a half-line stops.
#[derive(Clone, Copy, Debug)]
pub(crate) enum End {
    At(f64),
    /// Nowhere: it ends in a tail from at least `start`, which may move up to `limit`.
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
}

impl Mesh<'_> {
    /// A mesh with no feature but the cusp and the oscillation.
    pub fn plain(frequency: f64) -> Self {
        Self { radian: frequency.recip(), finest: frequency.recip(), ripples: &[] }
    }

    /// Panels from the point where the line passes the cusp at the distance `miss`.
    pub fn half_line(&self, miss: f64, end: End) -> Vec<Panel> {
        let (stop, mut panels) = (self.stop(end), Vec::with_capacity(16));
        let singular = miss < 1e-3 * self.finest.min(stop);
        let first = if singular { self.finest } else { (1.5 * miss).min(self.widest(0.0, miss)) };
        let first = if first > 0.7 * stop { stop } else { first };
        panels.push(if singular { Panel::singular(first) } else { Panel::linear(0.0, first) });
        self.march(first, miss, end, panels)
    }

    /// Panels from `start`, away from the cusp.
    pub fn onward(&self, start: f64, end: End) -> Vec<Panel> {
        self.march(start, 0.0, end, Vec::new())
    }

    fn march(&self, mut at: f64, miss: f64, end: End, mut panels: Vec<Panel>) -> Vec<Panel> {
        let stop = self.stop(end);
        while at < stop {
            let widest = self.widest(at, miss);
            let steady_to = self.radian.min(0.2 * widest).min(stop);
            let next = if steady_to > 5.0 * at {
                let span = (steady_to / at).ln();
                let next = at * (span / (span / (4.0 + 0.1 * span)).ceil()).exp();
                let next = if next > 0.99 * steady_to { steady_to } else { next };
                panels.push(Panel::logarithmic(at, next));
                next
            } else {
                let width = (4.0 * at).min(widest);
                let next = if at + 1.2 * width > stop { stop } else { at + width };
                panels.push(Panel::linear(at, next));
                next
            };
            at = next;
        }
        if let End::Tail { limit, .. } = end {
            panels.push(Panel::tail(at, limit));
        }
        panels
    }

    fn stop(&self, end: End) -> f64 {
        match end {
            End::At(stop) => stop,
            End::Tail { start, .. } => start.max(TAIL_RADIANS * self.radian),
        }
    }

    /// The widest panel that follows the ripples still alive at this point.
    fn widest(&self, at: f64, miss: f64) -> f64 {
        // The last fifth of a taper is too faint to need panels of its own.
        let alive = self
            .ripples
            .iter()
            .filter(|ripple| at * at + miss * miss < 0.64 * ripple.extent.powi(2));
        alive.map(|ripple| RIPPLE_RADIANS / ripple.wavenumber).fold(f64::INFINITY, f64::min)
    }
}
