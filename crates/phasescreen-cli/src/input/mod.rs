//! Text tables, as people save them.
//!
//! `lines` decodes, `dialect` finds the separator and the header, `table` gives rows, and
//! `recording` finds time and power in them. All of it streams.

mod column;
mod dialect;
mod fields;
mod lines;
mod number;
mod recording;
mod table;
mod time;

pub use column::Column;
pub use number::Decimal;
pub use recording::{Layout, Selection, SeriesName};
pub use table::{Reading, Record, Table};
pub use time::{Clock, Unwrapper};
