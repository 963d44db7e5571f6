//! The one reader of quantities: in flags, keywords, cells, headings and rows of units.
//!
//! A unit or a factor is obeyed or refused, and never dropped.

mod unit;

use crate::error::{Result, ensure, fault};
use crate::number::Decimal;
use unit::{
    ANGLE, DEGREE, FREQUENCY, LENGTH, NONE, Powers, TIME, Unit, is_symbolic, plain, symbol,
};

/// What says that a column has no unit, or the usual one.
const PLAIN: &[&str] = &[
    "",
    "-",
    "--",
    "—",
    "si",
    "si units",
    "linear",
    "dimensionless",
    "unitless",
    "none",
    "na",
    "n/a",
    "unit",
    "units",
    "normalised",
    "normalized",
    "fresnel",
    "fresnel units",
];

/// What a number measures, and so which units it may have. Without one it is in SI units, or in degrees.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    /// A pure number.
    Number,
    /// A strength, which may be in decibels. Its SI unit may depend on an index, so it takes no other.
    Strength,
    /// A structure constant, in m^(−2/3).
    Turbulence,
    /// The density of a phase spectrum, in rad² times a length or an area.
    Density,
    /// A length.
    Length,
    /// Radians per metre.
    Wavenumber,
    /// A time.
    Time,
    /// A frequency.
    Frequency,
    /// A speed.
    Speed,
    /// An angle that is given in degrees.
    Degrees,
    /// One that is given in radians.
    Radians,
}

/// What the unit of a column does to its numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scale {
    factor: f64,
    per_decade: Option<f64>,
    /// Whether it names a unit, and not only a factor.
    pub has_symbol: bool,
    /// The power of length in that unit.
    pub lengths: f64,
}

impl Scale {
    /// That of a column which has no unit.
    pub const PLAIN: Self = Self { factor: 1.0, per_decade: None, has_symbol: false, lengths: 0.0 };

    /// The `value` in the unit that a plain number has.
    pub fn apply(self, value: f64) -> f64 {
        self.per_decade.map_or(value, |per_decade| 10f64.powf(value / per_decade)) * self.factor
    }

    /// Whether it leaves each number as it is.
    pub fn is_plain(self) -> bool {
        self.factor == 1.0 && self.is_linear()
    }

    /// Whether it is no logarithm.
    pub fn is_linear(self) -> bool {
        self.per_decade.is_none()
    }
}

impl Measure {
    /// The value of a `text` such as `350km`, `11/3` or `-3 dB`.
    ///
    /// # Errors
    /// Unless it is a number or a fraction, with no unit or one that fits. The message says what fits.
    pub fn read(self, text: &str) -> Result<f64> {
        /// The most letters before a unit.
        const LONGEST: usize = 48;
        let (text, number) = (text.trim(), |text: &str| ratio(text, |part| part.parse().ok()));
        let split_at = |at: usize| {
            let value = number(text.get(..at)?)?;
            // A second number is more likely a slip than a factor.
            let unit = self.parse(&text[at..]).filter(|unit| unit.number == 1.0)?;
            let is_unit = unit.size.or(unit.per_decade).is_some();
            Some(self.fit(unit).filter(|_| is_unit)?.apply(value))
        };
        let found = number(text).or_else(|| (1..text.len().min(LONGEST)).rev().find_map(split_at));
        found.ok_or_else(|| fault!("{}", self.forms()))
    }

    /// The scale of a `unit` that stands in a heading, or `None` if that is a mere remark.
    ///
    /// # Errors
    /// If it may be a unit or a factor, but is not understood or does not fit.
    pub(crate) fn scale(self, unit: &str) -> Result<Option<Scale>> {
        if PLAIN.contains(&plain(unit).to_lowercase().as_str()) {
            return Ok(Some(Scale::PLAIN));
        }
        // A bare 2 or 2014 is no factor.
        let is_factor =
            |unit: &Unit| (unit.number.log10() - unit.number.log10().round()).abs() < 1e-9;
        let parsed = self.parse(unit);
        // Papers write Cn² × 10¹⁵ above a number that is so many times 10⁻¹⁵.
        let is_reversed = self == Self::Turbulence && parsed.is_some_and(|unit| unit.number > 1.0);
        ensure!(
            !is_reversed,
            "give the factor that its numbers are to be multiplied by, such as 1e-15"
        );
        let scale = parsed.filter(|unit| unit.size.is_some() || is_factor(unit));
        match scale.and_then(|unit| self.fit(unit)) {
            None if parsed.is_some() || !self.is_remark(&plain(unit)) => {
                Err(fault!("{}", self.forms()))
            }
            scale => Ok(scale),
        }
    }

    /// The scale of a unit that ends a column's name, as in `distance_km` or `u_db`.
    pub fn suffix(self, words: &str) -> Option<Scale> {
        // The suffix `min` is nearly always a minimum.
        let is_unit = words.starts_with(is_symbolic) && !words.eq_ignore_ascii_case("min");
        let scale = self.fit(self.parse(&words.replace('_', "/")).filter(|_| is_unit)?)?;
        Some(scale).filter(|scale| self.has_dimension() && scale.has_symbol || !scale.is_linear())
    }

