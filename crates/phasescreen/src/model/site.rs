//! From a site, a time and a source to the ray, the field and the drift of a model.

use phasescreen_geometry::{Epoch, Motion, Sight, Source};
use phasescreen_spectra::physical::{Carrier, Degrees, Link, Metres, Seconds, Strength};
use phasescreen_spectra::{Anisotropy, Dimension, Direction, DomainError, Irregularities};

use super::files::Files;
use super::parameters::Parameters;
use crate::error::{Error, Result, ensure, usage};
use crate::options::{at_most_one, first_given};

/// The usual height of the layer, and the usual stretch of the irregularities that a 1-D screen stands for.
const HEIGHT: Metres = Metres(350e3);
const AXIAL_RATIO: f64 = 50.0;
/// The week whose magnetic field serves if there is no epoch: the first of 2025.
const FIELD_WEEK: u32 = 2348;

/// A line of sight, and what it makes of the irregularities.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Ray {
    pub sight: Sight,
    pub motion: Motion,
    irregularities: Irregularities,
}

impl Ray {
    /// The ray for a screen of this `dimension`.
    pub fn new(given: &Parameters, sight: Sight, dimension: Dimension) -> Result<Self> {
        let ratio = given.axial_ratio.unwrap_or(if dimension == Dimension::One {
            AXIAL_RATIO
        } else {
            1.0
        });
        let across_field = given.cross_ratio.unwrap_or(1.0);
        ensure!(
            across_field == 1.0 || dimension == Dimension::Two,
            "cross_ratio needs a 2-D screen"
        );
        Ok(Self {
            sight,
            motion: sight.motion(ratio, given.receiver_velocity.unwrap_or_default())?,
            irregularities: Irregularities {
                along_field: ratio,
                across_field,
                dip: sight.dip,
                declination: sight.declination,
            },
        })
    }

    fn direction(&self) -> Result<Direction> {
        Ok(Direction::new(self.sight.zenith, self.sight.bearing)?)
    }

    pub fn link(&self, carrier: Carrier) -> Result<Link> {
        let link = Link::new(carrier, self.sight.distance)?.with_ray(self.direction()?);
        Ok(link.with_source_distance(self.sight.source_distance)?)
    }

    /// The shape of a 2-D screen.
    pub fn anisotropy(&self) -> Result<Anisotropy> {
        Ok(Anisotropy::field_aligned(self.irregularities, self.direction()?)?)
    }

    /// The factor on the strength of a screen of this `dimension`. A 1-D one stands for rods across the
    /// ray, and gains as the ray comes to run along them.
    pub fn gain(&self, dimension: Dimension) -> f64 {
        if dimension == Dimension::One {
            self.irregularities.along_field / self.motion.stretch()
        } else {
            1.0
        }
    }

    /// The direction of the scan across the screen at this `drift`.
    pub fn heading(&self, drift: f64) -> Degrees {
        let scan = self.motion.scan(drift);
        Degrees(scan.y.atan2(scan.x).to_degrees())
    }
}

/// The CkL of a layer on this `link` for which U₁ = 1, if its first index is `p1`.
pub(crate) fn ckl_per_u1(link: &Link, dimension: Dimension, p1: f64) -> Result<f64> {
    /// One that keeps Cp well in range.
    const USUAL: f64 = 1e34;
    Ok(USUAL / link.u1(Strength::CkL(USUAL).phase_strength(link, dimension, p1)?, dimension, p1))
}

