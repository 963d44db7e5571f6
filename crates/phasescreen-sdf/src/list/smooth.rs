//! Many values of the spectrum of a 1-D screen, from fewer.
//!
//! Away from the first fringes and the breaks, ln I is smooth in ln μ, and so are the two parts of
//! I = steady + Re[chirp·exp(iμ²)]. A stretch that holds many wavenumbers is fitted through sixteen,
//! and halved if that misses the tolerance.

use num_complex::Complex64;
use phasescreen_quadrature::{Lanes, Legendre};
use phasescreen_simd::LANES;
use phasescreen_spectra::Stage;

use crate::Estimate;
use crate::oscillation::fresnel_phase;
use crate::problem::Problem;
use crate::spectrum::{self, Accuracy, Parts, SPLIT_FROM};

/// The fewest wavenumbers for which a fit is worth its sixteen samples.
const FEWEST: usize = 32;
/// Among the fringes, a fit over more than this ratio of wavenumbers seldom meets the tolerance.
const WIDEST: f64 = 8.0;
/// A break is felt from the first multiple of its wavenumber, and leaves an edge at the other two.
const AROUND_BREAK: [f64; 3] = [0.3, 1.0, 2.0];
/// Up to here I follows its law for small μ closely enough for one fit to span decades.
const BEFORE_FRINGES: f64 = 0.45;
/// The most radians of fringes that one fit of the whole of I can follow.
const RADIANS: f64 = 5.0;
/// The share of the tolerance for a sample. A fit can double its error.
const SAMPLE_SHARE: f64 = 0.25;
const AMPLIFIED: f64 = 2.0;
/// The error of a fit over its last terms: when they fall, and when a ripple may hide among them.
const MARGINS: [f64; 2] = [1.5, 10.0];

/// Gives the spectrum at a wavenumber.
type Sampler<'a> = &'a dyn Fn(f64) -> Parts;

/// Samples by quadrature, accurately enough for a fit.
pub(super) fn quadrature(problem: &Problem) -> impl Fn(f64) -> Parts {
    let accuracy = Accuracy { relative: SAMPLE_SHARE * problem.tolerance, absolute: 0.0 };
    move |mu| spectrum::sample(&problem.screen, mu.into(), accuracy)
}

/// Fills in `values` wherever a fit serves. The `wavenumbers` are positive and in order.
pub(super) fn interpolate(
    problem: &Problem,
    sample: Sampler,
    wavenumbers: &[f64],
    values: &mut [Option<Estimate>],
    stage: &Stage,
) {
    let breaks = problem.screen.structure().ripples().iter().map(|ripple| ripple.wavenumber());
    let mut marks: Vec<f64> = breaks
        .flat_map(|mu| AROUND_BREAK.map(|multiple| multiple * mu))
        .chain(problem.screen.structure().edges())
        .chain([BEFORE_FRINGES, SPLIT_FROM, f64::INFINITY])
        .collect();
    marks.sort_by(f64::total_cmp);
    let mut start = 0;
    for mark in marks {
        let end = wavenumbers.partition_point(|&mu| mu < mark).max(start);
        stretch(problem, sample, &wavenumbers[start..end], &mut values[start..end], stage);
        // A wavenumber at a break itself has the mean of both sides.
        start = wavenumbers.partition_point(|&mu| mu <= mark);
    }
}

fn stretch(
    problem: &Problem,
    sample: Sampler,
    wavenumbers: &[f64],
    values: &mut [Option<Estimate>],
    stage: &Stage,
) {
    let [low, .., high] = *wavenumbers else { return };
    if wavenumbers.len() < FEWEST || low == high || !stage.advance(0) {
        return;
    }
    let followed = low >= SPLIT_FROM || high * high - low * low <= RADIANS;
    if high <= BEFORE_FRINGES || followed && high <= WIDEST * low {
        match Fit::new(problem, sample, low, high) {
            Some(fit) if fit.misfit + fit.noise <= problem.tolerance => {
                return fit.fill(wavenumbers, values);
            }
            Some(fit) if fit.noise < problem.tolerance => {}
            // Halves would have the same samples to work with.
            _ => return,
        }
    }
    let middle =
        wavenumbers.partition_point(|&mu| mu < (low * high).sqrt()).clamp(1, wavenumbers.len() - 1);
    let (lower, upper) = values.split_at_mut(middle);
    stretch(problem, sample, &wavenumbers[..middle], lower, stage);
    stretch(problem, sample, &wavenumbers[middle..], upper, stage);
}

