//! The part of γ that is quadratic in η.

use phasescreen_simd::Lanes;

/// A quadratic form that holds most of γ near η = 0, when μ is large.
#[derive(Clone, Copy, Debug, Default)]
pub struct Core {
    /// The coefficient of the square of η along μ.
    pub along: f64,
    /// The coefficient of the square of η across μ.
    pub across: f64,
    /// The size of η at which it was matched to γ.
    pub(super) length: f64,
    /// μ is so far away that D is a pure quadratic around it.
    pub(super) flat: bool,
}

impl Core {
    /// Its value at these lengths of η, which make an angle of this `cosine` with μ.
    #[inline(always)]
    pub fn at(&self, eta: &Lanes, cosine: Option<Lanes>) -> Lanes {
        eta.squared()
            * cosine.map_or(Lanes::splat(self.along), |c| {
                self.across + (self.along - self.across) * c.squared()
            })
    }
}
