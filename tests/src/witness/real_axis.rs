//! Fourier transforms by brute force along the real axis.
//!
//! The exponent keeps every ripple, Gauss panels follow every oscillation, and a long Gaussian window
//! ends the integral. Three windows on three grids give the error.

use std::f64::consts::TAU;

use phasescreen_quadrature::{Lanes, Legendre};
use phasescreen_sdf::{Dimension, Estimate, Screen};
use phasescreen_spectra::kernel::{Fade, Points, Ripple};

/// The radians over which a window falls. It leaks exp(−(this/2)²) of a smooth integrand.
const WINDOW_RADIANS: f64 = 12.0;
/// A window is ½ this many of its widths from the cusp, and nothing at twice that.
const WINDOW_MIDDLE: f64 = 6.0;
/// The slowest beat that a window outlasts, as a share of the wavenumber.
const SLOWEST_BEAT: f64 = 1e-2;
/// The radians in a panel, and the most panels in an e-fold of distance that follow a ripple.
const PANEL_RADIANS: f64 = 9.0;
const PANELS_PER_E_FOLD: f64 = 400.0;
/// The relative error of γ and D that is smooth, and so the same on every grid.
const SMOOTH_ERROR: f64 = 1e-10;

/// I(`mu`) behind a 1-D screen: (49).
pub fn spectrum(screen: &Screen, mu: f64) -> Estimate {
    let slice = screen.structure().slice(mu.into(), Fade::Never);
    let gamma = |centre: f64, x: &Lanes| slice.gamma(&Points { centre, x: *x, y: Lanes::ZERO });
    // μ² holds more radians than a float has digits for.
    let [(sin, cos), (small_sin, small_cos)] =
        [mu * mu, mu.mul_add(mu, -mu * mu)].map(f64::sin_cos);
    let (sin, cos) = (sin * small_cos + cos * small_sin, cos * small_cos - sin * small_sin);
    let versine = if cos > 0.0 { sin * sin / (1.0 + cos) } else { 1.0 - cos };
    let weak = 2.0 * mean_density(screen, mu) * versine;
    // At η = μ/128, γ turns from second derivatives to a difference, and jumps by the rounding of that.
    let [at_jump, at_cusp] = [mu / 128.0, mu].map(|x| gamma(0.0, &Lanes::splat(x)).0[0]);
    let is_reached = mu / 128.0 < Grid::new(screen, mu, 0.0, 2.0).reach();
    let jump =
        4.0 * screen.structure().rounding() * at_cusp * (-at_jump).exp() * at_jump.min(1.0) / mu;
    let error = if is_reached { jump } else { 0.0 };
    Estimate { value: 0.0, error }
        + best_of(
            screen,
            mu,
            weak,
            |x| gamma(0.0, x),
            |grid, remainder| {
                // From the cusp at 0 and from that at μ to halfway between them, and from μ onwards.
                let legs = [(0.0, 1.0, 0.5 * mu), (1.0, -1.0, 0.5 * mu), (1.0, 1.0, f64::INFINITY)];
                let is_apart = 0.5 * mu > grid.reach();
                let leg = |(centre, sign, end): (f64, f64, f64)| {
                    grid.integrate(end, |distance| {
                        let (x, is_last) = (*distance * sign, end.is_infinite());
                        let (own_sin, own_cos) = (x * mu).sin_cos();
                        let wave =
                            if centre == 0.0 { own_cos } else { own_cos * cos - own_sin * sin };
                        let values = remainder(&gamma(centre, &x)) * wave * 2.0;
                        if is_apart || is_last { values * grid.window(distance) } else { values }
                    })
                };
                legs.map(leg).into_iter().sum()
            },
        )
}

/// The spectrum of the field behind an isotropic screen: the transform of exp(−½D).
pub fn doppler(screen: &Screen, mu: f64) -> Estimate {
    let exponent = |y: &Lanes| screen.structure().decoherence().whole(y);
    let kernel = |y: &Lanes| match screen.dimension() {
        Dimension::One => (*y * mu).sin_cos().1 * 2.0,
        Dimension::Two => (*y * mu).map(libm::j0) * *y * TAU,
    };
    best_of(screen, mu, mean_density(screen, mu), exponent, |grid, remainder| {
        grid.integrate(f64::INFINITY, |y| remainder(&exponent(y)) * kernel(y) * grid.window(y))
    })
}

/// P, or at a jump the mean of both sides.
fn mean_density(screen: &Screen, mu: f64) -> f64 {
    0.5 * (screen.density(mu * (1.0 - 1e-14)) + screen.density(mu * (1.0 + 1e-14)))
}

