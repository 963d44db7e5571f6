//! Point sources, sites and orbits, and a monitor's summaries.

use super::Folder;

const STATION: &str = "--site 22.208,114.259,60 --orbits brdc.n";
const PASS: &str = "--sv G24 --epoch 2013-10-05T12:30:00Z --frequency L1";

fn with_orbits() -> Folder {
    Folder::new().with("brdc.n", include_bytes!("../../../../tests/data/brdc2780.13n"))
}

#[test]
fn each_layer_has_its_own_scale_under_a_point_source() {
    let folder = Folder::new().with("two.csv", "distance,cp\n900,1e-7\n200,3e-7\n");
    let wave = "--wavelength 1um --screen 1d --p 3";
    let alone = |layer: &str| folder.rows(&format!("stats {wave} {layer}"))[0].number("s4_weak");
    let expected = alone("--cp 1e-7 --distance 900 --source-distance 100")
        .hypot(alone("--cp 3e-7 --distance 200 --source-distance 800"));
    let both = &folder
        .rows(&format!("propagate {wave} --layers two.csv --source-distance 100 --rtol 0.01"))[0];
    both.assert_near("s4_weak", expected, 1e-5);
    both.assert_near("s4", expected, 0.01);

    let path =
        "propagate --cn2 1e-16 --wavelength 1um --height 0 --layer-thickness 1km --screen 1d";
    let [plane, filled, past] = ["inf", "500", "300"]
        .map(|z| folder.rows(&format!("{path} --source-distance {z} --rtol 0.02")).remove(0));
    filled.assert_near("s4", plane.number("s4") * 0.404_f64.sqrt(), 0.01);
    assert!(filled.text("status") == "ok" && past.text("status") != "ok");
}

#[test]
fn a_model_takes_its_ray_from_a_site() {
    let folder = with_orbits();
    // The first row of geometry.csv.
    let row = &folder
        .rows(&format!("stats {STATION} {PASS} --drift 110 --ckl 1e34 --p 3 --screen 1d"))[0];
    row.assert_near("fresnel_scale_m", 118.67, 1e-3);
    let span = format!("geometry {STATION} {PASS} --drift 110 --duration 600 --plot sky.svg");
    let rows = folder.rows(&span);
    rows[0].assert_near("fresnel_time_s", 118.67 / 113.29, 1e-3);
    assert!(rows.len() == 11 && folder.read("sky.svg").contains("S4 × 1."));
    assert!(folder.read("sky.svg").contains("G24"));
}

#[test]
fn a_ray_that_cannot_be_had_says_why() {
    let folder = with_orbits();
    for (flags, reason) in [
        ("--orbits brdc.n --sv G18 --epoch 2013-10-05T02:20Z", "below the horizon"),
        ("--orbits brdc.n --sv G07 --epoch 2013-10-05T12:30Z", "not in the orbits"),
        ("--orbits brdc.n --sv G24 --epoch 2013-10-06T12:30Z", "stale"),
        ("--elevation 40 --epoch 2031-01-01", "outside the magnetic field model"),
    ] {
        let run = folder.run(&format!("geometry --site 22.208,114.259,60 {flags}"));
        assert!(run.code != 0 && run.stderr.contains(reason), "{flags}: {}", run.stderr);
    }
}

#[test]
fn a_rinex_file_gives_its_site_its_times_and_its_carrier() {
    let folder = with_orbits();
    let layer = "--ckl 5e34 --p 3 --screen 1d --drift 110 --rate 20 --duration 240 --seed 1";
    let header = [
        ("     3.04           OBSERVATION DATA    G", "RINEX VERSION / TYPE"),
        (" -2427274.0000  5386092.0000  2395770.0000", "APPROX POSITION XYZ"),
        ("G    1 S1C", "SYS / # / OBS TYPES"),
        ("", "END OF HEADER"),
    ];
    let mut text = header.map(|(content, label)| format!("{content:60}{label}\n")).concat();
    for (row, k) in folder.rows(&format!("simulate {STATION} {PASS} {layer}")).iter().zip(0..) {
        let (minute, second) = (30 + k / 1200, f64::from(k % 1200) / 20.0);
        let level = 45.0 + 10.0 * row.number("intensity").log10();
        text += &format!("> 2013 10 05 12 {minute}{second:11.7}  0  1\nG24{level:14.3}\n");
    }
    let (folder, fit) =
        (folder.with("pass.rnx", text), "fit pass.rnx --orbits brdc.n --components 1");
    let row = &folder.rows(fit)[0];
    row.assert_near("elevation_deg", 46.9, 0.01);
    row.assert_near("ckl", 5e34, 2.0 * row.number("ckl_error") / 5e34);
    row.assert_near("drift_m_s", 110.0, 0.1);
    assert!(row.number("other_drift_m_s") < 0.0);
    assert!(!folder.run(&format!("{fit} --min-elevation 50")).stdout.contains("G24"));
}

#[test]
fn a_scan_of_a_2d_screen_gives_back_its_strength_and_index() {
    let (folder, screen) = (Folder::new(), "--axial-ratio 2 --angle 40");
    let record = "--fresnel-time 1 --rate 20 --duration 300 --seed 1 --output r.csv";
    assert_eq!(folder.run(&format!("simulate --u 1 --p 4 {screen} {record}")).code, 0);
    let row = &folder.rows(&format!("fit r.csv --screen 2d {screen} --components 1"))[0];
    row.assert_near("u", 1.0, 3.0 * row.number("u_error"));
    row.assert_near("p1", 4.0, 0.02);
}

#[test]
fn each_line_of_a_monitor_predicts_what_its_own_model_does() {
    let line = |total: &str| {
        format!("1900,345660,5,74,120,45,44.5,{total},0{},40,0.02,0\n", ",nan".repeat(36))
    };
    // Past the hundredth line, they share a curve.
    let lines = [line("0.01"), line("nan").repeat(100), line("0.63")].concat();
    let (folder, law) =
        (Folder::new().with("a.ismr", lines), "--p 3 --frequency L1 --to-frequency L5");
    let rows = folder.rows(&format!("sweep a.ismr {law} --site 22,114,0 --height 350km"));
    rows[0].assert_near("s4", 0.01 * (1575.42_f64 / 1176.45).powf(1.5), 1e-3);
    rows[0].assert_near("s4_measured", 0.02, 1e-12);
    assert!(rows.len() == 102 && rows[1].text("status").starts_with("no S4"));
    let ray =
        "--site 22,114,0 --elevation 45 --azimuth 120 --source-distance 22000km --epoch 2016-06-09";
    let own = &folder.rows(&format!("stats {law} --target-s4 0.63 {ray}"))[0];
    rows[101].assert_near("s4", own.number("s4"), 1e-5);
    rows[101].assert_near("ckl", own.number("ckl"), 1e-4);
}