    /// Whether some `text` is a unit of any kind or a factor such as `×10³`, and neither a value such as `5km`
    /// nor a label such as `S20`.
    pub(crate) fn is_any_unit(text: &str) -> bool {
        let Some(unit) = Unit::parse(text) else { return false };
        let is_factor = plain(text).starts_with(['*', 'x']) && plain(text).contains("10^");
        let has_digit = text.chars().take(2).any(|letter| letter.is_ascii_digit());
        is_factor || unit.size.or(unit.per_decade).is_some() && !has_digit
    }

    fn parse(self, text: &str) -> Option<Unit> {
        // A speed in ms-1 is not one in inverse milliseconds.
        let apart = || plain(text).replace("ms-", "m s-").replace("ms^", "m s^");
        if self == Self::Speed { Unit::parse(&apart()) } else { Unit::parse(text) }
    }

    fn fit(self, unit: Unit) -> Option<Scale> {
        let Unit { number, size, powers: found @ [lengths, time, angle], per_decade } = unit;
        let is = |own: Powers| (0..3).all(|k| (own[k] - found[k]).abs() < 1e-2);
        let fits = match self {
            _ if size.is_none() => true,
            Self::Strength => size == Some(1.0) && time == 0.0 && angle != 1.0,
            Self::Density => time == 0.0 && [0.0, 1.0, 2.0].contains(&lengths),
            Self::Wavenumber => is(self.powers()) || is([-1.0, 0.0, 1.0]),
            _ => is(self.powers()),
        };
        let base = if self == Self::Degrees && size.is_some() { DEGREE } else { 1.0 };
        let scale = Scale {
            factor: number * (size.unwrap_or(1.0) / base),
            per_decade,
            has_symbol: size.is_some(),
            lengths,
        };
        let is_level = matches!(self, Self::Strength | Self::Turbulence);
        (fits && (is_level || per_decade.is_none()) && scale.factor.is_normal()).then_some(scale)
    }

    /// Whether a `text` that is no unit holds nothing that could change a number.
    fn is_remark(self, text: &str) -> bool {
        let is_scaled = |word: &str| {
            let is_log =
                ["db", "log", "ln", "lg"].iter().any(|log| word.to_lowercase().starts_with(log));
            let is_own =
                || self.parse(word).and_then(|unit| self.fit(unit)).is_some_and(Scale::is_plain);
            // The SI unit of a strength may be any product, as rad² m^(1−p) is.
            let is_si = |(size, _)| matches!(self, Self::Strength | Self::Density) && size == 1.0;
            let is_other = symbol(word).is_some_and(|found| !is_si(found) && !is_own());
            is_log || word == "%" || word.chars().count() > 1 && is_other
        };
        let has_factor = ["10^", "10-", "e-", "e+", "1e"].iter().any(|mark| {
            let before_digit =
                |rest: &str| rest.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit());
            text.to_lowercase().replace(' ', "").split(mark).skip(1).any(before_digit)
        });
        let words: Vec<&str> =
            text.split(|c| !is_symbolic(c)).filter(|word| !word.is_empty()).collect();
        // For what has a dimension, anything but a phrase is a unit that is not known.
        let is_phrase = text.contains(' ') && !text.contains(['/', '^']);
        text.starts_with("at ")
            || !(has_factor || words.is_empty() || words.iter().copied().any(is_scaled))
                && (is_phrase || !self.has_dimension())
    }

    fn has_dimension(self) -> bool {
        self.powers() != NONE
    }

    fn powers(self) -> Powers {
        match self {
            Self::Number | Self::Strength | Self::Density => NONE,
            Self::Turbulence => [-2.0 / 3.0, 0.0, 0.0],
            Self::Length => LENGTH,
            Self::Wavenumber => [-1.0, 0.0, 0.0],
            Self::Time => TIME,
            Self::Frequency => FREQUENCY,
            Self::Speed => [1.0, -1.0, 0.0],
            Self::Degrees | Self::Radians => ANGLE,
        }
    }

    fn forms(self) -> &'static str {
        match self {
            Self::Number => "it must be a number",
            Self::Strength => "it must be a number, in SI units or in dB",
            Self::Turbulence => "it must be a number, in m^(-2/3)",
            Self::Density => "it must be linear, and in rad^2 m or rad^2 m^2",
            Self::Length => "give metres, or add km, cm, mm, um, nm, AU, pc or kpc",
            Self::Wavenumber => "give radians per metre, or add a unit such as rad/km",
            Self::Time => "give seconds, or add ms, us, min, h or d",
            Self::Frequency => "give hertz, or add mHz, kHz, MHz, GHz or THz",
            Self::Speed => "give metres a second, or add a unit such as km/s or km/h",
            Self::Degrees => "give degrees, or add rad, mrad, arcmin or arcsec",
            Self::Radians => "give radians, or add mrad, urad, deg, arcmin, arcsec, mas or uas",
        }
    }
}

impl Decimal {
    /// As [`number`](Self::number), but the cell may be a fraction, such as 11/3.
    ///
    /// # Errors
    /// Likewise.
    #[doc(hidden)]
    pub fn fraction(self, text: &str) -> Result<f64> {
        self.number(text).or_else(|error| ratio(text, |part| self.number(part).ok()).ok_or(error))
    }
}

/// A `number`, or the ratio of two.
fn ratio(text: &str, number: impl Fn(&str) -> Option<f64>) -> Option<f64> {
    match text.split_once('/') {
        Some((above, below)) => {
            Some(number(above.trim())? / number(below.trim()).filter(|&below| below > 0.0)?)
        }
        None => number(text.trim()),
    }
}

#[cfg(test)]
mod tests;