/// What stands for exp(−exponent) in an integral.
type Remainder<'a> = &'a dyn Fn(&Lanes) -> Lanes;

/// The transform of exp(−`exponent`), as it is or less a tangent, whichever is the more certain.
/// The transform of −`exponent` itself is `linear`.
fn best_of(
    screen: &Screen,
    mu: f64,
    linear: f64,
    exponent: impl Fn(&Lanes) -> Lanes,
    transform: impl Fn(&Grid, Remainder) -> Estimate,
) -> Estimate {
    let at = |x: f64| exponent(&Lanes::splat(x)).0[0];
    let mut core = mu.min(mu.recip());
    while at(core) > 1.0 && core > 1e-260 {
        core *= 0.1;
    }
    let on_three_grids = |known: f64, remainder: Remainder| {
        let [first, second, third] = [1.0, 1.4, 2.1]
            .map(|stretch| transform(&Grid::new(screen, mu, 1e-13 * core, stretch), remainder));
        let spread = (first.value - third.value).abs() + (second.value - third.value).abs();
        let value = known + third.value;
        Estimate { value, error: 2.0 * spread + third.error + SMOOTH_ERROR * value.abs() }
    };
    // The ripple of a jump falls as 1/y, so one that beats too slowly is not ended by any window.
    let is_in_step = |ripple: &Ripple| (ripple.wavenumber() / mu - 1.0).abs() < SLOWEST_BEAT;
    let jump =
        screen.structure().ripples().iter().find(|ripple| ripple.is_jump() && is_in_step(ripple));
    let far = WINDOW_RADIANS / (mu * if jump.is_some() { SLOWEST_BEAT } else { 1.0 });
    let (level, farthest) = (at(far), at(far / f64::EPSILON.sqrt()));
    let less_tangent = |weight: f64, remainder: Remainder| {
        let mismatch = ((-level).exp() - weight).abs().max(((-farthest).exp() - weight).abs());
        let error =
            jump.map_or(0.0, |_| 4.0 * mismatch * screen.density(mu * (1.0 - SLOWEST_BEAT)));
        on_three_grids(weight * linear, remainder) + Estimate { value: 0.0, error }
    };
    let weight = (-level).exp();
    let plain = || less_tangent(0.0, &|exponent| (-*exponent).exp());
    if weight < f64::EPSILON {
        return plain();
    }
    let first = less_tangent(weight, &|exponent| (level - *exponent).exp_m1_mx() * weight);
    let second = (first.error > 3.0 * SMOOTH_ERROR * first.value).then(plain);
    second.filter(|second| second.error < first.error).unwrap_or(first)
}

/// Panels and a window, over the distance from a cusp.
struct Grid {
    first: f64,
    mu: f64,
    fastest: f64,
    width: f64,
    radians: f64,
}

impl Grid {
    fn new(screen: &Screen, mu: f64, first: f64, stretch: f64) -> Self {
        let breaks: Vec<f64> = screen.spectrum().breaks().into_iter().chain([0.0]).collect();
        // The square of γ has the sums and the differences of the ripples' wavenumbers.
        let pairs = breaks.iter().flat_map(|a| breaks.iter().flat_map(move |b| [a + b, a - b]));
        let beat = pairs.map(|wavenumber| (wavenumber - mu).abs()).fold(mu, f64::min);
        Self {
            first,
            mu,
            fastest: breaks.into_iter().fold(0.0, f64::max),
            width: stretch * WINDOW_RADIANS / beat.max(SLOWEST_BEAT * mu),
            radians: PANEL_RADIANS / stretch.sqrt(),
        }
    }

    fn reach(&self) -> f64 {
        2.0 * WINDOW_MIDDLE * self.width
    }

    fn window(&self, distance: &Lanes) -> Lanes {
        distance.map(|distance| 0.5 * libm::erfc(distance / self.width - WINDOW_MIDDLE))
    }

    /// ∫ `integrand` from the cusp to `end`, or to the end of the window. The error is its rounding.
    fn integrate(&self, end: f64, integrand: impl Fn(&Lanes) -> Lanes) -> Estimate {
        let end = end.min(self.reach());
        let (mut sum, mut from, mut to) = (Estimate::default(), 0.0, self.first);
        while from < end {
            let terms = integrand(&Legendre::nodes(from, to)) * Legendre::weights(from, to);
            sum += Estimate { value: terms.sum(), error: f64::EPSILON * terms.abs().sum() };
            let rippled = (self.radians / (self.mu + 2.0 * self.fastest))
                .max(to * self.radians / (PANEL_RADIANS * PANELS_PER_E_FOLD));
            (from, to) = (to, end.min(to + rippled.min(self.radians / self.mu).min(1.5 * to)));
        }
        sum
    }
}
