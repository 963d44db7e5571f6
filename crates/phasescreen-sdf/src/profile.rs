//! The spectrum along a path, as piecewise polynomials that can be integrated again and again.

use num_complex::Complex64;
use phasescreen_quadrature::{Goal, Integral, Lanes, Legendre, Outcome, Panel};
use rayon::prelude::*;

use crate::Estimate;
use crate::mesh::{End, Mesh};
use crate::oscillation::Phasors;
use crate::spectrum::{Accuracy, Parts, SPLIT_FROM};

/// One interval of a [`Profile`].
#[derive(Clone, Debug)]
pub(crate) struct Segment {
    pub start: f64,
    pub end: f64,
    steady: Lanes,
    chirp: Option<Phasors>,
    /// A bound on the error of the fit, and the mean error of the samples.
    misfit: f64,
    noise: f64,
    /// The size that a relative tolerance refers to.
    size: f64,
}

impl Segment {
    fn is_logarithmic(start: f64, end: f64) -> bool {
        start > 0.0 && end > 2.5 * start
    }

    fn nodes(start: f64, end: f64) -> Lanes {
        if Self::is_logarithmic(start, end) {
            Legendre::nodes(0.0, (end / start).ln()).exp() * start
        } else {
            Legendre::nodes(start, end)
        }
    }

    /// d(position)/dx, where x runs over [−1, 1]. The polynomials hold the spectrum times this.
    fn stretch(start: f64, end: f64, at: &Lanes) -> Lanes {
        if Self::is_logarithmic(start, end) {
            *at * (0.5 * (end / start).ln())
        } else {
            Lanes::splat(0.5 * (end - start))
        }
    }

    fn through(start: f64, end: f64, samples: &[Parts]) -> Self {
        let stretch = Self::stretch(start, end, &Self::nodes(start, end));
        let values = |part: &dyn Fn(&Parts) -> f64| Lanes::from_fn(|k| part(&samples[k])) * stretch;
        let split = samples.iter().all(|sample| sample.chirp.is_some());
        let steady = values(&|sample| if split { sample.steady } else { sample.total().value });
        let chirp = |part: fn(Complex64) -> f64| {
            Legendre::through(&values(&|sample| part(sample.chirp.unwrap_or_default())))
        };
        let (series, chirp) =
            (Legendre::through(&steady), split.then(|| [chirp(|c| c.re), chirp(|c| c.im)]));
        let mean = |values: Lanes| (values.abs() * Legendre::weights(0.0, 1.0)).sum();
        Self {
            start,
            end,
            steady: series.monomials(),
            chirp: chirp.map(|[re, im]| Phasors { re: re.monomials(), im: im.monomials() }),
            misfit: 0.5
                * (series.truncation()
                    + chirp.map_or(0.0, |[re, im]| re.truncation() + im.truncation())),
            noise: mean(values(&|sample| sample.error)),
            size: mean(steady),
        }
    }

    fn evaluate(&self, coefficients: &Lanes, at: &Lanes) -> Lanes {
        let Self { start, end, .. } = *self;
        let fraction = if Self::is_logarithmic(start, end) {
            (*at / start).ln() / (end / start).ln()
        } else {
            (*at - start) / (end - start)
        };
        (2.0 * fraction - 1.0).polynomial(&coefficients.0) / Self::stretch(start, end, at)
    }

    fn chirp_at(&self, at: &Lanes) -> Option<Phasors> {
        self.chirp.map(|chirp| Phasors {
            re: self.evaluate(&chirp.re, at),
            im: self.evaluate(&chirp.im, at),
        })
    }

    /// A bound on the integral of the error over the segment.
    pub fn error(&self) -> f64 {
        2.0 * (self.misfit + self.noise)
    }

    /// The integral from `start` to `end`, where the position is |μ|, by one fixed rule.
    pub fn quick_integral(&self, start: f64, end: f64) -> Estimate {
        let (nodes, weights) = (Self::nodes(start, end), Legendre::weights(-1.0, 1.0));
        let weights = weights * Self::stretch(start, end, &nodes);
        let mut value = (self.evaluate(&self.steady, &nodes) * weights).sum();
        let mut error =
            (weights / Self::stretch(self.start, self.end, &nodes)).sum() * 0.5 * self.error();
        // Over many periods, only the ends of a chirp count.
        let slow = end * end - start * start < 24.0;
        let at =
            if slow { nodes } else { Lanes::from_fn(|lane| if lane == 0 { start } else { end }) };
        if let Some(chirp) = self.chirp_at(&at) {
            let wave = chirp * Phasors::cis(&at.squared());
            if slow {
                value += (wave.re * weights).sum();
            } else {
                value += 0.5 * (wave.im.0[1] / end - wave.im.0[0] / start);
                error += 8.0 * chirp.norm().largest() / start.powi(3);
            }
        }
        Estimate { value, error }
    }

    /// ∫ steady(u)·`factor`(u)·exp(i·`frequency`·u) du from `start` to `end`.
    pub fn integrate_steady(
        &self,
        [start, end]: [f64; 2],
        frequency: f64,
        factor: impl Fn(&Lanes) -> Phasors,
    ) -> Outcome {
        let panels = if start == 0.0 {
            vec![Panel::linear(start, end)]
        } else {
            Mesh::plain(frequency).onward(start, End::At(end))
        };
        Integral::over(frequency, panels).solve(self.goal(), |_, at| {
            (factor(at) * Phasors::real(self.evaluate(&self.steady, at))).into()
        })
    }

