//! The loop over tapers that double in length. As the result settles, its last change bounds what is to come.

use phasescreen_spectra::kernel::Taper;

/// Two results may agree by chance, so the change before them still counts, over this factor. It is
/// the fall of a fourth-order error, which is slower than a taper's.
const FALL: f64 = 16.0;

/// A result under one taper.
pub(crate) struct Attempt<T> {
    pub result: T,
    /// The error that no longer taper would mend.
    pub error: f64,
    /// A bound on what the taper has changed. It is infinite if only another taper can tell.
    pub bound: f64,
    /// What the taper is known to leave besides, which the next may leave too.
    pub lost: f64,
    /// The whole error that will do.
    pub allowed: f64,
}

/// The best result under these `tapers`, and the error that its taper adds to it.
///
/// Each `attempt` is given the result before it. Only the first is made if its bound is small enough.
pub(crate) fn settle<T: Clone>(
    tapers: impl IntoIterator<Item = Taper>,
    distance: impl Fn(&T, &T) -> f64,
    mut attempt: impl FnMut(Taper, Option<&T>) -> Attempt<T>,
) -> (T, f64) {
    let mut tapers = tapers.into_iter();
    let mut best = attempt(tapers.next().unwrap_or(Taper::SHORTEST), None);
    best.bound += best.lost;
    let is_final = |attempt: &Attempt<T>| {
        attempt.error + attempt.bound <= attempt.allowed || attempt.bound <= 0.5 * attempt.error
    };
    if is_final(&best) {
        return (best.result, best.bound);
    }
    let (mut shorter, mut last_change) = (best.result.clone(), 0.0);
    for taper in tapers {
        let (mut next, best_error) = (attempt(taper, Some(&shorter)), best.error + best.bound);
        // A longer taper also gathers more rounding, and may do worse.
        if next.error > best_error {
            break;
        }
        let change = distance(&next.result, &shorter);
        // If the changes fall slowly, the rest of their geometric series is more than the last.
        let rest = if last_change > 0.0 {
            (change / (last_change - change).abs()).clamp(1.0, 4.0)
        } else {
            1.0
        };
        // If the errors of two results cannot explain their distance, the bounds are not to be believed.
        let contradicts = distance(&next.result, &best.result) > best_error + next.error;
        let known = if contradicts { f64::INFINITY } else { next.bound };
        next.bound = known.min((rest * change).max(last_change / FALL)) + next.lost;
        (shorter, last_change) = (next.result.clone(), change);
        let is_last = is_final(&next);
        if next.error + next.bound <= best_error || contradicts {
            best = next;
        }
        if is_last {
            break;
        }
    }
    (best.result, best.bound)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_agreement_by_chance_is_not_believed() {
        let mut values = [1.0_f64, 3.0, 3.0, 3.5, 3.5].into_iter();
        let attempt = |_, _: Option<&f64>| Attempt {
            result: values.next().unwrap(),
            error: 0.0,
            bound: f64::INFINITY,
            lost: 0.0,
            allowed: 0.1,
        };
        assert_eq!(settle(Taper::levels(1e4), |a, b| (a - b).abs(), attempt), (3.5, 0.5 / FALL));
    }
}
