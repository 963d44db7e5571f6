//! One method at one resolution: what it gives, and what weak scatter would on the same grid and screens.

mod bins;
mod lattice;
mod simulation;
mod split_step;

use std::fmt;

use rayon::prelude::*;

use crate::parts::smooth_filter;
use crate::physical::Degrees;
use crate::slices::Column;
use crate::twin::Twin;
use crate::weak::FirstOrder;
use crate::{Aperture, Bytes, Dimension, Error, Estimate, Medium, Monitor};
pub(crate) use bins::Line;
use bins::{Binning, Bins};
use lattice::Lattice;
pub(crate) use simulation::GROUPS;
use simulation::{Draws, Simulation};

/// A simulation's grid is stretched with irregularities of a greater axial ratio than this. The split-step's cannot be.
pub(crate) const NEARLY_ROUND: f64 = 1.5;

/// Through an aperture of so many Fresnel scales, a simulation's grid gains this share in area, and is coarser.
const WIDE: f64 = 4.0;
const LEAN: f64 = 1.3;

/// What gave a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// One thin screen, which needs no grid: the medium itself, or what stands for it if no grid holds its scatter.
    ThinScreen,
    /// The integral along the path, for scatter that is weak enough.
    WeakScatter,
    /// The fourth moment on a grid, mended.
    SplitStep,
    /// The mean over random screens, mended.
    Simulation,
}

impl Method {
    pub(crate) fn has_grid(self) -> bool {
        matches!(self, Self::SplitStep | Self::Simulation)
    }
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::ThinScreen => "thin screen",
            Self::WeakScatter => "weak scatter",
            Self::SplitStep => "split-step",
            Self::Simulation => "simulation",
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Resolution {
    pub method: Method,
    /// Along each axis.
    pub points: usize,
    pub screens: usize,
    /// In each group of a simulation.
    pub draws: usize,
}

/// What all the runs of a problem share.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    pub twin: &'a Twin,
    /// The distance whose Fresnel scale the grid is balanced about.
    pub depth: f64,
    pub direction: Degrees,
    pub aperture: Aperture,
    pub limit: Bytes,
}

#[derive(Clone, Debug)]
enum Outcome {
    Exact(Bins),
    Drawn(Draws),
}

#[derive(Debug)]
pub(crate) struct Run {
    /// The longest separation that the grid holds along the direction: half of its period.
    pub reach: f64,
    /// What weak scatter gives on this grid, and the sum of its smooth form at a point.
    pub first_order: Bins<FirstOrder>,
    pub smooth: f64,
    steps: [f64; 2],
    outcome: Outcome,
}

