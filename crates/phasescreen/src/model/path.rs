//! The carrier, the ray and the shape of the screen that parameters describe.

use phasescreen_sdf::Aperture;
use phasescreen_spectra::physical::{Carrier, Degrees, Dispersion, Link, Metres, Radians, Seconds};
use phasescreen_spectra::{Anisotropy, Dimension, Direction, DomainError, Irregularities};

use super::parameters::Parameters;
use crate::error::{Result, ensure, usage};
use crate::options::{Diameter, at_most_one, first_given};

impl Parameters {
    pub(crate) fn carrier(&self) -> Result<Option<Carrier>> {
        let both = self.frequency.is_some() && self.wavelength.is_some();
        ensure!(!both, "give either frequency or wavelength, but not both");
        Ok(self.wavelength.map(Carrier::from_wavelength).transpose()?.or(self.frequency))
    }

    /// The carrier of a job on satellites' signals, which need not be given.
    pub(crate) fn carrier_or_l1(&self) -> Result<Carrier> {
        Ok(self.carrier()?.unwrap_or(Carrier::GPS_L1))
    }

    pub(super) fn dispersion_or_default(&self) -> Dispersion {
        self.dispersion.or(self.turbulence().map(|_| Dispersion::Neutral)).unwrap_or_default()
    }

    pub(super) fn ray(&self) -> Result<Direction> {
        Ok(Direction::new(self.zenith.unwrap_or_default(), self.azimuth.unwrap_or_default())?)
    }

    /// The thickness of the layer along the ray: zero if none is given.
    pub(super) fn slant_thickness(&self) -> Result<Metres> {
        let Metres(vertical) = self.layer_thickness.unwrap_or_default();
        DomainError::check("layer_thickness", vertical, vertical >= 0.0, "zero or more")?;
        Ok(Metres(vertical * self.ray()?.secant()))
    }

    /// From the centre of the layer to the receiver, along the ray. A layer at zero rests on the ground.
    pub(super) fn range(&self) -> Result<Metres> {
        let (name, length, secant) = match (self.distance, self.height) {
            (Some(distance), None) => ("distance", distance.0, 1.0),
            (None, Some(height)) => ("height", height.0, self.ray()?.secant()),
            _ => return Err(usage!("a model in physical units needs either distance or height")),
        };
        DomainError::check(name, length, length >= 0.0, "zero or more, and finite")?;
        Ok(Metres(if length == 0.0 { 0.5 * self.slant_thickness()?.0 } else { length * secant }))
    }

    pub(super) fn link(&self, carrier: Option<Carrier>) -> Result<Link> {
        let carrier = carrier
            .ok_or_else(|| usage!("a model in physical units needs a frequency or a wavelength"))?;
        let (name, range) = (first_given!(self; distance).unwrap_or("height"), self.range()?);
        let allowed = "positive, unless layer_thickness is: a thin screen at the receiver leaves the intensity as it is";
        DomainError::check(name, range.0, range.0 > 0.0, allowed)?;
        let link = Link::new(carrier, range)?.with_ray(self.ray()?);
        Ok(self.source_distance.into_iter().try_fold(link, Link::with_source_distance)?)
    }

    pub(crate) fn anisotropy(&self) -> Result<Option<Anisotropy>> {
        let ray = self.ray()?;
        if let Some(dip) = self.dip {
            ensure!(
                self.angle.is_none(),
                "give either angle or dip: the magnetic field sets the angle"
            );
            let irregularities = Irregularities {
                along_field: self.axial_ratio.unwrap_or(1.0),
                across_field: self.cross_ratio.unwrap_or(1.0),
                dip,
                declination: self.declination.unwrap_or_default(),
            };
            return Ok(Some(Anisotropy::field_aligned(irregularities, ray)?));
        }
        let idle = first_given!(self; cross_ratio, declination)
            .or(first_given!(self; zenith).filter(|_| self.physical().is_none()))
            .or(first_given!(self; azimuth).filter(|_| self.zenith.is_none()));
        if let Some(name) = idle {
            return Err(usage!("{name} has no effect without the magnetic field: give dip too"));
        }
        ensure!(self.angle.is_none() || self.axial_ratio.is_some(), "angle needs axial_ratio");
        let angle = self.angle.unwrap_or_default();
        Ok(self.axial_ratio.map(|ratio| Anisotropy::new(ratio, angle)).transpose()?)
    }

    pub(crate) fn dimension(&self, anisotropic: bool) -> Result<Dimension> {
        let line = self.screen == Some(Dimension::One);
        ensure!(!(line && anisotropic), "anisotropy needs a 2-D screen, but screen is 1d");
        let plane = anisotropic || self.cs.or(self.ckl).is_some() || self.turbulence().is_some();
        Ok(self.screen.unwrap_or(if plane { Dimension::Two } else { Dimension::One }))
    }

    pub(crate) fn heading(&self, dimension: Dimension) -> Result<Degrees> {
        let Degrees(direction) = self.direction.unwrap_or_default();
        let valid = direction == 0.0 || dimension == Dimension::Two;
        DomainError::check("direction", direction, valid, "0 on a 1-D screen")?;
        Ok(Degrees(DomainError::within("direction", direction, -360.0, 360.0)?))
    }

    /// The aperture and the source, as discs on the screen.
    pub(super) fn averaging(&self, link: Option<&Link>) -> Result<Aperture> {
        let size = |name, value: f64| {
            DomainError::check(name, value, value >= 0.0, "zero or more, and finite")
        };
        let receiver = match (self.aperture, link) {
            (None, _) => 0.0,
            (Some(Diameter::Plain(diameter)), None) => size("aperture", diameter)?,
            (Some(Diameter::Plain(diameter) | Diameter::Length(Metres(diameter))), Some(link)) => {
                link.aperture(Metres(size("aperture", diameter)?))
            }
            (Some(Diameter::Length(_)), None) => {
                return Err(usage!(
                    "aperture is a length, but the model is in Fresnel units: give a plain number, in units of ρF"
                ));
            }
        };
        let source = match self.source_size.zip(link) {
            Some((Radians(angle), link)) => link.source(Radians(size("source_size", angle)?)),
            None => 0.0,
        };
        Ok(Aperture::with_source(receiver, source)?)
    }

    /// ρF/v, if it or the speed is given.
    pub(super) fn given_fresnel_time(
        &self,
        fresnel_scale: Option<Metres>,
    ) -> Result<Option<Seconds>> {
        at_most_one([
            first_given!(self; fresnel_time),
            first_given!(self; speed),
            first_given!(self; tau0),
        ])?;
        let time = match (self.fresnel_time, self.speed) {
            (_, Some(speed)) => {
                let scale = fresnel_scale.ok_or_else(|| {
                    usage!("--speed needs a model in physical units: give --fresnel-time instead")
                })?;
                scale.0 / DomainError::positive("speed", speed)?
            }
            (Some(time), _) => time.0,
            _ => return Ok(None),
        };
        Ok(Some(Seconds(DomainError::within("fresnel_time", time, 1e-12, 1e12)?)))
    }
}