impl Parameters {
    /// The first parameter that is given for the geometry at a site.
    pub(crate) fn of_site(&self) -> Option<&'static str> {
        first_given!(self; site, epoch, orbits, sv, elevation, drift, receiver_velocity)
    }

    pub(crate) fn layer_height(&self) -> Metres {
        self.height.unwrap_or(HEIGHT)
    }

    pub(crate) fn eastward_drift(&self) -> Result<f64> {
        Ok(DomainError::within("drift", self.drift.unwrap_or(0.0), -1e5, 1e5)?)
    }

    /// The line of sight from the site to the satellite, or to the fixed source.
    pub(crate) fn sight(&self, files: &Files) -> Result<Sight> {
        let site = self.site.ok_or_else(|| {
            usage!("site is missing: {} needs it", self.of_site().unwrap_or("the geometry"))
        })?;
        let set = first_given!(self; distance, zenith, dip, declination, angle);
        set.map_or(Ok(()), |name| Err(usage!("{name} follows from site: leave it out")))?;
        at_most_one([
            first_given!(self; elevation, azimuth, source_distance),
            first_given!(self; orbits, sv),
        ])?;
        if let Some(elevation) = self.elevation {
            let epoch = self.epoch.unwrap_or_else(|| {
                files.note_once("no epoch is given, so the magnetic field is that of 2025");
                Epoch::from_gps_week(FIELD_WEEK, Seconds(0.0))
            });
            let source = Source::Fixed { elevation, azimuth: self.azimuth.unwrap_or_default() };
            let mut sight = Sight::new(&site, source, self.layer_height(), epoch)
                .map_err(|error| Error::from(error).at("the source"))?;
            sight.source_distance = self.source_distance.unwrap_or(sight.source_distance);
            return Ok(sight);
        }
        ensure!(
            !self.orbits.is_empty(),
            "site needs a source: give orbits, sv and epoch, or else elevation and azimuth"
        );
        let satellite = self
            .sv
            .as_deref()
            .ok_or_else(|| usage!("sv is missing: name a satellite in the orbits"))?;
        let epoch =
            self.epoch.ok_or_else(|| usage!("epoch is missing: an orbit needs the time"))?;
        let source = Source::Satellite(files.orbits(&self.orbits)?.state(satellite, epoch)?);
        Sight::new(&site, source, self.layer_height(), epoch)
            .map_err(|error| Error::from(error).at(format_args!("{satellite} at {epoch}")))
    }

    /// The same model without its site, but with the path, the field and the drift that follow from that.
    pub(crate) fn placed(&self, files: &Files) -> Result<(Self, Option<Ray>)> {
        if self.of_site().is_none() {
            return Ok((self.clone(), None));
        }
        let is_stretched = first_given!(self; axial_ratio, cross_ratio).is_some();
        let dimension = self.dimension(is_stretched && self.screen != Some(Dimension::One))?;
        let (ray, drift) = (Ray::new(self, self.sight(files)?, dimension)?, self.eastward_drift()?);
        let carrier =
            self.carrier()?.ok_or_else(|| usage!("site needs a frequency or a wavelength"))?;
        let mut placed = self.without_site().screen(dimension);
        let Sight { zenith, bearing, dip, declination, distance, source_distance, .. } = ray.sight;
        if dimension == Dimension::Two && is_stretched {
            placed = placed.dip(dip).declination(declination).zenith(zenith).azimuth(bearing);
        } else {
            (placed.axial_ratio, placed.cross_ratio) = (None, None);
        }
        if self.normalised().is_some() {
            if self.to_frequency.is_none() {
                (placed.frequency, placed.wavelength) = (None, None);
            }
        } else {
            placed = placed
                .distance(distance)
                .source_distance(source_distance)
                .zenith(zenith)
                .azimuth(bearing);
            for strength in [&mut placed.cs, &mut placed.ckl, &mut placed.cn2].into_iter().flatten()
            {
                *strength *= ray.gain(dimension);
            }
        }
        let speed = match dimension {
            Dimension::One => ray.motion.effective_speed(drift),
            Dimension::Two => ray.motion.scan(drift).length(),
        };
        if speed > 0.0 && first_given!(self; fresnel_time, speed, tau0).is_none() {
            let scale = ray.link(self.to_frequency.unwrap_or(carrier))?.fresnel_scale();
            placed.fresnel_time = Some(Seconds(scale.0 / speed));
        }
        if speed > 0.0 && dimension == Dimension::Two {
            placed.direction.get_or_insert(ray.heading(drift));
        }
        Ok((placed, Some(ray)))
    }

    /// These, less all that only places a layer over a site.
    pub(crate) fn without_site(&self) -> Self {
        let (site, epoch, orbits, sv, elevation, drift, receiver_velocity) = Default::default();
        let (height, azimuth, source_distance) = Default::default();
        Self {
            site,
            epoch,
            orbits,
            sv,
            elevation,
            drift,
            receiver_velocity,
            height,
            azimuth,
            source_distance,
            ..self.clone()
        }
    }
}
