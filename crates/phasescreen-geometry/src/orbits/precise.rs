//! SP3 files, of versions a to d: a line for each epoch, and then one for each satellite's position.

use nalgebra::Vector3;
use phasescreen_gnss::{Instant, TimeScale};

use super::state::is_in_orbit;
use super::text::{Lines, field, number, satellite};
use super::track::{Found, Record};
use crate::Error;

/// The columns of a coordinate, which is in kilometres.
const WIDTH: usize = 14;

pub(super) fn is_first_line(line: &str) -> bool {
    matches!(line.as_bytes(), [b'#', b'a'..=b'd', b'P' | b'V', b'1' | b'2', ..])
}

pub(super) fn records(lines: &mut Lines) -> impl Iterator<Item = Result<Found, Error>> {
    let (mut clock, mut epoch) = (None, None);
    std::iter::from_fn(move || {
        loop {
            let line = lines.next().filter(|line| line != "EOF")?;
            if line.starts_with("%c") {
                // The first versions have a placeholder there, and are in GPS time.
                clock
                    .get_or_insert(TimeScale::named(field(&line, 9, 12)).unwrap_or(TimeScale::Gps));
            } else if let Some(date) = line.strip_prefix('*') {
                epoch = Instant::from_words(date, clock.unwrap_or(TimeScale::Gps));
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
                    // Low satellites have the letter L, and no system.
                    let name = Some(field(&line, 1, 4)).filter(|name| !name.is_empty())?;
                    Some(Found {
                        satellite: satellite(name).map_or(name.into(), |own| own.to_string()),
                        alias: None,
                        epoch: epoch?.into(),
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
