//! Finds time, power and the labels of the series among the columns of a table.

use std::fmt;

use super::clock::{Clock, time_column};
use super::companions::{Channel, channels};
use super::identity::Naming;
use super::labels::{Evidence, Labels};
use super::names::{
    AMPLITUDE, DECIBELS, DENSITY_RATIO, PHASE, POWER, SATELLITE, TIME, describe, find, listing,
    unit_of,
};
use super::preview::Preview;
use super::sources::Source;
use crate::column::Column;
use crate::error::{Error, Result, ensure};
use crate::fields::Fields;
use crate::number::Decimal;
use crate::recording::psd::DENSITY;
use crate::recording::selection::{Selection, Unit};
use crate::recording::series::{Collector, Sample};
use crate::table::Table;

/// What each column of a recording means.
pub struct Layout {
    pub columns: Vec<Column>,
    pub decimal: Decimal,
    pub channels: Vec<Channel>,
    pub labels: Labels,
    pub naming: Naming,
    /// There is none if the rows are only counted.
    pub clock: Option<Clock>,
}

impl Layout {
    pub fn knows(key: &str) -> bool {
        let column = Column::new(key);
        let others = &["i", "q", "snr", "week", "sigtype", "timenanos", "cn0dbhz"];
        let words =
            [TIME, DECIBELS, DENSITY_RATIO, AMPLITUDE, POWER, SATELLITE, PHASE, DENSITY, others];
        column.words().count() <= 5 && words.iter().any(|words| column.says(words))
    }

    pub fn new(table: &mut Table, selection: &Selection, collector: &Collector) -> Result<Self> {
        let mut preview = Preview::of(table)?;
        let columns = named_columns(table, &preview);
        let chosen = |choice: &Option<String>| {
            choice.as_ref().map(|choice| find(&columns, choice)).transpose()
        };
        let (satellite, signal) = (chosen(&selection.satellite)?, chosen(&selection.signal)?);
        let named_sources = selection.sources(&columns, &preview);
        let mut taken: Vec<usize> =
            named_sources.iter().flatten().flat_map(|source| source.columns()).collect();
        let unnamed = !table.has_header() && selection.rate.is_none();
        // Whole seconds must tick a few times before the rest of each can be told.
        let named_time = chosen(&selection.time)?;
        let choose = |preview: &Preview| {
            named_time.or_else(|| time_column(&columns, preview, &taken, unnamed))
        };
        let slowest = (0..columns.len())
            .filter(|&index| columns[index].says(TIME) && !columns[index].says(&["lock", "zone"]));
        let slowest = slowest.min_by_key(|&index| preview.changes(index));
        for time in choose(&preview).into_iter().chain(slowest) {
            preview.extend(table, time)?;
        }
        let time = choose(&preview);
        // Whatever else is wrong, the caller should learn of this too.
        let mixed = satellite.is_none()
            && time.is_some_and(|time| 3 * preview.changes(time) < 2 * (preview.rows.len() - 1));
        let with_hint = |error: Error| match mixed && !table.has_header() {
            true => Error::Content(format!(
                "{error}; and if its repeated times are several series, name their column with `satellite`"
            )),
            false => error,
        };
        let mut sources = named_sources.map_err(with_hint)?;
        ensure!(
            time.is_some() || selection.rate.is_some(),
            "{} has no column that is clearly time: name it with `time`, or give `rate`{}",
            table.name(),
            listing(&columns)
        );
        ensure!(
            time.is_some() || selection.time_unit.is_none(),
            "`time_unit` needs a column of time"
        );
        taken.extend([satellite, signal].into_iter().flatten());
        taken.extend(selection.phase.iter().filter_map(|choice| find(&columns, choice).ok()));
        let choices = (selection.time_unit, chosen(&selection.week)?);
        let clock = time.map(|time| Clock::new((&columns, &preview), time, choices, &taken));
        let times: Vec<usize> =
            clock.iter().flatten().flat_map(Clock::columns).chain(time).collect();
        if sources.is_empty() {
            sources = selection
                .sole_source(&columns, &[&taken[..], &times].concat())
                .map_err(with_hint)?;
        }
        if selection.unit != Some(Unit::Linear) {
            check_linear(&sources, &columns, &preview)?;
        }
        let channels = channels(&sources, &columns, selection, |doubt| collector.warn(doubt))?;

        let (decimal, clock) = (table.decimal(), clock.transpose()?);
        let level = |row: &Vec<String>| {
            read(&channels[0], &row[..].into(), (&columns, decimal))
                .map_or(f64::NAN, |own| own.power.ln())
        };
        let evidence = Evidence {
            columns: &columns,
            preview: &preview,
            times,
            taken: channels
                .iter()
                .flat_map(|own| {
                    own.source.columns().into_iter().chain(own.phase.map(|phase| phase.0))
                })
                .collect(),
            levels: preview.rows.iter().map(level).collect(),
        };
        let labels = Labels::find(&evidence, satellite, signal);
        let naming =
            Naming::new(&columns, &preview, &labels, selection.system.or(selection.likely_system));
        let remarks = naming.remark.iter().chain(clock.iter().flat_map(|clock| &clock.zone.remark));
        remarks.for_each(|(level, text)| collector.tell(*level, text));
        let mut layout = Self { columns, decimal, channels, labels, naming, clock };
        layout.retitle(&table.take_titles());
        Ok(layout)
    }

