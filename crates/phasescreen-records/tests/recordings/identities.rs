//! The satellite, the carrier and the phase that each format gives.

use std::f64::consts::TAU;

use phasescreen_records::{PhaseUnit, Selection, System};

use super::receivers::{header, observations};
use super::{level, read, read_with, table};

#[track_caller]
fn assert_identities(text: &str, expected: &[&str]) {
    let content = read(text);
    assert_eq!(content.identities, expected, "{}", content.notes);
}

/// A table with this `header`, in which the `labels` take turns.
fn labelled(header: &str, labels: &[&str], rest: &str) -> String {
    let count = labels.len() as u32;
    table(header, 40 * count, |row| {
        let (k, own) = (row / count, row % count);
        format!("{k},{},{}", labels[own as usize], rest.replace('#', &level(own, k).to_string()))
    })
}

pub fn rinex(version: &str, system: &str, records: &[(&str, &str)], body: &str) -> String {
    let first = format!("{version:>9}           OBSERVATION DATA    {system}");
    let all =
        [&[(first.as_str(), "RINEX VERSION / TYPE")], records, &[("", "END OF HEADER")]].concat();
    header(&all) + body
}

#[test]
fn septentrio_s_numbers_reach_their_newer_ranges() {
    let pairs = [
        "24,4", "81,17", "81,20", "63,11", "227,14", "160,28", "198,25", "216,15", "24,17",
        "110,23",
    ];
    let text = labelled("", &pairs, "1.5,#,0");
    let expected = [
        "G24 1176.45",
        "E11 1575.42",
        "E11 1176.45",
        "R25 1246",
        "C45 1176.45",
        "C20 1561.098",
        "S41 1176.45",
        "I08 1176.45",
        "G24 ?",
        "? ?",
    ];
    assert_identities(&text, &expected);
    assert_eq!(read(text).phases[0], Some(1.5 * TAU));
}

#[test]
fn novatel_s_signals_follow_the_system_in_its_title() {
    let part = |title: &str, signals: &[&str]| {
        title.to_string() + &labelled("GPS TOW, Freq, SigType, ADR, Power", signals, "-2.5,#")
    };
    assert_identities(&part("", &["0,1", "0,7", "0,9"]), &["? 1575.42", "? 1176.45", "? ?"]);
    let title = |system: u8| {
        format!(
            "Satellite System: 0 = GPS, 1 = GLONASS\nGPS Week: 1760 Satellite System: {system}\n"
        )
    };
    assert_identities(&part(&title(1), &["-7,1", "-7,3"]), &["? 1598.0625", "? 1242.9375"]);
    let galileo = read(part(&title(5), &["0,2", "0,3"]));
    assert_eq!(galileo.identities, ["? 1176.45", "? 1207.14"]);
    assert_eq!(
        (galileo.first_date.unwrap().as_str(), galileo.phases[0]),
        ("2013-09-29T00:00:00", Some(-2.5 * TAU))
    );
}

#[test]
fn a_table_names_them_in_its_labels_or_its_headings() {
    for (header, labels, expected) in [
        (
            "time,sv,signal",
            &["E11,E5a", "R05,L1CA", "C20,B1I"][..],
            &["E11 1176.45", "R05 1602", "C20 1561.098"][..],
        ),
        (
            "time,prn,signal",
            &["11,E5b", "11,L2C", "131,L5", "11,X"],
            &["E11 1207.14", "G11 1227.6", "S31 1176.45", "G11 ?"],
        ),
        ("time,gnssId,svId,band", &["2,11,E1", "9,11,L1"], &["E11 1575.42", "? 1575.42"]),
        ("time,freq (MHz)", &["150", "400"], &["? 150", "? 400"]),
        ("time,rx", &["1", "2"], &["? ?", "? ?"]),
    ] {
        assert_identities(&labelled(&format!("{header},cn0"), labels, "#"), expected);
    }
    let wide = table("time,power_l2,power_250mhz,power_1.2GHz,power_1575420000,power_b", 9, |k| {
        format!("{k},1,2,3,4,5")
    });
    assert_identities(&wide, &["? 1227.6", "? 250", "? 1200", "? 1575.42", "? ?"]);

    let mut selection = Selection::default();
    selection.system = Some(System::BeiDou);
    let content = read_with(labelled("time,prn,cn0", &["45"], "#").as_bytes(), &selection).unwrap();
    assert_eq!(content.identities, ["C45 ?"]);
}

