//! The spectrum along a path, as piecewise polynomials that can be integrated again and again.
//!
//! Each *segment* holds a Legendre series through sixteen samples. Where I comes as
//! steady + Re[chirp·exp(iμ²)], each part has its own series, so a segment may span any number of
//! fringes. The last terms of a series give its error.

use std::convert::Infallible;
use std::f64::consts::PI;

use num_complex::Complex64;
use phasescreen_quadrature::piecewise::{Piece, Polynomial, Request, Span, refine};
use phasescreen_quadrature::{Goal, Integral, Lanes, Legendre};
use phasescreen_simd::LANES;
use rayon::prelude::*;

use crate::Estimate;
use crate::computed::TINY;
use crate::effort::{Accuracy, MINOR, SPLITS};
use crate::mesh::{End, Mesh};
use crate::oscillation::{CHIRP_RATE, Phasors, fresnel_integral};
use crate::spectrum::{Parts, Sixteen};

/// One interval of a [`Profile`]. Its polynomials hold the spectrum times d(position)/dx.
#[derive(Clone, Debug)]
pub(crate) struct Segment {
    pub span: Span,
    steady: Polynomial,
    chirp: Option<[Polynomial; 2]>,
    /// A bound on the error of the fit, and the mean error of the samples.
    misfit: f64,
    noise: f64,
    /// How the two are spread over the nodes.
    errors: Lanes,
    /// The size that a relative tolerance refers to.
    size: f64,
    /// A bound on the integral of the modulus of the chirp.
    chirp_size: f64,
}

impl Segment {
    fn through(span: Span, samples: Sixteen) -> Self {
        let (stretch, weights) = (span.stretch(&span.nodes()), Legendre::weights(0.0, 1.0));
        let fit = |values: Lanes| Polynomial::through(&(values * stretch));
        let (steady, chirp) = (fit(samples.steady), samples.chirp.map(|parts| parts.map(fit)));
        let misfit =
            0.5 * chirp.iter().flatten().fold(steady.misfit, |sum, part| sum + part.misfit);
        let [re, im] = samples.chirp.unwrap_or_default();
        Self {
            span,
            steady,
            chirp,
            misfit,
            noise: (samples.error * stretch * weights).sum(),
            errors: (samples.error * stretch + misfit) * weights + f64::MIN_POSITIVE,
            size: (samples.steady.abs() * stretch * weights).sum(),
            chirp_size: 2.0 * ((re.abs() + im.abs()) * stretch).largest(),
        }
    }

    /// This fit, with an error that lets it stand for a `function` close to the one that it fits.
    fn standing_for(&self, function: impl Fn(f64) -> Parts) -> Self {
        let nodes = self.span.nodes();
        let (steady, stretch) = (self.evaluate(&self.steady, &nodes), self.span.stretch(&nodes));
        let Phasors { re, im } = self.chirp_at(&nodes).unwrap_or_default();
        let distance = |k: usize| {
            let sample = function(nodes.0[k]);
            let wave = Complex64::new(re.0[k], im.0[k]) * sample.phase;
            (sample.total().value - steady.0[k] - wave.re).abs() * stretch.0[k]
        };
        // Twice the mean at four of the nodes, for their being so few.
        let distance = 0.5 * [2, 6, 9, 13].map(distance).iter().sum::<f64>();
        let errors = self.errors + Legendre::weights(0.0, 1.0) * distance;
        Self { misfit: self.misfit + distance, errors, ..self.clone() }
    }

    fn judged(self, accuracy: Accuracy) -> Piece<Self> {
        let allowed =
            (0.5 * accuracy.absolute).max(accuracy.relative * self.size).max(self.noise).max(TINY);
        // The nodes of a narrower one would be lost in rounding.
        let has_room = self.span.end - self.span.start > 1e-9 * self.span.end;
        Piece {
            span: self.span,
            excess: if has_room { self.misfit / allowed } else { 0.0 },
            fit: self,
        }
    }

