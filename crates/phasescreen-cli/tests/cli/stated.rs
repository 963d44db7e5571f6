//! Models that are stated by their S4, their τ0, r0 or the Rytov variance.

use std::f64::consts::TAU;

use super::{ASCENSION, Folder};

#[test]
fn a_target_takes_the_weakest_strength_or_gives_the_highest_s4() {
    let folder = Folder::new();
    let shape = ASCENSION.replace("--u 4.9", "");
    folder.rows(&format!("stats {shape} --target-s4 1.0379411"))[0].assert_near("u", 4.9, 1e-4);
    // At p = 3, S4 has a peak near U = 20, and is 1.08446 again at U = 100.
    let rising = &folder.rows("stats --p 3 --target-s4 1.08446")[0];
    assert!(rising.number("u") < 20.0);
    rising.assert_near("s4", 1.08446, 1e-6);
    assert!(folder.refusal("stats --p 3 --target-s4 1.2").contains("below 1.10"));
    folder.rows("stats --p 3 --target-s4 1.1014")[0].assert_near("s4", 1.1014, 1e-6);
    assert!(folder.refusal("stats --p 3 --target-s4 0.5 --u 1").contains("not both"));
}

#[test]
fn what_is_measured_refers_to_the_first_frequency() {
    let folder = Folder::new();
    let stated = "stats --p 3 --target-s4 0.01 --tau0 0.8 --frequency L1";
    let (l1, l5) = (folder.rows(stated), folder.rows(&format!("{stated} --to-frequency L5")));
    let ratio = 1575.42f64 / 1176.45;
    l1[0].assert_near("fresnel_time_s", 0.8 / l1[0].number("xi_e"), 1e-9);
    l5[0].assert_near("fresnel_time_s", l1[0].number("fresnel_time_s") * ratio.sqrt(), 1e-9);
    l5[0].assert_near("s4", 0.01 * ratio.powf(1.5), 1e-3);
}

#[test]
fn r0_and_rytov_stand_for_cn2() {
    let (folder, k) = (Folder::new(), TAU / 1e-6);
    let (r0, rytov) = (
        (0.423 * k * k * 1e-12).powf(-0.6),
        1.23e-15 * k.powf(7.0 / 6.0) * 1e3f64.powf(11.0 / 6.0),
    );
    let path = "--wavelength 1um --height 0 --layer-thickness 1km --screen 1d";
    let u = folder.rows(&format!("stats {path} --cn2 1e-15"))[0].number("u");
    for strength in [format!("--r0 {r0}"), format!("--rytov {rytov}")] {
        folder.rows(&format!("stats {path} {strength}"))[0].assert_near("u", u, 1e-9);
    }
    folder.rows("stats --rytov 0.04 --wavelength 1um --distance 3km")[0]
        .assert_near("s4_weak", 0.2, 1e-3);
    assert!(folder.refusal(&format!("stats {path} --r0 0.1 --p 3")).contains("Kolmogorov"));

    // In weak scatter the variances of layers add, wherever they lie. Rods have their own factor.
    let folder = folder.with("two.csv", "distance,rytov\n1km,0.001\n400,0.002\n");
    let rods = "--wavelength 1um --screen 1d";
    let one = folder.rows(&format!("stats {rods} --distance 1km --rytov 0.003"))[0].number("s4");
    folder.rows(&format!("propagate {rods} --layers two.csv --grid 512"))[0]
        .assert_near("s4", one, 5e-3);
}

#[test]
fn each_is_a_column_and_a_stated_strength_comes_first() {
    let cases = "u,target_s4,tau0 (s)\n,0.6795,2\n100,not measured,\n,3,1\n";
    let run = Folder::new()
        .with("cases.csv", cases)
        .run("sweep cases.csv --p 3 --compute s4,xi_e --format json");
    let rows = run.rows();
    rows[0].assert_near("u", 1.0, 1e-4);
    rows[0].assert_near("fresnel_time_s", 2.0 / rows[0].number("xi_e"), 1e-9);
    rows[1].assert_near("s4", 1.08446, 1e-4);
    assert!(
        rows[2].text("status").contains("highest S4")
            && run.stderr.contains("target_s4 is not used")
    );
}

#[test]
fn a_drift_gives_tau0() {
    let (folder, model) =
        (Folder::new(), "stats --ckl 1e34 --p 3 --screen 1d --frequency L1 --height 350km");
    let row = &folder.rows(&format!("{model} --speed 0.1km/s"))[0];
    row.assert_near("tau0_s", row.number("xi_e_m") / 100.0, 1e-12);
    folder.rows(&format!("{model} --tau0 800ms"))[0].assert_near("tau0_s", 0.8, 1e-9);
    assert!(folder.rows(model)[0].0["tau0_s"].is_null());
}

#[test]
fn a_flag_that_has_no_effect_is_named_once() {
    let folder = Folder::new();
    for flag in ["--dispersion neutral", "--frequency L1", "--encoding utf-8"] {
        let run = folder.run(&format!("stats --u 1 --p 3 {flag}"));
        let start = format!("warning: {} is not used", flag.split(' ').next().unwrap());
        assert!(
            run.code == 0 && run.stderr.starts_with(&start) && run.stderr.lines().count() == 1,
            "{}",
            run.stderr
        );
    }
}
