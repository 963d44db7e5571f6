//! A monitor's summaries.

use phasescreen_records::{Cases, Input, Reading, Summary};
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
    match Cases::new(Input::new("test", bytes), &Reading::default(), |name| name == "u") {
        Ok(Cases::Ismr(lines)) => lines.map_while(Result::ok).map(|line| line.1.ok()).collect(),
        _ => Vec::new(),
    }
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
        edits in prop::collection::vec(
            (any::<Index>(), 0..3_usize, prop_oneof![any::<u8>(), select(&b"09-.e,;\"\n"[..])]),
            1..8,
        ),
    ) {
        let mut bytes = file().into_bytes();
        for (place, removed, byte) in edits {
            let start = place.index(bytes.len() - 2);
            bytes.splice(start..start + removed, [byte]);
        }
        for signal in summaries(&bytes).into_iter().flatten().flat_map(|summary| summary.signals) {
            prop_assert!(signal.s4.is_none_or(|s4| (0.0..=100.0).contains(&s4)));
        }
    }
}
