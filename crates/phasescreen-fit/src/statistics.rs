//! Plain statistics of a list.

pub(crate) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

pub(crate) fn median(mut values: Vec<f64>) -> f64 {
    let middle = values.len() / 2;
    *values.select_nth_unstable_by(middle, f64::total_cmp).1
}

/// The standard deviation over the mean, if there are two values and that is positive.
pub(crate) fn s4(power: impl Iterator<Item = f64> + Clone) -> Option<f64> {
    let count = power.clone().count() as f64;
    let level = power.clone().sum::<f64>() / count;
    let variance = power.map(|power| (power / level - 1.0).powi(2)).sum::<f64>() / count;
    (count > 1.0 && level > 0.0).then(|| variance.sqrt())
}
