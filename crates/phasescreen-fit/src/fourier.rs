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
