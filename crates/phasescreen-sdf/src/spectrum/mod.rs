//! I(μ), the Fourier transform of exp(−γ).
//!
//! The integrand has cusps at η = 0 and η = ±μ, and only their neighbourhoods count: elsewhere it
//! is smooth and the oscillation cancels it. Each neighbourhood is a `zone`. In it, whatever has a
//! known transform is taken out first (`baseline`). Ripples from breaks are faded out with distance,
//! and one that keeps step with the oscillation is then put back (`resonance`).

mod baseline;
mod leak;
pub(crate) mod polar;
mod resonance;
mod zone;

use num_complex::Complex64;
use phasescreen_simd::Lanes;
use phasescreen_spectra::kernel::{Fade, Points, Slice, Structure, Taper};

use crate::ladder::Ladder;
use crate::mesh::Rippled;
use crate::oscillation::{fresnel_phase, versine};
use crate::{Dimension, DomainError, Estimate, Screen, Vector};
use zone::Zone;

/// The least and the greatest |μ| that may be asked for.
pub(crate) const WAVENUMBERS: [f64; 2] = [1e-20, 1e20];
/// Radians from a cusp within which a zone ends, ripples aside.
const ZONE_RADIANS: f64 = 40.0;
/// The |μ| from which an isotropic spectrum comes in two [`Parts`], ripples aside.
pub(crate) const SPLIT_FROM: f64 = 8.95;

/// An error may be either this fraction of the result, or this absolute amount.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Accuracy {
    pub relative: f64,
    pub absolute: f64,
}

impl Accuracy {
    pub fn allows(self, value: f64) -> f64 {
        self.absolute.max(self.relative * value.abs())
    }

    fn times(self, factor: f64) -> Self {
        Self { relative: self.relative * factor, absolute: self.absolute * factor }
    }
}

/// I(μ) = `steady` + Re[`chirp`·`phase`], where `phase` is exp(iμ²) and the other two vary slowly.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Parts {
    pub steady: f64,
    /// `None` if the cusps are too close to tell apart: `steady` is then the whole.
    pub chirp: Option<Complex64>,
    pub phase: Complex64,
    pub error: f64,
}

impl Parts {
    pub fn total(&self) -> Estimate {
        Estimate {
            value: self.steady + (self.chirp.unwrap_or_default() * self.phase).re,
            error: self.error,
        }
    }

    /// The most that I reaches between its fringes.
    pub fn size(&self) -> f64 {
        self.steady.abs() + self.chirp.unwrap_or_default().l1_norm()
    }

    pub fn times(self, factor: f64) -> Self {
        let (steady, error) = (self.steady * factor, self.error * factor);
        Self { steady, chirp: self.chirp.map(|chirp| chirp * factor), error, ..self }
    }

    /// How far I may lie from the `other`'s, at any phase.
    pub fn distance_from(&self, other: &Self) -> f64 {
        match self.chirp.zip(other.chirp) {
            Some((own, others)) => (self.steady - other.steady).abs() + (own - others).norm(),
            None => (self.total().value - other.total().value).abs(),
        }
    }

    /// The sum, which is split only if this is.
    fn plus(mut self, other: Self) -> Self {
        match (&mut self.chirp, other.chirp) {
            (Some(own), Some(others)) => {
                (*own, self.steady) = (*own + others, self.steady + other.steady)
            }
            _ => self.steady += other.total().value,
        }
        Self { error: self.error + other.error, ..self }
    }

    fn add_steady(&mut self, term: Estimate) {
        self.steady += term.value;
        self.error += term.error;
    }

    pub fn add_chirp(&mut self, value: Complex64, error: f64) {
        *self.chirp.get_or_insert_default() += value;
        self.error += error;
    }
}

pub(crate) fn check_wavenumber(screen: &Screen, mu: Vector) -> Result<Vector, DomainError> {
    DomainError::within("mu", mu.length(), WAVENUMBERS[0], WAVENUMBERS[1])?;
    screen.check("mu", mu)
}

/// γ for parallel arguments along the short axis, past the range that [`Screen::gamma`] accepts.
pub(crate) fn gamma(screen: &Screen, eta: f64, mu: f64) -> f64 {
    let [eta, mu] = [eta, mu].map(|length| length / screen.anisotropy().stretches()[1]);
    let points = Points { centre: 0.0, x: Lanes::splat(eta), y: Lanes::ZERO };
    screen.structure().slice(mu.into(), Fade::Never).gamma(&points).0[0]
}

/// Whether I has reached its weak-scatter tail 2P by this `mu`, along the short axis.
///
/// That is so past the first fringes, once γ is small over one radian of the oscillation.
pub(crate) fn is_weak_from(screen: &Screen, mu: f64) -> bool {
    const PAST_FRINGES: f64 = 10.0;
    const SMALL: f64 = 0.01;
    mu > PAST_FRINGES && gamma(screen, mu.recip(), mu) < SMALL
}

