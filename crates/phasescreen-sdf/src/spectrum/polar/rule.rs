//! Two rules for ∫∫ G(r, θ)·exp(iκr·cos(θ − ψ))·r dr dθ, where θ is measured from the cusp at ν.
//!
//! A *ring* takes every angle between two radii. G is smooth there, so a few samples give its
//! harmonics Gₘ·cos mθ, and each has the exact integral 2π·iᵐ·Jₘ(κr)·Gₘ·cos mψ (DLMF 10.12.3).
//! A *cell* is a rectangle in r and θ with Gauss's rule both ways, for the rings that pass a cusp.

use std::f64::consts::{FRAC_PI_2, TAU};
use std::sync::LazyLock;

use num_complex::Complex64;
use phasescreen_quadrature::Legendre;
use phasescreen_simd::{LANES, Lanes, vectorized};

use super::bessel;
use super::window::Window;

/// The most steps in angle that a ring takes.
const MOST_STEPS: usize = 128;
/// It takes more than these before harmonics that have stopped falling count as rounding.
const FEWEST_FOR_PLATEAU: usize = 8;
/// The ratio of its radii above which a ring is sampled evenly in ln r.
pub(super) const LOGARITHMIC: f64 = 5.0;
/// The window turns the wave a little faster than κ does alone.
const WINDOWED: f64 = 1.1;

/// The least that each order of a series is taken to keep of the one before, past those that were
/// measured. Next to a cusp they fall only as a power. The trials against the quadrature set these.
const FALL: f64 = 0.55;
const FALL_AT_CUSP: f64 = 0.75;
const FALL_AT_SHARP_CUSP: f64 = 0.88;
/// The same for the harmonics of a ring. The first few can dwarf a rest that falls slowly.
const STEEPEST_FALL: f64 = 0.05;

/// The least share of the harmonic before it that the highest is taken to have.
const CHANCE: f64 = 0.3;

/// One period of the cosine, with [`MOST_STEPS`] to a quadrant.
static COSINES: LazyLock<[f64; 4 * MOST_STEPS]> =
    LazyLock::new(|| std::array::from_fn(|k| (FRAC_PI_2 * k as f64 / MOST_STEPS as f64).cos()));

/// A part of the plane.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tile {
    pub radii: [f64; 2],
    /// The angles of a cell, or `None` for a ring.
    pub angles: Option<[f64; 2]>,
}

/// What one [`Tile`] contributes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Share {
    pub value: Complex64,
    /// The error of the rule in r, and in θ.
    pub radial_error: f64,
    pub angular_error: f64,
    /// The integral with each of the window's two derivatives in its place.
    pub leak: [Complex64; 2],
    /// The integral of the modulus, which sets the rounding.
    pub size: f64,
    /// Whether a split has shown its error to be rounding.
    pub settled: bool,
}

/// The integrand, and the wave that it is integrated against.
pub(super) struct Rule<G> {
    /// For sixteen radii, G as a function of cos θ. It is even in θ.
    pub integrand: G,
    /// Whether G is also the same at θ + π, as it is around the origin.
    pub centred: bool,
    /// κ and ψ.
    pub frequency: f64,
    pub heading: f64,
    pub window: Window,
    /// The relative rounding of G.
    pub noise: f64,
    /// Whether G has an infinite slope at its cusps.
    pub sharp: bool,
}

/// Space that one ring leaves to the next.
#[derive(Default)]
pub(super) struct Scratch {
    bessel: Vec<Lanes>,
    samples: Vec<Lanes>,
}

impl<G: Fn(Lanes) -> Circle, Circle: Fn(f64) -> Lanes> Rule<G> {
    /// Integrates over a `tile`. A ring takes angles until their error is `allowed`.
    pub fn apply(&self, tile: Tile, allowed: f64, scratch: &mut Scratch) -> Share {
        match tile.angles {
            Some(angles) => self.cell(tile.radii, angles),
            None => self.ring(tile.radii, allowed, scratch),
        }
    }

