//! The table of a scenario: a model's strength and speed against the time.

use std::path::Path;

use phasescreen_records::{Measure, Record, Table};
use phasescreen_simulate::physical::{Metres, Seconds};
use phasescreen_simulate::{DomainError, Scenario};

use crate::context::Context;
use crate::error::{Error, Result, ensure, usage};
use crate::model::{ModelColumns, Parameters, parameter_of};
use crate::options::Group;

/// The names of the time, and the seconds in one of each.
const TIMES: [(&str, f64); 6] = [
    ("time_s", 1.0),
    ("time", 1.0),
    ("t", 1.0),
    ("time_ms", 1e-3),
    ("time_min", 60.0),
    ("time_h", 3600.0),
];
const STRENGTHS: [&str; 8] = ["u", "target_s4", "cp", "cs", "ckl", "cn2", "r0", "rytov"];
const SPEEDS: [&str; 5] = ["fresnel_time", "speed", "wind", "tau0", "drift"];
const GROUPS: &[Group] =
    &[Group::Drift, Group::Timing, Group::Spectrum, Group::Shape, Group::Physical, Group::Site];

/// The parameters at each of its times, which never fall.
pub(super) struct Timetable(pub Vec<(f64, Parameters)>);

impl Timetable {
    /// Its columns take the place of the strength or the speed that is `given`.
    pub fn read(path: &Path, given: &Parameters, context: &Context) -> Result<Self> {
        let known =
            |key: &str| TIMES.iter().any(|own| own.0 == key) || parameter_of(key, GROUPS).is_some();
        let (table, name) =
            (Table::new(context.open(path)?, &context.reading, known)?, path.display());
        let set: Vec<&str> = table
            .columns()
            .iter()
            .filter_map(|own| Some(parameter_of(&own.name, GROUPS)?.name))
            .collect();
        let has = |kind: &[&str]| set.iter().any(|own| kind.contains(own));
        if let Some(other) =
            set.iter().find(|own| !STRENGTHS.contains(own) && !SPEEDS.contains(own))
        {
            return Err(usage!(
                "{name} has the column {other}, but a scenario changes only the strength and the speed: give `{other}` apart"
            ));
        }
        ensure!(
            !set.is_empty(),
            "{name} needs a column of strength or speed: {}, {}",
            STRENGTHS.join(", "),
            SPEEDS.join(", ")
        );
        let mut rest = given.clone();
        if has(&STRENGTHS) {
            (rest.u, rest.target_s4, rest.cp, rest.cs, rest.ckl, rest.cn2, rest.r0, rest.rytov) =
                Default::default();
        }
        if has(&SPEEDS) {
            (rest.fresnel_time, rest.speed, rest.wind, rest.tau0) = Default::default();
        }
        let times = TIMES.map(|(key, _)| (key, Measure::Time));
        let columns = ModelColumns::new(&table, &rest, GROUPS, &times, context)?;
        let (time, unit) = TIMES
            .into_iter()
            .find(|own| columns.has(own.0))
            .ok_or_else(|| usage!("{name} needs a column time_s"))?;
        for label in columns.fields.iter().filter(|own| own.role.is_none() && !own.name.is_empty())
        {
            context.warn(format_args!(
                "the column {} is not used: it is no strength and no speed",
                label.name
            ));
        }
        let mut rows: Vec<(f64, Parameters)> = Vec::new();
        for record in table {
            let Record { line, fields, .. } = record?;
            let row = fields.map_err(Error::from).and_then(|cells| {
                if let Some(blank) =
                    set.iter().chain([&time]).find(|key| !columns.fills(&cells, key))
                {
                    return Err(usage!("{blank} is blank"));
                }
                let with_unit = || Measure::Time.read(columns.cell(&cells, time)?.1).ok();
                let seconds = columns
                    .number(&cells, time)
                    .map(|number| Some(unit * number?))
                    .or_else(|error| with_unit().map(Some).ok_or(error))?;
                let seconds = DomainError::within(time, seconds.unwrap_or_default(), -1e12, 1e12)?;
                let last = rows.last().map_or(seconds, |row| row.0);
                let is_in_order = last <= seconds;
                ensure!(
                    is_in_order,
                    "the time {seconds} comes after {last}: the rows must be in order"
                );
                for &key in set.iter().filter(|&&key| key != "drift") {
                    let value = columns.number(&cells, key).ok().flatten();
                    value.map(|value| DomainError::positive(key, value)).transpose()?;
                }
                Ok((seconds, columns.parameters(&cells)?))
            });
            rows.push(row.map_err(|error| error.at(format_args!("{name}, line {line}")))?);
            ensure!(rows.len() <= Scenario::LONGEST, "{name} has over {} rows", Scenario::LONGEST);
        }
        ensure!(!rows.is_empty(), "{name} has no rows");
        Ok(Self(rows))
    }

    /// Those of the `given` parameters that it has other values for, or none.
    pub fn overruled(&self, given: &Parameters) -> Vec<&'static str> {
        let values = |own: &Parameters| {
            let (r0, times) =
                (own.r0.map(|r0| r0.0), [own.fresnel_time, own.tau0].map(|time| Some(time?.0)));
            [
                own.u,
                own.target_s4,
                own.cp,
                own.cs,
                own.ckl,
                own.cn2,
                r0,
                own.rytov,
                times[0],
                own.speed,
                own.wind,
                times[1],
                own.drift,
            ]
        };
        let is_other =
            |place: usize| self.0.iter().any(|row| values(&row.1)[place] != values(given)[place]);
        let names = STRENGTHS.into_iter().chain(SPEEDS).enumerate();
        names
            .filter(|&(place, _)| values(given)[place].is_some() && is_other(place))
            .map(|own| own.1)
            .collect()
    }

    /// The parameters at a `time`. Each is linear between two rows. At a step, they are those before it if it `is_before`.
    pub fn at(&self, time: f64, is_before: bool) -> Parameters {
        let next = self.0.partition_point(|row| row.0 < time || row.0 == time && !is_before);
        let (from, to) = (&self.0[next.saturating_sub(1)], &self.0[next.min(self.0.len() - 1)]);
        let share = if to.0 > from.0 { (time - from.0) / (to.0 - from.0) } else { 0.0 };
        let blend = |value: fn(&Parameters) -> Option<f64>| {
            value(&from.1).zip(value(&to.1)).map(|(from, to)| (1.0 - share) * from + share * to)
        };
        Parameters {
            u: blend(|own| own.u),
            target_s4: blend(|own| own.target_s4),
            cp: blend(|own| own.cp),
            cs: blend(|own| own.cs),
            ckl: blend(|own| own.ckl),
            cn2: blend(|own| own.cn2),
            r0: blend(|own| Some(own.r0?.0)).map(Metres),
            rytov: blend(|own| own.rytov),
            fresnel_time: blend(|own| Some(own.fresnel_time?.0)).map(Seconds),
            speed: blend(|own| own.speed),
            wind: blend(|own| own.wind),
            tau0: blend(|own| Some(own.tau0?.0)).map(Seconds),
            drift: blend(|own| own.drift),
            ..from.1.clone()
        }
    }
}
