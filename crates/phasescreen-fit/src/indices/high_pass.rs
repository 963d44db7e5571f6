//! The sixth-order Butterworth high-pass that monitors run over the phase.

use std::f64::consts::PI;

use nalgebra::{Matrix6, Vector6};
use num_complex::Complex64;

/// The periods of the cut-off after a start that are left out. The fit of the start takes some signal with it,
/// which by then is under 1% of the variance.
pub(super) const SETTLING: f64 = 2.0;

/// Filters `values` in place, at `cutoff` cycles a sample.
///
/// What came before them is not known. Whatever it was, it leaves a sum of the filter's six free modes. So those are
/// fitted and taken out, which also removes the ringing of any Doppler shift and its first four derivatives.
pub(super) fn high_pass(values: &mut [f64], cutoff: f64) {
    let gain = (PI * cutoff).tan();
    let angles = [1.0, 3.0, 5.0].map(|odd: f64| odd * PI / 12.0);
    // Zavalishin's state-variable form keeps its digits at any rate.
    let sections = angles.map(|angle| {
        let feedback = 2.0 * angle.sin() + gain;
        (feedback, (1.0 + gain * feedback).recip())
    });
    let mut states = [[0.0; 2]; 3];
    for value in values.iter_mut() {
        let mut passed = *value;
        for (&(feedback, scale), [band, low]) in sections.iter().zip(&mut states) {
            passed = (passed - *low - feedback * *band) * scale;
            *low += 2.0 * gain * *band + 2.0 * gain * gain * passed;
            *band += 2.0 * gain * passed;
        }
        *value = passed;
    }
    let pole = |angle: f64| Complex64::new(-angle.sin(), angle.cos()) * gain;
    remove_modes(values, angles.map(|angle| (1.0 + pole(angle)) / (1.0 - pole(angle))), cutoff);
}

fn remove_modes(values: &mut [f64], poles: [Complex64; 3], cutoff: f64) {
    /// The periods of the cut-off that are fitted, and the samples in each that are used.
    const FITTED: f64 = 6.0;
    const PER_PERIOD: f64 = 32.0;
    /// The radians that need not be taken out.
    const NEGLIGIBLE: f64 = 1e-6;
    let stride = ((cutoff * PER_PERIOD).recip() as usize).max(1);
    let (steps, mut modes) = (poles.map(|pole| pole.powf(stride as f64)), [Complex64::ONE; 3]);
    let (mut normal, mut moments) = (Matrix6::zeros(), Vector6::zeros());
    for &value in values.iter().take((FITTED / cutoff) as usize).step_by(stride) {
        let basis = Vector6::from_fn(|k, _| [modes[k / 2].re, modes[k / 2].im][k % 2]);
        (normal, moments) = (normal + basis * basis.transpose(), moments + basis * value);
        modes = std::array::from_fn(|k| modes[k] * steps[k]);
    }
    let Some(weights) = normal.cholesky().map(|factors| factors.solve(&moments)) else { return };
    let mut modes: [Complex64; 3] =
        std::array::from_fn(|k| Complex64::new(weights[2 * k], -weights[2 * k + 1]));
    let lasting = (NEGLIGIBLE / weights.norm()).ln() / poles[0].norm().ln();
    for value in values.iter_mut().take(lasting as usize) {
        *value -= modes.iter().map(|mode| mode.re).sum::<f64>();
        modes = std::array::from_fn(|k| modes[k] * poles[k]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sine_has_butterworth_s_gain_on_top_of_any_quintic() {
        let cutoff = 0.002;
        for ratio in [0.7, 1.0, 1.5, 20.0_f64] {
            let drift = |k: f64| 1e3 * (1.0 + k / 3e3).powi(5);
            let wave = |k: f64| (2.0 * PI * ratio * cutoff * k).sin();
            let mut values: Vec<f64> =
                (0..20_000).map(f64::from).map(|k| wave(k) + drift(k)).collect();
            high_pass(&mut values, cutoff);
            let power = values[5000..].iter().map(|value| value * value).sum::<f64>() / 7500.0;
            assert!((power * (1.0 + ratio.powi(-12)) - 1.0).abs() < 1e-3, "{ratio}: {power}");
            assert!(values[1000..].iter().all(|value| value.abs() < 1.1));
        }
    }
}
