//! RINEX navigation files, of version 2, 3 or 4.
//!
//! A record is a line with the satellite and the date, and then indented lines of four numbers each.

use nalgebra::Vector3;
use phasescreen_gnss::{Instant, System, TimeScale};

use super::kepler::Kepler;
use super::state::is_in_orbit;
use super::text::{Lines, field, number, satellite};
use super::track::{Found, Orbit, Record};
use super::vectors::Vectors;
use crate::Error;
use crate::epoch::WEEK;
use crate::error::fault;

/// The columns of a number.
const WIDTH: usize = 19;
/// The most lines that are kept of a record.
const LONGEST: usize = 10;

pub(super) fn is_first_line(line: &str) -> bool {
    line.contains("RINEX VERSION / TYPE")
}

pub(super) fn records(
    lines: &mut Lines,
) -> Result<impl Iterator<Item = Result<Found, Error>>, Error> {
    let first = lines.next().unwrap_or_default();
    let version = field(&first, 0, 9).parse().ok().filter(|version| (2.0..5.0).contains(version));
    let version: f64 = version.ok_or_else(|| fault!("its RINEX version is not 2, 3 or 4"))?;
    // In version 2 a file holds one system, and its satellites have no letter.
    let letter = match (field(&first, 20, 21), version < 3.0) {
        ("N", true) => "G",
        ("G", true) => "R",
        ("H", true) => "S",
        ("E" | "L", true) => "E",
        ("N", false) => "",
        _ => {
            return Err(fault!(
                "it is a RINEX file of '{}', which has no orbits: give the navigation file",
                field(&first, 20, 40)
            ));
        }
    };
    lines
        .find(|line| line.contains("END OF HEADER"))
        .ok_or_else(|| fault!("it has no END OF HEADER"))?;
    let mut is_wanted = true;
    Ok(std::iter::from_fn(move || {
        loop {
            let head = lines.next()?;
            // Version 4 announces each record. Of its orbits, these are laid out as in version 3.
            if head.starts_with('>') {
                let kinds = ["LNAV", "INAV", "FNAV", "D1", "D2", "FDMA", "SBAS"];
                is_wanted = field(&head, 2, 5) == "EPH" && kinds.contains(&field(&head, 10, 14));
                continue;
            }
            let fault = lines.fault("its record is cut short, or holds no orbit");
            let body: Vec<String> =
                std::iter::from_fn(|| lines.next_if(|line| line.starts_with("   ")))
                    .take(LONGEST)
                    .collect();
            if is_wanted {
                return Some(
                    record(&format!("{letter}{head}"), &body, 4 - letter.len()).ok_or(fault),
                );
            }
        }
    }))
}

/// The numbers in the `body` start after this `indent`.
fn record(head: &str, body: &[String], indent: usize) -> Option<Found> {
    let satellite = satellite(head.get(..3)?)?;
    let (system, date) = (satellite.system(), field(head, 3, 23));
    let clock = match system {
        System::Glonass => TimeScale::Utc,
        System::BeiDou => TimeScale::BeiDou,
        _ => TimeScale::Gps,
    };
    let instant = Instant::from_words(date, clock)?;
    let value = |index: usize| {
        let start = indent + WIDTH * (index % 4);
        number(body.get(index / 4)?, start, start + WIDTH)
    };
    let (epoch, orbit) = if matches!(system, System::Glonass | System::Sbas) {
        let vector = |k: usize| Some(Vector3::new(value(k)?, value(4 + k)?, value(8 + k)?) * 1e3);
        let position = vector(0).filter(is_in_orbit)?;
        let orbit = Vectors {
            position,
            velocity: vector(1)?,
            acceleration: vector(2)?,
            is_geostationary: system == System::Sbas,
        };
        (instant, Orbit::Vectors(orbit))
    } else {
        let numbers: Vec<f64> = (1..=16).map(value).collect::<Option<_>>()?;
        let orbit = Kepler::new(satellite, numbers.try_into().ok()?)?;
        // The date is that of the clock's terms. It tells the week, which some files roll over.
        let (_, shown) = Instant::from_words(date, TimeScale::Gps)?.gps_week();
        let later = (orbit.reference_time() - shown + 0.5 * WEEK).rem_euclid(WEEK) - 0.5 * WEEK;
        (instant.after(later), Orbit::Kepler(orbit))
    };
    let (satellite, epoch) = (satellite.to_string(), epoch.into());
    Some(Found { satellite, alias: None, epoch, record: Record::Orbit(orbit) })
}
