//! The numbers that makers of receivers give to systems, satellites and signals.

use phasescreen_gnss::System::{self, BeiDou, Galileo, Glonass, Gps, Navic, Qzss, Sbas};
use phasescreen_gnss::{Band, Satellite};

/// Whose numbers a file has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Numbering {
    /// Sections 4.1.9 and 4.1.10 of the SBF Reference Guide.
    Septentrio,
    /// The logs of the GPStation-6.
    Novatel,
    /// The class `GnssStatus`.
    Android,
    /// The `gnssId` of the UBX protocol.
    Ublox,
}

/// The first and the last SVID of each range, what to take off them, and its system.
const SVIDS: [(i64, i64, i64, System); 11] = [
    (1, 37, 0, Gps),
    (38, 61, 37, Glonass),
    (63, 68, 38, Glonass),
    (71, 106, 70, Galileo),
    (120, 140, 100, Sbas),
    (141, 180, 140, BeiDou),
    (181, 190, 180, Qzss),
    (191, 197, 190, Navic),
    (198, 215, 157, Sbas),
    (216, 222, 208, Navic),
    (223, 245, 182, BeiDou),
];

/// A system, its band in RINEX, and the numbers of the signals there.
type Signals = (System, &'static str, &'static [i64]);

const SEPTENTRIO: &[Signals] = &[
    (Gps, "1", &[0, 1, 5]),
    (Gps, "2", &[2, 3]),
    (Gps, "5", &[4]),
    (Glonass, "1", &[8, 9]),
    (Glonass, "2", &[10, 11]),
    (Glonass, "3", &[12]),
    (Galileo, "1", &[17]),
    (Galileo, "6", &[19]),
    (Galileo, "5", &[20]),
    (Galileo, "7", &[21]),
    (Galileo, "8", &[22]),
    (BeiDou, "1", &[13]),
    (BeiDou, "5", &[14]),
    (BeiDou, "2", &[28]),
    (BeiDou, "7", &[29, 34]),
    (BeiDou, "6", &[30]),
    (Qzss, "1", &[6, 32, 33, 38]),
    (Qzss, "2", &[7]),
    (Qzss, "5", &[26, 39]),
    (Qzss, "6", &[27]),
    (Navic, "5", &[15]),
    (Navic, "1", &[37]),
    (Sbas, "1", &[24]),
    (Sbas, "5", &[25]),
];
const NOVATEL: &[Signals] = &[
    (Gps, "1", &[1]),
    (Gps, "2", &[4, 5, 6]),
    (Gps, "5", &[7]),
    (Glonass, "1", &[1]),
    (Glonass, "2", &[3, 4]),
    (Galileo, "1", &[1]),
    (Galileo, "5", &[2]),
    (Galileo, "7", &[3]),
    (Galileo, "8", &[4]),
    (Galileo, "6", &[5]),
    (BeiDou, "2", &[1]),
    (Qzss, "1", &[1]),
    (Sbas, "1", &[1]),
];

impl Numbering {
    pub fn system(self, number: i64) -> Option<System> {
        let systems: &[(i64, System)] = match self {
            Self::Septentrio => &[],
            Self::Novatel => {
                &[(0, Gps), (1, Glonass), (2, Sbas), (5, Galileo), (6, BeiDou), (7, Qzss)]
            }
            Self::Android => &[
                (1, Gps),
                (2, Sbas),
                (3, Glonass),
                (4, Qzss),
                (5, BeiDou),
                (6, Galileo),
                (7, Navic),
            ],
            Self::Ublox => &[
                (0, Gps),
                (1, Sbas),
                (2, Galileo),
                (3, BeiDou),
                (5, Qzss),
                (6, Glonass),
                (7, Navic),
            ],
        };
        systems.iter().find(|own| own.0 == number).map(|own| own.1)
    }

    /// The satellite of this `number`. Septentrio's needs no `system`.
    pub fn satellite(self, system: Option<System>, number: i64) -> Option<Satellite> {
        /// From here on, Android gives a channel of GLONASS, plus 100, where it does not know the satellite.
        const FIRST_CHANNEL: i64 = 93;
        let (system, number) = match (self, system) {
            (Self::Septentrio, _) => {
                let range = SVIDS.iter().find(|range| (range.0..=range.1).contains(&number))?;
                (range.3, number - range.2)
            }
            (Self::Android, Some(Glonass)) if number >= FIRST_CHANNEL => return None,
            _ => (system?, number),
        };
        Satellite::new(system, number.try_into().ok()?)
    }

    /// The carrier of the signal of this `number`, if the `system` has one. Septentrio's needs none.
    pub fn carrier(self, system: Option<System>, number: i64) -> Option<Band> {
        let signals = match self {
            Self::Septentrio => SEPTENTRIO,
            Self::Novatel => system.and(Some(NOVATEL))?,
            Self::Android | Self::Ublox => return None,
        };
        let has =
            |own: &&Signals| system.is_none_or(|system| system == own.0) && own.2.contains(&number);
        signals.iter().find(has).and_then(|own| Band::of_observation(own.0, own.1))
    }
}
