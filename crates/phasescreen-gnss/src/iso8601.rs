//! Dates and times of day as text: ISO 8601, and the liberties that people take with it.
//!
//! The parser of `chrono` takes one form at a time, and has no fractions of an hour or a minute.

use chrono::{NaiveDate, Weekday};

use crate::scale::{NAMES, TimeScale};

const SECOND: i64 = 1_000_000_000;

pub(crate) struct Stamp {
    pub date: NaiveDate,
    pub clock: Clock,
}

#[derive(Default)]
pub(crate) struct Clock {
    /// From midnight, less any offset.
    pub minutes: i64,
    /// From the start of that minute.
    pub nanoseconds: i64,
    pub scale: Option<TimeScale>,
}

/// A date with its year first, and any time.
pub(crate) fn stamp(text: &str) -> Option<Stamp> {
    /// The digits of yyyymmdd, which a time may follow without a T.
    const BASIC: usize = 8;
    let (text, scale) = unwrapped(text);
    let (day, time) = match text.split_once(['T', 't', ' ', '_']) {
        Some((day, time)) => (day, Some(time.trim_start())),
        None if digits(text).0.len() >= BASIC + 4 => (&text[..BASIC], Some(&text[BASIC..])),
        None => (text, None),
    };
    let own = time.map_or(Some(Clock::default()), clock)?;
    Some(Stamp { date: date(day)?, clock: Clock { scale: own.scale.or(scale), ..own } })
}

/// The seconds from midnight of a time such as `9:05:03.5`, less any offset.
///
/// A fraction must follow the seconds: spreadsheets write `05:03.5` for minutes and seconds.
pub fn time_of_day(text: &str) -> Option<f64> {
    let (text, _) = unwrapped(text);
    let colons = text.split(['.', ',']).next()?.bytes().filter(|&byte| byte == b':').count();
    let is_clear = colons > usize::from(text.contains(['.', ',']));
    let own = clock(text).filter(|_| is_clear)?;
    Some((60 * SECOND * own.minutes.rem_euclid(24 * 60) + own.nanoseconds) as f64 / 1e9)
}

/// The text without brackets or quotation marks, and without the name of the clock that it ends in.
fn unwrapped(text: &str) -> (&str, Option<TimeScale>) {
    let text = text.trim_ascii().trim_matches(['[', ']', '(', ')', '<', '>', '\'', '"', ' ']);
    // RFC 9557 adds the name of the zone to an offset.
    let text =
        text.split_once('[').filter(|pair| pair.0.contains([':', 'T'])).map_or(text, |pair| pair.0);
    let (before, word) = last_word(text);
    let named = NAMES.iter().find(|own| own.0.eq_ignore_ascii_case(word));
    named.map_or((text, None), |own| (before, Some(own.1)))
}

/// What comes before the letters that the text ends in, and those.
fn last_word(text: &str) -> (&str, &str) {
    let before = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    (before.trim_ascii_end(), &text[before.len()..])
}

/// The digits that the text starts with, and the rest.
fn digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

/// The number in one to `most` digits.
fn whole(text: &str, most: usize) -> Option<u32> {
    let is_whole = (1..=most).contains(&text.len()) && digits(text).1.is_empty();
    is_whole.then(|| text.bytes().fold(0, |sum, digit| 10 * sum + u32::from(digit - b'0')))
}

