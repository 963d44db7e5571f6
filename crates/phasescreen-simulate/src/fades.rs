//! How deep the fades are, and how often they come.

use std::f64::consts::{LN_10, PI};

use num_complex::Complex64;
use phasescreen_spectra::{Stage, Tolerance, Vector};
use rayon::prelude::*;

use crate::cells::CellScreens;
use crate::levels::{Census, LEVELS, Ladder, with_bottoms};
use crate::moments::moment_between;
use crate::physical::Scaling;
use crate::planning::{Extent, Track};
use crate::simulation::Setup;
use crate::{DomainError, Error, Mean, Simulation};

const DECIBELS: f64 = 10.0 / LN_10;
/// The draws are dealt to so many groups, whose scatter gives the errors.
const GROUPS: u32 = 32;
/// The most points, times the screens that they cross. They take about a minute.
const MOST_WORK: f64 = 1.5e9;
/// The rungs on either side of a level over which slopes are taken.
const SLOPE_REACH: f64 = 8.0;
/// The groups that must have seen a fade, for their scatter to mean anything.
const FEWEST_WITNESSES: usize = 28;

/// How a receiver that moves watches the pattern.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Watch {
    phase_cutoff: f64,
    spacing: Option<f64>,
}

impl Watch {
    /// It follows the signal without a break, and takes σφ above the wavenumber `phase_cutoff`.
    pub fn new(phase_cutoff: f64) -> Self {
        Self { phase_cutoff, spacing: None }
    }

    /// It sees only samples, which are this `spacing` apart.
    ///
    /// # Errors
    /// Unless that is from 1e-5 to 1e3 Fresnel scales.
    pub fn with_samples(self, spacing: f64) -> Result<Self, Error> {
        DomainError::within("rate × fresnel_time", spacing.recip(), 1e-3, 1e5)?;
        Ok(Self { spacing: Some(spacing), ..self })
    }
}

/// The level that the intensity lies below for a share of the time.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fade {
    /// That share.
    pub probability: f64,
    /// The decibels from the mean down to that level.
    pub depth: Mean,
    /// The falls through it in each Fresnel scale of the track, if there is a [`Watch`].
    pub frequency: Option<Mean>,
    /// Whether the depth met the tolerance.
    pub is_converged: bool,
}

/// The result of [`Simulation::fades`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fades {
    /// One for each probability.
    pub levels: Vec<Fade>,
    /// The whole distribution: depths in decibels, each with the probability of a deeper fade.
    pub distribution: Vec<[f64; 2]>,
    /// S4 of the same draws.
    pub s4: Mean,
    /// σφ in radians, if there is a watch, and its cut-off is within the grid.
    pub sigma_phi: Option<Mean>,
    /// The share by which the frequencies would grow on a grid ten times as fine. A rough screen has no limit to that.
    #[doc(hidden)]
    pub roughness: f64,
    /// The highest wavenumber that the grid holds along the track.
    #[doc(hidden)]
    pub band: f64,
    /// The realisations that were drawn.
    pub draws: u32,
    /// As in an [`Ensemble`](crate::Ensemble).
    pub resolved: bool,
}

/// What the draws of one group come to.
#[derive(Clone)]
struct Group {
    census: Census,
    /// The sum of their variances.
    variance: f64,
    /// That of the filtered phase, in the first draw.
    phase_variance: f64,
}

