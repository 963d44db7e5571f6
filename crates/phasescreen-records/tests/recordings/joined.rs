//! Files that `cat` has joined. A later header replaces all that the one before it said.

use phasescreen_records::{Input, Reading, Recording, Selection};

use super::identities::rinex;
use super::{level, read, table};

const TYPES: (&str, &str) = ("G    1 S1C", "SYS / # / OBS TYPES");

fn epoch(second: u32, value: f64) -> String {
    format!("> 2013 10 05 12 30{second:3}.0000000  0  1\nG24{value:14.3}\n")
}

#[test]
fn rinex_ends_its_scales_its_clock_and_its_version() {
    let clock = format!("{:48}BDT", "");
    let first = rinex(
        "3.04",
        "M",
        &[TYPES, ("G   10   1 S1C", "SYS / SCALE FACTOR"), (&clock, "TIME OF FIRST OBS")],
        &epoch(0, 400.0),
    );
    let second = rinex("3.04", "M", &[TYPES], &epoch(15, 41.0));
    let body = " 13 10  5 12 30 16.0000000  0  1G24\n        42.000\n";
    let third = rinex("2.11", "G", &[("     1    S1", "# / TYPES OF OBSERV")], body);
    let unreadable = rinex("3.04", "M", &[("G    1 C1C", "SYS / # / OBS TYPES")], &epoch(17, 2e7));
    for joined in [
        [&*first, &second, &unreadable, &third].concat(),
        [first.trim_end(), &second, "\u{feff}", &third].concat(),
    ] {
        read(joined)
            .assert_is(&[("G24 S1", &[[2.0, 42.0]]), ("G24 S1C", &[[0.0, 40.0], [1.0, 41.0]])]);
    }
}

#[test]
fn another_station_has_series_of_its_own() {
    let at = |x: &str, second: u32| {
        rinex(
            "3.04",
            "G",
            &[TYPES, (&format!("{x} 5386092 2395770"), "APPROX POSITION XYZ")],
            &epoch(second, 40.0),
        )
    };
    let text = [
        at("-2427274", 0),
        at("-2427270", 1),
        at("-2527274", 2),
        rinex("3.04", "G", &[TYPES], &epoch(3, 40.0)),
    ]
    .concat();
    let mut recording = Recording::new(
        Input::new("test", text.as_bytes()),
        &Reading::default(),
        &Selection::default(),
    )
    .unwrap();
    let series: Vec<usize> = recording.by_ref().map(|sample| sample.unwrap().series).collect();
    let places: Vec<_> =
        series.iter().map(|&series| recording.position_of(series).map(|own| own[0])).collect();
    assert_eq!(places, [Some(-2_427_274.0), Some(-2_427_274.0), Some(-2_527_274.0), None]);
}

#[test]
fn a_table_takes_its_new_order_units_and_separator() {
    for first in [3, 400] {
        let parts = [
            table("time_s,cn0", first, |k| format!("{k},{}", level(0, k))),
            table("# Again\npower;x;time_ms", 300, |k| {
                format!("{};7;{}", 10f64.powf(0.1 * level(0, first + k)), 1000 * (first + k))
            }),
            table("cn0,time_s", 2, |k| {
                format!("{},{}", level(0, first + 300 + k), first + 300 + k)
            }),
        ];
        let expected: Vec<[f64; 2]> = (0..first + 302).map(|k| [k.into(), level(0, k)]).collect();
        read(parts.concat()).assert_is(&[("", &expected)]);
    }
}

#[test]
fn an_android_log_forgets_its_bias() {
    let part = |bias: &str| {
        format!(
            "# Raw,TimeNanos,FullBiasNanos,Svid,Cn0DbHz\nRaw,0,,24,40\nRaw,1000000000,{bias},24,41\n"
        )
    };
    let content =
        read([part("-1065011399000000000"), part("-1065011499000000000"), part("")].concat());
    content.assert_is(&[("24 L1", &[[0.0, 40.0], [1.0, 41.0], [100.0, 40.0], [101.0, 41.0]])]);
    assert!(content.notes.contains("left out 2 measurements"));
}
