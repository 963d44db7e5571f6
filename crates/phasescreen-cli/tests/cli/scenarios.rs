//! Records that follow a table, or a pass.

use std::f64::consts::PI;

use super::Folder;

const PASS: &str = "--site 22.208,114.259,60 --orbits brdc.n --sv G24 --frequency L1";

fn with_orbits() -> Folder {
    Folder::new().with("brdc.n", include_bytes!("../../../../tests/data/brdc2780.13n"))
}

/// The columns of the record that a run with these `flags` gives, and its messages.
fn record(folder: &Folder, flags: &str) -> ([Vec<f64>; 3], String) {
    let run = folder.run(&format!("simulate {flags} --output x.npy"));
    assert_eq!(run.code, 0, "{}", run.stderr);
    let values = folder.array::<f64>("x.npy").1;
    ([0, 1, 2].map(|column| values.iter().copied().skip(column).step_by(3).collect()), run.stderr)
}

fn rms(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    (values.map(|value| value * value).sum::<f64>() / count).sqrt()
}

#[test]
fn each_stretch_has_its_own_strength_and_there_is_no_seam() {
    let table = "Time (min),U (dB),fresnel_time\n0,-30,1\n40,-30,1\n45,-20,0.5\n70,-20,0.5\n";
    let folder = Folder::new().with("s.csv", table);
    let model = "--p 3 --mu-outer 0.1 --mu-inner 4 --inner-shape gaussian";
    let ([time, intensity, phase], messages) =
        record(&folder, &format!("{model} --scenario s.csv --rate 20"));
    assert!(time.len() == 84_000 && !messages.contains("warning"), "{messages}");
    for (u, stretch) in [(1e-3, 0..48_000), (1e-2, 54_000..84_000)] {
        let s4 = rms(intensity[stretch].iter().map(|value| value - 1.0));
        folder.rows(&format!("stats {model} --u {u}"))[0].assert_near("s4", s4, 0.06);
    }
    // So smooth a wave has tiny third differences, among which a jump or a kink would stand out.
    for values in [intensity, phase] {
        let third: Vec<f64> =
            values.windows(4).map(|v| v[3] - 3.0 * (v[2] - v[1]) - v[0]).collect();
        for stretch in third.chunks_exact(1000) {
            let usual = rms(stretch.iter().copied());
            assert!(stretch.iter().all(|own| own.abs() < 6.0 * usual));
        }
    }
}

#[test]
fn a_burst_leaves_the_phase_of_a_quiet_stretch_alone() {
    let folder = Folder::new().with("s.csv", "time_min,u\n0,0.01\n20,0.01\n30,3\n40,3\n");
    let flags = "--p 2 --mu-outer 0.05 --fresnel-time 1 --rate 2 --scenario s.csv --u 5";
    let ([_, _, phase], messages) = record(&folder, flags);
    // The variance is 2U/(π·μ_outer), and the stretch spans only some twenty of its scales.
    let deviation = rms(phase[..2200].iter().copied()) / (0.02 / (PI * 0.05)).sqrt();
    assert!((0.5..1.5).contains(&deviation), "{deviation}");
    assert!(messages.contains("--u is not used"), "{messages}");
}

#[test]
fn a_scenario_that_is_too_fast_or_wrong_says_so() {
    let run = |table: &str| {
        Folder::new()
            .with("s.csv", table)
            .run("simulate --p 3 --fresnel-time 1 --rate 2 --scenario s.csv")
    };
    for (table, is_made, message) in [
        ("time_s,u\n0,0.1\n50,0.1\n51,5\n99,5\n", true, "from 50.0 s"),
        ("time,u\n0,0.1\n1min,0.1\n60,5\n99,5\n", true, "from 60.0 s"),
        ("time_s,u\n0,1\n50,1\n40,1\n", false, "line 4"),
        ("time_s,u\n0,1\n50,\n", false, "u is blank"),
        ("time_s,u\n0,1\n50,-1\n", false, "line 3: "),
        ("time_s,u,fresnel\n0,1,1\n50,1,2\n", true, "warning: the column fresnel"),
        ("time_s,u\n0,1\n", false, "needs a --duration"),
        ("time_s,u,p\n0,1,3\n50,1,2\n", false, "only the strength and the speed"),
        ("u\n1\n2\n", false, "time_s"),
    ] {
        let run = run(table);
        assert!(
            (run.code == 0) == is_made && run.stderr.contains(message),
            "{table}: {}",
            run.stderr
        );
    }
}

#[test]
fn a_fit_gives_back_the_layer_in_each_window_of_a_pass() {
    // The satellite sinks from 43° to 27°, and its Fresnel time nearly doubles.
    let (folder, pass) = (with_orbits(), format!("{PASS} --epoch 2013-10-05T15:10:00Z"));
    let layer = "--ckl 2e34 --p 3 --screen 1d --drift 150";
    folder.run(&format!("simulate {pass} {layer} --rate 10 --duration 2400 --output pass.csv"));
    let rows = folder.rows(&format!("fit pass.csv {pass} --window 600 --fix p=3"));
    assert_eq!(rows.len(), 4);
    for row in &rows {
        row.assert_fits("ckl", 2e34);
        row.assert_fits("drift_m_s", 150.0);
    }
    assert!(rows[3].number("u") > 1.4 * rows[0].number("u"));
}

#[test]
fn a_record_ends_when_its_satellite_sets() {
    let (folder, pass) = (with_orbits(), format!("{PASS} --epoch 2013-10-05T17:00:00Z"));
    let layer = "--ckl 1e33 --p 3 --screen 1d --drift 150 --rate 1 --duration 3600";
    let ([time, ..], messages) = record(&folder, &format!("{pass} {layer}"));
    let seen = folder.rows(&format!("geometry {pass} --duration 3600 --step 5"));
    assert!(messages.contains("the satellite sets"), "{messages}");
    assert!(time.len() > 100 && time.len().abs_diff(5 * seen.len()) <= 5);
}
