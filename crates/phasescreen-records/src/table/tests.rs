use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn open(bytes: &[u8]) -> Result<Table<'_>> {
    Table::new(Input::new("test", bytes), &Reading::default(), |key| {
        ["u", "p", "mu0"].contains(&key)
    })
}

/// The keys of the columns, and the numbers in the first two of each row that can be read.
fn read(bytes: &[u8]) -> (Vec<String>, Vec<[f64; 2]>) {
    let table = open(bytes).unwrap();
    let (keys, decimal) =
        (table.columns.iter().map(|column| column.key.clone()).collect(), table.decimal);
    let rows = table.filter_map(|record| record.unwrap().fields.ok());
    (keys, rows.map(|row| [0, 1].map(|k| decimal.number(&row[k]).unwrap())).collect())
}

#[test]
fn every_way_of_saving_gives_the_same_table() {
    let utf16 = |order: fn(u16) -> [u8; 2], text: &str| {
        text.encode_utf16().flat_map(order).collect::<Vec<u8>>()
    };
    let files: Vec<Vec<u8>> = vec![
        "u,p\n1250,2.5\n-0.125,3\n".into(),
        "\u{feff}U;P\r\n1250;2,5\r\n-0,125;3".into(),
        "sep=;\nu;p;\n1.250;2,5;\n;;\n−0,125;3;\n".into(),
        "u p\r1250   2,5\r  -0,125\t3 # last\r".into(),
        "# u p\n1.25e3 2.5\n-1.25D-1 3\n".into(),
        "Cases of 3 May 2024\nauthor,someone\n\n\"u\", \"p\"\n\"1,250\", 2.5\n% note\n-0.125,3 # last\n".into(),
        "u,p\n\"1250\",\"2,5\"\nu,p\n\"-0,125\",3\n".into(),
        "u (-)\tp [1]\n1\u{a0}250\t2.5\n-----\n-0.125\t3\n".into(),
        b"Caf\xe9\nu,p\n-,-\n1250,2.5\n-0.125,3\n".into(),
        utf16(u16::to_le_bytes, "\u{feff}u\tp\r\n1250\t2.5\r\n-0.125\t3\r\n"),
        utf16(u16::to_be_bytes, "u,p\n1250,2.5\n-0.125,3\n"),
    ];
    for file in files {
        let expected = (vec!["u".to_string(), "p".into()], vec![[1250.0, 2.5], [-0.125, 3.0]]);
        assert_eq!(read(&file), expected, "{}", String::from_utf8_lossy(&file));
    }
}

#[test]
fn a_stray_quote_or_a_short_row_costs_one_line() {
    let records: Vec<Record> = open(b"u,p,name\n1,2,\"two\nlines\"\n3,4\n5,6,\"open\n7,8,x\n")
        .unwrap()
        .map(Result::unwrap)
        .collect();
    let summary: Vec<(u64, bool)> =
        records.iter().map(|record| (record.line, record.fields.is_ok())).collect();
    assert_eq!(summary, [(2, true), (4, false), (5, true), (6, true)]);
    assert_eq!(records[0].fields.as_ref().unwrap()[2], "two\nlines");
}

#[test]
fn numbers_within_labels_do_not_choose_the_separator() {
    let text = format!("u,p,date\n{}", "1,2,of 3 4 5 May 2024\n".repeat(20));
    assert_eq!(read(text.as_bytes()).1, [[1.0, 2.0]; 20]);
}

#[test]
fn an_ambiguous_comma_is_not_guessed() {
    let table = open(b"u\tp\n1,250\t3\n").unwrap();
    assert!(table.decimal.number("1,250").unwrap_err().to_string().contains("`decimal`"));
}

fn config() -> ProptestConfig {
    ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn arbitrary_bytes_give_rows_of_one_width_or_an_error(bytes in prop_oneof![
        prop::collection::vec(any::<u8>(), 0..400),
        "([-+0-9.,;\t\"# \r\n:TZ()µ−]|u|p|mu0|nan|1e9|2024-01-02|\u{feff}){0,120}".prop_map(String::into_bytes),
    ]) {
        if let Ok(table) = open(&bytes) {
            let (width, mut last) = (table.columns.len(), 0);
            for record in table {
                let Record { line, fields } = record.unwrap();
                prop_assert!(line > std::mem::replace(&mut last, line));
                for fields in fields.iter() {
                    prop_assert_eq!(fields.len(), width);
                }
            }
        }
    }

    #[test]
    fn numbers_survive_any_separator_and_mark(
        rows in prop::collection::vec([-1e6..1e6f64, -1.0..1.0f64], 1..20),
        (separator, mark) in prop::sample::select(&[(",", "."), (";", ","), (";", "."), ("\t", ","), ("  ", ","), (" ", ".")][..]),
    ) {
        let lines = rows.iter().map(|[u, p]| format!("{u}{separator}{p}\n").replace('.', mark));
        let text: String = [format!("u{separator}p\n")].into_iter().chain(lines).collect();
        prop_assert_eq!(read(text.as_bytes()).1, rows);
    }
}

#[test]
fn rows_in_memory_are_kept_whatever_they_look_like() {
    let text = |row: &[&str]| row.iter().copied().map(String::from).collect::<Vec<_>>();
    let rows = [text(&["", ""]), text(&["# a", "b\nc"]), text(&["U", "P_1"]), text(&["1"])];
    let input = Input::from_rows("test", rows[2].clone(), rows.clone().into_iter());
    let table = Table::new(input, &Reading::default(), |_| false).unwrap();
    assert_eq!(table.columns[1].key, "p1");
    let read: Vec<_> = table.map(|record| record.unwrap().fields.ok()).collect();
    assert_eq!(read, rows.map(|row| (row.len() == 2).then_some(row)));
}
