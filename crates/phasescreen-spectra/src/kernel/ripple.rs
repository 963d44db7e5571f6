//! The oscillation that a break leaves in D, and the window that fades it out.

use phasescreen_simd::{Lanes, vectorized};

use super::wave::{Jet, Wave};

/// A window over a ripple: 1 up to a quarter of its extent, then falling smoothly to 0.
///
/// Solvers climb through the levels, doubling the extent each time, until the result settles.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Taper(pub(super) usize);

impl Taper {
    /// The first level.
    pub const SHORTEST: Self = Self(0);
    /// The fraction of its extent within which it is 1.
    pub const FLAT: f64 = 0.25;
    pub(super) const LEVELS: usize = 9;

    /// The levels from the shortest, of 48 radians, to one of at most `radians`.
    pub fn levels(radians: f64) -> impl Iterator<Item = Self> {
        (0..Self::LEVELS).map(Self).take_while(move |taper| taper.radians() <= radians)
    }

    /// The next level, if there is one.
    pub fn doubled(self) -> Self {
        Self((self.0 + 1).min(Self::LEVELS - 1))
    }

    /// The extent, in radians of the ripple.
    pub fn radians(self) -> f64 {
        f64::from(48 << self.0)
    }
}

/// The window is ½ − x·Σcₖx²ᵏ on [−1, 1]: the integral of (1 − x²)⁷, normalised.
const WINDOW: [f64; 8] = {
    let (mut coefficients, mut binomial, mut k) = ([0.0; 8], WINDOW_SLOPE, 0);
    while k < 8 {
        coefficients[k] = binomial / (2 * k + 1) as f64;
        binomial *= (k as f64 - 7.0) / (k + 1) as f64;
        k += 1;
    }
    coefficients
};
const WINDOW_SLOPE: f64 = 6435.0 / 4096.0;

/// The part of D(y) that oscillates at the wavenumber of one break.
#[derive(Clone, Debug)]
pub struct Ripple {
    pub(super) wave: Wave,
    /// The unit of y for the taper: a radian, or more if the spectrum varies fast at the break.
    pub(super) unit: f64,
    /// The table includes the ripple below this power of two, and omits it above.
    pub(super) onset: f64,
}

impl Ripple {
    /// The relative error of a sum of waves that was [`spread`](Self::spread).
    pub const SPREAD_ERROR: f64 = 1e-6;

    pub(super) fn new(wave: Wave, unit: f64) -> Self {
        // Its asymptotic series serves from about 24 radians.
        Self { wave, unit, onset: (24.0 * unit).log2().ceil().exp2() }
    }

    /// The size that it would have one radian out: about P(b)·bᵈ.
    pub fn height(&self) -> f64 {
        self.wave.height()
    }

    /// The wavenumber of the break.
    pub fn wavenumber(&self) -> f64 {
        self.wave.wavenumber
    }

    /// The separation from which the table of D omits it.
    pub fn onset(&self) -> f64 {
        self.onset
    }

    /// Whether the spectrum itself jumps at the break, and not only its slope.
    pub fn is_jump(&self) -> bool {
        self.wave.starts_with_jump()
    }

    /// The power of y as which it falls.
    pub fn fall(&self) -> f64 {
        0.5 * (self.wave.dimension.count() + 1.0) + if self.is_jump() { 0.0 } else { 1.0 }
    }

    /// The distance at which `taper` has removed this ripple.
    pub fn extent(&self, taper: Taper) -> f64 {
        taper.radians() * self.unit
    }

    /// The real and imaginary parts of E, where the ripple is Re[E(y)·exp(iby)].
    pub fn envelope(&self, y: &Lanes) -> [Lanes; 2] {
        vectorized(
            #[inline(always)]
            || self.wave.envelope(&self.in_range(y), 0),
        )
    }

    /// The factor by which to widen a `spacing` of the cusps before adding up their three waves.
    ///
    /// Waves from cusps that are a small part of a radian apart cancel to rounding. Their sum goes
    /// as the square of the spacing, to a part in 1e6, so it is scaled down from a wider one.
    pub fn spread(&self, spacing: f64) -> f64 {
        (2e-3 / (self.wavenumber() * spacing)).max(1.0)
    }

    /// |E(y)|.
    pub fn amplitude(&self, y: f64) -> f64 {
        let [real, imaginary] = self.envelope(&Lanes::splat(y));
        real.0[0].hypot(imaginary.0[0])
    }

    /// The fraction that `taper` removes at distance `y`.
    #[inline(always)]
    pub fn removed(&self, y: &Lanes, taper: Taper) -> Lanes {
        let x = self.across_window(y, taper);
        let inside = 0.5 + x * x.squared().polynomial(&WINDOW);
        x.abs().if_below(1.0, inside, 0.5 + 0.5 * x)
    }

    /// What the table must gain for this ripple to fade under `taper`, with its derivatives.
    pub(super) fn rounding(&self, y: &Lanes, taper: Taper) -> Jet<Lanes> {
        let ripple = self.wave.jet(&self.in_range(y));
        let (x, rate) = (self.across_window(y, taper), 8.0 / (3.0 * self.extent(taper)));
        let bump = 1.0 - x.squared();
        let sixth = (bump.squared() * bump).squared() * (WINDOW_SLOPE * rate);
        let (window, first, second) =
            (self.missing(y) - self.removed(y, taper), -sixth * bump, sixth * x * (14.0 * rate));
        Jet {
            value: window * ripple.value,
            slope: window * ripple.slope + first * ripple.value / *y,
            curvature: window * ripple.curvature
                + 2.0 * first * ripple.slope * *y
                + second * ripple.value,
        }
    }

    /// 1 where the table omits this ripple, and 0 elsewhere.
    #[inline(always)]
    pub(super) fn missing(&self, y: &Lanes) -> Lanes {
        y.if_below(self.onset, Lanes::ZERO, Lanes::splat(1.0))
    }

    /// Keeps the asymptotic series finite in lanes where it has no weight.
    #[inline(always)]
    pub(super) fn in_range(&self, y: &Lanes) -> Lanes {
        y.max(Lanes::splat(10.0 * self.unit))
    }

    #[inline(always)]
    fn across_window(&self, y: &Lanes, taper: Taper) -> Lanes {
        (*y * (8.0 / (3.0 * self.extent(taper))) - 5.0 / 3.0).clamp(-1.0, 1.0)
    }
}
