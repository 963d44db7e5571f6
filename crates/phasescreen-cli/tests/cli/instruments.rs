//! `fit`, on what telescopes, lasers and filtered receivers record.

use std::fmt::Write;

use super::{Folder, Row, intensity};

const WEAK: &str = "--u 0.3 --p 3 --fresnel-time 1";

fn written(power: impl IntoIterator<Item = f64>) -> Folder {
    let lines: String = power.into_iter().map(|power| format!("{power}\n")).collect();
    Folder::new().with("record.csv", format!("flux\n{lines}"))
}

fn fit(folder: &Folder, flags: &str) -> Row {
    let mut rows = folder.rows(&format!("fit record.csv --components 1 {flags}"));
    assert_eq!(rows.len(), 1);
    rows.remove(0)
}

#[track_caller]
fn assert_is(row: &Row, [u, p, time]: [f64; 3]) {
    assert_eq!(row.text("status"), "ok", "{row:?}");
    [("u", u), ("p1", p), ("fresnel_time_s", time)]
        .into_iter()
        .for_each(|(column, truth)| row.assert_fits(column, truth));
}

/// White noise with a deviation of 1: the sum of twelve values from Knuth's linear congruence.
fn noise() -> impl Iterator<Item = f64> {
    let mut state = 1_u64;
    let mut even = move || {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 11) as f64 / 2f64.powi(53) - 0.5
    };
    std::iter::repeat_with(move || (0..12).map(|_| even()).sum())
}

#[test]
fn negative_flux_stays_and_only_a_stuck_mark_goes() {
    let clean = intensity("--u 1 --p 2.67 --fresnel-time 1 --rate 20 --duration 900 --seed 1");
    let flux: Vec<f64> = clean.iter().zip(noise()).map(|(own, noise)| own + 0.7 * noise).collect();
    assert!(flux.iter().filter(|&&own| own < 0.0).count() > 2000);
    let row = fit(&written(flux.clone()), "--rate 20");
    assert_is(&row, [1.0, 2.67, 1.0]);
    assert_eq!(row.number("dropped") + row.number("bridged"), 0.0);
    row.assert_near("noise_floor", 0.7 * 0.7 / 20.0, 0.1);

    for mark in [-1.0, -999.0] {
        let marked =
            flux.iter().zip(0..).map(|(&own, k)| if k % 3000 / 4 == 200 { mark } else { own });
        assert_eq!(fit(&written(marked), "--rate 20").number("dropped"), 24.0, "{mark}");
    }
}

#[test]
fn the_faintest_flicker_is_fitted_and_noise_alone_is_not() {
    let faint =
        intensity("--u 1e-5 --p 2.67 --fresnel-time 0.01 --rate 2000 --duration 3 --seed 1");
    assert_is(&fit(&written(faint), "--rate 2000"), [1e-5, 2.67, 0.01]);
    for deviation in [1e-4, 0.1, 2.0] {
        let white = written(noise().take(6000).map(|noise| 1.0 + deviation * noise));
        assert_eq!(fit(&white, "--rate 50").text("status"), "no scintillation", "{deviation}");
    }
}

#[test]
fn a_receivers_smoothing_steepens_the_index_unless_it_is_stated() {
    let (fast, kept) =
        (intensity(&format!("{WEAK} --rate 200 --duration 300 --seed 1")), (-1.0_f64 / 40.0).exp());
    let filtered = fast.iter().scan(1.0, |level, own| {
        *level = kept * *level + (1.0 - kept) * own;
        Some(*level)
    });
    let folder = written(filtered.step_by(10));
    assert_is(&fit(&folder, "--rate 20 --smoothing 0.2"), [0.3, 3.0, 1.0]);
    assert!(fit(&folder, "--rate 20").number("p1") > 3.6);
}

#[test]
fn what_is_given_of_the_model_is_fitted_as_the_other_commands_take_it() {
    for given in ["--aperture 2", "--mu-outer 2.5", "--mu-inner 6 --inner-shape gaussian"] {
        let record = intensity(&format!("{WEAK} {given} --rate 20 --duration 400 --seed 1"));
        assert_is(&fit(&written(record), &format!("--rate 20 {given}")), [0.3, 3.0, 1.0]);
    }
}

