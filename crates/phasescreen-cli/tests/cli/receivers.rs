//! `fit`, on records with what receivers and the sky do to them.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use super::{Folder, Row};

const RATE: f64 = 20.0;

fn simulated(model: &str) -> Vec<f64> {
    let rows = Folder::new().rows(&format!("simulate {model} --rate {RATE} --duration 240"));
    rows.iter().map(|row| 45.0 + 10.0 * row.number("intensity").log10()).collect()
}

static DECIBELS: LazyLock<Vec<f64>> =
    LazyLock::new(|| simulated("--u 0.3 --p 3 --fresnel-time 0.5 --seed 2"));
static CLEAN: LazyLock<Row> = LazyLock::new(|| fit(DECIBELS.iter().copied(), RATE, ""));

fn written(decibels: impl IntoIterator<Item = f64>, rate: f64) -> Folder {
    let line = |(level, k): (f64, u32)| format!("{},{level}\n", f64::from(k) / rate);
    let lines: String = decibels.into_iter().zip(0..).map(line).collect();
    Folder::new().with("record.csv", format!("time,cn0\n{lines}"))
}

fn fit(decibels: impl IntoIterator<Item = f64>, rate: f64, flags: &str) -> Row {
    let mut rows =
        written(decibels, rate).run(&format!("fit record.csv --format json {flags}")).rows();
    assert_eq!(rows.len(), 1);
    rows.remove(0)
}

/// The clean record, with each sample changed by its number and its level.
fn changed(change: impl Fn(usize, f64) -> f64) -> impl Iterator<Item = f64> {
    DECIBELS.iter().enumerate().map(move |(k, &level)| change(k, level))
}

#[track_caller]
fn assert_is_the_truth(row: &Row) {
    assert!(row.text("status") == "ok" && row.0["mu0"].is_null(), "{row:?}");
    row.assert_near("p1", 3.0, row.number("p1_error"));
    row.assert_near("s4_measured", CLEAN.number("s4_measured"), 0.02);
}

#[test]
fn spikes_and_marks_of_lost_lock_become_gaps_and_are_counted() {
    assert_eq!(CLEAN.number("dropped"), 0.0);
    for mark in [0.0, -1.0, 99.0, 255.0, 71.3] {
        let row = fit(changed(|k, level| if k % 1000 / 3 == 100 { mark } else { level }), RATE, "");
        assert_is_the_truth(&row);
        assert_eq!([row.number("dropped"), row.number("bridged")], [15.0; 2], "{mark}");
    }
    let kept = fit(changed(|k, level| if k == 300 { 71.3 } else { level }), RATE, "--no-clean");
    assert!(kept.number("dropped") == 0.0 && kept.number("s4_measured") > 1.0);
}

#[test]
fn rounded_and_held_values_are_no_second_component() {
    let rounded = fit(changed(|_, level| level.round()), RATE, "");
    assert_is_the_truth(&rounded);
    assert_eq!(rounded.number("step_db"), 1.0);
    let held = fit(DECIBELS.iter().flat_map(|&level| [level; 5]), 5.0 * RATE, "");
    assert_is_the_truth(&held);
    assert_eq!([held.number("held"), held.number("rate_hz")], [4.0 * 4800.0, RATE]);
}

#[test]
fn a_slow_record_keeps_its_scintillation_unless_told_otherwise() {
    let slow = fit(DECIBELS.iter().copied(), RATE / 400.0, "");
    assert_is_the_truth(&slow);
    slow.assert_near("fresnel_time_s", 200.0, 0.15);
    let told = fit(DECIBELS.iter().copied(), RATE / 400.0, "--detrend 0.002");
    assert!(told.number("s4_measured") < 0.7 * slow.number("s4_measured"));
}

#[test]
fn a_tone_is_a_poor_fit() {
    let tone = |k: usize| 10.0 * (1.0 + 0.5 * (TAU * 0.73 * k as f64 / RATE).sin()).log10();
    for share in [0.05, 1.0] {
        let row = fit(changed(|k, level| 45.0 + share * (level - 45.0) + tone(k)), RATE, "");
        assert_eq!(row.text("status"), "poor fit");
        assert!(row.text("advice").contains("line at 7."), "{row:?}");
    }
}

#[test]
fn an_onset_is_not_stationary() {
    let calm = |k: usize, level: f64| if k < 3000 { 45.0 + 0.1 * (level - 45.0) } else { level };
    let row = fit(changed(calm), RATE, "");
    assert_eq!(row.text("status"), "not stationary");
    let advice = row.text("advice");
    assert!(advice.contains("from 150.0 s to 240.0 s") && advice.contains("--window"), "{advice}");
}

#[test]
fn strong_fading_that_is_white_is_undersampled_and_keeps_its_s4() {
    let strong = simulated("--u 20 --p 2.5 --fresnel-time 1 --seed 1");
    let row = fit(strong.into_iter().step_by(20), 1.0, "");
    assert_eq!(row.text("status"), "undersampled");
    row.assert_near("s4_measured", 1.0, 0.2);
}

#[test]
fn a_short_series_has_a_row_with_its_s4() {
    // Powers of 1 and 3 have the mean 2 and the deviation 1.
    let row = fit((0..20).map(|k| 10.0 * f64::from(1 + k % 2 * 2).log10()), 1.0, "");
    row.assert_near("s4_measured", 0.5, 1e-12);
    assert!(row.text("status").starts_with("too short"), "{row:?}");
}

#[test]
fn series_that_nothing_parts_are_never_merged() {
    let line = |k: usize| format!("{k},{}\n{k},{}\n", DECIBELS[k], DECIBELS[k + 2000]);
    let text = format!("time,cn0\n{}", (0..2000).map(line).collect::<String>());
    let run = Folder::new().with("record.csv", text).run("fit record.csv");
    assert!(run.code != 0 && (run.stderr + &run.stdout).contains("--satellite"));
}
