//! The four distances that γ depends on.

use phasescreen_simd::{Lanes, vectorized};

/// Below this ratio of the arguments of γ, a second difference is taken from second derivatives.
pub(super) const NARROW: f64 = 1.0 / 128.0;

/// The arguments of γ = D(small) + D(large) − ½D(sum) − ½D(difference), which is (53).
#[derive(Clone, Copy, Debug)]
pub struct Stencil {
    /// The lesser of |η| and |μ|.
    pub(super) small: Lanes,
    /// The greater of them.
    pub(super) large: Lanes,
    /// |η + μ|.
    pub(super) sum: Lanes,
    /// |η − μ|.
    pub(super) difference: Lanes,
    /// The cosine between η and μ, of either sign, or `None` if they are parallel.
    pub(super) cosine: Option<Lanes>,
    /// What stands for [`NARROW`].
    pub(super) narrow: f64,
    /// The ratio of the arguments below which one second derivative serves.
    pub(super) flat: f64,
}

impl Stencil {
    /// Arguments with |η||μ| = `product`, |η|/|μ| = exp(`log_ratio`) ≥ 1, and 1 − cos θ = `versine`.
    pub fn hyperbolic(product: f64, log_ratio: &Lanes, versine: f64) -> Self {
        let (root, excess) = (product.sqrt(), (*log_ratio * 0.5).exp_m1());
        vectorized(
            #[inline(always)]
            || {
                let (large, small) = ((excess + 1.0) * root, root / (excess + 1.0));
                let gap = excess * (small + root);
                if versine == 0.0 {
                    return Self {
                        small,
                        large,
                        sum: large + small,
                        difference: gap,
                        cosine: None,
                        narrow: NARROW,
                        flat: 0.0,
                    };
                }
                let sum = (gap.squared() + 2.0 * product * (2.0 - versine)).sqrt();
                let difference = (gap.squared() + 2.0 * product * versine).sqrt();
                Self {
                    small,
                    large,
                    sum,
                    difference,
                    cosine: Some(Lanes::splat(1.0 - versine)),
                    narrow: NARROW,
                    flat: 0.0,
                }
            },
        )
    }

    /// The same for a γ that may have about this `relative` error, which makes it quicker. The error
    /// jumps from one call to the next, so it must not meet an oscillation that cancels γ.
    pub fn within(self, relative: f64) -> Self {
        Self { flat: relative.sqrt(), ..self }
    }

    /// The second difference ½D(sum) + ½D(difference) − D(large), without its cancellation.
    ///
    /// It equals ½s²∫(1 − |t|)·H(t) dt, where H is the second derivative of D along the small
    /// vector s, at t times s from the large one. This is the three-point Gauss rule for that
    /// weight. `hessian` gets the distance, and the squared cosine between s and the radius.
    #[inline(always)]
    pub(super) fn narrow_difference(
        &self,
        hessian: impl Fn(&Lanes, Option<&Lanes>) -> Lanes,
    ) -> Lanes {
        let ratio = self.small / self.large;
        if !ratio.if_below(self.narrow, ratio, Lanes::ZERO).any_from(self.flat) {
            return 0.5
                * self.small.squared()
                * hessian(&self.large, self.cosine.map(Lanes::squared).as_ref());
        }
        let node = 0.4_f64.sqrt();
        let mut mean = Lanes::ZERO;
        for (t, weight) in [(-node, 5.0 / 24.0), (0.0, 7.0 / 12.0), (node, 5.0 / 24.0)] {
            // Lanes that are not narrow are thrown away, but must stay finite.
            let step = self.small.min(self.large * self.narrow) * t;
            mean += weight
                * match self.cosine {
                    None => hessian(&(self.large + step), None),
                    Some(cosine) => {
                        let square =
                            self.large.squared() + step * (step + 2.0 * self.large * cosine);
                        hessian(
                            &square.sqrt(),
                            Some(&((self.large * cosine + step).squared() / square)),
                        )
                    }
                };
        }
        0.5 * self.small.squared() * mean
    }
}

/// `below` where `key` is under `limit` and `otherwise` elsewhere, computing only what is needed.
#[inline(always)]
pub(super) fn branch(
    key: Lanes,
    limit: f64,
    below: impl FnOnce() -> Lanes,
    otherwise: impl FnOnce() -> Lanes,
) -> Lanes {
    let below = if key.any_below(limit) { below() } else { Lanes::ZERO };
    let otherwise = if key.any_from(limit) { otherwise() } else { Lanes::ZERO };
    key.if_below(limit, below, otherwise)
}
