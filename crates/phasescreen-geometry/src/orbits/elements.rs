//! Two-line elements, each with or without a line that names it.

use std::ops::Range;

use phasescreen_gnss::Instant;

use super::text::Lines;
use super::track::{Found, Orbit, Record};
use crate::Error;

/// The columns of a line. Some files add more.
const LENGTH: usize = 69;
/// The fields of each line that may be left blank, and what that means. They do not change its checksum.
const BLANKS: [&[(Range<usize>, &str)]; 2] = [
    &[
        (33..43, " .00000000"),
        (44..52, " 00000+0"),
        (53..61, " 00000+0"),
        (62..63, "0"),
        (64..68, "   0"),
        (7..8, "U"),
    ],
    &[(63..68, "    0")],
];

/// Whether this is the first or the second line of a set.
pub(super) fn is_line(line: &str, digit: char) -> bool {
    let line = line.trim_start();
    line.len() > LENGTH / 2 && line.strip_prefix(digit).is_some_and(|rest| rest.starts_with(' '))
}

/// The `title` is the line before the first of these `lines`.
pub(super) fn records(
    lines: &mut Lines,
    mut title: Option<String>,
) -> impl Iterator<Item = Result<Found, Error>> {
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
    let [first, second] = [0, 1].map(|k| {
        let mut line: String = lines[k].trim_start().chars().take(LENGTH).collect();
        for (place, zero) in BLANKS[k] {
            if line.get(place.clone()).is_some_and(|field| field.trim().is_empty()) {
                line.replace_range(place.clone(), zero);
            }
        }
        line.into_bytes()
    });
    // The parser takes that for granted.
    if ![&first, &second].iter().all(|line| line.last().is_some_and(u8::is_ascii_digit)) {
        return Err("a line of elements ends in the digit of its checksum".into());
    }
    let title = title.filter(|title| !title.starts_with('#'));
    let name = title.map(|title| title.trim_start_matches("0 ").into());
    found(&sgp4::Elements::from_tle(name, &first, &second).map_err(|error| error.to_string())?)
}

/// The record of these mean `elements`, in either of their formats.
pub(super) fn found(elements: &sgp4::Elements) -> Result<Found, String> {
    /// The type of ephemeris whose fields mean other things.
    const EXTENDED: u8 = 4;
    if elements.ephemeris_type == EXTENDED {
        return Err("its elements are for SGP4-XP, and only those for SGP4 are read".into());
    }
    let constants = sgp4::Constants::from_elements_afspc_compatibility_mode(elements)
        .map_err(|error| error.to_string())?;
    let (number, date) = (elements.norad_id.to_string(), elements.datetime.and_utc());
    let name = elements.object_name.as_ref().map(|name| name.trim().to_uppercase());
    let whole = Instant::from_unix(date.timestamp() as f64);
    Ok(Found {
        satellite: name.unwrap_or(number.clone()),
        alias: Some(number),
        epoch: whole.after(1e-9 * f64::from(date.timestamp_subsec_nanos())).into(),
        record: Record::Orbit(Orbit::Elements(Box::new(constants))),
    })
}
