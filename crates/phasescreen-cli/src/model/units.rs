//! Lengths and frequencies as people write them.

use std::str::FromStr;

use anyhow::{Context, Error, Result};
use phasescreen_sdf::physical::{Carrier, Hertz, Metres};

/// Metres, or a number and a unit, such as `350km`.
#[derive(Clone, Copy, Debug)]
pub struct Length(pub Metres);

impl FromStr for Length {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let units = [
            ("", 1.0),
            ("m", 1.0),
            ("km", 1e3),
            ("cm", 1e-2),
            ("mm", 1e-3),
            ("um", 1e-6),
            ("µm", 1e-6),
            ("μm", 1e-6),
            ("nm", 1e-9),
        ];
        let metres = scaled(text, &units).context("give metres, or add km, cm, mm, um or nm")?;
        Ok(Self(Metres(metres)))
    }
}

/// Hertz, a number and a unit such as `250MHz`, or a GPS band.
#[derive(Clone, Debug)]
pub struct Frequency {
    pub carrier: Carrier,
    /// As it was written, in lower case.
    pub name: String,
}

impl FromStr for Frequency {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let name = text.trim().to_lowercase();
        let units =
            [("", 1.0), ("hz", 1.0), ("khz", 1e3), ("mhz", 1e6), ("ghz", 1e9), ("thz", 1e12)];
        let carrier = match name.as_str() {
            "l1" => Carrier::GPS_L1,
            "l2" => Carrier::GPS_L2,
            "l5" => Carrier::GPS_L5,
            _ => Carrier::from_frequency(Hertz(
                scaled(text, &units)
                    .context("give hertz, add kHz, MHz, GHz or THz, or name L1, L2 or L5")?,
            ))?,
        };
        Ok(Self { carrier, name })
    }
}

fn scaled(text: &str, units: &[(&str, f64)]) -> Option<f64> {
    let text = text.trim().to_lowercase();
    let read = |&(unit, factor): &(&str, f64)| {
        Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? * factor)
    };
    units.iter().find_map(read)
}
