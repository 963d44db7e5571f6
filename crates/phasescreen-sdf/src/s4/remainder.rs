//! What is left of exp(−γ) once the part that weak scatter gives is taken out.

use phasescreen_quadrature::Lanes;

/// exp(−γ) − 1 + `linear_weight`·γ.
#[inline(always)]
pub(super) fn remainder(gamma: &Lanes, linear_weight: f64) -> Lanes {
    if linear_weight > 0.5 {
        (-*gamma).exp_m1_mx() - *gamma * (1.0 - linear_weight)
    } else {
        (-*gamma).exp_m1() + *gamma * linear_weight
    }
}
