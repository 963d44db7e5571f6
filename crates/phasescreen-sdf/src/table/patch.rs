//! A rectangle of the table, which is fitted and refined only when something asks for it.
//!
//! A patch has one refinement for each kind of error: more nodes, as twice the degree or as two
//! halves, more accurate samples, or a longer taper. So what it holds never depends on who asked first.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use phasescreen_simd::Lanes;
use phasescreen_spectra::kernel::Taper;

use super::chebyshev::point;
use super::errors::{Errors, NOISE, Remedy};
use super::fit::{FEW_FRINGES, Fit, Node};
use super::sampling::Sampling;
use crate::Vector;
use crate::breaks::patches;
use crate::effort::PARTIAL;
use crate::spectrum::polar::{self, Request, Sample};

/// The degree of a first fit, which may be doubled once.
const DEGREE: usize = 7;
/// The widest range of slant that is worth a fit.
const WIDEST_SLANT: f64 = 2.9;
/// A range of ln κ wider than this can hold a peak's whole shoulder, whose series falls fast at first and slowly
/// later. The trial of saturation set it.
const HOLDS_SHOULDER: f64 = 1.7;
/// The nodes stay this fraction of a half-width inside the edges, where I may jump.
const INSET: f64 = 1e-4;
/// How often the samples may be made more accurate.
const MOST_GAINS: u8 = 3;
/// Where a patch next to a jump of P is cut, as a fraction of the way from it.
const TOWARDS_JUMP: f64 = 0.2;
/// How often a first patch may be halved.
const MOST_HALVINGS: u8 = 12;

/// What one halving counts for if it only parts values from others that are lost in rounding.
const UNEVEN_HALVINGS: u8 = 3;

/// The work that goes into each sample.
#[derive(Clone, Copy, Debug)]
struct Effort {
    samples: u8,
    taper: Taper,
}

#[derive(Debug)]
pub(super) struct Patch {
    /// The ranges of ln κ and of the slant.
    pub bounds: [[f64; 2]; 2],
    degrees: [usize; 2],
    effort: Effort,
    halvings: u8,
    /// The nodes, with ln κ varying fastest, and how many of them some thread has taken on.
    nodes: Box<[OnceLock<Node>]>,
    claimed: AtomicUsize,
    fit: OnceLock<Fit>,
    /// By [`Remedy`].
    refinements: [OnceLock<Option<Refinement>>; 3],
}

/// What takes the place of a [`Patch`].
#[derive(Debug)]
pub(super) enum Refinement {
    Better(Box<Patch>),
    /// The halves below and above a `cut` across this `axis`.
    Halves {
        axis: usize,
        cut: f64,
        halves: Box<[Patch; 2]>,
    },
}

impl Refinement {
    /// The patch in which a `place` lies.
    pub fn holding(&self, place: [f64; 2]) -> &Patch {
        match self {
            Self::Better(patch) => patch,
            Self::Halves { axis, cut, halves } => &halves[usize::from(place[*axis] > *cut)],
        }
    }
}

impl Patch {
    pub fn new(bounds: [[f64; 2]; 2]) -> Self {
        Self::of_degrees(bounds, bounds.map(|[low, high]| if high > low { DEGREE } else { 0 }))
    }

    fn of_degrees(bounds: [[f64; 2]; 2], degrees: [usize; 2]) -> Self {
        let nodes = vec![OnceLock::new(); (degrees[0] + 1) * (degrees[1] + 1)].into();
        let effort = Effort { samples: 0, taper: Taper::SHORTEST };
        let (claimed, fit, refinements) = Default::default();
        Self { bounds, degrees, effort, halvings: 0, nodes, claimed, fit, refinements }
    }

    /// From ln κ and the slant to the square on which the polynomials live.
    #[inline(always)]
    pub fn to_square(&self, place: [Lanes; 2]) -> [Lanes; 2] {
        let scale = |axis: usize| match self.bounds[axis] {
            [low, high] if high > low => {
                ((place[axis] * 2.0 - (low + high)) * (high - low).recip()).clamp(-1.0, 1.0)
                    * (1.0 - INSET).recip()
            }
            _ => Lanes::ZERO,
        };
        [scale(0), scale(1)]
    }

