//! SP3 files, of versions a to d: a line for each epoch, and then one for each satellite's position.

use nalgebra::Vector3;

use super::navigation::BEIDOU_LAG;
use super::state::is_in_orbit;
use super::text::{Lines, field, number, satellite_name};
use super::track::{Found, Record};
use crate::epoch::date_of;
use crate::{Epoch, Error, Seconds};

/// The columns of a coordinate, which is in kilometres.
const WIDTH: usize = 14;
/// The seconds by which TAI is ahead of GPS time.
const TAI_LEAD: f64 = 19.0;

pub(super) fn is_first_line(line: &str) -> bool {
    matches!(line.as_bytes(), [b'#', b'a'..=b'd', b'P' | b'V', b'1' | b'2', ..])
}

pub(super) fn records<'a>(
    lines: &'a mut Lines<'a>,
) -> impl Iterator<Item = Result<Found, Error>> + 'a {
    let (mut clock, mut epoch) = (None, None);
    std::iter::from_fn(move || {
        loop {
            let line = lines.next()?;
            if line.starts_with("%c") {
                clock.get_or_insert(field(&line, 9, 12).to_string());
            } else if let Some(date) = line.strip_prefix('*') {
                epoch = date_of(date).map(|date| match clock.as_deref() {
                    Some("UTC" | "GLO") => Epoch::utc(date),
                    Some("TAI") => Epoch::gps(date).after(Seconds(-TAI_LEAD)),
                    Some("BDT") => Epoch::gps(date).after(BEIDOU_LAG),
                    _ => Epoch::gps(date),
                });
            } else if line.starts_with('P') {
                let coordinate = |k: usize| number(&line, 4 + WIDTH * k, 4 + WIDTH * (k + 1));
                let position =
                    || Some(Vector3::new(coordinate(0)?, coordinate(1)?, coordinate(2)?) * 1e3);
                // Zeros stand for a position that is not known.
                if position() == Some(Vector3::zeros()) {
                    continue;
                }
                let found = || {
                    let record = Record::Position(position().filter(is_in_orbit)?);
                    Some(Found {
                        satellite: satellite_name(field(&line, 1, 4))?,
                        alias: None,
                        epoch: epoch?,
                        record,
                    })
                };
                return Some(
                    found().ok_or_else(|| lines.fault("it holds no position, or has no epoch")),
                );
            }
        }
    })
}
