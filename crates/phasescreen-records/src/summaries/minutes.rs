//! Tables of one-minute S4 that have a header: NovAtel's, those of `indices`, and people's own.

use std::collections::VecDeque;

use phasescreen_gnss::{Band, System, TimeScale};

use super::summary::{SignalSummary, Summary};
use crate::calendar::{Calendar, Reckoning};
use crate::column::Column;
use crate::error::{Error, Result, ensure, fault};
use crate::fields::Fields;
use crate::notes::{Level, Notes};
use crate::recording::columns::clock::{Clock, time_column};
use crate::recording::columns::companions::phase_unit;
use crate::recording::columns::identity::{ASSUMED, Naming};
use crate::recording::columns::labels::{Evidence, Labels};
use crate::recording::columns::names::{DENSITY_RATIO, SATELLITE, TIME, describe, listing};
use crate::recording::columns::preview::Preview;
use crate::table::{Step, Table};

/// More than the satellites that any monitor tracks at once.
const MOST_AT_ONCE: usize = 512;

/// What a column says of a signal.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// S4 without the noise, unless the table has a correction for it.
    S4,
    Total,
    Correction,
    Cn0,
    SigmaPhi,
}

fn role(column: &Column) -> Option<Role> {
    let column = &column.with_humps_apart();
    let is_sigma = column.says(&["sigma", "secsigma", "sigmaphi", "σφ"])
        && column.says(&["phi", "sigmaphi", "σφ", "60"]);
    if column.says(&["s4cor", "s4corr"])
        || column.says(&["s4"]) && column.says(&["cor", "corr", "correction", "noise"])
    {
        Some(Role::Correction)
    } else if column.says(&[
        "target",
        "error",
        "err",
        "model",
        "weak",
        "std",
        "saturated",
        "measured",
        "factor",
    ]) {
        None
    } else if column.says(&["s4"]) {
        Some(if column.says(&["total", "tot", "raw"]) { Role::Total } else { Role::S4 })
    } else if column.says(DENSITY_RATIO) || column.key == "c_no" || column.key.ends_with("cno") {
        Some(Role::Cn0)
    } else {
        (is_sigma || column.says(&["phi60", "60secsigma"])).then_some(Role::SigmaPhi)
    }
}

/// Whether a column holds a measured S4.
pub fn is_s4(column: &Column) -> bool {
    matches!(role(column), Some(Role::S4 | Role::Total))
}

/// Whether a column of this `key` is one that such a table has.
pub fn knows(key: &str) -> bool {
    let column = Column::new(key);
    role(&column).is_some()
        || column.says(SATELLITE)
        || column.says(TIME)
        || angle(&column).is_some()
}

/// 0 for an azimuth, and 1 for an elevation.
fn angle(column: &Column) -> Option<usize> {
    let words: [&[&str]; 2] =
        [&["azimuth", "azim", "azi", "az"], &["elevation", "elev", "elv", "el"]];
    words.iter().position(|words| column.says(words))
}

struct Layout {
    columns: Vec<Column>,
    clock: Option<Clock>,
    labels: Labels,
    naming: Naming,
    /// Each column, and the degrees in one of its unit.
    angles: [Option<(usize, f64)>; 2],
    /// The columns of each signal that a row has, with their roles.
    signals: Vec<Vec<(usize, Role)>>,
    station: Option<usize>,
    /// The column of statuses, if `indices` wrote the table.
    status: Option<usize>,
}

/// What turns a `column` of S4 into a plain number, or one of σφ into radians.
fn factor(column: &Column, role: Role, carrier: Option<Band>) -> f64 {
    match role {
        Role::SigmaPhi => {
            phase_unit(column).map_or(1.0, |unit| unit.radians(carrier).unwrap_or(f64::NAN))
        }
        _ if column.name.contains('%') || column.says(&["percent", "pct"]) => 0.01,
        _ => 1.0,
    }
}

