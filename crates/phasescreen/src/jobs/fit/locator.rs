//! The ray of each window, from the site, the orbits and the window's own time and name.

use phasescreen_geometry::Epoch;
use phasescreen_records::Level;
use phasescreen_spectra::physical::{Carrier, Hertz, Seconds};

use super::layer::Path;
use super::setting::Setting;
use super::windows::Piece;
use crate::context::Context;
use crate::error::{Result, ensure};
use crate::model::{Files, Station};

/// The carriers in megahertz of the bands that RINEX numbers from 1 to 9: for GLONASS, at the middle of each
/// band; for BeiDou; and for the rest.
const BANDS: [[f64; 9]; 3] = [
    [1602.0, 1246.0, 1202.025, 1600.995, 0.0, 1248.06, 0.0, 0.0, 0.0],
    [1575.42, 1561.098, 0.0, 0.0, 1176.45, 1268.52, 1207.14, 1191.795, 0.0],
    [1575.42, 1227.6, 0.0, 0.0, 1176.45, 1278.75, 1207.14, 1191.795, 2492.028],
];

pub(super) struct Locator<'a> {
    setting: &'a Setting,
    station: &'a Station,
    files: Files<'a>,
}

impl<'a> Locator<'a> {
    /// `None` unless the `setting` asks for any geometry.
    pub fn new(setting: &'a Setting, context: &'a Context) -> Result<Option<Self>> {
        let Some(station) = &setting.station else { return Ok(None) };
        let files = Files::new(context);
        let orbits = files.orbits(&station.orbits)?;
        station.satellite.as_deref().map(|satellite| orbits.find(satellite)).transpose()?;
        Ok(Some(Self { setting, station, files }))
    }

    /// The ray at the middle of a window.
    pub fn path(&self, piece: &Piece) -> Result<Path> {
        let (station, Piece { series, window, .. }) = (self.station, piece);
        let start = match (station.epoch, &piece.start_time) {
            (Some(first), _) => Some(first.after(piece.elapsed)),
            // A date that is not in UTC is on a satellite system's clock.
            (None, Some(date)) => format!("{date}{}", if date.ends_with('Z') { "" } else { "GPS" })
                .parse::<Epoch>()
                .ok(),
            (None, None) => None,
        };
        ensure!(
            start.is_some() || station.orbits.is_empty(),
            "the recording has no dates: give the time of its first sample as `epoch`"
        );
        let epoch = start.map(|start| start.after(Seconds(0.5 * (window.end.0 - window.start.0))));
        let own = Some(series.satellite.as_str()).filter(|name| !name.is_empty());
        let is_known = self.files.orbits(&station.orbits)?.find(&series.satellite).is_ok();
        let satellite = station.satellite.as_deref().filter(|_| own.is_none() || !is_known).or(own);
        let carrier = carrier_of(&series.satellite, &series.signal).or(self.setting.carrier).unwrap_or_else(|| {
            self.files.tell_once(Level::Note, "the recording names no band, so it is taken to be L1: give `frequency` if it is not");
            Carrier::GPS_L1
        });
        Ok(Path {
            ray: station.ray(satellite, epoch, self.setting.dimension, &self.files)?,
            carrier,
        })
    }

    /// Whether a `satellite` is not the one that was asked for, but another in the orbits.
    pub fn passes_over(&self, satellite: &str) -> bool {
        let (Some(wanted), Ok(orbits)) =
            (&self.station.satellite, self.files.orbits(&self.station.orbits))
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
