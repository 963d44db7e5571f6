//! `phasescreen spectrum`.

mod figure;

use std::f64::consts::TAU;

use anyhow::{Context, Result, ensure};
use clap::Args;
use phasescreen_sdf::physical::{Degrees, Hertz, Seconds};
use phasescreen_sdf::{Computed, Dimension, DomainError, Solver, Vector};

use super::{stats, warn_of_shortfalls};
use crate::model::{Drift, Model, Parameters};
use crate::options::{Options, Outputs};
use crate::output::{Format, Row};
use crate::points::LogRange;

#[derive(Args)]
pub struct Arguments {
    /// Wavenumbers μ = κρF
    #[arg(long, value_name = "LIST", value_delimiter = ',', group = "points")]
    mu: Vec<f64>,
    /// Wavenumbers spaced evenly in their logarithm, at most 1e6 [default: 1e-3:1e3:200, or 13
    /// points in a table]
    #[arg(long, value_name = "LOW:HIGH:COUNT", group = "points")]
    mu_range: Option<LogRange>,
    /// Frequencies, with --fresnel-time or --speed
    #[arg(long, value_name = "LIST", value_delimiter = ',', group = "points")]
    hz: Vec<f64>,
    /// Frequencies spaced evenly in their logarithm
    #[arg(long, value_name = "LOW:HIGH:COUNT", group = "points")]
    hz_range: Option<LogRange>,
    /// Give the 1-D spectrum that one receiver sees along --direction. A drift implies it
    #[arg(long)]
    scan: bool,
    /// Plot contours over the plane of μ, out to this wavenumber
    #[arg(long, value_name = "MU", num_args = 0..=1, default_missing_value = "3")]
    contour: Option<f64>,
    #[command(flatten)]
    drift: Drift,
    #[command(flatten)]
    parameters: Parameters,
}

/// The spectrum of one model along one direction.
struct Cut<'a> {
    model: &'a Model,
    solver: Solver,
    direction: Degrees,
    /// Whether the spectrum of a 2-D screen is summed across that direction.
    scan: bool,
    fresnel_time: Option<Seconds>,
}

impl Cut<'_> {
    fn at(&self, wavenumbers: &[f64]) -> Result<Vec<Computed>> {
        if self.scan {
            return Ok(self.solver.scan(self.direction).spectrum(wavenumbers)?);
        }
        let vectors: Vec<Vector> =
            wavenumbers.iter().map(|&mu| Vector::polar(mu, self.direction)).collect();
        Ok(self.solver.spectra(&vectors)?)
    }

    fn row(&self, mu: f64, hertz: Option<Hertz>, density: Computed) -> Row {
        let mut row = Row::default().with("mu", mu).with_computed("sdf", density);
        if let Some(Seconds(time)) = self.fresnel_time {
            let frequency = hertz.map_or(mu / (TAU * time), |hertz| hertz.0);
            row = row.with("frequency_hz", frequency).with_estimate(
                "psd",
                time * density.value,
                time * density.error,
            );
        }
        row.with_status([density])
    }
}

impl Arguments {
    pub fn run(self, options: &Options) -> Result<()> {
        let model = self.parameters.model()?;
        let (fresnel_time, plane) =
            (self.drift.fresnel_time(&model)?, model.screen.dimension() == Dimension::Two);
        let cut = Cut {
            model: &model,
            solver: options.solver(&model.screen)?,
            direction: self.drift.heading.on(&model)?,
            scan: plane && (self.scan || fresnel_time.is_some()),
            fresnel_time,
        };
        let Outputs { mut report, plot } = options.open(Format::Table)?;
        if let Some(extent) = self.contour {
            ensure!(plane && plot.is_some(), "--contour needs a 2-D screen and --plot");
            DomainError::within("contour", extent, 1e-6, 1e9)?;
        }
        let hertz = self.hz_range.map_or_else(|| self.hz.clone(), LogRange::points);
        let chosen = if hertz.is_empty() {
            self.mu_range.map_or_else(|| self.mu.clone(), LogRange::points)
        } else {
            let time = fresnel_time.context("frequencies need --fresnel-time or --speed")?;
            let mu = |&hz: &f64| DomainError::positive("hz", hz).map(|hz| TAU * hz * time.0);
            hertz.iter().map(mu).collect::<Result<_, _>>()?
        };
        chosen.iter().try_for_each(|&mu| DomainError::within("mu", mu, 1e-20, 1e20).map(drop))?;
        let usual =
            LogRange { low: 1e-3, high: 1e3, count: if report.is_table() { 13 } else { 200 } };
        let wavenumbers = if chosen.is_empty() { usual.points() } else { chosen.clone() };

        let mut results = Vec::new();
        if report.is_table() {
            let computed @ [s4, xi_c, xi_e] = stats::headline(&cut.solver, cut.direction)?;
            let headline = Row::default()
                .with_computed("s4", s4)
                .with_computed("xi_c", xi_c)
                .with_computed("xi_e", xi_e);
            report.record(&headline.and(model.derived()))?;
            report.flush()?;
            results.extend(computed);
        }
        let densities = cut.at(&wavenumbers)?;
        let derived = if report.is_table() { Row::default() } else { model.derived() };
        for (index, (&mu, &density)) in wavenumbers.iter().zip(&densities).enumerate() {
            report.row(
                &cut.row(mu, hertz.get(index).copied().map(Hertz), density).and(derived.clone()),
            )?;
        }
        report.finish()?;
        results.extend(densities);
        warn_of_shortfalls(&results);
        match (plot, self.contour) {
            (Some(plot), Some(extent)) => figure::contours(plot, &cut, extent),
            (Some(plot), None) => plot.draw(&figure::curves(&cut, &chosen)?),
            (None, _) => Ok(()),
        }
    }
}
