//! Finds the chirp in values of I that were computed whole.
//!
//! Until the cusps are well apart, an integral gives only I = steady + Re[chirp·exp(iμ²)], and the
//! leading term of the chirp. Following the rest of each fringe would take thousands of nodes. But
//! both parts are smooth, so fringes are all that the high orders of a Chebyshev series hold. A
//! least-squares fit to those orders gives the chirp, as its leading term times a polynomial.

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use super::chebyshev::{point, series};

/// The total degree of that polynomial, which has to be right to about 1%.
const DEGREE: usize = 6;
/// The total order from which the series of the steady part is taken to be negligible.
pub(super) const HIGH_ORDER: usize = 13;
/// How that series falls with each order until then. A low order has that much less weight.
const FALL: f64 = 0.45;
/// Below this order, the series is that of the steady part alone.
const LOW_ORDER: usize = 4;
/// Damps what the fit cannot tell from the steady part, as where the fringes are few. Scans of strongly
/// stretched screens met their tolerance most often at this level.
const RIDGE: f64 = 1e-7;
/// The fit is to the logarithm, which is not quite linear in the chirp.
const PASSES: usize = 3;

/// What the chirp is taken to be a polynomial times.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Envelope {
    /// Its leading term. The steady part is then smooth in its logarithm.
    Leading,
    /// Nothing: past the end of a spectrum there is no leading term.
    Flat,
}

/// Improves the `chirp` at the nodes of a grid, and the `steady` part that goes with it.
///
/// `None` if the steady part must stay positive, and does not.
pub(super) fn separate(
    envelope: Envelope,
    mut steady: Vec<f64>,
    mut chirp: Vec<Complex64>,
    phases: &[Complex64],
    degrees: [usize; 2],
) -> Option<(Vec<f64>, Vec<Complex64>)> {
    let (width, flat) = (degrees[0] + 1, envelope == Envelope::Flat);
    let high_orders = |values: Vec<f64>| {
        let all = series(values, degrees).into_iter().enumerate();
        let weight = |k: usize| match k % width + k / width {
            ..LOW_ORDER => 0.0,
            order => FALL.powi(HIGH_ORDER.saturating_sub(order) as i32),
        };
        DVector::from_vec(all.map(|(k, coefficient)| coefficient * weight(k)).collect())
    };
    let angles =
        degrees.map(|degree| (0..=degree).map(|j| point(j, degree).acos()).collect::<Vec<f64>>());
    let mut basis: Vec<Vec<Complex64>> = Vec::new();
    for (i, j) in (0..=DEGREE).flat_map(|i| (0..=DEGREE - i).map(move |j| (i, j))) {
        let [along, across] = [(0, i), (1, j)].map(|(axis, order)| {
            angles[axis].iter().map(|angle| (order as f64 * angle).cos()).collect::<Vec<f64>>()
        });
        for unit in [Complex64::ONE, Complex64::I] {
            let term = |(k, leading): (usize, &Complex64)| {
                (if flat { unit } else { leading * unit }) * along[k % width] * across[k / width]
            };
            basis.push(chirp.iter().enumerate().map(term).collect());
        }
    }
    let effect = |term: &Vec<Complex64>| {
        high_orders(
            (0..term.len())
                .map(|k| (term[k] * phases[k]).re / if flat { 1.0 } else { steady[k] })
                .collect(),
        )
    };
    let effects = DMatrix::from_columns(&basis.iter().map(effect).collect::<Vec<_>>());
    let mut normal = effects.tr_mul(&effects);
    normal += DMatrix::identity(basis.len(), basis.len()) * (RIDGE * normal.diagonal().max());
    let factors = normal.cholesky()?;
    for _ in 0..PASSES {
        let fringes = high_orders(
            steady.iter().map(|&value| if flat { value } else { value.ln() }).collect(),
        );
        for (term, weight) in basis.iter().zip(&factors.solve(&effects.tr_mul(&fringes))) {
            for k in 0..term.len() {
                chirp[k] += term[k] * weight;
                steady[k] -= (term[k] * phases[k]).re * weight;
            }
        }
    }
    (flat || steady.iter().all(|&value| value > 0.0)).then_some((steady, chirp))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_chirp_is_found_from_fewer_nodes_than_its_fringes_would_take() {
        let nodes: Vec<[f64; 2]> =
            (0..225).map(|k| [point(k % 15, 14), point(k / 15, 14)]).collect();
        let phases: Vec<Complex64> =
            nodes.iter().map(|[x, y]| Complex64::cis(30.0 * (x - 0.7 * y).exp())).collect();
        let smooth = |[x, y]: [f64; 2]| (0.5 * y - 2.0 * x).exp();
        let leading = |at: [f64; 2]| Complex64::from(-0.6 * smooth(at));
        let exact =
            |at: [f64; 2]| leading(at) * Complex64::new(1.0 + 0.02 * at[0], 0.03 * at[1].cos());
        let whole =
            |k: usize| smooth(nodes[k]) + ((exact(nodes[k]) - leading(nodes[k])) * phases[k]).re;
        let first = nodes.iter().map(|&at| leading(at)).collect();
        let (steady, chirp) =
            separate(Envelope::Leading, (0..225).map(whole).collect(), first, &phases, [14, 14])
                .unwrap();
        for (k, &at) in nodes.iter().enumerate() {
            assert!(
                (steady[k] - smooth(at)).abs() + (chirp[k] - exact(at)).norm() < 1e-4 * smooth(at)
            );
        }
    }
}
