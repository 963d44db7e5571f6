//! The entry point.

use std::sync::{Arc, OnceLock};

use crate::coherence::Coherence;
use crate::grid::{Method, Resolution};
use crate::ladder::{Aim, Found, Patience, Reading};
use crate::physical::Degrees;
use crate::problem::{Problem, Request};
use crate::twin::kept;
use crate::{
    Aperture, Bytes, Computed, Dimension, DomainError, Error, Estimate, Medium, Monitor, Tolerance,
    Vector,
};

/// Unless a tolerance is given, the pattern has so many times that of S4. The same grid then serves both, as a rule.
const LOOSER: f64 = 4.0;

/// Computes the statistics of one medium to one tolerance. It runs on rayon's pool.
///
/// It keeps its runs, and its clones share them. Results depend neither on the threads, nor on what was asked
/// before. A simulation's error is two standard errors, plus the bias of its grid.
#[derive(Clone, Debug)]
pub struct Solver {
    request: Request,
    /// The tolerance of all but S4.
    pattern_tolerance: f64,
    monitor: Monitor,
    kept: Arc<Kept>,
}

#[derive(Debug, Default)]
struct Kept {
    problem: OnceLock<Problem>,
    variance: OnceLock<Found>,
}

/// The result of [`Solver::s4`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Index {
    /// S4.
    pub s4: Computed,
    /// What gave it.
    pub method: Method,
    /// Its grid, if it had one.
    pub grid: Option<Grid>,
}

/// The grid on which S4 met its tolerance.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Grid {
    /// The points along each axis.
    pub points: usize,
    /// The distance between them.
    pub spacing: f64,
    /// The screens that stood for the medium.
    pub screens: usize,
}

/// Results that one method gave.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Values {
    /// Each result, in the order in which they were asked for.
    pub values: Vec<Computed>,
    /// The method.
    pub method: Method,
}

impl Solver {
    /// A solver with the default tolerance. In S4 that is 2e-4 for thin 1-D screens, 5e-4 for thick ones, and 2e-2
    /// in 2-D. For spectra, correlations and lengths it is four times as much.
    pub fn new(medium: &Medium) -> Self {
        let request = Request {
            medium: medium.clone(),
            aperture: Aperture::default(),
            direction: Degrees(0.0),
            tolerance: phasescreen_propagator::usual_tolerance(medium),
            screens: None,
            limit: Bytes::DEFAULT_LIMIT,
        };
        Self {
            pattern_tolerance: LOOSER * request.tolerance,
            request,
            monitor: Monitor::default(),
            kept: Arc::default(),
        }
    }

    fn with(mut self, change: impl FnOnce(&mut Request)) -> Self {
        change(&mut self.request);
        Self { kept: Arc::default(), ..self }
    }

    /// Sets the relative tolerance of every result. A simulation's work goes as its inverse square.
    pub fn with_tolerance(self, tolerance: Tolerance) -> Self {
        let pattern_tolerance = tolerance.relative();
        Self { pattern_tolerance, ..self.with(|request| request.tolerance = pattern_tolerance) }
    }

    /// Averages the intensity over an `aperture`, whose discs are those on a screen at the unit distance.
    pub fn with_aperture(self, aperture: Aperture) -> Self {
        self.with(|request| request.aperture = aperture)
    }

    /// Sets the direction of every spectrum, scan and separation in 2-D, from x towards y.
    ///
    /// # Errors
    /// Unless it is from −360° to 360°.
    pub fn along(self, direction: Degrees) -> Result<Self, Error> {
        DomainError::within("direction", direction.0, -360.0, 360.0)?;
        Ok(self.with(|request| request.direction = direction))
    }

    /// Fixes the screens on a grid: so many `steps` for each thick layer, and one for each thin one.
    ///
    /// # Errors
    /// Unless there are 1 to 4096 steps.
    pub fn with_steps(self, steps: usize) -> Result<Self, Error> {
        let screens = self.request.medium.sheets(steps)?.len();
        Ok(self.with(|request| request.screens = Some(screens)))
    }

    /// Sets the memory that a grid may take.
    pub fn with_memory_limit(self, limit: Bytes) -> Self {
        self.with(|request| request.limit = limit)
    }

    /// Reports progress to a `monitor`, which may cancel the work.
    pub fn with_monitor(self, monitor: Monitor) -> Self {
        Self { monitor, ..self }
    }