/// The spectrum at `mu`, as one of many samples: a value that is slow to converge is left inexact.
pub(crate) fn sample(screen: &Screen, mu: Vector, accuracy: Accuracy) -> Parts {
    climb(screen, mu, accuracy, if screen.dimension() == Dimension::One { 384.0 } else { 96.0 })
}

/// The spectrum at `mu`.
pub(crate) fn parts(screen: &Screen, mu: Vector, accuracy: Accuracy) -> Parts {
    climb(screen, mu, accuracy, if screen.dimension() == Dimension::One { 12288.0 } else { 384.0 })
}

/// The spectrum of a 1-D screen at `mu`, with its breaks rounded off by `taper` and then restored to
/// first order. The error leaves out what the rounding has changed, most of which oscillates with μ.
pub(crate) fn rounded(screen: &Screen, mu: Vector, accuracy: Accuracy, taper: Taper) -> Parts {
    let frame = Frame::new(screen, mu);
    let (parts, _) = Probe::new(&frame, taper, Fade::Rounded).parts(accuracy);
    Parts { error: parts.error + frame.structure.accuracy() * parts.size(), ..parts }
}

/// Whether the cusps of a 1-D screen are apart at `mu`, under the shortest taper.
pub(crate) fn comes_split(screen: &Screen, mu: f64) -> bool {
    Probe::new(&Frame::new(screen, mu.into()), Taper::SHORTEST, Fade::Rounded).is_apart()
}

/// Tries tapers up to the `longest`, until two agree.
fn climb(screen: &Screen, mu: Vector, accuracy: Accuracy, longest: f64) -> Parts {
    let [long, short] = screen.anisotropy().stretches();
    let area = long * short;
    let frame = Frame::new(screen, mu);
    let rippled = !frame.structure.ripples().is_empty();
    // A taper has few smooth derivatives, which makes the panels' own estimates a little hopeful.
    let margin = if rippled { 2.0 } else { 1.0 };
    let accuracy = Accuracy { absolute: accuracy.absolute / area, ..accuracy }.times(1.0 / margin);

    let (mut best, mut ladder) =
        (Parts { error: f64::INFINITY, ..Parts::default() }, Ladder::default());
    for taper in Taper::levels(longest) {
        let probe = Probe::new(&frame, taper, Fade::FarFromCusps);
        let (parts, leak) = probe.parts(accuracy.times(if rippled { 0.6 } else { 0.9 }));
        let total = parts.total();
        let doubt = ladder.step(total.value).map_or(leak, |change| change.min(leak));
        // A longer taper also gathers more rounding, and may do worse.
        if total.error > best.error {
            break;
        }
        let contradicted = (total.value - best.total().value).abs() > best.error + total.error;
        if total.error + doubt <= best.error || contradicted {
            best = Parts { error: total.error + doubt, ..parts };
        }
        if best.error <= accuracy.allows(total.value) || doubt <= 0.5 * total.error {
            break;
        }
    }
    let floor = frame.structure.accuracy() * best.size();
    Parts { error: margin * best.error + floor, ..best }.times(area)
}

/// The transform in coordinates that make the screen isotropic, with the oscillation along x.
struct Frame<'a> {
    structure: &'a Structure,
    /// The wavenumber κ of the oscillation.
    frequency: f64,
    /// The second argument of γ, which is where the cusps lie. It is (κ, 0) on an isotropic screen.
    cusp: Vector,
    /// Its length.
    spacing: f64,
    /// exp(iκ·cusp).
    phase: Complex64,
    /// P(κ).
    density: f64,
}

impl<'a> Frame<'a> {
    fn new(screen: &'a Screen, mu: Vector) -> Self {
        let anisotropy = screen.anisotropy();
        let (wavenumber, offset, [long, short]) =
            (anisotropy.stretch(mu), anisotropy.shrink(mu), anisotropy.stretches());
        let frequency = wavenumber.length();
        let across = wavenumber.cross(offset) / frequency;
        let across = if across.abs() < 1e-14 * offset.length() { 0.0 } else { across };
        let cusp = Vector { x: mu.length() * (mu.length() / frequency), y: across };
        let density = |mu: f64| screen.spectrum().density(mu);
        let density = match screen
            .structure()
            .ripples()
            .iter()
            .find(|ripple| resonance::detuning(ripple, frequency) == 0.0)
        {
            Some(_) => {
                0.5 * (density(frequency * (1.0 - 1e-12)) + density(frequency * (1.0 + 1e-12)))
            }
            None => density(frequency),
        };
        let density = density * anisotropy.gain() / (long * short);
        Self {
            structure: screen.structure(),
            frequency,
            cusp,
            spacing: cusp.length(),
            phase: fresnel_phase(mu),
            density,
        }
    }

