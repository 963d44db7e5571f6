//! The raw measurements in a log of Android's GnssLogger, or in a table of them alone.
//!
//! The fields are those of Android's classes `GnssClock` and `GnssMeasurement`. In a log a comment names them,
//! and rows of other kinds lie between.

use phasescreen_gnss::{Band, Instant, System};

use super::selection::{PhaseUnit, Selection, Unit};
use super::series::{Collector, Format, Sample, SeriesName};
use crate::error::{Result, ensure, fault};
use crate::fields::{Fields, Separator};
use crate::lines::Lines;
use crate::number::Decimal;
use crate::numbering::Numbering;
use crate::table::{Step, Table};

/// The label of each band, and its range in megahertz.
const LABELS: [(&str, f64, f64); 7] = [
    ("L1", 1570.0, 1610.0),
    ("B1I", 1556.0, 1566.0),
    ("E6", 1275.0, 1285.0),
    ("B3", 1264.0, 1273.0),
    ("L2", 1222.0, 1252.0),
    ("E5B", 1200.0, 1212.0),
    ("L5", 1171.0, 1182.0),
];
/// The bits of `AccumulatedDeltaRangeState`: the range is valid; it was reset, or has slipped.
const VALID: i64 = 1;
const BROKEN: i64 = 2 | 4;
/// The samples that wait for a phone to learn the time: hours of them.
const MOST_HELD: usize = 500_000;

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
    range: Option<usize>,
    state: Option<usize>,
    width: usize,
}

impl Places {
    /// If these are the `names` of a raw measurement's fields.
    pub fn of<'a>(names: impl Iterator<Item = &'a str> + Clone) -> Option<Self> {
        let place =
            |name: &str| names.clone().position(|own| own.trim().eq_ignore_ascii_case(name));
        Some(Self {
            time: place("TimeNanos")?,
            number: place("Svid")?,
            strength: place("Cn0DbHz")?,
            bias: place("FullBiasNanos"),
            system: place("ConstellationType"),
            frequency: place("CarrierFrequencyHz"),
            code: place("CodeType"),
            range: place("AccumulatedDeltaRangeMeters"),
            state: place("AccumulatedDeltaRangeState"),
            width: names.count(),
        })
    }
}

/// The places that a `line` of a log names, if it is the header of its raw measurements.
pub fn header(line: &str) -> Option<Places> {
    let names = line.trim_start_matches(['#', ' ', '\u{feff}']).split(',');
    ["Raw", "MessageType"].contains(&names.clone().next()?.trim()).then(|| Places::of(names))?
}

enum Rows<'a> {
    Log(Lines<'a>),
    Table(Table<'a>),
}

pub struct Android<'a> {
    rows: Rows<'a>,
    places: Places,
    decimal: Decimal,
    /// The last `FullBiasNanos`, which a phone leaves out until it knows the time.
    bias: Option<i64>,
    /// Until then, each sample and its `TimeNanos`.
    held: Vec<(Sample, i64)>,
    /// Whether samples have gone out on the phone's own clock. All later ones must then keep to it.
    is_undated: bool,
}

impl<'a> Android<'a> {
    pub fn of_log(
        lines: Lines<'a>,
        places: Places,
        selection: &Selection,
        collector: &Collector,
    ) -> Result<Self> {
        Self::announce(lines.name(), selection, collector)?;
        Ok(Self::new(Rows::Log(lines), places, Decimal::Point))
    }

    pub fn of_table(
        table: Table<'a>,
        places: Places,
        selection: &Selection,
        collector: &Collector,
    ) -> Result<Self> {
        Self::announce(table.name(), selection, collector)?;
        let decimal = table.decimal();
        Ok(Self::new(Rows::Table(table), places, decimal))
    }

    fn new(rows: Rows<'a>, places: Places, decimal: Decimal) -> Self {
        Self { rows, places, decimal, bias: None, held: Vec::new(), is_undated: false }
    }

    fn announce(name: &str, selection: &Selection, collector: &Collector) -> Result<()> {
        ensure!(
            selection.unit.is_none_or(|unit| unit == Unit::Db),
            "{name} is an Android log, which is in decibels: leave out `unit`"
        );
        collector.note("reading an Android GnssLogger file, with Cn0DbHz as decibels, and TimeNanos less its bias as GPS time");
        Ok(())
    }

    /// Nanoseconds, which a spreadsheet may have turned into a decimal.
    fn nanoseconds(&self, text: &str) -> Option<i64> {
        let decimal = || self.decimal.number(text).ok().filter(|value| value.abs() < 9e18);
        text.parse().ok().or_else(|| decimal().map(|value| value as i64))
    }

    fn name(&self, fields: &Fields) -> Result<SeriesName> {
        let Places { number, system, frequency, code, .. } = self.places;
        let optional = |place: Option<usize>| place.map_or("", |place| &fields[place]);
        let svid = self
            .decimal
            .whole(&fields[number])
            .ok_or_else(|| fault!("Svid is '{}'", &fields[number]))?;
        let kind = optional(system);
        let system = self.decimal.whole(kind).and_then(|kind| Numbering::Android.system(kind));
        let system = system.or_else(|| System::named(kind));
        let sv = Numbering::Android.satellite(system, svid);
        let satellite = match (sv, system) {
            (Some(sv), _) => sv.to_string(),
            (_, Some(system)) => format!("{}{svid:02}", system.letter()),
            _ => format!("{kind} {svid}").trim().into(),
        };
        // Without a frequency, Android means the system's first one.
        let hertz = self.decimal.number(optional(frequency)).ok().filter(|hertz| hertz.is_normal());
        let carrier = hertz.map_or(system.map(Band::first_of), Band::from_hertz);
        let megahertz = hertz.map_or(LABELS[0].1, |hertz| 1e-6 * hertz);
        let band = LABELS.iter().find(|band| (band.1..band.2).contains(&megahertz));
        let band = band.map_or_else(|| format!("{megahertz:.0} MHz"), |band| band.0.into());
        let signal = if optional(code).len() == 1 { band + optional(code) } else { band };
        Ok(SeriesName { satellite, signal, sv, carrier })
    }

