//! `phasescreen ispectrum` and `dspectrum`: the arguments and files of C. S. Carrano's programs.

use std::path::Path;

use anyhow::{Result, ensure};
use clap::Args;
use phasescreen::{Computed, Dspectrum, Ispectrum};

use crate::options::Options;
use crate::output::Sink;

const HEADER: &str = "#   Ustar         U1           U2         p1       p2      mu_break     \
                      mu_outer     mu_inner      S4        sigphi   sigNfac num";
const DOPPLER_HEADER: &str = "# Ustar p1 p2 mu_break mu_outer mu_inner coherent_power num";
/// What the original writes for a deviation that diverges.
const DIVERGENT: f64 = -1.0;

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
    pub fn intensity(self, options: &Options) -> Result<()> {
        let ([mut data, mut log], arguments) =
            (open("ispectrum", "spectrum", options)?, self.numbers());
        let context = options.patient_context();
        let Ispectrum { mu, sdf, s4, u1, u2, mu_break, sigma_phi, sigma_n_factor, .. } =
            phasescreen::ispectrum(&arguments, options.rtol(), &context)?;
        let lines: String = mu.iter().zip(&sdf).map(|(&mu, density)| line(mu, density)).collect();
        let [phase, density] = [sigma_phi, sigma_n_factor].map(|sigma| sigma.unwrap_or(DIVERGENT));

        data.put(|out| out.write_all(lines.as_bytes()))?;
        let (strengths, scales) = (list(&[self.u, u1, u2]), list(&[mu_break, self.muo, self.mui]));
        let model = format!("{strengths} {:.6} {:.6} {scales}", self.p1, self.p2);
        let results = format!("{:.6} {} {}", s4.value, list(&[phase, density]), mu.len());
        log.put(|out| writeln!(out, "{HEADER}\n{model} {results}"))?;
        data.finish()?;
        log.finish()?;

        let mut stdout = Sink::stdout();
        stdout.put(|out| {
            writeln!(out, "{lines}number of wavenumbers evaluated: {}", mu.len())?;
            writeln!(out, "Sigma-phi: {phase:.6}\nSigmaNfac: {density:.6}\nS4: {:.6}", s4.value)
        })?;
        stdout.finish()
    }

    pub fn doppler(self, options: &Options) -> Result<()> {
        let ([mut data, mut log], arguments) =
            (open("dspectrum", "doppler", options)?, self.numbers());
        let context = options.patient_context();
        let Dspectrum { mu, sdf, coherent_power, .. } =
            phasescreen::dspectrum(&arguments, options.rtol(), &context)?;
        let lines: String = mu.iter().zip(&sdf).map(|(&mu, density)| line(mu, density)).collect();
        let (model, power) = (list(&arguments[..6]), scientific(coherent_power.value, 6));

        data.put(|out| out.write_all(lines.as_bytes()))?;
        log.put(|out| writeln!(out, "{DOPPLER_HEADER}\n{model} {power} {}", mu.len()))?;
        data.finish()?;
        log.finish()?;

        let mut stdout = Sink::stdout();
        stdout.put(|out| {
            writeln!(
                out,
                "{lines}number of wavenumbers evaluated: {}\nCoherent power: {power}",
                mu.len()
            )
        })?;
        stdout.finish()
    }

    fn numbers(&self) -> Vec<f64> {
        [&[self.u, self.p1, self.p2, self.mub, self.muo, self.mui], &self.mu[..]].concat()
    }
}

/// The two files of a `program`, whose results our own `command` gives in any other form.
fn open(program: &str, command: &str, options: &Options) -> Result<[Sink; 2]> {
    ensure!(
        !options.shapes_output(),
        "{program} writes {program}.dat and {program}.log: for --format, --output or --plot, use {command}"
    );
    let create = |extension: &str| Sink::create(&Path::new(program).with_extension(extension));
    Ok([create("dat")?, create("log")?])
}

/// The third column is there for readers that expect it. It holds the digits that are right.
fn line(mu: f64, density: &Computed) -> String {
    let ratio = if density.error == 0.0 { f64::MAX } else { density.value / density.error };
    let digits = ratio.log10().clamp(0.0, 15.0) as u8;
    format!("{} {} {digits}\n", scientific(mu, 6), scientific(density.value, 15))
}

fn list(values: &[f64]) -> String {
    values.iter().map(|&value| scientific(value, 6)).collect::<Vec<_>>().join(" ")
}

/// As C's `%e`: a signed exponent of at least two digits.
fn scientific(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$e}");
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    format!("{mantissa}e{:+03}", exponent.parse::<i32>().unwrap_or(0))
}
