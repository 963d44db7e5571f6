//! Recordings of each kind, written here from their specifications and read back.

mod columns;
mod identities;
mod joined;
mod packing;
mod receivers;
mod survival;
mod times;

use std::collections::BTreeMap;
use std::io::{Read, Write};
use std::sync::{Arc, Mutex};

use flate2::Compression;
use flate2::write::GzEncoder;
use phasescreen_records::{
    Error, Input, Instant, Notes, Reading, Recording, Selection, SeriesName,
};

#[derive(Debug, PartialEq)]
struct Content {
    /// Under each satellite and signal, the seconds from the file's first sample and the decibels, both
    /// to three places.
    series: BTreeMap<String, Vec<[f64; 2]>>,
    /// The satellite and the megahertz of each series in turn, or a question mark; and the phase of each sample.
    identities: Vec<String>,
    phases: Vec<Option<f64>>,
    first_instant: Option<Instant>,
    first_date: Option<String>,
    notes: String,
}

fn read_with(source: impl Read, selection: &Selection) -> Result<Content, Error> {
    let heard = Arc::new(Mutex::new(String::new()));
    let (log, mut reading) = (Arc::clone(&heard), Reading::default());
    reading.notes = Notes::new(move |note| *log.lock().unwrap() += &(note.text + "\n"));
    let mut recording = Recording::new(Input::new("test", source), &reading, selection)?;
    let samples = recording.by_ref().collect::<Result<Vec<_>, _>>()?;
    let mut series: BTreeMap<String, Vec<[f64; 2]>> = BTreeMap::new();
    for sample in &samples {
        let name = &recording.series()[sample.series];
        let pair = [sample.seconds - samples[0].seconds, 10.0 * sample.power.log10()];
        series
            .entry(format!("{} {}", name.satellite, name.signal).trim().into())
            .or_default()
            .push(pair.map(|value| (1e3 * value).round() / 1e3));
    }
    let first_date = samples.first().and_then(|first| recording.date(first.seconds));
    let notes = heard.lock().unwrap().clone();
    let identity = |name: &SeriesName| {
        let parts = [
            name.sv.map(|sv| sv.to_string()),
            name.carrier.map(|own| (own.hertz() / 1e6).to_string()),
        ];
        parts.map(|part| part.unwrap_or("?".into())).join(" ")
    };
    Ok(Content {
        series,
        identities: recording.series().iter().map(identity).collect(),
        phases: samples.iter().map(|sample| sample.phase).collect(),
        first_instant: samples.first().and_then(|first| recording.instant(first.seconds)),
        first_date,
        notes,
    })
}

fn read(bytes: impl AsRef<[u8]>) -> Content {
    read_with(bytes.as_ref(), &Selection::default()).unwrap()
}

fn refusal(source: impl Read) -> String {
    read_with(source, &Selection::default()).unwrap_err().to_string()
}

impl Content {
    #[track_caller]
    fn assert_is(&self, expected: &[(&str, &[[f64; 2]])]) {
        let found: Vec<(&str, &[[f64; 2]])> =
            self.series.iter().map(|(name, samples)| (name.as_str(), &samples[..])).collect();
        assert_eq!(found, expected, "{}", self.notes);
    }
}

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

/// A header, and a line for each number up to `count`.
fn table(header: &str, count: u32, line: impl Fn(u32) -> String) -> String {
    (0..count).fold(format!("{header}\n"), |text, k| text + &line(k) + "\n")
}

/// Decibels that fade smoothly with `k`, and otherwise for each `source`.
fn level(source: u32, k: u32) -> f64 {
    let phase = 0.05 * f64::from(k) + 2.0 * f64::from(source);
    (1e3 * (40.0 + 3.0 * phase.sin())).round() / 1e3
}
