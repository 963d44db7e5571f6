//! One band of wavenumbers, and the running integrals that it carries.

use std::sync::OnceLock;

use phasescreen_quadrature::Legendre;
use phasescreen_simd::Lanes;

use crate::Dimension;
use crate::kernel::source::Wide;
use crate::kernel::wave::Wave;

/// Radians across half a band, above which only its edges count.
const FAST: f64 = 6.0;

/// The spectrum between two wavenumbers, as a polynomial.
#[derive(Default)]
pub(super) struct Band {
    pub start: f64,
    pub end: f64,
    /// How often the band was halved before its polynomial fitted.
    pub halvings: i32,
    /// w at the Gauss nodes.
    pub weight: Lanes,
    /// ∫₀^start w·(χ/start)²ⁿ dχ for n = 1, 2, …. The first is garbage if it diverges.
    pub moments_below: Lanes,
    /// The coefficient of y² in D from wavenumbers below `start`, up to a constant.
    pub quadratic: Wide,
    /// ∫ w dχ from `start` on.
    pub mass_above: f64,
    /// If `start` is a break, the onset of its ripple.
    pub onset: Option<f64>,
    /// The y past which this band and all above it leave nothing but ripples.
    pub settled: f64,
    pub edges: [OnceLock<Box<Wave>>; 2],
}

impl Band {
    pub fn fast_from(&self) -> f64 {
        2.0 * FAST / (self.end - self.start)
    }

    pub fn mass(&self) -> Lanes {
        self.weight * Legendre::weights(self.start, self.end)
    }

    pub fn edge(&self, dimension: Dimension, upper: bool) -> &Wave {
        let wave =
            || Box::new(Wave::at_edge(dimension, [self.start, self.end], &self.weight, upper));
        self.edges[usize::from(upper)].get_or_init(wave)
    }

    /// w between the nodes.
    pub fn weight_at(&self, chi: &Lanes) -> Lanes {
        let x = (*chi * 2.0 - (self.start + self.end)) / (self.end - self.start);
        x.polynomial(&Legendre::through(&self.weight).monomials().0)
    }
}