impl Simulation {
    /// The fades that have these `probabilities`. It draws until the standard error of each depth is within the
    /// `tolerance`, as a share of that depth, or of S4 in decibels if that is more.
    ///
    /// ```
    /// use phasescreen_simulate::{Dimension, Medium, PowerLaw, Screen, Simulation, Tolerance};
    ///
    /// let screen = Screen::new(PowerLaw::new(0.3, 3.0)?, Dimension::One)?;
    /// let simulation = Simulation::new(&Medium::slab(screen, 0.0)?, 1);
    /// let depth = simulation.fades(&[0.01], Tolerance::new(0.01)?, None)?.levels[0].depth;
    /// assert!((depth.value - 4.71).abs() < 0.15);
    /// # Ok::<(), phasescreen_simulate::Error>(())
    /// ```
    ///
    /// # Errors
    /// Unless there are 1 to 1000 probabilities, from 1e-6 to 0.9; or as [`record`](Self::record).
    pub fn fades(
        &self,
        probabilities: &[f64],
        tolerance: Tolerance,
        watch: Option<Watch>,
    ) -> Result<Fades, Error> {
        DomainError::within("the number of probabilities", probabilities.len() as f64, 1.0, 1e3)?;
        probabilities
            .iter()
            .try_for_each(|&own| DomainError::within("probability", own, 1e-6, 0.9).map(drop))?;
        let track = watch
            .and_then(|watch| Some(Track { extent: Extent::Samples(1), spacing: watch.spacing? }));
        let setup = self.prepare(self.plan(Scaling::NONE, track)?, CellScreens::new)?;
        let stage = self.monitor.stage("screens", None);
        let ladder = Ladder::new(variance(&setup.receive(0, Scaling::NONE, &stage)?.1).sqrt());
        let draw = Draw { setup: &setup, ladder, watch, stage: &stage };

        let work = (setup.plan.grid.size() * setup.sheets.len() * (1 + setup.averaging.tilts.len()))
            as f64;
        let most = (MOST_WORK / (work * f64::from(GROUPS))).max(1.0) as u32;
        let at_once = (self.limit.0 / setup.memory.0).clamp(1, GROUPS.into()) as usize;
        let mut groups = vec![
            Group { census: Census::new(), variance: 0.0, phase_variance: 0.0 };
            GROUPS as usize
        ];
        let mut rounds = 0..1;
        let (counts, mut levels) = loop {
            for (batch, first) in groups.chunks_mut(at_once).zip((0..).step_by(at_once)) {
                batch.par_iter_mut().enumerate().try_for_each(|(index, group)| {
                    rounds.clone().try_for_each(|round| {
                        draw.add(round * GROUPS + first + index as u32, group)
                    })
                })?;
            }
            let counts = Counts::new(&groups, ladder, setup.plan.grid.along.spacing);
            let read = |&probability: &f64| counts.fade(probability, tolerance, watch.is_some());
            let (levels, shortfalls): (Vec<Fade>, Vec<f64>) =
                probabilities.iter().map(read).unzip();
            if levels.iter().all(|level| level.is_converged) || rounds.end == most {
                break (counts, levels);
            }
            // An error from few draws is itself unsure, so each stride is kept short.
            let growth = shortfalls.into_iter().fold(0.0, f64::max).clamp(1.2, 4.0);
            rounds = rounds.end..((f64::from(rounds.end) * growth).ceil() as u32).min(most);
        };

        let along = setup.plan.grid.along;
        // The lowest harmonics stand for wide cells, and the highest for all beyond them. The cut-off must be clear of both.
        let cutoffs = 4.0 * along.fundamental()..PI / (6.0 * along.spacing);
        let has_phase = watch.is_some_and(|watch| cutoffs.contains(&watch.phase_cutoff));
        // A fade that is seen holds a sample.
        if let Some(Track { spacing, .. }) = track {
            for Fade { probability, frequency, .. } in &mut levels {
                frequency
                    .iter_mut()
                    .for_each(|own| own.value = own.value.min(*probability / spacing));
            }
        }
        let is_followed = watch.is_some_and(|watch| watch.spacing.is_none());
        Ok(Fades {
            levels,
            distribution: counts.distribution(),
            s4: Mean::of(groups.iter().map(|group| group.variance / f64::from(rounds.end))).root(),
            sigma_phi: has_phase
                .then(|| Mean::of(groups.iter().map(|group| group.phase_variance)).root()),
            roughness: if is_followed { self.roughness(&setup)? } else { 0.0 },
            band: PI / along.spacing,
            draws: rounds.end * GROUPS,
            resolved: setup.plan.resolved,
        })
    }

    /// By Rice's formula, fades come as often as the root of the mean square slope.
    fn roughness(&self, setup: &Setup) -> Result<f64, Error> {
        let (grid, outline) = (setup.plan.grid, self.medium.outline()?);
        let bands = [grid.along, grid.across].map(|axis| PI / axis.spacing);
        let slope =
            |mu: Vector| (mu.dot(grid.direction) * setup.averaging.amplitude(mu.length())).powi(2);
        let within = |inner: [f64; 2], outer: [f64; 2]| -> f64 {
            let layers = outline.layers().iter();
            layers
                .map(|layer| moment_between(layer.screen(), grid.direction, inner, outer, slope))
                .sum()
        };
        let (seen, unseen) =
            (within([0.5; 2], bands), within(bands, bands.map(|band| 10.0 * band)));
        Ok((1.0 + unseen / seen.max(f64::MIN_POSITIVE)).sqrt() - 1.0)
    }
}

fn variance(intensity: &[f64]) -> f64 {
    intensity.iter().map(|value| (value - 1.0).powi(2)).sum::<f64>() / intensity.len() as f64
}

/// What is done with each realisation.
struct Draw<'a> {
    setup: &'a Setup,
    ladder: Ladder,
    watch: Option<Watch>,
    stage: &'a Stage<'a>,
}

