//! No bytes make a reader panic, or give a sample that has no time.

use phasescreen_records::{Input, Reading, Recording, Selection};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::receivers::{android, rinex_2, rinex_modern};
use super::{gzip, level, table};

fn sound_files() -> Vec<Vec<u8>> {
    let timed = |header: &str, stamp: &dyn Fn(u32) -> String| {
        table(header, 12, |k| format!("{},{},{}", stamp(k / 2), k % 2, level(k % 2, k)))
    };
    let texts = [
        rinex_2(),
        rinex_modern("3.04"),
        android(),
        timed("TOW [0.001 s],prn,cn0", &|k| (604_797_000 + 1000 * k).to_string()),
        timed("utc,x,cn0", &|k| format!("2016-12-31T23:59:{}Z", 55 + k)),
        timed("time,chan,flux", &|k| format!("0159{}.5", 54 + k)),
        timed("week,tow,rx,cn0", &|k| format!("2300,{k}")),
        timed("date,time,rx,cn0", &|k| format!("2024-03-01,00:00:0{k}")),
        timed("sec,usec,sv,S1C", &|k| format!("{},{}", k / 4, 250_000 * (k % 4))),
        timed("year,doy,sod,prn,cn0", &|k| format!("2024,61,{k}")),
        timed("GPS Week: 2300\nGPS TOW,ADR,SigType,Power", &|k| format!("{k},1.5")),
        [
            timed("mjd,freq_mhz,flux", &|k| format!("60000.{k}")),
            timed("t,rx,cn0", &|k| format!("[0:0:{k}]")),
        ]
        .concat(),
        rinex_2() + &rinex_modern("3.02"),
    ];
    texts.into_iter().map(String::into_bytes).chain([gzip(android())]).collect()
}

/// A sound file, with a few stretches replaced.
fn mutated() -> impl Strategy<Value = Vec<u8>> {
    let patch = prop_oneof![
        prop::collection::vec(any::<u8>(), 0..3),
        "([-0-9 .,:>\nTZS]|é|−|1e308|nan|inf|32767|9223372036854775807){0,3}"
            .prop_map(String::into_bytes),
    ];
    let edits = prop::collection::vec((any::<Index>(), 0..4usize, patch), 1..6);
    (select(sound_files()), edits).prop_map(|(mut bytes, edits)| {
        for (place, length, patch) in edits {
            let start = place.index(bytes.len());
            bytes.splice(start..bytes.len().min(start + length), patch);
        }
        bytes
    })
}

/// The start of a sound file, of any length, and then any bytes.
fn arbitrary() -> impl Strategy<Value = Vec<u8>> {
    (select(sound_files()), any::<Index>(), prop::collection::vec(any::<u8>(), 0..300))
        .prop_map(|(sound, end, rest)| [&sound[..end.index(sound.len())], &rest].concat())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 5000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn any_bytes_give_timed_samples_or_an_error(bytes in prop_oneof![3 => mutated(), 1 => arbitrary()]) {
        let input = Input::new("test", &bytes[..]);
        if let Ok(mut recording) = Recording::new(input, &Reading::default(), &Selection::default()) {
            while let Some(Ok(sample)) = recording.next() {
                prop_assert!(sample.seconds.is_finite() && sample.power.is_finite(), "{sample:?}");
                prop_assert!(sample.phase.iter().chain(&sample.cn0).all(|own| own.is_finite()));
                prop_assert!(sample.series < recording.series().len());
                prop_assert!(recording.date(sample.seconds).is_none_or(|date| date.contains('T')));
            }
        }
    }
}
