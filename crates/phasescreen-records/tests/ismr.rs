//! A monitor's summaries.

use phasescreen_records::{Input, Ismr, Reading, Summary};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

fn file() -> String {
    let line = |svid: u32, total: &str| {
        format!("1900,345660,{svid},74,120,45,44.5,{total},0.3{},40,0.1,0.2\n", ",nan".repeat(22))
    };
    [line(5, "0.5"), line(72, "nan"), line(40, "high")].concat()
}

fn summaries(bytes: &[u8]) -> Vec<Option<Summary>> {
    let lines = Ismr::new(Input::new("test", bytes), &Reading::default()).into_iter().flatten();
    lines.map_while(Result::ok).map(|line| line.1.ok()).collect()
}

const TABLE: &str = "GPS Week: 1900\nGPS TOW,PRN,Freq,SigType,Elv,S4,S4 Cor,60SecSigma\n60,5,0,1,48,0.5,0.3,0.2\n60,5,0,7,48,0.7,0,0.3\n";

#[test]
fn the_newer_satellites_have_their_names_and_their_phase() {
    for (svid, name) in [(223, "C41"), (245, "C63"), (63, "R25"), (198, "S41"), (216, "I08")] {
        let line = format!("1760,563400,{svid},0,120,45,45,0.5,0.05,1,2,3,4,0.25");
        let [Some(summary)] = &summaries(line.as_bytes())[..] else { panic!() };
        assert_eq!(
            (summary.sv.unwrap().to_string().as_str(), summary.signals[0].sigma_phi),
            (name, Some(0.25))
        );
    }
}

#[test]
fn the_rows_of_one_time_and_satellite_are_one_summary() {
    let [Some(summary)] = &summaries(TABLE.as_bytes())[..] else { panic!() };
    let signals: Vec<_> =
        summary.signals.iter().map(|own| (own.frequency, own.s4_total, own.sigma_phi)).collect();
    assert_eq!(signals, [(1575.42e6, Some(0.5), Some(0.2)), (1176.45e6, Some(0.7), Some(0.3))]);
    assert_eq!((summary.week, summary.time_of_week, summary.elevation), (1900, 60.0, Some(48.0)));
}

#[test]
fn a_line_gives_its_satellite_and_each_corrected_s4() {
    let [Some(gps), Some(galileo), None] = &summaries(file().as_bytes())[..] else { panic!() };
    assert_eq!([&gps.satellite, &galileo.satellite], ["G05", "E02"]);
    assert!((gps.signals[0].s4.unwrap() - 0.4).abs() < 1e-15);
    assert_eq!(
        [gps.signals[1].s4, gps.signals[2].s4, galileo.signals[0].s4],
        [Some(0.0), None, None]
    );
    assert_eq!([gps.signals[1].frequency, galileo.signals[1].frequency], [1227.6e6, 1176.45e6]);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_bytes_give_an_s4_in_range_or_none(
        text in select(vec![file(), TABLE.into()]),
        edits in prop::collection::vec(
            (any::<Index>(), 0..3_usize, prop_oneof![any::<u8>(), select(&b"09-.e,;\"\n"[..])]),
            1..8,
        ),
    ) {
        let mut bytes = text.into_bytes();
        for (place, removed, byte) in edits {
            let start = place.index(bytes.len() - 2);
            bytes.splice(start..start + removed, [byte]);
        }
        for signal in summaries(&bytes).into_iter().flatten().flat_map(|summary| summary.signals) {
            prop_assert!(signal.s4.is_none_or(|s4| (0.0..=100.0).contains(&s4)));
        }
    }
}
