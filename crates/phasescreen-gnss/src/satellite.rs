//! Navigation systems and their satellites, named as in RINEX.

use std::fmt;

/// A system of navigation satellites.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum System {
    /// GPS, whose letter is G.
    Gps,
    /// GLONASS: R.
    Glonass,
    /// Galileo: E.
    Galileo,
    /// BeiDou: C.
    BeiDou,
    /// QZSS: J.
    Qzss,
    /// NavIC: I.
    Navic,
    /// The geostationary satellites that augment them: S.
    Sbas,
}

/// In the order of the variants, each with its letter first and its usual name second.
const NAMES: [(System, &[&str]); 7] = [
    (System::Gps, &["G", "GPS"]),
    (System::Glonass, &["R", "GLONASS", "GLO"]),
    (System::Galileo, &["E", "Galileo", "GAL"]),
    (System::BeiDou, &["C", "BeiDou", "BDS", "Compass"]),
    (System::Qzss, &["J", "QZSS", "QZS"]),
    (System::Navic, &["I", "NavIC", "IRNSS"]),
    (System::Sbas, &["S", "SBAS"]),
];

impl System {
    /// The system of this letter or `name`, in any case.
    pub fn named(name: &str) -> Option<Self> {
        let has = |names: &[&str]| names.iter().any(|own| own.eq_ignore_ascii_case(name.trim()));
        NAMES.iter().find(|own| has(own.1)).map(|own| own.0)
    }

    /// Its letter in RINEX.
    pub fn letter(self) -> &'static str {
        NAMES[self as usize].1[0]
    }
}

impl fmt::Display for System {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(NAMES[*self as usize].1[1])
    }
}

/// A navigation satellite. As text it is `G05`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Satellite {
    system: System,
    number: u16,
}

impl Satellite {
    /// The satellite of this `number`, from 1 to 99. For SBAS and QZSS it may also be the PRN, from 120 and from 193.
    pub fn new(system: System, number: u16) -> Option<Self> {
        let number = match (system, number) {
            (System::Sbas, 120..=158) => number - 100,
            (System::Qzss, 193..=202) => number - 192,
            _ => number,
        };
        (1..100).contains(&number).then_some(Self { system, number })
    }

    /// The satellite of a `name` that has a system and a number, such as `G05`, `g5` or `GPS 5`.
    pub fn named(name: &str) -> Option<Self> {
        let (system, number) = name.split_at(name.find(|c: char| c.is_ascii_digit())?);
        let system = System::named(system.trim_end_matches([' ', '_', '-']))?;
        Self::new(system, number.trim_end().parse().ok()?)
    }

    /// Its system.
    pub fn system(self) -> System {
        self.system
    }

    /// Its number in RINEX.
    pub fn number(self) -> u16 {
        self.number
    }

    /// Whether its orbit takes a day, at 36,000 km. The others are at 19,000 to 23,000 km.
    pub fn is_geosynchronous(self) -> bool {
        match self.system {
            System::BeiDou => matches!(self.number, 1..=10 | 13 | 16 | 31 | 38..=40 | 56 | 59..),
            system => matches!(system, System::Qzss | System::Navic | System::Sbas),
        }
    }
}

impl fmt::Display for Satellite {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}{:02}", self.system.letter(), self.number)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_needs_a_system_and_a_number() {
        let named = |text| Satellite::named(text).map(|own| own.to_string());
        let pairs = [("g 5", "G05"), ("BDS-45", "C45"), ("S120", "S20"), ("qzss193", "J01")];
        pairs.iter().for_each(|&(text, name)| assert_eq!(named(text).unwrap(), name));
        ["5", "G00", "G100", "X05", "E5a"].iter().for_each(|text| assert_eq!(named(text), None));
    }
}
