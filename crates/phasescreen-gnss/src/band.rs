//! Carriers, by the names of their bands and signals. The frequencies are those of RINEX 4.

use crate::System;

/// The carrier of a signal, to the hertz.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Band(u64);

const L1: Band = Band(1_575_420_000);
const L2: Band = Band(1_227_600_000);
const L5: Band = Band(1_176_450_000);
const E5: Band = Band(1_191_795_000);
const E5B: Band = Band(1_207_140_000);
const E6: Band = Band(1_278_750_000);
const B1I: Band = Band(1_561_098_000);
const B3: Band = Band(1_268_520_000);
const G1: Band = Band(1_602_000_000);
const G2: Band = Band(1_246_000_000);
const G3: Band = Band(1_202_025_000);
const G1A: Band = Band(1_600_995_000);
const G2A: Band = Band(1_248_060_000);
const S: Band = Band(2_492_028_000);

/// The names that mean one carrier in any system.
const NAMES: [(Band, &[&str]); 14] = [
    (L1, &["E1", "E1A", "E1B", "E1C", "E1BC", "L1BC", "L1CB", "B1C", "B1A"]),
    (L2, &[]),
    (L5, &["E5a", "E5aI", "E5aQ", "B2a"]),
    (E5, &["E5", "E5ab", "AltBOC", "E5AltBOC", "B2ab"]),
    (E5B, &["E5b", "E5bI", "E5bQ", "B2", "B2I", "B2b"]),
    (E6, &["E6", "E6A", "E6B", "E6C", "E6BC", "L6", "LEX"]),
    (B1I, &["B1I", "B1"]),
    (B3, &["B3I", "B3", "B3A"]),
    (G1, &["G1", "L1OF"]),
    (G2, &["G2", "L2OF"]),
    (G3, &["G3", "L3OC"]),
    (G1A, &["G1a", "L1OC"]),
    (G2A, &["G2a", "L2OC"]),
    (S, &["Sband"]),
];
/// The channels of GLONASS, and its bands with the hertz from one channel to the next.
const CHANNELS: std::ops::RangeInclusive<i64> = -7..=6;
const DIVIDED: [(Band, i64); 2] = [(G1, 562_500), (G2, 437_500)];

impl Band {
    /// The carrier at so many `hertz`, if that is from 1 kHz to 1e18 Hz.
    ///
    /// Within 50 kHz of a navigation system's carrier it is that one, since receivers round it.
    pub fn from_hertz(hertz: f64) -> Option<Self> {
        let any = (1e3..=1e18).contains(&hertz).then(|| Self(hertz.round() as u64));
        Self::of_navigation(hertz).or(any)
    }

    /// The carrier of a navigation system that is within 50 kHz of so many `hertz`.
    pub fn of_navigation(hertz: f64) -> Option<Self> {
        const ROUNDING: f64 = 50e3;
        let named = NAMES.iter().map(|own| own.0);
        let channels = CHANNELS.flat_map(|channel| [G1, G2].map(|band| band.in_channel(channel)));
        named.chain(channels).find(|band| (band.hertz() - hertz).abs() < ROUNDING)
    }

    /// The carrier of a band or a signal of this `name`, in any case: `L1`, `L2C`, `L1 C/A`, `E5a`, `B1I`, or an
    /// observation of RINEX such as `S2W`. The L and S names depend on the `system`, and without one are GPS's.
    pub fn named(name: &str, system: Option<System>) -> Option<Self> {
        let name: String = name.chars().filter(|c| !" /-_()".contains(*c)).collect();
        let has = |names: &[&str]| names.iter().any(|own| own.eq_ignore_ascii_case(&name));
        if let Some(own) = NAMES.iter().find(|own| has(own.1)) {
            return Some(own.0);
        }
        let name = name.to_ascii_uppercase();
        let code = match name.strip_prefix(['L', 'S']) {
            Some(code) => ["CA", "CM", "CL", "CP", "CD", "PY"]
                .iter()
                .find_map(|kind| code.strip_suffix(kind))
                .unwrap_or(code),
            None => Some(&*name).filter(|code| code.len() == 2)?,
        };
        Self::of_observation(system.unwrap_or(System::Gps), code)
    }

