//! From the columns that hold a row's time to its seconds.

use phasescreen_gnss::{Instant, TimeScale, time_of_day};

use super::names::{CHANNEL, LONG_TIME, TIME, describe};
use super::preview::Preview;
use super::time_unit::{self, Scale, hhmmss};
use super::zone::{Zone, origin_of_weeks};
use crate::calendar::{Calendar, DAY, Reckoning, WEEK};
use crate::column::Column;
use crate::error::{Result, fault};
use crate::fields::Fields;
use crate::number::{Decimal, is_missing, short_decimal};
use crate::recording::selection::TimeUnit;
use crate::time::{has_clock, is_date, is_stamp};

/// The days from the origins of the modified and the full Julian date to 1970.
const JULIAN: [(&str, f64); 2] = [("mjd", 40_587.0), ("jd", 2_440_587.5)];

pub struct Clock {
    time: usize,
    /// Whether that is text, and what it counts where it is a number.
    is_stamped: bool,
    scale: Scale,
    pub zone: Zone,
    day: Option<Day>,
    /// The first date, if it is in a form whose day and month cannot be told apart.
    unread_date: Option<String>,
    /// The hour and the minute, if the time is only the second.
    hour_and_minute: Option<[usize; 2]>,
    /// The rest of the second, and how many of it make one.
    fraction: Option<(usize, f64)>,
    reckoning: Reckoning,
    decimal: Decimal,
}

/// What a time of the week or of the day counts from.
#[derive(Clone, Copy)]
enum Day {
    /// The column of weeks, and the seconds of GPS time from which it counts.
    Week(usize, f64),
    /// The week that a title names.
    Titled(f64),
    Date(usize),
    /// The year, the month and the day of that.
    Parts([usize; 3]),
    /// The year and the day of that.
    Ordinal([usize; 2]),
    /// The seconds from there to 1970, in UTC without its leap seconds.
    Unix(f64),
    GpsOrigin,
}

/// Of the columns that look like time, the one that changes most. An `unnamed` first one must rise.
pub fn time_column(
    columns: &[Column],
    preview: &Preview,
    taken: &[usize],
    unnamed: bool,
) -> Option<usize> {
    let is_free =
        |index: &usize| !taken.contains(index) && !columns[*index].says(&["lock", "zone"]);
    let free = || (0..columns.len()).rev().filter(is_free);
    let is_stamped =
        |index: usize| has_clock(&preview.rows[0][index]) && is_stamp(&preview.rows[0][index]);
    let plain = free().filter(|&index| columns[index].says(TIME) || is_stamped(index));
    let long = free().filter(|&index| columns[index].says(LONG_TIME) && preview.changes(index) > 0);
    let rises = || {
        10 * preview.numbers(0).windows(2).filter(|pair| pair[1] >= pair[0]).count()
            > 9 * (preview.rows.len() - 1)
    };
    let candidates: Vec<usize> = long.chain(plain).collect();
    // Milliseconds that start again each second change more than the seconds do.
    let is_rest = |&index: &usize| {
        let is_its_rest = |&whole: &usize| {
            whole != index && rest_of_second(columns, preview, whole, index).is_some()
        };
        candidates.iter().any(is_its_rest)
    };
    (candidates
        .iter()
        .copied()
        .filter(|index| !is_rest(index))
        .max_by_key(|&index| preview.changes(index)))
    .or_else(|| (unnamed && columns.len() > 1 && !taken.contains(&0) && rises()).then_some(0))
}

