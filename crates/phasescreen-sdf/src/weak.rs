//! S4² in weak scatter: the integral of (64), through an aperture or along a path.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2, PI};
use std::ops::Range;

use phasescreen_quadrature::{Goal, Integral, Lanes, Panel};

use crate::effort::{PARTIAL, SPLITS};
use crate::mesh::{End, Mesh};
use crate::oscillation::Phasors;
use crate::profile::edges;
use crate::{Aperture, Estimate, Layer, Medium, Screen, breaks};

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
    over_directions(screen, relative, |q| match aperture.is_point() {
        true => screen.structure().weak_variance(q / distance),
        false => radial(screen, aperture, (q / distance).sqrt(), PARTIAL * relative),
    })
}

/// The sum over a `medium`, in which each place counts at its own effective distance. The `aperture` is
/// that at the unit distance.
pub(crate) fn path_variance(medium: &Medium, aperture: Aperture, relative: f64) -> Estimate {
    let [receiver, source] = aperture.discs();
    let across = |layer: &Layer| {
        let at = |place: f64| {
            let zoom = medium.magnification(place);
            let own = Aperture::of([receiver.times(zoom.recip()), source.times(place)]);
            match place / zoom {
                distance if distance > 0.0 => {
                    averaged_at(layer.screen(), distance, own, 0.1 * relative)
                        * layer.density(place)
                }
                _ => Estimate::default(),
            }
        };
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
    medium.layers().iter().map(across).sum()
}

/// The mean of `along`(q) over the directions of the stretched wavenumber κ, where q = κ²/μ².
fn over_directions(screen: &Screen, relative: f64, along: impl Fn(f64) -> Estimate) -> Estimate {
    let [large, small] = screen.anisotropy().stretches().map(|stretch| stretch * stretch);
    if large == small {
        return along(large);
    }
    // It is sharpest along the long axis.
    let mesh = Mesh::plain(1.0).half_line((small / large).sqrt(), End::At(FRAC_PI_2));
    let goal = Goal::relative(relative).with_budget(SPLITS);
    let mean = Integral::over(0.0, mesh).solve(goal, |_, angles| {
        let q = |angle: f64| (angle.sin().powi(2) / small + angle.cos().powi(2) / large).recip();
        angles.0.map(|angle| along(q(angle))).as_slice().into()
    });
    mean.real() * FRAC_2_PI
}

/// ∫ 2P(κ)·(1 − cos μ²)·response(μ) dᵈκ/(2π)ᵈ, where κ = `stretch`·μ.
fn radial(screen: &Screen, aperture: Aperture, stretch: f64, relative: f64) -> Estimate {
    /// Outside these wavenumbers every spectrum is one power, and above them the response leaves nothing.
    const RANGE: Range<f64> = 1e-16..1e16;
    /// The widest piece, as a ratio of its ends, and the μ from which the fringes are taken apart.
    const WIDEST: f64 = 1e3;
    const FRINGES: f64 = 2.0;
    let (structure, [long, short]) = (screen.structure(), screen.anisotropy().stretches());
    let d = screen.dimension().count();
    let factor = 2.0 * screen.anisotropy().gain() * stretch.powf(d) / (long * short * d * PI);
    let mean = |mu: &Lanes| mu.map(|mu| screen.spectrum().density(stretch * mu) * mu.powf(d - 1.0));
    let whole = |mu: &Lanes| mean(mu) * (mu.squared() * 0.5).sin_cos().0.squared() * 2.0;
    let edges = edges(
        RANGE.start,
        RANGE.end,
        WIDEST,
        breaks::cuts(structure).map(|kappa| kappa / stretch).chain([FRINGES]),
    );
    let below =
        RANGE.start * whole(&Lanes::splat(RANGE.start)).0[0] / (d + 4.0 - structure.tails().low);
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
        sum + steady - Estimate { value: chirp.re, error }
    };
    edges.windows(2).fold(Estimate::within(below, relative), piece) * factor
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
