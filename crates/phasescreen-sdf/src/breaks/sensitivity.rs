//! Whether a taper will do, judged without integrating under a longer one.

use phasescreen_quadrature::Lanes;
use phasescreen_simd::LANES;
use phasescreen_spectra::kernel::{Fade, Points, Structure, Taper};

use crate::Estimate;
use crate::effort::PARTIAL;

/// A bound on the change in the whole integral from doubling the `taper`, from its effect on a
/// few hyperbolas. Each is integrated `along` under a taper, at a product and to an error.
pub(crate) fn sensitivity(
    structure: &Structure,
    taper: Taper,
    along: impl Fn(Taper, f64, f64) -> Estimate,
    frequency: f64,
    error: f64,
) -> f64 {
    /// The radians of t at which hyperbolas are tried.
    const TRIED: [f64; 5] = [0.25, 0.9, 2.5, 6.0, 14.0];
    /// The factor for those between them. The trials of S4 against a tighter run set it.
    const MARGIN: f64 = 4.0;
    // The whole ripple, where the taper is half gone, is five times the most that those trials have found.
    let whole: f64 =
        structure.ripples().iter().map(|ripple| ripple.amplitude(0.5 * ripple.extent(taper))).sum();
    if whole <= error {
        return whole;
    }
    let change = |radians: f64| {
        // Below a radian, a hyperbola stands for few others. Above, the oscillation cancels much.
        let weight =
            (4.0 * radians).min(1.0).powf(structure.dimension().count()) / (1.0 + 0.3 * radians);
        let [short, long] = [taper, taper.doubled()]
            .map(|taper| along(taper, radians / frequency, 0.5 * PARTIAL * error / weight));
        (short.value - long.value).abs() * weight
    };
    // In strong scatter, a taper acts only on the hyperbolas whose γ falls through 1 where it is steepest.
    let clearing = structure.ripples().iter().flat_map(|ripple| {
        let large = 0.7 * ripple.extent(taper);
        let radians = Lanes::from_fn(|lane| 0.1 / 3f64.powi(lane as i32));
        let small = radians / (frequency * large);
        let points = Points { centre: 0.0, x: small, y: Lanes::ZERO };
        let gamma = structure.slice(large.into(), Fade::Rounded(taper)).gamma(&points);
        let is_clearing =
            move |&lane: &usize| small.0[lane] < large && (0.1..9.0).contains(&gamma.0[lane]);
        (0..LANES).filter(is_clearing).map(move |lane| radians.0[lane]).take(3)
    });
    MARGIN * TRIED.into_iter().chain(clearing).map(change).fold(0.0, f64::max)
}
