//! Whittle's likelihood of a banded periodogram under a model.

use nalgebra::{DMatrix, DVector};
use phasescreen_sdf::{Screen, Solver, SpectrumTable, Stage, Tolerance};
use rayon::prelude::*;

use crate::parameters::{Model, Parameter, Space};
use crate::periodogram::{Band, Periodogram};
use crate::plane::Plane;
use crate::{Error, Hertz, Seconds};

/// Far below the scatter of a band of the periodogram, and the true error is a tenth of it.
const TOLERANCE: f64 = 1e-2;
/// The step of the finite differences, in the coordinates of the search.
const STEP: f64 = 0.01;
/// Past this wavenumber a band spans many fringes. Its aliases are then interpolated, over so many steps.
const SMOOTH_ALIASES: f64 = 25.0;
const ALIAS_STEPS: usize = 12;

pub(crate) struct Likelihood<'a> {
    pub periodogram: &'a Periodogram,
    pub bands: Vec<Band>,
    responses: Vec<[f64; 2]>,
    /// The screen is 1-D unless there is this.
    pub plane: Option<Plane>,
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

impl<'a> Likelihood<'a> {
    pub fn new(periodogram: &'a Periodogram, bands: Vec<Band>, stage: &'a Stage<'a>) -> Self {
        Self {
            stage,
            plane: None,
            responses: bands.iter().map(|band| periodogram.response(band)).collect(),
            periodogram,
            bands,
        }
    }

    pub fn with_plane(self, plane: Option<Plane>) -> Self {
        Self { plane, ..self }
    }

    /// The same over fewer and wider bands, for a first look.
    pub fn outline(&self) -> Self {
        /// The bands that each one takes in. The first stays, since a table starts there.
        const MERGED: usize = 4;
        let merge = |bands: &[Band]| {
            let bins = bands[0].bins.start..bands[bands.len() - 1].bins.end;
            Band { density: self.periodogram.mean(bins.clone()), bins }
        };
        let bands =
            self.bands[..1].iter().cloned().chain(self.bands[1..].chunks(MERGED).map(merge));
        Self { plane: self.plane, ..Self::new(self.periodogram, bands.collect(), self.stage) }
    }

    pub fn screen(&self, model: &Model) -> Result<Screen, Error> {
        self.plane.map_or_else(|| model.screen(), |plane| plane.screen(model))
    }

    /// The bins in each band.
    pub fn counts(&self) -> DVector<f64> {
        DVector::from_iterator(
            self.bands.len(),
            self.bands.iter().map(|band| band.bins.len() as f64),
        )
    }

    pub fn measured(&self) -> DVector<f64> {
        DVector::from_iterator(self.bands.len(), self.bands.iter().map(|band| band.density))
    }

    /// The spectrum of `model`, for any Fresnel time within a factor `slack` of its own.
    pub fn table(&self, model: &Model, slack: f64) -> Result<SpectrumTable, Error> {
        self.stage.step(|| ())?;
        let (scale, slack) = (Hertz(1.0).mu(Seconds(model[Parameter::FresnelTime])), 1.1 * slack);
        let solver = Solver::new(&self.screen(model)?)
            .with_tolerance(Tolerance::new(TOLERANCE).map_err(phasescreen_sdf::Error::from)?);
        let (low, high) =
            (scale * self.responses[0][0] / slack, scale * 1.6 * self.periodogram.rate * slack);
        Ok(match self.plane {
            Some(plane) => solver.scan(plane.direction).table(low, high)?,
            None => solver.rough_table(low, high)?,
        })
    }

