//! Whittle's likelihood of a banded spectrum under a model.

use nalgebra::{DMatrix, DVector};
use phasescreen_sdf::{Aperture, SpectrumTable, Stage};
use rayon::prelude::*;

use crate::curve::{Curve, POINTS, points_over, sample};
use crate::observed::Observed;
use crate::parameters::{Model, Parameter, Space};
use crate::setup::Setup;
use crate::{Error, Hertz, Seconds, atlas};

/// Far below the scatter of a band of the periodogram, and the true error is a tenth of it.
const TOLERANCE: f64 = 1e-2;
/// The step of the finite differences, in the coordinates of the search.
const STEP: f64 = 0.01;
/// Past this wavenumber a band spans many fringes. Its aliases are then interpolated, over so many steps.
const SMOOTH_ALIASES: f64 = 25.0;
const ALIAS_STEPS: usize = 12;

pub(crate) struct Likelihood<'a> {
    pub observed: Observed<'a>,
    pub setup: Setup,
    /// The factors on the points of a curve.
    filter: Option<&'a [f64]>,
    /// Whether the atlas is good enough for its spectra.
    pub is_sketch: bool,
    /// Whether it is not even good enough for slopes, or for a sketch.
    pub avoids_atlas: bool,
    /// The share of the smoothed noise that is left in each band.
    noise_gains: DVector<f64>,
    /// Counts the models that are tried.
    stage: &'a Stage<'a>,
}

/// A model, with its spectrum.
#[derive(Clone)]
pub(crate) struct Trial {
    pub model: Model,
    /// The predicted mean of each band.
    pub densities: DVector<f64>,
    /// Twice the log-likelihood that a perfect fit would gain.
    pub deviance: f64,
}

/// I(μ) of a screen, in a form that gives its mean over any band.
#[derive(Clone)]
pub(crate) enum Table {
    Curve(Curve),
    /// For a 2-D screen, whose fringes lie elsewhere, or for wavenumbers that a curve does not reach.
    Solved(SpectrumTable),
}

impl Table {
    fn mean(&self, low: f64, high: f64) -> Result<f64, Error> {
        Ok(match self {
            Self::Curve(curve) => curve.mean(low, high),
            Self::Solved(table) => table.mean(low, high).map(|mean| mean.value.max(mean.error))?,
        })
    }
}

impl<'a> Likelihood<'a> {
    /// The `filter` must be that of the `setup`.
    pub fn new(
        observed: Observed<'a>,
        setup: Setup,
        filter: Option<&'a [f64]>,
        stage: &'a Stage<'a>,
    ) -> Self {
        let noise_gains = observed.each(|band| setup.noise_gain(band.frequency(), observed.rate));
        Self { observed, setup, filter, is_sketch: false, avoids_atlas: false, noise_gains, stage }
    }

    /// One that is quick to search: of a plain screen, under this rough `filter` for all that it lacks.
    pub fn sketch(&self, filter: Option<&'a [f64]>) -> Self {
        Self {
            setup: self.setup.plain(),
            filter,
            is_sketch: !self.avoids_atlas,
            ..self.over(self.observed.clone())
        }
    }

    /// The same without the atlas.
    pub fn solved(&self) -> Self {
        Self { is_sketch: false, ..self.over(self.observed.clone()) }
    }

    /// The same for other bands.
    pub fn over(&self, observed: Observed<'a>) -> Self {
        Self {
            is_sketch: self.is_sketch,
            avoids_atlas: self.avoids_atlas,
            ..Self::new(observed, self.setup, self.filter, self.stage)
        }
    }

    /// The spectrum of `model`, for any Fresnel time within a factor `slack` of its own.
    pub fn table(&self, model: &Model, slack: f64) -> Result<Table, Error> {
        self.tabulate(model, slack, false)
    }

    /// The same from the atlas, if that is quicker.
    pub fn rough_table(&self, model: &Model, slack: f64) -> Result<Table, Error> {
        self.tabulate(model, slack, true)
    }

    /// Whether it is.
    pub fn has_atlas(&self, model: &Model) -> bool {
        !self.avoids_atlas && self.setup.is_plain() && model[Parameter::P1] == model[Parameter::P2]
    }

    fn tabulate(&self, model: &Model, slack: f64, is_rough: bool) -> Result<Table, Error> {
        self.stage.step(|| ())?;
        let (scale, slack) = (Hertz(1.0).mu(Seconds(model[Parameter::FresnelTime])), 1.1 * slack);
        let Observed { bands, rate, .. } = &self.observed;
        let highest = rate.map_or(bands[bands.len() - 1].response[1], |rate| 1.6 * rate);
        let [low, high] = [scale * bands[0].response[0] / slack, scale * highest * slack];
        let solver = || self.setup.solver(model, TOLERANCE);
        let points = match (self.setup.plane, points_over([low, high])) {
            (None, Some(points)) => points,
            (None, None) => return Ok(Table::Solved(solver()?.rough_table(low, high)?)),
            (Some(plane), _) => {
                return Ok(Table::Solved(solver()?.scan(plane.direction).table(low, high)?));
            }
        };
        let is_known = self.is_sketch || (is_rough && self.has_atlas(model));
        let known = is_known.then(|| atlas::values(model, points.clone()));
        let values = match known.transpose()?.flatten() {
            Some(values) => values,
            None => {
                let (solver, ends) =
                    (solver()?.with_aperture(Aperture::default()), &POINTS[points.clone()]);
                sample(&solver.rough_table(ends[0], ends[ends.len() - 1])?, points.clone())
            }
        };
        Ok(Table::Curve(Curve::new(points.start, values, self.filter)))
    }

