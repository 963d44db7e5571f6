//! Numbers with either decimal mark.

use crate::error::{Error, ensure, fault};

/// The decimal mark of a file. It decides only the likes of 1,250 and 1.250.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decimal {
    /// 1,250 is over a thousand.
    Point,
    /// 1,250 is one and a quarter.
    Comma,
    /// 1,250 is refused.
    Unknown,
}

impl Decimal {
    /// The mark that this text could only have been written with.
    pub(crate) fn shown_by(text: &str) -> Option<Self> {
        let (mark, kind) = match text.chars().rfind(|c| matches!(c, '.' | ','))? {
            '.' => ('.', Self::Point),
            _ => (',', Self::Comma),
        };
        (!is_grouped(text, mark) && kind.number(text).is_ok()).then_some(kind)
    }

    /// The number in a cell, with or without marks between its thousands.
    ///
    /// # Errors
    /// If it is none, or may be either of two.
    pub fn number(self, text: &str) -> Result<f64, Error> {
        if self != Self::Comma
            && let Some(value) = short_decimal(text).or_else(|| text.parse().ok())
        {
            return Ok(value);
        }
        let text =
            text.replace('−', "-").replace(['\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'], " ");
        ensure!(
            self != Self::Unknown || !is_grouped(&text, ','),
            "its comma may mark thousands or decimals: say which with `decimal` point or `decimal` comma"
        );
        let marks_thousands = |mark: char| match self {
            Self::Point => mark == ',',
            Self::Comma => mark == '.',
            Self::Unknown => false,
        };
        let (whole, fraction) =
            match text.rfind(['.', ',']).map(|at| (at, char::from(text.as_bytes()[at]))) {
                Some((at, mark)) if !(marks_thousands(mark) && is_grouped(&text, mark)) => {
                    (&text[..at], format!(".{}", &text[at + 1..]))
                }
                _ => (text.as_str(), String::new()),
            };
        let group = [' ', ',', '.'].into_iter().find(|&mark| {
            is_grouped(whole, mark)
                && (fraction.is_empty() || !text[whole.len()..].starts_with(mark))
        });
        let whole = group.map_or(whole.into(), |mark| whole.replace(mark, ""));
        // Fortran writes 1.5D+03.
        (whole + &fraction.replace(['d', 'D'], "e"))
            .parse()
            .map_err(|_| fault!("it must be a number"))
    }

    /// The same, but NaN if the cell says that it is missing.
    #[inline]
    pub(crate) fn number_or_nan(self, text: &str) -> Result<f64, Error> {
        match short_decimal(text).filter(|_| self != Self::Comma) {
            Some(value) => Ok(value),
            None if is_missing(text) => Ok(f64::NAN),
            None => self.number(text),
        }
    }

    /// The whole number in a cell, if it holds one.
    pub(crate) fn whole(self, text: &str) -> Option<i64> {
        self.number(text).ok().filter(|value| value.fract() == 0.0).map(|value| value as i64)
    }
}

/// A decimal of up to 15 digits, as most samples are. Both parts of the quotient are exact, so it is rounded as
/// `parse` would, in half the time (Clinger 1990).
#[inline]
pub(crate) fn short_decimal(text: &str) -> Option<f64> {
    const POWERS: [f64; 16] =
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
    let (sign, digits) = text.strip_prefix('-').map_or((1.0, text), |digits| (-1.0, digits));
    let (mut whole, mut point) = (0_i64, None);
    if digits.len() > POWERS.len() {
        return None;
    }
    for (place, byte) in digits.bytes().enumerate() {
        match byte {
            b'0'..=b'9' => whole = 10 * whole + i64::from(byte - b'0'),
            b'.' if point.is_none() => point = Some(place + 1),
            _ => return None,
        }
    }
    let places = point.map_or(0, |point| digits.len() - point);
    (digits.len() > usize::from(point.is_some())).then(|| sign * whole as f64 / POWERS[places])
}

/// Whether `text` is a whole number with `mark` between its thousands.
fn is_grouped(text: &str, mark: char) -> bool {
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let Some((first, rest)) = text.trim_start_matches(['-', '+']).split_once(mark) else {
        return false;
    };
    (1..=3).contains(&first.len())
        && digits(first)
        && !first.starts_with('0')
        && rest.split(mark).all(|group| group.len() == 3 && digits(group))
}

/// Whether a cell says that its value is missing.
pub fn is_missing(text: &str) -> bool {
    ["", "-", "--", "na", "n/a", "#n/a", "nan", "null", "none"]
        .iter()
        .any(|word| text.eq_ignore_ascii_case(word))
}
