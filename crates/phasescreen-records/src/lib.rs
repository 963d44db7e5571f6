#![doc = include_str!("../README.md")]

mod bytes;
mod calendar;
mod column;
mod dialect;
mod error;
mod fields;
mod input;
mod lines;
mod measure;
mod notes;
mod number;
mod numbering;
mod recording;
mod summaries;
mod table;
mod text;
mod time;

pub use column::Column;
pub use error::Error;
pub use input::{Encoding, Input, Reading};
#[doc(hidden)]
pub use measure::{Measure, Scale};
#[doc(hidden)]
pub use notes::with_names;
pub use notes::{Level, Note, Notes};
pub use number::Decimal;
#[doc(hidden)]
pub use number::is_missing;
pub use phasescreen_gnss::{Band, Instant, Satellite, System, TimeScale};
#[doc(hidden)]
pub use recording::Psd;
pub use recording::{PhaseUnit, Recording, Sample, Selection, SeriesName, TimeUnit, Unit};
#[doc(hidden)]
pub use summaries::Cases;
pub use summaries::{Ismr, SignalSummary, Summary};
pub use table::{Record, Table};
#[doc(hidden)]
pub use text::TextLines;
