//! What looks like a time stamp.

use phasescreen_gnss::{Instant, TimeScale, time_of_day};

/// Loggers put a stamp between these.
const BRACKETS: [char; 6] = ['[', ']', '(', ')', '<', '>'];

pub fn is_date(text: &str) -> bool {
    let parts: Vec<&str> = text.trim_matches(BRACKETS).split(['-', '/', '.']).collect();
    parts.len() == 3
        && parts.iter().any(|part| part.len() == 4)
        && parts[1].len() <= 2
        && parts.iter().all(|part| part.parse::<u16>().is_ok())
}

pub fn is_time_of_day(text: &str) -> bool {
    let text = text.trim_start_matches(BRACKETS);
    text.starts_with(|c: char| c.is_ascii_digit()) && text.bytes().take(3).any(|byte| byte == b':')
}

pub fn is_stamp(text: &str) -> bool {
    is_date(text)
        || has_clock(text)
            && (time_of_day(text).is_some() || Instant::read(text, TimeScale::Utc).is_some())
}

/// Whether the text has the marks of a time, as no plain number does: 01:59 or 20240324T0159.
pub fn has_clock(text: &str) -> bool {
    let text = text.trim_start_matches(BRACKETS);
    text.contains(':')
        || matches!(text.as_bytes().get(8..10), Some([b'T' | b't' | b' ' | b'_', b'0'..=b'2']))
            && text.bytes().take(8).all(|byte| byte.is_ascii_digit())
}
