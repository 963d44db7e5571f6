//! The raw measurements in a log of Android's GnssLogger.
//!
//! The fields are those of Android's classes `GnssClock` and `GnssMeasurement`. A comment names them,
//! and rows of other kinds lie between.

use jiff::Timestamp;

use super::selection::Unit;
use super::series::{Collector, Format, SeriesName};
use crate::calendar::Calendar;
use crate::error::{Result, fault};
use crate::input::Reading;
use crate::lines::Lines;
use crate::notes::Level;

/// The start of GPS time, 6 January 1980, in nanoseconds from 1970.
const GPS_EPOCH: i128 = 315_964_800_000_000_000;
/// The RINEX letter of each `ConstellationType` from 1, and what its `Svid` is above RINEX's number.
const SYSTEMS: [(char, u16); 7] =
    [('G', 0), ('S', 100), ('R', 0), ('J', 192), ('C', 0), ('E', 0), ('I', 0)];
/// Each band's name, and its range in megahertz.
const BANDS: [(&str, f64, f64); 7] = [
    ("L1", 1570.0, 1610.0),
    ("B1I", 1556.0, 1566.0),
    ("E6", 1275.0, 1285.0),
    ("B3", 1264.0, 1273.0),
    ("L2", 1222.0, 1252.0),
    ("E5B", 1200.0, 1212.0),
    ("L5", 1171.0, 1182.0),
];

/// Where each field stands in a row.
#[derive(Clone, Copy)]
pub struct Places {
    time: usize,
    number: usize,
    strength: usize,
    bias: Option<usize>,
    system: Option<usize>,
    frequency: Option<usize>,
    code: Option<usize>,
    width: usize,
}

impl Places {
    /// If this `line` names the fields of a raw measurement.
    pub fn of(line: &str) -> Option<Self> {
        let names: Vec<&str> =
            line.trim_start_matches(['#', ' ']).split(',').map(str::trim).collect();
        let place = |name: &str| names.iter().position(|own| own.eq_ignore_ascii_case(name));
        ["Raw", "MessageType"].contains(&names[0]).then_some(())?;
        Some(Self {
            time: place("TimeNanos")?,
            number: place("Svid")?,
            strength: place("Cn0DbHz")?,
            bias: place("FullBiasNanos"),
            system: place("ConstellationType"),
            frequency: place("CarrierFrequencyHz"),
            code: place("CodeType"),
            width: names.len(),
        })
    }
}

pub struct Android<'a> {
    lines: Lines<'a>,
    places: Places,
    calendar: Calendar,
    /// The last `FullBiasNanos`, which a phone leaves out until it knows the time.
    bias: Option<i128>,
}

/// Nanoseconds, which a spreadsheet may have turned into a decimal.
fn nanoseconds(text: &str) -> Option<i128> {
    let decimal =
        || text.parse::<f64>().ok().filter(|value| value.abs() < 9e18).map(|value| value as i64);
    text.parse::<i64>().ok().or_else(decimal).map(i128::from)
}

impl<'a> Android<'a> {
    pub fn new(lines: Lines<'a>, places: Places, reading: &Reading) -> Self {
        let note = "reading an Android GnssLogger file, with Cn0DbHz as decibels, and TimeNanos less its bias as GPS time";
        reading.notes.tell(Level::Note, note);
        Self { lines, places, calendar: Calendar::new(true), bias: None }
    }

    /// The series, the time and the power of a row.
    fn measurement(&mut self, fields: &[&str]) -> Result<(SeriesName, f64, f64)> {
        let Places { time, number, strength, bias, system, frequency, code, width } = self.places;
        // A later version may add fields, but a row that stops early was cut off.
        if fields.len() < width {
            return Err(fault!(
                "the row has {} fields, but a measurement has {width}",
                fields.len()
            ));
        }
        let optional = |place: Option<usize>| place.map_or("", |place| fields[place]);
        let bad = |name: &str, place: usize| fault!("{name} is '{}'", fields[place]);
        let clock = nanoseconds(fields[time]).ok_or_else(|| bad("TimeNanos", time))?;
        self.bias = nanoseconds(optional(bias)).filter(|&bias| bias != 0).or(self.bias);
        let seconds = match self.bias {
            Some(bias) => {
                let stamp = Timestamp::from_nanosecond(GPS_EPOCH + clock - bias);
                self.calendar.seconds(stamp.map_err(|_| bad("TimeNanos", time))?, false)
            }
            None => 1e-9 * clock as f64,
        };
        let svid: u16 = fields[number].parse().map_err(|_| bad("Svid", number))?;
        let satellite = match optional(system)
            .parse::<usize>()
            .ok()
            .and_then(|kind| SYSTEMS.get(kind.checked_sub(1)?))
        {
            Some(&(letter, offset)) => {
                format!("{letter}{:02}", svid.checked_sub(offset).unwrap_or(svid))
            }
            None => format!("{} {svid}", optional(system)).trim().into(),
        };
        // Without a frequency, Android means the system's first one.
        let megahertz = optional(frequency).parse::<f64>().map_or(BANDS[0].1, |hertz| 1e-6 * hertz);
        let band = BANDS.iter().find(|band| (band.1..band.2).contains(&megahertz));
        let band = band.map_or_else(|| format!("{megahertz:.0} MHz"), |band| band.0.into());
        let signal = if optional(code).len() == 1 { band + optional(code) } else { band };
        let decibels = match fields[strength] {
            "" => f64::NAN,
            text => text.parse().map_err(|_| bad("Cn0DbHz", strength))?,
        };
        Ok((SeriesName { satellite, signal }, seconds, Unit::Db.power(decibels)))
    }
}

impl Format for Android<'_> {
    fn read(&mut self, collector: &mut Collector) -> Result<bool> {
        let Some(line) = self.lines.read()? else { return Ok(false) };
        if line.text.contains("TimeNanos") {
            self.places = Places::of(&line.text).unwrap_or(self.places);
        } else if line.text.starts_with("Raw,") {
            match self.measurement(&line.text.split(',').map(str::trim).collect::<Vec<_>>()) {
                Ok((name, seconds, power)) => {
                    let series = collector.series(&name, line.number)?;
                    collector.add(series, seconds, power);
                }
                Err(error) => collector.complain(line.number, &error),
            }
        }
        Ok(true)
    }

    fn calendar(&self) -> &Calendar {
        &self.calendar
    }
}
