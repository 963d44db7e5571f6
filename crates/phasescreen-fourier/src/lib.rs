#![doc = include_str!("../README.md")]

use std::cell::RefCell;
use std::sync::Arc;
use std::thread::LocalKey;

use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use rustfft::FftPlanner;
#[doc(hidden)]
pub use rustfft::num_complex::Complex64;
#[doc(hidden)]
pub use rustfft::{Fft, FftDirection};

type Plans<Plan> = RefCell<Vec<(usize, Arc<Plan>)>>;

thread_local! {
    static FORWARD: Plans<dyn RealToComplex<f64>> = const { RefCell::new(Vec::new()) };
    static INVERSE: Plans<dyn ComplexToReal<f64>> = const { RefCell::new(Vec::new()) };
}

/// The plan for a `length`, which costs more to `make` than to run. Each is made by a planner of its own, so no result
/// depends on what came before.
fn kept<Plan: ?Sized>(
    plans: &'static LocalKey<Plans<Plan>>,
    length: usize,
    make: impl FnOnce() -> Arc<Plan>,
) -> Arc<Plan> {
    /// The plans that a thread keeps, and the longest: a few megabytes in all.
    const MOST: usize = 4;
    const LONGEST: usize = 1 << 15;
    plans.with_borrow_mut(|plans| {
        let place = plans.iter().position(|own| own.0 == length);
        let plan = place.map_or_else(make, |place| plans.remove(place).1);
        plans.splice(..0, (length <= LONGEST).then(|| (length, Arc::clone(&plan))));
        plans.truncate(MOST);
        plan
    })
}

/// An unnormalised transform of so many complex `points`.
#[doc(hidden)]
pub fn plan(points: usize, direction: FftDirection) -> Arc<dyn Fft<f64>> {
    FftPlanner::new().plan_fft(points, direction)
}

/// The discrete Fourier transform of a real series, for frequencies from zero up.
///
/// ```
/// use phasescreen_fourier::{Complex64, forward, inverse};
///
/// for values in [vec![1.0, -2.0, 4.0, 0.5], vec![3.0, 1.0, -1.0, 7.0, 2.0]] {
///     let (spectrum, count) = (forward(values.clone()), values.len());
///     let phase = |k: usize| -std::f64::consts::TAU * k as f64 / count as f64;
///     let sum: Complex64 = (0..count).map(|k| values[k] * Complex64::cis(phase(k))).sum();
///     assert!((spectrum[1] - sum).norm() < 1e-14);
///     assert!(inverse(spectrum, count).iter().zip(&values).all(|(a, b)| (a - b).abs() < 1e-14));
/// }
/// ```
#[doc(hidden)]
pub fn forward(mut values: Vec<f64>) -> Vec<Complex64> {
    let plan =
        kept(&FORWARD, values.len(), || RealFftPlanner::new().plan_fft_forward(values.len()));
    let mut spectrum = plan.make_output_vec();
    plan.process(&mut values, &mut spectrum).expect("the plan made the buffers' sizes");
    spectrum
}

/// The inverse of [`forward`], for a series of this `length`.
///
/// # Panics
/// Unless the `spectrum` has `length`/2 + 1 values.
#[doc(hidden)]
pub fn inverse(mut spectrum: Vec<Complex64>, length: usize) -> Vec<f64> {
    let plan = kept(&INVERSE, length, || RealFftPlanner::new().plan_fft_inverse(length));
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
