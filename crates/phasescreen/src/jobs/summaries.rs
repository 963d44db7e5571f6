//! Which of a sweep's cases are a monitor's summaries, and which of those count.

use phasescreen_records::{self as records, Cases, Ismr, Summary, System};
use phasescreen_spectra::DomainError;
use phasescreen_spectra::physical::Degrees;

use crate::context::Context;
use crate::error::{Result, ensure, usage};
use crate::model::{CASE_GROUPS, MediumOptions, Parameters, parameter_of};
use crate::options::Fields;

/// Any of these gives a case its strength.
const STRENGTHS: [&str; 9] =
    ["u", "target_s4", "spectrum_file", "cp", "cs", "ckl", "cn2", "r0", "rytov"];
/// The parameters whose names a monitor's own columns have.
const MEASURED: [&str; 6] = ["azimuth", "elevation", "sv", "epoch", "frequency", "tau0"];

/// The same `cases`, as summaries if they are a monitor's table, which nothing else gives a strength.
pub(super) fn recognise<'a>(
    cases: Cases<'a>,
    (defaults, medium): (&Parameters, &MediumOptions),
    system: Option<System>,
    context: &Context,
) -> Result<Cases<'a>> {
    let names: Vec<&str> = match &cases {
        Cases::Table(table) => table
            .columns()
            .iter()
            .filter_map(|own| Some(parameter_of(&own.key, CASE_GROUPS)?.name))
            .collect(),
        Cases::Ismr(_) => Vec::new(),
    };
    let has_strength = medium.is_flat()
        || names.iter().copied().chain(defaults.given()).any(|name| STRENGTHS.contains(&name));
    match cases {
        Cases::Table(table) if !has_strength && Ismr::describes(&table) => {
            let summaries = Ismr::of_table(table, system, &context.reading)?;
            for name in names.iter().filter(|name| !MEASURED.contains(name)) {
                context.warn(format_args!(
                    "the column {name} is not used: one law serves a whole table of S4"
                ));
            }
            Ok(Cases::Ismr(summaries))
        }
        _ => {
            system
                .iter()
                .for_each(|_| context.warn("`system` is not used: it is for a table of S4"));
            Ok(cases)
        }
    }
}

/// Leaves out the summaries that are not known to be high enough.
pub(super) struct Mask {
    lowest: Option<f64>,
    left_out: u64,
}

impl Mask {
    pub fn new(
        summaries: &Ismr,
        lowest: Option<Degrees>,
        given: &Parameters,
        context: &Context,
    ) -> Result<Self> {
        let lowest = lowest
            .map(|angle| DomainError::within("min_elevation", angle.0, -90.0, 90.0))
            .transpose()?;
        match summaries.lacking_angle() {
            Some(name @ "elevation") if lowest.is_some() => {
                return Err(usage!("the table lacks a column {name}, which `min_elevation` needs"));
            }
            Some(name) if given.site.is_some() => {
                context.warn(format_args!("the table lacks a column {name}, so there is no CkL"))
            }
            _ => {}
        }
        Ok(Self { lowest, left_out: 0 })
    }

    /// A line that cannot be read passes, so that it is reported.
    pub fn passes(
        &mut self,
        line: &Result<(u64, Result<Summary, records::Error>), records::Error>,
    ) -> bool {
        let (Ok((_, Ok(summary))), Some(lowest)) = (line, self.lowest) else { return true };
        let is_high = summary.elevation.is_some_and(|elevation| elevation >= lowest);
        self.left_out += u64::from(!is_high);
        is_high
    }

    /// Tells of those that were left out, beside the ones that were `kept`.
    pub fn tell(&self, kept: u64, context: &Context) -> Result<()> {
        let count = self.left_out;
        ensure!(
            kept > 0 || count == 0,
            "all {count} lines are below `min_elevation`, or have no elevation"
        );
        if count > 0 {
            context.note(format_args!(
                "left out {count} lines that are below `min_elevation`, or have no elevation"
            ));
        }
        Ok(())
    }
}
