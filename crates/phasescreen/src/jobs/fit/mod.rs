//! The screen behind a measured record.

mod agreement;
mod layer;
mod method;
mod options;
mod outcome;
mod physical;
mod remarks;
mod setting;
mod table;
mod windows;

use phasescreen_fit::Window;
use phasescreen_geometry::Epoch;
use phasescreen_records::Input;
use phasescreen_spectra::Dimension;

use super::claims;
use super::locator::{Locator, is_below};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::model::{Effects, Parameters};
use crate::ordered;
use agreement::Panel;
pub use layer::LayerFit;
use method::Method;
use options::Pace;
pub use options::{FitOptions, Fixed, Sides};
use outcome::Whereabouts;
pub use outcome::WindowFit;
pub use physical::PhysicalFit;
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
/// recording contradicts. With a `distance` in place of a site, each window gets a speed and a physical strength. An
/// aperture, a source's size, and outer and inner scales are part of the model, as they are given.
///
/// A table of `frequency_hz` and `psd` is fitted as one window.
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
    let (mut recording, site) = claims::open(recording, options.selection(), parameters, context)?;
    let table = recording
        .take_spectrum()
        .map(|table| table::spectrum(table, options, context))
        .transpose()?;
    if table.is_none() && options.sides.is_some() {
        context.warn("`sides` is not used: the recording is not a spectrum");
    }
    let drift = if let Some(Pace::Drift(drift)) = options.pace()? { Some(drift) } else { None };
    let read = |given: &Parameters| {
        let drift = drift.filter(|_| {
            given.site.is_some() || !given.orbits.is_empty() || given.elevation.is_some()
        });
        Setting::new(&Parameters { drift: drift.or(given.drift), ..given.clone() }, site)
    };
    let setting = read(parameters)?;
    let lowest = setting.claims.lowest(options.min_elevation)?;
    Effects::review(parameters, &setting, read, context);
    if setting.given.has_distance() && parameters.screen.is_none() {
        context.note(match setting.dimension {
            Dimension::One => "the screen is 1-D, as behind long rods. For an isotropic medium, such as the solar wind, give `screen` 2d",
            Dimension::Two => "the screen is 2-D, where Kolmogorov's index is 11/3",
        });
    }
    if options.fixes_twice() {
        context.warn("`fix` names a parameter twice, and the last value stands");
    }
    let monitor = if whole { context.monitor.clone() } else { tally.monitor() };
    let method = Method::new(&setting, options, monitor)?;
    let locator = Locator::new(&setting.claims, context)?;

    let (mut summary, mut remarks, mut left_out) =
        (FitSummary::default(), Remarks::default(), 0_u64);
    let of_table = table.as_ref().map(|_| Piece {
        identity: Some(locator.identify(&recording, 0).0),
        start_time: parameters.epoch.map(Epoch::instant),
        window: Window::empty(),
        others: 0,
    });
    let pieces = of_table.map(Ok).into_iter().chain(Windows::new(recording, windower, &locator));
    let pieces = pieces.filter_map(|piece| {
        let Piece { identity, start_time, window, others } = match piece {
            Ok(piece) => piece,
            Err(error) => return Some(Err(error.into())),
        };
        let middle = start_time.map(|start| start.after(0.5 * (window.end.0 - window.start.0)));
        let placed =
            identity.map(|identity| (locator.ray(&identity, middle, setting.dimension), identity));
        let kept = placed.filter(|(ray, _)| !is_below(ray.as_ref(), lowest));
        left_out += u64::from(kept.is_none());
        let (ray, identity) = kept?;
        let whereabouts = match ray {
            Some(ray) => {
                let first =
                    locator.ray(&identity, start_time, setting.dimension).and_then(Result::ok);
                Whereabouts::Sky(ray, first, locator.needed_carrier(&identity))
            }
            None => setting.link(identity.carrier).map_or(Whereabouts::Unknown, Whereabouts::Afar),
        };
        Some(Ok((identity, start_time, window, whereabouts, others)))
    });
    let mut has_link = false;
    let mut pass = |result: WindowFit| {
        summary.windows += 1;
        summary.answers += u64::from(result.is_answer());
        has_link |= result.fresnel_scale.is_some();
        remarks.add(&result);
        consume(result)
    };
    let (mut panel, mut is_refused) = (Panel::new(setting.matter), false);
    let outcome = ordered::map(
        pieces,
        LEAD,
        |(identity, start_time, window, whereabouts, others)| {
            (
                WindowFit::new(identity, start_time, (window, table.clone()), whereabouts, &method),
                others,
            )
        },
        |(result, others)| {
            let counted = tally.count().map_err(|error| Error::from(error).into());
            let passed =
                counted.and_then(|_| panel.add(result, others).into_iter().try_for_each(&mut pass));
            passed.inspect_err(|_| is_refused = true)
        },
    );
    // What was read before a fault in the file stands.
    panel.finish().filter(|_| !is_refused).try_for_each(&mut pass)?;
    outcome?;
    let FitSummary { windows, answers } = summary;
    locator.check_windows(&name, windows, left_out, context)?;
    remarks.tell(windows, context);
    if setting.given.has_distance() && !has_link {
        let name = if parameters.distance.is_some() { "distance" } else { "height" };
        context
            .warn(format_args!("`{name}` is not used: it needs a `frequency` or a `wavelength`"));
    }
    if (1..windows).contains(&answers) {
        context.warn(format_args!(
            "{} of {windows} windows could not be fitted: the column status says why",
            windows - answers
        ));
    }
    Ok(summary)
}
