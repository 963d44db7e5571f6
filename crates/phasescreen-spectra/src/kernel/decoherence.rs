//! D itself, where γ has only its differences: for the field, and for two carriers.

use phasescreen_simd::{Lanes, vectorized};

use super::structure::{Form, Structure};
use super::{Core, Taper};

/// ½D(y), which is minus the logarithm of the field's coherence. It exists only where D converges.
///
/// It leaves out each ripple from its [`onset`](super::Ripple::onset) on, unless it says otherwise.
#[derive(Clone, Copy)]
pub struct Decoherence<'a>(&'a Structure);

impl Structure {
    /// Whether D is finite: whether the lowest index is below d + 2.
    pub fn converges(&self) -> bool {
        self.tails().low < self.dimension().count() + 2.0
    }

    /// ½D.
    pub fn decoherence(&self) -> Decoherence<'_> {
        Decoherence(self)
    }

    /// Σ w·D(c·y) over the `terms` [w, c], with the breaks rounded off by `taper`.
    ///
    /// Where D diverges, this is right only if Σ w·c² is zero, so that the term in y² cancels.
    pub fn sum_of_scaled(&self, terms: &[[f64; 2]], y: &Lanes, taper: Taper) -> Lanes {
        /// Σ w·c² is zero but for rounding, below this share of its terms.
        const CANCELLED: f64 = 1e-14;
        let squares = terms.iter().map(|[weight, scale]| weight * scale * scale);
        let (net, size) = (squares.clone().sum::<f64>(), squares.map(f64::abs).sum::<f64>());
        let net = if net.abs() > CANCELLED * size && self.converges() { net } else { 0.0 };
        match &self.form {
            Form::Unbounded(law) => {
                let scales = Lanes::from_fn(|k| terms.get(k).map_or(1.0, |term| term[1]));
                let local = law.local(&scales, 1.0).0;
                let sum: f64 = terms.iter().zip(local).map(|(term, local)| term[0] * local).sum();
                let quadratic = if net == 0.0 { 0.0 } else { net * law.quadratic(1.0) };
                y.powf(law.index.exponent()) * (sum + quadratic)
            }
            Form::Table(table) => {
                let longest = *y * terms.iter().map(|term| term[1]).fold(0.0, f64::max);
                let sum = table.view(Some(taper)).sum_of_scaled(terms, y, &longest);
                if net == 0.0 {
                    return sum;
                }
                sum + longest.map(|length| table.quadratic(length)) * y.squared() * net
            }
        }
    }
}

impl Decoherence<'_> {
    /// Its values.
    pub fn at(&self, y: &Lanes) -> Lanes {
        match &self.0.form {
            Form::Unbounded(law) => y.powf(law.index.exponent()) * (0.5 * law.quadratic(1.0)),
            Form::Table(_) => {
                // The longest separation leaves out the least, so nothing cancels.
                let core = self.core(y.largest());
                core.at(y, None) + self.excess(y, &core)
            }
        }
    }

    /// The same with every ripple.
    pub fn whole(&self, y: &Lanes) -> Lanes {
        self.0.ripples().iter().fold(self.at(y), |sum, ripple| {
            sum + ripple.missing(y) * ripple.wave.value(&ripple.in_range(y)) * 0.5
        })
    }

    /// The term in y² that waves longer than about `length` add to it.
    pub fn core(&self, length: f64) -> Core {
        let along = match &self.0.form {
            Form::Unbounded(law) => 0.5 * law.quadratic(length),
            Form::Table(table) => 0.5 * table.quadratic(length),
        };
        Core { along, across: along, length, flat: true }
    }

    /// Its values less that `core`, free of cancellation.
    pub fn excess(&self, y: &Lanes, core: &Core) -> Lanes {
        vectorized(
            #[inline(always)]
            || match &self.0.form {
                Form::Unbounded(law) => law.local(y, core.length) * 0.5,
                Form::Table(table) => table.view(None).local(y, core.length) * 0.5,
            },
        )
    }

    /// Its limit at large separations, which is the variance of the phase. That may be infinite.
    pub fn limit(&self) -> f64 {
        match &self.0.form {
            Form::Unbounded(_) => f64::INFINITY,
            Form::Table(table) => 0.5 * table.source.total_mass(),
        }
    }
}
