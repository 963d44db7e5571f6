//! Many values of the spectrum of a 1-D screen, from fewer.
//!
//! Away from the first fringes and the breaks, ln I is smooth in ln μ, and so are the two parts of
//! I = steady + Re[chirp·exp(iμ²)]. A stretch that holds many wavenumbers is fitted through sixteen,
//! and halved if that misses the tolerance.

use std::convert::Infallible;
use std::ops::Range;

use num_complex::Complex64;
use phasescreen_quadrature::Lanes;
use phasescreen_quadrature::piecewise::{Piece, Polynomial, Request, Span, refine};
use phasescreen_simd::LANES;
use phasescreen_spectra::Stage;
use rayon::prelude::*;

use crate::Estimate;
use crate::breaks::marks;
use crate::mesh::Grain;
use crate::oscillation::fresnel_phase;
use crate::problem::Problem;
use crate::spectrum::{self, Accuracy, Parts, SPLIT_FROM, Sixteen};

/// The fewest wavenumbers for which a fit is worth its sixteen samples.
const FEWEST: usize = 24;
/// The most radians of fringes that one fit of the whole of I can follow.
const RADIANS: f64 = 5.0;
/// The share of the tolerance for a sample. A fit can double its error.
const SAMPLE_SHARE: f64 = 0.3;
/// A ripple can hide among the terms of a fit, whose error may then be this many times its last ones. The
/// trials of lists against the real axis set it.
const RIPPLE_MARGIN: f64 = 10.0;

/// Gives the spectrum at a wavenumber.
type Sampler<'a> = &'a (dyn Fn(f64) -> Parts + Sync);

/// Samples by quadrature, accurately enough for a fit.
pub(crate) fn quadrature(problem: &Problem) -> impl Fn(f64) -> Parts {
    let accuracy = Accuracy::relative(SAMPLE_SHARE * problem.tolerance);
    move |mu| spectrum::sample(&problem.screen, mu.into(), accuracy)
}

/// Fills in `values` wherever a fit serves. The `wavenumbers` are positive and in order.
pub(crate) fn interpolate(
    problem: &Problem,
    sample: Sampler,
    wavenumbers: &[f64],
    values: &mut [Option<Estimate>],
    stage: &Stage,
) {
    let (structure, tolerance) = (problem.screen.structure(), problem.tolerance);
    let within = |low: f64, high: f64| -> Range<usize> {
        wavenumbers.partition_point(|&mu| mu < low)..wavenumbers.partition_point(|&mu| mu <= high)
    };
    // At a tight tolerance, I departs from its law for small μ well before a break or the first fringe.
    let early = Grain::for_tolerance(tolerance).between(0.3, 0.6);
    let first = structure.ripples().first().map_or(1.5, |ripple| ripple.wavenumber().min(1.5));
    let mut marks: Vec<f64> = marks(structure)
        .into_iter()
        .chain([0.0, early * first, SPLIT_FROM, f64::INFINITY])
        .collect();
    marks.sort_by(f64::total_cmp);
    // A wavenumber at a break itself has the mean of both sides.
    let spans = marks.windows(2).filter_map(|pair| {
        match *wavenumbers.get(within(pair[0].next_up(), pair[1].next_down()))? {
            [low, .., high] if low < high => Some(Span::of_scales(low, high)),
            _ => None,
        }
    });
    let fit = |&(span, _): &Request<Option<Fit>>| {
        let Span { start, end, .. } = span;
        // A wider span would seldom meet the tolerance among the fringes.
        let is_followed = match start >= SPLIT_FROM {
            true => end <= start * Grain::for_tolerance(tolerance).between(5.0, 12.0),
            false => {
                end * end - start * start <= RADIANS
                    && end <= start * Grain::for_tolerance(tolerance).between(100.0, 1e6)
            }
        };
        let fit = is_followed.then(|| Fit::new(sample, span, structure.is_plain()));
        // Halves would have the same samples to work with, if those are the trouble.
        let excess = match &fit {
            None => f64::INFINITY,
            Some(Some(fit)) if fit.noise < tolerance => (fit.misfit + fit.noise) / tolerance,
            Some(_) => 0.0,
        };
        Piece { span, excess, fit: fit.flatten().filter(|fit| fit.noise < tolerance) }
    };
    let is_worth_it = |(span, _): &&Request<Option<Fit>>| {
        within(span.start, span.end).len() >= FEWEST
            && span.start < span.middle()
            && stage.advance(0)
    };
    let Ok(pieces) = refine(spans, usize::MAX, |open| {
        Ok::<_, Infallible>(open.iter().filter(is_worth_it).map(fit).collect())
    });
    for Piece { span, fit, .. } in pieces {
        let range = within(span.start, span.end);
        fit.inspect(|fit| fit.fill(span, &wavenumbers[range.clone()], &mut values[range]));
    }
}

/// Polynomials for the logarithm of the steady part, and for the chirp over that part.
struct Fit {
    polynomials: [Polynomial; 3],
    /// Errors relative to the steady part: of the fit, and from its samples.
    misfit: f64,
    noise: f64,
}

impl Fit {
    /// `None` unless every sample is positive.
    fn new(sample: Sampler, span: Span, is_plain: bool) -> Option<Self> {
        let Sixteen { steady, chirp, error } = match is_plain {
            // Without a break, a value takes less time than handing it to another thread.
            true => span.nodes().0.map(sample).as_slice().into(),
            false => span
                .nodes()
                .0
                .par_iter()
                .map(|&mu| sample(mu))
                .collect::<Vec<_>>()
                .as_slice()
                .into(),
        };
        if !steady.0.iter().all(|value| value.is_normal() && *value > 0.0) {
            return None;
        }
        let [re, im] = chirp.unwrap_or_default();
        let polynomials =
            [steady.ln(), re / steady, im / steady].map(|values| Polynomial::through(&values));
        // Fringes that were not split off, and that the nodes do not follow, could pass for anything.
        let margin = match chirp {
            None if span.end.powi(2) - span.start.powi(2) > RADIANS => f64::MAX,
            _ if is_plain => 1.5,
            _ => RIPPLE_MARGIN,
        };
        let misfit = margin * polynomials.iter().map(|polynomial| polynomial.misfit).sum::<f64>();
        Some(Self { polynomials, misfit, noise: 2.0 * (error / steady).largest() })
    }

    fn fill(&self, span: Span, wavenumbers: &[f64], values: &mut [Option<Estimate>]) {
        for (wavenumbers, values) in wavenumbers.chunks(LANES).zip(values.chunks_mut(LANES)) {
            let mu = Lanes::from_fn(|lane| wavenumbers[lane.min(wavenumbers.len() - 1)]);
            let x = span.place(&mu);
            let [log, re, im] = self.polynomials.each_ref().map(|polynomial| polynomial.at(&x));
            let steady = log.exp();
            for (lane, value) in values.iter_mut().enumerate() {
                let fringe = match Complex64::new(re.0[lane], im.0[lane]) {
                    Complex64::ZERO => 0.0,
                    chirp => (chirp * fresnel_phase(mu.0[lane].into())).re,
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
                let alone = problem.spectrum(mu.into());
                assert!((value.value - alone.value).abs() <= value.error + alone.error, "at {mu}");
            }
        }
    }
}
