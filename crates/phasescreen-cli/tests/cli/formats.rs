//! One pass on three carriers, in every format that is read.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use super::{Folder, Row};

const SITE: &str = "--site 22.208,114.259,60 --orbits brdc.n";
const EPOCH: &str = "--epoch 2013-10-05T12:30:00GPS";
const CARRIERS: [f64; 3] = [1575.42e6, 1227.6e6, 1176.45e6];
/// That epoch's second of week 1760, and the samples in each second.
const START: f64 = 563_400.0;
const RATE: f64 = 20.0;

/// A time from the start, and on each carrier C/N0 and the phase in cycles.
struct Epoch(f64, [[f64; 2]; 3]);

/// As `simulate` writes it, and as a receiver would see it.
static PASS: LazyLock<(String, Vec<Epoch>)> = LazyLock::new(|| {
    let layer = "--ckl 2e34 --p 3 --screen 1d --drift 110 --frequency L1 --sv G24 --epoch 2013-10-05T12:30:00GPS";
    let record = format!("--carriers L1,L2,L5 --rate {RATE} --duration 180 --seed 2");
    let text = folder().run(&format!("simulate {SITE} {layer} {record}")).stdout;
    let epoch = |line: &str| {
        let cells: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
        let doppler = |k: usize| CARRIERS[k] * (0.07 + 1e-6 * cells[0] - 1e-10 * cells[0].powi(2));
        Epoch(
            cells[0],
            [0, 1, 2].map(|k| {
                [45.0 + 10.0 * cells[1 + 2 * k].log10(), doppler(k) + cells[2 + 2 * k] / TAU]
            }),
        )
    };
    let epochs = text.lines().skip(1).map(epoch).collect();
    (text, epochs)
});

fn folder() -> Folder {
    Folder::new().with("brdc.n", include_bytes!("../../../../tests/data/brdc2780.13n"))
}

/// A `header`, and a line for each epoch and carrier.
fn long(header: &str, line: impl Fn(f64, usize, [f64; 2]) -> String) -> String {
    let lines =
        PASS.1.iter().flat_map(|epoch| [0, 1, 2].map(|k| line(epoch.0, k, epoch.1[k]) + "\n"));
    header.to_string() + &lines.collect::<String>()
}

fn rinex(
    version: &str,
    types: (&str, &str),
    epoch: impl Fn(f64, f64, [String; 6]) -> String,
) -> String {
    let first = format!("{version:>9}           OBSERVATION DATA    G");
    let header = [(&*first, "RINEX VERSION / TYPE"), types, ("", "END OF HEADER")];
    let epochs = PASS.1.iter().map(|Epoch(time, signals)| {
        let fields = std::array::from_fn(|k| format!("{:14.3}  ", signals[k % 3][1 - k / 3]));
        epoch(30.0 + (time / 60.0).floor(), time % 60.0, fields)
    });
    header
        .map(|(content, label)| format!("{content:60}{label}\n"))
        .into_iter()
        .chain(epochs)
        .collect()
}

/// Each file, and the flags that it needs.
fn formats() -> [(String, String); 7] {
    let power = |decibels: f64| 10f64.powf(0.1 * decibels);
    let android = "# Raw,TimeNanos,FullBiasNanos,Svid,Cn0DbHz,CarrierFrequencyHz,ConstellationType,AccumulatedDeltaRangeMeters\n";
    [
        (PASS.0.clone(), format!("{EPOCH} --sv G24")),
        (
            rinex(
                "3.04",
                ("G    6 L1C L2L L5Q S1C S2L S5Q", "SYS / # / OBS TYPES"),
                |minute, second, fields| {
                    format!("> 2013 10 05 12 {minute}{second:11.7}  0  1\nG24{}\n", fields.concat())
                },
            ),
            String::new(),
        ),
        (
            rinex(
                "2.11",
                ("     6    L1    L2    L5    S1    S2    S5", "# / TYPES OF OBSERV"),
                |minute, second, fields| {
                    format!(
                        " 13 10  5 12 {minute}{second:11.7}  0  1G24\n{}\n{}\n",
                        fields[..5].concat(),
                        fields[5]
                    )
                },
            ),
            String::new(),
        ),
        (
            long("", |time, k, [cn0, cycles]| {
                format!(
                    "{:.2},24,{},{cycles:.3},{:.2},0",
                    START + time,
                    [0, 3, 4][k],
                    power(cn0).sqrt()
                )
            }),
            EPOCH.into(),
        ),
        (
            long("GPS TOW,Freq,SigType,ADR,Power\n", |time, k, [cn0, cycles]| {
                format!("{:.3},0,{},{:.3},{:.1}", START + time, [1, 5, 7][k], -cycles, power(cn0))
            }),
            format!("{EPOCH} --sv G24"),
        ),
        (
            long(android, |time, k, [cn0, cycles]| {
                let metres = cycles * 299_792_458.0 / CARRIERS[k];
                format!(
                    "Raw,{:.0},-1065011400000000000,24,{cn0:.3},{},1,{metres}",
                    1e9 * time,
                    CARRIERS[k]
                )
            }),
            String::new(),
        ),
        (
            long("week,tow,prn,signal,cn0,phase (cycles)\n", |time, k, [cn0, cycles]| {
                format!(
                    "1760,{:.2},24,{},{cn0:.3},{cycles:.3}",
                    START + time,
                    ["L1CA", "L2C", "L5Q"][k]
                )
            }),
            String::new(),
        ),
    ]
}

