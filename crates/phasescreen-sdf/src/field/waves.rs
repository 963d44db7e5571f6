//! The integrand of a transform, as a sum of waves with smooth envelopes.
//!
//! Two kinds of factor in it oscillate for ever: the kernel, cos κy or J₀(κy), and exp(−½·ripple) for
//! each break. Up to its *onset*, such a factor is simply followed. From there on it is a sum of
//! harmonics, so each wave splits into several, and each of those can end in an Abel sum.

use std::f64::consts::TAU;

use phasescreen_simd::Lanes;
use phasescreen_spectra::kernel::Ripple;

use crate::Dimension;
use crate::oscillation::{HANKEL_FROM, Phasors, hankel_envelope};

/// A factor that oscillates.
#[derive(Clone, Copy)]
pub(super) enum Oscillation<'a> {
    /// The kernel of a transform over a line or a plane, at this κ.
    Kernel(Dimension, f64),
    Ripple(&'a Ripple),
}

impl Oscillation<'_> {
    pub fn wavenumber(self) -> f64 {
        match self {
            Self::Kernel(_, kappa) => kappa,
            Self::Ripple(ripple) => ripple.wavenumber(),
        }
    }

    pub fn onset(self) -> f64 {
        match self {
            Self::Kernel(Dimension::One, _) => 0.0,
            Self::Kernel(Dimension::Two, kappa) => HANKEL_FROM / kappa,
            Self::Ripple(ripple) => ripple.onset(),
        }
    }
}

/// The envelope of one wave, in the parts that a baseline needs.
pub(super) struct Envelope {
    /// From the kernel, with the measure of the line or the plane.
    pub kernel: Phasors,
    /// The harmonics of the ripples are `leading`·(1 + `correction`).
    pub leading: Phasors,
    pub correction: Lanes,
    /// The sum of their orders, without signs.
    pub degree: u32,
}

impl Envelope {
    /// That of the harmonics of these `orders`, one for each of the first `oscillations`.
    pub fn new(oscillations: &[Oscillation], orders: &[i32], y: &Lanes) -> Self {
        let one = Phasors::real(Lanes::splat(1.0));
        let mut this = Self { kernel: one, leading: one, correction: Lanes::ZERO, degree: 0 };
        for (index, oscillation) in oscillations.iter().enumerate() {
            match (*oscillation, orders.get(index)) {
                (Oscillation::Kernel(Dimension::Two, kappa), None) => {
                    this.kernel = Phasors::real((*y * kappa).map(libm::j0) * *y * TAU);
                }
                (Oscillation::Kernel(Dimension::Two, kappa), Some(&order)) => {
                    let hankel = hankel_envelope(&(*y * kappa)).turning(order.into());
                    this.kernel = hankel.times(*y * (0.5 * TAU));
                }
                (Oscillation::Ripple(ripple), Some(&order)) => this.add_ripple(ripple, order, y),
                _ => {}
            }
        }
        this
    }

    /// exp(z·exp(iθ) + z̄·exp(−iθ)) has the harmonics zⁿ/n!·Σ |z|²ᵐ/(m!·(n + 1)ₘ) (DLMF 10.35.1).
    fn add_ripple(&mut self, ripple: &Ripple, order: i32, y: &Lanes) {
        /// Where z is larger, D is so large that no coherence is left. The terms are enough for it.
        const LARGEST: f64 = 3.0;
        const TERMS: u32 = 20;
        let [re, im] = ripple.envelope(y).map(|part| (part * -0.25).clamp(-LARGEST, LARGEST));
        let (z, n) = (Phasors { re, im }.turning(order.signum().into()), order.unsigned_abs());
        for k in 1..=n {
            self.leading = self.leading * z.times(Lanes::splat(f64::from(k).recip()));
        }
        let square = re.squared() + im.squared();
        let (mut term, mut rest) = (Lanes::splat(1.0), Lanes::ZERO);
        for m in 1..=TERMS {
            term = term * square * f64::from(m * (n + m)).recip();
            rest += term;
            if !term.any_from(f64::EPSILON * rest.largest()) {
                break;
            }
        }
        self.correction = self.correction + rest + self.correction * rest;
        self.degree += n;
    }
}
