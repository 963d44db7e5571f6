//! The rays from a site to its satellites, at one time or over a span.

use phasescreen_geometry::{self as geometry, Epoch, Sight, State};
use phasescreen_sdf::limits::weak_s4;
use phasescreen_spectra::physical::{Carrier, Degrees, Link, Metres, Seconds};
use phasescreen_spectra::{Dimension, DomainError, PowerLaw, Screen};

use crate::context::Context;
use crate::error::{Error, Result, ensure, usage};
use crate::model::{Effects, Files, Parameters, Ray, Station, ckl_per_u1};
use crate::options::{at_most_one, declare, first_given};
use crate::row::Row;

/// The index of the 2-D screen whose S4 is compared, unless one is given: that of a 1-D one is then 3.
const INDEX: f64 = 4.0;
const STEP: Seconds = Seconds(60.0);
const MOST_STEPS: f64 = 1e7;

declare! {
    /// The span of time over which to give the geometry.
    pub struct GeometryOptions {
        [Job]
        /// Go on for this many seconds from `epoch`
        duration: Option<Seconds> = "S",
        /// Go on until this time
        until: Option<Epoch> = "TIME",
        /// Seconds from one time to the next [default: 60]
        step: Option<Seconds> = "S",
        /// Leave out satellites below this elevation [default: 0]
        min_elevation: Option<Degrees> = "DEG",
    }
}

/// One source at one time.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct View {
    /// The time, if one was given.
    pub epoch: Option<Epoch>,
    /// The satellite, if the source is one.
    pub satellite: Option<String>,
    /// Its position and velocity.
    pub state: Option<State>,
    /// The ray, the pierce point and the magnetic field there.
    pub sight: Sight,
    /// ρF.
    pub fresnel_scale: Metres,
    /// The speed in m/s at which a 1-D screen would fade as fast.
    pub effective_speed: f64,
    /// S4 in weak scatter, over that of a plane wave from overhead through the same CkL without any stretch.
    pub s4_factor: f64,
}

/// Passes a [`View`] to `consume` for each time and each satellite that is up, or for the one in `sv`.
///
/// Of the `parameters` it takes those of the site, `azimuth`, `height`, `axial_ratio`, the carrier, which is L1
/// by default, and the index `p` of a 2-D screen.
///
/// # Errors
/// If a parameter is missing or out of range, or the orbits cannot be read; if there is no view, with the
/// reason; if the work is cancelled; or the first that `consume` returns.
pub fn geometry<E: From<Error>>(
    parameters: &Parameters,
    options: &GeometryOptions,
    context: &Context,
    mut consume: impl FnMut(View) -> Result<(), E>,
) -> Result<(), E> {
    let (files, (steps, step)) = (Files::new(context), options.steps(parameters.epoch)?);
    let lowest = DomainError::within(
        "min_elevation",
        options.min_elevation.unwrap_or_default().0,
        0.0,
        90.0,
    )
    .map_err(Error::from)?;
    let survey = Survey::new(parameters)?;
    Effects::review(parameters, &survey, Survey::new, context);
    let (station, orbits) = (&survey.station, files.orbits(&survey.station.orbits)?);
    let satellites: Vec<Option<&str>> = match (&station.satellite, station.orbits.is_empty()) {
        (_, true) => vec![None],
        (Some(satellite), _) => vec![Some(orbits.find(satellite).map_err(Error::from)?)],
        (None, _) => orbits.satellites().map(Some).collect(),
    };
    let stage = context.monitor.stage("times", Some(steps));
    let (mut seen, mut stale, mut reason) = (0_u64, 0_u64, None);
    for index in 0..steps {
        let epoch = station.epoch.map(|epoch| epoch.after(Seconds(index as f64 * step.0)));
        for &satellite in &satellites {
            let error = match station.ray(satellite, epoch, Dimension::One, &files) {
                Ok(ray) if ray.sight.elevation.0 >= lowest => {
                    seen += 1;
                    consume(survey.view(ray, satellite, epoch)?)?;
                    continue;
                }
                Ok(Ray { sight, .. }) => {
                    let (name, angle) = (satellite.unwrap_or("the source"), sight.elevation.0);
                    reason.get_or_insert(usage!("{name} is below `min_elevation`, at {angle:.1}°"));
                    continue;
                }
                Err(error) => error,
            };
            match error.cause() {
                Error::Geometry(geometry::Error::Stale { .. }) => stale += 1,
                Error::Geometry(geometry::Error::BelowHorizon(_)) => {}
                _ => return Err(error.into()),
            }
            reason.get_or_insert(error);
        }
        stage.step(|| ()).map_err(Error::from)?;
    }
    if let Some(reason) = reason.filter(|_| seen == 0) {
        return Err(if steps * satellites.len() == 1 {
            reason
        } else {
            reason.at("no satellite is in view")
        }
        .into());
    }
    if stale > 0 {
        context.note(format_args!(
            "left out {stale} of {} satellites and times, whose orbits are stale",
            steps * satellites.len()
        ));
    }
    Ok(())
}

