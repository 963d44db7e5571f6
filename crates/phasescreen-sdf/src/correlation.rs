//! The correlation coefficient of intensity, as the transform of the tabulated spectrum.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;
use phasescreen_quadrature::{Lanes, Outcome};
use phasescreen_spectra::kernel::Points;

use crate::oscillation::{HANKEL_FROM, Phasors, hankel_envelope};
use crate::profile::{Effort, Profile, Segment, edges, fresnel_marks};
use crate::spectrum::{self, Accuracy, Parts};
use crate::{Computed, Dimension, DomainError, Error, Estimate, Screen, Solver, s4};

/// The table of the spectrum stays within these wavenumbers.
const LOWEST: f64 = 1e-14;
const HIGHEST: f64 = 1e22;
/// Below this separation the table is too short, and ρ has its limiting form.
const SHORTEST: f64 = 1e-15;

/// The least separation at which γ can be computed.
const LEAST: f64 = 1e-270;

/// ρ(ξ) behind a 1-D or isotropic screen, from [`Solver::correlation`].
#[derive(Clone, Debug)]
pub struct Correlation {
    screen: Screen,
    tolerance: f64,
    /// The spectrum of S4² over |μ|.
    profile: Profile,
    variance: Estimate,
    /// The variance below the table, and a bound on that above it.
    below: Estimate,
    above: f64,
}

impl Correlation {
    pub(crate) fn new(solver: &Solver) -> Result<Self, Error> {
        let Solver { screen, tolerance } = solver.clone();
        if screen.anisotropy().ratio() != 1.0 {
            return Err(Error::Undefined(
                "the correlation of an anisotropic screen depends on direction: ask for the spectrum along a scan",
            ));
        }
        let (d, structure) = (screen.dimension().count(), screen.structure());
        // ρ falls with ln ξ at a slope of a/3 or less, and the length needs its error over that slope.
        let exponent = structure.tails().high - d;
        let relative =
            (0.25 * tolerance * exponent.min(1.0).min(d + 4.0 - structure.tails().low)).max(1e-12);
        let variance = s4::variance(&screen, 0.3 * relative);
        let allowed = relative * variance.value;
        let measure = |mu: f64| if d == 1.0 { PI.recip() } else { mu / TAU };
        let density = |mu: f64| {
            let accuracy = Accuracy {
                relative: 0.3 * relative,
                absolute: 0.01 * allowed / (mu * measure(mu)),
            };
            let Parts { steady, chirp, phase, error } =
                spectrum::sample(&screen, mu.into(), accuracy);
            Parts {
                steady: steady * measure(mu),
                chirp: chirp.map(|chirp| chirp * measure(mu)),
                phase,
                error: error * measure(mu),
            }
        };

        let stretch = screen.anisotropy().stretches()[0];
        let breaks: Vec<f64> =
            structure.ripples().iter().map(|ripple| ripple.wavenumber() / stretch).collect();
        let weak = |mu: f64| 2.0 * screen.density(mu) * measure(mu);
        let mass = |mu: f64| mu * density(mu).steady.abs();
        let mut low = breaks.first().map_or(0.1, |&first| first.min(1.0) * 0.1);
        while low > LOWEST
            && (weak(low) * low.powi(5) > 0.01 * allowed || mass(low) > 0.01 * allowed)
        {
            low *= 0.1;
        }
        // Until γ over one radian is small, most of the variance still lies ahead.
        let mut high = breaks.last().map_or(30.0, |&last| last.max(10.0) * 3.0);
        let beyond = |mu: f64| mass(mu) / exponent.min(1.0);
        while high < HIGHEST
            && (gamma(&screen, high.recip(), high) > 0.01 || beyond(high) > 0.01 * allowed)
        {
            high *= 10.0;
        }

        let effort = Effort { segments: if d == 1.0 { 250 } else { 80 }, parallel: d == 2.0 };
        let edges = edges(low, high, 50.0, breaks.into_iter().chain(fresnel_marks()));
        let profile = Profile::fit(
            &edges,
            Accuracy { relative: 0.3 * relative, absolute: 0.02 * allowed },
            effort,
            density,
        );
        let above = beyond(high);
        let below = if low > LOWEST {
            Estimate { value: 0.0, error: mass(low) }
        } else {
            // A steep spectrum holds variance at any small wavenumber: it is what the table lacks.
            let doubt = (density(high).steady / weak(high) - 1.0).abs().min(1.0);
            variance
                - profile.integral(0.0, Complex64::ONE)
                - Estimate::within(above, if exponent < 1.0 { 2.0 * doubt } else { 1.0 })
        };
        Ok(Self { screen, tolerance, profile, variance, below, above })
    }

    /// ρ at the separation `xi`, in Fresnel units. Its tolerance is absolute, as ρ has zeros.
    ///
    /// # Errors
    /// Unless |ξ| is at most 1e9.
    pub fn at(&self, xi: f64) -> Result<Computed, Error> {
        let xi = DomainError::within("xi", xi, -1e9, 1e9)?.abs();
        Ok(if xi == 0.0 {
            Computed::exact(1.0)
        } else {
            Computed::signed(self.coefficient(xi), self.tolerance)
        })
    }

