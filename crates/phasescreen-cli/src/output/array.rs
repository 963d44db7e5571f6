//! NumPy's `.npy` arrays, written as their values come.

use std::io::{self, Write};

use anyhow::Result;
use npyz::{AutoSerialize, WriteOptions, WriterBuilder};

use super::sink::Sink;

/// Saves the `values` as an array of this `shape`, whose last index runs fastest.
pub fn save_array<T: AutoSerialize>(
    mut sink: Sink,
    shape: &[u64],
    values: impl Iterator<Item = T>,
) -> Result<()> {
    sink.put(|out| {
        let mut writer =
            WriteOptions::<T>::new().default_dtype().shape(shape).writer(out).begin_nd()?;
        writer.extend(values)?;
        writer.finish()
    })?;
    sink.finish()
}

/// Writes the header of an array of this `shape`. Its values follow, as `f64` in the machine's byte order.
pub(super) fn begin_array(out: &mut dyn Write, shape: &[u64]) -> io::Result<()> {
    let mut header = Vec::new();
    // The writer would borrow the output for as long as rows come, so only its header is taken.
    drop(WriteOptions::<f64>::new().default_dtype().shape(shape).writer(&mut header).begin_nd()?);
    out.write_all(&header)
}
