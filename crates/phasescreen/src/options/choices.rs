//! Parameters that take one of a few words.

use phasescreen_fit::Components;
use phasescreen_records::{Decimal, PhaseUnit, System, TimeUnit, Unit};
use phasescreen_spectra::physical::Dispersion;
use phasescreen_spectra::{Dimension, InnerShape, Profile};

use super::value::Choice;

/// The place of `text` among the `choices`, in any case, and with `_`, `-` or a blank between words.
pub(crate) fn choose(choices: &[Choice], text: &str) -> Result<usize, String> {
    let plain = |word: &str| word.trim().to_lowercase().replace(['_', ' '], "-");
    let text = plain(text);
    let matches = |choice: &Choice| {
        plain(choice.name) == text || choice.aliases.iter().any(|alias| plain(alias) == text)
    };
    choices.iter().position(matches).ok_or_else(|| {
        let names: Vec<&str> = choices.iter().map(|choice| choice.name).collect();
        format!("it must be {}", names.join(" or "))
    })
}

/// Gives an enum its words: `Variant = "name" | "alias"`, after a comment that is its help.
macro_rules! choices {
    ($type:ty { $($(#[doc = $help:literal])? $variant:ident = $name:literal $(| $alias:literal)*,)+ }) => {
        const _: () = {
            use $crate::options::{Choice, Kind, Value, choose};

            const CHOICES: &[Choice] = &[$(Choice {
                name: $name,
                aliases: &[$($alias),*],
                help: concat!($($help)?).trim_ascii(),
            }),+];

            impl Value for $type {
                const KIND: Kind = Kind::Choice(CHOICES);

                fn parse(text: &str) -> Result<Self, String> {
                    Ok([$(Self::$variant),+][choose(CHOICES, text)?])
                }

                fn nudged(&self) -> Option<Self> {
                    [$(Self::$variant),+].into_iter().find(|other| other != self)
                }
            }
        };
    };
}
pub(crate) use choices;

choices!(Dimension {
    One = "1d" | "1" | "1-d",
    Two = "2d" | "2" | "2-d",
});

choices!(InnerShape {
    /// Nothing above the inner scale
    Sharp = "sharp",
    /// Tatarskii's Gaussian
    Gaussian = "gaussian" | "tatarskii",
    /// Hill's bump, in the form of Andrews
    Hill = "hill",
});

choices!(Profile {
    /// Hufnagel-Valley 5/7, up to 40 km
    HufnagelValley = "hv57" | "hv5/7" | "hufnagel-valley",
});

choices!(Dispersion {
    Plasma = "plasma",
    Neutral = "neutral",
});

choices!(Decimal {
    /// 1,250 is over a thousand
    Point = "point",
    /// 1,250 is one and a quarter
    Comma = "comma",
});

choices!(Components {
    One = "1",
    Two = "2",
    Auto = "auto",
});

choices!(TimeUnit {
    Seconds = "s" | "sec" | "second" | "seconds",
    Milliseconds = "ms" | "millis" | "milliseconds",
    Microseconds = "us" | "µs" | "microseconds",
    Nanoseconds = "ns" | "nanos" | "nanoseconds",
    Minutes = "min" | "minute" | "minutes",
    Hours = "h" | "hr" | "hour" | "hours",
    Days = "d" | "day" | "days" | "mjd" | "jd" | "datenum",
    Hhmmss = "hhmmss" | "nmea",
});

choices!(Unit {
    /// Linear power or intensity
    Linear = "linear" | "power",
    /// Decibels, such as C/N0 in dB-Hz
    Db = "db",
    /// Amplitude, whose square is power
    Amplitude = "amplitude",
});

choices!(PhaseUnit {
    Cycles = "cycles" | "cycle" | "cyc",
    Radians = "rad" | "radian" | "radians",
    Degrees = "deg" | "degree" | "degrees",
    Metres = "m" | "metres" | "meters",
});

choices!(System {
    Gps = "gps" | "g",
    Glonass = "glonass" | "r",
    Galileo = "galileo" | "e",
    BeiDou = "beidou" | "c" | "bds",
    Qzss = "qzss" | "j",
    Navic = "navic" | "i" | "irnss",
    Sbas = "sbas" | "s",
});
