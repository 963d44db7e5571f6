//! γ(η, μ) as a function of η, at one μ.

use phasescreen_simd::{Lanes, vectorized};

use super::ring::{Ring, RingError};
use super::stencil::{NARROW, Stencil, branch};
use super::structure::{Form, Structure};
use super::unbounded::SERIES_BELOW;
use super::{Core, Ripple, Taper};
use crate::{Dimension, Vector};

/// Over a ring whose radii span no more than this ratio, one term in y² suits them all.
const ALIKE: f64 = 8.0;

/// Sixteen values of η = `centre`·μ + (`x`, `y`).
///
/// γ has cusps at η = 0 and η = ±μ. Offsets from a cusp keep digits that η itself would lose.
#[derive(Clone, Copy, Debug)]
pub struct Points {
    /// Which multiple of μ the offsets start from.
    pub centre: f64,
    /// The offset along x.
    pub x: Lanes,
    /// The offset along y.
    pub y: Lanes,
}

/// What becomes of the ripples in a [`Slice`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fade {
    /// They stay, and γ is exact.
    Never,
    /// They fade where η is far from all three cusps, so γ is exact near each of them.
    FarFromCusps(Taper),
    /// Each ripple of D(y) fades with y, as if its break were rounded off. This is the cheapest.
    Rounded(Taper),
}

impl Fade {
    /// The taper that is built into the table of D.
    fn rounding(self) -> Option<Taper> {
        if let Self::Rounded(taper) = self { Some(taper) } else { None }
    }

    /// The taper that is applied to the ripples which that table lacks.
    fn window(self) -> Option<Taper> {
        if let Self::FarFromCusps(taper) = self { Some(taper) } else { None }
    }
}

/// γ at a fixed μ.
#[derive(Clone)]
pub struct Slice<'a> {
    structure: &'a Structure,
    mu: Vector,
    length: f64,
    /// |μ|ᵃ, for an unbounded law.
    power: Option<f64>,
    fade: Fade,
    /// The ripples that the table lacks.
    ripples: &'a [Ripple],
    ripples_at_mu: Vec<RippleAtMu>,
    /// The ratio of |η| to |μ| below which γ is taken from second derivatives.
    narrow: f64,
}

/// What a slice needs of one ripple at every point.
#[derive(Clone, Copy)]
struct RippleAtMu {
    /// Its part of D(μ), which no taper touches.
    value: f64,
    /// Its phase from one cusp to the next, once those are [spread](Ripple::spread).
    sin_cos: (f64, f64),
}

impl Structure {
    /// γ(·, `mu`).
    pub fn slice(&self, mu: Vector, fade: Fade) -> Slice<'_> {
        Slice::new(self, mu, fade)
    }
}

impl<'a> Slice<'a> {
    fn new(structure: &'a Structure, mu: Vector, fade: Fade) -> Self {
        let length = mu.length();
        let ripples = if fade.rounding().is_some() { &[] } else { structure.ripples() };
        let at_mu = |ripple: &Ripple| RippleAtMu {
            value: match length < ripple.onset {
                true => 0.0,
                false => ripple.wave.value(&Lanes::splat(length)).0[0],
            },
            sin_cos: (ripple.wavenumber() * ripple.spread(length) * length).sin_cos(),
        };
        Self {
            structure,
            mu,
            length,
            power: structure.unbounded().map(|law| length.powf(law.index.exponent())),
            fade,
            ripples,
            ripples_at_mu: ripples.iter().map(at_mu).collect(),
            narrow: NARROW,
        }
    }

    /// The same from second derivatives at μ, out to this `fraction` of |μ|. That trades the rounding
    /// of a difference for an error that is smooth, and goes as the sixth power of |η|/|μ|.
    pub fn smooth_within(self, fraction: f64) -> Self {
        Self { narrow: fraction, ..self }
    }

    /// The values of |η| at which γ turns from second derivatives of a table to differences, and may jump.
    pub fn seams(&self) -> impl Iterator<Item = f64> {
        let own =
            matches!(self.structure.form, Form::Table(_)).then_some(self.narrow * self.length);
        let shorter =
            self.ripples.iter().map(span_of_narrow_form).filter(|&span| span < self.length);
        own.into_iter().chain(shorter.map(|span| NARROW * span))
    }

    /// γ at the `points`.
    pub fn gamma(&self, points: &Points) -> Lanes {
        let (eta, stencil) = self.stencil(points);
        self.gamma_on(&eta, &stencil)
    }

    /// D at the offsets of the `points` from their cusp, less a multiple of their square that is
    /// chosen to keep it small around `length`. It holds only up to the onset of any ripple.
    pub fn cusp(&self, points: &Points, length: f64) -> Lanes {
        self.local(&(points.x.squared() + points.y.squared()).sqrt(), length)
    }

    fn local(&self, y: &Lanes, length: f64) -> Lanes {
        vectorized(
            #[inline(always)]
            || match &self.structure.form {
                Form::Unbounded(law) => law.local(y, length),
                Form::Table(table) => table.view(self.fade.rounding()).local(y, length),
            },
        )
    }

