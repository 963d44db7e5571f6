//! From a site, a time and a source to the ray, the field and the drift.

use std::path::PathBuf;

use phasescreen_geometry::{Epoch, Motion, Sight, Site, Source, State, Velocity};
use phasescreen_records::Level;
use phasescreen_spectra::physical::{Carrier, Degrees, Link, Metres, Seconds, Strength};
use phasescreen_spectra::{Anisotropy, Dimension, Direction, DomainError, Irregularities};

use super::files::Files;
use super::parameters::Parameters;
use crate::error::{Error, Result, ensure, usage};
use crate::options::{at_most_one, first_given};

/// The usual height of the layer, and the usual stretch of the irregularities that a 1-D screen stands for.
pub(super) const HEIGHT: Metres = Metres(350e3);
const AXIAL_RATIO: f64 = 50.0;
/// The week whose magnetic field serves if there is no epoch: the first of 2025.
const FIELD_WEEK: u32 = 2348;

/// A receiver, what it looks at, and the layer between.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Station {
    pub site: Site,
    pub height: Metres,
    pub epoch: Option<Epoch>,
    /// These two are empty if the source stands still in the sky.
    pub orbits: Vec<PathBuf>,
    pub satellite: Option<String>,
    /// Such a source, and how far it is past the layer.
    fixed: Option<(Source, Option<Metres>)>,
    axial_ratio: Option<f64>,
    cross_ratio: f64,
    drift: Option<f64>,
    velocity: Velocity,
}

impl Station {
    /// The station at `site`.
    pub fn new(given: &Parameters, site: Site) -> Result<Self> {
        ensure!(
            given.elevation.is_some() || !given.orbits.is_empty(),
            "`site` needs a source: give `orbits`, or else `elevation` and `azimuth`"
        );
        let azimuth = given.azimuth.unwrap_or_default();
        let fixed = given.elevation.map(|elevation| Source::Fixed { elevation, azimuth });
        given.drift.map(|drift| DomainError::within("drift", drift, -1e5, 1e5)).transpose()?;
        Ok(Self {
            site,
            height: given.height.unwrap_or(HEIGHT),
            epoch: given.epoch,
            orbits: if fixed.is_some() { Vec::new() } else { given.orbits.clone() },
            satellite: given.sv.clone().filter(|_| fixed.is_none()),
            fixed: fixed.map(|source| (source, given.source_distance)),
            axial_ratio: given.axial_ratio,
            cross_ratio: given.cross_ratio.unwrap_or(1.0),
            drift: given.drift,
            velocity: given.receiver_velocity.unwrap_or_default(),
        })
    }

    /// The station that the parameters alone give. It refuses any that would place the layer otherwise.
    pub fn alone(given: &Parameters) -> Result<Self> {
        let site = given.site.ok_or_else(|| match given.of_site() {
            Some("elevation") => {
                usage!("`site` is missing: `elevation` needs it. Over a flat Earth, give `zenith`")
            }
            Some(name) => usage!("`site` is missing: `{name}` needs it"),
            None => usage!("`site` is missing: the geometry needs it"),
        })?;
        let set = first_given!(given; distance, zenith, dip, declination, angle);
        set.map_or(Ok(()), |name| Err(usage!("`{name}` follows from `site`: leave it out")))?;
        at_most_one([
            first_given!(given; elevation, azimuth, source_distance),
            first_given!(given; orbits, sv),
        ])?;
        Self::new(given, site)
    }

    /// The ray to its own source at its own time, for a screen of this `dimension`.
    pub fn own_ray(&self, dimension: Dimension, files: &Files) -> Result<Ray> {
        self.ray(self.satellite.as_deref(), self.epoch, dimension, files)
    }

    /// The same for any `satellite` and `epoch`.
    pub fn ray(
        &self,
        satellite: Option<&str>,
        epoch: Option<Epoch>,
        dimension: Dimension,
        files: &Files,
    ) -> Result<Ray> {
        let is_plane = dimension == Dimension::Two;
        let (sight, state) = self.sight(satellite, epoch, files)?;
        ensure!(self.cross_ratio == 1.0 || is_plane, "`cross_ratio` needs a 2-D screen");
        let ratio = self.axial_ratio.unwrap_or(if is_plane { 1.0 } else { AXIAL_RATIO });
        let irregularities = Irregularities {
            along_field: ratio,
            across_field: self.cross_ratio,
            dip: sight.dip,
            declination: sight.declination,
        };
        let motion = sight.motion(ratio, self.velocity)?;
        Ok(Ray { sight, state, motion, given_drift: self.drift, irregularities })
    }

    fn sight(
        &self,
        satellite: Option<&str>,
        epoch: Option<Epoch>,
        files: &Files,
    ) -> Result<(Sight, Option<State>)> {
        if let Some((source, distance)) = self.fixed {
            let epoch = epoch.unwrap_or_else(|| {
                files.tell_once(
                    Level::Note,
                    "no `epoch` is given, so the magnetic field is that of 2025",
                );
                Epoch::from_gps_week(FIELD_WEEK, Seconds(0.0))
            });
            let mut sight = Sight::new(&self.site, source, self.height, epoch)
                .map_err(|error| Error::from(error).at("the source"))?;
            sight.source_distance = distance.unwrap_or(sight.source_distance);
            return Ok((sight, None));
        }
        let satellite =
            satellite.ok_or_else(|| usage!("`sv` is missing: name a satellite in the orbits"))?;
        let epoch = epoch.ok_or_else(|| usage!("`epoch` is missing: an orbit needs the time"))?;
        let state = files.orbits(&self.orbits)?.state(satellite, epoch)?;
        let sight = Sight::new(&self.site, Source::Satellite(state), self.height, epoch)
            .map_err(|error| Error::from(error).at(format_args!("{satellite} at {epoch}")))?;
        Ok((sight, Some(state)))
    }
}

/// A line of sight, and what it makes of the irregularities.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Ray {
    pub sight: Sight,
    /// That of the satellite, if the source is one.
    pub state: Option<State>,
    pub motion: Motion,
    pub given_drift: Option<f64>,
    irregularities: Irregularities,
}

impl Ray {
    /// The eastward drift of the layer.
    pub fn drift(&self) -> f64 {
        self.given_drift.unwrap_or(0.0)
    }

    /// The speed of the scan across a screen of this `dimension`.
    pub fn speed(&self, dimension: Dimension) -> f64 {
        match dimension {
            Dimension::One => self.motion.effective_speed(self.drift()),
            Dimension::Two => self.motion.scan(self.drift()).length(),
        }
    }

    pub fn direction(&self) -> Result<Direction> {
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