    fn evaluate(&self, polynomial: &Polynomial, at: &Lanes) -> Lanes {
        polynomial.at(&self.span.place(at)) / self.span.stretch(at)
    }

    fn chirp_at(&self, at: &Lanes) -> Option<Phasors> {
        let [re, im] = self.chirp.as_ref()?.each_ref().map(|part| self.evaluate(part, at));
        Some(Phasors { re, im })
    }

    /// A bound on the integral of the error over the segment.
    pub fn error(&self) -> f64 {
        2.0 * (self.misfit + self.noise)
    }

    /// The integral from `start` to `end`, where the position is |μ|, by one fixed rule.
    pub fn quick_integral(&self, start: f64, end: f64) -> Estimate {
        /// The most radians of fringes that sixteen nodes integrate.
        const FEW_RADIANS: f64 = 24.0;
        let band = Span::of_scales(start, end);
        let nodes = band.nodes();
        let weights = Legendre::weights(-1.0, 1.0) * band.stretch(&nodes);
        let mut value = (self.evaluate(&self.steady, &nodes) * weights).sum();
        let mut error = (weights / self.span.stretch(&nodes)).sum() * 0.5 * self.error();
        // Over many periods, only the ends of a chirp count.
        let slow = end * end - start * start < FEW_RADIANS;
        let at =
            if slow { nodes } else { Lanes::from_fn(|lane| if lane == 0 { start } else { end }) };
        if let Some(chirp) = self.chirp_at(&at) {
            let wave = chirp * Phasors::cis(&at.squared());
            if slow {
                value += (wave.re * weights).sum();
            } else {
                value += 0.5 * (wave.im.0[1] / end - wave.im.0[0] / start);
                error += CHIRP_RATE * chirp.norm().largest() / start.powi(3);
            }
        }
        Estimate { value, error }
    }

    /// Its values where the position is |μ|, but no less than their error. They have no fringes from `plain` on.
    pub fn values(&self, at: &Lanes, plain: f64) -> Lanes {
        let mut values = self.evaluate(&self.steady, at);
        if let Some(chirp) = at.any_below(plain).then(|| self.chirp_at(at)).flatten() {
            values += at.if_below(plain, (chirp * Phasors::cis(&at.squared())).re, Lanes::ZERO);
        }
        values.max(Lanes::splat(0.5 * self.error()) / self.span.stretch(at))
    }

    /// ∫ I(μ)·cos(μξ) dμ over the segment, with the error of that quadrature alone.
    fn cosine_transform(&self, xi: f64) -> Estimate {
        let Span { start, end, .. } = self.span;
        let goal = Goal::absolute(MINOR * self.error()).with_budget(SPLITS);
        let (range, panels) = ([start, end], Mesh::plain(xi).onward(start, End::At(end)));
        let steady =
            Integral::over(xi, panels).solve(goal, |_, at| self.evaluate(&self.steady, at).into());
        let chirp = |shift: f64| {
            let wave =
                fresnel_integral(range, shift, goal, |at| self.chirp_at(at).unwrap_or_default());
            Estimate { value: (wave.value * Complex64::cis(-shift * shift)).re, error: wave.error }
        };
        // A chirp this faint is left to the error.
        let nearest = (start - 0.5 * xi).max(0.5 * xi - end).max(1.0);
        let faint = self.chirp_size * (CHIRP_RATE / (nearest * start.min(end - start))).min(1.0);
        if faint <= MINOR * self.error() {
            return steady.real() + Estimate { value: 0.0, error: faint };
        }
        // μ² ± μξ = (μ ± ξ/2)² − ξ²/4
        steady.real() + (chirp(0.5 * xi) + chirp(-0.5 * xi)) * 0.5
    }
}

/// A function with [`Parts`], fitted between two positions.
#[derive(Clone, Debug)]
pub(crate) struct Profile {
    /// In order of position.
    pub segments: Vec<Segment>,
}

