//! The errors of one patch, and how much of each an integral over it keeps.
//!
//! Most of them change sign many times across a patch, so an integral is more accurate than the
//! values that go into it. The trials of scans, S4 and lengths set the shares here.

use crate::breaks::lost_ripple::LostRipple;

/// A misfit within this many times the error of the samples may be only their noise.
pub(super) const NOISE: f64 = 5.0;

/// What is done with the values of a patch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Usage {
    /// They are read one at a time.
    Point,
    /// They are summed along a line, on which ν may be `stationary` somewhere.
    Line { stationary: bool },
    /// They are summed over the plane.
    Plane,
}

impl Usage {
    /// The shares that it keeps of the misfit, and of the error from rounding off the breaks.
    fn shares(self) -> [f64; 2] {
        match self {
            Self::Point => [1.0, 1.0],
            Self::Line { .. } => [0.5, 0.5],
            Self::Plane => [0.1, 0.05],
        }
    }
}

/// What would reduce an error.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Remedy {
    /// More nodes.
    Nodes,
    /// More accurate samples.
    Samples,
    /// A longer taper.
    Taper,
}

/// Each is a fraction of the steady part if the fit is logarithmic, or else absolute.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Errors {
    /// From the degree along each axis.
    pub misfit: [f64; 2],
    /// From the samples' quadrature: the largest, and the mean.
    pub samples: [f64; 2],
    /// From rounding: the largest, and the median.
    pub rounding: [f64; 2],
    /// From the rounding off of the breaks, apart from the ripple.
    pub taper: f64,
    pub ripple: LostRipple,
    /// Whether its rows are so alike, as on a nearly round screen, that their errors do not average out.
    pub has_like_rows: bool,
}

impl Errors {
    /// The part that each [`Remedy`] would reduce, in their order.
    pub fn parts(&self, usage: Usage) -> [f64; 3] {
        let ([misfit, taper], LostRipple { at_point: point, along_line: line }) =
            (usage.shares(), self.ripple);
        let [worst, mean] = self.samples;
        let misfit = if self.has_like_rows { 1.0 } else { misfit };
        // Where I falls steeply, a line has all its weight at one or two columns.
        let along_line = if self.has_like_rows { worst } else { mean };
        // Without a stationary point, the ripple averages out by the same factor again.
        let averaged = line * line / point.max(f64::MIN_POSITIVE);
        let (samples, ripple) = match usage {
            Usage::Point => (worst, point),
            Usage::Line { stationary: true } => (along_line, line),
            Usage::Line { stationary: false } => (along_line, averaged),
            Usage::Plane => (mean, averaged),
        };
        [misfit * (self.misfit[0] + self.misfit[1]), samples, taper * self.taper + ripple]
    }

    pub fn total(&self, usage: Usage) -> f64 {
        self.parts(usage).iter().sum::<f64>() + self.rounding[0]
    }

    /// The remedy for the largest part. More nodes also part values that are lost in rounding from
    /// those that are not.
    pub fn remedy(&self, usage: Usage) -> Remedy {
        let [misfit, samples, taper] = self.parts(usage);
        let noisy = self.misfit[0].max(self.misfit[1]) < NOISE * self.samples[0];
        if self.rounding[0] >= samples.max(taper) || misfit >= samples.max(taper) && !noisy {
            Remedy::Nodes
        } else if samples.max(misfit) > taper {
            Remedy::Samples
        } else {
            Remedy::Taper
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ripple_that_averages_out_leaves_the_misfit_to_be_mended() {
        let errors = Errors {
            misfit: [1e-4, 2e-4],
            ripple: LostRipple { at_point: 1e-3, along_line: 1.6e-4 },
            ..Errors::default()
        };
        let usages = [Usage::Point, Usage::Line { stationary: true }, Usage::Plane];
        assert_eq!(
            usages.map(|usage| errors.remedy(usage)),
            [Remedy::Taper, Remedy::Taper, Remedy::Nodes]
        );
        assert!((errors.total(Usage::Point) - 1.3e-3).abs() < 1e-12);
    }
}
