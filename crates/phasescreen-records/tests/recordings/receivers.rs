//! RINEX and Android logs.

use phasescreen_records::Selection;

use super::{read, read_with, refusal};

pub fn header(records: &[(&str, &str)]) -> String {
    records.iter().map(|(content, label)| format!("{content:60}{label}\n")).collect()
}

/// Observations as F14.3 with two blank flags. NaN leaves the field blank.
pub fn observations(values: &[f64]) -> String {
    let field =
        |value: &f64| if value.is_nan() { " ".repeat(16) } else { format!("{value:14.3}  ") };
    values.iter().map(field).collect::<String>().trim_end().to_string() + "\n"
}

/// Thirteen satellites, so that their list runs on, and six observations, so that each takes two lines.
pub fn rinex_2() -> String {
    let epoch = |second: f64| {
        let listed: String = (1..=12).map(|number| format!("G{number:2}")).collect();
        let satellite = |number: u32| {
            observations(&[2e7, 1e8, f64::NAN, 2e7, 30.0 + f64::from(number)])
                + &observations(&[if number == 13 { 20.0 + second } else { f64::NAN }])
        };
        format!(" 99 12 31 23 59{second:11.7}  0 13{listed}\n{:32}R05\n", "")
            + &(1..=13).map(satellite).collect::<String>()
    };
    header(&[
        ("     2.11           OBSERVATION DATA    M (MIXED)", "RINEX VERSION / TYPE"),
        ("     6    C1    L1    L2    P2    S1    S2", "# / TYPES OF OBSERV"),
        ("", "END OF HEADER"),
    ]) + &epoch(0.0)
        + &format!("{:28}4  1\n", "")
        + &header(&[("AN EVENT", "COMMENT")])
        + &epoch(1.5)
}

/// A list of observations that runs on, a scale factor, cycle slips, and an event that changes a list.
pub fn rinex_modern(version: &str) -> String {
    let epoch = |second: f64, flag: u8, count: u8| {
        format!("> 2024 03 01 00 00{second:11.7}  {flag}{count:3}\n")
    };
    let long = [&[2e7; 13][..], &[44.25]].concat();
    [
        header(&[
            (&format!("{version:>9}           OBSERVATION DATA    M"), "RINEX VERSION / TYPE"),
            ("G    3 C1C S1C S2W", "SYS / # / OBS TYPES"),
            ("E   14 C1C L1C D1C C5Q L5Q D5Q C7Q L7Q D7Q C8Q L8Q D8Q C6C", "SYS / # / OBS TYPES"),
            ("       S6C", "SYS / # / OBS TYPES"),
            ("G   10   1 S2W", "SYS / SCALE FACTOR"),
            ("", "END OF HEADER"),
        ]),
        epoch(0.0, 0, 2),
        format!("G07{}E07{}", observations(&[2e7, 45.5, 312.5]), observations(&long)),
        epoch(0.0, 6, 1),
        format!("G07{}", observations(&[1.0, 2.0, 3.0])),
        epoch(0.01, 4, 1),
        header(&[("G    2 S2W S1C", "SYS / # / OBS TYPES")]),
        epoch(0.02, 0, 1),
        format!("G07{}", observations(&[0.0, 46.0])),
    ]
    .concat()
}

pub fn android() -> String {
    let raw = |second: u64, system: u8, hertz: &str, strength: f64| {
        format!(
            "Raw,{},-1300000000000000000,7,{strength},{hertz},{system}\n",
            second * 1_000_000_000
        )
    };
    [
        "# Version: 3\n# Raw,TimeNanos,FullBiasNanos,Svid,Cn0DbHz,CarrierFrequencyHz,ConstellationType\n# Fix,Provider,Latitude\n",
        &raw(5, 1, "1575420030", 40.5),
        &raw(5, 1, "1176450050", 33.0),
        &raw(5, 6, "", 37.0),
        "Fix,gps,37.4\n",
        &raw(6, 1, "1575420030", 41.5),
    ]
    .concat()
}

#[test]
fn rinex_2_gives_each_satellite_its_own_lines() {
    let content = read(rinex_2());
    assert_eq!(content.series.len(), 14, "{}", content.notes);
    assert_eq!(content.series["G12 S1"], [[0.0, 42.0], [1.5, 42.0]]);
    assert_eq!(content.series["R05 S2"], [[0.0, 20.0], [1.5, 21.5]]);
    assert!(content.first_date.unwrap().starts_with("1999-12-31T23:59:00"));
}

#[test]
fn rinex_3_and_4_follow_their_header_and_their_events() {
    for version in ["3.04", "4.01"] {
        read(rinex_modern(version)).assert_is(&[
            ("E07 S6C", &[[0.0, 44.25]]),
            ("G07 S1C", &[[0.0, 45.5], [0.02, 46.0]]),
            ("G07 S2W", &[[0.0, 31.25]]),
        ]);
    }
}

#[test]
fn one_observation_can_be_chosen() {
    let (text, mut selection) = (rinex_modern("3.04"), Selection::default());
    selection.power = vec!["s2w".into()];
    read_with(text.as_bytes(), &selection).unwrap().assert_is(&[("G07 S2W", &[[0.0, 31.25]])]);
}

#[test]
fn a_value_that_is_cut_off_is_a_gap_and_not_a_smaller_number() {
    let text = rinex_modern("3.04");
    let content = read(&text[..text.len() - "6.000\n".len()]);
    assert_eq!(content.series["G07 S1C"], [[0.0, 45.5]]);
    assert!(content.notes.contains("no whole observation"), "{}", content.notes);
}

#[test]
fn rinex_without_strengths_says_what_it_lacks() {
    let navigation = rinex_2().replace("OBSERVATION DATA", "NAVIGATION DATA ");
    assert!(refusal(navigation.as_bytes()).contains("give the observation file"));
    let bare = rinex_2().replace("S1    S2", "D1    D2");
    assert!(refusal(bare.as_bytes()).contains("no signal strengths"));
}

#[test]
fn an_android_log_has_a_series_for_each_system_number_and_band() {
    let content = read(android());
    content.assert_is(&[
        ("E07 L1", &[[0.0, 37.0]]),
        ("G07 L1", &[[0.0, 40.5], [1.0, 41.5]]),
        ("G07 L5", &[[0.0, 33.0]]),
    ]);
    // 1,300,000,005 s after 6 January 1980.
    assert!(content.first_date.unwrap().starts_with("2021-03-17T07:06:45"));
}
