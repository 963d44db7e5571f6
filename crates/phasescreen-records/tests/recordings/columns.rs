//! Tables: what their time counts, and which series they hold.

use phasescreen_records::{Selection, TimeUnit};

use super::{level, read, read_with, refusal, table};

const SAMPLES: u32 = 400;

fn expected(source: u32, step: f64) -> Vec<[f64; 2]> {
    (0..SAMPLES).map(|k| [(1e3 * step * f64::from(k)).round() / 1e3, level(source, k)]).collect()
}

/// A record at 2 Hz, with each time as `stamp` writes its seconds.
fn timed(name: &str, stamp: impl Fn(f64) -> String) -> String {
    table(&format!("{name},cn0"), SAMPLES, |k| {
        format!("{},{}", stamp(0.5 * f64::from(k)), level(0, k))
    })
}

fn clock(seconds: f64) -> String {
    let (hours, minutes) = ((seconds / 3600.0).floor(), (seconds / 60.0).floor() % 60.0);
    format!("{hours:02}{minutes:02}{:04.1}", seconds % 60.0)
}

#[test]
fn every_unit_of_time_gives_the_same_seconds() {
    type Stamp<'a> = &'a dyn Fn(f64) -> String;
    let forms: [(&str, Stamp, &str); 11] = [
        ("UT (h)", &|t| (21.5 + t / 3600.0).to_string(), "hours"),
        ("time_min", &|t| (t / 60.0).to_string(), "minutes"),
        ("MJD", &|t| (60_370.9 + t / 86_400.0).to_string(), "days"),
        ("time", &|t| (739_312.25 + t / 86_400.0).to_string(), "days"),
        ("timestamp", &|t| (1.7e12 + 1e3 * t).to_string(), "milliseconds"),
        ("time_ns", &|t| (1e9 * t).to_string(), "nanoseconds"),
        ("TOW [0.01 s]", &|t| (3e7 + 100.0 * t).to_string(), "0.01 s"),
        ("time (1e-3)", &|t| (1e3 * t).to_string(), "milliseconds"),
        ("utc", &|t| clock(7100.0 + t), "hhmmss"),
        ("time", &|t| clock(46_750.0 + t), "hhmmss"),
        ("time", &|t| format!("20240301T{}Z", clock(3500.0 + t)), "ISO 8601"),
    ];
    for (name, stamp, unit) in forms {
        let content = read(timed(name, stamp));
        content.assert_is(&[("", &expected(0, 0.5))]);
        assert!(content.notes.contains(unit), "{name}: {}", content.notes);
    }
}

#[test]
fn a_unit_in_doubt_is_asked_for() {
    let text = timed("time", |t| (t / 3600.0).to_string());
    assert!(refusal(text.as_bytes()).contains("`time_unit`"));
    assert!(
        refusal(timed("time (km)", |t| t.to_string()).as_bytes()).contains("cannot be in 'km'")
    );
    assert!(refusal("time,power (log10)\n0,1\n1,2\n".as_bytes()).contains("is in 'log10'"));
    let mut selection = Selection::default();
    selection.time_unit = Some(TimeUnit::Hours);
    read_with(text.as_bytes(), &selection).unwrap().assert_is(&[("", &expected(0, 0.5))]);
}

#[test]
fn a_leap_second_takes_a_second() {
    let text = timed("utc", |t| match t < 61.0 {
        true => format!("2016-12-31T23:59:{t:04.1}Z"),
        false => format!("20170101T{}Z", clock(t - 61.0)),
    });
    read(text).assert_is(&[("", &expected(0, 0.5))]);
}

#[test]
fn interleaved_series_are_found_whatever_parts_them() {
    type Line<'a> = &'a dyn Fn(u32, u32) -> String;
    let forms: [(&str, Line, [&str; 2]); 4] = [
        ("time,link", &|k, source| format!("{k},{}", ["a", "b"][source as usize]), ["A", "B"]),
        ("time,x7", &|k, source| format!("{k},{}", 11 + source), ["11", "12"]),
        (
            "time,constellation,svid",
            &|k, source| format!("{k},{},5", ["Galileo", "GPS"][source as usize]),
            ["E05", "G05"],
        ),
        ("time,ichan,freq", &|k, source| format!("{k},{source},{}", 1400 + source), ["0", "1"]),
    ];
    for (header, line, names) in forms {
        let text = table(&format!("{header},cn0"), 2 * SAMPLES, |row| {
            format!("{},{}", line(row / 2, row % 2), level(row % 2, row / 2))
        });
        read(text).assert_is(&[(names[0], &expected(0, 1.0)), (names[1], &expected(1, 1.0))]);
    }
}

#[test]
fn series_that_take_turns_or_follow_one_another_are_parted() {
    let line = |time: u32, source: u32, k: u32| format!("{time},{source},{}", level(source, k));
    let in_turn = read(table("time,rx,cn0", 2 * SAMPLES, |row| line(row, row % 2, row / 2)));
    assert_eq!((in_turn.series.len(), &in_turn.series["0"]), (2, &expected(0, 2.0)));
    let in_blocks =
        table("time,rx,cn0", 2 * SAMPLES, |row| line(row % SAMPLES, row / SAMPLES, row % SAMPLES));
    read(in_blocks).assert_is(&[("0", &expected(0, 1.0)), ("1", &expected(1, 1.0))]);
}

#[test]
fn a_dynamic_spectrum_has_a_series_for_each_channel() {
    let header = "# MJD0: 55915.3\n# Data columns:\n# isub ichan time(min) freq(MHz) flux flux_err";
    let text = table(header, 3 * SAMPLES, |row| {
        let (k, channel) = (row / 3, row % 3);
        let flux = 10f64.powf(0.1 * level(channel, k));
        format!("{k} {channel} {} {} {flux:e} 0.01", 0.5 * f64::from(k), 1400 - channel)
    });
    let [a, b, c] = [0, 1, 2].map(|channel| expected(channel, 30.0));
    read(text).assert_is(&[("0", &a), ("1", &b), ("2", &c)]);
}