    /// ∫ chirp(u)·`factor`(u)·exp(i(u + `shift`)²) du from `start` to `end`.
    pub fn integrate_chirp(
        &self,
        [start, end]: [f64; 2],
        shift: f64,
        factor: impl Fn(&Lanes) -> Phasors,
    ) -> Outcome {
        /// Within this of the stationary point the phase is followed; beyond, it is the variable.
        const STATIONARY: f64 = 3.0;
        if self.chirp.is_none() {
            return Outcome::default();
        }
        let (low, high, mut integral) = (start + shift, end + shift, Integral::default());
        let (first, last) = (low.max(-STATIONARY), high.min(STATIONARY));
        integral.add(Complex64::ONE, 0.0, (first < last).then(|| Panel::linear(first, last)));
        for (near, far) in [(low.max(STATIONARY), high), ((-high).max(STATIONARY), -low)] {
            let panels = if near < far {
                Mesh::plain(1.0).onward(near * near, End::At(far * far))
            } else {
                Vec::new()
            };
            integral.add(Complex64::ONE, 1.0, panels);
        }
        integral.solve(self.goal(), |branch, variable| {
            let (offset, kernel) = match branch {
                0 => (*variable, Phasors::cis(&variable.squared())),
                _ => (
                    variable.sqrt() * if branch == 1 { 1.0 } else { -1.0 },
                    Phasors::real(0.5 / variable.sqrt()),
                ),
            };
            let at = (offset - shift).clamp(start, end);
            (self.chirp_at(&at).unwrap_or_default() * factor(&at) * kernel).into()
        })
    }

    fn goal(&self) -> Goal {
        Goal::absolute(0.05 * self.error()).with_budget(60)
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
        let mut pending: Vec<[f64; 2]> = edges.windows(2).map(|pair| [pair[0], pair[1]]).collect();
        let mut segments: Vec<Segment> = Vec::new();
        while !pending.is_empty() {
            let nodes: Vec<f64> =
                pending.iter().flat_map(|&[start, end]| Segment::nodes(start, end).0).collect();
            let samples: Vec<Parts> = if effort.parallel {
                nodes.par_iter().with_max_len(1).map(|&node| function(node)).collect()
            } else {
                nodes.iter().map(|&node| function(node)).collect()
            };
            segments.extend(
                pending
                    .drain(..)
                    .zip(samples.chunks(16))
                    .map(|([start, end], samples)| Segment::through(start, end, samples)),
            );
            let excess = |segment: &Segment| {
                let allowed = (0.5 * accuracy.absolute)
                    .max(accuracy.relative * segment.size)
                    .max(segment.noise)
                    .max(1e-300);
                if segment.end - segment.start > 1e-9 * segment.end {
                    segment.misfit / allowed
                } else {
                    0.0
                }
            };
            segments.sort_by(|a, b| excess(a).total_cmp(&excess(b)));
            let room = effort.segments.saturating_sub(segments.len()).div_ceil(2);
            let keep = segments
                .partition_point(|segment| excess(segment) <= 1.0)
                .max(segments.len().saturating_sub(room));
            for Segment { start, end, .. } in segments.drain(keep..) {
                let middle = if Segment::is_logarithmic(start, end) {
                    (start * end).sqrt()
                } else {
                    0.5 * (start + end)
                };
                pending.extend([[start, middle], [middle, end]]);
            }
        }
        segments.sort_by(|a, b| a.start.total_cmp(&b.start));
        Self { segments }
    }

    /// The fitted parts at one position, where exp(iμ²) is `phase`.
    pub fn at(&self, position: f64, phase: Complex64) -> Parts {
        let segment = &self.segments
            [self.segments.partition_point(|segment| segment.start <= position).max(1) - 1];
        let at = Lanes::splat(position);
        Parts {
            steady: segment.evaluate(&segment.steady, &at).0[0],
            chirp: segment.chirp_at(&at).map(|chirp| Complex64::new(chirp.re.0[0], chirp.im.0[0])),
            phase,
            error: 0.5 * segment.error() / Segment::stretch(segment.start, segment.end, &at).0[0],
        }
    }

    /// The integral of the whole profile, where exp(iμ²) is `phase`·exp(i(u + `shift`)²).
    pub fn integral(&self, shift: f64, phase: Complex64) -> Estimate {
        let one = |_: &Lanes| Phasors::real(Lanes::splat(1.0));
        let over = |segment: &Segment| {
            let range = [segment.start, segment.end];
            let chirp = segment.integrate_chirp(range, shift, one);
            segment.integrate_steady(range, 0.0, one).real()
                + Estimate { value: (chirp.value * phase).re, error: chirp.error + segment.error() }
        };
        self.segments.iter().map(over).sum()
    }
}

/// Edges from `low` to `high`: the `marks` between them, and enough more to keep within a `ratio`.
pub(crate) fn edges(
    low: f64,
    high: f64,
    ratio: f64,
    marks: impl IntoIterator<Item = f64>,
) -> Vec<f64> {
    let mut marks: Vec<f64> = marks
        .into_iter()
        .filter(|&mark| mark > 1.001 * low && mark < 0.999 * high)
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

/// The wavenumbers that divide the Fresnel oscillation into short runs, until it has an envelope.
pub(crate) fn fresnel_marks() -> [f64; 8] {
    [0.7, 2.0, 3.7, 5.0, 6.2, 7.2, 8.1, SPLIT_FROM]
}