    /// κ·cusp, which is μ².
    fn radians(&self) -> f64 {
        self.frequency * self.cusp.x
    }

    /// The angle between the oscillation and the cusps.
    fn heading(&self) -> f64 {
        self.cusp.y.abs().atan2(self.cusp.x)
    }
}

/// One evaluation of the spectrum, under one taper.
struct Probe<'a> {
    frame: &'a Frame<'a>,
    taper: Taper,
    fade: Fade,
    slice: Slice<'a>,
    ripples: Vec<Rippled>,
    /// How far from a cusp the ripples last that are too fast for a tail to sum.
    ripple_reach: f64,
}

impl<'a> Probe<'a> {
    fn new(frame: &'a Frame<'a>, taper: Taper, fade: fn(Taper) -> Fade) -> Self {
        let ripples = frame.structure.ripples().iter();
        let ripples: Vec<Rippled> = ripples
            .map(|ripple| Rippled { wavenumber: ripple.wavenumber(), extent: ripple.extent(taper) })
            .collect();
        let fast = ripples.iter().filter(|ripple| 3.5 * ripple.wavenumber > frame.frequency);
        let ripple_reach = fast.map(|ripple| ripple.extent).fold(0.0, f64::max);
        Self {
            frame,
            taper,
            slice: frame.structure.slice(frame.cusp, fade(taper)),
            fade: fade(taper),
            ripples,
            ripple_reach,
        }
    }

    /// γ at the cusps η = ±μ.
    fn level_at_cusp(&self) -> f64 {
        self.slice.gamma(&Points { centre: 1.0, x: Lanes::ZERO, y: Lanes::ZERO }).0[0]
    }

    /// Whether the waves from the ripples around those cusps count for anything.
    fn is_lit(&self) -> bool {
        /// exp(−γ) is then under 1e-5, on a ripple that is itself small.
        const DARK: f64 = 12.0;
        !matches!(self.fade, Fade::Rounded(_)) || self.level_at_cusp() < DARK
    }

    /// The distance from a cusp within which a zone ends.
    fn radius(&self) -> f64 {
        self.ripple_reach.max(ZONE_RADIANS / self.frame.frequency)
    }

    /// Whether each cusp has a zone of its own.
    fn is_apart(&self) -> bool {
        self.frame.cusp.x.max(self.frame.cusp.y.abs()) >= 2.0 * self.radius()
    }

    /// The spectrum, and a bound on what the taper changed in it.
    fn parts(&self, accuracy: Accuracy) -> (Parts, f64) {
        let first = self.attempt(accuracy, true);
        if first.0.error <= 2.0 * accuracy.allows(first.0.total().value)
            || first.0.error < 1e-13 * self.unit()
        {
            return first;
        }
        // A baseline grows without limit, and far out may bring more rounding than it saves.
        let second = self.attempt(accuracy, false);
        if second.0.error < first.0.error { second } else { first }
    }

    /// The area of one radian: the integral of an integrand of size 1.
    fn unit(&self) -> f64 {
        self.frame.frequency.powf(-self.frame.structure.dimension().count())
    }

    fn attempt(&self, accuracy: Accuracy, subtract: bool) -> (Parts, f64) {
        let Frame { density, phase, .. } = *self.frame;
        let mut parts = Parts { phase, ..Parts::default() };
        let apart = self.is_apart();
        let accuracy = accuracy.times(if apart { 0.6 } else { 1.0 });
        let origin = Zone::new(self, 0.0, apart, subtract);
        let mut weights = [origin.baseline.linear_weight(); 2];
        // The transform of the term linear in γ is the weak-scatter spectrum (64).
        parts.steady = 2.0 * density * weights[0] * if apart { 1.0 } else { versine(phase) };
        parts.steady += origin.baseline.gaussian_transform(self.frame);
        let near = origin.integrate(accuracy, parts.steady);
        parts.add_steady(near.outcome.real());
        let mut leak = near.leak;
        if apart {
            let zone = Zone::new(self, 1.0, true, subtract);
            weights[1] = zone.baseline.linear_weight();
            parts.add_chirp((-2.0 * density * weights[1]).into(), 0.0);
            let absolute = 0.6 * accuracy.allows(parts.total().value);
            let far = zone.integrate(Accuracy { relative: 0.0, absolute }, 0.0);
            parts.add_chirp(2.0 * far.outcome.value, 2.0 * far.outcome.error);
            leak = leak.join(far.leak);
        }
        if leak.is_possible(self) {
            resonance::restore(
                self,
                weights,
                self.is_lit(),
                0.2 * accuracy.allows(parts.total().value),
                &mut parts,
            );
        }
        (parts, leak.bound(self))
    }
}
