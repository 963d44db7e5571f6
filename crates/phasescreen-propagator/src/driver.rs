//! Runs the split-step method, and refines it until the error is known and small.

use std::collections::HashMap;
use std::f64::consts::LN_2;

use phasescreen_spectra::DomainError;

use crate::{
    Bytes, Dimension, Error, Estimate, Grid, Interaction, Medium, Moment, Monitor, PathPoint,
    Solution, SpectrumPoint, Tolerance, Warning,
};

/// The most points of Γ₂₂ times sheets that refinement takes on unasked: a few seconds.
const WORK_LIMIT: f64 = 6e8;
/// Stops along the whole path, when S4 is wanted on the way.
const PATH_STOPS: f64 = 32.0;

/// How far one run of the method has come. A solution takes several runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The points along each axis in this run.
    pub points: usize,
    /// The sheets crossed.
    pub done: usize,
    /// The sheets to cross.
    pub total: usize,
}

/// Solves for the wave behind a [`Medium`]. It runs on rayon's pool.
#[derive(Clone, Debug)]
pub struct Propagator {
    medium: Medium,
    points: Option<usize>,
    steps: Option<usize>,
    tolerance: f64,
    limit: Bytes,
    along_path: bool,
    monitor: Monitor,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Resolution {
    points: usize,
    steps: usize,
}

impl Resolution {
    fn coarser(self, factor: usize) -> Self {
        Self { points: self.points / factor, ..self }
    }

    /// The resolution to compare steps against. A single step is compared with two.
    fn other_steps(self) -> Self {
        Self { steps: if self.steps == 1 { 2 } else { self.steps / 2 }, ..self }
    }
}

/// What is kept of a run.
#[derive(Clone)]
struct Run {
    s4: f64,
    /// Along x, up to the Nyquist wavenumber.
    spectrum: Vec<f64>,
    /// The part of S4² from the upper half of the band.
    fine_variance: f64,
    path: Vec<PathPoint>,
}

/// The relative error in S4 that a grid aims for, unless it is told otherwise.
pub fn usual_tolerance(medium: &Medium) -> f64 {
    match medium.dimension() {
        Dimension::One if medium.is_thin() => 2e-4,
        Dimension::One => 5e-4,
        Dimension::Two => 2e-2,
    }
}

impl Propagator {
    /// A propagator that aims for a relative error in S4 of 2e-4 through thin 1-D screens, 5e-4
    /// through thick ones, and 2e-2 in 2-D.
    pub fn new(medium: &Medium) -> Self {
        Self {
            medium: medium.clone(),
            points: None,
            steps: None,
            tolerance: usual_tolerance(medium),
            limit: Bytes::DEFAULT_LIMIT,
            along_path: false,
            monitor: Monitor::default(),
        }
    }

    /// Fixes the points along each axis: a multiple of 8, from 16.
    pub fn with_grid(self, points: usize) -> Self {
        Self { points: Some(points), ..self }
    }

    /// Fixes the steps through each thick layer.
    pub fn with_steps(self, steps: usize) -> Self {
        Self { steps: Some(steps), ..self }
    }

    /// Sets the relative error in S4 to aim for.
    pub fn with_tolerance(self, tolerance: Tolerance) -> Self {
        Self { tolerance: tolerance.relative(), ..self }
    }

    /// Sets the memory that a grid may take.
    pub fn with_memory_limit(self, limit: Bytes) -> Self {
        Self { limit, ..self }
    }

    /// Reports each sheet of each run to a `monitor`, which may cancel the work.
    pub fn with_monitor(self, monitor: Monitor) -> Self {
        Self { monitor, ..self }
    }

    /// Also records S4 along the path.
    pub fn along_path(self) -> Self {
        Self { along_path: true, ..self }
    }

    /// Propagates.
    ///
    /// # Errors
    /// If the grid or the steps are out of range, or the grid needs more memory than the limit.
    pub fn solve(&self) -> Result<Solution, Error> {
        self.solve_with_progress(|_| ())
    }