#[test]
fn each_power_gets_its_own_phase_or_none() {
    let phases = |header: &str, row: &str| read(table(header, 9, |k| format!("{k},{row}"))).phases;
    assert_eq!(
        phases("t,power_l1,power_l2,phase_l2 (deg),phase_rad_l1", "1,1,180,2")[..2],
        [Some(2.0), Some(TAU / 2.0)]
    );
    assert_eq!(phases("t,S1C,L2W,L1C", "40,1,2")[0], Some(2.0 * TAU));
    assert_eq!(phases("t,power_l1,phase_l2_rad", "1,2")[0], None);
    assert_eq!(phases("t,i,q", "0,3")[0], Some(TAU / 4.0));

    let (text, mut selection) =
        (table("t,power,phase", 9, |k| format!("{k},1,2")), Selection::default());
    assert!(read(&text).phases[0].is_none() && read(&text).notes.contains("`phase_unit`"));
    selection.phase_unit = Some(PhaseUnit::Radians);
    assert_eq!(read_with(text.as_bytes(), &selection).unwrap().phases[0], Some(2.0));
}

#[test]
fn rinex_s_bands_depend_on_the_system_the_version_and_the_channel() {
    let records = [
        ("C    3 S1X S7I L1X", "SYS / # / OBS TYPES"),
        ("R    2 S1C S3Q", "SYS / # / OBS TYPES"),
        ("  2 R04  6 R05 -7", "GLONASS SLOT / FRQ #"),
    ];
    let row = observations(&[40.0, 41.0, 0.25]);
    let body = format!("> 2024 03 01 00 00  0.0000000  0  2\nC20{row}R05{row}");
    for (version, first) in [("3.02", "C20 1561.098"), ("3.04", "C20 1575.42")] {
        let text = rinex(version, "M", &records, &body);
        assert_identities(&text, &[first, "C20 1207.14", "R05 1598.0625", "R05 1202.025"]);
        assert_eq!(read(text).phases[..2], [Some(0.25 * TAU), None]);
    }
    let types = [("     7    LC    C1    P1    P2    D1    SC    S5", "# / TYPES OF OBSERV")];
    let body = format!(
        " 24  3  1  0  0  0.0000000  0  1G07\n{}{}",
        observations(&[2.0]),
        observations(&[40.0, 41.0])
    );
    let classic = read(rinex("2.12", "G", &types, &body));
    assert_eq!(
        (&classic.identities[..], classic.phases[0]),
        (&["G07 1227.6".to_string(), "G07 1176.45".into()][..], Some(2.0 * TAU))
    );
}

#[test]
fn android_gives_its_frequency_and_its_range_with_or_without_the_word_raw() {
    let names = "TimeNanos,FullBiasNanos,Svid,Cn0DbHz,CarrierFrequencyHz,ConstellationType,AccumulatedDeltaRangeState,AccumulatedDeltaRangeMeters";
    let rows = [
        "21,40,1176450050,1,1,0.254828049",
        "20,40,,5,16,5",
        "93,40,1598062460,3,1,0",
        "194,40,,4,,",
    ];
    for (mark, word) in [("# Raw,", "Raw,"), ("", "")] {
        let text = table(&format!("{mark}{names}"), 4, |k| {
            format!("{word}5,-1300000000000000000,{}", rows[k as usize])
        });
        assert_identities(&text, &["G21 1176.45", "C20 1561.098", "? 1598.0625", "J02 1575.42"]);
        let phases = read(text).phases;
        assert!((phases[0].unwrap() / TAU - 1.0).abs() < 1e-8 && phases[1].is_none());
    }
}

#[test]
fn a_frequency_without_a_unit_is_plain_or_is_said_not_to_be_read() {
    for (value, identity, note) in [("1227.6", "G24 1227.6", "in MHz"), ("327", "G24 ?", "no unit")]
    {
        let content = read(table("time,sv,freq,cn0", 40, |k| format!("{k},G24,{value},40")));
        assert!(content.identities == [identity] && content.notes.contains(note), "{content:?}");
    }
}

#[test]
fn a_title_may_give_the_week_and_the_satellite() {
    let lines = table("GPS TOW,Freq,SigType,ADR,Power", 40, |k| format!("{k},0,7,0,1"));
    let content = read(format!("Week: 1760, PRN: 24\n{lines}"));
    assert_eq!(content.identities, ["G24 1176.45"]);
    assert_eq!(content.first_date.as_deref(), Some("2013-09-29T00:00:00"));
}