    /// The series of a row, its sample but for that and its time, and its `TimeNanos`.
    fn measurement(&mut self, fields: &Fields) -> Result<(SeriesName, Sample, i64)> {
        let Places { time, strength, bias, range, state, width, .. } = self.places;
        // A later version may add fields, but a row that stops early was cut off.
        ensure!(
            fields.len() >= width,
            "the row has {} fields, but a measurement has {width}",
            fields.len()
        );
        let optional = |place: Option<usize>| place.map_or("", |place| &fields[place]);
        let bad = |name: &str, place: usize| fault!("{name} is '{}'", &fields[place]);
        let clock = self.nanoseconds(&fields[time]).ok_or_else(|| bad("TimeNanos", time))?;
        self.bias = self.nanoseconds(optional(bias)).filter(|&bias| bias != 0).or(self.bias);
        let name = self.name(fields)?;
        let decibels =
            self.decimal.number_or_nan(&fields[strength]).map_err(|_| bad("Cn0DbHz", strength))?;
        let (power, state) =
            (Unit::Db.power(decibels), self.decimal.whole(optional(state)).unwrap_or(VALID));
        let metres = self
            .decimal
            .number(optional(range))
            .ok()
            .filter(|&own| own != 0.0 && state & VALID != 0);
        let sample = Sample {
            phase: metres
                .zip(PhaseUnit::Metres.radians(name.carrier))
                .map(|(metres, radians)| metres * radians),
            has_slipped: state & BROKEN != 0,
            cn0: Some(power),
            ..Sample::new(0, 0.0, power)
        };
        Ok((name, sample, clock))
    }

    fn take(&mut self, fields: &Fields, line: u64, collector: &mut Collector) -> Result<()> {
        let before = self.bias;
        let (name, sample, clock) = match self.measurement(fields) {
            Ok(measurement) => measurement,
            Err(error) => {
                collector.complain(line, &error);
                return Ok(());
            }
        };
        // A clock that starts again is another session's, whose bias says nothing of the last.
        if self.held.last().is_some_and(|last| clock < last.1) {
            let bias = std::mem::replace(&mut self.bias, before);
            self.finish(collector);
            self.bias = bias;
        }
        self.held.push((Sample { series: collector.series(&name, line)?, ..sample }, clock));
        if self.bias.is_some()
            || self.is_undated
            || self.places.bias.is_none()
            || self.held.len() == MOST_HELD
        {
            self.finish(collector);
        }
        Ok(())
    }

    /// Goes on to a log that was joined to this one.
    fn restart(&mut self, places: Option<Places>, collector: &mut Collector) {
        self.finish(collector);
        (self.places, self.bias) = (places.unwrap_or(self.places), None);
    }
}

impl Format for Android<'_> {
    fn read(&mut self, collector: &mut Collector) -> Result<bool> {
        let mut fields = Fields::default();
        match &mut self.rows {
            Rows::Log(lines) => {
                let Some(line) = lines.read()? else { return Ok(false) };
                if let Some(places) = header(&line.text) {
                    self.restart(Some(places), collector);
                } else if line.text.starts_with("Raw,") {
                    self.take(
                        &Separator::Mark(',').split_anyhow(&line.text)[..].into(),
                        line.number,
                        collector,
                    )?;
                }
            }
            Rows::Table(table) => match table.advance(&mut fields)? {
                None => return Ok(false),
                Some(Step::Header) => self.restart(None, collector),
                Some(Step::Row(line, Ok(()))) if Places::of(fields.iter()).is_none() => {
                    self.take(&fields, line, collector)?;
                }
                Some(Step::Row(line, fit)) => {
                    let is_new =
                        table.renew(|key| ["timenanos", "svid", "cn0dbhz"].contains(&key))?;
                    let places =
                        Places::of(table.columns().iter().map(|column| column.name.as_str()));
                    self.decimal = table.decimal();
                    ensure!(
                        places.is_some(),
                        "the header on line {line} is not that of Android's measurements"
                    );
                    match fit {
                        Err(error) if !is_new => collector.complain(line, &error),
                        _ => self.restart(places, collector),
                    }
                }
            },
        }
        Ok(true)
    }

    fn finish(&mut self, collector: &mut Collector) {
        let bias = self.bias.filter(|_| !self.is_undated);
        if bias.is_none() && !self.held.is_empty() {
            if collector.calendar.is_dated() {
                let count = self.held.drain(..).count();
                collector.warn(format_args!(
                    "left out {count} measurements whose time the phone never learnt"
                ));
            }
            self.is_undated = !collector.calendar.is_dated();
        }
        for (sample, clock) in self.held.drain(..) {
            let instant =
                bias.map(|bias| Instant::from_gps_nanoseconds(clock.saturating_sub(bias)));
            let seconds =
                instant.map_or(clock as f64 / 1e9, |instant| collector.calendar.seconds(instant));
            collector.add(Sample { seconds, ..sample });
        }
    }
}