    /// Propagates, and calls `progress` after each sheet.
    ///
    /// # Errors
    /// As [`solve`](Self::solve).
    pub fn solve_with_progress(
        &self,
        mut progress: impl FnMut(Progress),
    ) -> Result<Solution, Error> {
        let (line, thin) = (self.medium.dimension() == Dimension::One, self.medium.is_thin());
        let points = self.points.unwrap_or(if line { 256 } else { 32 });
        DomainError::check(
            "grid",
            points as f64,
            points >= 16 && points.is_multiple_of(8),
            "a multiple of 8, from 16",
        )?;
        self.grid(points)?.memory().within(self.limit)?;
        self.medium.sheets(self.steps.unwrap_or(1))?;
        let mut at = Resolution {
            points,
            steps: if thin { 1 } else { self.steps.unwrap_or(if line { 8 } else { 4 }) },
        };
        let mut runs: HashMap<Resolution, Run> = HashMap::new();
        loop {
            let mut earlier = |resolution: Resolution| match runs.get(&resolution) {
                Some(run) => Ok::<Run, Error>(run.clone()),
                None => self
                    .run(resolution, &mut progress)
                    .map(|(run, _)| runs.entry(resolution).or_insert(run).clone()),
            };
            let (half, quarter) = (earlier(at.coarser(2))?, earlier(at.coarser(4))?);
            let stepped = if thin { None } else { Some(earlier(at.other_steps())?) };
            let (run, moment) = self.run(at, &mut progress)?;
            let stepped = stepped.unwrap_or_else(|| run.clone());
            let grid_error = self.grid_error([&run, &half, &quarter].map(|run| run.s4), &run);
            let step_error = (run.s4 - stepped.s4).abs() * if at.steps == 1 { 2.0 } else { 1.0 };
            let finer =
                Resolution { points: if line { 2 * at.points } else { at.points + 16 }, ..at };
            let mut options = [
                (
                    grid_error,
                    finer,
                    self.points.is_none() && finer.points <= if line { 8192 } else { 64 },
                ),
                (
                    step_error,
                    Resolution { steps: 2 * at.steps, ..at },
                    self.steps.is_none() && !thin && at.steps < 512,
                ),
            ];
            options.sort_by(|a, b| b.0.total_cmp(&a.0));
            let error = grid_error + step_error;
            let worthwhile = |&(part, next, free): &(f64, Resolution, bool)| {
                free && part > 0.2 * error && self.affords(next)
            };
            match options.into_iter().find(worthwhile) {
                Some((_, next, _)) if error > self.tolerance * run.s4 => {
                    runs.insert(at, run);
                    at = next;
                }
                _ => {
                    return Ok(self.solution(
                        at,
                        moment,
                        [&run, &half, &quarter, &stepped],
                        [grid_error, step_error],
                    ));
                }
            }
        }
    }

    fn grid(&self, points: usize) -> Result<Grid, Error> {
        /// Near the root of the usual points of a 2-D grid, which best evened the two errors in weak scatter.
        const TILT: f64 = 8.0;
        // A point source spreads the Fresnel scales of a thick medium, and a 2-D grid has few to give. So
        // it leans to the end of the spectrum whose error falls more slowly.
        let (medium, [outer, inner]) = (&self.medium, self.orders());
        let leans =
            medium.dimension() == Dimension::Two && medium.has_source() && !medium.is_thin();
        let lean = if leans { TILT.powf(inner - outer) } else { 1.0 };
        Grid::balanced(medium.dimension(), points, lean * medium.depth())
    }

    fn affords(&self, resolution: Resolution) -> bool {
        let (Ok(grid), Ok(sheets)) =
            (self.grid(resolution.points), self.medium.sheets(resolution.steps))
        else {
            return false;
        };
        let stops = sheets.len() as f64 + if self.along_path { PATH_STOPS / 4.0 } else { 0.0 };
        grid.memory() <= self.limit && (grid.size() as f64).powi(2) * stops <= WORK_LIMIT
    }

    fn run(
        &self,
        resolution: Resolution,
        progress: &mut impl FnMut(Progress),
    ) -> Result<(Run, Moment), Error> {
        let (grid, sheets) = (self.grid(resolution.points)?, self.medium.sheets(resolution.steps)?);
        let stage = self.monitor.stage("propagation", Some(sheets.len()));
        let mut interactions = vec![None; self.medium.layers().len()];
        let (mut moment, mut path) = (Moment::uniform(&grid, self.limit)?, Vec::new());
        for (done, sheet) in sheets.iter().enumerate() {
            // The sheets of a layer are alike only for a plane wave.
            let kept = interactions[sheet.layer].take().filter(|_| !self.medium.has_source());
            let interaction =
                kept.map_or_else(|| Interaction::new(&self.medium.screen_of(sheet)?, &grid), Ok)?;
            moment.structure_step(interactions[sheet.layer].insert(interaction), sheet.share)?;
            let stops = if self.along_path {
                let next = sheets.get(done + 1).map_or(0.0, |next| next.place);
                (PATH_STOPS * (sheet.place - next) / sheets[0].place).round().max(1.0)
            } else {
                1.0
            };
            for remaining in (0..stops as usize).rev() {
                stage.check()?;
                moment.diffraction_step(sheet.gap / stops)?;
                if self.along_path && sheet.gap > 0.0 {
                    let distance =
                        (sheet.distance - sheet.gap) + sheet.gap * remaining as f64 / stops;
                    path.push(PathPoint {
                        distance: self.medium.place(distance),
                        s4: Estimate { value: moment.s4(), error: 0.0 },
                    });
                }
            }
            progress(Progress { points: grid.points(), done: done + 1, total: sheets.len() });
            stage.advance(1);
        }
        stage.check()?;
        let mut spectrum = moment.intensity_spectrum();
        let edge = 0.5 * grid.wavenumber(grid.points() / 2).length();
        let fine = spectrum
            .iter()
            .enumerate()
            .filter(|&(index, _)| grid.wavenumber(index).length() > edge);
        let fine_variance = fine.map(|(_, density)| density).sum::<f64>()
            / grid.period().powf(grid.dimension().count());
        spectrum.truncate(grid.points() / 2);
        Ok((Run { s4: moment.s4(), spectrum, fine_variance, path }, moment))
    }

