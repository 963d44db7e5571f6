//! Time stamps as text: times of day and ISO 8601.

use jiff::Timestamp;
use jiff::civil::{DateTime, Time};
use jiff::tz::Offset;

pub fn is_date(text: &str) -> bool {
    let parts: Vec<&str> = text.split(['-', '/', '.']).collect();
    parts.len() == 3
        && parts.iter().any(|part| part.len() == 4)
        && parts[1].len() <= 2
        && parts.iter().all(|part| part.parse::<u16>().is_ok())
}

pub fn is_time_of_day(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit()) && text.bytes().take(3).any(|byte| byte == b':')
}

pub fn is_stamp(text: &str) -> bool {
    is_date(text) || time_of_day(text).is_some() || date_and_time(text).is_some()
}

/// Whether the text has the marks of a time, as no plain number does: 01:59 or 20240324T0159.
pub fn has_clock(text: &str) -> bool {
    text.contains(':')
        || matches!(text.as_bytes().get(8..10), Some([b'T' | b't' | b' ', b'0'..=b'2']))
            && text.bytes().take(8).all(|byte| byte.is_ascii_digit())
}

/// Whether its second is the 60th, which `jiff` reads as the 59th.
pub fn is_leap_second(text: &str) -> bool {
    let clock = text.find(['T', 't', ' ']).filter(|&at| at >= 8).map_or(text, |at| &text[at + 1..]);
    let clock =
        clock.trim_start().split(|c: char| !c.is_ascii_digit() && c != ':').next().unwrap_or("");
    clock.ends_with("60") && clock.bytes().filter(u8::is_ascii_digit).count() > 4
}

/// Seconds from midnight.
pub fn time_of_day(text: &str) -> Option<f64> {
    let padded = if text.find(':')? == 1 { format!("0{text}") } else { text.into() };
    let time: Time =
        padded.trim_end_matches(['Z', 'z']).parse().ok().filter(|_| is_time_of_day(text))?;
    Some(time.duration_since(Time::MIN).as_secs_f64() + f64::from(is_leap_second(text)))
}

/// A date with its year first, and a time. Without an offset it is taken as UTC.
pub fn date_and_time(text: &str) -> Option<Timestamp> {
    let text =
        has_clock(text).then(|| text.trim_end_matches("UTC").trim_end().replace('/', "-"))?;
    text.parse().ok().or_else(|| Offset::UTC.to_timestamp(text.parse::<DateTime>().ok()?).ok())
}
