//! The satellite, the carrier and the ray of each window: from the recording first, and then from the caller.

use std::collections::HashSet;
use std::fmt::Display;
use std::sync::{Arc, Mutex, PoisonError};

use phasescreen_geometry::{self as geometry, Instant, Orbits, Satellite, Sight, Site};
use phasescreen_records::{Band, Level, Recording, SeriesName, System};
use phasescreen_spectra::Dimension;
use phasescreen_spectra::physical::{Carrier, Hertz};

use super::claims::Claims;
use crate::context::Context;
use crate::error::{Error, Result, ensure, usage};
use crate::model::{Files, Ray, Station};
use crate::row::Row;

/// Two frequencies within this share are one carrier. It takes in the channels of GLONASS.
const SAME_CARRIER: f64 = 3e-3;
/// Two sites within this many degrees and metres are one.
const SAME_SITE: [f64; 2] = [0.01, 1e3];

/// What one series is.
#[derive(Clone, Debug)]
pub(super) struct Identity {
    pub series: SeriesName,
    pub sv: Option<String>,
    pub carrier: Option<Carrier>,
    site: Option<Site>,
    /// Whether no other signal has been met, so that a usual carrier could be its own.
    is_only_signal: bool,
}

/// The series that have been met.
#[derive(Default)]
struct Census {
    count: usize,
    satellites: HashSet<String>,
    signals: HashSet<String>,
    /// The signals whose carriers are not known, and the carriers that are.
    unknown: HashSet<String>,
    carriers: Vec<Band>,
    has_wanted: bool,
}

impl Census {
    fn update(&mut self, all: &[SeriesName]) {
        if all.len() != self.count {
            // A later label changes the names of earlier series.
            *self = Self {
                count: all.len(),
                has_wanted: self.has_wanted,
                carriers: all.iter().filter_map(|own| own.carrier).collect(),
                ..Self::default()
            };
            self.satellites.extend(all.iter().map(|own| own.satellite.clone()));
            self.signals.extend(all.iter().map(|own| own.signal.clone()));
            self.unknown.extend(
                all.iter().filter(|own| own.carrier.is_none()).map(|own| own.signal.clone()),
            );
        }
    }
}

pub(super) struct Locator<'a> {
    claims: &'a Claims,
    files: Files<'a>,
    orbits: Arc<Orbits>,
    /// The satellite that `sv` asks for, under its usual name.
    wanted: Option<String>,
    census: Mutex<Census>,
}

impl<'a> Locator<'a> {
    pub fn new(claims: &'a Claims, context: &'a Context) -> Result<Self> {
        let (files, paths) =
            (Files::new(context), claims.station.as_ref().map_or(&[][..], |own| &own.orbits));
        let orbits = files.orbits(paths)?;
        let usual = |name: &String| match paths {
            [] => {
                let sv = Satellite::named(name)
                    .or_else(|| Satellite::new(System::Gps, name.parse().ok()?));
                Ok(sv.map_or(name.clone(), |sv| sv.to_string()))
            }
            _ => orbits.find(name).map(String::from),
        };
        let wanted = claims.sv.as_ref().map(usual).transpose()?;
        Ok(Self { claims, files, orbits, wanted, census: Mutex::default() })
    }

    fn warn(&self, topic: &'static str, text: impl Display) {
        self.files.tell_once_of(topic, Level::Warning, text);
    }

    /// What a `series` of the `recording` is, and whether it is of the satellite that was asked for, if one was.
    pub fn identify(&self, recording: &Recording, series: usize) -> (Identity, bool) {
        let mut census = self.census.lock().unwrap_or_else(PoisonError::into_inner);
        census.update(recording.series());
        let name = &recording.series()[series];
        let site =
            recording.position_of(series).and_then(|position| Site::from_position(position).ok());
        let sv = self.satellite(name, &census);
        let is_wanted = sv.is_some();
        census.has_wanted |= is_wanted;
        let identity = Identity {
            sv: sv.flatten(),
            carrier: is_wanted.then(|| self.carrier(name, &census)).flatten(),
            series: name.clone(),
            site: self.site(site),
            is_only_signal: census.signals.len() == 1,
        };
        (identity, is_wanted)
    }

    /// `None` for one that is passed over, and `Some(None)` for one that nothing names.
    fn satellite(
        &self,
        SeriesName { satellite: label, sv, .. }: &SeriesName,
        census: &Census,
    ) -> Option<Option<String>> {
        let listed = || {
            let found = self.orbits.find(label).ok()?;
            if !found.eq_ignore_ascii_case(label) {
                self.files.tell_once_of(
                    "listed",
                    Level::Note,
                    format_args!("the label {label} is taken to be {found}, and the others alike"),
                );
            }
            Some(found.to_string())
        };
        let (own, is_alone) =
            (sv.map(|sv| sv.to_string()).or_else(listed), census.satellites.len() == 1);
        let Some(wanted) = &self.wanted else {
            if self.claims.station.as_ref().is_some_and(|station| station.orbits.is_empty())
                && own.is_some()
                && !is_alone
            {
                self.warn("one ray", "`elevation` gives one ray to several satellites: choose its own with `sv`, or give `orbits`");
            }
            return Some(own);
        };
        let is_labelled =
            self.claims.sv.as_ref().is_some_and(|given| given.eq_ignore_ascii_case(label));
        match own {
            Some(own) if own == *wanted => Some(Some(own)),
            None if is_labelled || is_alone => Some(Some(wanted.clone())),
            Some(own) if is_alone && self.orbits.find(&own).is_err() => {
                self.warn(
                    "sv",
                    format_args!("`sv` is {wanted}, but the recording is of {own}, which stands"),
                );
                Some(Some(own))
            }
            _ => None,
        }
    }