impl Draw<'_> {
    fn add(&self, number: u32, group: &mut Group) -> Result<(), Error> {
        let Self { setup, ladder, .. } = *self;
        let (wave, intensity) = setup.receive(number, Scaling::NONE, self.stage)?;
        group.census.count(ladder, &intensity);
        group.variance += variance(&intensity);
        let Some(watch) = self.watch else { return Ok(()) };
        let (width, stride) = (setup.plan.grid.along.points, setup.plan.stride);
        for (field, intensity) in wave.field.chunks_exact(width).zip(intensity.chunks_exact(width))
        {
            let course = match watch.spacing.is_none() && setup.averaging.is_point() {
                true => with_bottoms(field),
                false => intensity.iter().step_by(stride).copied().collect(),
            };
            group.census.follow(ladder, &course, (width - 1) / stride * stride);
        }
        if number < GROUPS {
            group.phase_variance = self.phase_variance(wave.field, watch.phase_cutoff);
        }
        Ok(())
    }

    /// That of the phase along the rows of a periodic `field`, after Butterworth's high-pass of the sixth order.
    fn phase_variance(&self, mut field: Vec<Complex64>, cutoff: f64) -> f64 {
        let along = self.setup.plan.grid.along;
        // The turns from point to point are periodic even where the phase has slipped a cycle.
        for row in field.chunks_exact_mut(along.points) {
            let mut last = row[along.points - 1];
            row.iter_mut().for_each(|value| {
                *value = (*value * std::mem::replace(&mut last, *value).conj()).arg().into()
            });
        }
        self.setup.space.forward.rows.process(&mut field);
        let weight = |k: usize| {
            let mu = along.harmonic(k) * along.fundamental();
            ((1.0 + (cutoff / mu).powi(12)) * (2.0 * (0.5 * mu * along.spacing).sin()).powi(2))
                .recip()
        };
        let weights: Vec<f64> = [0.0].into_iter().chain((1..along.points).map(weight)).collect();
        let powers = field
            .iter()
            .zip(weights.iter().cycle())
            .map(|(value, weight)| value.norm_sqr() * weight);
        powers.sum::<f64>() / (field.len() * along.points) as f64
    }
}

/// The shares and the falls of each group, at each rung.
struct Counts {
    shares: Vec<Vec<f64>>,
    falls: Vec<Vec<f64>>,
    /// The mean of those shares.
    whole: Vec<f64>,
    ladder: Ladder,
    spacing: f64,
}

/// Each group's value at a `rung`, which may lie between two.
fn at(groups: &[Vec<f64>], rung: f64) -> impl ExactSizeIterator<Item = f64> + Clone {
    let rung = rung.clamp(0.0, LEVELS as f64 - 1.0);
    groups.iter().map(move |own| {
        own[rung as usize] + rung.fract() * (own[rung as usize + 1] - own[rung as usize])
    })
}

impl Counts {
    fn new(groups: &[Group], ladder: Ladder, spacing: f64) -> Self {
        let shares: Vec<Vec<f64>> = groups.iter().map(|group| group.census.shares()).collect();
        let whole = (0..LEVELS).map(|rung| Mean::of(at(&shares, rung as f64)).value).collect();
        Self {
            falls: groups.iter().map(|group| group.census.falls()).collect(),
            shares,
            whole,
            ladder,
            spacing,
        }
    }

    /// The fade of this `probability`, and how many times the draws it needs to meet the `tolerance`.
    fn fade(&self, probability: f64, tolerance: Tolerance, is_watched: bool) -> (Fade, f64) {
        let above = self.whole.partition_point(|&share| share < probability).clamp(1, LEVELS - 1);
        let (low, high) = (self.whole[above - 1], self.whole[above]);
        let rung = (above - 1) as f64
            + ((probability - low) / (high - low).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        let slope = |groups: &[Vec<f64>]| {
            let [below, above] =
                [-SLOPE_REACH, SLOPE_REACH].map(|step| Mean::of(at(groups, rung + step)).value);
            (above - below) / (2.0 * SLOPE_REACH)
        };
        let (shares, rise) = (at(&self.shares, rung), slope(&self.shares).max(f64::MIN_POSITIVE));
        let rungs_off = (Mean::of(shares.clone()).standard_error / rise).min(LEVELS as f64);
        let depth = Mean {
            value: -DECIBELS * self.ladder.level(rung),
            standard_error: DECIBELS * self.ladder.step * rungs_off,
        };

        // A group with too many points below the level has too many falls too, and the level then moves to undo both.
        let per_share = slope(&self.falls) / rise;
        let falls = at(&self.falls, rung).zip(shares.clone());
        let falls =
            falls.map(|(falls, share)| (falls - per_share * (share - probability)) / self.spacing);
        let allowed = tolerance.relative() * depth.value.abs().max(DECIBELS * self.ladder.unit());
        let is_seen =
            low < probability && shares.filter(|&share| share > 0.0).count() >= FEWEST_WITNESSES;
        let shortfall =
            if is_seen { (depth.standard_error / allowed).powi(2) } else { f64::INFINITY };
        let frequency = is_watched.then(|| Mean::of(falls));
        (Fade { probability, depth, frequency, is_converged: shortfall <= 1.0 }, shortfall)
    }

    fn distribution(&self) -> Vec<[f64; 2]> {
        let is_seen = |&rung: &usize| {
            let witnesses = self.shares.iter().filter(|own| own[rung] > 0.0).count();
            2 * witnesses >= FEWEST_WITNESSES && self.whole[rung] < 0.999
        };
        let point = |rung: usize| [-DECIBELS * self.ladder.level(rung as f64), self.whole[rung]];
        (0..LEVELS).step_by(4).filter(is_seen).map(point).collect()
    }
}
