//! The clock that the headings of a table's time name.

use phasescreen_gnss::{Instant, TimeScale};

use crate::calendar::WEEK;
use crate::column::Column;
use crate::notes::Level;

/// What holds for a time that names no zone of its own.
pub struct Zone {
    pub scale: TimeScale,
    /// The seconds by which the times are ahead of that.
    lead: f64,
    /// What is to be said of a local time whose lead is not known.
    pub remark: Option<(Level, String)>,
}

impl Zone {
    /// That of a `column` of time, which `has_dates` or not.
    pub fn of(column: &Column, has_dates: bool) -> Self {
        const LOCAL: &[&str] = &[
            "local", "lt", "ist", "jst", "kst", "hkt", "cet", "cest", "eet", "bst", "brt", "wat",
            "eat", "est", "edt", "cst", "cdt", "mst", "mdt", "pst", "pdt", "aest",
        ];
        let spelt = column.with_humps_apart();
        let says = |words: &[&str]| column.says(words) || spelt.says(words);
        let scales = [
            (&["gps", "gpst", "gpstime", "gst"][..], TimeScale::Gps),
            (&["bdt"], TimeScale::BeiDou),
            (&["tai"], TimeScale::Tai),
        ];
        let lead = lead_in(&column.name);
        let remark = (has_dates && lead.is_none() && says(LOCAL)).then(|| {
            let name = &column.name;
            let text = format!("'{name}' is taken to be UTC, since it gives no offset: write one as in 'time (UTC+5:30)', or give `epoch`");
            (Level::Warning, text)
        });
        let scale = scales.iter().find(|own| says(own.0)).map_or(TimeScale::Utc, |own| own.1);
        Self { scale, lead: lead.unwrap_or(0.0), remark }
    }

    /// The instant of a date, or of a date and a time.
    pub fn read(&self, text: &str) -> Option<Instant> {
        let instant = Instant::read(text, self.scale)?;
        // A time that names its own zone is the same on any clock.
        let is_own = self.lead == 0.0 || Instant::read(text, TimeScale::Tai)?.since(instant) == 0.0;
        Some(if is_own { instant } else { instant.after(-self.lead) })
    }

    /// The instant of a year, a month and a day, in `words`.
    pub fn midnight(&self, words: &str) -> Option<Instant> {
        Some(Instant::from_words(&format!("{words} 0 0 0"), self.scale)?.after(-self.lead))
    }

    pub fn name(&self) -> String {
        match self.lead {
            0.0 => self.scale.to_string(),
            lead => format!("{}{:+} h", self.scale, lead / 3600.0),
        }
    }
}

/// The seconds in an offset such as `UTC+8` or `GMT-03:30`.
fn lead_in(name: &str) -> Option<f64> {
    let name = name.to_uppercase().replace('−', "-").replace(' ', "");
    let rest = ["UTC", "GMT", "UT"].iter().find_map(|zone| Some(name.split_once(zone)?.1))?;
    let sign = [("+", 1.0), ("-", -1.0)].iter().find(|own| rest.starts_with(own.0))?.1;
    let digits = rest[1..].split(|c: char| !c.is_ascii_digit() && c != ':' && c != '.').next()?;
    let (hours, minutes) = match digits.split_once(':') {
        None if digits.len() == 4 && !digits.contains('.') => digits.split_at(2),
        parts => parts.unwrap_or((digits, "0")),
    };
    Some(sign * (3600.0 * hours.parse::<f64>().ok()? + 60.0 * minutes.parse::<f64>().ok()?))
}

/// The seconds from the start of GPS time to that of the weeks that a `column` counts, if it is now in this `week`.
pub fn origin_of_weeks(column: &Column, week: f64) -> f64 {
    /// Neither system's own count reaches this before 2032, and neither was in service before GPS's did.
    const ALIGNED_WITH_GPS: f64 = 1700.0;
    let spelt = column.with_humps_apart();
    let says =
        |words: &[&str]| week < ALIGNED_WITH_GPS && (column.says(words) || spelt.says(words));
    if says(&["gal", "galileo", "gst"]) {
        1024.0 * WEEK
    } else if says(&["bds", "bdt", "beidou"]) {
        1356.0 * WEEK + 14.0
    } else {
        0.0
    }
}
