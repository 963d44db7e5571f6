//! How each window is fitted: with which screen, and along which ray.

use phasescreen_fit::{Components, Detrend, Error, Fit, Fitter, Measurement, Monitor};
use phasescreen_spectra::Dimension;
use phasescreen_spectra::physical::Degrees;

use super::layer::Path;
use super::options::FitOptions;
use super::setting::Setting;
use crate::error::Result;

pub(super) struct Method {
    pub trend: Detrend,
    pub dimension: Dimension,
    fitter: Fitter,
    /// The fitter whose drift tells in which direction a stretched screen is crossed.
    pilot: Fitter,
}

impl Method {
    pub fn new(setting: &Setting, options: &FitOptions, monitor: Monitor) -> Result<Self> {
        let dimension = setting.dimension;
        let mut fitter = options.fitter(dimension)?.with_monitor(monitor.clone());
        if let Some((anisotropy, heading)) = setting.stretch {
            fitter = fitter.with_plane(anisotropy, heading);
        }
        let pilot = FitOptions { fix: Vec::new(), ..options.clone() }
            .components(Components::One)
            .fitter(Dimension::One)?;
        Ok(Self { trend: options.trend()?, dimension, fitter, pilot: pilot.with_monitor(monitor) })
    }

    /// The fit, and the direction in which a 2-D screen on the `path` was taken to be crossed.
    pub fn fit(
        &self,
        measured: &Measurement,
        path: Option<&Path>,
    ) -> Result<(Fit, Option<Degrees>), Error> {
        let plane = path.filter(|_| self.dimension == Dimension::Two);
        let Some((path, anisotropy)) =
            plane.and_then(|path| Some((path, path.ray.anisotropy().ok()?)))
        else {
            return Ok((self.fitter.fit(measured)?, None));
        };
        let drift = match anisotropy.ratio() {
            1.0 => None,
            _ => {
                path.layer(&self.pilot.fit(measured)?, None).ok().map(|layer| layer.drifts[0].value)
            }
        };
        let heading = path.ray.heading(drift.unwrap_or(0.0));
        Ok((self.fitter.clone().with_plane(anisotropy, heading).fit(measured)?, Some(heading)))
    }
}
