//! A recording that is a table: columns of time, of power and phase, and of labels.

pub mod clock;
pub mod companions;
pub mod identity;
pub mod labels;
mod layout;
pub mod names;
pub mod preview;
mod rollover;
mod sources;
mod time_unit;
mod zone;

use std::collections::HashMap;

use super::selection::Selection;
use super::series::{Collector, Format, Sample, SeriesName};
use crate::error::{Error, Result, fault};
use crate::fields::Fields;
use crate::table::{Step, Table};
use identity::ASSUMED;
pub use layout::Layout;
use names::{describe, tag};
use rollover::Unwrapper;
use sources::Source;

/// So many spellings of the labels are remembered.
const MOST_GROUPS: usize = 100_000;

pub struct Columns<'a> {
    table: Table<'a>,
    selection: Selection,
    /// There is none under a header that was refused.
    layout: Option<Layout>,
    fields: Fields,
    groups: Groups,
    /// In the order of the collector's series; and that of the last sample.
    timings: Vec<Timing>,
    latest: Unwrapper,
    /// The last row and its time, while some column may yet turn out to be a label.
    last: Option<(Fields, f64)>,
    told: Told,
}

/// What has been said once already.
#[derive(Default)]
struct Told {
    assumed_system: bool,
    other_system: bool,
}

#[derive(Clone, Default)]
struct Timing {
    unwrapper: Option<Unwrapper>,
    rows: u64,
}

/// The series that each set of labels stands for, so that a row's labels need only be recognised.
#[derive(Default)]
struct Groups {
    /// The columns that tell them apart.
    columns: Vec<usize>,
    all: Vec<Group>,
    places: HashMap<Vec<String>, usize>,
    current: usize,
}

struct Group {
    labels: Vec<String>,
    /// For each channel, its series and the radians in one unit of its phase.
    series: Vec<(usize, Option<f64>)>,
    /// The group that last came after it, and most likely will again.
    next: usize,
}

impl Groups {
    fn of(layout: &Layout) -> Self {
        let columns = layout.labels.all().into_iter().chain(layout.naming.columns()).collect();
        Self { columns, ..Self::default() }
    }

    /// The group of a row. `make` gives the series of one that is new.
    fn find(
        &mut self,
        fields: &Fields,
        make: impl FnOnce() -> Result<Vec<(usize, Option<f64>)>>,
    ) -> Result<&Group> {
        let labels = self.columns.iter().map(|&index| &fields[index]);
        let expected = self.all.get(self.current).map(|group| group.next);
        let place = match expected.filter(|&place| labels.clone().eq(&self.all[place].labels)) {
            Some(place) => place,
            None => {
                let labels: Vec<String> = labels.map(String::from).collect();
                if self.all.len() == MOST_GROUPS {
                    (self.all, self.places, self.current) = Default::default();
                }
                let place = *self.places.entry(labels.clone()).or_insert(self.all.len());
                if place == self.all.len() {
                    self.all.push(Group { labels, series: make()?, next: place });
                }
                self.all[self.current].next = place;
                place
            }
        };
        self.current = place;
        Ok(&self.all[place])
    }
}

impl<'a> Columns<'a> {
    pub fn new(mut table: Table<'a>, selection: &Selection, collector: &Collector) -> Result<Self> {
        let layout = Layout::new(&mut table, selection, collector)?;
        collector.note(&layout);
        Ok(Self {
            table,
            selection: selection.clone(),
            groups: Groups::of(&layout),
            layout: Some(layout),
            fields: Fields::default(),
            timings: Vec::new(),
            latest: Unwrapper::default(),
            last: None,
            told: Told::default(),
        })
    }

    /// Goes on under a header in the middle of the file, which `is_new` or is the last one again.
    fn take_header(&mut self, is_new: bool, collector: &mut Collector) -> Result<()> {
        if is_new {
            self.layout = match Layout::new(&mut self.table, &self.selection, collector) {
                Ok(layout) => Some(layout)
                    .inspect(|layout| collector.note(format_args!("under a new header, {layout}"))),
                Err(Error::Content(reason)) => {
                    collector
                        .warn(format_args!("the rows under a new header are left out: {reason}"));
                    None
                }
                Err(error) => return Err(error),
            };
        } else if let Some(layout) = &mut self.layout {
            layout.retitle(&self.table.take_titles());
        }
        (self.groups, self.last) = (self.layout.as_ref().map(Groups::of).unwrap_or_default(), None);
        // A part that has its own week or date must not be carried into the next as well.
        if collector.calendar.is_dated() {
            self.timings.iter_mut().for_each(|timing| timing.unwrapper = None);
            self.latest = Unwrapper::default();
        }
        Ok(())
    }

    /// Passes over a line that is no row, unless it is a header.
    fn take_other(&mut self, line: u64, error: &Error, collector: &mut Collector) -> Result<()> {
        if self.table.renew(Layout::knows)? {
            return self.take_header(true, collector);
        }
        // Without time stamps, the lost row must still take up its time.
        if collector.names().iter().all(|name| name.satellite.is_empty()) {
            self.timings.iter_mut().for_each(|timing| timing.rows += 1);
        }
        collector.complain(line, error);
        Ok(())
    }

