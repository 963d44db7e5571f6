//! How an error is shared among the parts of a result, and how much work a part may take.
//!
//! A share is only an aim. Whatever error a part ends with is counted, so these set the cost, and not the
//! truth of a result.

use crate::Dimension;

/// The share of the error for the part that costs the most.
pub(crate) const MAJOR: f64 = 0.7;
/// That for each of a few parts of like cost.
pub(crate) const PARTIAL: f64 = 0.3;
/// That for a part which is cheap, or which is left out.
pub(crate) const MINOR: f64 = 0.05;
/// The relative error of a value that only sets a scale.
pub(crate) const ROUGH: f64 = 0.01;
/// The least relative error that is ever asked of a part.
pub(crate) const FINEST: f64 = 1e-12;
/// The most panels that an inner integral splits. Past that, it is following rounding.
pub(crate) const SPLITS: usize = 60;

/// An error may be either this fraction of the result, or this absolute amount.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Accuracy {
    pub relative: f64,
    pub absolute: f64,
}

impl Accuracy {
    pub fn relative(relative: f64) -> Self {
        Self { relative, absolute: 0.0 }
    }

    pub fn allows(self, value: f64) -> f64 {
        self.absolute.max(self.relative * value.abs())
    }

    pub fn times(self, factor: f64) -> Self {
        Self { relative: self.relative * factor, absolute: self.absolute * factor }
    }
}

/// A setting for a 1-D screen, and one for a 2-D screen.
#[derive(Clone, Copy)]
pub(crate) struct ByDimension<T> {
    pub line: T,
    pub plane: T,
}

impl<T> ByDimension<T> {
    pub fn of(self, dimension: Dimension) -> T {
        match dimension {
            Dimension::One => self.line,
            Dimension::Two => self.plane,
        }
    }
}
