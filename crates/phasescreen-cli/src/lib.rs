#![doc = include_str!("../README.md")]

mod commands;
mod files;
mod flags;
mod options;
mod output;
mod scope;

use std::ffi::OsString;
use std::io;
use std::path::Path;

use anyhow::Result;
use clap::{Arg, CommandFactory, FromArgMatches, Parser, Subcommand};
use phasescreen::spectra;

use commands::{
    correlation, fades, fit, geometry, indices, ispectrum, pattern, propagate, simulate, spectrum,
    stats, sweep,
};
use flags::Drifting;
use options::Options;
#[doc(hidden)]
pub use scope::Scope;

/// How a wave scintillates behind a random power-law medium.
#[derive(Parser)]
#[command(name = "phasescreen", version, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    options: Options,
}

#[derive(Subcommand)]
enum Command {
    /// The intensity spectrum
    Spectrum(spectrum::OfIntensity),
    /// S4 and the correlation length, beside their weak- and strong-scatter limits
    Stats(stats::Arguments),
    /// The correlation coefficient of intensity, or the coherence of the field
    Correlation(correlation::Arguments),
    /// The Doppler spectrum: that of the field
    Doppler(spectrum::Arguments<Drifting>),
    /// Many models, one for each row of a table
    Sweep(sweep::Arguments),
    /// The fourth moment through a thick or layered medium
    Propagate(propagate::Arguments),
    /// Intensity and phase against time, from random screens
    Simulate(simulate::Arguments),
    /// How deep the fades are, how often they come and how long they last
    Fades(fades::Arguments),
    /// The field behind a medium, and its screens, on a grid of your own
    Pattern(pattern::Arguments),
    /// S4 and σφ of a measured record, for each minute
    Indices(indices::Arguments),
    /// The screen that explains a measured record
    Fit(fit::Arguments),
    /// The ray from a site to each satellite: its pierce point, magnetic field and Fresnel time
    Geometry(geometry::Arguments),
    /// A stand-in for Carrano's ispectrum, with its arguments and its files
    Ispectrum(ispectrum::Arguments),
    /// A stand-in for dspectrum: the Doppler spectrum, from the same arguments
    Dspectrum(ispectrum::Arguments),
}

/// Runs the command as the whole work of this process, and gives its exit status.
///
/// It serves the binary, and the one that Python's package installs.
#[doc(hidden)]
pub fn main(arguments: Vec<OsString>) -> u8 {
    run(parse(arguments.clone())).unwrap_or_else(|error| {
        let cause = error.chain().find_map(|cause| {
            let library = cause.downcast_ref().and_then(phasescreen::Error::io);
            library.or(cause.downcast_ref::<io::Error>())
        });
        // Whoever closed the pipe has read all that they wanted.
        if cause.is_some_and(|cause| cause.kind() == io::ErrorKind::BrokenPipe) {
            return 0;
        }
        output::tell("error", describe(&error, &arguments));
        if cause.is_some() { 1 } else { 2 }
    })
}

/// The message of an `error`. A value that is out of range is named by its flag, if one of the `arguments` gave it.
fn describe(error: &anyhow::Error, arguments: &[OsString]) -> String {
    let message = format!("{error:#}");
    let Some(phasescreen::Error::Model(spectra::Error::Domain(refusal))) = error.downcast_ref()
    else {
        return message;
    };
    let flag = format!("--{}", refusal.name.replace('_', "-"));
    let gives = |argument: &OsString| argument.to_string_lossy().split('=').next() == Some(&flag);
    if arguments.iter().any(gives) { message.replacen(refusal.name, &flag, 1) } else { message }
}

fn parse(mut arguments: Vec<OsString>) -> Cli {
    let name = arguments.first().and_then(|program| Path::new(program).file_stem());
    let is_named = |own: &&str| name.is_some_and(|name| name.eq_ignore_ascii_case(own));
    if let Some(stand_in) = ["ispectrum", "dspectrum"].into_iter().find(is_named) {
        arguments.splice(..1, ["phasescreen".into(), stand_in.into()]);
    }
    // Otherwise a value such as -1e-3 would be taken for flags.
    let signed = |flag: Arg| {
        let needs_value = flag.get_action().takes_values()
            && flag.get_num_args().is_none()
            && !flag.is_positional();
        flag.allow_hyphen_values(needs_value)
    };
    let command =
        Cli::command().mut_args(signed).mut_subcommands(|command| command.mut_args(signed));
    Cli::from_arg_matches(&command.get_matches_from(arguments)).unwrap_or_else(|error| error.exit())
}

fn run(Cli { command, options }: Cli) -> Result<u8> {
    options.start_threads()?;
    let mut status = 0;
    match command {
        Command::Spectrum(arguments) => arguments.run(&options)?,
        Command::Doppler(arguments) => arguments.doppler(&options)?,
        Command::Stats(arguments) => arguments.run(&options)?,
        Command::Correlation(arguments) => arguments.run(&options)?,
        Command::Sweep(arguments) => status = arguments.run(&options)?,
        Command::Propagate(arguments) => arguments.run(&options)?,
        Command::Simulate(arguments) => arguments.run(&options)?,
        Command::Fades(arguments) => arguments.run(&options)?,
        Command::Pattern(arguments) => arguments.run(&options)?,
        Command::Indices(arguments) => arguments.run(&options)?,
        Command::Fit(arguments) => status = arguments.run(&options)?,
        Command::Geometry(arguments) => arguments.run(&options)?,
        Command::Ispectrum(arguments) => arguments.intensity(&options)?,
        Command::Dspectrum(arguments) => arguments.doppler(&options)?,
    }
    options.review_reading();
    Ok(status)
}