    /// The correlation length ξc: the least separation at which ρ = ½.
    pub fn length(&self) -> Computed {
        let excess = |log: f64| self.coefficient(log.exp()).value - 0.5;
        let unresolved =
            |bound: f64| Computed::positive(Estimate { value: 0.0, error: bound }, 0.0);
        // From a separation that is surely too short, out to the first crossing.
        let mut inner = 0.0;
        while excess(inner) < 0.25
            || gamma(&self.screen, inner.exp(), (-inner).exp()) > self.variance.value.min(1.0)
                && inner > -5.0
        {
            inner -= if inner < -12.0 { 8.0 } else { 1.5 };
            if inner < LEAST.ln() {
                return unresolved(1e4 * LEAST);
            }
        }
        let (mut outer, mut values) = (inner, [excess(inner); 2]);
        while values[1] > 0.0 {
            if outer > 60.0 {
                return unresolved(f64::MAX);
            }
            (inner, outer) = (outer, outer + if outer.abs() > 8.0 { 2.0 } else { 0.5 });
            values = [values[1], excess(outer)];
        }
        let log = find_root(excess, [inner, outer], values);
        let slope = (excess(log - 0.02) - excess(log + 0.02)) / 0.04;
        let at_root = self.coefficient(log.exp());
        let error = 1.05 * (at_root.error + (at_root.value - 0.5).abs()) / slope.abs();
        let estimate = Estimate::within(log.exp(), error.min(100.0).exp_m1());
        if error < 1.0 {
            Computed::signed(estimate, self.tolerance * estimate.value)
        } else {
            unresolved(if error < 100.0 { estimate.value + estimate.error } else { f64::MAX })
        }
    }

    fn coefficient(&self, xi: f64) -> Estimate {
        if xi < SHORTEST {
            // Only wavenumbers near 1/ξ matter, and for them exp(−γ) does not depend on μ.
            let lost = |mu: f64| -(-gamma(&self.screen, xi, mu)).exp_m1() / self.variance.value;
            let (value, other) = (lost(xi.recip().min(1e20)), lost(1.0));
            let relative =
                self.variance.error / self.variance.value + self.screen.structure().accuracy();
            return Estimate {
                value: 1.0 - value,
                error: (value - other).abs() + value * relative + f64::EPSILON,
            };
        }
        let segments = &self.profile.segments;
        let (low, high) = (segments[0].start, segments[segments.len() - 1].end);
        let mut covariance: Estimate =
            self.below + segments.iter().map(|segment| self.transform(segment, xi)).sum();
        covariance.error += self.below.value.abs() * (low * xi).powi(2).min(2.0)
            + self.above * (3.0 / (high * xi)).min(1.0);
        let value = covariance.value / self.variance.value;
        Estimate {
            value: value.clamp(-1.0, 1.0),
            error: (covariance.error + value.abs() * self.variance.error) / self.variance.value,
        }
    }

    /// One segment of ∫ I(μ)·cos(μξ), or of ∫ I(μ)·J₀(μξ).
    fn transform(&self, segment: &Segment, xi: f64) -> Estimate {
        let plane = self.screen.dimension() == Dimension::Two;
        let kernel = |mu: &Lanes| {
            Phasors::real(if plane { (*mu * xi).map(libm::j0) } else { (*mu * xi).sin_cos().1 })
        };
        let envelope = |mu: &Lanes| {
            if plane { hankel_envelope(&(*mu * xi)) } else { Phasors::real(Lanes::splat(1.0)) }
        };
        let turn = (HANKEL_FROM / xi).clamp(segment.start, segment.end);
        let (slow, fast) = ([segment.start, turn], [turn, segment.end]);
        let mut sum = Estimate { value: 0.0, error: segment.error() };
        let mut add = |outcome: Outcome, factor: Complex64| {
            sum += Estimate { value: (outcome.value * factor).re, error: outcome.error }
        };
        if turn > segment.start {
            add(segment.integrate_steady(slow, 0.0, kernel), Complex64::ONE);
            add(segment.integrate_chirp(slow, 0.0, kernel), Complex64::ONE);
        }
        if turn < segment.end {
            add(segment.integrate_steady(fast, xi, envelope), Complex64::ONE);
            for sign in [1.0, -1.0] {
                // μ² ± μξ = (μ ± ξ/2)² − ξ²/4
                add(
                    segment.integrate_chirp(fast, 0.5 * sign * xi, |mu| envelope(mu).turning(sign)),
                    0.5 * Complex64::cis(-0.25 * xi * xi),
                );
            }
        }
        sum
    }
}

/// γ for parallel arguments, past the range that [`Screen::gamma`] accepts.
fn gamma(screen: &Screen, eta: f64, mu: f64) -> f64 {
    let [eta, mu] = [eta, mu].map(|length| length / screen.anisotropy().stretches()[0]);
    screen
        .structure()
        .slice(mu.into(), None)
        .gamma(&Points { centre: 0.0, x: Lanes::splat(eta), y: Lanes::ZERO })
        .0[0]
}

/// A zero of `function` between two points where it has these `values`, by the Illinois method.
fn find_root(
    function: impl Fn(f64) -> f64,
    [mut old, mut new]: [f64; 2],
    [mut at_old, mut at_new]: [f64; 2],
) -> f64 {
    for _ in 0..40 {
        if at_new.abs() < 1e-13 || (new - old).abs() < 1e-12 {
            break;
        }
        let next = new - at_new * (new - old) / (at_new - at_old);
        let at_next = function(next);
        (old, at_old) = if at_next * at_new < 0.0 { (new, at_new) } else { (old, 0.5 * at_old) };
        (new, at_new) = (next, at_next);
    }
    new
}
