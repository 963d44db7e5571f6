//! Sites, times and velocities as people write them.

use phasescreen_geometry::{Degrees, Epoch, Metres, Site, Velocity};
use phasescreen_records::Measure;
use phasescreen_spectra::physical::Seconds;

use super::value::{Kind, Value, number};

fn words(text: &str) -> Vec<&str> {
    // Blanks separate them, unless commas do and they stand before units.
    let has_units =
        text.contains([',', ';']) && text.contains(|c: char| c.is_alphabetic() && c != 'e');
    let marks: &[char] = if has_units { &[',', ';'] } else { &[',', ';', ' '] };
    text.split(marks).filter(|word| !word.is_empty()).collect()
}

impl Value for Site {
    const KIND: Kind = Kind::Text;

    fn parse(text: &str) -> Result<Self, String> {
        let reason = "it must be LAT,LON,HEIGHT: degrees north, degrees east, and metres above the ellipsoid";
        let (latitude, longitude, height) = match words(text)[..] {
            [latitude, longitude] => (latitude, longitude, "0"),
            [latitude, longitude, height] => (latitude, longitude, height),
            _ => return Err(reason.into()),
        };
        let [latitude, longitude] =
            [latitude, longitude].map(|word| Degrees::parse(word).map_err(|_| reason));
        Self::new(latitude?, longitude?, Metres::parse(height)?).map_err(|error| error.to_string())
    }

    fn nudged(&self) -> Option<Self> {
        Self::new(self.latitude().nudged()?, self.longitude(), self.height()).ok()
    }
}

impl Value for Epoch {
    const KIND: Kind = Kind::Text;

    fn parse(text: &str) -> Result<Self, String> {
        text.parse().map_err(|error: phasescreen_geometry::Error| error.to_string())
    }

    fn nudged(&self) -> Option<Self> {
        /// Long enough for the magnetic field to change.
        const MONTH: Seconds = Seconds(3e6);
        Some(self.after(MONTH))
    }
}

impl Value for Velocity {
    const KIND: Kind = Kind::Text;

    fn parse(text: &str) -> Result<Self, String> {
        let speeds = words(text).into_iter().map(|word| number(word, Measure::Speed));
        match speeds.collect::<Result<Vec<_>, _>>().as_deref() {
            Ok(&[east, north]) => Ok(Self { east, north, up: 0.0 }),
            Ok(&[east, north, up]) => Ok(Self { east, north, up }),
            _ => {
                Err("it must be E,N,U: metres a second to the east, to the north and upward".into())
            }
        }
    }

    fn nudged(&self) -> Option<Self> {
        Some(Self { east: self.east.nudged()?, ..*self })
    }
}
