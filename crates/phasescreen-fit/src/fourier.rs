//! The Fourier transform of a real series.

use num_complex::Complex64;
use realfft::RealFftPlanner;

/// The discrete Fourier transform, for frequencies from zero up.
pub(crate) fn forward(mut values: Vec<f64>) -> Vec<Complex64> {
    let plan = RealFftPlanner::new().plan_fft_forward(values.len());
    let mut spectrum = plan.make_output_vec();
    plan.process(&mut values, &mut spectrum).expect("the plan made the buffers' sizes");
    spectrum
}

/// The inverse of [`forward`], for a series of this `length`.
pub(crate) fn inverse(mut spectrum: Vec<Complex64>, length: usize) -> Vec<f64> {
    let plan = RealFftPlanner::new().plan_fft_inverse(length);
    spectrum.iter_mut().for_each(|value| *value /= length as f64);
    spectrum[0].im = 0.0;
    if length.is_multiple_of(2) {
        spectrum[length / 2].im = 0.0;
    }
    let mut values = plan.make_output_vec();
    plan.process(&mut spectrum, &mut values)
        .expect("the spectrum is that of a real series of this length");
    values
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_transform_is_the_plain_sum_and_can_be_undone() {
        for values in [vec![1.0, -2.0, 4.0, 0.5], vec![3.0, 1.0, -1.0, 7.0, 2.0]] {
            let (spectrum, count) = (forward(values.clone()), values.len());
            let term = |k: usize| {
                values[k] * Complex64::cis(-std::f64::consts::TAU * k as f64 / count as f64)
            };
            assert!((spectrum[1] - (0..count).map(term).sum::<Complex64>()).norm() < 1e-14);
            assert!(
                inverse(spectrum, count).iter().zip(&values).all(|(a, b)| (a - b).abs() < 1e-14)
            );
        }
    }
}
