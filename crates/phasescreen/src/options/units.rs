//! Lengths, frequencies and angles as people write them.

use std::f64::consts::PI;

use phasescreen_spectra::physical::{Carrier, Hertz, Metres, Radians};

use super::value::{Kind, Value};

/// In metres, by IAU resolutions B2 of 2012 and B2 of 2015.
const ASTRONOMICAL_UNIT: f64 = 149_597_870_700.0;
const PARSEC: f64 = 648_000.0 / PI * ASTRONOMICAL_UNIT;

const LENGTHS: &[(&str, f64)] = &[
    ("m", 1.0),
    ("km", 1e3),
    ("cm", 1e-2),
    ("mm", 1e-3),
    ("um", 1e-6),
    ("µm", 1e-6),
    ("μm", 1e-6),
    ("nm", 1e-9),
    ("au", ASTRONOMICAL_UNIT),
    ("pc", PARSEC),
    ("kpc", 1e3 * PARSEC),
];
const FREQUENCIES: &[(&str, f64)] =
    &[("hz", 1.0), ("khz", 1e3), ("mhz", 1e6), ("ghz", 1e9), ("thz", 1e12)];
const ARCSECOND: f64 = PI / 648_000.0;
const ANGLES: &[(&str, f64)] = &[
    ("rad", 1.0),
    ("mrad", 1e-3),
    ("urad", 1e-6),
    ("µrad", 1e-6),
    ("μrad", 1e-6),
    ("deg", 3600.0 * ARCSECOND),
    ("arcmin", 60.0 * ARCSECOND),
    ("arcsec", ARCSECOND),
    ("mas", 1e-3 * ARCSECOND),
    ("uas", 1e-6 * ARCSECOND),
];
const BANDS: [(&str, Carrier); 3] =
    [("l1", Carrier::GPS_L1), ("l2", Carrier::GPS_L2), ("l5", Carrier::GPS_L5)];

/// Whether this `word`, in lower case, is a unit that the column of a measure `name` may end in.
pub(crate) fn is_unit(name: &str, word: &str) -> bool {
    let kinds: &[_] = if name == "source_size" { &[ANGLES] } else { &[LENGTHS, FREQUENCIES] };
    kinds.iter().flat_map(|units| *units).any(|&(unit, _)| unit == word)
}

fn scaled(text: &str, units: &[(&str, f64)]) -> Option<f64> {
    let text = text.to_lowercase();
    let read = |&(unit, factor): &(&str, f64)| {
        Some(f64::parse(text.trim().strip_suffix(unit)?).ok()? * factor)
    };
    f64::parse(&text).ok().or_else(|| units.iter().find_map(read))
}

impl Value for Metres {
    const KIND: Kind = Kind::Measure;

    fn parse(text: &str) -> Result<Self, String> {
        let reason = "give metres, or add km, cm, mm, um, nm, AU, pc or kpc";
        Ok(Self(scaled(text, LENGTHS).ok_or(reason)?))
    }
}

impl Value for Radians {
    const KIND: Kind = Kind::Measure;

    fn parse(text: &str) -> Result<Self, String> {
        let reason = "give radians, or add mrad, urad, deg, arcmin, arcsec, mas or uas";
        Ok(Self(scaled(text, ANGLES).ok_or(reason)?))
    }
}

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

    fn parse(text: &str) -> Result<Self, String> {
        f64::parse(text).map(Self::Plain).or_else(|_| Metres::parse(text).map(Self::Length))
    }
}

impl Value for Carrier {
    const KIND: Kind = Kind::Measure;

    fn parse(text: &str) -> Result<Self, String> {
        if let Some(band) = BANDS.iter().find(|band| band.0.eq_ignore_ascii_case(text.trim())) {
            return Ok(band.1);
        }
        let reason = "give hertz, add kHz, MHz, GHz or THz, or name L1, L2 or L5";
        let frequency = Hertz(scaled(text, FREQUENCIES).ok_or(reason)?);
        Self::from_frequency(frequency).map_err(|error| error.to_string())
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
    /// Its name as people write it: `L1`, `250MHz`.
    pub fn label(&self) -> String {
        let units = [("khz", "kHz"), ("mhz", "MHz"), ("ghz", "GHz"), ("thz", "THz"), ("hz", "Hz")];
        let with_unit =
            |(own, usual): (&str, &str)| Some(format!("{}{usual}", self.name.strip_suffix(own)?));
        units.into_iter().find_map(with_unit).unwrap_or_else(|| self.name.replace('l', "L"))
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
    fn lengths_take_the_units_of_optics_and_of_astronomy() {
        for (text, metres) in [
            ("350 km", 350e3),
            ("1550NM", 1.55e-6),
            ("1AU", 1.495_978_707e11),
            ("2 pc", 6.171_355_162_98e16),
            ("1kpc", 3.085_677_581_49e19),
        ] {
            assert!((Metres::parse(text).unwrap().0 / metres - 1.0).abs() < 1e-11, "{text}");
        }
        assert_eq!(Metres::parse("Inf"), Ok(Metres(f64::INFINITY)));
        assert!(Metres::parse("3 furlongs").is_err() && Metres::parse("1MHz").is_err());
    }

    #[test]
    fn a_carrier_is_a_band_or_a_frequency() {
        assert_eq!(NamedCarrier::parse(" L5"), Ok(Carrier::GPS_L5.into()));
        let named = NamedCarrier::parse("250 MHz").unwrap();
        assert_eq!((named.carrier.frequency(), named.name.as_str()), (Hertz(250e6), "250mhz"));
        assert!(Carrier::parse("0").is_err() && Carrier::parse("L3").is_err());
    }
}
