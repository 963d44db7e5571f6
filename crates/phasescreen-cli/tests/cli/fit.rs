//! `fit`, on one simulated record written in many ways.

use std::sync::LazyLock;

use super::{Folder, Row};

const SIMULATE: &str =
    "simulate --u 0.8 --p 3 --fresnel-time 0.5 --rate 20 --duration 120 --seed 3";

static POWER: LazyLock<Vec<f64>> = LazyLock::new(|| {
    Folder::new().rows(SIMULATE).iter().map(|row| row.number("intensity")).collect()
});

/// A file of the record, with a line from each time and power.
fn written(header: &str, line: impl Fn(f64, f64) -> String) -> Folder {
    let lines: String =
        POWER.iter().zip(0..).map(|(&power, k)| line(f64::from(k) / 20.0, power) + "\n").collect();
    Folder::new().with("record.txt", format!("{header}{lines}"))
}

fn fit(folder: &Folder, flags: &str) -> Vec<Row> {
    folder.rows(&format!("fit record.txt --components 1 {flags}"))
}

#[test]
fn it_recovers_what_was_simulated() {
    let folder = Folder::new();
    assert_eq!(folder.run(&format!("{SIMULATE} --output record.txt")).code, 0);
    let row = &fit(&folder, "--plot fit.svg")[0];
    for (column, truth) in [("u", 0.8), ("p1", 3.0), ("p2", 3.0), ("fresnel_time_s", 0.5)] {
        row.assert_fits(column, truth);
    }
    assert!(row.text("status") == "ok" && folder.read("fit.svg").contains("measured"));
}

#[test]
fn a_sharp_bend_is_not_taken_for_a_shorter_fresnel_time() {
    for seed in [9, 42] {
        let (folder, model) = (Folder::new(), "--u 0.5 --p1 2 --p2 4 --mu0 4 --fresnel-time 1");
        folder.run(&format!("simulate {model} --rate 50 --duration 300 --seed {seed} -o r.csv"));
        folder.rows("fit r.csv")[0].assert_near("fresnel_time_s", 1.0, 0.2);
    }
}

#[test]
fn deep_nulls_are_not_taken_for_a_longer_fresnel_time() {
    let folder = Folder::new();
    folder.run(
        "simulate --u 0.01 --p 2.65 --fresnel-time 1.2 --rate 50 --duration 300 --seed 2 -o r.csv",
    );
    folder.rows("fit r.csv --components 1")[0].assert_near("fresnel_time_s", 1.2, 0.02);
}

#[test]
fn every_form_of_the_record_gives_the_same_fit() {
    let plain = &fit(&written("time,power\n", |t, power| format!("{t},{power}")), "")[0];
    let clock = |t: f64| {
        format!(
            "{:02}:{:02}:{:05.2}",
            if t < 60.0 { 23 } else { 0 },
            if t < 60.0 { 59 } else { 0 },
            t % 60.0
        )
    };
    let forms = [
        (
            written("Station 12\n\nTime (s);C/N0 (dB-Hz)\n", |t, power| {
                format!("{t};{}", 45.0 + 10.0 * power.log10()).replace('.', ",")
            }),
            "",
        ),
        (written("# t_ms amplitude\n", |t, power| format!("{} {}", 1e3 * t, power.sqrt())), ""),
        (
            written("Q\tI\tutc\n", |t, power| {
                format!(
                    "{}\t{}\t2024-03-0{}T{}Z",
                    0.6 * power.sqrt(),
                    -0.8 * power.sqrt(),
                    if t < 60.0 { 1 } else { 2 },
                    clock(t)
                )
            }),
            "",
        ),
        (written("time intensity\n", |t, power| format!("{} {power}", clock(t))), ""),
        (
            written("week,tow,power\n", |t, power| {
                format!(
                    "{},{},{power}",
                    if t < 60.0 { 1023 } else { 0 },
                    (604_740.0 + t) % 604_800.0
                )
            }),
            "",
        ),
        (written("", |_, power| power.to_string()), "--rate 20 --unit linear"),
        (
            written("a,b,c\n", |t, power| format!("7,{power},{t}")),
            "--time c --power 2 --unit linear",
        ),
    ];
    for (folder, flags) in forms {
        let rows = fit(&folder, flags);
        assert_eq!(rows.len(), 1, "{}", &folder.read("record.txt")[..80]);
        ["s4_measured", "u", "p1", "fresnel_time_s"]
            .iter()
            .for_each(|column| rows[0].assert_near(column, plain.number(column), 1e-4));
    }
}

#[test]
fn a_raw_export_gives_a_row_for_each_satellite_and_signal() {
    let folder = written("", |t, power| {
        let tow = (604_740.0 + t) % 604_800.0;
        format!(
            "{tow:.2},5,0,1.5,{},0\n{tow:.2},5,3,1.5,300,40\n{tow:.2},12,0,1.5,0,{}",
            power.sqrt(),
            9.0 * power.sqrt()
        )
    });
    let rows = fit(&folder, "");
    let summary: Vec<[&str; 3]> = rows
        .iter()
        .map(|row| ["satellite", "signal", "status"].map(|column| row.text(column)))
        .collect();
    assert_eq!(summary, [["12", "0", "ok"], ["5", "0", "ok"], ["5", "3", "no scintillation"]]);
    assert_eq!(rows[0].number("samples"), 2400.0);
}

#[test]
fn a_bad_line_is_named_and_bridged() {
    let folder =
        written(
            "time,power\n",
            |t, power| if t == 5.0 { "5,oops".into() } else { format!("{t},{power}") },
        );
    let run = folder.run("fit record.txt --components 1 --window 60 --fix p=3 --format json");
    assert!(run.stderr.contains("line 102") && run.stderr.contains("oops"), "{}", run.stderr);
    let summary: Vec<[f64; 3]> = run
        .rows()
        .iter()
        .map(|row| ["start_s", "bridged", "p1"].map(|column| row.number(column)))
        .collect();
    assert_eq!(summary, [[0.0, 1.0, 3.0], [60.0, 0.0, 3.0]]);
}

#[test]
fn a_model_can_be_judged_with_nothing_left_to_fit() {
    let folder = written("time,power\n", |t, power| format!("{t},{power}"));
    let run = folder
        .run("fit record.txt --fix u=0.8,p=3,fresnel_time=0.5,noise_floor=0 --band 0.1:1e300");
    assert!(run.code == 0 && run.stdout.contains("0.8 ± 0"), "{}", run.stderr);
}

#[test]
fn it_asks_when_in_doubt() {
    for (header, flag) in
        [("time,snr\n", "--unit"), ("x,power\n", "--rate"), ("time,power\n", "--unit db")]
    {
        let run = written(header, |t, power| format!("{t},{}", 10.0 * power.log10()))
            .run("fit record.txt");
        assert!(run.code == 2 && run.stderr.contains(flag), "{}", run.stderr);
    }
}
