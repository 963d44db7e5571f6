//! S4² in weak scatter: the integral of (64), through an aperture or along a path. σφ² is its complement.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2, PI};
use std::ops::Range;

use num_complex::Complex64;
use phasescreen_quadrature::{Goal, Integral, Lanes, Panel};

use crate::effort::{PARTIAL, SPLITS};
use crate::mesh::{End, Mesh};
use crate::oscillation::Phasors;
use crate::physical::Degrees;
use crate::profile::edges;
use crate::{Aperture, Dimension, Estimate, Layer, Medium, Screen, Tails, Vector, breaks};

pub(crate) fn variance(screen: &Screen, relative: f64) -> Estimate {
    variance_at(screen, 1.0, relative)
}

/// The same at this multiple of the `distance`.
pub(crate) fn variance_at(screen: &Screen, distance: f64, relative: f64) -> Estimate {
    averaged_at(screen, distance, Aperture::default(), relative)
}

/// The [`variance`] through an `aperture`.
pub(crate) fn averaged_variance(screen: &Screen, aperture: Aperture, relative: f64) -> Estimate {
    averaged_at(screen, 1.0, aperture, relative)
}

fn averaged_at(screen: &Screen, distance: f64, aperture: Aperture, relative: f64) -> Estimate {
    let aperture = aperture.in_unit(distance.sqrt());
    over_directions(screen, relative, |_, q| match aperture.is_point() {
        true => screen.structure().weak_variance(q / distance),
        false => {
            radial(screen, Received::Intensity(aperture), (q / distance).sqrt(), PARTIAL * relative)
        }
    })
}

/// The sum over a `medium`, in which each place counts at its own effective distance. The `aperture` is
/// that at the unit distance.
pub(crate) fn path_variance(medium: &Medium, aperture: Aperture, relative: f64) -> Estimate {
    let [receiver, source] = aperture.discs();
    along_path(medium, relative, |layer, place| {
        let zoom = medium.magnification(place);
        let own = Aperture::of([receiver.times(zoom.recip()), source.times(place)]);
        match place / zoom {
            distance if distance > 0.0 => {
                averaged_at(medium.layers()[layer].screen(), distance, own, 0.1 * relative)
            }
            _ => Estimate::default(),
        }
    })
}

/// σφ² behind a `medium` that is scanned along a `direction`. The high-pass cuts off at the wavenumber that
/// `cutoff` gives for each layer and place.
pub(crate) fn phase_variance(
    medium: &Medium,
    direction: Degrees,
    cutoff: impl Fn(usize, f64) -> f64,
    relative: f64,
) -> Estimate {
    /// A screen at the receiver is as good as one at this distance.
    const NEAREST: f64 = 1e-12;
    along_path(medium, relative, |layer, place| {
        let (screen, cutoff) = (medium.layers()[layer].screen(), cutoff(layer, place));
        let (shape, distance) =
            (screen.anisotropy(), (place / medium.magnification(place)).max(NEAREST));
        // The scan, in the coordinates that make the screen isotropic, from its long axis.
        let ([long, short], (sin, cos)) =
            (shape.stretches(), (direction.0 - shape.angle().0).to_radians().sin_cos());
        let scan = Vector { x: cos / long, y: sin / short };
        let share = |kappa: f64, angle: f64| {
            let (sin, cos) = angle.sin_cos();
            let passed =
                |side: f64| butterworth(kappa * (scan.x * cos + side * scan.y * sin) / cutoff);
            match screen.dimension() {
                Dimension::Two if long == short => {
                    round_butterworth(kappa * scan.length() / cutoff)
                }
                _ => 0.5 * (passed(1.0) + passed(-1.0)),
            }
        };
        over_directions(screen, relative, |angle, q| {
            let gain = |kappa: f64| share(kappa, angle);
            let phase = Received::Phase { gain: &gain, knee: cutoff / scan.length() };
            radial(screen, phase, (q / distance).sqrt(), PARTIAL * relative)
        })
    })
}

/// The gain in power of a sixth-order Butterworth high-pass, at `x` times its cut-off.
fn butterworth(x: f64) -> f64 {
    (1.0 + x.powi(-12)).recip()
}

/// Its mean at x·cos θ over all θ, by partial fractions. Those cancel for a small x, where its series serves.
fn round_butterworth(x: f64) -> f64 {
    /// The means of cos¹²θ, cos²⁴θ and cos³⁶θ.
    const MEANS: [f64; 3] = [0.225_585_937_5, 0.161_180_257_797_241_2, 0.132_060_599_571_559_6];
    if x < 0.5 {
        return MEANS.iter().rev().fold(0.0, |rest, mean| x.powi(12) * (mean - rest));
    }
    let term = |odd: f64| (1.0 - Complex64::from_polar(x * x, odd * PI / 6.0)).sqrt().inv().re;
    1.0 - (term(1.0) + term(3.0) + term(5.0)) / 3.0
}

/// The sum over a `medium` of what each layer would give if it were all `at` one place.
fn along_path(medium: &Medium, relative: f64, at: impl Fn(usize, f64) -> Estimate) -> Estimate {
    let across = |(index, layer): (usize, &Layer)| {
        let at = |place: f64| at(index, place) * layer.density(place);
        if layer.thickness() == 0.0 {
            return at(layer.distance());
        }
        // It goes as a power of the distance from the receiver, and from the source.
        let ([near, far], mut halves) = (medium.crossing(layer), Integral::default());
        (0..2).for_each(|_| halves.add(1.0.into(), 0.0, [Panel::singular(0.5 * (far - near))]));
        let sum = halves.solve(Goal::relative(relative).with_budget(SPLITS), |half, depths| {
            depths
                .0
                .map(|depth| at(if half == 0 { near + depth } else { far - depth }))
                .as_slice()
                .into()
        });
        sum.real() * layer.thickness().recip()
    };
    medium.layers().iter().enumerate().map(across).sum()
}

