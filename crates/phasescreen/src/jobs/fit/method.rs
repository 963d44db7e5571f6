//! How each window is fitted: with which screen, and along which ray.

use phasescreen_fit::{Components, Detrend, Error, Fit, Fitter, Monitor, Parameter};
use phasescreen_spectra::Dimension;
use phasescreen_spectra::physical::{Degrees, Link};

use super::layer::Path;
use super::options::{FitOptions, Pace};
use super::physical::Matter;
use super::setting::Setting;
use crate::error::{Result, ensure, usage};
use crate::model::Given;

pub(super) struct Method<'a> {
    pub trend: Detrend,
    pub dimension: Dimension,
    pub matter: Matter,
    given: &'a Given,
    pace: Option<Pace>,
    fitter: Fitter,
    /// The fitter whose drift tells in which direction a stretched screen is crossed.
    pilot: Fitter,
}

/// Where the screen of a window lies.
#[derive(Clone, Copy)]
#[expect(clippy::large_enum_variant, reason = "there is one for each window")]
pub(super) enum Place {
    /// On a ray from a site.
    Sky(Path),
    /// At a distance that was given.
    Afar(Link),
}

impl Place {
    pub fn link(&self) -> Result<Link> {
        match self {
            Self::Sky(path) => path.ray.link(path.carrier),
            Self::Afar(link) => Ok(*link),
        }
    }
}

impl<'a> Method<'a> {
    pub fn new(setting: &'a Setting, options: &FitOptions, monitor: Monitor) -> Result<Self> {
        let (dimension, pace) = (setting.dimension, options.pace()?);
        let (has_site, has_distance) =
            (setting.claims.station.is_some(), setting.given.has_distance());
        match pace {
            Some(Pace::Drift(_)) => ensure!(
                has_site,
                "`fix` drift needs a ray: give `orbits`, or `site` and `elevation`"
            ),
            Some(Pace::Speed(_)) => ensure!(
                has_site || has_distance,
                "`fix` speed needs a `distance` and a carrier, or a site: else fix fresnel_time"
            ),
            None => {}
        }
        let mut fitter = options.fitter(dimension)?.with_monitor(monitor.clone());
        if let Some((anisotropy, heading)) = setting.stretch {
            fitter = fitter.with_plane(anisotropy, heading);
        }
        let pilot = FitOptions { fix: Vec::new(), ..options.clone() }
            .components(Components::One)
            .fitter(Dimension::One)?
            .with_monitor(monitor);
        Ok(Self {
            trend: options.trend()?,
            dimension,
            matter: setting.matter,
            given: &setting.given,
            pace,
            fitter,
            pilot,
        })
    }

    /// Whether a distance was given, in place of a site.
    pub fn is_afar(&self) -> bool {
        self.given.has_distance()
    }

    /// The `fitter` with all that is given of a screen in this `place`. Without one, what is physical is left out.
    fn placed(&self, fitter: &Fitter, place: Option<&Place>) -> Result<Fitter> {
        let link = place.map(Place::link).transpose()?;
        let Some(view) = self.given.view(link.as_ref())? else { return Ok(fitter.clone()) };
        let fitter = fitter.clone().with_aperture(view.aperture);
        Ok(fitter.with_scales(view.mu_outer, view.mu_inner, view.inner_shape)?)
    }

    /// The fitter for a screen in this `place`, and the direction in which a 2-D one on a ray is taken to be crossed. For
    /// that it may `fit` the record once itself.
    pub fn fitter(
        &self,
        place: Option<&Place>,
        fit: impl Fn(&Fitter) -> Result<Fit, Error>,
    ) -> Result<(Fitter, Option<Degrees>)> {
        let mut fitter = self.placed(&self.fitter, place)?;
        let speed = match (self.pace, place) {
            (Some(Pace::Speed(speed)), _) => Some(speed),
            (Some(Pace::Drift(_)), Some(Place::Sky(path))) => Some(path.ray.speed(self.dimension)),
            _ => None,
        };
        if let Some(speed) = speed {
            let is_moving = speed > 0.0;
            ensure!(
                is_moving,
                "at the drift that `fix` gives, the ray does not move across the layer"
            );
            let place =
                place.ok_or_else(|| usage!("`fix` speed needs a `frequency` or a `wavelength`"))?;
            fitter = fitter
                .with_fixed(Parameter::FresnelTime, place.link()?.fresnel_scale().0 / speed)?;
        }
        let (Some(Place::Sky(path)), Dimension::Two) = (place, self.dimension) else {
            return Ok((fitter, None));
        };
        let anisotropy = path.ray.anisotropy()?;
        let drift = match self.pace {
            Some(Pace::Drift(drift)) => Some(drift),
            _ if anisotropy.ratio() == 1.0 => None,
            _ => {
                let pilot = fit(&self.placed(&self.pilot, place)?).ok();
                pilot
                    .and_then(|pilot| path.layer(&pilot, None).ok())
                    .map(|layer| layer.drifts[0].value)
            }
        };
        let heading = path.ray.heading(drift.unwrap_or(0.0));
        Ok((fitter.with_plane(anisotropy, heading), Some(heading)))
    }

    /// The fitter of a window whose place is not known.
    pub fn unplaced(&self) -> Fitter {
        self.placed(&self.fitter, None).unwrap_or_else(|_| self.fitter.clone())
    }
}
