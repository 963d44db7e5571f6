//! gzip, and what is no text at all.

use std::io::{Read, repeat};

use super::{gzip, level, read, refusal, table};

fn record(samples: u32) -> String {
    table("time,cn0", samples, |k| format!("{k},{}", level(0, k)))
}

#[test]
fn gzip_reads_as_its_content_though_joined_padded_or_packed_twice() {
    let text = record(300);
    let joined = [gzip(&text[..1000]), gzip(&text[1000..])].concat();
    for packed in [gzip(&text), joined, [gzip(&text), vec![0; 20_000]].concat(), gzip(gzip(&text))]
    {
        assert_eq!(read(packed), read(&text));
    }
}

#[test]
fn gzip_that_is_cut_short_gives_what_came_before_and_says_so() {
    let (whole, packed) = (read(record(40_000)), gzip(record(40_000)));
    let part = read(&packed[..packed.len() / 2]);
    assert!(part.series[""].len() > 10_000 && whole.series[""].starts_with(&part.series[""]));
    assert!(part.notes.contains("cut short"), "{}", part.notes);
}

#[test]
fn a_bomb_and_an_endless_line_are_refused() {
    let megabyte = gzip(format!("#{}\n", " ".repeat(999)).repeat(1000));
    let bomb = [gzip(record(300)), megabyte.repeat(1000)].concat();
    assert!(refusal(&bomb[..]).contains("gzip bomb"));
    for start in [String::new(), record(300)] {
        let message = refusal(start.as_bytes().chain(repeat(b'7')));
        assert!(message.contains("line"), "{message}");
    }
}

#[test]
fn a_format_that_is_not_read_is_named_even_within_gzip() {
    let hatanaka = format!("{:20}{:40}CRINEX VERS   / TYPE\n", "3.0", "COMPACT RINEX FORMAT");
    let formats: [(&[u8], &str); 8] = [
        (hatanaka.as_bytes(), "crx2rnx"),
        (b"\x1f\x9d\x90", "uncompress"),
        (b"MATLAB 5.0 MAT-file", "writetable"),
        (b"PAR1\x15\x04", "read_parquet"),
        (b"\x89HDF\r\n\x1a\n", "h5py"),
        (b"CDF\x01\0\0", "NetCDF"),
        (b"PK\x03\x04\x14\0[Content_Types].xml", "save the sheet as CSV"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "Excel"),
    ];
    for (start, advice) in formats {
        assert!(refusal(start).contains(advice) && refusal(&gzip(start)[..]).contains(advice));
    }
}
