//! A spectrum that is given as a table.

use phasescreen_fit::{Hertz, MeasuredSpectrum};
use phasescreen_records::Psd;

use super::options::{FitOptions, Sides};
use crate::context::Context;
use crate::error::Result;
use crate::options::first_given;

/// The two-sided spectrum in a `table`, and how many sides that was taken to have.
pub(super) fn spectrum(
    table: Psd,
    options: &FitOptions,
    context: &Context,
) -> Result<(MeasuredSpectrum, Sides)> {
    let unused =
        first_given!(options; window, detrend, max_gap).or(options.no_clean.then_some("no_clean"));
    if let Some(name) = unused {
        context.warn(format_args!(
            "`{name}` is not used: the table is a spectrum, and has no samples"
        ));
    }
    let sides = sides(&table, options.sides, context);
    if is_even(&table) {
        context.note("a spectrum that was made without a taper, as SciPy's periodogram is by default, gives too low an index");
    }
    let positive = table.points.iter().filter(|[hertz, _]| !(..=0.0).contains(hertz));
    let kept =
        positive.clone().filter(|[hertz, density]| !(hertz + density).is_nan() && *density != 0.0);
    if let empty @ 1.. = positive.count() - kept.clone().count() {
        context.warn(format_args!("left out {empty} rows of the spectrum that are empty or zero"));
    }
    let share = if sides == Sides::One { 0.5 } else { 1.0 };
    let spectrum =
        MeasuredSpectrum::new(kept.map(|&[hertz, density]| (Hertz(hertz), share * density)))?;
    Ok((options.rate.into_iter().try_fold(spectrum, MeasuredSpectrum::with_rate)?, sides))
}

/// Whether the frequencies of a `table` are evenly spaced, as those of a periodogram are.
fn is_even(table: &Psd) -> bool {
    /// The share by which rounding may make its steps uneven.
    const ROUNDING: f64 = 0.1;
    let mut steps = table.points.windows(2).map(|pair| pair[1][0] - pair[0][0]);
    steps.next().is_some_and(|first| steps.all(|step| (step / first - 1.0).abs() < ROUNDING))
}

/// Those that are `given`, or that the `table` shows. The context hears which.
fn sides(table: &Psd, given: Option<Sides>, context: &Context) -> Sides {
    const OF: &str = "spectrum of the intensity over its mean";
    let of = |is_one_sided: bool| if is_one_sided { Sides::One } else { Sides::Two };
    let has_both = table.points.iter().any(|point| point[0] < 0.0);
    let shown = table.is_one_sided.or(has_both.then_some(false)).map(of);
    if let Some(sides) = given.or(shown) {
        context.note(format_args!("the table is taken as the {sides} {OF}"));
        if let Some(shown) = shown.filter(|&shown| shown != sides) {
            context.warn(format_args!("the table itself seems to be {shown}, but `sides` stands"));
        }
        return sides;
    }
    let is_even = is_even(table);
    let (sides, like) =
        (of(is_even), if is_even { "as SciPy and MATLAB give it" } else { "as our own is" });
    context.warn(format_args!("the table is taken as the {sides} {OF}, {like}: say which with `sides`, since U is twice as large or small otherwise"));
    sides
}