    fn carrier(&self, series: &SeriesName, census: &Census) -> Option<Carrier> {
        let own = series.carrier.and_then(|band| Carrier::from_frequency(Hertz(band.hertz())).ok());
        let Some(given) = self.claims.carrier else { return own };
        let megahertz = |carrier: Carrier| carrier.frequency().0 / 1e6;
        let is_given = |hertz: f64| (hertz / given.frequency().0 - 1.0).abs() < SAME_CARRIER;
        if let Some(own) = own {
            if !is_given(own.frequency().0) && census.unknown.is_empty() {
                let (given, own) = (megahertz(given), megahertz(own));
                self.warn("carrier", format_args!("`frequency` is {given} MHz, but the recording has a signal at {own} MHz, which stands"));
            }
            return Some(own);
        }
        if census.carriers.is_empty() {
            if census.signals.len() > 1 {
                self.warn("one carrier", "`frequency` is taken for each of several signals: if it is not theirs, fit one at a time");
            }
            return Some(given);
        }
        // Beside signals that are known, it can only be that of the one which is not.
        (census.unknown.len() == 1 && !census.carriers.iter().any(|band| is_given(band.hertz())))
            .then_some(given)
    }

    fn site(&self, own: Option<Site>) -> Option<Site> {
        let Some(given) = self
            .claims
            .station
            .as_ref()
            .filter(|_| self.claims.has_site)
            .map(|station| station.site)
        else {
            return own;
        };
        let differs = |own: &Site| {
            let east = (own.longitude().0 - given.longitude().0 + 180.0).rem_euclid(360.0) - 180.0;
            (own.latitude().0 - given.latitude().0)
                .hypot(east * own.latitude().0.to_radians().cos())
                > SAME_SITE[0]
                || (own.height().0 - given.height().0).abs() > SAME_SITE[1]
        };
        if let Some(own) = own.filter(differs) {
            let [north, east, up] = [own.latitude().0, own.longitude().0, own.height().0];
            self.warn("site", format_args!("the recording was made at {north:.3},{east:.3},{up:.0}, but the rays follow `site`"));
        }
        Some(given)
    }

    /// The carrier on which a layer is read from a series, or why there is none.
    pub fn needed_carrier(&self, identity: &Identity) -> Result<Carrier> {
        let SeriesName { signal, .. } = &identity.series;
        if let Some(carrier) = identity.carrier {
            return Ok(carrier);
        }
        ensure!(
            identity.is_only_signal,
            "the carrier of the signal '{signal}' is not known: name it as L2 or 250MHz, or fit it alone with `frequency`"
        );
        let level = if signal.is_empty() { Level::Note } else { Level::Warning };
        self.files.tell_once(
            level,
            "the recording names no band, so it is taken to be L1: give `frequency` if it is not",
        );
        Ok(Carrier::GPS_L1)
    }

    /// The ray of a series at an `instant`, for a screen of this `dimension`, if rays are wanted.
    pub fn ray(
        &self,
        identity: &Identity,
        instant: Option<Instant>,
        dimension: Dimension,
    ) -> Option<Result<Ray>> {
        let ray = |station: &Station| {
            ensure!(
                instant.is_some() || station.orbits.is_empty(),
                "the recording has no dates: give the time of its first sample as `epoch`"
            );
            let missing = || {
                usage!("`site` is missing: this part of the recording does not give its position")
            };
            let mut station = station.clone();
            station.site = identity.site.ok_or_else(missing)?;
            let (sv, label) = (identity.sv.as_deref(), identity.series.satellite.as_str());
            station.ray(
                sv.or(Some(label).filter(|label| !label.is_empty())),
                instant.map(Into::into),
                dimension,
                &self.files,
            )
        };
        self.claims.station.as_ref().map(ray)
    }

    /// Refuses a recording of this `name` that gave no `windows`, and tells of those that were `left_out`.
    pub fn check_windows(
        &self,
        name: &str,
        windows: u64,
        left_out: u64,
        context: &Context,
    ) -> Result<()> {
        /// The satellites that a message names.
        const LISTED: usize = 40;
        ensure!(windows + left_out > 0, "{name} has no samples that can be used");
        let census = self.census.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(wanted) = self.wanted.as_ref().filter(|_| !census.has_wanted) {
            let mut others: Vec<&str> = census.satellites.iter().map(String::as_str).collect();
            others.sort_unstable();
            others.truncate(LISTED);
            return Err(usage!(
                "`sv` is {wanted}, but {name} has only other satellites: {}",
                others.join(", ")
            ));
        }
        ensure!(windows > 0, "every window of {name} is below `min_elevation`");
        if left_out > 0 {
            context.note(format_args!(
                "left out {left_out} windows that are below `min_elevation`, or of other satellites"
            ));
        }
        Ok(())
    }
}

/// Whether a `ray` is known to be under the `lowest` elevation.
pub(super) fn is_below(ray: Option<&Result<Ray>>, lowest: f64) -> bool {
    match ray.map(|ray| ray.as_ref().map_err(Error::cause)) {
        Some(Ok(ray)) => ray.sight.elevation.0 < lowest,
        Some(Err(&Error::Geometry(geometry::Error::BelowHorizon(elevation)))) => elevation < lowest,
        _ => false,
    }
}

/// The columns for the angles and the pierce point.
pub(super) fn sight_row(sight: Option<&Sight>) -> Row {
    Row::default()
        .with("azimuth_deg", sight.map(|sight| sight.azimuth.0))
        .with("elevation_deg", sight.map(|sight| sight.elevation.0))
        .with("pierce_lat_deg", sight.map(|sight| sight.pierce.latitude().0))
        .with("pierce_lon_deg", sight.map(|sight| sight.pierce.longitude().0))
}