    fn ring(&self, [inner, outer]: [f64; 2], allowed: f64, scratch: &mut Scratch) -> Share {
        let (r, stretch) = radial_nodes(inner, outer);
        let (area, [window, slope, curvature]) = (r * stretch * TAU, self.window.at(&r));
        let weights = area * window * Legendre::weights(-1.0, 1.0);
        let (circle, turns) = ((self.integrand)(r), if self.centred { 1 } else { 2 });
        let sample = |k: usize, steps: usize| circle(COSINES[turns * k * MOST_STEPS / steps]);
        // The samples lie at their places among `MOST_STEPS`, so that a finer rule only adds to them.
        scratch.samples.resize(MOST_STEPS + 1, Lanes::ZERO);
        (scratch.samples[0], scratch.samples[MOST_STEPS]) = (sample(0, 1), sample(1, 1));
        let height = wave_height(self.frequency * inner);
        let (mut steps, mut coarse_top) = (1, f64::INFINITY);
        let angular_error = loop {
            steps *= 2;
            for k in (1..steps).step_by(2) {
                scratch.samples[k * MOST_STEPS / steps] = sample(k, steps);
            }
            // What the samples miss is about their highest harmonic, times the fall from one to the next.
            let size = |m: usize| (scratch.harmonic(m, steps).abs() * weights).sum() * height;
            // That may be small by chance, so the one before sets a floor. The first of all dwarfs the rest.
            let top =
                size(steps).max(size(steps - 1) * if steps > 2 { CHANCE } else { CHANCE * CHANCE });
            let mean_fall = (top / coarse_top).powf(2.0 / steps as f64);
            let fall = if steps == 2 { 1.0 } else { mean_fall.clamp(STEEPEST_FALL, 1.0) };
            if top * fall <= allowed
                || top <= self.noise * size(0)
                || steps > FEWEST_FOR_PLATEAU && is_plateau([coarse_top, top], size(0))
                || steps == MOST_STEPS
                || top.is_nan()
            {
                break top * fall;
            }
            coarse_top = top;
        };
        bessel::fill(&(r * self.frequency), (3 - turns) * steps, &mut scratch.bessel);
        let (terms, mean) = self.sum_harmonics(scratch, steps);
        let radial_error = if inner > 0.0 && outer <= LOGARITHMIC * inner {
            let radians = 0.5 * WINDOWED * self.frequency * (outer - inner);
            Legendre::through(&(mean * area)).error_against_wave(radians, FALL)
                * height
                * window.0[0]
        } else {
            // The change of variable distorts the wave, so it joins the function.
            Legendre::through(&((terms[0] + terms[1]) * area * window))
                .error_against_wave(0.0, FALL_AT_CUSP)
        };
        let terms = terms.map(|term| term * area * Legendre::weights(-1.0, 1.0));
        let under =
            |window: Lanes| Complex64::new((terms[0] * window).sum(), (terms[1] * window).sum());
        Share {
            value: under(window),
            leak: [slope, curvature].map(under),
            radial_error,
            angular_error,
            size: (mean.abs() * weights).sum() * height,
            settled: false,
        }
    }

    /// Σ iᵐ·Jₘ·Gₘ·cos mψ in real and imaginary parts, and G₀ + G₁ to stand for G's course in r.
    fn sum_harmonics(&self, scratch: &Scratch, steps: usize) -> ([Lanes; 2], Lanes) {
        let stride = if self.centred { 2 } else { 1 };
        let turn = Complex64::cis(stride as f64 * self.heading);
        let (mut terms, mut mean, mut phase) = ([Lanes::ZERO; 2], Lanes::ZERO, Complex64::ONE);
        vectorized(
            #[inline(always)]
            || {
                for (m, bessel) in scratch.bessel.iter().step_by(stride).take(steps + 1).enumerate()
                {
                    let (harmonic, order) = (scratch.harmonic(m, steps), m * stride);
                    let sign = if order % 4 < 2 { 1.0 } else { -1.0 };
                    terms[order % 2] += harmonic * *bessel * (sign * phase.re);
                    if m < 2 {
                        mean += harmonic;
                    }
                    phase *= turn;
                }
            },
        );
        (terms, mean)
    }

    /// A cell in the first quadrant around the origin, with its three mirror images.
    fn cell(&self, [inner, outer]: [f64; 2], [first, last]: [f64; 2]) -> Share {
        let (r, theta) = (Legendre::nodes(inner, outer), Legendre::nodes(first, last));
        let (radial_weights, angular_weights) =
            (Legendre::weights(inner, outer) * r, Legendre::weights(first, last));
        let (circle, cos) = ((self.integrand)(r), theta.sin_cos().1);
        let bearings = [theta - self.heading, theta + self.heading].map(|angle| angle.sin_cos().1);
        let (radians, [window, slope, curvature]) = (r * self.frequency, self.window.at(&r));
        let (mut sum, mut along_r, mut along_theta) = (Lanes::ZERO, Lanes::ZERO, Lanes::ZERO);
        for k in 0..LANES {
            let values = circle(cos.0[k]);
            vectorized(
                #[inline(always)]
                || {
                    let weighted = values * angular_weights.0[k];
                    sum += weighted
                        * ((radians * bearings[0].0[k]).cos() + (radians * bearings[1].0[k]).cos());
                    along_r += weighted;
                    along_theta.0[k] = (values * radial_weights).sum();
                },
            );
        }
        let at_cusp = if self.sharp { FALL_AT_SHARP_CUSP } else { FALL_AT_CUSP };
        let fall = if first == 0.0 { at_cusp } else { FALL };
        let error = |values: Lanes, half_width: f64, rate: f64| {
            let fit = Legendre::through(&values);
            4.0 * window.0[0] * half_width * fit.error_against_wave(rate * half_width, fall)
        };
        let under = |window: Lanes| Complex64::from(2.0 * (sum * radial_weights * window).sum());
        Share {
            value: under(window),
            leak: [slope, curvature].map(under),
            radial_error: error(along_r * r, 0.5 * (outer - inner), WINDOWED * self.frequency),
            angular_error: error(along_theta, 0.5 * (last - first), self.sweep(outer, last)),
            size: 4.0 * (along_r.abs() * radial_weights * window).sum(),
            settled: false,
        }
    }

