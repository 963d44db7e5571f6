//! The trait that every phase spectrum implements.

use std::sync::Arc;

use crate::{Dimension, DomainError};

/// How a spectrum falls at its two ends: P(μ) ∝ μ^−index.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tails {
    /// The index as μ → 0, which is 0 for a flat spectrum. It must be below d + 4.
    pub low: f64,
    /// The index as μ → ∞, or infinity for a faster cut-off. It must be above d.
    pub high: f64,
}

impl Tails {
    /// Checks that γ converges at both ends.
    pub(crate) fn check(self, dimension: Dimension) -> Result<(), DomainError> {
        let (Self { low, high }, d) = (self, dimension.count());
        let allowed = format_args!(
            "below {} on a {dimension} screen, unless there is an outer scale",
            d + 4.0
        );
        DomainError::check("the lowest index p1", low.max(f64::MIN), low < d + 4.0, allowed)?;
        let allowed =
            format_args!("above {d} on a {dimension} screen, unless there is an inner scale");
        DomainError::check("the highest index p2", high.min(f64::MAX), high > d, allowed).map(drop)
    }
}

/// No other crate can name this, so none can override a method that takes it.
#[derive(Clone, Copy, Debug)]
pub struct Seal;

/// A phase spectrum P(μ): the note's φ(q) times its strength, in Fresnel units.
///
/// Give the density and its tails, and list the breaks if there are any. Every solver then works.
///
/// [`Screen::new`](crate::Screen::new) checks each claim against the density, which it samples at
/// least every 3% of μ. It refuses a kink or a jump that is not listed, and `densities` that differ
/// from `density`. It measures the tails itself, and ignores a false claim to be unbounded. Only a
/// line or a notch so narrow that it falls between the samples goes unseen, so list its edges.
///
/// ```
/// use phasescreen_spectra::{Dimension, Screen, Spectrum, Tails};
///
/// /// Kolmogorov turbulence with Tatarskii's inner scale.
/// struct Tatarskii;
///
/// impl Spectrum for Tatarskii {
///     fn density(&self, mu: f64) -> f64 {
///         mu.powf(-11.0 / 3.0) * (-(mu / 20.0).powi(2)).exp()
///     }
///
///     fn tails(&self) -> Tails {
///         Tails { low: 11.0 / 3.0, high: f64::INFINITY }
///     }
/// }
///
/// let screen = Screen::new(Tatarskii, Dimension::Two)?;
/// assert!(screen.gamma([1.0, 0.0], [0.0, 2.0])? > 0.0);
/// # Ok::<(), phasescreen_spectra::Error>(())
/// ```
pub trait Spectrum: Send + Sync {
    /// P(μ), finite and not negative for μ from 1e-31 to 1e31, and smooth between the breaks.
    fn density(&self, mu: f64) -> f64;

    /// The indices at the two ends.
    fn tails(&self) -> Tails;

    /// Where P has a kink or a jump: at most 64 wavenumbers, from 1e-9 to 1e9.
    fn breaks(&self) -> Vec<f64> {
        Vec::new()
    }

    /// Whether P(μ) = P(1)·μ^−p everywhere. The solvers then use closed forms.
    fn is_unbounded_power_law(&self) -> bool {
        false
    }

    /// P at 16 increasing wavenumbers with no break among them. Override it only for speed.
    fn densities(&self, mu: &[f64; 16]) -> [f64; 16] {
        mu.map(|mu| self.density(mu))
    }

    /// The index below each break and above the last, if it is a power law between them.
    #[doc(hidden)]
    fn indices(&self, _: Seal) -> Option<Vec<f64>> {
        None
    }

    /// Whether this crate vouches for all the claims above, which saves checking them.
    #[doc(hidden)]
    fn is_built_in(&self, _: Seal) -> bool {
        false
    }
}

macro_rules! forward_to_contents {
    ($pointer:ident) => {
        impl<S: Spectrum + ?Sized> Spectrum for $pointer<S> {
            fn density(&self, mu: f64) -> f64 {
                S::density(self, mu)
            }
            fn tails(&self) -> Tails {
                S::tails(self)
            }
            fn breaks(&self) -> Vec<f64> {
                S::breaks(self)
            }
            fn is_unbounded_power_law(&self) -> bool {
                S::is_unbounded_power_law(self)
            }
            fn densities(&self, mu: &[f64; 16]) -> [f64; 16] {
                S::densities(self, mu)
            }
            fn indices(&self, seal: Seal) -> Option<Vec<f64>> {
                S::indices(self, seal)
            }
            fn is_built_in(&self, seal: Seal) -> bool {
                S::is_built_in(self, seal)
            }
        }
    };
}

forward_to_contents!(Arc);
forward_to_contents!(Box);
