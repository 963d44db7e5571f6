//! Septentrio's ISMR files: a line for each minute and satellite, with S4 and σφ on up to three signals.
//!
//! The columns are those of the PolaRxS Application Manual 2.4.1. There is no header.

use phasescreen_gnss::{Band, Instant, Satellite, System};

use super::summary::{SignalSummary, Summary};
use crate::error::{Result, ensure, fault};
use crate::fields::Separator;
use crate::number::{Decimal, is_missing};
use crate::numbering::Numbering;

/// From 0: the columns of the azimuth and the elevation, and of each signal's C/N0, which its total S4 and
/// that S4's correction follow.
const ANGLES: usize = 4;
const SIGNALS: [usize; 3] = [6, 31, 45];
pub const FIRST_S4: usize = SIGNALS[0] + 1;
/// From a signal's C/N0 to its σφ over 60 s.
const SIGMA_PHI: usize = 7;

/// The bands of a `system`'s signals, as RINEX numbers them. Those of GLONASS are given by their middles.
fn bands(system: System) -> &'static [&'static str] {
    match system {
        System::Gps | System::Qzss => &["1", "2", "5"],
        System::Glonass => &["1", "2"],
        System::Galileo => &["1", "5", "7"],
        System::BeiDou => &["2", "7", "6"],
        System::Sbas => &["1", "5"],
        System::Navic => &["5"],
        _ => &[],
    }
}

/// The fields, and the decimal mark that their separator leaves free.
pub fn split(line: &str) -> (Vec<String>, Decimal) {
    let mark = [';', '\t', '|'].into_iter().find(|&mark| line.matches(mark).count() > ANGLES);
    let separator = match mark {
        Some(mark) => Separator::Mark(mark),
        None if line.contains(',') => Separator::Mark(','),
        None => Separator::Blanks,
    };
    let fields = separator.split_anyhow(line);
    let has_commas = fields.iter().any(|field| field.contains(',')) && !line.contains('.');
    (fields, if has_commas { Decimal::Comma } else { Decimal::Point })
}

pub fn parse(line: &str) -> Result<Summary> {
    let (fields, decimal) = split(line);
    ensure!(
        fields.len() >= SIGNALS[0] + 3,
        "it has {} fields, and a line of ISMR has at least 9",
        fields.len()
    );
    let number = |column: usize, low: f64, high: f64| {
        let text = fields.get(column).map_or("", String::as_str);
        if is_missing(text) {
            return Ok(None);
        }
        let value = decimal.number(text).ok().filter(|value| (low..=high).contains(value));
        value.map(Some).ok_or_else(|| {
            fault!("its field {} is '{text}': it must be from {low} to {high}, or nan", column + 1)
        })
    };
    let whole = |column: usize, low: f64, high: f64| {
        let value = number(column, low, high)?.filter(|value| value.fract() == 0.0);
        value.ok_or_else(|| fault!("its field {} must be a whole number", column + 1))
    };
    let (week, time_of_week, svid) =
        (whole(0, 1000.0, 9999.0)? as u32, whole(1, 0.0, 604_800.0)?, whole(2, 0.0, 255.0)? as i64);
    let sv = Numbering::Septentrio.satellite(None, svid);
    // One number stands for any satellite of GLONASS whose slot is not known.
    let system = sv.map(Satellite::system).or((svid == 62).then_some(System::Glonass));
    let signal = |(column, band): (usize, &&str)| {
        let carrier = system.and_then(|system| Band::of_observation(system, band));
        Ok(SignalSummary {
            cn0: number(column, -100.0, 100.0)?,
            sigma_phi: number(column + SIGMA_PHI, 0.0, f64::MAX).unwrap_or(None),
            ..SignalSummary::new(
                carrier,
                number(column + 1, 0.0, 100.0)?,
                number(column + 2, 0.0, 100.0)?,
            )
        })
    };
    Ok(Summary {
        week,
        time_of_week,
        satellite: sv.map_or(svid.to_string(), |sv| sv.to_string()),
        azimuth: number(ANGLES, -360.0, 360.0)?,
        elevation: number(ANGLES + 1, -90.0, 90.0)?,
        signals: SIGNALS
            .into_iter()
            .zip(system.map_or(&[][..], bands))
            .map(signal)
            .collect::<Result<_>>()?,
        sv,
        instant: Some(Instant::from_gps_week(week, time_of_week)),
        station: None,
        statuses: Vec::new(),
    })
}
