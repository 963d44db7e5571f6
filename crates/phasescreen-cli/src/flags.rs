//! Flags, from the library's declarations.

use std::ffi::OsString;
use std::marker::PhantomData;
use std::ops::Deref;

use clap::builder::{OsStringValueParser, PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use phasescreen::{Choice, Declaration, Declared, Error, Group, Kind};

use crate::output::with_flags;
use crate::scope::Scope;

/// The parameters that a command offers.
pub trait Offer {
    const SCOPE: Scope;
    /// The heading of flags that every command takes.
    const GLOBAL: Option<&str>;
    /// The heading of any that have none by their group.
    const HEADING: Option<&str> = None;
}

/// Gives each scope a type, since clap builds its flags from types alone.
macro_rules! offers {
    ($($name:ident = $scope:ident, $global:expr;)+) => {$(
        pub struct $name;

        impl Offer for $name {
            const SCOPE: Scope = Scope::$scope;
            const GLOBAL: Option<&str> = $global;
        }
    )+};
}

offers! {
    Job = JOB, None;
    Bare = BARE, None;
    Still = STILL, None;
    Directed = DIRECTED, None;
    Drifting = DRIFTING, None;
    Observed = OBSERVED, None;
    Phased = PHASED, None;
    Recorded = RECORDED, None;
    Sited = SITED, None;
    Fitted = FITTED, None;
    Accuracy = ACCURACY, Some("Output");
    Reading = JOB, Some("Input files");
}

/// The options of a medium.
pub struct Thick;

impl Offer for Thick {
    const SCOPE: Scope = Scope::JOB;
    const GLOBAL: Option<&str> = None;
    const HEADING: Option<&str> = Some("Thick media");
}

/// The parameters of `T` that are in the scope `S`, each as a flag.
pub struct Flags<T, S = Job>(T, PhantomData<S>);

impl<T, S> Deref for Flags<T, S> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: Declared, S: Offer> Flags<T, S> {
    fn offered() -> impl Iterator<Item = &'static Declaration> {
        T::DECLARATIONS.iter().filter(|declaration| S::SCOPE.has(declaration))
    }

    fn flag(
        &Declaration { name, help, placeholder, kind, is_list, group, .. }: &Declaration,
    ) -> Arg {
        let flag = Arg::new(name)
            .long(name.replace('_', "-"))
            .help(with_flags(help))
            .help_heading(S::GLOBAL.or(heading(group)).or(S::HEADING))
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

impl<T: Declared, S: Offer> Args for Flags<T, S> {
    fn augment_args(command: Command) -> Command {
        command.args(Self::offered().map(Self::flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<T: Declared, S: Offer> FromArgMatches for Flags<T, S> {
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
