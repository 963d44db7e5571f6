//! The screen behind a measured record.

mod layer;
mod method;
mod options;
mod outcome;
mod remarks;
mod setting;
mod windows;

use phasescreen_records::Input;

use super::claims;
use super::locator::{Locator, is_below};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::model::{Effects, Parameters};
use crate::ordered;
pub use layer::LayerFit;
use method::Method;
pub use options::{FitOptions, Fixed};
pub use outcome::WindowFit;
use remarks::Remarks;
use setting::Setting;
use windows::{Piece, Windows};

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
/// The `parameters` may give the dimension and the shape of the screen. With `orbits`, or with a `site` and an
/// `elevation`, each window also gets its ray, CkL and drift. `epoch` is the time of the first sample; `sv`
/// names or picks a satellite; and `drift` picks between the two roots. The context is warned of any that the
/// recording contradicts.
///
/// For samples that are already in memory, use [`Input::from_rows`].
///
/// # Errors
/// If an option is out of range; if the recording cannot be read, leaves its columns in doubt or has
/// no samples; if the work is cancelled; or the first that `consume` returns.
pub fn fit<E: From<Error>>(
    recording: Input,
    parameters: &Parameters,
    options: &FitOptions,
    context: &Context,
    mut consume: impl FnMut(WindowFit) -> Result<(), E>,
) -> Result<FitSummary, E> {
    let (tally, whole) = (context.monitor.tally("windows"), options.window.is_none());
    let (windower, name) = (options.windower()?, recording.name().to_string());
    let (recording, site) = claims::open(recording, options.selection(), parameters, context)?;
    let setting = Setting::new(parameters, site)?;
    let lowest = setting.claims.lowest(options.min_elevation)?;
    Effects::review(parameters, &setting, |other| Setting::new(other, site), context);
    let monitor = if whole { context.monitor.clone() } else { tally.monitor() };
    let method = Method::new(&setting, options, monitor)?;
    let locator = Locator::new(&setting.claims, context)?;

    let (mut summary, mut remarks) = (FitSummary::default(), Remarks::default());
    let mut left_out = 0_u64;
    let pieces = Windows::new(recording, windower, &locator).filter_map(|piece| {
        let Piece { identity, start_time, window } = match piece {
            Ok(piece) => piece,
            Err(error) => return Some(Err(error.into())),
        };
        let middle = start_time.map(|start| start.after(0.5 * (window.end.0 - window.start.0)));
        let placed =
            identity.map(|identity| (locator.ray(&identity, middle, setting.dimension), identity));
        let kept = placed.filter(|(ray, _)| !is_below(ray.as_ref(), lowest));
        left_out += u64::from(kept.is_none());
        let (ray, identity) = kept?;
        let path = ray.map(|ray| (ray, locator.needed_carrier(&identity)));
        Some(Ok((identity, start_time, window, path)))
    });
    ordered::map(
        pieces,
        LEAD,
        |(identity, start_time, window, path)| {
            WindowFit::new(identity, start_time, window, path, &method)
        },
        |result: WindowFit| {
            tally.count().map_err(Error::from)?;
            summary.windows += 1;
            summary.answers += u64::from(result.is_answer());
            remarks.add(&result);
            consume(result)
        },
    )?;
    let FitSummary { windows, answers } = summary;
    locator.check_windows(&name, windows, left_out, context)?;
    remarks.tell(windows, context);
    if (1..windows).contains(&answers) {
        context.warn(format_args!(
            "{} of {windows} windows could not be fitted: the column status says why",
            windows - answers
        ));
    }
    Ok(summary)
}
