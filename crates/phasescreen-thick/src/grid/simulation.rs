//! Means over random screens, in groups whose scatter shows their error.

use std::f64::consts::{PI, TAU};

use phasescreen_sdf::Stage;
use phasescreen_simulate::{Axis, Grid, Powers, Stack};
use rayon::prelude::*;

use super::bins::{Binning, Bins, Line};
use super::lattice::Lattice;
use crate::physical::Degrees;
use crate::{Bytes, Dimension, Error, Estimate};

/// The groups. Each sums its own draws in order, so threads do not change the result.
pub(crate) const GROUPS: usize = 16;

/// The sums over one group's draws.
#[derive(Clone, Debug)]
struct Group {
    whole: Bins,
    linear: Bins,
}

/// Each draw is two realisations.
#[derive(Clone, Debug)]
pub(super) struct Draws {
    groups: Vec<Group>,
    /// In each group.
    count: usize,
}

/// What the draws of one run share.
pub(super) struct Simulation<'a> {
    pub lattice: &'a Lattice,
    pub binning: &'a Binning,
    /// What strong scatter leaves of the first order, in each harmonic.
    pub damping: &'a [f64],
    pub seed: u64,
    /// The diameter of the source, at the unit distance.
    pub source: f64,
}

/// What the screens and the bins take, and what each draw that is under way does.
pub(super) fn memory(lattice: &Lattice, screens: usize) -> [Bytes; 2] {
    /// The numbers that are kept for each harmonic, its screens aside.
    const KEPT: usize = 12;
    [
        Bytes((size_of::<f64>() * (screens + KEPT) * lattice.size()) as u64),
        Stack::memory_of_draw(lattice.size()),
    ]
}

impl Simulation<'_> {
    /// The `earlier` draws through these `screens`, and more, until each group has `count`.
    pub fn draw(
        &self,
        screens: Vec<(f64, Vec<f64>)>,
        earlier: Option<&Draws>,
        count: usize,
        limit: Bytes,
        stage: &Stage,
    ) -> Result<Draws, Error> {
        let Lattice { dimension, points, periods, .. } = *self.lattice;
        let [along, across] =
            periods.map(|period| Axis { points, spacing: period / points as f64 });
        let grid = match dimension {
            Dimension::One => Grid::line(along)?,
            Dimension::Two => Grid::plane(along, across, Degrees(0.0))?,
        };
        let [Bytes(shared), Bytes(each)] = memory(self.lattice, screens.len());
        let at_once = (limit.0.saturating_sub(shared) / each).clamp(1, GROUPS as u64) as usize;
        let (stack, empty) = (Stack::new(&grid, screens), self.binning.empty());
        let Draws { mut groups, count: done } = earlier.cloned().unwrap_or_else(|| Draws {
            groups: vec![Group { whole: empty.clone(), linear: empty }; GROUPS],
            count: 0,
        });
        let fill = |index: usize, group: &mut Group| {
            (done..count).try_for_each(|round| {
                let number = (round * GROUPS + index) as u64;
                let (tilt, weight) = self.tilt(number);
                let Powers { whole, mut linear } =
                    stage.step(|| stack.draw((self.seed, number), tilt, stage))??;
                linear.iter_mut().zip(self.damping).for_each(|(value, left)| *value *= left);
                for (bins, mut values) in [(&mut group.whole, whole), (&mut group.linear, linear)] {
                    values.iter_mut().for_each(|value| *value *= weight);
                    self.binning.add(bins, &values);
                }
                Ok(())
            })
        };
        for (batch, groups) in groups.chunks_mut(at_once).enumerate() {
            let each = groups.par_iter_mut().with_max_len(1).enumerate();
            each.try_for_each(|(index, group)| -> Result<(), Error> {
                fill(batch * at_once + index, group)
            })?;
        }
        Ok(Draws { groups, count })
    }

    /// The angle between two points of the source for the draw of this `number`, and its weight.
    ///
    /// The variance under an incoherent source is the covariance of their intensities, as a mean over such pairs.
    /// Near ones hold most of it, so they are taken more often.
    fn tilt(&self, number: u64) -> (Option<[f64; 2]>, f64) {
        if self.source == 0.0 {
            return (None, 1.0);
        }
        // Kronecker's sequences fill the square evenly, and so does each group's share of them.
        let [root, turn] = [2f64, 3.0].map(|own| ((number + 1) as f64 * own.sqrt()).fract());
        let (share, (sin, cos)) = (root * root, (TAU * turn).sin_cos());
        let density = 16.0 / PI * share * (share.acos() - share * (1.0 - share * share).sqrt());
        (Some([cos, sin].map(|own| own * share * self.source)), 2.0 * root * density)
    }
}

impl Draws {
    /// The mean of a `measure` of one `line`, with its standard error. Its damped first-order term is known to have
    /// the `expected` mean, and serves as a control variate.
    pub fn mean(&self, line: Line, measure: impl Fn(&[f64]) -> f64, expected: f64) -> Estimate {
        let of = |bins: &Bins| measure(bins.of(line)) / self.count as f64;
        let samples: Vec<[f64; 2]> = self
            .groups
            .iter()
            .map(|group| [of(&group.linear) - expected, of(&group.whole)])
            .collect();
        let count = samples.len() as f64;
        let [x, y] = [0, 1].map(|k| samples.iter().map(|sample| sample[k]).sum::<f64>() / count);
        let sum = |term: &dyn Fn(f64, f64) -> f64| {
            samples.iter().map(|own| term(own[0] - x, own[1] - y)).sum::<f64>()
        };
        let spread = sum(&|x, _| x * x);
        let (slope, leverage) =
            if spread > 0.0 { (sum(&|x, y| x * y) / spread, x * x / spread) } else { (0.0, 0.0) };
        let scatter = sum(&|x, y| (y - slope * x).powi(2)) / (count - 2.0);
        Estimate { value: y - slope * x, error: (scatter * (count.recip() + leverage)).sqrt() }
    }
}
