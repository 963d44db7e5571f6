//! The adaptive driver.

use std::ops::Range;

use num_complex::Complex64;
use phasescreen_simd::Lanes;

use crate::panel::Share;
use crate::{Estimate, Panel, Samples};

/// When an integration may stop.
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    absolute: f64,
    relative: f64,
    offset: f64,
    splits: usize,
}

impl Goal {
    /// An error of at most `error`.
    pub fn absolute(error: f64) -> Self {
        Self { absolute: error, relative: 0.0, offset: 0.0, splits: 300 }
    }

    /// An error of at most this fraction of the real part of the result.
    pub fn relative(fraction: f64) -> Self {
        Self::absolute(0.0).or_relative(fraction, 0.0)
    }

    /// Also accepts this `fraction` of `offset` plus the real part of the result.
    pub fn or_relative(self, fraction: f64, offset: f64) -> Self {
        Self { relative: fraction, offset, ..self }
    }

    /// Gives up after this many splits. The default is 300.
    pub fn with_budget(self, splits: usize) -> Self {
        Self { splits, ..self }
    }
}

/// The result of an integration, whether or not it met its goal.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// The integral.
    pub value: Complex64,
    /// A bound on the absolute error of either part.
    pub error: f64,
    /// The interval with the largest error, if the goal was missed.
    pub trouble: Option<Range<f64>>,
}

impl Outcome {
    /// The real part, with its error.
    pub fn real(&self) -> Estimate {
        Estimate { value: self.value.re, error: self.error }
    }
}

#[derive(Clone, Copy, Debug)]
struct Branch {
    frequency: f64,
    factor: Complex64,
}

#[derive(Clone, Copy, Debug)]
struct Piece {
    branch: usize,
    panel: Panel,
    share: Share,
    /// Splitting would not help.
    settled: bool,
}

/// A sum of branches, each cₖ ∫ fₖ(u) exp(iωₖu) du, refined against one goal.
#[derive(Clone, Debug, Default)]
pub struct Integral {
    branches: Vec<Branch>,
    panels: Vec<(usize, Panel)>,
}

impl Integral {
    /// ∫ f(u) exp(i·`frequency`·u) du over `panels`.
    pub fn over(frequency: f64, panels: impl IntoIterator<Item = Panel>) -> Self {
        let mut integral = Self::default();
        integral.add(Complex64::ONE, frequency, panels);
        integral
    }

    /// Adds `factor` times another such integral. Branches are numbered from 0 as they are added.
    pub fn add(
        &mut self,
        factor: Complex64,
        frequency: f64,
        panels: impl IntoIterator<Item = Panel>,
    ) {
        let branch = self.branches.len();
        self.branches.push(Branch { frequency, factor });
        self.panels.reserve(16);
        self.panels.extend(panels.into_iter().map(|panel| (branch, panel)));
    }

    /// Integrates. The `integrand` gets the number of a branch and 16 values of u.
    pub fn solve(
        &self,
        goal: Goal,
        mut integrand: impl FnMut(usize, &Lanes) -> Samples,
    ) -> Outcome {
        self.refine(goal, &mut integrand)
    }

    fn refine(&self, goal: Goal, integrand: &mut dyn FnMut(usize, &Lanes) -> Samples) -> Outcome {
        let mut evaluate = |branch: usize, panel: Panel| {
            let Branch { frequency, factor } = self.branches[branch];
            let nodes = panel.nodes(frequency);
            let mut share = panel.integrate(frequency, &nodes, &integrand(branch, &nodes.0));
            let size = factor.norm_sqr().sqrt();
            share.value *= factor;
            share.truncation *= size;
            share.noise *= size;
            Piece {
                branch,
                panel,
                share,
                settled: share.truncation <= 0.5 * share.noise || share.misfit < 2e-14,
            }
        };
        let mut pieces = Vec::with_capacity(self.panels.len() + 4);
        pieces.extend(self.panels.iter().map(|&(branch, panel)| evaluate(branch, panel)));
        let (mut splits, mut best) = (0, (Complex64::ZERO, f64::INFINITY));
        loop {
            let (mut value, mut error, mut reducible, mut worst) =
                (Complex64::ZERO, 0.0, 0.0, 0.0_f64);
            for Piece { share, settled, .. } in &pieces {
                value += share.value;
                error += share.truncation + share.noise;
                if !settled {
                    reducible += share.truncation;
                    worst = worst.max(share.truncation);
                }
            }
            let target = goal.absolute.max(goal.relative * (goal.offset + value.re).abs());
            if error <= target {
                return Outcome { value, error, trouble: None };
            }
            if error < best.1 {
                best = (value, error);
            }
            let worth_it =
                reducible > 0.2 * error || (reducible > 0.0 && error - reducible < 0.9 * target);
            if !worth_it || !error.is_finite() || splits >= goal.splits {
                let error_of = |piece: &&Piece| piece.share.truncation + piece.share.noise;
                // Refining can gather more rounding than it removes error.
                if error > 3.0 * best.1 && (value - best.0).l1_norm() < error {
                    (value, error) = (best.0, 2.0 * best.1);
                }
                let trouble = pieces.iter().max_by(|a, b| error_of(a).total_cmp(&error_of(b)));
                return Outcome {
                    value,
                    error,
                    trouble: trouble.map(|piece| piece.panel.interval()),
                };
            }
            for index in 0..pieces.len() {
                let parent = pieces[index];
                if parent.settled || parent.share.truncation < 0.3 * worst {
                    continue;
                }
                splits += 1;
                let Some(halves) = parent.panel.split(self.branches[parent.branch].frequency)
                else {
                    pieces[index].settled = true;
                    continue;
                };
                let [mut first, mut second] = halves.map(|panel| evaluate(parent.branch, panel));
                // A fit this good that splitting does not improve is following rounding noise.
                let stalled = |half: &Piece| {
                    half.panel.is_like(&parent.panel)
                        && half.share.misfit < 1e-10
                        && half.share.misfit > 0.2 * parent.share.misfit
                };
                first.settled |= stalled(&first);
                second.settled |= stalled(&second);
                let error_of = |piece: &Piece| piece.share.truncation + piece.share.noise;
                if (first.settled || second.settled)
                    && parent.share.misfit < 1e-10
                    && error_of(&first) + error_of(&second) > error_of(&parent)
                {
                    pieces[index].settled = true;
                } else {
                    pieces[index] = first;
                    pieces.push(second);
                }
            }
        }
    }
}