    /// The scintillation index.
    ///
    /// # Errors
    /// If the smallest grid that could serve is over the memory limit, or the work is cancelled.
    pub fn s4(&self) -> Result<Index, Error> {
        let (Found { at, values, .. }, setting) = (self.variance()?, self.problem()?.setting());
        let grid = Grid { points: at.points, spacing: setting.spacing(*at), screens: at.screens };
        let [low, value, high] =
            [-1.0, 0.0, 1.0].map(|sign| (values[0].value + sign * values[0].error).max(0.0).sqrt());
        let s4 = rough(
            Estimate { value, error: (value - low).max(high - value) },
            self.request.tolerance,
        );
        Ok(Index { s4, method: at.method, grid: at.method.has_grid().then_some(grid) })
    }

    /// S4 by the theory of weak scatter: the integral along the path, through the aperture.
    ///
    /// # Errors
    /// If a layer's spectrum cannot be enlarged as a spherical wave would.
    pub fn weak_s4(&self) -> Result<Computed, Error> {
        Ok(self.problem()?.thick.weak.s4)
    }

    /// The least separations at which the correlation of intensity falls to ½ and to 1/e: ξc and ξe.
    ///
    /// # Errors
    /// As [`s4`](Self::s4).
    pub fn lengths(&self) -> Result<Values, Error> {
        self.relative(self.patience(Patience::Usual), rough, |problem, at| {
            problem.lengths(at, &self.monitor)
        })
    }

    /// The correlation coefficient of intensity at these `separations`. Its tolerance is absolute.
    ///
    /// # Errors
    /// As [`s4`](Self::s4), or unless each is at most 1e9 in size.
    pub fn correlation(&self, separations: &[f64]) -> Result<Values, Error> {
        separations
            .iter()
            .try_for_each(|&xi| DomainError::within("xi", xi, -1e9, 1e9).map(drop))?;
        let (tolerance, stage) = (self.pattern_tolerance, self.monitor.stage("correlation", None));
        let found = self.climb(
            Aim { allowed: &|_| tolerance, patience: self.patience(Patience::Little) },
            |problem, at| {
                separations
                    .iter()
                    .map(|xi| stage.step(|| problem.coefficient(xi.abs(), at, &self.monitor))?)
                    .collect()
            },
        )?;
        let judge = |Estimate { value, error }| {
            Computed::signed(Estimate { value: value.clamp(-1.0, 1.0), error }, tolerance)
        };
        Ok(Values {
            values: found.values.into_iter().map(judge).collect(),
            method: found.at.method,
        })
    }

    /// The two-sided intensity spectrum I(μ) at these `wavenumbers`.
    ///
    /// # Errors
    /// As [`s4`](Self::s4), or unless each is from 1e-20 to 1e20.
    pub fn spectrum(&self, wavenumbers: &[f64]) -> Result<Values, Error> {
        self.densities(wavenumbers, false)
    }

    /// The same summed across the direction: what one receiver sees as the whole pattern moves past it.
    ///
    /// # Errors
    /// As [`spectrum`](Self::spectrum).
    pub fn scan(&self, wavenumbers: &[f64]) -> Result<Values, Error> {
        self.densities(wavenumbers, true)
    }

    /// The weak-scatter form of the [`spectrum`](Self::spectrum).
    ///
    /// # Errors
    /// As `spectrum`.
    pub fn weak_spectrum(&self, wavenumbers: &[f64]) -> Result<Vec<f64>, Error> {
        let Problem { thick, request, .. } = self.problem()?;
        let density = |&mu: &f64| {
            thick.weak.spectrum((mu, request.direction, false), |_| 1.0, |_| 1.0).0.whole
        };
        Ok(checked(wavenumbers)?.iter().map(density).collect())
    }

    /// What one receiver sees if each layer crosses the ray at its own of these `speeds`. A wavenumber is 2π times
    /// a frequency, in units of ρF over the unit of speed.
    ///
    /// This is the sum of the layers' weak-scatter spectra. Its error says how far the scatter is from weak.
    ///
    /// # Errors
    /// As [`spectrum`](Self::spectrum), or unless there is a speed of zero or more for each layer, and one moves.
    pub fn scan_in_winds(&self, speeds: &[f64], wavenumbers: &[f64]) -> Result<Values, Error> {
        let layers = self.request.medium.layers().len() as f64;
        DomainError::within("the number of speeds", speeds.len() as f64, layers, layers)?;
        speeds
            .iter()
            .try_for_each(|&speed| DomainError::within("a speed", speed, 0.0, 1e12).map(drop))?;
        DomainError::positive("the greatest speed", speeds.iter().copied().fold(0.0, f64::max))?;
        let found = self.problem()?.in_winds(speeds, checked(wavenumbers)?, &self.monitor)?;
        let judge = |own: Estimate| rough(own, self.pattern_tolerance);
        Ok(Values { values: found.into_iter().map(judge).collect(), method: Method::WeakScatter })
    }

