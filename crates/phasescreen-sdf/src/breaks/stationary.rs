//! What a break adds to S4² from far out along t = |η||μ|.
//!
//! The phase of the ripple cos(b·|η + μ|) times the oscillation cos(q·|η||μ|) is stationary at
//! |η| = |μ| = b/q, which is far out if b is large. There the taper may have removed it. The term linear
//! in γ restores it, but for the change of exp(−γ) nearby.

use std::f64::consts::FRAC_PI_2;

use phasescreen_quadrature::Lanes;
use phasescreen_spectra::kernel::{Ripple, Structure, Taper};

use crate::Dimension;
use crate::effort::MINOR;
use crate::mesh::Rippled;

/// A stationary point gathers its value between these multiples of its distance.
const NEAR_SIDE: f64 = 0.7;
const FAR_SIDE: f64 = 1.15;

/// A cusp at |η| = `place`·|μ|. One carrier has one, and two have two, each with a share of the `weight`.
#[derive(Clone, Copy)]
pub(crate) struct Cusp<'a> {
    pub place: f64,
    pub weight: f64,
    /// γ for parallel arguments, at their product and at offsets in u from the cusp.
    pub gamma: &'a dyn Fn(f64, &Lanes) -> Lanes,
}

/// Those of all the breaks.
#[derive(Default)]
pub(crate) struct StationaryPoints<'a>(Vec<Point<'a>>);

struct Point<'a> {
    ripple: &'a Ripple,
    /// |η + μ| and |η||μ| there.
    distance: f64,
    product: f64,
    /// q.
    frequency: f64,
    /// What it adds in weak scatter.
    amplitude: f64,
    /// exp(−γ) there, and a Fresnel zone away.
    transmission: [f64; 2],
}

impl<'a> StationaryPoints<'a> {
    /// Adds those at one `cusp`, for each of the `frequencies` q.
    pub fn add(&mut self, structure: &'a Structure, frequencies: &[f64], cusp: Cusp) {
        /// Within these radians the series for a ripple would overflow, and no taper reaches.
        const NEAREST: f64 = 1e-3;
        for ripple in structure.ripples() {
            let b = ripple.wavenumber();
            self.0.extend(frequencies.iter().map(|&q| {
                let (distance, product) = (2.0 * cusp.place * b / q, cusp.place * (b / q).powi(2));
                let spreading = match structure.dimension() {
                    Dimension::One => 1.0,
                    Dimension::Two => (FRAC_PI_2 * b * distance).sqrt(),
                };
                let zone = (2.0 * q.sqrt() / b).min(1.0);
                let offsets = Lanes::from_fn(|lane| if lane == 0 { 0.0 } else { zone });
                let [at, near, ..] = (-(cusp.gamma)(product, &offsets)).exp().0;
                let amplitude =
                    cusp.weight * ripple.amplitude(distance.max(NEAREST / b)) * spreading;
                Point {
                    ripple,
                    distance,
                    product,
                    frequency: q,
                    amplitude,
                    transmission: [at, near],
                }
            }));
        }
    }

    /// A bound on what the `taper` takes from them, if the linear term has this `weight`.
    pub fn loss(&self, taper: Taper, weight: f64) -> f64 {
        self.0.iter().map(|point| point.size(weight) * point.removed(FAR_SIDE, taper)).sum()
    }

    /// The `usual` weight of the linear term, or a lower one if that restores more of them.
    pub fn best_weight(&self, usual: f64, error: f64) -> f64 {
        let lost = |weight: f64| self.loss(Taper::SHORTEST, weight);
        let others = self.0.iter().filter(|_| lost(usual) > MINOR * error);
        (others.map(|point| point.transmission[0].min(usual)))
            .fold(usual, |best, other| if lost(other) < lost(best) { other } else { best })
    }

    /// The stretches of t that hold them. Panels that did not follow the oscillation there would miss
    /// them, and not know.
    pub fn stretches(&self, taper: Taper, weight: f64, error: f64) -> Vec<Rippled> {
        let kept = |point: &&Point| {
            point.size(weight) * (1.0 - point.removed(NEAR_SIDE, taper)) > MINOR * error
        };
        // By 2.4·t the two phases have parted by a third of their rate.
        let stretch = |point: &Point| Rippled {
            wavenumber: 1.2 * point.frequency,
            extent: 2.4 * point.product,
        };
        self.0.iter().filter(kept).map(stretch).collect()
    }
}

impl Point<'_> {
    fn size(&self, weight: f64) -> f64 {
        let [at, near] = self.transmission.map(|f| (f - weight).abs());
        2.0 * self.amplitude * at.max(near)
    }

    /// The fraction that `taper` removes at this `multiple` of its distance.
    fn removed(&self, multiple: f64, taper: Taper) -> f64 {
        self.ripple.removed(&Lanes::splat(multiple * self.distance), taper).0[0]
    }
}

/// The t past which each ripple is either tapered off, or slower than an oscillation of this `frequency`.
/// No cusp lies past |η| = `widest`·|μ|.
pub(crate) fn last_product(
    structure: &Structure,
    taper: Taper,
    widest: f64,
    frequency: f64,
) -> f64 {
    let root = |ripple: &Ripple| {
        (0.5 * ripple.extent(taper)).min(2.0 * widest * ripple.wavenumber() / frequency)
    };
    structure.ripples().iter().map(|ripple| root(ripple).powi(2) / widest).fold(0.0, f64::max)
}

/// The u on the hyperbola |η||μ| = `product` at which each ripple has turned by so many more `radians`, for as
/// long as it is greater than `faint`.
pub(crate) fn cuts(
    structure: &Structure,
    taper: Taper,
    product: f64,
    radians: f64,
    faint: f64,
) -> impl Iterator<Item = f64> {
    let root = product.sqrt();
    let distances = structure.ripples().iter().flat_map(move |ripple| {
        let (b, last) = (ripple.wavenumber(), ripple.extent(taper) * ripple.wavenumber());
        let last = (last - 2.0).min((ripple.height() / faint).powf(ripple.fall().recip()));
        // The first panel is the shortest, since the envelope is steepest there.
        (0..)
            .map(move |k| radians * (0.45 + f64::from(k)))
            .take_while(move |&phase| phase < last)
            .map(move |phase| phase / b)
    });
    // Where |η − μ|, and where the smaller argument, is y.
    distances.flat_map(move |y| [2.0 * (0.5 * y / root).asinh(), 2.0 * (root / y).ln()])
}
