//! Ranges of points, as `LOW:HIGH:COUNT`.

use std::str::FromStr;

use anyhow::{Context, Error, Result, bail};
use phasescreen_sdf::DomainError;

/// Points spaced evenly in their logarithm.
#[derive(Clone, Copy, Debug)]
pub struct LogRange {
    pub low: f64,
    pub high: f64,
    pub count: usize,
}

impl LogRange {
    pub fn new(low: f64, high: f64, count: f64) -> Result<Self> {
        DomainError::within("the start of the range", low, 1e-20, 1e20)?;
        DomainError::within("the end of the range", high, low, 1e20)?;
        let valid = count.fract() == 0.0 && (1.0..=1e6).contains(&count);
        DomainError::check("the number of points", count, valid, "a whole number from 1 to 1e6")?;
        Ok(Self { low, high, count: count as usize })
    }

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

impl FromStr for LogRange {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let [low, high, count] = numbers(text)?[..] else {
            bail!("a range is LOW:HIGH:COUNT, such as 1e-3:1e3:200")
        };
        Self::new(low, high, count)
    }
}

/// The numbers between the colons of `text`.
pub fn numbers(text: &str) -> Result<Vec<f64>> {
    let number = |part: &str| part.trim().parse().ok().context(format!("'{part}' is not a number"));
    text.split(':').map(number).collect()
}