    /// The powers of N at which the errors from the grid's outer and inner scales fall.
    fn orders(&self) -> [f64; 2] {
        let d = self.medium.dimension().count();
        let tails = self.medium.layers().iter().map(|layer| layer.screen().structure().tails());
        tails.fold([1.0; 2], |[outer, inner], tails| {
            [outer.min(0.5 * (d + 4.0 - tails.low)), inner.min(0.5 * (tails.high - d))]
        })
    }

    /// The changes still to come, as a geometric series, from S4 on grids of N, N/2 and N/4.
    fn grid_error(&self, [fine, half, quarter]: [f64; 3], run: &Run) -> f64 {
        let [outer, inner] = self.orders();
        let excess = (LN_2 * outer.min(inner)).exp_m1();
        let change = (fine - half).abs().max((half - quarter).abs() / 4.0);
        // Grids that all miss the fine structure may agree, so its presence counts as an error.
        // Rounding in Γ₂₂ ≈ 1 sets a floor.
        let unresolved =
            0.5 * run.fine_variance * (run.fine_variance / (0.05 * run.s4 * run.s4)).min(1.0);
        1.5 * change / excess + (unresolved + 1e-14) / fine.max(1e-7)
    }

    fn solution(
        &self,
        at: Resolution,
        moment: Moment,
        [run, half, quarter, stepped]: [&Run; 4],
        [grid_error, step_error]: [f64; 2],
    ) -> Solution {
        let s4 = Estimate { value: run.s4, error: grid_error + step_error };
        let [outer, inner] = self.orders();
        let mut warnings = Vec::new();
        if s4.error > self.tolerance * s4.value {
            let fine = run.fine_variance > (4.0 * self.tolerance).max(0.01) * s4.value * s4.value
                || inner < 0.5;
            let causes = [
                (fine, Warning::FineStructure),
                (outer <= 0.6, Warning::LargeScales),
                (true, Warning::Tolerance),
            ];
            warnings.extend(
                causes.into_iter().filter_map(|(applies, warning)| applies.then_some(warning)),
            );
        }
        warnings.extend(self.medium.reaches_past_source().then_some(Warning::PastSource));
        // A grid of N/4 has every second wavenumber of this one, up to half as far.
        let difference = |k: usize| (run.spectrum[2 * k] - quarter.spectrum[k]).abs();
        let band = at.points / 16;
        let spectrum = (1..=band).map(|k| {
            let nearby = (k.max(2) - 1..=band.min(k + 1)).map(difference).fold(0.0, f64::max);
            let error = nearby / (2.0 * LN_2 * outer.min(inner)).exp_m1().min(1.5)
                + (run.spectrum[2 * k] - stepped.spectrum[2 * k]).abs();
            SpectrumPoint {
                mu: moment.grid().wavenumber(2 * k).x,
                density: Estimate { value: run.spectrum[2 * k], error: error + 1e-13 },
            }
        });
        let spectrum =
            spectrum.filter(|point| point.density.value > 3.0 * point.density.error).collect();
        let path = run.path.iter().zip(half.path.iter().zip(&quarter.path)).map(
            |(point, (half, quarter))| {
                let between = (interpolate(&stepped.path, point.distance) - point.s4.value).abs();
                let error = self
                    .grid_error([point, half, quarter].map(|point| point.s4.value), run)
                    + between.max(step_error);
                PathPoint { s4: Estimate { error, ..point.s4 }, ..*point }
            },
        );
        Solution { s4, spectrum, path: path.collect(), steps: at.steps, moment, warnings }
    }
}

/// S4 at `distance` on a `path`, or zero before its first point.
fn interpolate(path: &[PathPoint], distance: f64) -> f64 {
    let next = path.partition_point(|point| point.distance >= distance);
    match (path[..next].last(), path.get(next)) {
        (Some(a), Some(b)) => {
            a.s4.value
                + (b.s4.value - a.s4.value) * (a.distance - distance) / (a.distance - b.distance)
        }
        (last, _) => last.map_or(0.0, |point| point.s4.value),
    }
}