/// How many of the column `part` make a second, if it holds the rest of the `whole` seconds.
fn rest_of_second(columns: &[Column], preview: &Preview, whole: usize, part: usize) -> Option<f64> {
    /// The seconds by which interleaved series may be out of order.
    const DISORDER: f64 = 0.01;
    let number =
        |row: &Vec<String>| preview.decimal.number(&row[part]).ok().filter(|own| *own >= 0.0);
    let parts: Vec<f64> = preview.rows.iter().map(number).collect::<Option<_>>()?;
    let is_whole = |row: &Vec<String>| {
        !row[whole].contains(['.', ',']) || preview.decimal.whole(&row[whole]).is_some()
    };
    let largest = parts.iter().copied().fold(0.0, f64::max);
    let stated =
        time_unit::stated(&columns[part]).and_then(Scale::seconds).filter(|&unit| unit < 1.0);
    let count = stated
        .map(|unit| unit.recip().round())
        .or([1.0, 1e3, 1e6, 1e9].into_iter().find(|&count| largest < count))?;
    let ticks = preview.rows.windows(2).map(|rows| f64::from(rows[0][whole] != rows[1][whole]));
    let steps: Vec<f64> = ticks
        .zip(parts.windows(2))
        .map(|(tick, pair)| tick + (pair[1] - pair[0]) / count)
        .collect();
    let forward: Vec<f64> = steps.iter().copied().filter(|&step| step > 0.1 * DISORDER).collect();
    let shortest = forward.iter().copied().fold(f64::MAX, f64::min);
    // A label may count up within each second too, but then it does not fill the second evenly.
    let even = forward.iter().filter(|&&step| step < 1.5 * shortest + DISORDER).count();
    let fits = preview.rows.iter().all(is_whole)
        && !columns[part].says(CHANNEL)
        && preview.changes(whole) > 0
        && (0.4 * count..count).contains(&largest)
        && steps.iter().all(|&step| step > -DISORDER)
        && (stated.is_some() || 20 * even >= 19 * forward.len() && shortest < 0.3);
    fits.then_some(count)
}

impl Clock {
    /// The clock whose main column is `time`. The caller may have chosen its `unit`, and the column of the `week`.
    pub fn new(
        (columns, preview): (&[Column], &Preview),
        time: usize,
        (unit, week): (Option<TimeUnit>, Option<usize>),
        taken: &[usize],
    ) -> Result<Self> {
        let (column, values) = (&columns[time], preview.numbers(time));
        let first = preview.rows.iter().map(|row| &row[time]).find(|text| !is_missing(text));
        let (first, decimal) = (first.map_or("", String::as_str), preview.decimal);
        let is_stamped = has_clock(first);
        let scale = match unit {
            Some(unit) => unit.into(),
            None if is_stamped => Scale::Seconds(1.0),
            None => time_unit::judge(column, first, &values)?,
        };
        let free = || (0..columns.len()).filter(|index| *index != time && !taken.contains(index));
        let part =
            |keys: &[&str]| free().find(|&index| keys.contains(&columns[index].key.as_str()));
        let is_seconds = !is_stamped && scale == Scale::Seconds(1.0);
        let hour_and_minute = (part(&["hour", "hours", "hh", "hr", "h"])
            .zip(part(&["minute", "minutes", "min", "mm"])))
        .filter(|_| is_seconds && values.iter().all(|&second| second < 61.0));
        let spelt = column.with_humps_apart();
        let says = |words: &[&str]| column.says(words) || spelt.says(words);
        let seconds =
            scale.seconds().zip(values.first()).map_or(f64::NAN, |(unit, first)| unit * first);
        let is_of_day = says(&["sod", "ut", "utc", "tod"]) || column.key.contains("of_day");
        let reckoning = if says(&["tow", "sow", "itow"]) || column.key.contains("of_week") {
            Reckoning::TimeOfWeek
        } else if is_stamped
            || scale == Scale::Hhmmss
            || hour_and_minute.is_some()
            || is_of_day && seconds <= DAY
        {
            Reckoning::TimeOfDay
        } else {
            Reckoning::Count
        };
        let is_gps = says(&["gps", "gpst", "gpstime"]);
        let weeks = |index: usize| {
            let first = preview.numbers(index).first().copied().unwrap_or(0.0);
            Day::Week(index, origin_of_weeks(&columns[index], first))
        };
        let year = part(&["year", "yyyy", "yr"]);
        let day = if reckoning == Reckoning::TimeOfDay {
            let is_day =
                |index: &usize| columns[*index].key == "date" || is_date(&preview.rows[0][*index]);
            let parts =
                || Some([year?, part(&["month", "mon", "mo"])?, part(&["day", "dd", "dom"])?]);
            let ordinal = || Some([year?, part(&["doy", "day_of_year"])?]);
            free()
                .find(is_day)
                .map(Day::Date)
                .or(parts().map(Day::Parts))
                .or(ordinal().map(Day::Ordinal))
        } else {
            let is_week = |index: &usize| {
                columns[*index].says(&["week", "wn", "wnc"]) && !columns[*index].says(TIME)
            };
            let julian = JULIAN
                .iter()
                .find(|own| says(&[own.0]) && (-8e3..5e4).contains(&(seconds / DAY - own.1)));
            let is_unix =
                says(&["unix", "unixtime", "posix", "utc"]) && (1e8..5e9).contains(&seconds);
            (free().find(is_week).map(weeks))
                .or(julian.map(|own| Day::Unix(own.1 * DAY)))
                .or(is_unix.then_some(Day::Unix(0.0)))
                .or((is_gps && (1024.0 * WEEK..2.5e9).contains(&seconds)).then_some(Day::GpsOrigin))
        };
        let fraction =
            free().find_map(|index| Some((index, rest_of_second(columns, preview, time, index)?)));
        let date = match day {
            Some(Day::Date(index)) => Some(preview.rows[0][index].as_str()),
            _ => Some(first).filter(|first| is_stamped && time_of_day(first).is_none()),
        };
        let has_dates = date.is_some() || matches!(day, Some(Day::Parts(_) | Day::Ordinal(_)));
        let unread_date = date.filter(|date| Instant::read(date, TimeScale::Utc).is_none());
        Ok(Self {
            unread_date: unread_date.and_then(|date| date.split(' ').next()).map(Into::into),
            time,
            is_stamped,
            scale,
            zone: Zone::of(column, has_dates),
            day: week.filter(|&week| week != time).map(weeks).or(day),
            hour_and_minute: hour_and_minute.map(Into::into),
            fraction: fraction.filter(|_| scale.seconds().is_none_or(|unit| unit == 1.0)),
            reckoning,
            decimal,
        })
    }

