//! The one declaration of a parameter.

use std::ffi::OsStr;

use phasescreen_records::Measure;

use super::value::{Kind, Value};
use crate::error::{Result, usage};

/// What a parameter belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Group {
    /// The phase spectrum, in Fresnel units.
    Spectrum,
    /// Anisotropy and oblique paths.
    Shape,
    /// The model in physical units.
    Physical,
    /// The direction of a line across the pattern.
    Heading,
    /// How fast the pattern moves.
    Drift,
    /// The tolerance.
    Accuracy,
    /// The columns of a recording.
    Columns,
    /// Any other option of a job.
    Job,
    /// How fast the intensity changes, from which the drift follows.
    Timing,
    /// What averages the intensity.
    Averaging,
    /// A site, a time and a source, from which the ray and the drift follow.
    Site,
    /// What filters the phase.
    Phase,
}

/// All that a face of this crate needs to offer a parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Declaration {
    /// The name of its field and of its column. A flag has `-` for `_`.
    pub name: &'static str,
    /// A sentence or two, in which other parameters stand between backticks.
    pub help: &'static str,
    /// What stands for the value in a usage line.
    pub placeholder: &'static str,
    /// What the value is.
    pub kind: Kind,
    /// Whether it takes several values.
    pub is_list: bool,
    /// What it belongs to.
    pub group: Group,
    pub(crate) measure: Option<Measure>,
}

/// Parameters that can be listed, and set by name.
///
/// ```
/// use phasescreen::{Declared, Metres, Parameters};
///
/// let mut parameters = Parameters::default();
/// parameters.set("distance", "350km")?;
/// assert_eq!(parameters.distance, Some(Metres(350e3)));
/// assert!(Parameters::declaration("distance").is_some());
/// # Ok::<(), phasescreen::Error>(())
/// ```
pub trait Declared: Default {
    /// Each parameter, in the order of the fields.
    const DECLARATIONS: &[Declaration];

    /// Sets the parameter `name` from `text`, or adds that to it if it is a list.
    ///
    /// # Errors
    /// If there is no such parameter, or the text is no value of it.
    fn set(&mut self, name: &str, text: impl AsRef<OsStr>) -> Result<()>;

    /// The declaration of the parameter `name`.
    fn declaration(name: &str) -> Option<&'static Declaration> {
        Self::DECLARATIONS.iter().find(|declaration| declaration.name == name)
    }
}

/// The fields of a struct of parameters, for finding which have an effect.
pub(crate) trait Fields {
    /// The names of those that are set.
    fn given(&self) -> impl Iterator<Item = &'static str>;

    /// The same, with another value for the field `name`, or none.
    fn nudged(&self, name: &str) -> Self;

    /// The same without that field.
    fn without(&self, name: &str) -> Self;
}

/// The field of a parameter.
pub(crate) trait Slot: Default + PartialEq {
    const KIND: Kind;
    const MEASURE: Option<Measure> = None;
    const IS_LIST: bool = false;

    fn fill(&mut self, text: &OsStr, measure: Option<Measure>) -> Result<(), String>;

    fn nudge(&mut self) {
        *self = Self::default();
    }
}

impl<T: Value + PartialEq> Slot for Option<T> {
    const KIND: Kind = T::KIND;
    const MEASURE: Option<Measure> = T::MEASURE;

    fn fill(&mut self, text: &OsStr, measure: Option<Measure>) -> Result<(), String> {
        T::read(text, measure).map(|value| *self = Some(value))
    }

    fn nudge(&mut self) {
        *self = self.as_ref().and_then(T::nudged);
    }
}

impl<T: Value + PartialEq> Slot for Vec<T> {
    const KIND: Kind = T::KIND;
    const MEASURE: Option<Measure> = T::MEASURE;
    const IS_LIST: bool = true;

    fn fill(&mut self, text: &OsStr, measure: Option<Measure>) -> Result<(), String> {
        T::read(text, measure).map(|value| self.push(value))
    }
}

impl Slot for bool {
    const KIND: Kind = Kind::Switch;

    fn fill(&mut self, text: &OsStr, _: Option<Measure>) -> Result<(), String> {
        let value = text.to_str().and_then(|text| text.to_lowercase().parse().ok());
        value.map(|value| *self = value).ok_or_else(|| "it must be true or false".into())
    }
}