    pub fn trial(&self, model: Model, table: &Table) -> Result<Trial, Error> {
        let densities = self.densities(&model, table)?;
        Ok(Trial { model, deviance: self.observed.deviance(&densities), densities })
    }

    /// The predicted mean of each band.
    pub fn densities(&self, model: &Model, table: &Table) -> Result<DVector<f64>, Error> {
        let mut densities = self.signal(model[Parameter::FresnelTime], table)?;
        densities.zip_apply(&self.noise(model), |density, noise| {
            *density = (*density + noise).max(1e-280)
        });
        Ok(densities)
    }

    /// The share of the variance of a usual weak screen that the receiver passes, if it decorrelates in this `time`.
    pub fn passed(&self, time: f64) -> f64 {
        /// Wavenumbers at the middles of five equal shares of that variance.
        const USUAL: [f64; 5] = [0.7, 1.25, 1.65, 2.1, 4.0];
        let filter = |mu: f64| {
            self.filter.map_or(1.0, |filter| filter[POINTS.partition_point(|&own| own < mu)])
        };
        let passed =
            USUAL.map(|mu| filter(mu) * self.setup.gain(mu / Hertz(1.0).mu(Seconds(time))));
        crate::statistics::mean(&passed).max(1e-6)
    }

    /// The density of the noise of a `model` in each band.
    pub fn noise(&self, model: &Model) -> DVector<f64> {
        self.noise_gains
            .map(|gain| model[Parameter::NoiseFloor] + gain * model[Parameter::SmoothedNoise])
    }

    /// That of the screen of a `table`, at this Fresnel `time`.
    fn signal(&self, time: f64, table: &Table) -> Result<DVector<f64>, Error> {
        let scale = Hertz(1.0).mu(Seconds(time));
        let mean = |low: f64, high: f64| {
            Ok::<_, Error>(
                time * self.setup.gain(0.5 * (low + high))
                    * table.mean(scale * low, scale * high)?,
            )
        };
        let mut densities = DVector::zeros(self.observed.bands.len());
        for (density, band) in densities.iter_mut().zip(&self.observed.bands) {
            *density = mean(band.response[0], band.response[1])?;
        }
        let Some(rate) = self.observed.rate else { return Ok(densities) };

        // Sampling folds the next band down. Higher ones are nearly white, and join the noise.
        let alias = |[low, high]: [f64; 2]| {
            Ok::<_, Error>(mean(rate - high, rate - low)? + mean(rate + low, rate + high)?)
        };
        let (folded, step) =
            (2.0 * mean(0.97 * rate, 1.03 * rate)?, 0.5 * rate / ALIAS_STEPS as f64);
        let nodes = (0..=ALIAS_STEPS).filter(|_| scale * 0.5 * rate > SMOOTH_ALIASES);
        let nodes = nodes.map(|k| alias([-0.2, 0.2].map(|offset| (k as f64 + offset) * step)));
        let nodes = nodes.collect::<Result<Vec<f64>, _>>()?;
        for (density, band) in densities.iter_mut().zip(&self.observed.bands) {
            let place = band.frequency() / step;
            *density += match nodes.get(place as usize..place as usize + 2) {
                Some(&[below, above]) => below + place.fract() * (above - below),
                _ if band.response[1] < 0.05 * rate => folded,
                _ => alias(band.response)?,
            };
        }
        Ok(densities)
    }

    /// The deviance per degree of freedom, which is near 1 for a Gaussian record and the right model.
    pub fn reduced_deviance(&self, trial: &Trial, parameters: usize) -> f64 {
        let freedom = self.observed.bands.len().saturating_sub(parameters).max(1);
        trial.deviance / (freedom as f64 * self.observed.redundancy)
    }

    /// ∂ ln S/∂θ, with a row for each band and a column for each of the `free` parameters.
    pub fn sensitivities(
        &self,
        space: &Space,
        free: &[Parameter],
        trial: &Trial,
        table: &Table,
    ) -> Result<DMatrix<f64>, Error> {
        let rough = |model: Model| self.densities(&model, &self.rough_table(&model, 1.0)?);
        // The atlas has good slopes, but they must be taken from its own value.
        let has_offset = !self.is_sketch
            && self.has_atlas(&trial.model)
            && free.iter().any(|parameter| parameter.shapes_screen());
        let origin = has_offset.then(|| rough(trial.model)).transpose()?;
        let column = |&parameter: &Parameter| {
            // The Fresnel nulls move fast with the time scale.
            let step = if parameter == Parameter::FresnelTime { 0.05 * STEP } else { STEP };
            let model = space.moved(trial.model, parameter, step);
            let (from, to) = match parameter {
                Parameter::NoiseFloor | Parameter::SmoothedNoise => {
                    let change = self.noise(&space.moved(Model::default(), parameter, 1.0));
                    return Ok(change.component_div(&trial.densities));
                }
                Parameter::FresnelTime => (&trial.densities, self.densities(&model, table)?),
                _ => (origin.as_ref().unwrap_or(&trial.densities), rough(model)?),
            };
            Ok(to.zip_map(from, |to, from| (to / from).ln() / step))
        };
        let columns = free.par_iter().map(column).collect::<Result<Vec<_>, Error>>()?;
        Ok(DMatrix::from_fn(self.observed.bands.len(), free.len(), |band, k| columns[k][band]))
    }

    /// Fisher's information, for independent Gaussian bins.
    pub fn information(&self, sensitivities: &DMatrix<f64>) -> DMatrix<f64> {
        let weighted = sensitivities
            .map_with_location(|band, _, slope| self.observed.bands[band].count * slope);
        sensitivities.tr_mul(&weighted)
    }
}
