//! The error that a taper leaves, judged from the results under shorter ones.
//!
//! A *taper* fades out the ripple that a break leaves in D. As it doubles in length, the result
//! settles, and the last change bounds what is still to come.

/// Two results may agree by chance, so the change before them still counts, over this factor. It is
/// the fall of a fourth-order error, which is slower than a taper's.
const FALL: f64 = 16.0;

/// Results under tapers that double in length.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Settling {
    value: Option<f64>,
    change: f64,
}

impl Settling {
    /// Takes the next result, and bounds its error if there was one before it.
    pub fn step(&mut self, value: f64) -> Option<f64> {
        let change = (value - self.value.replace(value)?).abs();
        Some(change.max(std::mem::replace(&mut self.change, change) / FALL))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_agreement_by_chance_is_not_believed() {
        let mut settling = Settling::default();
        let errors = [1.0, 3.0, 3.0].map(|value| settling.step(value));
        assert_eq!(errors, [None, Some(2.0), Some(0.125)]);
    }
}
