//! The field, two carriers and apertures.

use std::f64::consts::PI;

use super::{ASCENSION, Folder};

#[test]
fn a_random_walk_has_an_exponential_coherence_and_a_lorentzian_spectrum() {
    let folder = Folder::new();
    folder.rows("correlation --field --u 3 --p 2 --xi 0.4")[0].assert_near(
        "rho",
        (-0.6f64).exp(),
        1e-9,
    );
    folder.rows("stats --u 3 --p 2")[0].assert_near("coherence_length", 2.0 / 3.0, 1e-9);
    let row = &folder.rows("doppler --u 3 --p 2 --fresnel-time 2 --hz 0.1")[0];
    row.assert_near("psd", 2.0 * 3.0 / ((0.4 * PI).powi(2) + 2.25), 1e-6);
    assert_eq!(row.number("coherent_power"), 0.0);
    // Across a 2-D screen of one index more, D is U·y/2π, and a stretch slows it.
    let scan = &folder.rows("doppler --u 3 --p 3 --axial-ratio 4 --scan --mu 0.1")[0];
    let rate = 0.5 * 3.0 / (PI * 4.0);
    scan.assert_near("sdf", 2.0 * rate / (0.01 + rate * rate), 1e-4);
}

#[test]
fn a_bounded_phase_leaves_a_line_and_may_leave_no_coherence_length() {
    // This spectrum has the variance U/2μ0.
    let (folder, model) = (Folder::new(), "--u 1 --p 2 --law von-karman --mu0 2");
    folder.rows(&format!("doppler {model} --mu 1"))[0].assert_near(
        "coherent_power",
        (-0.25f64).exp(),
        1e-9,
    );
    assert!(folder.rows(&format!("stats {model}"))[0].0["coherence_length"].is_null());
    assert_eq!(folder.rows(&format!("correlation --field {model}")).len(), 21);
}

#[test]
fn a_diverging_structure_function_asks_for_an_outer_scale() {
    let folder = Folder::new();
    for job in ["doppler", "correlation --field"] {
        assert!(folder.refusal(&format!("{job} --u 1 --p 3.5")).contains("outer scale"));
        folder.rows(&format!("{job} --u 1 --p 3.5 --mu-outer 0.01"));
    }
    assert!(folder.refusal("dspectrum 1 3.5 3.5 1 0 0").contains("outer scale"));
}

#[test]
fn each_carrier_has_its_s4_where_two_have_no_correlation() {
    let (folder, model) = (Folder::new(), "stats --u 1 --p 3.5 --frequency L1");
    let l5 = &folder.rows(&format!("{model} --to-frequency L5"))[0];
    let run = folder.run(&format!("{model} --carriers L1,L5 --format json"));
    let row = &run.rows()[1];
    assert!(run.stderr.contains("outer scale") && row.0["correlation"].is_null());
    row.assert_near("s4", l5.number("s4"), 1e-4);
    for defined in ["--mu-outer 0.01", "--dispersion neutral"] {
        assert!(
            folder.rows(&format!("{model} --carriers L1,L5 {defined}"))[1].number("correlation")
                > 0.0
        );
    }
}

#[test]
fn each_carrier_has_its_own_strength_and_fresnel_scale() {
    let (folder, model) = (Folder::new(), "stats --ckl 1e34 --p 2.5 --screen 1d --height 350km");
    let rows = folder.rows(&format!("{model} --frequency L1 --carriers L1,L5"));
    for (row, band) in rows.iter().zip(["L1", "L5"]) {
        let alone = &folder.rows(&format!("{model} --frequency {band}"))[0];
        row.assert_near("u", alone.number("u"), 1e-12);
        row.assert_near("fresnel_scale_m", alone.number("fresnel_scale_m"), 1e-12);
    }
}

#[test]
fn dspectrum_writes_three_columns_and_a_log() {
    let folder = Folder::new();
    assert_eq!(folder.run("dspectrum 4.9 2.2 3.8 0.7 0 0 2").code, 0);
    let numbers: Vec<f64> =
        folder.read("dspectrum.dat").split_whitespace().map(|word| word.parse().unwrap()).collect();
    assert!(numbers.len() == 3 && (numbers[1] / 0.736_030_8 - 1.0).abs() < 2e-6);
    assert_eq!(folder.read("dspectrum.log").lines().count(), 2);
}

#[test]
fn each_carrier_has_a_row_whichever_the_model_is_given_for() {
    let folder = Folder::new();
    let rows = folder.rows(&format!("stats {ASCENSION} --carriers L1,1227.6mhz"));
    assert_eq!([rows[0].text("carrier"), rows[1].text("carrier")], ["L1", "1227.6MHz"]);
    rows[1].assert_near("correlation", 0.279_68, 2e-4);
    let at_l2 = folder.rows(&format!("stats {ASCENSION} --frequency L1 --to-frequency L2"));
    rows[1].assert_near("s4", at_l2[0].number("s4"), 2e-6);
    let turned = folder
        .rows(&format!("stats {ASCENSION} --frequency L1 --to-frequency L5 --carriers L2,L1"));
    turned[1].assert_near("correlation", 0.279_68, 2e-4);
    turned[1].assert_near("s4", 1.037_941, 2e-6);
}

#[test]
fn a_source_is_an_aperture_and_a_spherical_wave_shrinks_one() {
    let folder = Folder::new().with("cases.csv", "aperture_cm,source_size (urad)\n5,\n,25\n");
    let link = "--cn2 1e-15 --layer-thickness 100 --wavelength 1um --screen 1d";
    let rows = folder.rows(&format!("sweep cases.csv {link} --distance 2km"));
    rows[1].assert_near("s4", rows[0].number("s4"), 1e-6);
    let (u, diameter) = (rows[0].number("u"), 0.05 / rows[0].number("fresnel_scale_m"));
    let plain = folder.rows(&format!("stats --u {u} --p {} --aperture {diameter}", 8.0 / 3.0));
    plain[0].assert_near("s4", rows[0].number("s4"), 1e-6);
    // Halfway along 8 km, the screen acts as from 2 km, and its pattern is twice as large.
    let spherical =
        folder.rows(&format!("stats {link} --distance 4km --source-distance 4km --aperture 10cm"));
    spherical[0].assert_near("s4", rows[0].number("s4"), 1e-6);

    assert!(folder.refusal("stats --u 1 --p 3 --aperture 20cm").contains("Fresnel units"));
    assert!(folder.refusal("stats --u 1 --p 3 --source-size 1mas").contains("--source-size"));
    let averaged = "stats --u 1 --p 2.5 --aperture 1 --frequency L1";
    let l2 = folder.rows(&format!("{averaged} --to-frequency L2"))[0].number("s4");
    let row = &folder.rows(&format!("{averaged} --carriers L1,L2"))[1];
    assert!((row.number("s4") / l2 - 1.0).abs() < 1e-5 && row.0["correlation"].is_null());
}
