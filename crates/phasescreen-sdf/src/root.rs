//! The search for the first zero of a function that rises through it.
//!
//! A ratio of two linear functions through the last three points predicts the next (Thiele's continued
//! fraction). That suits a function which levels off. Bisection takes over if it leaves the bracket.

use crate::Estimate;

/// The most points that close in on a zero.
pub(crate) const MOST_STEPS: usize = 40;

/// The values so far, each at its argument.
pub(crate) struct Search(pub Vec<(f64, Estimate)>);

impl Search {
    /// The least argument that is surely past the zero, and the greatest that is surely short of that.
    pub fn bracket(&self) -> [f64; 2] {
        let sure = self.0.iter().filter(|(_, y)| y.value.abs() > y.error);
        let above = sure
            .clone()
            .filter(|(_, y)| y.value > 0.0)
            .map(|&(x, _)| x)
            .fold(f64::INFINITY, f64::min);
        [sure.map(|&(x, _)| x).filter(|&x| x < above).fold(f64::NEG_INFINITY, f64::max), above]
    }

    /// The argument to try next. Until one is past the zero, it is at `most` this.
    pub fn next(&self, most: f64) -> f64 {
        let [below, above] = self.bracket();
        let guess = match self.0[..] {
            [.., (x2, y2), (x1, y1), (x0, y0)] => {
                let [y0, y1, y2] = [y0.value, y1.value, y2.value];
                let (near, far) = ((y1 - y0) / (x1 - x0), (y2 - y0) / (x2 - x0));
                x0 - y0 / (near - y1 * (far - near) / (y2 - y1))
            }
            _ => f64::NAN,
        };
        match below < guess && guess < above.min(most) {
            true => guess,
            false if above.is_finite() => 0.5 * (below + above),
            false => most,
        }
    }
}

/// The least length at which `excess` is zero, with its relative error. Both run in the logarithm, since a
/// length may lie anywhere over hundreds of decades.
///
/// It walks out from `start`, which must be too short, by each `step` up to `end`. It then closes in to
/// about the `relative` error, or to that of the function.
pub fn first_zero(
    excess: impl Fn(f64) -> Estimate,
    [start, end]: [f64; 2],
    step: impl Fn(f64) -> f64,
    relative: f64,
) -> Option<Estimate> {
    /// Half the step over which the slope at the zero is taken, and a margin for its curvature.
    const SLOPE_STEP: f64 = 0.01;
    const SLOPE_MARGIN: f64 = 1.05;
    let (mut search, mut log) = (Search(Vec::new()), start);
    let sample = |search: &mut Search, log: f64| {
        let value = excess(log);
        search.0.push((log, Estimate { error: 0.0, ..value }));
        value
    };
    let mut last = sample(&mut search, log);
    while last.value < 0.0 {
        log = Some(log + step(log)).filter(|&log| log <= end)?;
        last = sample(&mut search, log);
    }
    for _ in 0..MOST_STEPS {
        let next = search.next(f64::INFINITY);
        if last.value == 0.0 || !next.is_finite() || (next - log).abs() <= relative {
            break;
        }
        (log, last) = (next, sample(&mut search, next));
    }
    let slope =
        (excess(log + SLOPE_STEP).value - excess(log - SLOPE_STEP).value) / (2.0 * SLOPE_STEP);
    Some(Estimate {
        value: log,
        error: SLOPE_MARGIN * (last.error + last.value.abs()) / slope.abs(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_zero_of_a_lopsided_or_a_wavy_function_is_found() {
        let lopsided: fn(f64) -> f64 = |x| (5.0 * x).exp() - 2.0;
        for (function, zero) in [(lopsided, 0.2 * 2f64.ln()), (|x| (x - 0.7).sin(), 0.7)] {
            let exact = |x: f64| Estimate { value: function(x), error: 0.0 };
            let found = first_zero(exact, [-1.0, 50.0], |_| 0.5, 1e-13).unwrap();
            assert!((found.value - zero).abs() < 1e-12 && found.error < 1e-12);
        }
    }
}
