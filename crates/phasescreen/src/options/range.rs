//! Ranges, as `LOW:HIGH:COUNT` and `LOW:HIGH`.

use std::ops::Range;

use phasescreen_records::Measure;
use phasescreen_spectra::DomainError;
use phasescreen_spectra::physical::Hertz;

use super::value::{Kind, Value, number};
use crate::error::Result;

/// Points spaced evenly in their logarithm.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LogRange {
    low: f64,
    high: f64,
    count: usize,
}

impl LogRange {
    /// So many points from `low` to `high`.
    ///
    /// # Errors
    /// Unless the ends are in order and from 1e-20 to 1e20, and there are 1 to 1e6 points.
    pub fn new(low: f64, high: f64, count: usize) -> Result<Self> {
        Self::from_numbers([low, high, count as f64])
    }

    pub(crate) fn from_numbers([low, high, count]: [f64; 3]) -> Result<Self> {
        DomainError::within("the start of the range", low, 1e-20, 1e20)?;
        DomainError::within("the end of the range", high, low, 1e20)?;
        let valid = count.fract() == 0.0 && (1.0..=1e6).contains(&count);
        DomainError::check("the number of points", count, valid, "a whole number from 1 to 1e6")?;
        Ok(Self { low, high, count: count as usize })
    }

    /// The points, in order. A single one is at the start.
    pub fn points(self) -> Vec<f64> {
        let (first, last) = (self.low.log10(), self.high.log10());
        let point = |k: usize| match k {
            0 => self.low,
            _ if k + 1 == self.count => self.high,
            _ => 10f64.powf(first + (last - first) * k as f64 / (self.count - 1) as f64),
        };
        (0..self.count).map(|k| point(k).clamp(self.low, self.high)).collect()
    }
}

impl Value for LogRange {
    const KIND: Kind = Kind::Text;

    fn parse(text: &str) -> Result<Self, String> {
        let numbers =
            numbers(text, Measure::Number, "a range is LOW:HIGH:COUNT, such as 1e-3:1e3:200")?;
        Self::from_numbers(numbers).map_err(|error| error.to_string())
    }
}

impl Value for Range<Hertz> {
    const KIND: Kind = Kind::Text;

    fn parse(text: &str) -> Result<Self, String> {
        let [low, high] =
            numbers(text, Measure::Frequency, "a band is LOW:HIGH in hertz, such as 0.05:5")?;
        Ok(Hertz(low)..Hertz(high))
    }
}

/// The numbers between the colons of `text`, or else the `form` that it must have.
fn numbers<const N: usize>(text: &str, measure: Measure, form: &str) -> Result<[f64; N], String> {
    let number =
        |part: &str| number(part, measure).map_err(|_| format!("'{part}' is not a number"));
    let numbers: Vec<f64> = text.split(':').map(number).collect::<Result<_, _>>()?;
    numbers.try_into().map_err(|_| form.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_has_its_ends_exactly_and_even_ratios_between() {
        let points = LogRange::parse("0.3:300:4").unwrap().points();
        assert_eq!([points[0], points[3]], [0.3, 300.0]);
        assert!((points[1] - 3.0).abs() < 1e-14 && (points[2] - 30.0).abs() < 1e-13);
        for text in ["1:2", "2:1:5", "0:1:5", "1:2:2.5", "1:2:1e7", "1:nan:3", "a:b:c"] {
            assert!(LogRange::parse(text).is_err(), "{text}");
        }
    }
}
