//! From bytes to tables and series, as people save them. There is no physics here.
//!
//! A [`Table`] finds the encoding, the separator, the header and the decimal mark, and gives rows of
//! text. A [`Recording`] gives the samples in such a table, in RINEX or in an Android log. Both
//! stream and take gzip, and neither opens a path or prints: they take an [`Input`], and tell [`Notes`] what they assumed.
//!
//! ```
//! use phasescreen_records::{Input, Reading, Recording, Selection};
//!
//! let text = "Station 7\nTime (ms);C/N0 (dB-Hz)\n0;40,0\n20;50,0\n";
//! let input = Input::new("station.csv", text.as_bytes());
//! let recording = Recording::new(input, &Reading::default(), &Selection::default())?;
//! let samples = recording.collect::<Result<Vec<_>, _>>()?;
//! assert_eq!((samples[1].seconds, samples[1].power), (0.02, 1e5));
//! # Ok::<(), phasescreen_records::Error>(())
//! ```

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