    fn take_row(&mut self, line: u64, collector: &mut Collector) -> Result<()> {
        let Self { layout: Some(layout), fields, .. } = self else {
            return self.take_other(line, &fault!("its header was refused"), collector);
        };
        let time = match layout
            .clock
            .as_ref()
            .map(|clock| clock.seconds(fields, &mut collector.calendar))
            .transpose()
        {
            Ok(time) => time,
            Err(error) => return self.take_other(line, &error, collector),
        };
        // A column that was constant so far may start a second series.
        if let Some((last, _)) =
            self.last.as_ref().filter(|last| time.is_some_and(|time| time <= last.1))
            && let Some((index, alone)) = layout.labels.promote([last, fields], &layout.columns)
        {
            let identity = layout.naming.identify(&layout.labels, last);
            let suffix = SeriesName {
                sv: identity.sv,
                carrier: identity.carrier,
                ..alone.name(last, layout.decimal)
            };
            collector.extend_names(&suffix);
            collector.note(format_args!(
                "{} names several series too",
                describe(&layout.columns, index)
            ));
            self.groups = Groups::of(layout);
        }
        let group = self.groups.find(fields, || {
            series((layout, &self.selection), fields, line, &mut self.told, collector)
        })?;
        self.timings.resize(collector.names().len(), Timing::default());
        let mut fault = None;
        for (channel, &(series, radians)) in layout.channels.iter().zip(&group.series) {
            let timing = &mut self.timings[series];
            let seconds = match time {
                Some(time) => {
                    let unwrapper =
                        timing.unwrapper.get_or_insert_with(|| self.latest.follower(time));
                    let seconds = unwrapper.unwrap(time);
                    self.latest = *unwrapper;
                    seconds
                }
                None => self.selection.rate.map_or(f64::NAN, |rate| timing.rows as f64 / rate),
            };
            timing.rows += 1;
            match layout.sample(channel, fields) {
                Ok(sample) => {
                    let phase = sample.phase.zip(radians).map(|(phase, radians)| phase * radians);
                    collector.add(Sample { series, seconds, phase, ..sample });
                }
                Err(error) => fault = Some(error),
            }
        }
        match (time.filter(|_| layout.labels.has_latent()), &mut self.last) {
            (Some(time), Some(last)) => {
                std::mem::swap(&mut last.0, fields);
                last.1 = time;
            }
            (time, last) => *last = time.map(|time| (fields.clone(), time)),
        }
        match fault {
            // Without a time, only the signal shows a header.
            Some(_) if time.is_none() && self.table.renew(Layout::knows)? => {
                self.take_header(true, collector)?
            }
            Some(error) => collector.complain(line, &error),
            None => self.table.forget_titles(),
        }
        Ok(())
    }
}

/// The series of each channel in a row, and the radians in one unit of its phase.
fn series(
    (layout, selection): (&Layout, &Selection),
    fields: &Fields,
    line: u64,
    told: &mut Told,
    collector: &mut Collector,
) -> Result<Vec<(usize, Option<f64>)>> {
    let identity = layout.naming.identify(&layout.labels, fields);
    if identity.is_assumed && !std::mem::replace(&mut told.assumed_system, true) {
        collector.note(ASSUMED);
    }
    if let Some(sv) =
        identity.sv.filter(|sv| selection.system.is_some_and(|own| own != sv.system()))
        && !std::mem::replace(&mut told.other_system, true)
    {
        collector.warn(format_args!(
            "`system` is not that of {sv}, which the table names, and which stands"
        ));
    }
    let labelled = SeriesName { sv: identity.sv, ..layout.labels.name(fields, layout.decimal) };
    let mut all = Vec::new();
    for channel in &layout.channels {
        let (index, mut name) = (channel.source.columns()[0], labelled.clone());
        let column = &layout.columns[index];
        if layout.channels.len() > 1 {
            let own = match channel.source {
                Source::Single(..) => describe(&layout.columns, index).trim_matches('\'').into(),
                Source::Quadrature(..) => tag(column),
            };
            name.signal = format!("{own} {}", name.signal).trim().into();
        }
        name.carrier = match layout.channels.len() {
            1 => identity.carrier.or(column.carrier(identity.system)),
            _ => column.carrier(identity.system).or(identity.carrier),
        };
        let radians = channel
            .phase
            .map_or(Some(1.0), |(_, unit)| unit.radians(name.carrier.or(selection.likely_carrier)));
        if radians.is_none() && collector.names().is_empty() {
            collector
                .warn("the phase is in metres, but the file names no carrier, so it is not read: give `frequency`");
        }
        all.push((collector.series(&name, line)?, radians));
    }
    Ok(all)
}

impl Format for Columns<'_> {
    fn is_open(&self) -> [bool; 2] {
        [
            self.layout.as_ref().is_some_and(|layout| layout.naming.lacks_system(&layout.labels)),
            true,
        ]
    }

    fn read(&mut self, collector: &mut Collector) -> Result<bool> {
        match self.table.advance(&mut self.fields)? {
            None => return Ok(false),
            Some(Step::Header) => self.take_header(false, collector)?,
            Some(Step::Row(line, Ok(()))) => self.take_row(line, collector)?,
            Some(Step::Row(line, Err(error))) => self.take_other(line, &error, collector)?,
        }
        Ok(true)
    }
}