    /// The mutual coherence exp(−D/2) of the field at a separation `xi`. Its tolerance is absolute.
    ///
    /// # Errors
    /// If the lowest index of a layer is d + 2 or more, where D diverges; or as [`Screen::gamma`](crate::Screen::gamma).
    pub fn coherence(&self, xi: f64) -> Result<Computed, Error> {
        let Estimate { value, error } =
            Coherence::new(&self.request.medium).exponent(self.vector(xi))?;
        Ok(Computed::signed(Estimate::within((-value).exp(), error), self.request.tolerance))
    }

    /// The least separation at which that is 1/e, if there is one.
    ///
    /// # Errors
    /// If D diverges.
    pub fn coherence_length(&self) -> Result<Option<Computed>, Error> {
        let length = Coherence::new(&self.request.medium).length(self.vector(1.0))?;
        Ok(length.map(|length| Computed::positive(length, self.request.tolerance)))
    }

    /// The `usual` patience, unless the caller chose the tolerance.
    fn patience(&self, usual: Patience) -> Patience {
        if self.pattern_tolerance > self.request.tolerance { usual } else { Patience::Much }
    }

    fn vector(&self, length: f64) -> Vector {
        match self.request.medium.dimension() {
            Dimension::One => length.into(),
            Dimension::Two => Vector::polar(length, self.request.direction),
        }
    }

    fn problem(&self) -> Result<&Problem, Error> {
        kept(&self.kept.problem, || Problem::new(&self.request, &self.monitor))
    }

    fn variance(&self) -> Result<&Found, Error> {
        kept(&self.kept.variance, || {
            let (problem, tolerance) = (self.problem()?, self.request.tolerance);
            // The root of a variance that is this much too high is within the tolerance.
            let aim = Aim {
                allowed: &|variance| tolerance * (2.0 - tolerance) * variance,
                patience: self.patience(Patience::Usual),
            };
            problem.climb(None, aim, &|at| {
                Ok(vec![problem.covariance(&[(0.0, 1.0)], at, &self.monitor)?])
            })
        })
    }

    fn climb(
        &self,
        aim: Aim,
        measure: impl Fn(&Problem, Resolution) -> Result<Vec<Reading>, Error>,
    ) -> Result<Found, Error> {
        let problem = self.problem()?;
        problem.climb(Some(self.variance()?.at), aim, &|at| measure(problem, at))
    }

    fn relative(
        &self,
        patience: Patience,
        judge: fn(Estimate, f64) -> Computed,
        measure: impl Fn(&Problem, Resolution) -> Result<Vec<Reading>, Error>,
    ) -> Result<Values, Error> {
        let tolerance = self.pattern_tolerance;
        let Found { at, values, .. } =
            self.climb(Aim { allowed: &|value| tolerance * value.abs(), patience }, measure)?;
        Ok(Values {
            values: values.into_iter().map(|own| judge(own, tolerance)).collect(),
            method: at.method,
        })
    }

    fn densities(&self, wavenumbers: &[f64], is_scan: bool) -> Result<Values, Error> {
        let guesses = self.problem()?.guesses(checked(wavenumbers)?, is_scan, &self.monitor)?;
        self.relative(self.patience(Patience::Little), Computed::positive, |problem, at| {
            problem.spectrum((wavenumbers, &guesses), is_scan, at, &self.monitor)
        })
    }
}

/// Judges a positive value that is no rounding noise, however large its error.
fn rough(estimate: Estimate, tolerance: f64) -> Computed {
    match estimate.value > 0.0 {
        true => Computed::signed(estimate, tolerance * estimate.value),
        false => Computed::positive(estimate, tolerance),
    }
}

fn checked(wavenumbers: &[f64]) -> Result<&[f64], Error> {
    wavenumbers.iter().try_for_each(|&mu| DomainError::within("mu", mu, 1e-20, 1e20).map(drop))?;
    Ok(wavenumbers)
}