    pub fn trial(&self, model: Model, table: &SpectrumTable) -> Result<Trial, Error> {
        let (time, rate) = (model[Parameter::FresnelTime], self.periodogram.rate);
        let mean = |low: f64, high: f64| {
            table
                .mean(Hertz(low).mu(Seconds(time)), Hertz(high).mu(Seconds(time)))
                .map(|mean| time * mean.value.max(mean.error))
        };
        // Sampling folds the next band down. Higher ones are nearly white, and join the noise.
        let folded = mean(0.97 * rate, 1.03 * rate)?;
        let alias = |[low, high]: [f64; 2]| {
            Ok::<_, Error>(mean(rate - high, rate - low)? + mean(rate + low, rate + high)?)
        };
        let step = 0.5 * rate / ALIAS_STEPS as f64;
        let nodes =
            (0..=ALIAS_STEPS).filter(|_| Hertz(0.5 * rate).mu(Seconds(time)) > SMOOTH_ALIASES);
        let nodes =
            nodes.map(|k| alias([-0.2, 0.2].map(|offset| (k as f64 + offset) * step)).map(f64::ln));
        let nodes = nodes.collect::<Result<Vec<f64>, _>>()?;
        let mut densities = DVector::zeros(self.bands.len());
        for (density, &[low, high]) in densities.iter_mut().zip(&self.responses) {
            let place = 0.5 * (low + high) / step;
            let aliases = match nodes.get(place as usize..place as usize + 2) {
                Some(&[below, above]) if (below + above).is_finite() => {
                    (below + place.fract() * (above - below)).exp()
                }
                _ if high < 0.05 * rate => 2.0 * folded,
                _ => alias([low, high])?,
            };
            *density = (mean(low, high)? + aliases + model[Parameter::NoiseFloor]).max(1e-280);
        }
        Ok(Trial { model, deviance: self.deviance(&densities), densities })
    }

    pub fn deviance(&self, densities: &DVector<f64>) -> f64 {
        let term = |(band, density): (&Band, &f64)| {
            let ratio = (band.density / density).max(1e-300);
            2.0 * band.bins.len() as f64 * (ratio - 1.0 - ratio.ln())
        };
        self.bands.iter().zip(densities).map(term).sum()
    }

    /// The deviance per degree of freedom, which is near 1 for a Gaussian record and the right model.
    pub fn reduced_deviance(&self, trial: &Trial, parameters: usize) -> f64 {
        trial.deviance
            / (self.bands.len().saturating_sub(parameters).max(1) as f64
                * self.periodogram.redundancy())
    }

    /// The deviance once the model is rescaled to the record around each band: that of its detail.
    pub fn detail_deviance(&self, densities: &DVector<f64>) -> f64 {
        const NEIGHBOURS: usize = 8;
        let (counts, ratios) = (self.counts(), self.measured().component_div(densities));
        self.deviance(&densities.map_with_location(|band, _, density| {
            let around = band.saturating_sub(NEIGHBOURS)..(band + NEIGHBOURS + 1).min(counts.len());
            density * around.clone().map(|k| counts[k] * ratios[k]).sum::<f64>()
                / around.map(|k| counts[k]).sum::<f64>()
        }))
    }

    /// ∂ ln S/∂θ, with a row for each band and a column for each of the `free` parameters.
    pub fn sensitivities(
        &self,
        space: &Space,
        free: &[Parameter],
        trial: &Trial,
        table: &SpectrumTable,
    ) -> Result<DMatrix<f64>, Error> {
        let column = |&parameter: &Parameter| {
            // The Fresnel nulls move fast with the time scale.
            let step = if parameter == Parameter::FresnelTime { 0.05 * STEP } else { STEP };
            let model = space.moved(trial.model, parameter, step);
            let moved = match parameter {
                Parameter::NoiseFloor => {
                    return Ok(trial.densities.map(|density| space.noise_unit / density));
                }
                Parameter::FresnelTime => self.trial(model, table)?,
                _ => self.trial(model, &self.table(&model, 1.0)?)?,
            };
            Ok(moved
                .densities
                .zip_map(&trial.densities, |moved, density| (moved / density).ln() / step))
        };
        let columns = free.par_iter().map(column).collect::<Result<Vec<_>, Error>>()?;
        Ok(DMatrix::from_fn(self.bands.len(), free.len(), |band, k| columns[k][band]))
    }

    /// Fisher's information, for independent Gaussian bins.
    pub fn information(&self, sensitivities: &DMatrix<f64>) -> DMatrix<f64> {
        let counts = self.counts();
        sensitivities.tr_mul(&DMatrix::from_fn(counts.len(), sensitivities.ncols(), |band, k| {
            counts[band] * sensitivities[(band, k)]
        }))
    }
}