    /// Takes the `week` that a title names, or that it names none.
    pub fn set_week(&mut self, week: Option<f64>) {
        if self.reckoning == Reckoning::TimeOfWeek
            && matches!(self.day, None | Some(Day::Titled(_)))
        {
            self.day = week.map(Day::Titled);
        }
    }

    /// The columns that it reads.
    pub fn columns(&self) -> Vec<usize> {
        let fraction = self.fraction.map(|own| own.0);
        [self.time]
            .into_iter()
            .chain(fraction)
            .chain(self.hour_and_minute.into_iter().flatten())
            .chain(self.of_day().iter().copied())
            .collect()
    }

    fn of_day(&self) -> &[usize] {
        match &self.day {
            Some(Day::Week(index, _) | Day::Date(index)) => std::slice::from_ref(index),
            Some(Day::Parts(indices)) => indices,
            Some(Day::Ordinal(indices)) => indices,
            _ => &[],
        }
    }

    /// The seconds of a row in this `calendar`. They are NaN if they are missing.
    #[inline]
    pub fn seconds(&self, fields: &Fields, calendar: &mut Calendar) -> Result<f64> {
        let text = &fields[self.time];
        calendar.reckoning = self.reckoning;
        if let (Scale::Seconds(unit), None, None, None) =
            (self.scale, self.day, self.hour_and_minute, self.fraction)
            && let Some(value) = short_decimal(text).filter(|_| self.decimal != Decimal::Comma)
        {
            return Ok(unit * value);
        }
        self.compose(text, fields, calendar)
    }

    /// The same where the time, whose main `text` this is, is not one plain number.
    fn compose(&self, text: &str, fields: &Fields, calendar: &mut Calendar) -> Result<f64> {
        let number = |index: usize| self.decimal.number_or_nan(&fields[index]);
        let mut whole = || {
            let mut seconds = self
                .fraction
                .map_or(Ok(0.0), |(index, count)| number(index).map(|own| own / count))?;
            if let Some([hour, minute]) = self.hour_and_minute {
                seconds += 3600.0 * number(hour)? + 60.0 * number(minute)?;
            }
            seconds += match (self.scale, (!self.is_stamped).then(|| number(self.time))) {
                (Scale::Seconds(unit), Some(Ok(value))) => unit * value,
                _ if is_missing(text) => f64::NAN,
                (_, Some(Err(error))) if !has_clock(text) => return Err(error),
                (Scale::Hhmmss, Some(Ok(value))) => {
                    hhmmss(value).ok_or_else(|| fault!("it must be hhmmss"))?
                }
                _ => match self.zone.read(text).filter(|_| text.len() > "yyyy-mm-dd".len()) {
                    Some(instant) => return Ok(seconds + calendar.seconds(instant)),
                    None => of_day(text)?,
                },
            };
            Ok(seconds + self.start(fields, seconds, calendar)?)
        };
        whole().map_err(|error: crate::Error| error.about(format_args!("the time is '{text}'")))
    }

