//! From the fields of one satellite at one epoch to its samples.

use std::collections::HashMap;
use std::f64::consts::TAU;

use phasescreen_gnss::Satellite;

use super::header::{Header, field};
use crate::error::{Result, ensure, fault};
use crate::lines::Line;
use crate::number::short_decimal;
use crate::recording::selection::{Selection, Unit};
use crate::recording::series::{Collector, Sample, SeriesName};

/// An observation takes 14 columns, and its two flags one each.
const VALUE: usize = 14;
const WIDTH: usize = 16;
/// The observations on a line of RINEX 2.
pub const PER_LINE: usize = 5;
/// No receiver tracks a signal above this many dB-Hz. So many readings over it show another unit.
const STRONGEST: f64 = 75.0;
const TOO_STRONG: u32 = 100;

/// A satellite as the file names it: its letter and its number.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Label(pub char, u8);

impl Label {
    /// RINEX 2 may leave out the letter of GPS, and a leading zero.
    pub fn of(text: &str) -> Option<Self> {
        let (system, number) = text.split_at_checked(1)?;
        let letter = system.chars().next().map(|letter| if letter == ' ' { 'G' } else { letter });
        Some(Self(letter.filter(char::is_ascii_uppercase)?, number.trim().parse().ok()?))
    }
}

/// An observation's place among those of its system, and what it must be divided by.
#[derive(Clone, Copy)]
struct Place {
    index: usize,
    factor: f64,
}

struct Signal {
    name: SeriesName,
    /// It has none until its first sample.
    series: Option<usize>,
    strength: Place,
    phase: Option<Place>,
}

pub struct Observer {
    /// The observations that were asked for, or none for every strength.
    pub chosen: Vec<String>,
    pub unit: Option<Unit>,
    power_only: bool,
    /// Those of each satellite, under the present header.
    signals: HashMap<Label, Vec<Signal>>,
    /// By how many the readings over [`STRONGEST`] have lately outnumbered the rest.
    excess: u32,
}

impl Observer {
    pub fn new(selection: &Selection) -> Self {
        Self {
            chosen: selection.power.iter().map(|own| own.to_uppercase()).collect(),
            unit: selection.unit,
            power_only: selection.power_only,
            signals: HashMap::new(),
            excess: 0,
        }
    }

    /// Forgets what the header said, since that has changed.
    pub fn forget(&mut self) {
        self.signals.clear();
    }

    fn signals(&self, Label(system, number): Label, header: &Header) -> Vec<Signal> {
        let (types, satellite) = (header.types(system), format!("{system}{number:02}"));
        let place = |index: usize| Place { index, factor: header.factor(system, &types[index]) };
        let is_wanted = |name: &String| {
            name.starts_with('S') && (self.chosen.is_empty() || self.chosen.contains(name))
        };
        let signal = |index: usize| {
            let (name, sv) = (&types[index], Satellite::named(&satellite));
            let phase =
                types.iter().position(|other| other.strip_prefix('L') == name.strip_prefix('S'));
            let carrier = sv.and_then(|sv| header.carrier(sv, name));
            Signal {
                name: SeriesName {
                    satellite: satellite.clone(),
                    signal: name.clone(),
                    sv,
                    carrier,
                },
                series: None,
                strength: place(index),
                phase: phase.filter(|_| !self.power_only).map(place),
            }
        };
        (0..types.len()).filter(|&index| is_wanted(&types[index])).map(signal).collect()
    }

    /// Hands over the samples in the `lines` of one satellite, at an epoch of so many `seconds`. If the receiver
    /// `has_restarted` since the last, no phase goes on from before.
    pub fn observe(
        &mut self,
        (label, lines): (Label, &[Line]),
        (seconds, has_restarted): (f64, bool),
        header: &Header,
        collector: &mut Collector,
    ) -> Result<()> {
        if !self.signals.contains_key(&label) {
            self.signals.insert(label, self.signals(label, header));
        }
        let is_classic = header.version < 3.0;
        // Its value unless that is missing, and whether lock was lost before it.
        let read = |Place { index, factor }: Place, name: &str, collector: &mut Collector| {
            let (row, start) = if is_classic {
                (index / PER_LINE, WIDTH * (index % PER_LINE))
            } else {
                (0, 3 + WIDTH * index)
            };
            let Line { text, number, .. } = lines.get(row)?;
            let (reading, end) = (field(text, start, start + VALUE), start + VALUE);
            let value = short_decimal(reading).or_else(|| reading.parse().ok());
            // A line that ends within a value has lost some of its digits.
            let value = value.filter(|_| text.len() >= end);
            if value.is_none() && !reading.is_empty() {
                collector.complain(
                    *number,
                    &fault!("{name} is '{reading}', which is no whole observation"),
                );
            }
            let has_slipped =
                text.as_bytes().get(end).is_some_and(|flag| flag.is_ascii_digit() && flag & 1 == 1);
            // Zero is one of the two ways to write a missing observation.
            value.filter(|&value| value != 0.0).map(|value| (value / factor, has_slipped))
        };
        let line = lines.first().map_or(0, |line| line.number);
        let unit = self.unit.unwrap_or(Unit::Db);
        for Signal { name, series, strength, phase } in
            self.signals.get_mut(&label).into_iter().flatten()
        {
            let Some((value, _)) = read(*strength, &name.signal, collector) else { continue };
            self.excess =
                if value > STRONGEST { self.excess + 1 } else { self.excess.saturating_sub(1) };
            ensure!(
                self.unit.is_some() || !header.strength_unit.is_empty() || self.excess < TOO_STRONG,
                "line {line}: strengths such as {value} are too high for dB-Hz: say what they are with `unit` linear, db or amplitude"
            );
            let series = match series {
                Some(series) => *series,
                None => *series.insert(collector.series(name, line)?),
            };
            let (power, cycles) =
                (unit.power(value), phase.and_then(|phase| read(phase, "a phase", collector)));
            let is_cn0 =
                unit == Unit::Db && matches!(&*header.strength_unit, "" | "DBHZ" | "DB-HZ");
            collector.add(Sample {
                phase: cycles.map(|own| TAU * own.0),
                has_slipped: has_restarted || cycles.is_some_and(|own| own.1),
                cn0: is_cn0.then_some(power),
                ..Sample::new(series, seconds, power)
            });
        }
        Ok(())
    }
}
