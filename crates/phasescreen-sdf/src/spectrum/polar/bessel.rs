//! Bessel functions of every order at once, by Miller's backward recurrence (DLMF 3.6(iii)).
//!
//! It runs on hₘ = Jₘ(x)·m!/(x/2)ᵐ, for which hₘ₋₁ = hₘ − hₘ₊₁·x²/(4m(m + 1)). Unlike Jₘ itself, that
//! stays in range for arguments of very different sizes. J₀ + 2J₂ + 2J₄ + … = 1 sets the scale.

use phasescreen_simd::{Lanes, vectorized};

/// The largest argument: (x/2)ᵐ/m! reaches exp(x/2), which must not overflow.
pub(super) const LARGEST: f64 = 1200.0;

/// The order past which Jₘ(x) is below rounding: it falls off over a few x^⅓ (DLMF 10.19.8).
fn last_order(x: f64) -> usize {
    /// So many of those, and so many orders more for a small x.
    const WIDTHS: f64 = 11.0;
    const SPARE: usize = 6;
    (x + WIDTHS * x.cbrt()) as usize + SPARE
}

/// Fills `orders` with J₀(x), J₁(x), …, up to the `highest` or to where they are lost in rounding.
pub(super) fn fill(x: &Lanes, highest: usize, orders: &mut Vec<Lanes>) {
    let last = last_order(x.largest()).next_multiple_of(2);
    orders.resize(highest.min(last - 1) + 1, Lanes::ZERO);
    vectorized(
        #[inline(always)]
        || {
            let (half, quarter_square) = (*x * 0.5, x.squared() * 0.25);
            // From h at m + 1 and m, two steps down, and the sum over even orders by Horner's rule.
            let (mut odd, mut even, mut sum) = (Lanes::splat(1.0), Lanes::splat(1.0), Lanes::ZERO);
            for m in (2..=last).rev().step_by(2) {
                let lower = quarter_square * ((m * (m - 1)) as f64).recip();
                sum = (sum + even) * lower;
                odd = even - odd * quarter_square * ((m * (m + 1)) as f64).recip();
                even = odd - even * lower;
                for (order, value) in [(m - 1, &odd), (m - 2, &even)] {
                    if let Some(slot) = orders.get_mut(order) {
                        *slot = *value;
                    }
                }
            }
            let mut power = 1.0 / (even + sum * 2.0);
            for (m, order) in orders.iter_mut().enumerate() {
                *order = *order * power;
                // This keeps the powers of a tiny argument from turning subnormal, and slow.
                const FLUSHED: f64 = 1e-200;
                power = power * half * ((m + 1) as f64).recip();
                power = power.abs().if_below(FLUSHED, Lanes::ZERO, power);
            }
        },
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_order_matches_the_c_library() {
        let mut orders = Vec::new();
        for (low, high) in [(1e-30, 1.0), (1.0, 30.0), (40.0, 70.0), (1150.0, LARGEST)] {
            let x = Lanes::from_fn(|lane| low * f64::powf(high / low, lane as f64 / 15.0));
            fill(&x, 2000, &mut orders);
            for (m, order) in orders.iter().enumerate() {
                let expected = x.map(|x| libm::jn(m as i32, x));
                assert!((*order - expected).abs().largest() < 2e-14, "order {m} from {low}");
            }
        }
    }
}