/// The mean of `along`(angle, q) over the angles of the stretched wavenumber κ from the long axis, where q = κ²/μ².
fn over_directions(
    screen: &Screen,
    relative: f64,
    along: impl Fn(f64, f64) -> Estimate,
) -> Estimate {
    let [large, small] = screen.anisotropy().stretches().map(|stretch| stretch * stretch);
    if large == small {
        return along(0.0, large);
    }
    // It is sharpest along the long axis.
    let mesh = Mesh::plain(1.0).half_line((small / large).sqrt(), End::At(FRAC_PI_2));
    let goal = Goal::relative(relative).with_budget(SPLITS);
    let mean = Integral::over(0.0, mesh).solve(goal, |_, angles| {
        let q = |angle: f64| (angle.sin().powi(2) / small + angle.cos().powi(2) / large).recip();
        angles.0.map(|angle| along(angle, q(angle))).as_slice().into()
    });
    mean.real() * FRAC_2_PI
}

/// What the variance is of.
#[derive(Clone, Copy)]
enum Received<'a> {
    /// It takes 2(1 − cos μ²) of the spectrum, times the aperture's response.
    Intensity(Aperture),
    /// It takes ½(1 + cos μ²), times the `gain` at κ of a filter that bends near its `knee`.
    Phase { gain: &'a dyn Fn(f64) -> f64, knee: f64 },
}

/// The integral of what is `received` of P(κ) dᵈκ/(2π)ᵈ, where κ = `stretch`·μ.
fn radial(screen: &Screen, received: Received, stretch: f64, relative: f64) -> Estimate {
    /// Outside these wavenumbers every spectrum is one power, and an aperture or a filter leaves nothing at one end.
    const RANGE: Range<f64> = 1e-16..1e16;
    /// The widest piece, as a ratio of its ends, and the μ from which the fringes are taken apart.
    const WIDEST: f64 = 1e3;
    const FRINGES: f64 = 2.0;
    let (structure, [long, short]) = (screen.structure(), screen.anisotropy().stretches());
    let d = screen.dimension().count();
    let factor = 2.0 * screen.anisotropy().gain() * stretch.powf(d) / (long * short * d * PI);
    let unfiltered = |mu: f64| screen.spectrum().density(stretch * mu) * mu.powf(d - 1.0);
    let (aperture, fringes, knee) = match received {
        Received::Intensity(aperture) => (aperture, -1.0, None),
        Received::Phase { knee, .. } => (Aperture::default(), 1.0, Some(knee)),
    };
    let mean = |mu: &Lanes| match received {
        Received::Intensity(_) => mu.map(unfiltered),
        Received::Phase { gain, .. } => mu.map(|mu| 0.25 * gain(stretch * mu) * unfiltered(mu)),
    };
    let whole = |mu: &Lanes| {
        let (sin, cos) = (mu.squared() * 0.5).sin_cos();
        mean(mu) * if fringes < 0.0 { sin } else { cos }.squared() * 2.0
    };
    let bends = knee.into_iter().flat_map(|knee| [0.3, 1.0, 3.0].map(|times| times * knee));
    let marks = breaks::cuts(structure).chain(bends).map(|kappa| kappa / stretch);
    let edges = edges(RANGE.start, RANGE.end, WIDEST, marks.chain([FRINGES]));
    let Tails { low, high } = structure.tails();
    let outside = match received {
        Received::Intensity(_) => {
            RANGE.start * whole(&Lanes::splat(RANGE.start)).0[0] / (d + 4.0 - low)
        }
        Received::Phase { .. } => RANGE.end * mean(&Lanes::splat(RANGE.end)).0[0] / (high - d),
    };
    let piece = |sum: Estimate, pair: &[f64]| {
        let share = relative / edges.len() as f64;
        let (range, goal) =
            ([pair[0], pair[1]], Goal::absolute(share * sum.value).or_relative(share, 0.0));
        if range[1] <= FRINGES {
            return sum + aperture.integrate(0.0, range, goal, whole).real();
        }
        let steady = aperture.integrate(0.0, range, goal, mean).real();
        let allowed = share * (sum.value + steady.value);
        let (chirp, error) = match steady.value < allowed {
            true => (0.0.into(), steady.value),
            false => aperture
                .integrate_chirp(0.0, range, Goal::absolute(allowed), |mu| Phasors::real(mean(mu))),
        };
        sum + steady + Estimate { value: fringes * chirp.re, error }
    };
    edges.windows(2).fold(Estimate::within(outside, relative), piece) * factor
}

/// About ∫ P·κⁿ d(ln κ) over this range of ln κ, by the midpoint rule, where n is the `order`.
pub(crate) fn rough_moment(screen: &Screen, [start, end]: [f64; 2], order: i32) -> f64 {
    /// Half an octave.
    const STEP: f64 = 0.35;
    let count = ((end - start) / STEP).ceil().max(1.0);
    let step = (end - start).max(0.0) / count;
    let kappas = (0..count as u32).map(|k| (start + (f64::from(k) + 0.5) * step).exp());
    kappas.map(|kappa| screen.spectrum().density(kappa) * kappa.powi(order)).sum::<f64>()
        * step
        * screen.anisotropy().gain()
}