    /// The most radians that the wave turns per unit of θ, at this `radius` and up to this `angle`.
    pub fn sweep(&self, radius: f64, angle: f64) -> f64 {
        self.frequency * radius * (angle + self.heading.abs()).min(FRAC_PI_2).sin()
    }
}

impl Scratch {
    /// The coefficient of the `m`th cosine through the samples: the trapezoid rule in `steps`.
    #[inline(always)]
    fn harmonic(&self, m: usize, steps: usize) -> Lanes {
        let (stride, cosines) = (MOST_STEPS / steps, &*COSINES);
        vectorized(
            #[inline(always)]
            || {
                let cosine = |place: usize| cosines[2 * m * place % (4 * MOST_STEPS)];
                let mut sum =
                    (self.samples[0] + self.samples[MOST_STEPS] * cosine(MOST_STEPS)) * 0.5;
                for k in 1..steps {
                    sum += self.samples[k * stride] * cosine(k * stride);
                }
                sum * (if m == 0 || m == steps { 1.0 } else { 2.0 } / steps as f64)
            },
        )
    }
}

/// Whether an error that went from `before` to `after` with twice the samples is only rounding. On
/// a steep spectrum, γ cancels so much that this far exceeds the rounding of an integrand's `size`.
pub(super) fn is_plateau([before, after]: [f64; 2], size: f64) -> bool {
    /// A rule that had not begun to converge would be far worse than this.
    const SMALL: f64 = 1e-7;
    after > 0.5 * before && after < SMALL * size
}

/// The size of a Bessel function from this argument on: √(2/πx) (DLMF 10.7.8).
pub(super) fn wave_height(radians: f64) -> f64 {
    (FRAC_PI_2 * radians).max(1.0).sqrt().recip()
}

/// The radii of a ring, and dr/dx at each, where x runs over [−1, 1].
fn radial_nodes(inner: f64, outer: f64) -> (Lanes, Lanes) {
    if inner == 0.0 {
        // With r ∝ t³, any power of r that G holds is smooth enough in t.
        let t = Legendre::nodes(0.0, 1.0);
        (t.squared() * t * outer, t.squared() * (1.5 * outer))
    } else if outer > LOGARITHMIC * inner {
        let span = (outer / inner).ln();
        let r = Legendre::nodes(0.0, span).exp() * inner;
        (r, r * (0.5 * span))
    } else {
        (Legendre::nodes(inner, outer), Lanes::splat(0.5 * (outer - inner)))
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::super::window::Efolds;
    use super::*;

    /// A tilted Gaussian, whose transform is another.
    fn rule(centred: bool) -> Rule<impl Fn(Lanes) -> Box<dyn Fn(f64) -> Lanes>> {
        let shift = if centred { 0.0 } else { 0.5 };
        Rule {
            integrand: move |r: Lanes| -> Box<dyn Fn(f64) -> Lanes> {
                Box::new(move |cos| {
                    (-(r * cos - shift).squared() - r.squared() * (2.0 - 2.0 * cos * cos)).exp()
                })
            },
            centred,
            frequency: 1.7,
            heading: 0.6,
            noise: 0.0,
            sharp: false,
            window: Window::new(1e3, Efolds { leak: 10.0, cusp: 10.0 }, 1.7),
        }
    }

    fn transform(shift: f64) -> Complex64 {
        let (y, x) = (1.7 * 0.6_f64.sin(), 1.7 * 0.6_f64.cos());
        Complex64::from_polar(PI / 2f64.sqrt() * (-x * x / 4.0 - y * y / 8.0).exp(), x * shift)
    }

    fn assert_meets(shares: Vec<Share>, expected: Complex64) {
        let value: Complex64 = shares.iter().map(|share| share.value).sum();
        let error: f64 = shares.iter().map(|share| share.radial_error + share.angular_error).sum();
        assert!((value - expected).norm() < error + 1e-14 && error < 1e-5, "{value} ± {error}");
    }

    #[test]
    fn rings_give_the_transform_of_a_gaussian() {
        for (centred, shift) in [(true, 0.0), (false, 0.5)] {
            let rings = [[0.0, 0.01], [0.01, 0.5], [0.5, 2.0], [2.0, 7.0]].map(|radii| {
                rule(centred).apply(Tile { radii, angles: None }, 1e-10, &mut Scratch::default())
            });
            assert_meets(rings.to_vec(), transform(shift));
        }
    }

    #[test]
    fn cells_give_it_too() {
        let cells = [[0.0, 2.0], [2.0, 7.0]].map(|radii| rule(true).cell(radii, [0.0, FRAC_PI_2]));
        assert_meets(cells.to_vec(), transform(0.0));
    }
}
