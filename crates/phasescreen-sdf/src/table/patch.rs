//! A rectangle of the table, which is fitted and refined only when something asks for it.
//!
//! Each patch has one refinement, chosen by its largest error: more effort in each sample, twice
//! the degree along one axis, or two halves. So what a patch holds never depends on who asked first.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use phasescreen_simd::Lanes;
use phasescreen_spectra::kernel::Taper;

use super::Table;
use super::chebyshev::point;
use super::fit::{AVERAGED, Errors, Fit, Node};
use crate::spectrum::polar;

/// The degree of a first fit, which may be doubled once.
const DEGREE: usize = 7;
/// The widest range of slant that is worth a fit.
const WIDEST_SLANT: f64 = 2.4;
/// The nodes stay this fraction of a half-width inside the edges, where I may jump.
const INSET: f64 = 1e-4;
/// The error of a sample, as a share of the table's tolerance, and its fall with each effort.
const SAMPLE_SHARE: f64 = 0.2;
const EFFORT_GAIN: f64 = 0.3;
/// Each effort doubles the taper, which makes a sample up to four times the cost.
const MOST_EFFORT: u8 = 3;
/// How often a first patch may be halved.
const MOST_HALVINGS: u8 = 14;

#[derive(Debug)]
pub(super) struct Patch {
    /// The ranges of ln κ and of the slant.
    pub bounds: [[f64; 2]; 2],
    degrees: [usize; 2],
    effort: u8,
    halvings: u8,
    /// The nodes, with ln κ varying fastest, and how many of them some thread has taken on.
    nodes: Box<[OnceLock<Node>]>,
    claimed: AtomicUsize,
    fit: OnceLock<Fit>,
    refinement: OnceLock<Option<Refinement>>,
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

impl Patch {
    pub fn new(bounds: [[f64; 2]; 2]) -> Self {
        Self::of_degrees(bounds, bounds.map(|[low, high]| if high > low { DEGREE } else { 0 }))
    }

    fn of_degrees(bounds: [[f64; 2]; 2], degrees: [usize; 2]) -> Self {
        let nodes = vec![OnceLock::new(); (degrees[0] + 1) * (degrees[1] + 1)].into();
        let (claimed, fit, refinement) = Default::default();
        Self { bounds, degrees, effort: 0, halvings: 0, nodes, claimed, fit, refinement }
    }

    /// Whether it goes straight to its refinement.
    pub fn is_too_wide(&self) -> bool {
        self.bounds[1][1] - self.bounds[1][0] > WIDEST_SLANT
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

    pub fn fit(&self, table: &Table) -> &Fit {
        self.fit.get().unwrap_or_else(|| {
            // Threads that want the same patch share out its nodes, where they would else wait.
            let unclaimed = std::iter::repeat_with(|| self.claimed.fetch_add(1, Ordering::Relaxed));
            for index in unclaimed.take_while(|&index| index < self.nodes.len()) {
                self.node(table, index);
            }
            self.fit.get_or_init(|| {
                let nodes: Vec<Node> =
                    (0..self.nodes.len()).map(|index| self.node(table, index)).collect();
                Fit::through(&nodes, self.degrees)
            })
        })
    }

    fn node(&self, table: &Table, index: usize) -> Node {
        let [columns, rows] = self.degrees.map(|degree| degree + 1);
        *self.nodes[index].get_or_init(|| {
            let index = [index % columns, index / columns];
            let place = [0, 1].map(|axis| {
                let [low, high] = self.bounds[axis];
                let x = (1.0 - INSET) * point(index[axis], self.degrees[axis]);
                0.5 * (low + high + x * (high - low))
            });
            let mu = table.axes.wavenumber(place);
            let relative = SAMPLE_SHARE * table.tolerance * EFFORT_GAIN.powi(self.effort.into());
            let taper = (0..self.effort).fold(Taper::SHORTEST, |taper, _| taper.doubled());
            let mut sample = polar::sample(&table.screen, mu, relative, taper);
            // The taper's error varies fast with κ and slowly with the slant, so one node of each
            // column is enough to check. The stride spreads those over the rows.
            let mut taper_error = 0.0;
            if sample.tapered && index[1] == 3 * index[0] % rows {
                let longer = polar::sample(&table.screen, mu, relative, taper.doubled());
                taper_error = longer.parts.distance_from(&sample.parts);
                sample.parts.error = sample.parts.error.max(longer.rounding);
            }
            Node { sample, taper_error, radians: mu.dot(mu) }
        })
    }

    /// What takes its place, unless nothing would do better.
    pub fn refinement(&self, table: &Table) -> Option<&Refinement> {
        self.refinement.get_or_init(|| self.refine(table)).as_ref()
    }

    fn refine(&self, table: &Table) -> Option<Refinement> {
        /// A fit that is this far from its function will not be mended by twice the degree.
        const HOPELESS: f64 = 0.05;
        if self.is_too_wide() {
            return Some(self.halves(1, 0));
        }
        let fit = self.fit(table);
        let Errors { misfit, samples, rounding, taper, ripple } = fit.errors;
        let axis = usize::from(misfit[1] > misfit[0]);
        let (misfit, reducible) =
            (AVERAGED * (misfit[0] + misfit[1]), samples - rounding + taper + ripple[1]);
        let may_halve = self.halvings < MOST_HALVINGS;
        if misfit > reducible + rounding {
            let hopeless = fit.logarithmic && misfit > HOPELESS;
            // Fringes can be told from the rest only with the higher degree both ways.
            let mixed = fit.mixed;
            let axis = if mixed && self.degrees[1 - axis] == DEGREE { 1 - axis } else { axis };
            let hopeless = hopeless && !mixed;
            if self.degrees[axis] == DEGREE && !(hopeless && may_halve) {
                return Some(self.doubled(axis));
            }
            may_halve.then(|| self.halves(axis, 1))
        } else if reducible > rounding && self.effort < MOST_EFFORT {
            let harder = Self { effort: self.effort + 1, ..self.like(self.bounds, self.degrees) };
            Some(Refinement::Better(Box::new(harder)))
        } else {
            (fit.uneven && may_halve).then(|| self.halves(0, 1))
        }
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

    fn halves(&self, axis: usize, halvings: u8) -> Refinement {
        let [low, high] = self.bounds[axis];
        let cut = 0.5 * (low + high);
        let half = |range: [f64; 2]| {
            let mut bounds = self.bounds;
            bounds[axis] = range;
            Self { effort: self.effort, halvings: self.halvings + halvings, ..Self::new(bounds) }
        };
        Refinement::Halves { axis, cut, halves: Box::new([half([low, cut]), half([cut, high])]) }
    }
}
