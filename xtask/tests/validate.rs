//! The interface of `cargo xtask validate`, and its reference tables. CI runs the rest of the suite.

use std::process::{Command, Output};

fn validate(arguments: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_xtask")).arg("validate").args(arguments).output().unwrap()
}

#[test]
fn a_filter_gives_the_checks_of_one_equation_as_json() {
    let output = validate(&["(44)", "--json"]);
    let rows: Vec<serde_json::Value> = serde_json::from_slice(&output.stdout).unwrap();
    assert!(output.status.success());
    assert!(rows.iter().all(|row| row["source"].as_str().unwrap().contains("(44)")));
    assert!(rows.iter().any(|row| row["verdict"] == "differs"));
}

#[test]
fn a_miss_or_an_empty_selection_is_a_failure() {
    assert_eq!(validate(&["recordings", "--recordings", "absent"]).status.code(), Some(1));
    assert_eq!(validate(&["no such check"]).status.code(), Some(2));
}

#[test]
fn the_reference_tables_are_met() {
    let output = validate(&["reference"]);
    let table = String::from_utf8(output.stdout).unwrap();
    let misses: Vec<&str> = table.lines().filter(|row| row.contains("MISS")).collect();
    assert!(output.status.success() && table.lines().count() > 400, "{misses:#?}");
}