    /// The seconds in the `calendar` from which a row's own `seconds` count.
    fn start(&self, fields: &Fields, seconds: f64, calendar: &mut Calendar) -> Result<f64> {
        let whole = |index: usize| self.decimal.whole(&fields[index]).unwrap_or(-1);
        let date = match self.day {
            None => return Ok(0.0),
            Some(Day::Titled(week)) => return Ok(calendar.start_of_week(week)),
            Some(Day::Week(index, origin)) => {
                let week = self.decimal.number(&fields[index]).ok().filter(|week| week.is_finite());
                let week =
                    week.ok_or_else(|| fault!("its week '{}' must be a number", &fields[index]))?;
                return Ok(calendar.start_of_week(week + (origin / WEEK).floor()) + origin % WEEK);
            }
            Some(day @ (Day::Unix(_) | Day::GpsOrigin)) => {
                calendar.anchor(seconds, || match day {
                    Day::Unix(lead) => Instant::from_unix(seconds - lead),
                    _ => Instant::from_gps_week(0, seconds),
                });
                return Ok(0.0);
            }
            Some(Day::Date(index)) => {
                self.zone.read(&fields[index]).filter(|_| fields[index].len() > "yyyyddd".len())
            }
            Some(Day::Parts([year, month, day])) => {
                self.zone.midnight(&format!("{} {} {}", whole(year), whole(month), whole(day)))
            }
            Some(Day::Ordinal([year, day])) => {
                self.zone.read(&format!("{}-{:03}", whole(year), whole(day)))
            }
        };
        // 01/02/2024 may be either of two days, but the time of day serves as well.
        match date {
            Some(date) => Ok(calendar.seconds(date)),
            None if calendar.is_dated() => Err(fault!("its date cannot be read")),
            None => Ok(0.0),
        }
    }

    /// Each column and its role, for a note.
    pub fn roles(&self, columns: &[Column]) -> impl Iterator<Item = String> {
        let name = |index: usize| describe(columns, index);
        let time = match self.is_stamped {
            true => format!("{} as time by the clock, as in ISO 8601", name(self.time)),
            false => format!("{} as time in {}", name(self.time), self.scale),
        };
        let time = match self.day {
            Some(Day::Unix(_)) => time + " of UTC",
            Some(Day::GpsOrigin) => time + " of GPS time",
            Some(Day::Titled(week)) => format!("{time} of week {week}"),
            _ if self.is_stamped => {
                format!("{time} (in {} unless it says otherwise)", self.zone.name())
            }
            _ => time,
        };
        let day: Vec<String> = self.of_day().iter().copied().map(name).collect();
        let role = if matches!(self.day, Some(Day::Week(..))) { "week" } else { "date" };
        let day = (!day.is_empty()).then(|| format!("{} as its {role}", day.join(" and ")));
        let parts = self.hour_and_minute.map(|[hour, minute]| {
            format!("{} and {} as its hour and minute", name(hour), name(minute))
        });
        let fraction =
            self.fraction.map(|(index, _)| format!("{} as the rest of its second", name(index)));
        let unread = self
            .unread_date
            .iter()
            .map(|date| format!("no date from '{date}' (write it year first, or give `epoch`)"));
        [time].into_iter().chain(day).chain(unread).chain(parts).chain(fraction)
    }
}

/// The time of day in a stamp, after any date that is not ISO 8601's.
fn of_day(text: &str) -> Result<f64> {
    time_of_day(text).or_else(|| time_of_day(text.split_once(' ')?.1)).ok_or_else(|| {
        fault!("it must be seconds, hh:mm:ss, or ISO 8601 such as 2024-03-01T22:15:00.02Z")
    })
}