impl Setting<'_> {
    fn lattice(&self, at: Resolution) -> Lattice {
        let (screen, Resolution { points, .. }) = (self.twin.screen(), at);
        let (times, angle) = match screen.anisotropy() {
            shape if shape.ratio() > NEARLY_ROUND => (shape.ratio(), shape.angle()),
            _ => (1.0, self.direction),
        };
        // What passes an aperture is coarse, and needs a larger sample.
        let coarseness = (self.aperture.discs()[0].diameter() / self.depth.sqrt()).min(WIDE) / WIDE;
        let lean = if at.method == Method::Simulation { 1.0 + LEAN * coarseness } else { 1.0 };
        Lattice::balanced(screen.dimension(), points, lean * self.depth, times, angle)
    }

    /// The distance between the points of a run's grid, along its short axis.
    pub fn spacing(&self, at: Resolution) -> f64 {
        self.lattice(at).periods[1] / at.points as f64
    }

    /// The least that a run needs.
    pub fn memory(&self, at: Resolution) -> Bytes {
        let lattice = self.lattice(at);
        let [shared, each] = simulation::memory(&lattice, at.screens);
        match at.method {
            Method::Simulation => Bytes(shared.0 + each.0),
            _ => split_step::grid(&lattice).map_or(Bytes(u64::MAX), |grid| grid.memory()),
        }
    }

    /// The points that a run takes through its screens, in all.
    pub fn work(&self, at: Resolution) -> f64 {
        let size = self.lattice(at).size() as f64;
        let waves =
            if at.method == Method::Simulation { (2 * GROUPS * at.draws) as f64 } else { size };
        // Under a source of some size, each wave has a tilted fellow.
        size * waves
            * at.screens as f64
            * if self.aperture.discs()[1].diameter() > 0.0 { 2.0 } else { 1.0 }
    }

    /// A run through a `medium`. A simulation goes on from an `earlier` one that had fewer draws.
    pub fn run(
        &self,
        (medium, column): (&Medium, &Column),
        at: Resolution,
        earlier: Option<&Run>,
        monitor: &Monitor,
    ) -> Result<Run, Error> {
        self.memory(at).within(self.limit)?;
        let (lattice, slices, [receiver, source]) =
            (self.lattice(at), column.slices(medium, at.screens), self.aperture.discs());
        let stage = monitor.stage("spectra of the screens", Some(slices.len()));
        let screens = slices
            .par_iter()
            .map(|slice| stage.step(|| (slice.distance, lattice.variances(medium, slice))));
        let screens: Vec<(f64, Vec<f64>)> = screens.collect::<Result<_, _>>()?;
        let is_round = |layer: &crate::Layer| layer.screen().anisotropy().ratio() == 1.0;
        let is_isotropic =
            medium.dimension() == Dimension::One || medium.layers().iter().all(is_round);
        let binning = Binning::new(
            &lattice,
            self.direction,
            Aperture::of([receiver, Default::default()]),
            is_isotropic,
        );

        let damping = (0..lattice.size())
            .map(|index| self.twin.damping(lattice.wavenumber(lattice.cycles(index))));
        let damping: Vec<f64> = damping.collect();
        let of_harmonic = |index: usize| {
            let mu = lattice.wavenumber(lattice.cycles(index));
            let (square, mut sums, mut point) = (mu.dot(mu), [0.0; 2], 0.0);
            for (distance, variances) in &screens {
                let whole = 4.0 * (0.5 * square * distance).sin().powi(2) * variances[index];
                let smooth = smooth_filter(square, *distance) * variances[index];
                let passed = source.amplitude(square.sqrt() * distance).powi(2);
                sums[0] += passed * whole;
                sums[1] += passed * smooth;
                point += smooth;
            }
            (FirstOrder::new(sums, damping[index]), point)
        };
        let (first_order, smooth) = match earlier {
            Some(earlier) => (earlier.first_order.clone(), earlier.smooth),
            None => {
                let (each, points): (Vec<_>, Vec<f64>) =
                    (0..lattice.size()).into_par_iter().map(of_harmonic).unzip();
                let mut bins = binning.empty();
                binning.add(&mut bins, &each);
                (bins, points.iter().sum())
            }
        };

        let outcome = if at.method == Method::Simulation {
            let earlier = earlier.and_then(|run| {
                if let Outcome::Drawn(draws) = &run.outcome { Some(draws) } else { None }
            });
            // Runs that are compared must be independent.
            let seed = (at.points as u64) << 32 | screens.len() as u64;
            let simulation = Simulation {
                lattice: &lattice,
                binning: &binning,
                damping: &damping,
                seed,
                source: source.diameter(),
            };
            Outcome::Drawn(simulation.draw(
                screens,
                earlier,
                at.draws,
                self.limit,
                &monitor.stage("draws", None),
            )?)
        } else {
            let (stage, mut bins) =
                (monitor.stage("propagation", Some(screens.len())), binning.empty());
            binning.add(&mut bins, &split_step::variances(&lattice, &screens, self.limit, &stage)?);
            Outcome::Exact(bins)
        };
        let steps = [Line::Scan, Line::Ray].map(|line| binning.step(line));
        Ok(Run {
            reach: std::f64::consts::PI / binning.step(Line::Scan),
            first_order,
            smooth,
            steps,
            outcome,
        })
    }
}

impl Run {
    /// The wavenumber from each bin of a `line` to the next.
    pub fn step(&self, line: Line) -> f64 {
        self.steps[line as usize]
    }

    /// The sum over the bins of a `line`, from the `first`, with these `weights`; and the same in softened weak scatter.
    /// The error is the standard error of a simulation.
    pub fn sum(&self, line: Line, first: usize, weights: &[f64]) -> (Estimate, f64) {
        let measure = |bins: &[f64]| {
            bins[first..].iter().zip(weights).map(|(bin, weight)| bin * weight).sum::<f64>()
        };
        let linear = self.first_order.of(line)[first..].iter().zip(weights);
        let linear = linear.fold(FirstOrder::default(), |sum, (&bin, &weight)| sum + bin * weight);
        match &self.outcome {
            Outcome::Exact(bins) => {
                (Estimate { value: measure(bins.of(line)), error: 0.0 }, linear.softened())
            }
            Outcome::Drawn(draws) => (draws.mean(line, measure, linear.damped), linear.softened()),
        }
    }
}
