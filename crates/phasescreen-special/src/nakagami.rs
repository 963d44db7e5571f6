//! Nakagami's distribution of fading (1960), in which the intensity has a gamma distribution of shape m = 1/S4².

use std::f64::consts::SQRT_2;

use special::{Error, Gamma};

use crate::DomainError;

/// Under this S4 the incomplete gamma function loses digits, and the cube root of the intensity is all but normal.
const NEARLY_NORMAL: f64 = 0.03;

/// The intensity, over its mean, that it lies below with this `probability`.
///
/// ```
/// // S4 = 1 is Rayleigh's fading.
/// let level = phasescreen_special::nakagami::quantile(1.0, 0.01)?;
/// assert!((level + 0.99_f64.ln()).abs() < 1e-12);
/// # Ok::<(), phasescreen_special::DomainError>(())
/// ```
///
/// # Errors
/// Unless `s4` is from 1e-12 to 4, and the probability from 1e-9 to 0.999.
pub fn quantile(s4: f64, probability: f64) -> Result<f64, DomainError> {
    let shape = DomainError::within("s4", s4, 1e-12, 4.0)?.powi(-2);
    DomainError::within("probability", probability, 1e-9, 0.999)?;
    if s4 < NEARLY_NORMAL {
        // Wilson and Hilferty (1931).
        let (deviate, spread) = (SQRT_2 * (2.0 * probability - 1.0).inv_error(), s4 / 3.0);
        return Ok((1.0 + spread * (deviate - spread)).powi(3));
    }
    // Of the logarithm, which these bounds hold for any such pair.
    let (mut low, mut high) = (-25.0 * s4.max(s4 * s4), 8.0 * s4);
    for _ in 0..64 {
        let middle = 0.5 * (low + high);
        *if (shape * middle.exp()).inc_gamma(shape) < probability { &mut low } else { &mut high } =
            middle;
    }
    Ok(low.exp())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_meets_the_closed_form_and_the_normal_limit() {
        // For m = 2 the distribution is 1 − (1 + 2I)·exp(−2I).
        let level = quantile(0.5_f64.sqrt(), 1e-3).unwrap();
        assert!((1.0 - (1.0 + 2.0 * level) * (-2.0 * level).exp() - 1e-3).abs() < 1e-12);
        assert!(((1.0 - quantile(1e-5, 1e-3).unwrap()) / 1e-5 - 3.090_232).abs() < 1e-3);
        let [below, above] =
            [1.0 - 1e-9, 1.0].map(|side| quantile(side * NEARLY_NORMAL, 1e-3).unwrap());
        assert!((below - above).abs() < 1e-5);
    }
}