/// How much work a [`Profile`] may take.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Effort {
    pub segments: usize,
    pub parallel: bool,
}

impl Profile {
    /// Fits `function` between the `edges`, halving each segment until its integral meets `accuracy`.
    pub fn fit(
        edges: &[f64],
        accuracy: Accuracy,
        effort: Effort,
        function: impl Fn(f64) -> Parts + Sync,
    ) -> Self {
        let spans = edges.windows(2).map(|pair| Span::of_scales(pair[0], pair[1]));
        Self::complete(Vec::new(), spans, accuracy, effort, function)
    }

    /// Fits a `function` that is close to the one that it holds, and keeps each segment that still serves.
    pub fn refit(
        &self,
        accuracy: Accuracy,
        effort: Effort,
        function: impl Fn(f64) -> Parts + Sync,
    ) -> Self {
        let (kept, outdated): (Vec<_>, Vec<_>) = (self.segments.iter())
            .map(|segment| segment.standing_for(&function).judged(accuracy))
            .partition(|piece| piece.excess <= 1.0);
        Self::complete(kept, outdated.iter().map(|piece| piece.span), accuracy, effort, function)
    }

    /// Adds fits over the `spans` to those that are `kept`.
    fn complete(
        kept: Vec<Piece<Segment>>,
        spans: impl Iterator<Item = Span>,
        accuracy: Accuracy,
        effort: Effort,
        function: impl Fn(f64) -> Parts + Sync,
    ) -> Self {
        let fit = |open: &[Request<Segment>]| {
            let nodes: Vec<f64> = open.iter().flat_map(|(span, _)| span.nodes().0).collect();
            let samples: Vec<Parts> = if effort.parallel {
                nodes.par_iter().with_max_len(1).map(|&node| function(node)).collect()
            } else {
                nodes.iter().map(|&node| function(node)).collect()
            };
            let pairs = open.iter().zip(samples.chunks(LANES));
            Ok::<_, Infallible>(
                pairs
                    .map(|(&(span, _), samples)| {
                        Segment::through(span, samples.into()).judged(accuracy)
                    })
                    .collect(),
            )
        };
        let Ok(pieces) = refine(spans, effort.segments.saturating_sub(kept.len()), fit);
        let mut segments: Vec<Segment> =
            kept.into_iter().chain(pieces).map(|piece| piece.fit).collect();
        segments.sort_by(|a, b| a.span.start.total_cmp(&b.span.start));
        Self { segments }
    }

    /// The least and the greatest wavenumber.
    pub fn range(&self) -> (f64, f64) {
        (self.segments[0].span.start, self.segments[self.segments.len() - 1].span.end)
    }

    /// A wavenumber that has about half of the integral below it.
    pub fn median(&self) -> f64 {
        let mut left = 0.5 * self.segments.iter().map(|segment| segment.size).sum::<f64>();
        let passes = |segment: &&Segment| {
            left -= segment.size;
            left <= 0.0
        };
        self.segments.iter().find(passes).map_or(self.range().1, |segment| segment.span.end)
    }

    /// The integral and the greatest value of the steady part, over the segments from `start` on.
    pub fn beyond(&self, start: f64) -> [f64; 2] {
        let later = self.segments.iter().filter(|segment| segment.span.end > start);
        later.fold([0.0; 2], |[integral, greatest], segment| {
            let values = segment.evaluate(&segment.steady, &segment.span.nodes());
            [integral + 2.0 * segment.size, greatest.max(values.largest())]
        })
    }

    /// ∫ I(μ)·cos(μξ) dμ. Its error is that of the quadrature, without the [`error`](Self::error).
    pub fn cosine_transform(&self, xi: f64) -> Estimate {
        self.segments.iter().map(|segment| segment.cosine_transform(xi)).sum()
    }

    /// The same at ξ = 0.
    pub fn integral(&self) -> Estimate {
        self.cosine_transform(0.0)
    }

