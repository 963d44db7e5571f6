//! The exponent of the fourth moment along a hyperbola, for one carrier or for two.
//!
//! Let a second carrier have f times the wavelength and s times the phase, with σ = (f + 1)/2 and
//! δ = |f − 1|/2. Then γ₁₂ = B(μ) + s·[γ(η, σμ) − γ(η, δμ)], where B = ½D(μ) + ½s²D(fμ) − s·D(σμ) + s·D(δμ) is its
//! value at η = 0. A function of μ alone adds nothing, so the integrand is exp(−γ₁₂) − exp(−B). It has cusps at
//! |η| = σ|μ| and δ|μ|. One carrier has B = 0 and one cusp, about which it is even in u.

use phasescreen_quadrature::Lanes;
use phasescreen_simd::vectorized;
use phasescreen_spectra::kernel::{Stencil, Structure, Taper};

use crate::physical::Scaling;

/// The δ at which the rounding of a second difference is about as large as its truncation.
const LEAST_STEP: f64 = 1e-5;

/// A second carrier.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    /// σ and δ.
    pub cusps: [f64; 2],
    /// s.
    pub phase: f64,
    /// The weight and the scale of each D in B.
    terms: [[f64; 2]; 4],
}

impl From<Scaling> for Pair {
    fn from(scaling: Scaling) -> Self {
        let (f, s) = (scaling.fresnel.powi(2), scaling.phase);
        let [sigma, delta] = [0.5 * (f + 1.0), (0.5 * (f - 1.0)).abs().max(f64::EPSILON)];
        // The first three terms of B cancel to order δ². So they are taken at k times the step, over k².
        let k = (LEAST_STEP / delta.max(0.5 * (s - 1.0).abs())).max(1.0);
        let (far, deep, weight) = (f.powf(k), s.powf(k), k.powi(-2));
        let terms = [
            [0.5 * weight, 1.0],
            [0.5 * weight * deep * deep, far],
            [-weight * deep, 0.5 * (far + 1.0)],
            [s, delta],
        ];
        Self { cusps: [sigma, delta], phase: s, terms }
    }
}

/// The exponent under one taper.
#[derive(Clone, Copy)]
pub(super) struct Exponent<'a> {
    pub structure: &'a Structure,
    pub taper: Taper,
    pub pair: Option<Pair>,
    /// The relative error that γ may have.
    pub accuracy: f64,
}

/// Its values at sixteen points.
pub(super) struct Values {
    /// B, which one carrier lacks.
    pub level: Option<Lanes>,
    /// γ, or γ₁₂ − B.
    pub change: Lanes,
}

impl Exponent<'_> {
    /// The values of |η|/|μ| at which there is a cusp, the greater first.
    pub fn cusps(&self) -> &[f64] {
        self.pair.as_ref().map_or(&[1.0], |pair| &pair.cusps)
    }

    /// At |η||μ| = `product` and 1 − cos θ = `versine`, and at this `offset` in u from a `cusp`.
    pub fn at(&self, product: f64, versine: f64, cusp: f64, offset: &Lanes) -> Values {
        let gamma = |product: f64, log_ratio: &Lanes| {
            self.structure.rounded_gamma(
                &Stencil::hyperbolic(product, log_ratio, versine).within(self.accuracy),
                self.taper,
            )
        };
        let Some(pair) = &self.pair else {
            return Values { level: None, change: gamma(product, offset) };
        };
        let [wide, narrow] =
            pair.cusps.map(|place| gamma(product * place, &(*offset + (cusp / place).ln()).abs()));
        let mu = (*offset * -0.5).exp() * (product / cusp).sqrt();
        let level = self.structure.sum_of_scaled(&pair.terms, &mu, self.taper);
        Values { level: Some(level.max(Lanes::ZERO)), change: (wide - narrow) * pair.phase }
    }
}

impl Values {
    /// The integrand, less the linear term of this `weight`: exp(−γ) − 1 + w·γ for one carrier.
    #[inline(always)]
    pub fn remainder(&self, weight: f64) -> Lanes {
        let change = self.change;
        let Some(level) = self.level else {
            return match weight > 0.5 {
                true => (-change).exp_m1_mx() - change * (1.0 - weight),
                false => (-change).exp_m1() + change * weight,
            };
        };
        let transmission = (-level).exp();
        let small = transmission * (-change.clamp(-1.0, 1.0)).exp_m1();
        let large = (-(level + change).max(Lanes::ZERO)).exp() - transmission;
        change.abs().if_below(1.0, small, large) + change * weight
    }

    /// A bound on that which only falls, as u moves on in the direction of this `sign`.
    pub fn bound(&self, weight: f64, sign: f64) -> Lanes {
        vectorized(
            #[inline(always)]
            || {
                let (size, level, one) =
                    (self.change.abs(), self.level.unwrap_or_default(), Lanes::splat(1.0));
                if sign > 0.0 {
                    return size * ((size + level).min(one) + (1.0 - weight));
                }
                // Here μ grows, so the screen only turns more opaque.
                let transmission = (-level.min(level + self.change).max(Lanes::ZERO)).exp();
                size * (((-level).exp() - weight).abs() + transmission * size.min(one))
            },
        )
    }
}
