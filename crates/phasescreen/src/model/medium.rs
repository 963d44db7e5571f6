//! The medium: its spectrum, the shape of its irregularities, and how it treats two carriers.

use phasescreen_spectra::physical::Dispersion;
use phasescreen_spectra::{Anisotropy, Dimension, Irregularities, Screen};

use super::parameters::Parameters;
use super::path::{self, Path};
use super::shape::Shape;
use super::spectrum_file::Own;
use crate::error::{Result, ensure, usage};
use crate::options::first_given;

#[derive(Clone, Debug)]
pub(crate) struct Medium {
    /// On the carrier that the model is given for. With a `target_s4`, its strength is yet to be found.
    pub shape: Shape,
    pub target_s4: Option<f64>,
    pub dimension: Dimension,
    pub anisotropy: Option<Anisotropy>,
    pub dispersion: Dispersion,
}

impl Medium {
    pub(super) fn new(
        given: &Parameters,
        own: Option<Own>,
        dimension: Dimension,
        path: &Path,
    ) -> Result<Self> {
        let anisotropy = match path.ray {
            Some(ray) if dimension == Dimension::Two && is_stretched(given) => {
                Some(ray.anisotropy()?)
            }
            Some(_) => None,
            None => anisotropy(given)?,
        };
        let usual = given.turbulence().map(|_| Dispersion::Neutral);
        Ok(Self {
            shape: Shape::new(given, own, dimension, path)?,
            target_s4: given.target_s4,
            dimension,
            anisotropy,
            dispersion: given.dispersion.or(usual).unwrap_or_default(),
        })
    }

    /// Its screen, with this `shape` for a spectrum.
    pub(super) fn screen(&self, shape: &Shape) -> Result<Screen> {
        Ok(match self.anisotropy {
            Some(anisotropy) => Screen::anisotropic(shape.spectrum()?, anisotropy)?,
            None => Screen::new(shape.spectrum()?, self.dimension)?,
        })
    }
}

/// Whether the screen itself is stretched. At a site, a 1-D screen may stand for rods instead.
pub(super) fn is_stretched(given: &Parameters) -> bool {
    match given.of_site() {
        Some(_) => {
            first_given!(given; axial_ratio, cross_ratio).is_some()
                && given.screen != Some(Dimension::One)
        }
        None => first_given!(given; axial_ratio, dip).is_some(),
    }
}

pub(crate) fn dimension(given: &Parameters, is_stretched: bool) -> Result<Dimension> {
    let line = given.screen == Some(Dimension::One);
    ensure!(!(line && is_stretched), "anisotropy needs a 2-D screen, but `screen` is 1d");
    let plane = is_stretched || given.cs.or(given.ckl).is_some() || given.turbulence().is_some();
    Ok(given.screen.unwrap_or(if plane { Dimension::Two } else { Dimension::One }))
}

/// The stretch of a screen that no site places.
pub(crate) fn anisotropy(given: &Parameters) -> Result<Option<Anisotropy>> {
    let ray = path::direction(given)?;
    if let Some(dip) = given.dip {
        ensure!(
            given.angle.is_none(),
            "give either `angle` or `dip`: the magnetic field sets the angle"
        );
        let irregularities = Irregularities {
            along_field: given.axial_ratio.unwrap_or(1.0),
            across_field: given.cross_ratio.unwrap_or(1.0),
            dip,
            declination: given.declination.unwrap_or_default(),
        };
        return Ok(Some(Anisotropy::field_aligned(irregularities, ray)?));
    }
    let idle = first_given!(given; cross_ratio, declination)
        .or(first_given!(given; zenith).filter(|_| given.physical().is_none()))
        .or(first_given!(given; azimuth).filter(|_| given.zenith.is_none()));
    if let Some(name) = idle {
        return Err(usage!("`{name}` has no effect without the magnetic field: give `dip` too"));
    }
    ensure!(given.angle.is_none() || given.axial_ratio.is_some(), "`angle` needs `axial_ratio`");
    let angle = given.angle.unwrap_or_default();
    Ok(given.axial_ratio.map(|ratio| Anisotropy::new(ratio, angle)).transpose()?)
}