    /// The carrier of an observation in RINEX 3.04 or later. The `code` is its band and any attribute, as in `1C`.
    pub fn of_observation(system: System, code: &str) -> Option<Self> {
        use System::{BeiDou, Galileo, Glonass, Gps, Navic, Qzss, Sbas};
        let (band, attribute) = match *code.as_bytes() {
            [band] => (band, b' '),
            [band, attribute @ b'A'..=b'Z'] => (band, attribute),
            _ => return None,
        };
        Some(match (system, band, attribute) {
            (Glonass, b'1', _) => G1,
            (Glonass, b'2', _) => G2,
            (Glonass, b'3', _) => G3,
            (Glonass, b'4', _) => G1A,
            (Glonass, b'6', _) => G2A,
            // RINEX 3.02 had B1I in band 1, where no other signal has these attributes.
            (BeiDou, b'2', _) | (BeiDou, b'1', b'I' | b'Q') => B1I,
            (BeiDou, b'6', _) => B3,
            (_, b'1', _) => L1,
            (Gps | Qzss, b'2', _) => L2,
            (Gps | Galileo | BeiDou | Qzss | Navic | Sbas, b'5', _) => L5,
            (Galileo | Qzss, b'6', _) => E6,
            (Galileo | BeiDou, b'7', _) => E5B,
            (Galileo | BeiDou, b'8', _) => E5,
            (Navic, b'9', _) => S,
            _ => return None,
        })
    }

    /// The carrier that the receivers of a `system` take first.
    pub fn first_of(system: System) -> Self {
        match system {
            System::Glonass => G1,
            System::BeiDou => B1I,
            System::Navic => L5,
            _ => L1,
        }
    }

    /// The carrier in this `channel` of GLONASS, from −7 to 6, if it is the middle of G1 or G2. Any other stays.
    pub fn in_channel(self, channel: i64) -> Self {
        let divided = DIVIDED.iter().find(|own| own.0 == self && CHANNELS.contains(&channel));
        divided.map_or(self, |own| Self(self.0.saturating_add_signed(channel * own.1)))
    }

    /// Its frequency.
    pub fn hertz(self) -> f64 {
        self.0 as f64
    }

    /// The `name` of a band as it is usually written: `E5a` for `e5a`.
    #[doc(hidden)]
    pub fn spelling(name: &str) -> String {
        let mut names = NAMES.iter().flat_map(|own| own.1);
        names
            .find(|own| own.eq_ignore_ascii_case(name))
            .map_or(name.to_uppercase(), |&own| own.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use System::{BeiDou, Galileo, Glonass};

    /// Each is a multiple of the 1.023 MHz of GPS's code, by the interface documents.
    #[test]
    fn names_give_the_multiples_of_the_chip_rate() {
        for (name, system, multiple) in [
            ("L1 C/A", None, 1540),
            ("l2c", None, 1200),
            ("L2P(Y)", None, 1200),
            ("E5a", None, 1150),
            ("e5b", None, 1180),
            ("AltBOC", None, 1165),
            ("B1I", None, 1526),
            ("B3I", None, 1240),
            ("S2I", Some(BeiDou), 1526),
            ("S1I", Some(BeiDou), 1526),
            ("1P", Some(BeiDou), 1540),
            ("S6C", Some(Galileo), 1250),
            ("L3", Some(Glonass), 1175),
        ] {
            assert_eq!(Band::named(name, system), Some(Band(1_023_000 * multiple)), "{name}");
        }
        for name in ["", "1", "L3", "S4", "L1234", "X1", "10"] {
            assert_eq!(Band::named(name, None), None, "{name}");
        }
        assert_eq!(Band::named("L2", Some(Galileo)), None);
    }

    #[test]
    fn glonass_has_channels_and_a_rounded_frequency_finds_its_own() {
        let lowest = Band::named("L1", Some(Glonass)).unwrap().in_channel(-7);
        assert_eq!(lowest.hertz(), 1598.0625e6);
        assert_eq!(Band::from_hertz(f64::from(1598.0625e6_f32)), Some(lowest));
        assert_eq!(Band::from_hertz(250e6).unwrap().in_channel(3).hertz(), 250e6);
        assert_eq!(Band::from_hertz(f64::NAN), None);
    }
}
