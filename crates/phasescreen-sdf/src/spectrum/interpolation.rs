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

use super::{Parts, SPLIT_FROM, Sixteen, sample};
use crate::breaks::{bends, calm_from, sums};
use crate::effort::{Accuracy, PARTIAL};
use crate::mesh::Grain;
use crate::oscillation::fresnel_phase;
use crate::{Estimate, Screen, Vector};

/// The fewest wavenumbers for which a fit is worth its sixteen samples.
const FEWEST: usize = 24;
/// The most radians of fringes that one fit of the whole of I can follow.
const RADIANS: f64 = 5.0;
/// A ripple can hide among the terms of a fit, whose error may then be this many times its last ones. The
/// trials of lists against the real axis set it.
const RIPPLE_MARGIN: f64 = 10.0;

/// I at each of the `wavenumbers` that a fit serves, to about the relative `tolerance`.
pub(crate) fn spectra(
    screen: &Screen,
    wavenumbers: &[Vector],
    tolerance: f64,
    stage: &Stage,
) -> Vec<Option<Estimate>> {
    let mut order: Vec<usize> = (0..wavenumbers.len()).collect();
    order.sort_by(|&a, &b| wavenumbers[a].x.abs().total_cmp(&wavenumbers[b].x.abs()));
    let wavenumbers: Vec<f64> = order.iter().map(|&index| wavenumbers[index].x.abs()).collect();
    let (structure, grain) = (screen.structure(), Grain::for_tolerance(tolerance));
    let within = |low: f64, high: f64| -> Range<usize> {
        wavenumbers.partition_point(|&mu| mu < low)..wavenumbers.partition_point(|&mu| mu <= high)
    };
    // At a tight tolerance, I departs from its law for small μ well before a break or the first fringe.
    let early = grain.between(0.3, 0.6);
    let first = structure.ripples().first().map_or(1.5, |ripple| ripple.wavenumber().min(1.5));
    let calm = calm_from(screen, tolerance / RIPPLE_MARGIN);
    let mut marks: Vec<f64> = bends(structure)
        .chain(sums(structure))
        .chain([0.0, early * first, SPLIT_FROM, calm, f64::INFINITY])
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
        // A wider span would seldom meet the tolerance: among the fringes, or where ripples hide.
        let widest = match start {
            _ if start >= calm => f64::INFINITY,
            _ if end * end - start * start > RADIANS => 0.0,
            _ => grain.between(100.0, 1e6),
        };
        let fit = (end <= widest * start).then(|| Fit::new(screen, span, tolerance));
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
    let mut values = vec![None; order.len()];
    for Piece { span, fit, .. } in pieces {
        let range = within(span.start, span.end);
        let fitted = fit.iter().flat_map(|fit| {
            wavenumbers[range.clone()].chunks(LANES).flat_map(|mu| fit.at(span, mu))
        });
        order[range.clone()]
            .iter()
            .zip(fitted)
            .for_each(|(&index, value)| values[index] = Some(value));
    }
    values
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
    fn new(screen: &Screen, span: Span, tolerance: f64) -> Option<Self> {
        let (nodes, is_plain) = (span.nodes().0, screen.structure().is_plain());
        let sample = |&mu: &f64| sample(screen, mu.into(), Accuracy::relative(PARTIAL * tolerance));
        // Without a break, a value takes less time than handing it to another thread.
        let samples: Vec<Parts> = if is_plain {
            nodes.iter().map(sample).collect()
        } else {
            nodes.par_iter().map(sample).collect()
        };
        let Sixteen { steady, chirp, error } = samples.as_slice().into();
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
        // A fit can double the errors of its samples.
        Some(Self { polynomials, misfit, noise: 2.0 * (error / steady).largest() })
    }

    /// I at up to sixteen `wavenumbers` in its `span`.
    fn at(&self, span: Span, wavenumbers: &[f64]) -> [Estimate; LANES] {
        let mu = Lanes::from_fn(|lane| wavenumbers[lane.min(wavenumbers.len() - 1)]);
        let [log, re, im] =
            self.polynomials.each_ref().map(|polynomial| polynomial.at(&span.place(&mu)));
        let steady = log.exp().0;
        std::array::from_fn(|lane| {
            let fringe = match Complex64::new(re.0[lane], im.0[lane]) {
                Complex64::ZERO => 0.0,
                chirp => (chirp * fresnel_phase(mu.0[lane].into())).re,
            };
            Estimate { value: 1.0 + fringe, error: self.misfit + self.noise } * steady[lane]
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Dimension, Monitor, PowerLaw, Solver};

    #[test]
    fn most_of_a_long_list_is_interpolated_and_within_its_error() {
        let wavenumbers: Vec<Vector> =
            (0..1000).map(|k| (1e3 / 1e6f64.powf(f64::from(k) / 999.0)).into()).collect();
        for law in [
            PowerLaw::new(0.5, 2.5),
            PowerLaw::new(30.0, 3.7),
            PowerLaw::two_component(4.9, 2.2, 3.8, 0.7),
        ] {
            let screen = Screen::new(law.unwrap(), Dimension::One).unwrap();
            let values =
                spectra(&screen, &wavenumbers, 1e-6, &Monitor::default().stage("test", None));
            assert!(values.iter().flatten().count() > 500);
            for (&mu, value) in
                wavenumbers.iter().zip(values).filter_map(|(mu, value)| Some((mu, value?)))
            {
                let alone = Solver::new(&screen).spectrum(mu).unwrap();
                assert!(
                    (value.value - alone.value).abs() <= value.error + alone.error,
                    "at {mu:?}"
                );
            }
        }
    }
}
