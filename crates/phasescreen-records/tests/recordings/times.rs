//! Times as people write them, and the clocks that they are on.

use phasescreen_records::{Instant, Selection, TimeScale};

use super::identities::rinex;
use super::{level, read, read_with, table};

const SAMPLES: u32 = 600;

/// Each form has 5 Hz from half a minute before the midnight that ends 1 March 2024.
#[test]
fn every_way_to_write_a_time_gives_the_same_seconds_across_midnight() {
    type Stamp<'a> = &'a dyn Fn([u32; 5]) -> String;
    let dated = Some("2024-03-01T23:59:30Z");
    let forms: [(&str, Stamp, Option<&str>); 13] = [
        ("time", &|[_, h, m, s, ms]| format!("[{h:02}:{m:02}:{s:02}.{ms:03}]"), None),
        ("time", &|[_, h, m, s, ms]| format!("{h}:{m}:{s}.{ms:03}"), None),
        ("time", &|[_, h, m, s, ms]| format!("{}.{ms:03}", 10_000 * h + 100 * m + s), None),
        ("time", &|[d, h, m, s, ms]| format!("0{d}/03/2024 {h}:{m:02}:{s:02}.{ms:03}"), None),
        ("time,ms", &|[_, h, m, s, ms]| format!("{h:02}:{m:02}:{s:02},{ms}"), None),
        ("time", &|[d, h, m, s, ms]| format!("(2024-3-{d} {h}:{m}:{s}.{ms:03})"), dated),
        (
            "utc_date,utc_time",
            &|[d, h, m, s, ms]| format!("2024-03-0{d},{h:02}:{m:02}:{s:02}.{ms:03}"),
            dated,
        ),
        (
            "date,hhmmss",
            &|[d, h, m, s, ms]| format!("2024030{d},{h:02}{m:02}{s:02}.{ms:03}"),
            dated,
        ),
        (
            "year,month,day,hour,min,sec",
            &|[d, h, m, s, ms]| format!("2024,3,{d},{h},{m},{s}.{ms:03}"),
            dated,
        ),
        (
            "year,doy,sod",
            &|[d, h, m, s, ms]| format!("2024,{},{}.{ms:03}", 60 + d, 3600 * h + 60 * m + s),
            dated,
        ),
        (
            "unix_sec,nsec",
            &|[d, h, m, s, ms]| {
                format!("{},{ms}000000", 1_709_164_800 + 86_400 * d + 3600 * h + 60 * m + s)
            },
            dated,
        ),
        (
            "sec,x",
            &|[d, h, m, s, ms]| format!("{},0.{ms:03}", 86_400 * d + 3600 * h + 60 * m + s),
            None,
        ),
        (
            "GPST",
            &|[d, h, m, s, ms]| format!("2024/03/0{d} {h:02}:{m:02}:{s:02}.{ms:03}"),
            Some("2024-03-01T23:59:30"),
        ),
    ];
    let expected: Vec<[f64; 2]> = (0..SAMPLES).map(|k| [f64::from(k) / 5.0, level(0, k)]).collect();
    for (names, stamp, date) in forms {
        let line = |k: u32| {
            let second = 86_370 + k / 5;
            let parts = [
                1 + second / 86_400,
                second / 3600 % 24,
                second / 60 % 60,
                second % 60,
                200 * (k % 5),
            ];
            format!("{},{}", stamp(parts), level(0, k))
        };
        let text = table(&format!("{names},cn0"), SAMPLES, line);
        for text in [text.replace(',', " "), text] {
            let content = read(&text);
            assert!(
                content.series.get("") == Some(&expected),
                "{}: {}",
                &text[..80],
                content.notes
            );
            assert_eq!(content.first_date.as_deref(), date, "{names}");
            assert_eq!(
                content.notes.contains("no date from '01/03/2024'"),
                text.contains("/03/2024")
            );
        }
    }
}

