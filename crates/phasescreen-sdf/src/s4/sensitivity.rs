//! Whether a taper will do, judged without integrating under a longer one.

use std::ops::Range;

use phasescreen_quadrature::Lanes;
use phasescreen_simd::LANES;
use phasescreen_spectra::kernel::{Fade, Points, Structure, Taper};

use crate::Estimate;

/// A bound on the change in the whole integral from doubling the `taper`, from its effect on a
/// few hyperbolas. Each is integrated `along` under a taper, at a product and to an error.
pub(super) fn sensitivity(
    structure: &Structure,
    taper: Taper,
    along: impl Fn(Taper, f64, f64) -> Estimate,
    frequency: f64,
    error: f64,
) -> f64 {
    /// The radians at which hyperbolas are tried, and the factor for those between them.
    const TRIED: [f64; 5] = [0.25, 0.9, 2.5, 6.0, 14.0];
    const MARGIN: f64 = 4.0;
    /// The weight of a hyperbola rises up to the first radians, and falls from the second.
    const FULL_WEIGHT: [f64; 2] = [0.25, 1.0 / 0.3];
    /// The share of the error for each trial.
    const SHARE: f64 = 0.1;
    /// Further ones are sought below these radians, in steps of this ratio, and so many are taken.
    const BELOW: f64 = 0.1;
    const STEP: f64 = 3.0;
    const TAKEN: usize = 3;
    /// They have γ in this range, at the steepest part of the taper.
    const CLEARING: Range<f64> = 0.1..9.0;
    const STEEPEST: f64 = 0.7;
    if error <= 0.0 {
        return f64::INFINITY;
    }
    let change = |radians: f64| {
        // Below a radian, a hyperbola stands for few others. Above, the oscillation cancels much.
        let weight = (radians / FULL_WEIGHT[0]).min(1.0).powf(structure.dimension().count())
            / (1.0 + radians / FULL_WEIGHT[1]);
        let [short, long] = [taper, taper.doubled()]
            .map(|taper| along(taper, radians / frequency, SHARE * error / weight));
        (short.value - long.value).abs() * weight
    };
    // In strong scatter, a taper acts only on the hyperbolas that turn transparent within it.
    let clearing = structure.ripples().iter().flat_map(|ripple| {
        let large = STEEPEST * ripple.extent(taper);
        let radians = Lanes::from_fn(|lane| BELOW * STEP.powi(-(lane as i32)));
        let small = radians / (frequency * large);
        let gamma = structure.slice(large.into(), Fade::Never).gamma(&Points {
            centre: 0.0,
            x: small,
            y: Lanes::ZERO,
        });
        (0..LANES)
            .filter(move |&lane| small.0[lane] < large && CLEARING.contains(&gamma.0[lane]))
            .map(move |lane| radians.0[lane])
            .take(TAKEN)
    });
    MARGIN * TRIED.into_iter().chain(clearing).map(change).fold(0.0, f64::max)
}