impl Layout {
    fn new(table: &mut Table, system: Option<System>, notes: &Notes) -> Result<Self> {
        let (preview, columns) = (Preview::of(table)?, table.columns().to_vec());
        let roles: Vec<(usize, Role)> =
            (0..columns.len()).filter_map(|index| Some((index, role(&columns[index])?))).collect();
        let mut carriers: Vec<_> = columns
            .iter()
            .filter(|column| is_s4(column))
            .map(|column| column.carrier(None))
            .collect();
        ensure!(!carriers.is_empty(), "{} lacks a column s4{}", table.name(), listing(&columns));
        carriers.sort();
        carriers.dedup();
        let is_corrected = |&(index, role): &(usize, Role)| {
            role == Role::S4 && columns[index].with_humps_apart().says(&["corrected"])
        };
        let of_carrier = |carrier: &Option<_>| {
            let is_its = |own: &&(usize, Role)| {
                let named = columns[own.0].carrier(None);
                named == *carrier || carriers.len() == 1 && named.is_none()
            };
            let mut own: Vec<(usize, Role)> = roles.iter().filter(is_its).copied().collect();
            // Beside one that is corrected, a plain S4 is the total.
            if own.iter().any(is_corrected) {
                let plain = own.iter_mut().filter(|own| own.1 == Role::S4 && !is_corrected(own));
                plain.for_each(|own| own.1 = Role::Total);
            }
            own
        };
        let signals: Vec<Vec<(usize, Role)>> = carriers.iter().map(of_carrier).collect();
        let has = |signal: &[(usize, Role)], role: Role| signal.iter().any(|own| own.1 == role);
        if signals.iter().any(|own| {
            !(has(own, Role::Correction)
                || own.iter().any(is_corrected)
                || has(own, Role::S4) && has(own, Role::Total))
        }) {
            notes.tell(
                Level::Note,
                "the table has no correction for noise, so its S4 is taken as it stands",
            );
        }
        let taken: Vec<usize> = roles.iter().map(|own| own.0).collect();
        let time = columns
            .iter()
            .position(|column| column.key == "start_time")
            .filter(|&index| !preview.rows[0][index].is_empty());
        let time = time.or_else(|| time_column(&columns, &preview, &taken, false));
        let mut clock =
            time.and_then(|time| Clock::new((&columns, &preview), time, (None, None), &taken).ok());
        // Without a Z, a time that `indices` wrote is that of the receiver's system.
        let is_ours = ["start_time", "s4_total", "carrier_hz"]
            .iter()
            .all(|key| columns.iter().any(|own| own.key == *key));
        clock.iter_mut().filter(|_| is_ours).for_each(|own| own.zone.scale = TimeScale::Gps);
        let evidence = Evidence {
            columns: &columns,
            preview: &preview,
            times: Vec::new(),
            taken,
            levels: Vec::new(),
        };
        let labels = Labels::named(&evidence, None, None);
        let angles = [0, 1].map(|kind| {
            let index = columns.iter().position(|column| angle(column) == Some(kind))?;
            Some((
                index,
                if columns[index].says(&["rad", "radians"]) { 1f64.to_degrees() } else { 1.0 },
            ))
        });
        let naming = Naming::new(&columns, &preview, &labels, system);
        let remarks = naming.remark.iter().chain(clock.iter().flat_map(|clock| &clock.zone.remark));
        remarks.for_each(|(level, text)| notes.tell(*level, text));
        let place = |keys: &[&str]| columns.iter().position(|own| keys.contains(&own.key.as_str()));
        let station = place(&["station", "station_id", "site", "receiver", "marker"]);
        let status = place(&["status"]).filter(|_| is_ours);
        let mut layout = Self { columns, clock, labels, naming, angles, signals, station, status };
        layout.retitle(&table.take_titles());
        Ok(layout)
    }

    fn retitle(&mut self, titles: &[String]) {
        let week = self.naming.retitle(titles);
        self.clock.iter_mut().for_each(|clock| clock.set_week(week));
    }
}

pub struct Minutes<'a> {
    table: Table<'a>,
    layout: Layout,
    calendar: Calendar,
    system: Option<System>,
    /// Who has yet to hear that a system was assumed, and who hears the rest.
    unwarned: Option<Notes>,
    notes: Notes,
    /// The summaries of the latest time, each with its first line; and those that are whole.
    open: (f64, Vec<(u64, Result<Summary>)>),
    ready: VecDeque<(u64, Result<Summary>)>,
}

impl<'a> Minutes<'a> {
    pub fn new(mut table: Table<'a>, system: Option<System>, notes: &Notes) -> Result<Self> {
        Ok(Self {
            layout: Layout::new(&mut table, system, notes)?,
            table,
            calendar: Calendar::default(),
            system,
            unwarned: Some(notes.clone()),
            notes: notes.clone(),
            open: (f64::NAN, Vec::new()),
            ready: VecDeque::new(),
        })
    }