    /// A bound on the integral of the error of the fit and its samples.
    pub fn error(&self) -> f64 {
        self.segments.iter().map(Segment::error).sum()
    }

    /// The same with the weight |cos(μξ) − `level`|.
    pub fn error_against(&self, xi: f64, level: f64) -> f64 {
        let weight = |segment: &Segment| {
            let radians = segment.span.nodes() * xi;
            if radians.0[LANES - 1] - radians.0[0] > 4.0 * PI {
                // Over whole turns it has at most its root mean square.
                return (0.5 + level * level).sqrt();
            }
            ((radians.sin_cos().1 - level).abs() * segment.errors).sum() / segment.errors.sum()
        };
        self.segments.iter().map(|segment| segment.error() * weight(segment)).sum()
    }
}

/// Edges from `low` to `high`: the `marks` between them, and enough more to keep within a `ratio`.
pub(crate) fn edges(
    low: f64,
    high: f64,
    ratio: f64,
    marks: impl IntoIterator<Item = f64>,
) -> Vec<f64> {
    /// A mark within this fraction of an end would leave a sliver.
    const SLIVER: f64 = 1e-3;
    let mut marks: Vec<f64> = marks
        .into_iter()
        .filter(|&mark| mark > (1.0 + SLIVER) * low && mark < (1.0 - SLIVER) * high)
        .chain([high])
        .collect();
    marks.sort_by(f64::total_cmp);
    marks.dedup();
    let mut edges = vec![low];
    for mark in marks {
        let from = edges[edges.len() - 1];
        let count = (mark / from).log(ratio).ceil();
        edges.extend(
            (1..count as u32)
                .map(|k| from * (mark / from).powf(f64::from(k) / count))
                .chain([mark]),
        );
    }
    edges
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_refit_keeps_fringes_apart_and_counts_what_has_changed() {
        let split = |mu: f64| Parts {
            steady: 1.0 / mu,
            chirp: Some((0.5 / mu).into()),
            phase: Complex64::cis(mu * mu),
            error: 0.0,
        };
        let (accuracy, effort) =
            (Accuracy { relative: 1e-6, absolute: 0.0 }, Effort { segments: 99, parallel: false });
        let first = Profile::fit(&[10.0, 20.0], accuracy, effort, split);
        let moved = |by: f64| {
            let whole =
                |mu: f64| Parts { steady: split(mu).total().value + by, chirp: None, ..split(mu) };
            first.refit(accuracy, effort, whole)
        };
        let [near, far] = [1e-9, 1e-3].map(moved);
        assert!(near.segments.len() == 1 && (1e-8..3e-8).contains(&near.error()));
        assert!((far.integral().value - first.integral().value - 1e-2).abs() < 1e-6);
    }

    #[test]
    fn its_transform_is_that_of_the_function_with_all_its_fringes() {
        let function = |mu: f64| Parts {
            steady: (-0.2 * mu).exp(),
            chirp: Some(Complex64::new(-0.5, 0.2) * (-0.2 * mu).exp()),
            phase: Complex64::cis(mu * mu),
            error: 0.0,
        };
        let (accuracy, effort) =
            (Accuracy { relative: 1e-9, absolute: 0.0 }, Effort { segments: 20, parallel: false });
        let profile = Profile::fit(&edges(1.0, 30.0, 12.0, []), accuracy, effort, function);
        for xi in [0.0, 0.3, 25.0] {
            let panel = |k: u32| {
                let [low, high] = [k, k + 1].map(|k| 1.0 + 0.1 * f64::from(k));
                let values = Legendre::nodes(low, high)
                    .map(|mu| function(mu).total().value * (mu * xi).cos());
                (values * Legendre::weights(low, high)).sum()
            };
            assert!(
                (profile.cosine_transform(xi).value - (0..290).map(panel).sum::<f64>()).abs()
                    < 1e-8
            );
        }
    }
}
