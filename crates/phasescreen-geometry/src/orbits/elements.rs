//! Two-line elements, each with or without a line that names it.

use super::text::Lines;
use super::track::{Found, Orbit, Record};
use crate::{Epoch, Error};

/// The columns of a line. Some files add more.
const LENGTH: usize = 69;

/// Whether this is the first or the second line of a set.
pub(super) fn is_line(line: &str, digit: char) -> bool {
    let line = line.trim_start();
    line.len() > LENGTH / 2 && line.strip_prefix(digit).is_some_and(|rest| rest.starts_with(' '))
}

/// The `title` is the line before the first of these `lines`.
pub(super) fn records<'a>(
    lines: &'a mut Lines<'a>,
    mut title: Option<String>,
) -> impl Iterator<Item = Result<Found, Error>> + 'a {
    std::iter::from_fn(move || {
        loop {
            let line = lines.next()?;
            if !is_line(&line, '1') {
                title = Some(line).filter(|line| !is_line(line, '2'));
                continue;
            }
            let second = lines.next_if(|line| is_line(line, '2')).unwrap_or_default();
            return Some(
                record(title.take(), [&line, &second]).map_err(|reason| lines.fault(reason)),
            );
        }
    })
}

fn record(title: Option<String>, lines: [&str; 2]) -> Result<Found, String> {
    if !lines.iter().all(|line| line.is_ascii()) {
        return Err("two-line elements are plain ASCII".into());
    }
    let [first, second] =
        lines.map(str::trim_start).map(|line| line.get(..LENGTH).unwrap_or(line).as_bytes());
    // The parser takes that for granted.
    if ![first, second].iter().all(|line| line.last().is_some_and(u8::is_ascii_digit)) {
        return Err("a line of elements ends in the digit of its checksum".into());
    }
    let elements =
        sgp4::Elements::from_tle(None, first, second).map_err(|error| error.to_string())?;
    let constants = sgp4::Constants::from_elements_afspc_compatibility_mode(&elements)
        .map_err(|error| error.to_string())?;
    let number = elements.norad_id.to_string();
    let title = title.filter(|title| !title.starts_with('#'));
    let name = title.map(|title| title.trim_start_matches("0 ").trim().to_uppercase());
    Ok(Found {
        satellite: name.unwrap_or(number.clone()),
        alias: Some(number),
        epoch: Epoch::utc(elements.datetime),
        record: Record::Orbit(Orbit::Elements(Box::new(constants))),
    })
}
