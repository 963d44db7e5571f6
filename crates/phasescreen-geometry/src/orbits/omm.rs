//! Orbit Mean-Elements Messages (CCSDS 502.0), as keywords, XML, JSON or CSV.
//!
//! They hold what two-line elements do, for catalogue numbers of any size. Each form is a list of names and
//! values, which is all that is read of it.

use std::collections::{BTreeMap, VecDeque};

use phasescreen_gnss::{Instant, TimeScale};
use sgp4::chrono::DateTime;

use super::elements::found;
use super::text::Lines;
use super::track::Found;
use crate::Error;

/// What a message must say if it says anything, in any of these words.
const CONVENTIONS: [(&str, &[&str]); 4] = [
    ("MEAN_ELEMENT_THEORY", &["SGP4", "SGP/SGP4", "SDP4", "TLE"]),
    ("REF_FRAME", &["TEME"]),
    ("CENTER_NAME", &["EARTH"]),
    ("TIME_SYSTEM", &["UTC"]),
];
/// The other names that are read.
const NAMES: [&str; 11] = [
    "OBJECT_NAME",
    "NORAD_CAT_ID",
    "EPOCH",
    "MEAN_MOTION",
    "ECCENTRICITY",
    "INCLINATION",
    "RA_OF_ASC_NODE",
    "ARG_OF_PERICENTER",
    "MEAN_ANOMALY",
    "BSTAR",
    "EPHEMERIS_TYPE",
];
const SEPARATORS: [char; 3] = [',', ';', '\t'];

type Pair = (String, String);
type Message = BTreeMap<String, String>;

pub(super) fn is_first_line(line: &str) -> bool {
    line.starts_with("CCSDS_OMM_VERS") || header(line).is_some()
}

/// The separator and the names in a line that heads a table of messages.
fn header(line: &str) -> Option<(char, Vec<String>)> {
    let line = Some(line).filter(|line| line.contains(['M', 'm']) && !line.contains(':'))?;
    SEPARATORS.into_iter().find_map(|separator| {
        let names: Vec<String> = cells(line, separator).map(|name| name.to_uppercase()).collect();
        (names.len() > 1 && names.iter().any(|name| name == "MEAN_MOTION"))
            .then_some((separator, names))
    })
}

/// Whether a line belongs to a message in any form.
pub(super) fn is_line(line: &str) -> bool {
    is_first_line(line) || pairs(line).iter().any(|pair| is_read(&pair.0))
}

fn is_read(name: &str) -> bool {
    NAMES.contains(&name) || CONVENTIONS.iter().any(|own| own.0 == name)
}

/// The cells between the `separator`s that stand outside quotation marks.
fn cells(line: &str, separator: char) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    let parts = line.split(move |c| {
        is_quoted ^= c == '"';
        c == separator && !is_quoted
    });
    parts.map(unquoted)
}

fn unquoted(text: &str) -> &str {
    text.trim_matches([' ', '\t', '"', '{', '}', '[', ']'])
}

/// The names and values in a line of XML, JSON or keywords.
fn pairs(line: &str) -> Vec<Pair> {
    let owned = |(name, value): (&str, &str)| (unquoted(name).into(), value.trim().into());
    if line.contains("</") {
        let closed = |part: &str| {
            let (value, name) = part.rsplit_once("</")?;
            Some(owned((name.rsplit(':').next()?, &value.replace("&amp;", "&"))))
        };
        line.split('>').filter_map(closed).collect()
    } else if line.contains('"') {
        let member = |part: &str| {
            let (name, value) = part.split_once(':')?;
            Some(owned((name, &unquoted(value).replace("\\/", "/"))))
        };
        cells(line, ',').filter_map(member).collect()
    } else {
        line.split_once('=').map(owned).into_iter().collect()
    }
}

pub(super) fn records(lines: &mut Lines) -> impl Iterator<Item = Result<Found, Error>> {
    let table = lines.peek().and_then(header).inspect(|_| drop(lines.next()));
    let mut waiting = VecDeque::new();
    std::iter::from_fn(move || {
        let message = match &table {
            Some((separator, names)) => {
                let line = lines.next()?;
                names.iter().cloned().zip(cells(&line, *separator).map(String::from)).collect()
            }
            None => next_message(lines, &mut waiting)?,
        };
        Some(record(&message).map_err(|reason| lines.fault(reason)))
    })
}

/// A message ends where one of its names comes again. The pairs that are read past that are left `waiting`.
fn next_message(lines: &mut Lines, waiting: &mut VecDeque<Pair>) -> Option<Message> {
    let mut message = Message::new();
    while waiting.front().is_none_or(|pair| !message.contains_key(&pair.0)) {
        match waiting.pop_front() {
            Some(pair) => message.extend([pair]),
            None => match lines.next() {
                Some(line) => {
                    waiting.extend(pairs(&line).into_iter().filter(|own| is_read(&own.0)))
                }
                None => break,
            },
        }
    }
    (!message.is_empty()).then_some(message)
}

fn record(message: &Message) -> Result<Found, String> {
    let given =
        |name: &str| message.get(name).filter(|text| !["", "null"].contains(&text.as_str()));
    let text = |name: &str| given(name).ok_or_else(|| format!("its {name} is missing"));
    let number = |name: &str| {
        // A unit may follow in brackets.
        let bare = text(name)?.split('[').next().unwrap_or("").trim().replace(',', ".");
        let value = bare.parse().ok().filter(|value: &f64| value.is_finite());
        value.ok_or_else(|| format!("its {name} '{bare}' is no number"))
    };
    for (name, allowed) in CONVENTIONS {
        if let Some(other) = given(name).filter(|own| !allowed.contains(&&*own.to_uppercase())) {
            return Err(format!("its {name} is {other}, and only {} is read", allowed[0]));
        }
    }
    let epoch = Instant::read(text("EPOCH")?, TimeScale::Utc);
    let datetime = epoch
        .filter(|epoch| (1950.0..2100.0).contains(&epoch.year()))
        .and_then(|epoch| DateTime::from_timestamp_micros((1e6 * epoch.unix()).round() as i64))
        .ok_or("its EPOCH must be ISO 8601, from 1950 to 2099")?;
    let is_numbered = given("NORAD_CAT_ID").is_some() || given("OBJECT_NAME").is_none();
    let mut own = found(&sgp4::Elements {
        object_name: given("OBJECT_NAME").cloned(),
        international_designator: None,
        norad_id: if is_numbered { number("NORAD_CAT_ID")? as u64 } else { 0 },
        classification: sgp4::Classification::Unclassified,
        datetime: datetime.naive_utc(),
        // SGP4 uses none of these four.
        mean_motion_dot: 0.0,
        mean_motion_ddot: 0.0,
        element_set_number: 0,
        revolution_number: 0,
        drag_term: number("BSTAR")?,
        inclination: number("INCLINATION")?,
        right_ascension: number("RA_OF_ASC_NODE")?,
        eccentricity: number("ECCENTRICITY")?,
        argument_of_perigee: number("ARG_OF_PERICENTER")?,
        mean_anomaly: number("MEAN_ANOMALY")?,
        mean_motion: number("MEAN_MOTION")?,
        ephemeris_type: number("EPHEMERIS_TYPE").map_or(0, |kind| kind as u8),
    })?;
    own.alias = own.alias.filter(|_| is_numbered);
    Ok(own)
}