#[test]
fn every_format_gives_one_layer_and_the_same_minutes() {
    let mut first: Option<Vec<Row>> = None;
    for (text, flags) in formats() {
        let folder = folder().with("pass", text);
        let fits = folder.rows(&format!("fit pass {SITE} {flags} --fix p=3"));
        assert_eq!(Vec::from_iter(fits.iter().map(|row| row.number("carrier_hz"))), CARRIERS);
        for row in &fits {
            assert_eq!([row.text("sv"), row.text("status")], ["G24", "ok"]);
            row.assert_near("ckl", 2e34, 2.0 * row.number("ckl_error") / 2e34);
            row.assert_near("drift_m_s", 110.0, 2.0 * row.number("drift_m_s_error") / 110.0);
        }
        let minutes = folder.rows(&format!("indices pass {SITE} {flags}"));
        assert_eq!((minutes.len(), minutes[8].text("start_time")), (9, "2013-10-05T12:32:00"));
        for (row, expected) in minutes.iter().zip(first.iter().flatten()) {
            assert_eq!(row.text("status"), expected.text("status"));
            for column in ["carrier_hz", "s4_total", "sigma_phi_rad", "tau0_s", "elevation_deg"] {
                row.assert_near(column, expected.number(column), 1e-3);
            }
        }
        first.get_or_insert(minutes);
    }
}

#[test]
fn what_is_not_known_is_not_guessed_and_a_contradiction_is_told() {
    let line = |time: f64, k: usize, [cn0, _]: [f64; 2]| {
        format!("{time},{},{cn0}", ["G24,L1", "G24,X9", "E11,E1"][k])
    };
    let folder = folder().with("pass", long("time,sv,signal,cn0\n", line));
    let run = |flags: &str| {
        folder.run(&format!("fit pass {SITE} {EPOCH} --fix p=3 --format json {flags}"))
    };
    let rows = run("--sv G24").rows();
    assert_eq!(Vec::from_iter(rows.iter().map(|row| row.text("status"))), ["ok", "no carrier"]);
    assert!(rows[1].0["ckl"].is_null() && rows[1].text("advice").contains("X9"));
    run("--sv G24 --frequency L2").rows()[1].assert_near("ckl", 2e34, 0.3);
    assert_eq!(run("").rows()[0].text("status"), "no geometry");

    let folder = folder.with("pass", &formats()[1].0);
    let run = folder.run(&format!("indices pass {SITE} --frequency E6 --epoch 2013-10-05T12:31Z"));
    assert!(
        ["warning: --frequency is 1278.75", "warning: --epoch is"]
            .iter()
            .all(|text| run.stderr.contains(text))
    );
}

#[test]
fn a_table_of_minutes_is_swept_as_an_ismr_file_is() {
    let ismr = format!("1760,563400,5,0,120,45,46,0.5,0.3{},40,0.7,0\n", ",nan".repeat(36));
    let novatel = "GPS TOW,PRN,Freq,SigType,Az,Elv,CNo,S4,S4 Cor,60SecSigma\n563400,5,0,7,120,45,40,0.7,0,0.3\n\
                   563400,9,0,1,10,5,30,0.2,0.1,0.1\n563400,5,0,1,120,45,46,0.5,0.3,0.2\n";
    let wide = "time,sat,azimuth,elevation,S4_L1,S4_L5\n2013-10-05T12:29:44Z,G05,120,45,0.4,0.7\n";
    let folder = Folder::new()
        .with("a", ismr)
        .with("b", novatel)
        .with("c", wide)
        .with("d", "time,prn,cn0\n0,5,40\n");
    let flags = "--p 3 --frequency L1 --to-frequency L5 --site 22,114,0 --epoch 2013-10-05T12:30GPS --min-elevation 20";
    let expected = folder.rows(&format!("sweep a {flags}")).remove(0);
    for name in ["b", "c"] {
        let [row] = &folder.rows(&format!("sweep {name} {flags}"))[..] else { panic!() };
        ["target_s4", "s4", "s4_measured", "ckl"]
            .iter()
            .for_each(|own| row.assert_near(own, expected.number(own), 1e-6));
        assert_eq!(row.text("sv"), "G05");
    }
    assert!(folder.refusal("sweep d --p 3").contains("lacks a column s4"));

    let folder = self::folder().with("pass", &formats()[1].0);
    let minutes = folder.rows(&format!("indices pass {SITE}"));
    folder.run(&format!("indices pass {SITE} --output minutes.csv"));
    let rows = folder.rows("sweep minutes.csv --p 3 --frequency L1 --to-frequency L5");
    assert_eq!((rows.len(), rows[1].text("epoch")), (3, "2013-10-05T12:30:44Z"));
    rows[1].assert_near("s4_measured", minutes[5].number("s4"), 1e-12);
}