#[test]
fn a_distance_gives_the_speed_and_the_strength() {
    let path = "--wavelength 1e-6 --distance 1km --aperture 0.01";
    let record = "--r0 0.1 --speed 5 --rate 5000 --duration 1.5 --seed 1";
    let folder = written(intensity(&format!("{path} {record}")));
    let row = fit(&folder, &format!("--rate 5000 {path} --fix p=3.6666666666666667"));
    row.assert_fits("speed_m_s", 5.0);
    row.assert_fits("r0_m", 0.1);
    // Fried (1966): r0^(−5/3) = 0.423·k²·Cn²·dz.
    row.assert_fits(
        "cn2_dz",
        0.1_f64.powf(-5.0 / 3.0) / (0.423 * (std::f64::consts::TAU / 1e-6).powi(2)),
    );
    assert!(row.0["ckl"].is_null());
}

#[test]
fn a_known_speed_gives_the_strength_of_a_saturated_or_an_undersampled_record() {
    let path = "--frequency L1 --distance 350km";
    let time = Folder::new().rows(&format!("stats --cp 1e-3 --p 3 {path}"))[0]
        .number("fresnel_scale_m")
        / 50.0;
    let record = |u: f64, rate: f64, duration: u32| {
        written(intensity(&format!(
            "--u {u} --p 3 --fresnel-time {time} --rate {rate} --duration {duration} --seed 1"
        )))
    };
    let row = fit(&record(40.0, 50.0, 120), &format!("--rate 50 {path} --fix speed=50"));
    row.assert_near("fresnel_time_s", time, 1e-12);
    row.assert_fits("u", 40.0);

    let sparse = record(1.0, 0.2, 6000);
    assert!(fit(&sparse, "--rate 0.2").0["u"].is_null());
    let row = fit(&sparse, &format!("--rate 0.2 {path} --fix speed=50,p=3"));
    assert_eq!(row.text("status"), "undersampled");
    row.assert_fits("u", 1.0);
    let faint = fit(&record(0.05, 0.2, 6000), &format!("--rate 0.2 {path} --fix speed=50,p=3"));
    faint.assert_fits("u", 0.05);
    assert!(sparse.refusal("fit record.csv --rate 0.2 --fix speed=50").contains("--distance"));
}

#[test]
fn a_table_of_a_spectrum_is_fitted_with_the_sides_that_it_is_said_to_have() {
    let folder = Folder::new();
    let spectrum = format!("spectrum {WEAK} --hz-range 0.01:20:400");
    let mut doubled = String::from("frequency_hz,psd\n");
    for row in folder.rows(&spectrum) {
        writeln!(doubled, "{},{}", row.number("frequency_hz"), 2.0 * row.number("psd")).unwrap();
    }
    assert_eq!(folder.run(&format!("{spectrum} --output record.csv")).code, 0);
    let bare = Folder::new().with("record.csv", doubled);
    for (row, sides) in [(fit(&folder, ""), "two-sided"), (fit(&bare, "--sides one"), "one-sided")]
    {
        assert_eq!([row.text("sides"), row.text("status")], [sides, "ok"]);
        [("u", 0.3), ("p1", 3.0), ("fresnel_time_s", 1.0)]
            .into_iter()
            .for_each(|(column, truth)| row.assert_near(column, truth, 0.02));
    }
    assert!(bare.run("fit record.csv").stderr.contains("say which with --sides"));
    let rows = bare.read("record.csv").replace("frequency_hz,psd", "");
    let headed = |heading: &str| Folder::new().with("record.csv", format!("{heading}{rows}"));
    assert_eq!(fit(&headed("# frequency_hz,psd (1/Hz)"), "--sides one"), fit(&bare, "--sides one"));
    for unit in ["1/sqrt(Hz)", "Jy^2/Hz", "1/mHz"] {
        assert!(
            headed(&format!("frequency_hz,psd [{unit}]")).refusal("fit record.csv").contains(unit)
        );
    }
    let two = Folder::new()
        .with("record.csv", format!("frequency_hz,psd_a,psd_b{}", rows.replace(',', ",1,")));
    assert!(two.refusal("fit record.csv").contains("choose one with --power"));
    assert_eq!(fit(&two, "--sides one --power psd_b"), fit(&bare, "--sides one"));
    assert!(bare.refusal("indices record.csv").contains("is a spectrum"));
}

#[test]
fn a_record_of_120_samples_is_fitted_with_errors_to_match() {
    let folder =
        written(intensity("--u 0.3 --p 3 --fresnel-time 40 --rate 0.1 --duration 1200 --seed 1"));
    let row = fit(&folder, "--rate 0.1 --fix p=3");
    row.assert_near("u", 0.3, 3.0 * row.number("u_error") / 0.3);
    assert!(row.number("u_error") > 0.03, "{row:?}");
}