/// A calendar date, a day of the year, or a day of a week.
fn date(text: &str) -> Option<NaiveDate> {
    const MARKS: [char; 3] = ['-', '/', '.'];
    let text = text.strip_prefix('+').map_or(text, |expanded| expanded.trim_start_matches('0'));
    let (year, rest) = text.split_at_checked(4)?;
    let (year, is_extended) = (whole(year, 4)? as i32, rest.starts_with(MARKS));
    let rest = &rest[usize::from(is_extended)..];
    if let Some(rest) = rest.strip_prefix(['W', 'w']) {
        let (week, day) = rest.split_at_checked(2)?;
        let day = if day.is_empty() { 1 } else { whole(day.trim_start_matches('-'), 1)? };
        let day = Weekday::try_from(day.checked_sub(1)? as u8).ok()?;
        return NaiveDate::from_isoywd_opt(year, whole(week, 2)?, day);
    }
    let (month, day) = match (rest.split_once(MARKS), rest.len(), is_extended) {
        (Some(pair), _, true) => pair,
        (None, 3, _) => return NaiveDate::from_yo_opt(year, whole(rest, 3)?),
        (None, 4, false) => rest.split_at_checked(2)?,
        (None, 2, true) => (rest, "1"),
        (None, 0, false) => ("1", "1"),
        _ => return None,
    };
    NaiveDate::from_ymd_opt(year, whole(month, 2)?, whole(day, 2)?)
}

/// A time of day, with or without its colons, and any offset from UTC.
fn clock(text: &str) -> Option<Clock> {
    let (text, offset) = match text.find(['+', '-', '−']) {
        Some(at) => (unwrapped(&text[..at]).0, Some(offset(&text[at..])?)),
        None => (text, None),
    };
    let (text, half) = last_word(text);
    let (text, fraction) = text.split_once(['.', ',']).unwrap_or((text, "0"));
    let ([hour, minute, second], last) = fields(text)?;
    let hour = match (half, hour) {
        ("", _) => hour,
        ("AM" | "am", 1..=12) => hour % 12,
        ("PM" | "pm", 1..=12) => hour % 12 + 12,
        _ => return None,
    };
    let (minutes, nanoseconds) =
        (60 * hour + minute, SECOND * second + last * billionths(fraction)?);
    let is_valid =
        minute < 60 && second <= 60 && (hour < 24 || (minutes, nanoseconds) == (24 * 60, 0));
    is_valid.then(|| Clock {
        minutes: minutes - offset.unwrap_or(0),
        nanoseconds,
        scale: offset.map(|_| TimeScale::Utc),
    })
}

/// The hour, minute and second, of which the later may be left out; and the seconds in the last that is there.
fn fields(text: &str) -> Option<([i64; 3], i64)> {
    let (mut fields, mut rest) = ([0; 3], text);
    for (place, unit) in [3600, 60, 1].into_iter().enumerate() {
        let own;
        (own, rest) = match rest.split_once(':') {
            Some(pair) if !pair.1.is_empty() => pair,
            None if text.contains(':') => (rest, ""),
            _ => rest.split_at_checked(2)?,
        };
        fields[place] = whole(own, 2)?.into();
        if rest.is_empty() {
            return Some((fields, unit));
        }
    }
    None
}

/// The minutes of an offset such as `+08:00`.
fn offset(text: &str) -> Option<i64> {
    let ([hours, minutes, _], last) = fields(text.strip_prefix(['+', '-', '−'])?)?;
    let sign = if text.starts_with('+') { 1 } else { -1 };
    (hours < 24 && minutes < 60 && last > 1).then_some(sign * (60 * hours + minutes))
}

/// The digits after a decimal mark. Any past the ninth are dropped.
fn billionths(fraction: &str) -> Option<i64> {
    let kept = fraction.get(..fraction.len().min(9)).filter(|_| digits(fraction).1.is_empty())?;
    Some(
        i64::from(if kept.is_empty() { 0 } else { whole(kept, 9)? })
            * 10_i64.pow(9 - kept.len() as u32),
    )
}

/// The nanoseconds in the seconds of a minute, such as `59.9800000`.
pub(crate) fn seconds(text: &str) -> Option<i64> {
    let (second, fraction) = text.split_once('.').unwrap_or((text, ""));
    let second = if second.is_empty() { 0 } else { whole(second, 2).filter(|&own| own <= 60)? };
    Some(SECOND * i64::from(second) + billionths(fraction)?)
}
