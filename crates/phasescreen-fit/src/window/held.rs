//! Values that are logged faster than they are updated.
//!
//! Such a record changes only on a regular beat, which one that is merely rounded does not.

use super::stamps::Slots;
use crate::Hertz;
use phasescreen_fourier::forward;

/// A record in which more of the steps are changes holds nothing.
const MOST_CHANGES: f64 = 0.7;
/// The fewest changes that can show a beat, and the samples in which it is looked for.
const FEWEST_CHANGES: usize = 32;
const EXAMINED: usize = 1 << 15;
/// How nearly the changes must be in phase. Two and a half samples an update give 0.81.
const IN_PHASE: f64 = 0.7;
/// The transform is this many times finer than the record, so that no peak falls between its bins.
const PADDING: usize = 8;

/// The samples from one update to the next, if the `power` is held between them.
fn period(power: &[f64]) -> Option<f64> {
    let pairs = power.windows(2).take(EXAMINED);
    let mut changes: Vec<f64> =
        pairs.clone().map(|pair| f64::from((pair[1] - pair[0]).abs() > 0.0)).collect();
    let (count, steps) =
        (changes.iter().sum::<f64>(), pairs.filter(|pair| !(pair[1] - pair[0]).is_nan()).count());
    if count < FEWEST_CHANGES as f64 || count > MOST_CHANGES * steps as f64 {
        return None;
    }
    let length = PADDING * changes.len().next_power_of_two();
    // There are no fewer updates than changes.
    let slowest = (0.9 * count / changes.len() as f64 * length as f64) as usize;
    changes.resize(length, 0.0);
    let strengths: Vec<f64> = forward(changes).iter().map(|sum| sum.norm() / count).collect();
    let rise = (slowest..strengths.len()).find(|&bin| strengths[bin] > IN_PHASE)?;
    let peak = (rise..strengths.len())
        .find(|&bin| strengths.get(bin + 1).is_none_or(|&next| next <= strengths[bin]))?;
    Some(length as f64 / peak as f64)
}

/// Keeps one slot for each update, and counts the samples that go.
pub(super) fn release(slots: &mut Slots) -> usize {
    let Some(period) = period(&slots.power) else { return 0 };
    let (mut updates, mut end) = (Vec::new(), 0);
    // The place of the last update, which is drawn to each change so as to follow a drifting clock.
    let mut beat = 0.0_f64;
    let runs: Vec<&[f64]> =
        slots.power.chunk_by(|a, b| a == b || a.is_nan() && b.is_nan()).collect();
    for (index, run) in runs.iter().enumerate() {
        end += run.len();
        let count = ((end as f64 - beat) / period).round().max(0.0);
        updates.extend(std::iter::repeat_n(run[0], count as usize));
        let is_change = runs.get(index + 1).is_some_and(|next| !(next[0] - run[0]).is_nan());
        beat = if is_change { end as f64 } else { beat + count * period };
    }
    let present = |power: &[f64]| power.iter().filter(|value| !value.is_nan()).count();
    let released = present(&slots.power).saturating_sub(present(&updates));
    // A whole number of samples is exact, where the peak is good only to a bin.
    let period = if (period / period.round() - 1.0).abs() < 2e-3 {
        period.round()
    } else {
        slots.power.len() as f64 / updates.len() as f64
    };
    (slots.power, slots.rate) = (updates, Hertz(slots.rate.0 / period));
    released
}

#[cfg(test)]
mod tests {
    use super::*;

    fn slots(power: impl Fn(f64) -> f64) -> Slots {
        Slots {
            power: (0..3000).map(|k| power(f64::from(k))).collect(),
            rate: Hertz(50.0),
            repeated: 0,
            sources: Vec::new(),
        }
    }

    #[test]
    fn each_update_is_kept_once_though_some_repeat_and_some_are_lost() {
        for period in [2.0, 2.5, 5.0, 50.0] {
            let level = |update: f64| {
                if (20.0..23.0).contains(&update) {
                    f64::NAN
                } else {
                    (4.0 * (update * update).sin()).round()
                }
            };
            let mut held = slots(|k| level((k / period).floor()));
            assert!(
                release(&mut held) > 0 && (held.rate.0 * period / 50.0 - 1.0).abs() < 1e-3,
                "{period}"
            );
            let expected: Vec<f64> =
                (0..(3000.0 / period) as u32).map(|update| level(update.into())).collect();
            assert_eq!(
                format!("{:?}", held.power).replace('-', ""),
                format!("{expected:?}").replace('-', "")
            );
        }
    }

    #[test]
    fn a_rounded_record_has_no_beat() {
        assert_eq!(
            release(&mut slots(|k| (3.0 * (0.021 * k).sin() + 2.0 * (0.0473 * k).cos()).round())),
            0
        );
    }
}