    /// γ on circles of radius `r` about `centre`·μ, if the breaks are rounded and it can be had
    /// to this absolute `error`, or as well as in general.
    pub fn ring(&self, centre: f64, r: &Lanes, error: f64) -> Option<Ring<'a>> {
        let (structure, nearest) = (self.structure, r.smallest());
        let taper = self.fade.rounding().filter(|_| structure.dimension() == Dimension::Two)?;
        let taper = if structure.ripples().is_empty() { Taper::SHORTEST } else { taper };
        // The terms of γ cancel least in the table that suits its longer argument.
        let longer = self.length.max(nearest);
        let local = |y: &Lanes, length: f64| self.local(y, length);
        let squares = structure.shelves.get(taper, longer, structure.rounding(), local)?;
        let farthest = (1.0 + centre) * self.length + r.largest();
        let RingError { rounding, misfit } = squares.error(farthest)?;
        // Unless one argument is far the shorter, the general γ is such a difference too.
        let alike = nearest > self.narrow * self.length
            && r.largest() < (ALIKE * longer).min(self.length / self.narrow);
        (rounding + misfit <= error || alike && misfit <= rounding).then(|| {
            let [at_mu, own] = [&Lanes::splat(self.length), r].map(|y| local(y, squares.length));
            Ring::new(squares, self.length, centre, r, [&at_mu, &own])
        })
    }

    /// The fraction of `ripple` that the taper removes at the `points`.
    pub fn removed(&self, ripple: &Ripple, points: &Points) -> Lanes {
        let (eta, stencil) = self.stencil(points);
        vectorized(
            #[inline(always)]
            || self.removed_on(ripple, &eta, &stencil),
        )
    }

    /// Half the mean square of what the taper removes from γ at the `points` of a 1-D screen, which
    /// is the mean fraction that it takes from exp(−γ). It is `None` where nothing is removed.
    pub fn removed_power(&self, points: &Points) -> Option<Lanes> {
        let mut power = None;
        for (ripple, at_mu) in self.ripples.iter().zip(&self.ripples_at_mu) {
            let taper = self
                .fade
                .window()
                .filter(|&taper| points.x.abs().any_from(0.25 * ripple.extent(taper)));
            let Some(taper) = taper else { continue };
            let spread = ripple.spread(self.length);
            let (spacing, mu) = (spread * self.length, self.length);
            let (sin, cos) = at_mu.sin_cos;
            *power.get_or_insert(Lanes::ZERO) += vectorized(
                #[inline(always)]
                || {
                    let eta = (points.x + points.centre * mu).abs();
                    let distances = [eta, eta + spacing, (eta - spacing).abs()];
                    let (own, ahead, behind) = (
                        ripple.envelope(&distances[0]),
                        ripple.envelope(&distances[1]),
                        ripple.envelope(&distances[2]),
                    );
                    let removed =
                        ripple.removed(&distances[0], taper) * ripple.removed(&distances[2], taper);
                    // Between the cusps, the wave from the one ahead runs the other way.
                    let behind = [behind[0], eta.if_below(spacing, -behind[1], behind[1])];
                    let real = own[0]
                        - 0.5 * (cos * (ahead[0] + behind[0]) - sin * (ahead[1] - behind[1]));
                    let imaginary = own[1]
                        - 0.5 * (cos * (ahead[1] + behind[1]) + sin * (ahead[0] - behind[0]));
                    let removed = removed * ripple.removed(&distances[1], taper);
                    (real.squared() + imaginary.squared())
                        * removed
                        * (2.0 - removed)
                        * (0.25 * spread.powi(-4))
                },
            );
        }
        power
    }

    /// The quadratic that matches γ where |η| is about `length`, for use up to `radius`.
    pub fn core(&self, length: f64, radius: f64) -> Core {
        let mut core = match &self.structure.form {
            Form::Unbounded(law) => law.core(self.length, length),
            Form::Table(table) => table.view(self.fade.rounding()).core(
                self.length,
                length,
                radius < 1e-5 * self.length,
            ),
        };
        let ripples = self.ripple_core(&core);
        (core.along, core.across) = (core.along + ripples.along, core.across + ripples.across);
        core
    }

    /// The `core` at the `points`, and γ less the core, free of cancellation.
    pub fn split(&self, points: &Points, core: &Core) -> (Lanes, Lanes) {
        let (eta, stencil) = self.stencil(points);
        vectorized(
            #[inline(always)]
            || {
                let quadratic = core.at(&eta, stencil.cosine);
                let near = || match &self.structure.form {
                    Form::Unbounded(law) => law.excess(&stencil, core),
                    Form::Table(table) => {
                        let ripples = self.ripples(&eta, &stencil)
                            - self.ripple_core(core).at(&eta, stencil.cosine);
                        table.view(self.fade.rounding()).excess(&stencil, core) + ripples
                    }
                };
                (
                    quadratic,
                    branch(eta, SERIES_BELOW * self.length, near, || {
                        self.gamma_on(&eta, &stencil) - quadratic
                    }),
                )
            },
        )
    }

    /// The part of a core that comes from the slow ripples of D around μ.
    fn ripple_core(&self, core: &Core) -> Core {
        let mut part = Core { along: 0.0, across: 0.0, ..*core };
        for ripple in self.ripples {
            if self.length >= ripple.onset && ripple.wavenumber() * core.length < 1.0 {
                let jet = ripple.wave.jet(&Lanes::splat(self.length));
                part.along -= 0.5 * jet.curvature.0[0];
                part.across -= 0.5 * jet.slope.0[0];
            }
        }
        part
    }

    fn gamma_on(&self, eta: &Lanes, stencil: &Stencil) -> Lanes {
        match &self.structure.form {
            Form::Unbounded(law) => {
                law.gamma(stencil, self.power.map(|power| [self.length, power]))
            }
            Form::Table(table) => {
                let tabulated = table.view(self.fade.rounding()).gamma(stencil);
                if self.ripples.is_empty() {
                    tabulated
                } else {
                    tabulated + self.ripples(eta, stencil)
                }
            }
        }
    }

    /// |η|, and the stencil.
    fn stencil(&self, points: &Points) -> (Lanes, Stencil) {
        vectorized(
            #[inline(always)]
            || {
                let parallel = self.mu.y == 0.0 && points.y.is_zero();
                let mut distances = [Lanes::ZERO; 3];
                for (distance, shift) in distances.iter_mut().zip([0.0, 1.0, -1.0]) {
                    let x = points.x + (points.centre + shift) * self.mu.x;
                    let y = points.y + (points.centre + shift) * self.mu.y;
                    *distance = if parallel { x.abs() } else { (x.squared() + y.squared()).sqrt() };
                }
                let ([eta, sum, difference], mu) = (distances, Lanes::splat(self.length));
                let along = points.x * (self.mu.x / self.length)
                    + points.y * (self.mu.y / self.length)
                    + points.centre * self.length;
                let cosine = if parallel {
                    None
                } else {
                    Some((along / eta.max(Lanes::splat(1e-160))).clamp(-1.0, 1.0))
                };
                (
                    eta,
                    Stencil {
                        small: eta.min(mu),
                        large: eta.max(mu),
                        sum,
                        difference,
                        cosine,
                        narrow: self.narrow,
                        flat: 0.0,
                    },
                )
            },
        )
    }

    #[inline(always)]
    fn removed_on(&self, ripple: &Ripple, eta: &Lanes, stencil: &Stencil) -> Lanes {
        let nearest = eta.min(stencil.sum).min(stencil.difference);
        match self.fade.window() {
            Some(taper) if nearest.any_from(0.25 * ripple.extent(taper)) => {
                ripple.removed(eta, taper)
                    * ripple.removed(&stencil.sum, taper)
                    * ripple.removed(&stencil.difference, taper)
            }
            _ => Lanes::ZERO,
        }
    }

    /// What the table lacks: the ripples that it omits, less what the taper removes.
    fn ripples(&self, eta: &Lanes, stencil: &Stencil) -> Lanes {
        vectorized(
            #[inline(always)]
            || {
                let mut total = Lanes::ZERO;
                for (ripple, at_mu) in self.ripples.iter().zip(&self.ripples_at_mu) {
                    if !stencil.large.any_from(5.0 * ripple.unit) {
                        continue;
                    }
                    let removed = self.removed_on(ripple, eta, stencil);
                    let width = stencil.small
                        / stencil.large.min(Lanes::splat(span_of_narrow_form(ripple)));
                    total += branch(
                        width,
                        NARROW,
                        #[inline(always)]
                        || {
                            -stencil.narrow_difference(
                                #[inline(always)]
                                |y, alignment| {
                                    weighted(
                                        ripple,
                                        y,
                                        &removed,
                                        #[inline(always)]
                                        |y| ripple.wave.hessian(y, alignment),
                                    )
                                },
                            )
                        },
                        #[inline(always)]
                        || {
                            let mut sum = Lanes::splat(at_mu.value);
                            for (y, factor) in
                                [(eta, 1.0), (&stencil.sum, -0.5), (&stencil.difference, -0.5)]
                            {
                                sum += weighted(
                                    ripple,
                                    y,
                                    &removed,
                                    #[inline(always)]
                                    |y| ripple.wave.value(y),
                                ) * factor;
                            }
                            sum
                        },
                    );
                }
                total
            },
        )
    }
}

/// The most that counts as the longer argument of γ, so that the narrow form spans few radians of the `ripple`.
#[inline(always)]
fn span_of_narrow_form(ripple: &Ripple) -> f64 {
    1.02 * ripple.onset
}

/// A `part` of a ripple at `y`, times the share of it that the table lacks.
#[inline(always)]
fn weighted(
    ripple: &Ripple,
    y: &Lanes,
    removed: &Lanes,
    part: impl FnOnce(&Lanes) -> Lanes,
) -> Lanes {
    let share = ripple.missing(y) - *removed;
    if share.is_zero() { Lanes::ZERO } else { share * part(&ripple.in_range(y)) }
}