    pub fn fit(&self, sampling: &Sampling) -> &Fit {
        self.fit.get().unwrap_or_else(|| {
            // Threads that want the same patch share out its nodes, where they would else wait.
            let unclaimed = std::iter::repeat_with(|| self.claimed.fetch_add(1, Ordering::Relaxed));
            for index in unclaimed.take_while(|&index| index < self.nodes.len()) {
                self.node(sampling, index);
            }
            self.fit.get_or_init(|| {
                let nodes: Vec<Node> =
                    (0..self.nodes.len()).map(|index| self.node(sampling, index)).collect();
                let between = |point| {
                    self.sample(sampling, self.wavenumber(sampling, point), self.effort.taper).parts
                };
                let is_wide = self.bounds[0][1] - self.bounds[0][0] > HOLDS_SHOULDER;
                Fit::through(&nodes, self.degrees, is_wide || self.is_rippled(sampling), between)
            })
        })
    }

    /// Whether a ripple that the taper keeps in D(ν) turns by more than a radian for each node.
    fn is_rippled(&self, sampling: &Sampling) -> bool {
        let [[low, high], [least, most]] = self.bounds;
        let spacings =
            [low - most, high - least].map(|log| log.exp() / sampling.axes.least_ratio());
        patches::radians_kept(sampling.screen.structure(), self.effort.taper, spacings)
            > self.degrees[0] as f64
    }

    /// Whether it reaches past the first few fringes. μ is greatest at the least slant.
    fn is_fringed(&self, sampling: &Sampling) -> bool {
        let mu = sampling.axes.wavenumber([self.bounds[0][1], self.bounds[1][0]]);
        mu.dot(mu) > FEW_FRINGES
    }

    /// The wavenumber at a `point` of its square.
    fn wavenumber(&self, sampling: &Sampling, point: [f64; 2]) -> Vector {
        sampling.axes.wavenumber([0, 1].map(|axis| {
            let [low, high] = self.bounds[axis];
            0.5 * (low + high + (1.0 - INSET) * point[axis] * (high - low))
        }))
    }

    fn sample(&self, sampling: &Sampling, mu: Vector, taper: Taper) -> Sample {
        // Each further effort gains a digit. The logarithms need their digits somewhat under the floor too.
        let relative = PARTIAL * sampling.tolerance * 0.1f64.powi(self.effort.samples.into());
        let floor = PARTIAL * sampling.floor_at(mu);
        polar::sample(
            &sampling.screen,
            mu,
            Request { relative, floor, taper, fringed: self.is_fringed(sampling) },
        )
    }

    fn node(&self, sampling: &Sampling, index: usize) -> Node {
        let [columns, rows] = self.degrees.map(|degree| degree + 1);
        *self.nodes[index].get_or_init(|| {
            let index = [index % columns, index / columns];
            let mu = self
                .wavenumber(sampling, [0, 1].map(|axis| point(index[axis], self.degrees[axis])));
            let mut sample = self.sample(sampling, mu, self.effort.taper);
            // The taper's error varies fast with κ and slowly with the slant, so one node of each
            // column is enough to check. The stride spreads those over the rows.
            let mut taper_error = 0.0;
            if sample.tapered && index[1] == 3 * index[0] % rows {
                let longer = self.sample(sampling, mu, self.effort.taper.doubled());
                // What rounding could have changed is no sign of the taper's error, but may hide as much.
                let change =
                    (longer.parts.distance_from(&sample.parts) - sample.ripple.at_point).max(0.0);
                let hidden = change.min(longer.rounding);
                taper_error = (change - hidden - sample.rounding).max(0.0);
                sample.rounding += hidden;
                sample.parts.error += hidden;
            }
            Node {
                sample,
                taper_error,
                radians: mu.dot(mu),
                past_end: sampling.screen.density(mu) == 0.0,
            }
        })
    }

    /// The halves that stand for it, if it is too wide to be worth a fit.
    pub fn parts(&self) -> Option<&Refinement> {
        let wide = self.bounds[1][1] - self.bounds[1][0] > WIDEST_SLANT;
        wide.then(|| self.refinements[0].get_or_init(|| Some(self.cut(1, 0.5, 0))).as_ref())
            .flatten()
    }

