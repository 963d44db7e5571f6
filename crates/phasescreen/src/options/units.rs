//! Apertures and carriers as people write them.

use phasescreen_records::{Band, Measure};
use phasescreen_spectra::physical::{Carrier, Hertz, Metres};

use super::value::{Kind, Value};

/// The carriers that name their columns even if they were given as frequencies.
const BANDS: [(&str, Carrier); 3] =
    [("l1", Carrier::GPS_L1), ("l2", Carrier::GPS_L2), ("l5", Carrier::GPS_L5)];

/// The diameter of an aperture.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Diameter {
    /// A number in the model's own unit: ρF for one in Fresnel units, and otherwise metres.
    Plain(f64),
    /// A length, which needs a model in physical units.
    Length(Metres),
}

impl From<f64> for Diameter {
    fn from(number: f64) -> Self {
        Self::Plain(number)
    }
}

impl From<Metres> for Diameter {
    fn from(length: Metres) -> Self {
        Self::Length(length)
    }
}

impl Value for Diameter {
    const KIND: Kind = Kind::Measure;
    const MEASURE: Option<Measure> = Some(Measure::Length);

    fn parse(text: &str) -> Result<Self, String> {
        f64::parse(text).map(Self::Plain).or_else(|_| Metres::parse(text).map(Self::Length))
    }

    fn nudged(&self) -> Option<Self> {
        let (Self::Plain(size) | Self::Length(Metres(size))) = self;
        size.nudged().map(Self::Plain)
    }
}

impl Value for Carrier {
    const KIND: Kind = Kind::Measure;
    const MEASURE: Option<Measure> = Some(Measure::Frequency);

    fn parse(text: &str) -> Result<Self, String> {
        if text.trim().ends_with("mHz") {
            return Err("mHz is millihertz, which no carrier has: write MHz".into());
        }
        let reason =
            |_| "give hertz, add kHz, MHz, GHz or THz, or name a band such as L1, L2C, E5a or B1I";
        let band = |error| Band::named(text, None).map(|band| Hertz(band.hertz())).ok_or(error);
        Self::from_frequency(Hertz::parse(text).or_else(band).map_err(reason)?)
            .map_err(|error| error.to_string())
    }

    fn nudged(&self) -> Option<Self> {
        Self::from_frequency(self.frequency().nudged()?).ok()
    }
}

/// A carrier, and what its columns call it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NamedCarrier {
    /// The carrier.
    pub carrier: Carrier,
    /// As it was written, in lower case and without blanks: `l1`, `250mhz`.
    pub name: String,
}

impl NamedCarrier {
    /// Its name as people write it: `L1`, `E5a`, `250MHz`.
    pub fn label(&self) -> String {
        let units = [("khz", "kHz"), ("mhz", "MHz"), ("ghz", "GHz"), ("thz", "THz"), ("hz", "Hz")];
        let with_unit =
            |(own, usual): (&str, &str)| Some(format!("{}{usual}", self.name.strip_suffix(own)?));
        units.into_iter().find_map(with_unit).unwrap_or_else(|| {
            match Band::named(&self.name, None) {
                Some(_) => Band::spelling(&self.name),
                None => self.name.clone(),
            }
        })
    }
}

impl From<Carrier> for NamedCarrier {
    /// Names it by its GPS band, or else by its frequency in hertz.
    fn from(carrier: Carrier) -> Self {
        let band = BANDS.iter().find(|band| band.1 == carrier).map(|band| band.0.into());
        Self { carrier, name: band.unwrap_or_else(|| carrier.frequency().0.to_string()) }
    }
}

impl Value for NamedCarrier {
    const KIND: Kind = Kind::Measure;

    fn parse(text: &str) -> Result<Self, String> {
        let name = text.trim().to_lowercase().replace(' ', "");
        Ok(Self { carrier: Carrier::parse(text)?, name })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_carrier_is_a_band_or_a_frequency() {
        assert_eq!(NamedCarrier::parse(" L5"), Ok(Carrier::GPS_L5.into()));
        assert_eq!(
            NamedCarrier::parse("e5A").map(|own| (own.carrier, own.label())),
            Ok((Carrier::GPS_L5, "E5a".into()))
        );
        let named = NamedCarrier::parse("250 MHz").unwrap();
        assert_eq!((named.carrier.frequency(), named.name.as_str()), (Hertz(250e6), "250mhz"));
        assert!(["0", "L3", "1575mHz"].iter().all(|text| Carrier::parse(text).is_err()));
    }
}