#[test]
fn a_satellite_that_rises_after_midnight_is_on_the_same_day_as_the_rest() {
    let content = read("sod,prn,cn0\n86399,1,40\n0,1,40\n1,1,40\n1,2,40\n");
    assert_eq!(content.series["2"], [[2.0, 40.0]]);
}

#[test]
fn rinex_is_on_the_clock_that_its_header_or_its_system_gives() {
    let body = "> 2013 10 05 12 30  0.0000000  0  1\nG24        46.681\n";
    let first = |clock: &str| format!("{:48}{clock}", "");
    for (system, clock, utc) in [
        ("M", "GAL", "12:29:44"),
        ("M", "BDT", "12:29:58"),
        ("C", "", "12:29:58"),
        ("R", "", "12:30:00"),
    ] {
        let records = [("G    1 S1C", "SYS / # / OBS TYPES"), (&first(clock), "TIME OF FIRST OBS")];
        let instant = read(rinex("3.04", system, &records, body)).first_instant.unwrap();
        assert_eq!(instant.on(TimeScale::Utc).to_string(), format!("2013-10-05T{utc}Z"));
    }
}

#[test]
fn a_phone_that_learns_the_time_late_dates_its_earlier_rows() {
    let bias = |k: u32| if k < 5 { "" } else { "-1065011399000000000" };
    let text = table("# Raw,TimeNanos,FullBiasNanos,Svid,Cn0DbHz", 9, |k| {
        format!("Raw,{}000000000,{},24,40", 1 + k, bias(k))
    });
    let content = read(text);
    assert_eq!(content.first_date.unwrap(), "2013-10-05T12:30:00");
    assert_eq!(content.series["24 L1"], Vec::from_iter((0..9).map(|k| [f64::from(k), 40.0])));
}

#[test]
fn an_epoch_overrules_the_file_and_says_so_if_they_disagree() {
    for (name, time, epoch, date, is_warned) in [
        ("time", "0", "2013-10-05T12:30Z", "2013-10-05T12:30:00Z", false),
        ("tow", "563400", "2013-10-05T12:29:44.4Z", "2013-10-05T12:30:00", false),
        ("tow", "563400", "2013-10-05T12:30Z", "2013-10-05T12:30:16", true),
        ("time", "2013-10-05T12:30:00Z", "2013-10-05T20:30+08", "2013-10-05T12:30:00Z", false),
        ("time", "2013-10-05T12:30:00Z", "2014-10-05T12:30Z", "2014-10-05T12:30:00Z", true),
    ] {
        let mut selection = Selection::default();
        selection.epoch = Instant::read(epoch, TimeScale::Utc);
        let content = read_with(format!("{name},cn0\n{time},40\n").as_bytes(), &selection).unwrap();
        assert_eq!(
            (content.first_date.unwrap().as_str(), content.notes.contains("`epoch`")),
            (date, is_warned)
        );
    }
}

#[test]
fn a_heading_may_name_the_clock() {
    let noon = Instant::read("2023-12-24T12:00:00Z", TimeScale::Utc).unwrap();
    for (names, stamp) in [
        ("time (UTC+8)", "2023-12-24 20:00:00"),
        ("time (GMT-03:30)", "2023-12-24 08:30:00"),
        ("time (UTC+8)", "2023-12-24T12:00:00Z"),
        ("date,time UTC+0530", "2023-12-24,17:30:00"),
        ("time_tai", "2023-12-24 12:00:37"),
        ("time_bdt", "2023-12-24 12:00:04"),
        ("gal_week,tow", "1270,43218"),
        ("gal_week,tow", "2294,43218"),
        ("bds_week,tow", "938,43204"),
    ] {
        let content = read(format!("{names},cn0\n{stamp},40\n"));
        assert_eq!(content.first_instant.unwrap().since(noon), 0.0, "{names}");
    }
    assert!(read("local_time,cn0\n2023-12-24 20:00:00,40\n").notes.contains("gives no offset"));
}
