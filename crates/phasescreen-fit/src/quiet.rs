//! Whether anything stands above a spectrum's noise, and if so, roughly what.

use nalgebra::DVector;

use crate::likelihood::Likelihood;
use crate::parameters::{Model, Parameter};

/// The deviance by which the lower bands of noise alone exceed the rest in one record in some thousands.
const STEP_DOWN: f64 = 18.0;

/// What the search starts from.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Guess {
    /// That of the screen, without the noise.
    pub s4: f64,
    pub decorrelation: f64,
    /// The level of the highest bands.
    pub floor: f64,
}

/// The most likely noise, if there were nothing else.
fn noise_alone(likelihood: &Likelihood) -> DVector<f64> {
    let (counts, measured) = (likelihood.observed.counts(), likelihood.observed.measured());
    let of_ratio = |ratio: f64| {
        let mut model = Model::default();
        (model[Parameter::SmoothedNoise], model[Parameter::NoiseFloor]) = (1.0, ratio);
        let shape = likelihood.noise(&model);
        let level = measured.component_div(&shape).dot(&counts) / counts.sum();
        shape * level.max(f64::MIN_POSITIVE)
    };
    // White noise over smoothed noise, from 1e-6 to 100.
    let steps = if likelihood.setup.smoothing.0 > 0.0 { -120..=40 } else { 0..=0 };
    let each = steps.map(|step| of_ratio(10f64.powf(0.05 * f64::from(step))));
    let each = each.map(|noise| (likelihood.observed.deviance(&noise), noise));
    each.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(measured.clone(), |best| best.1)
}

/// There is none if the spectrum is that of noise.
pub(crate) fn guess(likelihood: &Likelihood) -> Option<Guess> {
    let (observed, noise) = (&likelihood.observed, noise_alone(likelihood));
    let (counts, measured) = (observed.counts(), observed.measured());
    let (sums, bands) = (measured.component_div(&noise).component_mul(&counts), counts.len());
    // The count and the mean ratio of so many bands from a first one.
    let part = |first: usize, length: usize| {
        let count = counts.rows(first, length).sum();
        (count, (sums.rows(first, length).sum() / count).max(f64::MIN_POSITIVE))
    };
    let step_down = |cut: usize| {
        let [(below, high), (above, low)] = [part(0, cut), part(cut, bands - cut)];
        -2.0 * (below * high.ln() + above * low.ln()) * f64::from(high > low)
    };
    let steps = (1..bands).map(|cut| (step_down(cut), cut));
    let (step, cut) = steps.max_by(|a, b| a.0.total_cmp(&b.0))?;
    let freedom = bands as f64;
    let is_uneven = observed.deviance(&noise) > 1.2 * freedom + 8.0 * freedom.sqrt();
    if step < STEP_DOWN * observed.redundancy && !is_uneven {
        return None;
    }

    let top = observed.range().end.0;
    let last = observed.bands.partition_point(|band| band.span[1] < 0.8 * top);
    let level = part(last, bands - last).1;
    // Past the step, what exceeds the floor is mostly its own scatter.
    let excess = (&measured - &noise * level).map_with_location(|band, _, excess| {
        let is_clear = band < cut || excess > level * noise[band];
        if is_clear { excess.max(1e-3 * measured[band]) } else { 0.0 }
    });
    Some(Guess {
        s4: observed.variances(&excess).sum().sqrt(),
        decorrelation: observed.decorrelation_time(&excess),
        floor: (level * noise[bands - 1]).max(1e-30),
    })
}
