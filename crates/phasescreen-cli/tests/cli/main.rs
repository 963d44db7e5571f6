//! The binary, as a user runs it.

mod fades;
mod field;
mod files;
mod fit;
mod formats;
mod indices;
mod instruments;
mod layers;
mod library;
mod models;
mod paths;
mod pictures;
mod receivers;
mod scenarios;
mod signals;
mod spectrum_file;
mod stated;
mod sweep;
mod thick;
mod verdicts;

use std::collections::HashMap;
use std::fs;
use std::process::Command;

use tempfile::TempDir;

const PROGRAM: &str = env!("CARGO_BIN_EXE_phasescreen");
/// A row of the reference table: S4 is 1.0379411.
const ASCENSION: &str = "--u 4.9 --p1 2.2 --p2 3.8 --mu0 0.7";

/// A folder to run in.
struct Folder(TempDir);

struct Run {
    code: i32,
    stdout: String,
    stderr: String,
}

impl Folder {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        fs::write(self.0.path().join(name), contents).unwrap();
        self
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    /// The shape and the values of a NumPy array.
    fn array<T: npyz::Deserialize>(&self, name: &str) -> (Vec<u64>, Vec<T>) {
        let file = npyz::NpyFile::new(fs::File::open(self.0.path().join(name)).unwrap()).unwrap();
        (file.shape().to_vec(), file.into_vec().unwrap())
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(PROGRAM);
        command.args(arguments.split_whitespace()).current_dir(&self.0);
        command
    }

    fn run(&self, arguments: &str) -> Run {
        let output = self.command(arguments).output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Run { code: output.status.code().unwrap(), stdout, stderr }
    }

    /// The message of a run that must be refused as bad usage.
    #[track_caller]
    fn refusal(&self, arguments: &str) -> String {
        let run = self.run(arguments);
        assert_eq!(run.code, 2, "{arguments}: {}", run.stderr);
        run.stderr
    }

    /// The rows of a run that must succeed.
    #[track_caller]
    fn rows(&self, arguments: &str) -> Vec<Row> {
        let run = self.run(&format!("{arguments} --format json"));
        assert_eq!(run.code, 0, "{arguments}: {}", run.stderr);
        run.rows()
    }
}

/// The intensity of a record that `simulate` gives with these `flags`.
fn intensity(flags: &str) -> Vec<f64> {
    let rows = Folder::new().rows(&format!("simulate {flags}"));
    rows.iter().map(|row| row.number("intensity")).collect()
}

impl Run {
    fn rows(&self) -> Vec<Row> {
        let rows: Vec<HashMap<String, serde_json::Value>> =
            serde_json::from_str(&self.stdout).unwrap();
        rows.into_iter().map(Row).collect()
    }
}

#[derive(Debug, PartialEq)]
struct Row(HashMap<String, serde_json::Value>);

impl Row {
    fn number(&self, column: &str) -> f64 {
        self.0[column].as_f64().unwrap_or_else(|| panic!("{column} in {self:?}"))
    }

    fn text(&self, column: &str) -> &str {
        self.0[column].as_str().unwrap()
    }

    /// Within three of its own standard errors, which must be under a third of it.
    #[track_caller]
    fn assert_fits(&self, column: &str, truth: f64) {
        let error = self.number(&format!("{column}_error")) / truth;
        assert!(error < 0.33, "{column} is vague in {self:?}");
        self.assert_near(column, truth, 3.0 * error);
    }

    #[track_caller]
    fn assert_near(&self, column: &str, expected: f64, tolerance: f64) {
        assert!(
            (self.number(column) / expected - 1.0).abs() <= tolerance,
            "{column} is not {expected} in {self:?}"
        );
    }
}