/// Declares a struct of parameters. Each `[Group]` is followed by its fields, as
/// `name: Option<T> = "PLACEHOLDER"`, or likewise with `Vec<T>` or `bool`. A plain number that takes a unit
/// ends in its [`Measure`], as `in Speed`.
macro_rules! declare {
    (
        $(#[$attribute:meta])*
        pub struct $struct:ident {$(
            [$group:ident]
            $($(#[doc = $help:literal])+ $name:ident: $slot:ident $(<$value:ty>)? = $placeholder:literal $(in $measure:ident)?,)+
        )+}
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Debug, Default, PartialEq)]
        #[non_exhaustive]
        pub struct $struct {
            $($($(#[doc = $help])+ pub $name: $slot $(<$value>)?,)+)+
        }

        impl $struct {
            $($($crate::options::declare!(@setter $(#[doc = $help])+ $name $slot $($value)?);)+)+
        }

        impl $crate::options::Declared for $struct {
            const DECLARATIONS: &[$crate::options::Declaration] = &[$($($crate::options::Declaration {
                name: stringify!($name),
                help: concat!($($help),+).trim_ascii(),
                placeholder: $placeholder,
                kind: <$slot $(<$value>)? as $crate::options::Slot>::KIND
                    .measuring($crate::options::declare!(@measure [$slot $(<$value>)?] $($measure)?)),
                measure: $crate::options::declare!(@measure [$slot $(<$value>)?] $($measure)?),
                is_list: <$slot $(<$value>)? as $crate::options::Slot>::IS_LIST,
                group: $crate::options::Group::$group,
            },)+)+];

            fn set(&mut self, name: &str, text: impl AsRef<std::ffi::OsStr>) -> $crate::error::Result<()> {
                let text = text.as_ref();
                let filled = match name {
                    $($(stringify!($name) => $crate::options::Slot::fill(
                        &mut self.$name, text, $crate::options::declare!(@measure [$slot $(<$value>)?] $($measure)?)),)+)+
                    _ => return Err($crate::error::usage!("there is no parameter '{name}'")),
                };
                filled.map_err(|reason| $crate::error::Error::Text {
                    name: name.into(),
                    text: text.to_string_lossy().into(),
                    reason,
                })
            }
        }

        impl $crate::options::Fields for $struct {
            fn given(&self) -> impl Iterator<Item = &'static str> {
                let is_set = [$($(self.$name != <$slot $(<$value>)?>::default(),)+)+];
                let all = <Self as $crate::options::Declared>::DECLARATIONS.iter().zip(is_set);
                all.filter(|field| field.1).map(|field| field.0.name)
            }

            fn nudged(&self, name: &str) -> Self {
                let mut other = self.clone();
                $($(if name == stringify!($name) { $crate::options::Slot::nudge(&mut other.$name) })+)+
                other
            }

            fn without(&self, name: &str) -> Self {
                let mut other = self.clone();
                $($(if name == stringify!($name) { other.$name = Default::default() })+)+
                other
            }
        }
    };
    (@measure [$slot:ty]) => { <$slot as $crate::options::Slot>::MEASURE };
    (@measure [$slot:ty] $measure:ident) => { Some(phasescreen_records::Measure::$measure) };
    (@setter $(#[$doc:meta])+ $name:ident Option $value:ty) => {
        $(#[$doc])+
        #[must_use]
        pub fn $name(mut self, value: impl Into<$value>) -> Self {
            self.$name = Some(value.into());
            self
        }
    };
    (@setter $(#[$doc:meta])+ $name:ident Vec $value:ty) => {
        $(#[$doc])+
        #[must_use]
        pub fn $name(mut self, values: impl IntoIterator<Item = impl Into<$value>>) -> Self {
            self.$name = values.into_iter().map(Into::into).collect();
            self
        }
    };
    (@setter $(#[$doc:meta])+ $name:ident bool) => {
        $(#[$doc])+
        #[must_use]
        pub fn $name(mut self, value: bool) -> Self {
            self.$name = value;
            self
        }
    };
}
pub(crate) use declare;

/// The name of the first of these fields of `$options` that is set.
macro_rules! first_given {
    ($options:expr; $($name:ident),+) => {
        None$(.or($options.$name.iter().next().map(|_| stringify!($name))))+
    };
}
pub(crate) use first_given;

/// Refuses two parameters that exclude each other. Each is given by its name, or left out.
pub(crate) fn at_most_one(names: impl IntoIterator<Item = Option<&'static str>>) -> Result<()> {
    let mut names = names.into_iter().flatten();
    match (names.next(), names.next()) {
        (Some(first), Some(second)) => Err(usage!("`{first}` cannot be used with `{second}`")),
        _ => Ok(()),
    }
}
