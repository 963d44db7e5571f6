//! Flags, from the library's declarations.

use std::ffi::OsString;
use std::marker::PhantomData;
use std::ops::Deref;

use clap::builder::{OsStringValueParser, PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use phasescreen::Group::{Averaging, Drift, Heading, Physical, Shape, Site, Spectrum, Timing};
use phasescreen::{Choice, Declaration, Declared, Error, Group, Kind};

/// The groups of parameters that a command offers.
pub trait Scope {
    const GROUPS: &[Group];
    /// Those of other groups that it offers too.
    const OTHERS: &[&str] = &[];
    /// The heading of flags that every command takes.
    const GLOBAL: Option<&str> = None;
}

/// The options of a job.
pub struct Job;
/// A screen.
pub struct Still;
/// A screen, a line across it, and what averages its intensity.
pub struct Directed;
/// A screen that drifts along a line.
pub struct Drifting;
/// The same, and what averages its intensity.
pub struct Observed;
/// The rays from a site.
pub struct Sited;
/// The same, and the shape of a screen that is fitted.
pub struct Fitted;
/// The tolerance, for every command.
pub struct Accuracy;
/// How files are read, for every command.
pub struct Reading;

impl Scope for Job {
    const GROUPS: &[Group] = &[Group::Job, Group::Columns];
}
impl Scope for Still {
    const GROUPS: &[Group] = &[Spectrum, Shape, Physical, Site];
}
impl Scope for Directed {
    const GROUPS: &[Group] = &[Timing, Heading, Spectrum, Shape, Physical, Site, Averaging];
}
impl Scope for Drifting {
    const GROUPS: &[Group] = &[Drift, Timing, Heading, Spectrum, Shape, Physical, Site];
}
impl Scope for Observed {
    const GROUPS: &[Group] = &[Drift, Timing, Heading, Spectrum, Shape, Physical, Site, Averaging];
}
impl Scope for Sited {
    const GROUPS: &[Group] = &[Site];
    const OTHERS: &[&str] =
        &["p", "axial_ratio", "azimuth", "frequency", "wavelength", "height", "source_distance"];
}
impl Scope for Fitted {
    const GROUPS: &[Group] = &[Heading, Shape, Site];
    const OTHERS: &[&str] = &["screen", "frequency", "wavelength", "height"];
}
impl Scope for Accuracy {
    const GROUPS: &[Group] = &[Group::Accuracy];
    const GLOBAL: Option<&str> = Some("Output");
}
impl Scope for Reading {
    const GROUPS: &[Group] = &[Group::Job];
    const GLOBAL: Option<&str> = Some("Input files");
}

/// The parameters of `T` that are in the scope `S`, each as a flag.
pub struct Flags<T, S = Job>(T, PhantomData<S>);

impl<T, S> Deref for Flags<T, S> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: Declared, S: Scope> Flags<T, S> {
    fn offered() -> impl Iterator<Item = &'static Declaration> {
        T::DECLARATIONS.iter().filter(|declaration| {
            S::GROUPS.contains(&declaration.group) || S::OTHERS.contains(&declaration.name)
        })
    }

    fn flag(
        &Declaration { name, help, placeholder, kind, is_list, group, .. }: &Declaration,
    ) -> Arg {
        let flag = Arg::new(name)
            .long(name.replace('_', "-"))
            .help(with_flags(help))
            .help_heading(S::GLOBAL.or(heading(group)))
            .global(S::GLOBAL.is_some());
        // Read here too, so that the error shows the flag and its usage.
        let checked = move |text: OsString| match T::default().set(name, &text) {
            Err(Error::Text { reason, .. }) => Err(reason),
            _ => Ok(text),
        };
        let flag = match kind {
            Kind::Switch => return flag.action(ArgAction::SetTrue),
            Kind::Choice(choices) => {
                let words = PossibleValuesParser::new(choices.iter().map(word));
                flag.ignore_case(true).value_parser(words.map(OsString::from))
            }
            _ => flag.value_parser(OsStringValueParser::new().try_map(checked)),
        };
        let flag = flag.value_name(placeholder);
        if is_list { flag.action(ArgAction::Append).value_delimiter(',') } else { flag }
    }
}

fn heading(group: Group) -> Option<&'static str> {
    match group {
        Group::Spectrum => Some("Phase spectrum, in Fresnel units"),
        Group::Shape => Some("Anisotropy and oblique paths, in degrees"),
        Group::Physical => Some("Physical units: SI, or with a unit as in 350km"),
        Group::Site => Some("From a site to a source"),
        Group::Averaging => Some("Averaging of the intensity"),
        Group::Columns => Some("Columns, by name or by number from 1"),
        _ => None,
    }
}

fn word(choice: &Choice) -> PossibleValue {
    let word = PossibleValue::new(choice.name).aliases(choice.aliases);
    if choice.help.is_empty() { word } else { word.help(choice.help) }
}

/// The `help`, with a flag for each name between backticks.
fn with_flags(help: &str) -> String {
    let part = |(index, part): (usize, &str)| match index % 2 {
        0 => part.into(),
        _ => format!("--{}", part.replace('_', "-")),
    };
    help.split('`').enumerate().map(part).collect()
}

impl<T: Declared, S: Scope> Args for Flags<T, S> {
    fn augment_args(command: Command) -> Command {
        command.args(Self::offered().map(Self::flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<T: Declared, S: Scope> FromArgMatches for Flags<T, S> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut flags = Self(T::default(), PhantomData);
        flags.update_from_arg_matches(matches).map(|()| flags)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        for Declaration { name, .. } in Self::offered() {
            for text in matches.get_raw(name).into_iter().flatten() {
                let refusal = |error| clap::Error::raw(ErrorKind::ValueValidation, error);
                self.0.set(name, text).map_err(refusal)?;
            }
        }
        Ok(())
    }
}