    /// The first of the azimuth and the elevation that it has no column for.
    pub fn lacking_angle(&self) -> Option<&'static str> {
        ["elevation", "azimuth"]
            .into_iter()
            .zip(self.layout.angles.iter().rev())
            .find(|own| own.1.is_none())
            .map(|own| own.0)
    }

    /// The seconds of a row, or NaN, and what it says.
    fn summary(&mut self, fields: &Fields) -> Result<(f64, Summary)> {
        let (Layout { columns, clock, labels, naming, angles, signals, station, status }, decimal) =
            (&self.layout, self.table.decimal());
        let number = |index: usize, low: f64, high: f64| {
            let value = decimal
                .number_or_nan(&fields[index])
                .ok()
                .filter(|own| own.is_nan() || (low..=high).contains(own));
            let refusal = || {
                fault!(
                    "{} is '{}': it must be from {low} to {high}, or empty",
                    describe(columns, index),
                    &fields[index]
                )
            };
            value.map(|own| Some(own).filter(|own| !own.is_nan())).ok_or_else(refusal)
        };
        let seconds = clock
            .as_ref()
            .map_or(Ok(f64::NAN), |clock| clock.seconds(fields, &mut self.calendar))?;
        let (identity, name) = (naming.identify(labels, fields), labels.name(fields, decimal));
        if let Some(notes) = self.unwarned.take_if(|_| identity.is_assumed) {
            notes.tell(Level::Note, ASSUMED);
        }
        let signal = |roles: &Vec<(usize, Role)>| {
            let place = |role: Role| roles.iter().find(|own| own.1 == role).map(|own| own.0);
            let named = roles.iter().find_map(|own| columns[own.0].carrier(identity.system));
            let carrier = if signals.len() > 1 { named } else { identity.carrier.or(named) };
            let value = |role: Role, high: f64| {
                let Some(index) = place(role) else { return Ok(None) };
                let factor = factor(&columns[index], role, carrier);
                let value = number(index, 0.0, high / factor.min(1.0))?.map(|own| own * factor);
                Ok::<_, Error>(value.filter(|own| !own.is_nan()))
            };
            let (s4, total) = (value(Role::S4, 100.0)?, value(Role::Total, 100.0)?);
            let own = match (place(Role::Correction), s4.filter(|_| place(Role::Total).is_some())) {
                (Some(_), None) => {
                    SignalSummary::new(carrier, total.or(s4), value(Role::Correction, 100.0)?)
                }
                _ => SignalSummary { s4: s4.or(total), ..SignalSummary::new(carrier, total, None) },
            };
            Ok::<_, Error>(SignalSummary {
                is_unnamed: carrier.is_none() && name.signal.is_empty() && signals.len() == 1,
                cn0: value(Role::Cn0, 200.0).unwrap_or(None),
                sigma_phi: value(Role::SigmaPhi, f64::MAX).unwrap_or(None),
                ..own
            })
        };
        let angle = |kind: usize, most: f64| match angles[kind] {
            Some((index, degrees)) => Ok::<_, Error>(
                number(index, -most / degrees, most / degrees)?.map(|own| own * degrees),
            ),
            None => Ok(None),
        };
        let instant = self.calendar.instant(seconds).filter(|_| seconds.is_finite());
        let of_week =
            if self.calendar.reckoning == Reckoning::TimeOfWeek { seconds } else { f64::NAN };
        let (week, time_of_week) = instant.map_or((0, of_week), |instant| instant.gps_week());
        let summary = Summary {
            week: week.try_into().unwrap_or(0),
            time_of_week,
            satellite: identity.sv.map_or(name.satellite.clone(), |sv| sv.to_string()),
            azimuth: angle(0, 360.0)?,
            elevation: angle(1, 90.0)?,
            signals: signals.iter().map(signal).collect::<Result<_>>()?,
            sv: identity.sv,
            instant,
            station: station.map(|index| fields[index].into()),
            statuses: status.iter().map(|&index| fields[index].into()).collect(),
        };
        Ok((seconds, summary))
    }

    /// Joins a row to any other of its time and satellite that lacks its carriers.
    fn add(&mut self, line: u64, seconds: f64, summary: Summary) {
        let (time, open) = &mut self.open;
        if std::mem::replace(time, seconds) != seconds || open.len() >= MOST_AT_ONCE {
            self.ready.extend(open.drain(..));
        }
        let is_new = |other: &Summary| {
            let has = |signal: &SignalSummary| {
                other
                    .signals
                    .iter()
                    .any(|own| own.carrier == signal.carrier || own.carrier.is_none())
            };
            summary.signals.iter().all(|signal| signal.carrier.is_some() && !has(signal))
        };
        let is_its = |other: &Summary| {
            other.satellite == summary.satellite && other.station == summary.station
        };
        let mut others = open.iter_mut().filter_map(|own| own.1.as_mut().ok());
        match others.find(|other| is_its(other) && is_new(other)) {
            Some(other) => {
                other.signals.extend(summary.signals);
                other.statuses.extend(summary.statuses);
            }
            None => open.push((line, Ok(summary))),
        }
    }

    pub fn next(&mut self) -> Result<Option<(u64, Result<Summary>)>> {
        let mut fields = Fields::default();
        while self.ready.is_empty() {
            match self.table.advance(&mut fields)? {
                None if self.open.1.is_empty() => break,
                None => self.ready.extend(self.open.1.drain(..)),
                Some(Step::Header) => self.layout.retitle(&self.table.take_titles()),
                Some(Step::Row(line, fit)) => match fit.and_then(|()| self.summary(&fields)) {
                    Ok((seconds, summary)) => {
                        self.table.forget_titles();
                        self.add(line, seconds, summary);
                    }
                    Err(_) if self.table.renew(knows)? => {
                        self.layout = Layout::new(&mut self.table, self.system, &self.notes)?
                    }
                    Err(error) => {
                        self.ready.extend(self.open.1.drain(..));
                        self.ready.push_back((line, Err(error)));
                    }
                },
            }
        }
        Ok(self.ready.pop_front())
    }
}