    /// The first part of it that is fitted at this `place`.
    pub fn first_at(&self, place: [f64; 2]) -> &Self {
        self.parts().map_or(self, |halves| halves.holding(place).first_at(place))
    }

    /// What takes its place under this `remedy`, unless that would do no better.
    pub fn refinement(&self, sampling: &Sampling, remedy: Remedy) -> Option<&Refinement> {
        let (fit, Effort { samples, taper }) = (self.fit(sampling), self.effort);
        let with = |effort| {
            // More effort also gathers more rounding, and may do worse.
            let patch = Self { effort, ..self.like(self.bounds, self.degrees) };
            (patch.fit(sampling).doubt() < fit.doubt()).then(|| Refinement::Better(Box::new(patch)))
        };
        let refine = || match remedy {
            Remedy::Nodes => self.with_more_nodes(sampling, fit),
            Remedy::Samples => {
                (samples < MOST_GAINS).then(|| with(Effort { samples: samples + 1, taper }))?
            }
            Remedy::Taper => (taper < sampling.longest_taper)
                .then(|| with(Effort { samples, taper: taper.doubled() }))?,
        };
        self.refinements[remedy as usize].get_or_init(refine).as_ref()
    }

    /// How many more times its taper may be doubled.
    pub fn doublings_left(&self, sampling: &Sampling) -> f64 {
        (sampling.longest_taper.radians() / self.effort.taper.radians()).log2()
    }

    fn with_more_nodes(&self, sampling: &Sampling, fit: &Fit) -> Option<Refinement> {
        let Errors { misfit, rounding, .. } = fit.errors;
        let (axis, may_halve) = (usize::from(misfit[1] > misfit[0]), self.halvings < MOST_HALVINGS);
        if misfit[axis] < NOISE * rounding[0] {
            return (fit.uneven && may_halve)
                .then(|| self.cut(fit.steeper_axis(), 0.5, UNEVEN_HALVINGS));
        }
        // I changes within a thin layer on each side of a jump, which no degree would follow.
        let [low, high] =
            self.bounds[0].map(|edge| patches::jumps_at(sampling.screen.structure(), edge));
        if (low || high) && axis == 0 && fit.is_rough() {
            return may_halve
                .then(|| self.cut(0, if low { TOWARDS_JUMP } else { 1.0 - TOWARDS_JUMP }, 1));
        }
        // Fringes take the higher degree both ways to tell from the rest.
        let next = if fit.is_separable && self.degrees[axis] > DEGREE { 1 - axis } else { axis };
        if self.degrees[next] == DEGREE {
            return Some(self.doubled(next));
        }
        may_halve.then(|| self.cut(axis, 0.5, 1))
    }

    /// A patch of the same effort, not yet fitted.
    fn like(&self, bounds: [[f64; 2]; 2], degrees: [usize; 2]) -> Self {
        Self { effort: self.effort, halvings: self.halvings, ..Self::of_degrees(bounds, degrees) }
    }

    /// Twice the degree along one `axis`, which keeps every node.
    fn doubled(&self, axis: usize) -> Refinement {
        let mut degrees = self.degrees;
        degrees[axis] *= 2;
        let mut finer = self.like(self.bounds, degrees);
        for (index, node) in self.nodes.iter().enumerate() {
            let mut index = [index % (self.degrees[0] + 1), index / (self.degrees[0] + 1)];
            index[axis] *= 2;
            finer.nodes[index[1] * (degrees[0] + 1) + index[0]] = node.clone();
        }
        Refinement::Better(Box::new(finer))
    }

    /// Two parts, which meet at this `fraction` of the way along an `axis`.
    fn cut(&self, axis: usize, fraction: f64, halvings: u8) -> Refinement {
        let [low, high] = self.bounds[axis];
        let cut = low + fraction * (high - low);
        let half = |range: [f64; 2]| {
            let mut bounds = self.bounds;
            bounds[axis] = range;
            Self { effort: self.effort, halvings: self.halvings + halvings, ..Self::new(bounds) }
        };
        Refinement::Halves { axis, cut, halves: Box::new([half([low, cut]), half([cut, high])]) }
    }
}
