//! `phasescreen geometry`.

use anyhow::Result;
use clap::Args;
use phasescreen::{GeometryOptions, Parameters, View};

use crate::flags::{Flags, Sited};
use crate::options::{Options, Outputs};
use crate::output::{Format, SkyPoint, brief};

/// The columns that a table of several rays has room for.
const BRIEF: [&str; 9] = [
    "epoch",
    "sv",
    "azimuth_deg",
    "elevation_deg",
    "pierce_lat_deg",
    "pierce_lon_deg",
    "effective_speed_m_s",
    "fresnel_time_s",
    "s4_factor",
];
/// The most points in a plot. Past that, every second one is dropped.
const PLOTTED: usize = 20_000;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    job: Flags<GeometryOptions>,
    #[command(flatten)]
    parameters: Flags<Parameters, Sited>,
}

impl Arguments {
    pub fn run(self, options: &Options) -> Result<()> {
        let (context, Outputs { mut report, plot }) =
            (options.patient_context(), options.open(Format::Table)?);
        let is_one_source = self.parameters.sv.is_some() || self.parameters.orbits.is_empty();
        let is_single = is_one_source && self.job.duration.is_none() && self.job.until.is_none();
        let (mut points, mut seen, mut every) = (Vec::new(), 0_usize, 1);
        let parameters = options.parameters(&self.parameters);
        phasescreen::geometry(&parameters, &self.job, &context, |view: View| {
            if plot.is_some() && seen.is_multiple_of(every) {
                points.push(SkyPoint {
                    name: view.satellite.clone(),
                    azimuth: view.sight.azimuth,
                    elevation: view.sight.elevation,
                    value: view.s4_factor,
                });
            }
            if points.len() > PLOTTED {
                (points, every) = (points.iter().cloned().step_by(2).collect(), 2 * every);
            }
            seen += 1;
            match report.is_table() && !is_single {
                true => report.row(&view.row().select(BRIEF)),
                false => report.record(&view.row()),
            }
        })?;
        report.finish()?;
        let site = self.parameters.site.map(|site| {
            [site.latitude(), site.longitude()].map(|angle| brief(angle.0)).join("°, ")
        });
        let title = format!("The sky at {}°: how the geometry raises S4", site.unwrap_or_default());
        plot.map_or(Ok(()), |plot| plot.draw_sky(&title, "S4 ×", &points))
    }
}
