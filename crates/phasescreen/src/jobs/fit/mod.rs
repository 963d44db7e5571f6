//! The screen behind a measured record.

mod layer;
mod locator;
mod method;
mod options;
mod outcome;
mod remarks;
mod setting;
mod windows;

use phasescreen_geometry::{self as geometry, Site};
use phasescreen_records::{Input, Recording};
use phasescreen_spectra::DomainError;

use crate::context::Context;
use crate::error::{Error, Result, ensure};
use crate::model::{Effects, Parameters};
use crate::ordered;
pub use layer::LayerFit;
use locator::Locator;
use method::Method;
pub use options::{FitOptions, Fixed};
pub use outcome::WindowFit;
use remarks::Remarks;
use setting::{Setting, without_ray};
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
/// The `parameters` may give the dimension and the shape of the screen. With `orbits`, or with a `site` and an
/// `elevation`, each window also gets its ray, CkL and drift. `epoch` is then the time of the first sample, if
/// the recording has no dates; `sv` names or picks a satellite; and `drift` picks between the two roots.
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
    let (windower, lowest) =
        (options.windower()?, options.min_elevation.map_or(-90.0, |angle| angle.0));
    DomainError::within("min_elevation", lowest, -90.0, 90.0).map_err(Error::from)?;
    let name = recording.name().to_string();
    let recording =
        Recording::new(recording, &context.reading, &options.selection()).map_err(Error::from)?;
    let site = recording.position().and_then(|position| Site::from_position(position).ok());
    let setting = Setting::new(parameters, site)?;
    if options.min_elevation.is_some() && setting.station.is_none() {
        return Err(without_ray("min_elevation").into());
    }
    Effects::review(parameters, &setting, |other| Setting::new(other, site), context);
    let monitor = if whole { context.monitor.clone() } else { tally.monitor() };
    let method = Method::new(&setting, options, monitor)?;
    let locator = Locator::new(&setting, context)?;

    let (mut summary, mut remarks) = (FitSummary::default(), Remarks::default());
    let mut left_out = 0_u64;
    let pieces = Windows::new(recording, windower).filter_map(|piece| {
        let piece = match piece {
            Ok(piece) => piece,
            Err(error) => return Some(Err(error.into())),
        };
        let path = locator.as_ref().map(|locator| locator.path(&piece));
        let elevation = match path.as_ref().map(|path| path.as_ref().map_err(Error::cause)) {
            Some(Ok(path)) => path.ray.sight.elevation.0,
            Some(Err(&Error::Geometry(geometry::Error::BelowHorizon(elevation)))) => elevation,
            _ => 90.0,
        };
        let is_left_out = elevation < lowest
            || locator.as_ref().is_some_and(|locator| locator.passes_over(&piece.series.satellite));
        left_out += u64::from(is_left_out);
        (!is_left_out).then_some(Ok((piece, path)))
    });
    ordered::map(
        pieces,
        LEAD,
        |(piece, path)| WindowFit::new(piece, path, &method),
        |result: WindowFit| {
            tally.count().map_err(Error::from)?;
            summary.windows += 1;
            summary.answers += u64::from(result.is_answer());
            remarks.add(&result);
            consume(result)
        },
    )?;
    let FitSummary { windows, answers } = summary;
    ensure!(windows + left_out > 0, "{name} has no samples that can be used");
    ensure!(
        windows > 0,
        "every window of {name} is below `min_elevation`, or of another satellite than `sv`"
    );
    if left_out > 0 {
        context.note(format_args!(
            "left out {left_out} windows that are below `min_elevation`, or of other satellites"
        ));
    }
    remarks.tell(windows, context);
    if (1..windows).contains(&answers) {
        context.warn(format_args!(
            "{} of {windows} windows could not be fitted: the column status says why",
            windows - answers
        ));
    }
    Ok(summary)
}
