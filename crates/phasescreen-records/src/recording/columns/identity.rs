//! Which satellite and which carrier the labels of a row mean.

use std::ops::RangeInclusive;

use phasescreen_gnss::{Band, Satellite, System};

use super::labels::Labels;
use super::names::SATELLITE;
use super::preview::Preview;
use crate::column::Column;
use crate::fields::Fields;
use crate::measure::Measure;
use crate::notes::Level;
use crate::number::Decimal;
use crate::numbering::Numbering;

/// What is said once if [`Identity::is_assumed`].
pub const ASSUMED: &str =
    "the table names no system, so it is taken to be GPS: `system` names another";

/// What a table says beside its labels.
pub struct Naming {
    numbering: Option<Numbering>,
    /// Whether a number among the satellites is one of a navigation system, and whether it is a PRN.
    has_numbers: bool,
    has_prns: bool,
    /// The system that a title names, and the one that the caller does.
    titled: Option<System>,
    chosen: Option<System>,
    /// The satellite's number, if a title gives it.
    titled_number: Option<i64>,
    /// The column of frequencies, and the hertz in one of them.
    frequency: Option<(usize, f64)>,
    /// What is to be said of such a column that has no unit.
    pub remark: Option<(Level, String)>,
    /// That of GLONASS's channel.
    channel: Option<usize>,
    /// That of the satellite as `G05`, beside a label of the file's own.
    sv: Option<usize>,
    decimal: Decimal,
}

pub struct Identity {
    pub sv: Option<Satellite>,
    pub carrier: Option<Band>,
    /// It may be known where the satellite is not.
    pub system: Option<System>,
    pub is_assumed: bool,
}

impl Naming {
    pub fn new(
        columns: &[Column],
        preview: &Preview,
        labels: &Labels,
        chosen: Option<System>,
    ) -> Self {
        let key = |index: Option<&usize>| index.map_or("", |&index| columns[index].key.as_str());
        let has_codes =
            labels.signal.first().is_some_and(|&index| !preview.numbers(index).is_empty());
        let has_iq =
            ["i", "q"].iter().all(|part| columns.iter().any(|column| column.key.starts_with(part)));
        let numbering = match (
            key(labels.system.as_ref()),
            key(labels.satellite.first()),
            key(labels.signal.first()),
        ) {
            (_, _, "sigtype" | "sig_type") => Some(Numbering::Novatel),
            ("constellationtype" | "constellation_type", ..) => Some(Numbering::Android),
            ("gnssid" | "gnss_id", ..) => Some(Numbering::Ublox),
            ("", "svid", _) if has_codes && has_iq => Some(Numbering::Septentrio),
            _ => None,
        };
        let is_novatel = numbering == Some(Numbering::Novatel);
        let place = (0..columns.len())
            .find(|&index| !is_novatel && is_frequency(&columns[index], preview, index));
        let (hertz, remark) = place
            .map(|index| hertz_in(&columns[index], &preview.numbers(index)))
            .unwrap_or_default();
        let says = |words: &[&str]| {
            labels.satellite.first().is_some_and(|&index| columns[index].says(words))
        };
        Self {
            numbering,
            has_numbers: says(SATELLITE)
                || labels.system.is_some()
                || chosen.is_some() && key(labels.satellite.first()).is_empty(),
            has_prns: says(&["prn"]),
            titled: None,
            chosen,
            titled_number: None,
            frequency: place.zip(hertz),
            remark,
            channel: columns.iter().position(|column| is_novatel && column.key == "freq"),
            sv: columns
                .iter()
                .position(|column| column.key == "sv")
                .filter(|index| !labels.all().contains(index)),
            decimal: preview.decimal,
        }
    }

    /// Takes the system and the satellite that NovAtel's `titles` name, or that they name none. It gives their GPS week.
    pub fn retitle(&mut self, titles: &[String]) -> Option<f64> {
        // A legend has an equals sign after each number.
        let stated = |name: &str| {
            titles.iter().rev().find_map(|title| {
                let rest = title
                    .to_lowercase()
                    .split_once(name)?
                    .1
                    .trim_start_matches([':', ' ', '='])
                    .to_string();
                let (word, rest) =
                    rest.split_at(rest.find(|c: char| !c.is_alphanumeric()).unwrap_or(rest.len()));
                (!rest.trim_start().starts_with('=')).then(|| word.to_string())
            })
        };
        self.titled = stated("satellite system").and_then(|word| self.system(&word));
        self.titled_number = stated("prn").and_then(|word| word.parse().ok());
        stated("week")?.parse::<u16>().ok().map(f64::from)
    }

    /// The columns that it reads beside the labels.
    pub fn columns(&self) -> impl Iterator<Item = usize> {
        self.frequency.map(|own| own.0).into_iter().chain(self.channel).chain(self.sv)
    }

    /// Whether the numbers of its satellites or signals leave their system open.
    pub fn lacks_system(&self, labels: &Labels) -> bool {
        let is_stated = labels.system.is_some()
            || self.titled.is_some()
            || self.numbering == Some(Numbering::Septentrio);
        !is_stated && (self.has_numbers || !labels.signal.is_empty())
    }

    fn system(&self, text: &str) -> Option<System> {
        System::named(text).or_else(|| self.numbering?.system(self.decimal.whole(text)?))
    }

