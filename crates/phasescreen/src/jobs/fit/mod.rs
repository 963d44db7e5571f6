//! The screen behind a measured record.

mod options;
mod outcome;
mod remarks;
mod windows;

use phasescreen_records::{Input, Recording};

use crate::context::Context;
use crate::error::{Error, Result, ensure};
use crate::ordered;
pub use options::{FitOptions, Fixed};
pub use outcome::WindowFit;
use remarks::Remarks;
use windows::Windows;

/// The windows for each thread that may be in hand. Each holds all its samples.
const LEAD: usize = 4;

/// What a whole [`fit`](crate::fit()) came to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FitSummary {
    /// The number of windows, over all series.
    pub windows: u64,
    /// How many of them were fitted, or found to be quiet or undersampled.
    pub answers: u64,
}

/// Fits each window of each series in a `recording`, on rayon's pool, and passes the results to
/// `consume` in order. A window that cannot be fitted does not end the job.
///
/// For samples that are already in memory, [`Series`](phasescreen_fit::Series) and
/// [`Fitter`](phasescreen_fit::Fitter) do the same.
///
/// # Errors
/// If an option is out of range; if the recording cannot be read, leaves its columns in doubt or has
/// no samples; if the work is cancelled; or the first that `consume` returns.
pub fn fit<E: From<Error>>(
    recording: Input,
    options: &FitOptions,
    context: &Context,
    mut consume: impl FnMut(WindowFit) -> Result<(), E>,
) -> Result<FitSummary, E> {
    let (fitter, windower, trend) = (options.fitter()?, options.windower()?, options.trend()?);
    let name = recording.name().to_string();
    let recording =
        Recording::new(recording, &context.reading, &options.selection()).map_err(Error::from)?;
    let tally = context.monitor.tally("windows");
    let whole = options.window.is_none();
    let fitter = fitter.with_monitor(if whole { context.monitor.clone() } else { tally.monitor() });

    let (mut summary, mut remarks) = (FitSummary::default(), Remarks::default());
    let pieces = Windows::new(recording, windower).map(|piece| Ok(piece?));
    ordered::map(
        pieces,
        LEAD,
        |piece| WindowFit::new(piece, trend, &fitter),
        |result: WindowFit| {
            tally.count().map_err(Error::from)?;
            summary.windows += 1;
            summary.answers += u64::from(result.is_answer());
            remarks.add(&result);
            consume(result)
        },
    )?;
    let FitSummary { windows, answers } = summary;
    ensure!(windows > 0, "{name} has no samples that can be used");
    remarks.tell(windows, context);
    if (1..windows).contains(&answers) {
        context.warn(format_args!(
            "{} of {windows} windows could not be fitted: the column status says why",
            windows - answers
        ));
    }
    Ok(summary)
}
