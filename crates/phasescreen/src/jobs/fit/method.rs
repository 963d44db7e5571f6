//! How each window is fitted: with which screen, and along which ray.

use phasescreen_fit::{Components, Detrend, Error, Fit, Fitter, Measurement, Monitor};
use phasescreen_spectra::Dimension;
use phasescreen_spectra::physical::Degrees;

use super::layer::Path;
use super::options::FitOptions;
use crate::error::{Result, usage};
use crate::model::Parameters;
use crate::options::first_given;

pub(super) struct Method {
    pub trend: Detrend,
    pub dimension: Dimension,
    fitter: Fitter,
    /// The fitter whose drift tells in which direction a stretched screen is crossed.
    pilot: Fitter,
}

impl Method {
    pub fn new(given: &Parameters, options: &FitOptions, monitor: Monitor) -> Result<Self> {
        let law = first_given!(given; p, p1, p2, law, target_s4, tau0, fresnel_time, speed, aperture, to_frequency);
        if let Some(name) = law.or(given.normalised()).or(given.physical_strength()) {
            return Err(usage!("a fit takes no {name}: to hold a parameter, use fix"));
        }
        let has_site = given.of_site().is_some();
        let idle = first_given!(given; height, frequency, wavelength)
            .or(first_given!(options; min_elevation));
        if let Some(name) = idle.filter(|_| !has_site) {
            return Err(usage!(
                "{name} has no effect on a fit without a ray: give orbits, or site and elevation"
            ));
        }
        // With a site, an axial ratio serves the 1-D screen too.
        let anisotropy = if has_site { None } else { given.anisotropy()? };
        let dimension = given.dimension(anisotropy.is_some())?;
        let (mut fitter, heading) =
            (options.fitter(dimension)?.with_monitor(monitor.clone()), given.heading(dimension)?);
        if let Some(anisotropy) = anisotropy {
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