    /// Takes what the `titles` above its header say.
    pub fn retitle(&mut self, titles: &[String]) {
        let week = self.naming.retitle(titles);
        self.clock.iter_mut().for_each(|clock| clock.set_week(week));
    }

    /// The sample of a `channel` in a row, but for its series and its time. Its phase is in the column's own unit.
    pub fn sample(&self, channel: &Channel, fields: &Fields) -> Result<Sample> {
        read(channel, fields, (&self.columns, self.decimal))
    }
}

/// The power is NaN where it is missing.
#[inline]
fn read(
    channel: &Channel,
    fields: &Fields,
    (columns, decimal): (&[Column], Decimal),
) -> Result<Sample> {
    let number = |index: usize| {
        let about = |error: Error| {
            error.about(format_args!("{} is '{}'", describe(columns, index), &fields[index]))
        };
        decimal.number_or_nan(&fields[index]).map_err(about)
    };
    let (power, angle) = match channel.source {
        Source::Single(index, unit) => (unit.power(number(index)?), None),
        Source::Quadrature(i, q) => {
            let (i, q) = (number(i)?, number(q)?);
            (i * i + q * q, channel.phase.is_none().then(|| q.atan2(i)))
        }
    };
    // A phase that cannot be read is a gap in the phase alone.
    let companion = |index: usize| decimal.number_or_nan(&fields[index]).unwrap_or(f64::NAN);
    let is_own = |index: usize| matches!(channel.source, Source::Single(own, _) if own == index);
    Ok(Sample {
        phase: channel.phase.map(|(index, _)| companion(index)).or(angle),
        cn0: channel
            .cn0
            .map(|(index, unit)| if is_own(index) { power } else { unit.power(companion(index)) }),
        is_lost: power < 0.0 && !matches!(channel.source, Source::Single(_, Unit::Linear)),
        ..Sample::new(0, 0.0, power)
    })
}

/// The columns, with names for Septentrio's, and with names in camel case taken apart if need be.
fn named_columns(table: &Table, preview: &Preview) -> Vec<Column> {
    let mut columns = table.columns().to_vec();
    let is_byte = |index: usize| {
        preview.is_whole(index)
            && preview.numbers(index).iter().all(|value| (0.0..256.0).contains(value))
    };
    if !table.has_header() && columns.len() == 6 && is_byte(1) && is_byte(2) {
        return ["time of week", "SVID", "signal", "phase (cycles)", "I", "Q"]
            .map(Column::new)
            .into();
    }
    let roles: [fn(&Column) -> bool; 3] = [
        |column| column.says(TIME),
        |column| unit_of(column).is_some(),
        |column| column.says(SATELLITE),
    ];
    for has_role in roles {
        if !columns.iter().any(has_role) {
            let spelt_out = |column: &Column| {
                Some(column.with_humps_apart()).filter(has_role).unwrap_or_else(|| column.clone())
            };
            columns = columns.iter().map(spelt_out).collect();
        }
    }
    columns
}

/// Refuses a column that was taken to be linear, if it is negative more often than noise would make it.
fn check_linear(sources: &[Source], columns: &[Column], preview: &Preview) -> Result<()> {
    for source in sources {
        if let Source::Single(index, unit @ (Unit::Linear | Unit::Amplitude)) = *source {
            let values = preview.numbers(index);
            // Loggers write −1 or the likes of −999 for no reading.
            let is_level = |value: f64| (-900.0..0.0).contains(&value) && value != -1.0;
            let negative = values.iter().filter(|&&value| is_level(value)).count();
            // Noise crosses zero at every few samples, and fading in decibels seldom does.
            let crossings = values.windows(2).filter(|pair| is_level(pair[0]) != is_level(pair[1]));
            let is_noise = unit == Unit::Linear && 2 * crossings.count() > negative;
            ensure!(
                4 * negative <= preview.rows.len() || is_noise,
                "{} holds negative values, so it seems not to be linear: give `unit` db, or else linear",
                describe(columns, index)
            );
        }
    }
    Ok(())
}

impl fmt::Display for Layout {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |index: usize| describe(&self.columns, index);
        let signals = self.channels.iter().flat_map(|&Channel { source, phase, cn0 }| {
            let power = match source {
                Source::Single(index, unit) => format!("{} as {}", name(index), unit.name()),
                Source::Quadrature(i, q) => format!("{} and {} as I and Q", name(i), name(q)),
            };
            let phase = phase
                .map(|(index, unit)| format!("{} as its phase in {}", name(index), unit.name()));
            let cn0 = cn0
                .filter(|own| own.0 != source.columns()[0])
                .map(|own| format!("{} as its C/N0", name(own.0)));
            [power].into_iter().chain(phase).chain(cn0)
        });
        let times = self.clock.iter().flat_map(|clock| clock.roles(&self.columns));
        let roles: Vec<String> =
            signals.chain(times).chain(self.labels.roles(&self.columns)).collect();
        write!(formatter, "reading {}", roles.join(", "))
    }
}
