//! The ray of each window, from the site, the orbits and the window's own time and name.

use phasescreen_geometry::{Epoch, Site};
use phasescreen_records::Recording;
use phasescreen_spectra::physical::{Carrier, Hertz, Seconds};
use phasescreen_spectra::{Dimension, DomainError};

use super::layer::Path;
use super::windows::Piece;
use crate::context::Context;
use crate::error::{Result, ensure, usage};
use crate::model::{Files, Parameters, Ray};

/// The carriers in megahertz of the bands that RINEX numbers from 1 to 9: for GLONASS, at the middle of each
/// band; for BeiDou; and for the rest.
const BANDS: [[f64; 9]; 3] = [
    [1602.0, 1246.0, 1202.025, 1600.995, 0.0, 1248.06, 0.0, 0.0, 0.0],
    [1575.42, 1561.098, 0.0, 0.0, 1176.45, 1268.52, 1207.14, 1191.795, 0.0],
    [1575.42, 1227.6, 0.0, 0.0, 1176.45, 1278.75, 1207.14, 1191.795, 2492.028],
];

pub(super) struct Locator<'a> {
    /// With the site.
    parameters: Parameters,
    dimension: Dimension,
    files: Files<'a>,
}

impl<'a> Locator<'a> {
    /// `None` unless the `given` parameters ask for any geometry.
    pub fn new(
        given: &Parameters,
        dimension: Dimension,
        recording: &Recording,
        context: &'a Context,
    ) -> Result<Option<Self>> {
        if given.of_site().is_none() {
            return Ok(None);
        }
        let from_header =
            || recording.position().and_then(|position| Site::from_position(position).ok());
        let site = given
            .site
            .or_else(from_header)
            .ok_or_else(|| usage!("site is missing: the recording does not give its position"))?;
        ensure!(
            !given.orbits.is_empty() || given.elevation.is_some(),
            "site needs a source: give orbits, or else elevation and azimuth"
        );
        ensure!(
            given.cross_ratio.is_none(),
            "cross_ratio cannot be used with site in a fit: the drift is found for rods"
        );
        DomainError::within("axial_ratio", given.axial_ratio.unwrap_or(1.0), 1.0, 1e4)?;
        DomainError::within("height", given.layer_height().0, site.height().0 + 1.0, 1e8)?;
        given.eastward_drift()?;
        let files = Files::new(context);
        let orbits = files.orbits(&given.orbits)?;
        given.sv.as_deref().map(|satellite| orbits.find(satellite)).transpose()?;
        Ok(Some(Self { parameters: given.clone().site(site), dimension, files }))
    }

    /// The ray at the middle of a window.
    pub fn path(&self, piece: &Piece) -> Result<Path> {
        let (mut given, Piece { series, window, .. }) = (self.parameters.clone(), piece);
        let start = match (given.epoch, &piece.start_time) {
            (Some(first), _) => Some(first.after(piece.elapsed)),
            // A date that is not in UTC is on a satellite system's clock.
            (None, Some(date)) => format!("{date}{}", if date.ends_with('Z') { "" } else { "GPS" })
                .parse::<Epoch>()
                .ok(),
            (None, None) => None,
        };
        ensure!(
            start.is_some() || given.orbits.is_empty(),
            "the recording has no dates: give the time of its first sample as epoch"
        );
        given.epoch =
            start.map(|start| start.after(Seconds(0.5 * (window.end.0 - window.start.0))));
        if !given.orbits.is_empty() && !series.satellite.is_empty() {
            let is_known = self.files.orbits(&given.orbits)?.find(&series.satellite).is_ok();
            given.sv = given.sv.filter(|_| !is_known).or(Some(series.satellite.clone()));
        }
        let carrier = carrier_of(&series.satellite, &series.signal).or(given.carrier()?).unwrap_or_else(|| {
            self.files.note_once("the recording names no band, so it is taken to be L1: give frequency if it is not");
            Carrier::GPS_L1
        });
        Ok(Path {
            ray: Ray::new(&given, given.sight(&self.files)?, self.dimension)?,
            carrier,
            expected: given.drift,
        })
    }

    /// Whether a `satellite` is not the one that was asked for, but another in the orbits.
    pub fn passes_over(&self, satellite: &str) -> bool {
        let (Some(wanted), Ok(orbits)) =
            (&self.parameters.sv, self.files.orbits(&self.parameters.orbits))
        else {
            return false;
        };
        orbits.find(satellite).is_ok_and(|own| Ok(own) != orbits.find(wanted))
    }
}

/// The carrier of a signal that is named as RINEX has it, such as S1C, or as L5.
fn carrier_of(satellite: &str, signal: &str) -> Option<Carrier> {
    let band = match signal.to_uppercase().as_bytes() {
        [b'S' | b'L', band @ b'1'..=b'9'] | [b'S' | b'L', band @ b'1'..=b'9', b'A'..=b'Z'] => {
            usize::from(band - b'1')
        }
        _ => return None,
    };
    let system = ['R', 'C'].iter().position(|&letter| satellite.starts_with(letter)).unwrap_or(2);
    Carrier::from_frequency(Hertz(1e6 * BANDS[system][band])).ok()
}
