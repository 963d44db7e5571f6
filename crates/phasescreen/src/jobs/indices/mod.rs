//! A monitor's indices, for each series and each minute of a recording.

mod blocks;
mod collator;
mod options;
mod outcome;
mod remarks;

use phasescreen_records::Input;
use phasescreen_spectra::Dimension;

use super::claims::{self, Claims};
use super::locator::{Locator, is_below};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::model::{Effects, Parameters};
use crate::ordered;
use blocks::{Blocks, Piece};
use collator::Collator;
pub use options::IndicesOptions;
pub use outcome::WindowIndices;
use remarks::Remarks;

/// The blocks for each thread that may be in hand. Every series of a minute ends at once.
const LEAD: usize = 8;

/// Passes S4, σφ and τ0 of each window of each series in a `recording` to `consume`, in the order of time.
///
/// It fits no model, and holds only a few minutes of the recording at once. Of the `parameters` it takes
/// `phase_cutoff`; `epoch`, `sv` and the carrier, as [`fit`](crate::fit()) does; and with `orbits`, each window gets its ray.
///
/// ```
/// use phasescreen::{Context, Error, IndicesOptions, Input, Parameters};
///
/// let line = |k: u32| format!("{},{}\n", f64::from(k) / 10.0, [1.3, 0.7][k as usize % 2]);
/// let text = format!("time_s,power\n{}", (0..1200).map(line).collect::<String>());
/// let (input, mut s4) = (Input::new("test", text.as_bytes()), Vec::new());
/// phasescreen::indices(input, &Parameters::default(), &IndicesOptions::default(), &Context::default(), |minute| {
///     s4.extend(minute.indices.s4_total);
///     Ok::<(), Error>(())
/// })?;
/// assert!(s4.len() == 2 && (s4[1] - 0.3).abs() < 1e-3);
/// # Ok::<(), Error>(())
/// ```
///
/// # Errors
/// If an option is out of range; if the recording cannot be read, leaves its columns in doubt or has
/// no samples; if the work is cancelled; or the first that `consume` returns.
pub fn indices<E: From<Error>>(
    recording: Input,
    parameters: &Parameters,
    options: &IndicesOptions,
    context: &Context,
    mut consume: impl FnMut(WindowIndices) -> Result<(), E>,
) -> Result<(), E> {
    let (indexer, cn0, tally) = (
        options.indexer(parameters.phase_cutoff)?,
        options.stated_cn0()?,
        context.monitor.tally("windows"),
    );
    let name = recording.name().to_string();
    let (recording, site) = claims::open(recording, options.selection(), parameters, context)?;
    // Only the direction of a ray counts here, and not how the layer moves or is stretched.
    let read = |given: &Parameters| {
        let still = Parameters {
            drift: None,
            receiver_velocity: None,
            axial_ratio: None,
            cross_ratio: None,
            source_distance: None,
            ..given.clone()
        };
        let claims = Claims::new(&still, site)?;
        given
            .height
            .filter(|_| claims.station.is_none())
            .map_or(Ok(()), |_| Err(claims::without_ray("height")))?;
        Ok((claims, given.phase_cutoff))
    };
    let setting = read(parameters)?;
    Effects::review(parameters, &setting, read, context);
    let (claims, phase_cutoff) = setting;
    let lowest = claims.lowest(options.min_elevation)?;
    let locator = Locator::new(&claims, context)?;

    let judge = |Piece { identity, is_wanted, origin, block }: Piece| {
        let (index, all) = (block.index(), indexer.indices(block));
        let place = |indices: phasescreen_fit::Indices| {
            let at = |seconds: f64| origin.map(|origin| origin.after(seconds));
            let middle = at(0.5 * (indices.start.0 + indices.end.0));
            let ray = is_wanted.then(|| locator.ray(&identity, middle, Dimension::One)).flatten();
            (
                !is_wanted || is_below(ray.as_ref(), lowest),
                WindowIndices::new(&identity, at(indices.start.0), indices, ray),
            )
        };
        (index, all.into_iter().map(place).collect())
    };
    let (mut collator, mut remarks, mut left_out) = (Collator::default(), Remarks::default(), 0);
    let mut pass = |(is_left_out, window): (bool, WindowIndices)| {
        tally.count().map_err(Error::from)?;
        left_out += u64::from(is_left_out);
        if is_left_out {
            return Ok(());
        }
        remarks.add(&window);
        consume(window)
    };
    let mut blocks = Blocks::new(recording, &indexer, &locator, &cn0);
    let pieces = blocks.by_ref().map(|piece| piece.map_err(E::from));
    let mut is_refused = false;
    let outcome = ordered::map(pieces, LEAD, judge, |(index, windows)| {
        collator.add(index, windows).try_for_each(&mut pass).inspect_err(|_| is_refused = true)
    });
    // What was read before a fault in the file stands.
    collator.finish().filter(|_| !is_refused).try_for_each(&mut pass)?;
    outcome?;
    locator.check_windows(&name, remarks.windows, left_out, context)?;
    if blocks.runs_backward {
        context.warn("the time of a series runs backward, so a window may have two rows: join files in order");
    }
    if blocks.has_own_cn0 && !cn0.is_empty() {
        context.warn("`cn0` is not used where the recording has its own");
    }
    if let (given @ 2.., series) = (cn0.len(), blocks.series())
        && given != series
    {
        context.warn(format!("`cn0` has {given} values, but the recording has {series} series"));
    }
    remarks.tell(phase_cutoff, context);
    Ok(())
}