/// Polynomials in ln μ for the logarithm of the steady part, and for the chirp over that part.
struct Fit {
    range: [f64; 2],
    polynomials: [Lanes; 3],
    /// Errors relative to the steady part: of the fit, and from its samples.
    misfit: f64,
    noise: f64,
}

impl Fit {
    /// `None` unless every sample is positive.
    fn new(problem: &Problem, sample: Sampler, low: f64, high: f64) -> Option<Self> {
        let range = [low.ln(), high.ln()];
        let samples = Legendre::nodes(range[0], range[1]).exp().0.map(sample);
        let split = samples.iter().all(|sample| sample.chirp.is_some());
        let part = |part: &dyn Fn(&Parts) -> f64| Lanes::from_fn(|k| part(&samples[k]));
        let steady = part(&|sample| if split { sample.steady } else { sample.total().value });
        if !steady.0.iter().all(|value| value.is_normal() && *value > 0.0) {
            return None;
        }
        let chirp = |sample: &Parts| sample.chirp.filter(|_| split).unwrap_or_default();
        let ratios = [part(&|sample| chirp(sample).re), part(&|sample| chirp(sample).im)]
            .map(|chirp| chirp / steady);
        let series = [steady.ln(), ratios[0], ratios[1]].map(|values| Legendre::through(&values));
        let margin = MARGINS[usize::from(!problem.screen.structure().is_plain())];
        // Fringes that were not split off, and that the nodes do not follow, could pass for anything.
        let aliased = !split && high * high - low * low > RADIANS;
        let misfit = margin * series.iter().map(Legendre::truncation).sum::<f64>();
        Some(Self {
            range,
            polynomials: series.map(|series| series.monomials()),
            misfit: if aliased { f64::INFINITY } else { misfit },
            noise: AMPLIFIED * (part(&|sample| sample.error) / steady).largest(),
        })
    }

    fn fill(&self, wavenumbers: &[f64], values: &mut [Option<Estimate>]) {
        let [low, high] = self.range;
        for (wavenumbers, values) in wavenumbers.chunks(LANES).zip(values.chunks_mut(LANES)) {
            let mu = Lanes::from_fn(|lane| wavenumbers[lane.min(wavenumbers.len() - 1)]);
            let x = (mu.ln() * 2.0 - (low + high)) / (high - low);
            let [log, re, im] =
                self.polynomials.each_ref().map(|polynomial| x.polynomial(&polynomial.0));
            let steady = log.exp();
            for (lane, value) in values.iter_mut().enumerate() {
                let chirp = Complex64::new(re.0[lane], im.0[lane]);
                let fringe = if chirp == Complex64::ZERO {
                    0.0
                } else {
                    (chirp * fresnel_phase(mu.0[lane].into())).re
                };
                let error = (self.misfit + self.noise) * steady.0[lane];
                *value = Some(Estimate { value: steady.0[lane] * (1.0 + fringe), error });
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Dimension, PowerLaw, Screen};

    #[test]
    fn most_of_a_long_list_is_interpolated_and_within_its_error() {
        let wavenumbers: Vec<f64> =
            (0..1000).map(|k| 1e-3 * 1e6f64.powf(f64::from(k) / 999.0)).collect();
        for law in [
            PowerLaw::new(0.5, 2.5),
            PowerLaw::new(30.0, 3.7),
            PowerLaw::two_component(4.9, 2.2, 3.8, 0.7),
        ] {
            let problem = Problem::new(&Screen::new(law.unwrap(), Dimension::One).unwrap());
            let mut values = vec![None; wavenumbers.len()];
            interpolate(
                &problem,
                &quadrature(&problem),
                &wavenumbers,
                &mut values,
                &problem.monitor.stage("test", None),
            );
            assert!(values.iter().flatten().count() > 500);
            for (&mu, value) in
                wavenumbers.iter().zip(values).filter_map(|(mu, value)| Some((mu, value?)))
            {
                let alone = problem.spectrum(mu).unwrap();
                assert!((value.value - alone.value).abs() <= value.error + alone.error, "at {mu}");
            }
        }
    }
}
