//! Integrals of a spectrum over the wavenumbers that a grid holds, or lacks.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use phasescreen_quadrature::{Goal, Integral, Panel};
use phasescreen_spectra::physical::Degrees;
use phasescreen_spectra::{Dimension, Screen, Vector};

/// Past these wavenumbers a spectrum is one power.
const RANGE: Range<f64> = 1e-30..1e30;

/// ∫ P·χⁿ·`weight` dᵈμ/(2π)ᵈ for n = `power`, over a `range` of the stretched wavenumber χ.
pub(crate) fn radial_moment(
    screen: &Screen,
    range: Range<f64>,
    power: i32,
    weight: impl Fn(f64) -> f64,
) -> f64 {
    let (spectrum, anisotropy, d) =
        (screen.spectrum(), screen.anisotropy(), screen.dimension().count());
    let (order, tails) = (d + f64::from(power), screen.structure().tails());
    let per_e_fold = |chi: f64| spectrum.density(chi) * chi.powf(order) * weight(chi);
    let (start, end) = (range.start.max(RANGE.start), range.end.min(RANGE.end));
    let decades = (-30..30).map(|decade| 10f64.powi(decade));
    let mut edges: Vec<f64> =
        decades.chain(spectrum.breaks()).filter(|&chi| start < chi && chi < end).collect();
    edges.extend([start, end]);
    edges.sort_by(f64::total_cmp);
    edges.dedup();
    let integral =
        Integral::over(0.0, edges.windows(2).map(|pair| Panel::logarithmic(pair[0], pair[1])));
    let mut sum =
        integral.solve(Goal::relative(1e-4), |_, chi| (chi.map(per_e_fold) / *chi).into()).value.re;
    if range.start < start {
        sum += per_e_fold(start) / (order - tails.low);
    }
    if range.end > end {
        sum += per_e_fold(end) / (tails.high - order);
    }
    let [long, short] = anisotropy.stretches();
    sum.max(0.0) * anisotropy.gain() / (long * short * d * PI)
}

/// ∫ P·`weight` dᵈμ/(2π)ᵈ, to about 1%, between two boxes whose sides lie `along` and across.
pub(crate) fn moment_between(
    screen: &Screen,
    along: Vector,
    inner: [f64; 2],
    outer: [f64; 2],
    weight: impl Fn(Vector) -> f64,
) -> f64 {
    const DIRECTIONS: u32 = 24;
    let radial = |step: Vector, power: i32| {
        let exit = |half_sides: [f64; 2]| {
            (half_sides[0] / along.dot(step).abs()).min(half_sides[1] / along.cross(step).abs())
        };
        let (start, span) = (exit(inner), (exit(outer).min(1e31) / exit(inner)).ln());
        let count = (span / 6.0).ceil();
        let edge = |k: u32| start * (span * f64::from(k) / count).exp();
        let integral = Integral::over(
            0.0,
            (0..count as u32).map(|k| Panel::logarithmic(edge(k), edge(k + 1))),
        );
        let integrand = |chi: f64| {
            screen.spectrum().density(chi)
                * weight(Vector { x: chi * step.x, y: chi * step.y })
                * chi.powi(power)
        };
        integral
            .solve(Goal::relative(1e-3).with_budget(20), |_, chi| chi.map(integrand).into())
            .value
            .re
    };
    if screen.dimension() == Dimension::One {
        return radial(along, 0) / PI;
    }
    // Directions are spread evenly in the coordinates that make the spectrum isotropic.
    let (anisotropy, [long, short]) = (screen.anisotropy(), screen.anisotropy().stretches());
    let step = |k: u32| {
        anisotropy.shrink(Vector::polar(
            1.0,
            Degrees(180.0 * (f64::from(k) + 0.5) / f64::from(DIRECTIONS)),
        ))
    };
    (0..DIRECTIONS).map(|k| radial(step(k), 1)).sum::<f64>() * anisotropy.gain()
        / (long * short * TAU * f64::from(DIRECTIONS))
}

/// ∫ P dμ/2π across a 2-D screen, beyond ±`band`, on the line that lies at this `wavenumber` `along` it.
pub(crate) fn beyond_across(screen: &Screen, along: Vector, wavenumber: f64, band: f64) -> f64 {
    /// The step and the reach of the midpoint rule, in e-folds. They give it to about 1%.
    const STEP: f64 = 0.125;
    const REACH: f64 = 8.0;
    let across = Vector { x: -along.y, y: along.x };
    // On that line P has a ridge, which is off the axis if the irregularities are oblique.
    let [a, b] = [along, across].map(|axis| screen.anisotropy().stretch(axis));
    let (ridge, width) =
        (-wavenumber * a.dot(b) / b.dot(b), (wavenumber * a.cross(b)).abs() / b.dot(b));
    let tail = |sign: f64| {
        let start = band - sign * ridge;
        let scale = width.max(start);
        let first = (start / scale).asinh();
        let term = |k: u32| {
            let place = first + STEP * (f64::from(k) + 0.5);
            let offset = ridge + sign * scale * place.sinh();
            let mu = Vector {
                x: wavenumber * along.x + offset * across.x,
                y: wavenumber * along.y + offset * across.y,
            };
            screen.density(mu) * place.cosh()
        };
        scale * STEP * (0..((REACH - first.min(0.0)) / STEP) as u32).map(term).sum::<f64>()
    };
    (tail(1.0) + tail(-1.0)) / TAU
}

#[cfg(test)]
mod tests {
    use phasescreen_spectra::{Anisotropy, VonKarman};

    use super::*;

    #[test]
    fn both_integrals_give_the_variance_of_a_stretched_screen() {
        // ∫ (1 + μ²)⁻² d²μ/(2π)² = 1/4π, which stretching keeps.
        let stretch = Anisotropy::new(3.0, Degrees(20.0)).unwrap();
        let screen = Screen::anisotropic(VonKarman::new(1.0, 4.0, 1.0).unwrap(), stretch).unwrap();
        assert!(
            (4.0 * PI * radial_moment(&screen, 0.0..f64::INFINITY, 0, |_| 1.0) - 1.0).abs() < 1e-4
        );
        assert!(
            (4.0 * PI * moment_between(&screen, 1.0.into(), [1e-6; 2], [1e6; 2], |_| 1.0) - 1.0)
                .abs()
                < 1e-2
        );
        // Along x = 0, an isotropic one has ∫ (1 + y²)⁻² dy = π/4 − 1/2 beyond ±1.
        let round = Screen::new(VonKarman::new(1.0, 4.0, 1.0).unwrap(), Dimension::Two).unwrap();
        assert!(
            (TAU * beyond_across(&round, 1.0.into(), 0.0, 1.0) / (0.25 * PI - 0.5) - 1.0).abs()
                < 1e-2
        );
    }
}
