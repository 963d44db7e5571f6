//! Which records `fit` believes.

use super::{Folder, Row};

/// The rows of a fit with these `flags` to what `simulate` gives.
fn fit(simulate: &str, flags: &str) -> Vec<Row> {
    let folder = Folder::new();
    assert_eq!(folder.run(&format!("simulate {simulate} --output r.csv")).code, 0);
    folder.rows(&format!("fit r.csv {flags}"))
}

#[test]
fn short_clean_records_are_blamed_on_nothing() {
    let rows =
        fit("--u 0.3 --p 3 --fresnel-time 1 --rate 50 --duration 450 --seed 1", "--window 15");
    assert!(rows.len() == 30 && rows.iter().all(|row| row.0["advice"].is_null()), "{rows:?}");
}

#[test]
fn a_large_source_does_not_pass_for_a_point() {
    for seed in 1..4 {
        let record = format!(
            "--u 1 --p 2.7 --aperture 4 --fresnel-time 1 --rate 20 --duration 300 --seed {seed}"
        );
        assert_eq!(fit(&record, "--components 1")[0].text("status"), "poor fit", "{seed}");
    }
}

#[test]
fn in_saturation_no_fresnel_time_is_both_sure_and_wrong() {
    let record = "--u 100 --p 3 --fresnel-time 3 --rate 50 --duration 1200 --seed 1";
    for row in fit(record, "--window 120 --components 1") {
        let status = row.text("status");
        assert_eq!(status.starts_with("u "), status.contains("fresnel_time_s"), "{status}");
        if status == "ok" {
            row.assert_near("fresnel_time_s", 3.0, row.number("fresnel_time_s_error"));
        }
    }
}

#[test]
fn a_record_of_a_few_fades_is_neither_believed_nor_blamed() {
    let rows = fit(
        "--u 0.3 --p 3 --fresnel-time 5 --rate 10 --duration 1200 --seed 1",
        "--window 30 --components 1",
    );
    let vague = rows.iter().filter(|row| row.text("status").starts_with("u not determined"));
    assert!(vague.count() >= 38 && rows.iter().all(|row| row.text("status") != "ok"), "{rows:?}");
}

#[test]
fn carriers_must_show_one_plasma() {
    let record = "--p 3 --frequency L1 --carriers L1,L5 --fresnel-time 0.5 --rate 20 --duration 600 --cn0 45";
    for u in [0.01, 0.1, 1.0] {
        let rows = fit(&format!("--u {u} {record} --seed 1"), "--window 30 --components 1");
        assert!(rows.iter().all(|row| row.0["advice"].is_null()), "{rows:?}");
    }

    let [first, other] =
        [1, 2].map(|seed| Folder::new().rows(&format!("simulate --u 0.05 {record} --seed {seed}")));
    // One has the wrong strength, and the other the right one at the wrong times.
    for (column, advice) in [("intensity_l1", "an S4"), ("intensity_l5", "other times")] {
        let line = |(a, b): (&Row, &Row)| {
            format!("{},{},{}\n", a.number("time_s"), a.number("intensity_l1"), b.number(column))
        };
        let lines: String = first.iter().zip(&other).map(line).collect();
        let folder =
            Folder::new().with("r.csv", format!("time_s,intensity_l1,intensity_l5\n{lines}"));
        for row in folder.rows("fit r.csv --components 1") {
            assert_eq!(row.text("status"), "carriers disagree");
            assert!(row.text("advice").contains(advice), "{row:?}");
        }
    }
}

#[test]
fn a_row_depends_neither_on_the_windows_before_it_nor_on_the_threads() {
    let folder = Folder::new();
    folder.run("simulate --u 1 --p1 2.4 --p2 3.6 --mu0 3 --fresnel-time 0.5 --rate 16 --duration 256 --seed 1 -o r.csv");
    let text = folder.read("r.csv");
    let last: Vec<&str> = text.lines().take(1).chain(text.lines().skip(1 + 3 * 1024)).collect();
    let folder = folder.with("last.csv", last.join("\n"));
    let all = folder.rows("fit r.csv --window 64 --threads 3");
    assert_eq!(all, folder.rows("fit r.csv --window 64 --threads 1"));
    assert_eq!(all[3..], folder.rows("fit last.csv --window 64"));
}

#[test]
fn the_strength_at_1_km_is_that_of_the_component_which_holds_there() {
    let site = "--site 22,114,0 --elevation 90 --frequency L1 --epoch 2020-01-01T12:00:00Z";
    let record = "--u 0.3 --p1 2.2 --p2 3.6 --fresnel-time 1 --rate 20 --duration 300 --seed 1";
    for mu0 in [0.3_f64, 3.0] {
        let row = &fit(
            &format!("{record} --mu0 {mu0}"),
            &format!("{site} --fix p1=2.2,p2=3.6,mu0={mu0}"),
        )[0];
        let mu = std::f64::consts::TAU * row.number("fresnel_scale_m") / 1e3;
        // The two differ by the bend, and by the factor between a spectrum and its scan, which is under 2.
        let ratio =
            row.number("ckl_at_1km") / row.number("ckl") / (mu0 / mu).min(1.0).powf(3.6 - 2.2);
        assert!(
            if mu0 > mu { (ratio - 1.0).abs() < 1e-9 } else { (1.1..2.0).contains(&ratio) },
            "{ratio}"
        );
    }
}

#[test]
fn a_steep_and_strong_record_is_fitted_at_least_as_well_as_by_its_true_strength() {
    let folder = Folder::new();
    folder.run(
        "simulate --u 1.5 --p 4 --fresnel-time 1 --rate 50 --duration 300 --seed 7 --output r.csv",
    );
    let [free, held] = ["", "--fix u=1.5"]
        .map(|fix| folder.rows(&format!("fit r.csv --components 1 {fix}")).remove(0));
    assert!(free.number("reduced_deviance") < 1.02 * held.number("reduced_deviance"), "{free:?}");
}