impl GeometryOptions {
    /// The number of times from the `start`, and the seconds between them.
    fn steps(&self, start: Option<Epoch>) -> Result<(usize, Seconds)> {
        at_most_one([first_given!(self; duration), first_given!(self; until)])?;
        let span = first_given!(self; duration, until);
        ensure!(span.is_some() || self.step.is_none(), "`step` needs a `duration`, or `until`");
        ensure!(
            span.is_none() || start.is_some(),
            "`epoch` is missing: a span of time starts there"
        );
        let duration = self
            .until
            .zip(start)
            .map(|(end, start)| end.since(start))
            .or(self.duration)
            .unwrap_or_default();
        DomainError::within("the duration", duration.0, 0.0, 1e10)?;
        let step = DomainError::positive("step", self.step.unwrap_or(STEP).0)?;
        // A step that ends within a microsecond of the span does so by rounding.
        let steps = ((duration.0 + 1e-6) / step).floor() + 1.0;
        Ok((
            DomainError::within("the number of times", steps, 1.0, MOST_STEPS)? as usize,
            Seconds(step),
        ))
    }
}

/// What the views of one job share.
#[derive(PartialEq)]
struct Survey {
    station: Station,
    carrier: Carrier,
    index: f64,
}

impl Survey {
    fn new(given: &Parameters) -> Result<Self> {
        let carrier = given.carrier()?.unwrap_or(Carrier::GPS_L1);
        Ok(Self { station: Station::alone(given)?, carrier, index: given.p.unwrap_or(INDEX) })
    }

    fn view(&self, ray: Ray, satellite: Option<&str>, epoch: Option<Epoch>) -> Result<View> {
        let (Self { station, carrier, index: p }, link) = (self, ray.link(self.carrier)?);
        let weak = |link: &Link, screen: Screen| {
            Ok::<f64, Error>(weak_s4(&screen).value / ckl_per_u1(link, Dimension::Two, *p)?.sqrt())
        };
        let law = PowerLaw::new(1.0, *p)?;
        let overhead = Link::new(*carrier, Metres(station.height.0 - station.site.height().0))?;
        Ok(View {
            epoch,
            satellite: satellite.map(String::from),
            state: ray.state,
            sight: ray.sight,
            fresnel_scale: link.fresnel_scale(),
            effective_speed: ray.speed(Dimension::One),
            s4_factor: weak(&link, Screen::anisotropic(law.clone(), ray.anisotropy()?)?)?
                / weak(&overhead, Screen::new(law, Dimension::Two)?)?,
        })
    }
}

impl View {
    /// Its row of `phasescreen geometry`.
    pub fn row(&self) -> Row {
        let Sight {
            azimuth,
            elevation,
            pierce,
            zenith,
            dip,
            declination,
            distance,
            source_distance,
            ..
        } = self.sight;
        let position = |axis: usize| self.state.map(|state| state.position[axis]);
        Row::default()
            .with("epoch", self.epoch.map(|epoch| epoch.to_string()))
            .with("sv", self.satellite.clone())
            .with("azimuth_deg", azimuth.0)
            .with("elevation_deg", elevation.0)
            .with("pierce_lat_deg", pierce.latitude().0)
            .with("pierce_lon_deg", pierce.longitude().0)
            .with("dip_deg", dip.0)
            .with("declination_deg", declination.0)
            .with("distance_m", distance.0)
            .with("fresnel_scale_m", self.fresnel_scale.0)
            .with("effective_speed_m_s", self.effective_speed)
            .with("fresnel_time_s", self.fresnel_scale.0 / self.effective_speed)
            .with("s4_factor", self.s4_factor)
            .with("zenith_deg", zenith.0)
            .with("source_distance_m", source_distance.0)
            .with("satellite_x_m", position(0))
            .with("satellite_y_m", position(1))
            .with("satellite_z_m", position(2))
    }
}
