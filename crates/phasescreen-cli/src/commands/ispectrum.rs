//! `phasescreen ispectrum`: the arguments and files of C. S. Carrano's `ispectrum` 1.1.

use std::f64::consts::{PI, TAU};
use std::path::Path;

use anyhow::{Result, bail, ensure};
use clap::Args;
use phasescreen_sdf::{Computed, Dimension, PowerLaw, Screen, Solver};
use rayon::prelude::*;

use super::warn_of_shortfalls;
use crate::options::Options;
use crate::output::Sink;
use crate::points::LogRange;

const HEADER: &str = "#   Ustar         U1           U2         p1       p2      mu_break     \
                      mu_outer     mu_inner      S4        sigphi   sigNfac num";

#[derive(Args)]
#[command(allow_negative_numbers = true, arg_required_else_help = true)]
pub struct Arguments {
    /// Strength U
    u: f64,
    /// Index below the break
    p1: f64,
    /// Index above the break
    p2: f64,
    /// Wavenumber of the break; 0 means 1
    mub: f64,
    /// Wavenumber of the outer scale; 0 is none
    muo: f64,
    /// Wavenumber of the inner scale; 0 is none
    mui: f64,
    /// One wavenumber, or MU_MIN MU_MAX MU_NUM [default: 20 a decade, wherever the variance lies]
    mu: Vec<f64>,
}

impl Arguments {
    pub fn run(self, options: &Options) -> Result<()> {
        ensure!(
            !options.shapes_output(),
            "ispectrum writes ispectrum.dat and ispectrum.log: for --format, --output or --plot, use spectrum"
        );
        let mub = if self.mub == 0.0 { 1.0 } else { self.mub };
        let law = PowerLaw::two_component(self.u, self.p1, self.p2, mub)?
            .with_outer_scale(self.muo)?
            .with_inner_scale(self.mui)?;
        let solver = options.solver(&Screen::new(law.clone(), Dimension::One)?)?;
        let range = match self.mu[..] {
            [] => band(&solver)?,
            [mu] => LogRange::new(mu, mu, 1.0)?,
            [low, high, count] => LogRange::new(low.min(high), high.max(low), count)?,
            _ => bail!("after mui comes either one mu, or mu_min mu_max mu_num"),
        };
        let (mut data, mut log) =
            (Sink::create(Path::new("ispectrum.dat"))?, Sink::create(Path::new("ispectrum.log"))?);
        let wavenumbers = range.points();
        let mut results = solver.spectra(&wavenumbers)?;
        // The third column is there for readers that expect it. It holds the digits that are right.
        let line = |(mu, density): (&f64, &Computed)| {
            let digits = (density.value / density.error).log10().clamp(0.0, 15.0) as u8;
            format!("{} {} {digits}\n", scientific(*mu, 6), scientific(density.value, 15))
        };
        let lines: String = wavenumbers.iter().zip(&results).map(line).collect();

        let s4 = solver.s4();
        let phase = law.moment(0.0).map_or(-1.0, |moment| (moment / PI).sqrt());
        let density = law.moment(1.0).map_or(-1.0, |moment| (moment / TAU).sqrt());
        let u1 = self.u / mub.min(1.0).powf(self.p2 - self.p1);
        let list = |values: &[f64]| {
            values.iter().map(|&value| scientific(value, 6)).collect::<Vec<_>>().join(" ")
        };
        data.put(|out| out.write_all(lines.as_bytes()))?;
        let strengths = list(&[self.u, u1, u1 * mub.powf(self.p2 - self.p1)]);
        let (scales, deviations) = (list(&[mub, self.muo, self.mui]), list(&[phase, density]));
        let model = format!("{strengths} {:.6} {:.6} {scales}", self.p1, self.p2);
        log.put(|out| {
            writeln!(out, "{HEADER}\n{model} {:.6} {deviations} {}", s4.value, range.count)
        })?;
        data.finish()?;
        log.finish()?;

        results.push(s4);
        warn_of_shortfalls(&results);
        let mut stdout = Sink::stdout();
        stdout.put(|out| {
            writeln!(out, "{lines}number of wavenumbers evaluated: {}", range.count)?;
            writeln!(out, "Sigma-phi: {phase:.6}\nSigmaNfac: {density:.6}\nS4: {:.6}", s4.value)
        })?;
        stdout.finish()
    }
}

/// Whole decades from at most 1e-4 to at least 1e3, past which little of the variance lies.
fn band(solver: &Solver) -> Result<LogRange> {
    let decades: Vec<i32> = (-12..=18).collect();
    let mass = |&decade: &i32| Ok(10f64.powi(decade) * solver.spectrum(10f64.powi(decade))?.value);
    let masses = decades.par_iter().map(mass).collect::<Result<Vec<f64>>>()?;
    let largest = masses.iter().copied().fold(0.0, f64::max);
    let held = decades.into_iter().zip(masses).filter(|&(_, mass)| mass > 1e-4 * largest);
    let (low, high) =
        held.fold((-4, 3), |(low, high), (decade, _)| (low.min(decade - 1), high.max(decade + 1)));
    LogRange::new(10f64.powi(low), 10f64.powi(high), f64::from(20 * (high - low) + 1))
}

/// As C's `%e`: a signed exponent of at least two digits.
fn scientific(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$e}");
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    format!("{mantissa}e{:+03}", exponent.parse::<i32>().unwrap_or(0))
}