    pub fn identify(&self, labels: &Labels, fields: &Fields) -> Identity {
        let text = |index: Option<&usize>| index.map_or("", |&index| &fields[index]);
        let whole = |text: &str| {
            self.decimal.whole(text.trim_start_matches(['P', 'R', 'N', 'p', 'r', 'n', ' ']))
        };
        let (satellite, signal) = (text(labels.satellite.first()), text(labels.signal.first()));
        // Under another heading, R1 or E5 could be anything.
        let named = Satellite::named(satellite).filter(|_| self.has_numbers || satellite.len() > 2);
        let named = named.or(Satellite::named(text(self.sv.as_ref())));
        let number = match labels.satellite[..] {
            [] => self.titled_number,
            _ => whole(satellite).filter(|_| self.has_numbers && named.is_none()),
        };
        let channel = self.decimal.whole(text(self.channel.as_ref()));
        let stated = match labels.system {
            Some(index) => self.system(&fields[index]),
            None => self.titled.or(implied(signal)).or(self.chosen),
        };
        let is_open = labels.system.is_none() && stated.is_none() && named.is_none();
        let usual = match (self.numbering, number) {
            (Some(Numbering::Septentrio), _) => None,
            _ if channel.is_some_and(|channel| channel != 0) => Some(System::Glonass),
            (_, Some(120..=158)) if self.has_prns => Some(System::Sbas),
            (_, Some(193..=202)) if self.has_prns => Some(System::Qzss),
            (_, Some(1..=32)) | (Some(Numbering::Novatel), None) => Some(System::Gps),
            _ => None,
        };
        let usual = usual.filter(|_| is_open);
        let sv = named.or_else(|| match self.numbering {
            Some(numbering) => numbering.satellite(stated.or(usual), number?),
            None => Satellite::new(stated.or(usual)?, number?.try_into().ok()?),
        });
        let system = sv.map(Satellite::system).or(stated).or(usual);
        let frequency = self.frequency.and_then(|(index, hertz)| {
            Band::from_hertz(hertz * self.decimal.number(&fields[index]).ok()?)
        });
        let coded = || self.numbering?.carrier(system, self.decimal.whole(signal)?);
        let others = labels.satellite.iter().filter(|_| sv.is_none() && !self.has_numbers);
        let mut texts = labels.signal.iter().chain(others).map(|&index| &fields[index]);
        let carrier =
            frequency.or_else(coded).or_else(|| texts.find_map(|text| carrier_in(text, system)));
        Identity {
            sv,
            carrier: carrier.map(|band| band.in_channel(channel.unwrap_or(0))),
            system,
            is_assumed: usual == Some(System::Gps),
        }
    }
}

/// The carrier that a label names, alone or as in `GPS_L2C` or `250 MHz`.
fn carrier_in(text: &str, system: Option<System>) -> Option<Band> {
    let own =
        text.split([' ', '_', '-']).next().filter(|word| word.len() > 1).and_then(System::named);
    Band::named(text, system).or_else(|| Column::new(text).carrier(own.or(system)))
}

/// The only system that has a signal of this name.
fn implied(signal: &str) -> Option<System> {
    let prefix =
        signal.split([' ', '_', '-']).next().filter(|word| word.len() > 2).and_then(System::named);
    prefix.or_else(|| {
        match signal.bytes().next().filter(|_| Band::named(signal, None).is_some())? {
            b'E' | b'e' => Some(System::Galileo),
            b'B' | b'b' => Some(System::BeiDou),
            b'G' | b'g' => Some(System::Glonass),
            _ => None,
        }
    })
}

/// Whether a `column` gives each series' frequency.
fn is_frequency(column: &Column, preview: &Preview, index: usize) -> bool {
    let is_named = |column: &Column| {
        let others = [
            "", "hz", "khz", "mhz", "ghz", "thz", "m", "k", "g", "rf", "signal", "centre",
            "center", "obs",
        ];
        let names = ["freq", "frequency", "carrier"];
        column.says(&names)
            && column.words().all(|word| names.contains(&word) || others.contains(&word))
    };
    (is_named(column) || is_named(&column.with_humps_apart()))
        && preview.recurs(index)
        && !preview.numbers(index).is_empty()
}

/// The hertz in one unit of such a `column`, which has these `values`; and what to say if it names no unit.
fn hertz_in(column: &Column, values: &[f64]) -> (Option<f64>, Option<(Level, String)>) {
    const PLAINLY_HERTZ: RangeInclusive<f64> = 1e7..=f64::MAX;
    /// The L band of the navigation systems.
    const PLAINLY_MEGAHERTZ: RangeInclusive<f64> = 1164.0..=1610.0;
    /// Such numbers name a band or a channel.
    const LABELS: RangeInclusive<f64> = -30.0..=30.0;
    let (words, name) = (column.words().collect::<String>(), &column.name);
    let unit = ["thz", "ghz", "mhz", "khz", "hz"].into_iter().find(|unit| words.ends_with(unit));
    let are = |range: RangeInclusive<f64>| values.iter().all(|value| range.contains(value));
    match unit {
        Some(unit) => (Measure::Frequency.read(&format!("1 {unit}")).ok(), None),
        None if are(PLAINLY_HERTZ) => (Some(1.0), None),
        None if are(PLAINLY_MEGAHERTZ) => {
            (Some(1e6), Some((Level::Note, format!("'{name}' is taken to be the carrier in MHz"))))
        }
        None if are(LABELS) => (None, None),
        None => {
            let text =
                format!("'{name}' has no unit, so it gives no carrier: name it as {name}_MHz");
            (None, Some((Level::Warning, text)))
        }
    }
}
