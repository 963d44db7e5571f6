//! The part of exp(−γ) whose transform is known, and need not be integrated.
//!
//! In weak scatter and in the far tail, I(μ) is far smaller than the integrand. Taking out its
//! leading terms leaves an integral that is small too, so that no digits cancel.

use std::f64::consts::PI;

use phasescreen_quadrature::Lanes;
use phasescreen_simd::vectorized;
use phasescreen_spectra::kernel::{Core, Decoherence, Points, Ring, Slice};

use super::{Frame, Probe};
use crate::Dimension;

/// The γ past which exp(−γ) counts as zero, even over the vast areas of a shallow spectrum.
pub(crate) const OPAQUE: f64 = 120.0;
/// A baseline is judged by γ at one radian from the cusp, and at this many.
const FARTHER: f64 = 4.0;
/// The radians within which γ is split into its smooth part and the rest.
const CORE_RADIANS: f64 = 8.0;
/// Only a tail steeper than about p = d + 2 has a quadratic core much larger than the rest.
const STEEP: f64 = 1.9;
/// The ranges of that core, at the farther point, for a wide Gaussian and for a narrow one.
const WIDE_TO: f64 = 0.015;
const NARROW_TO: f64 = 8.0;
/// The most that γ may differ from its core there.
const NEAR_CORE: f64 = 0.5;
/// The γ past which a tangent at the cusps ±μ removes too little to repay its growth.
const FAINT_TANGENT: f64 = 5.0;
/// A cusp this small a share of γ would lose its digits to a tangent.
const FAINT_CUSP: f64 = 1e-5;
/// Around ±μ, γ falls to no less than its value at the cusp over this factor.
const DIP: f64 = 4.0;

pub(crate) enum Baseline {
    /// γ changes too much within a period for anything to be gained.
    Nothing,
    /// exp(−γ) vanishes throughout the zone.
    Opaque,
    /// The tangent to exp(−γ) at γ = `level`, where it is `weight`.
    Tangent { level: f64, weight: f64 },
    /// With γ = smooth − ½D around η = μ: exp(−smooth), plus `weight`·½D. Unlike a tangent, it
    /// keeps the digits of a D far below the rounding of γ.
    Cusp { length: f64, weight: f64 },
    /// With γ = core + δ: the Gaussian exp(−core), less δ.
    Gaussian(Core),
    /// The Gaussian alone, where it dies away so soon that δ would only add a growing term.
    NarrowGaussian(Core),
}

impl Baseline {
    pub(super) fn choose(probe: &Probe, centre: f64, apart: bool) -> Self {
        let radian = probe.frame.frequency.recip();
        let points = Points {
            centre,
            x: Lanes::from_fn(|lane| if lane == 0 { radian } else { FARTHER * radian }),
            y: Lanes::ZERO,
        };
        let (structure, mut gamma) = (probe.frame.structure, None);
        if apart && centre == 0.0 && structure.tails().high - structure.dimension().count() > STEEP
        {
            let core = probe.slice.core(CORE_RADIANS * radian, probe.radius());
            let (quadratic, excess) = probe.slice.split(&points, &core);
            let positive =
                core.along > 0.0 && (core.across > 0.0 || structure.dimension() == Dimension::One);
            if let Some(gaussian) =
                Self::gaussian(core, quadratic.0[1], excess.0[1]).filter(|_| positive)
            {
                return gaussian;
            }
            gamma = Some(quadratic + excess);
        }
        let [level, farther, ..] = gamma.unwrap_or_else(|| probe.slice.gamma(&points)).0;
        if (farther - level).abs() < 1.0 && level < OPAQUE {
            let (length, weight) = (CORE_RADIANS * radian, (-level).exp());
            // D less its square passes through zero, so it must be faint at both points.
            let faint =
                || probe.slice.cusp(&points, length).abs().largest() < FAINT_CUSP * level.min(1.0);
            if centre != 0.0 && probe.ripple_reach == 0.0 && faint() {
                Self::Cusp { length, weight }
            } else {
                Self::Tangent { level, weight }
            }
        } else if centre != 0.0 && level > DIP * OPAQUE && probe.ripples.is_empty() {
            Self::Opaque
        } else {
            Self::Nothing
        }
    }

    /// The Gaussian of a `core` that has this value at the farther point, unless γ has too great an `excess`.
    fn gaussian(core: Core, value: f64, excess: f64) -> Option<Self> {
        let shape = if value > WIDE_TO { Self::NarrowGaussian } else { Self::Gaussian };
        (value < NARROW_TO && excess.abs() < NEAR_CORE).then(|| shape(core))
    }

    /// The same choice for the coherence of the field, in which ½D takes the place of γ.
    pub fn of_field(decoherence: Decoherence, radian: f64) -> Self {
        /// A core is worth taking out if the rest is under this share of it.
        const MOSTLY_CORE: f64 = 0.3;
        let y = Lanes::from_fn(|lane| if lane == 0 { radian } else { FARTHER * radian });
        let core = decoherence.core(CORE_RADIANS * radian);
        let (quadratic, excess) = (core.at(&y, None).0[1], decoherence.excess(&y, &core).0[1]);
        let gaussian = Self::gaussian(core, quadratic, excess);
        if let Some(gaussian) = gaussian.filter(|_| excess.abs() < MOSTLY_CORE * quadratic) {
            return gaussian;
        }
        let [level, farther, ..] = decoherence.at(&y).0;
        if (farther - level).abs() < 1.0 && level < OPAQUE {
            Self::Tangent { level, weight: (-level).exp() }
        } else {
            Self::Nothing
        }
    }

    /// The coherence less this baseline, and the size of the part of ½D whose rounding it carries.
    pub fn remainder_of_field(&self, decoherence: Decoherence, y: &Lanes) -> (Lanes, Lanes) {
        let (remainder, exponent, read) = match self {
            Self::Gaussian(core) | Self::NarrowGaussian(core) => {
                let (quadratic, excess) = (core.at(y, None), decoherence.excess(y, core));
                (self.less_gaussian(&quadratic, &excess), quadratic + excess, excess)
            }
            _ => {
                let exponent = decoherence.at(y);
                (self.less_tangent(&exponent), exponent, exponent)
            }
        };
        (remainder, (read * ((-exponent).exp() - self.linear_weight())).abs())
    }

    /// The tangent at the cusps η = ±μ, which leaves the least there.
    pub(super) fn at_cusp(probe: &Probe) -> Self {
        let level = probe.level_at_cusp();
        if level < FAINT_TANGENT {
            Self::Tangent { level, weight: (-level).exp() }
        } else {
            Self::Nothing
        }
    }

    /// The factor on −γ in the baseline.
    pub fn linear_weight(&self) -> f64 {
        match self {
            Self::Nothing | Self::Opaque | Self::NarrowGaussian(_) => 0.0,
            Self::Tangent { weight, .. } | Self::Cusp { weight, .. } => *weight,
            Self::Gaussian(_) => 1.0,
        }
    }

    pub(super) fn gaussian_transform(&self, frame: &Frame) -> f64 {
        let (Self::Gaussian(core) | Self::NarrowGaussian(core)) = self else { return 0.0 };
        let factor = |curvature: f64, component: f64| {
            let wavenumber = frame.frequency * component / frame.cusp.length();
            (PI / curvature).sqrt() * (-0.25 * wavenumber * wavenumber / curvature).exp()
        };
        match frame.structure.dimension() {
            Dimension::One => factor(core.along, frame.cusp.x),
            Dimension::Two => factor(core.along, frame.cusp.x) * factor(core.across, frame.cusp.y),
        }
    }

    /// exp(−γ) less the baseline, and γ.
    pub fn remainder(&self, slice: &Slice, points: &Points) -> (Lanes, Lanes) {
        vectorized(
            #[inline(always)]
            || match self {
                Self::Cusp { length, weight } => {
                    let (gamma, half) = (slice.gamma(points), 0.5 * slice.cusp(points, *length));
                    let transmission = (-gamma).exp();
                    (half * (transmission - *weight) - transmission * (-half).exp_m1_mx(), gamma)
                }
                Self::Gaussian(core) | Self::NarrowGaussian(core) => {
                    let (quadratic, excess) = slice.split(points, core);
                    (self.less_gaussian(&quadratic, &excess), quadratic + excess)
                }
                _ => {
                    let gamma = slice.gamma(points);
                    (self.less_tangent(&gamma), gamma)
                }
            },
        )
    }

    /// The same on a `ring` of radius `r`, at an angle of this cosine from μ. Not for a `Cusp`.
    pub fn remainder_on(&self, ring: &Ring, r: &Lanes, cos: f64) -> Lanes {
        vectorized(
            #[inline(always)]
            || {
                let gamma = ring.gamma(Lanes::splat(cos));
                let (Self::Gaussian(core) | Self::NarrowGaussian(core)) = self else {
                    return self.less_tangent(&gamma);
                };
                let quadratic = core.at(r, Some(Lanes::splat(cos)));
                self.less_gaussian(&quadratic, &(gamma - quadratic))
            },
        )
    }

    #[inline(always)]
    fn less_tangent(&self, gamma: &Lanes) -> Lanes {
        match self {
            Self::Tangent { level, weight } => (*level - *gamma).exp_m1_mx() * *weight,
            _ => (-*gamma).exp(),
        }
    }

    #[inline(always)]
    fn less_gaussian(&self, quadratic: &Lanes, excess: &Lanes) -> Lanes {
        let (gaussian, small, linear) = if let Self::NarrowGaussian(_) = self {
            let gaussian = (-*quadratic).exp();
            (gaussian, gaussian * (-*excess).exp_m1(), Lanes::ZERO)
        } else {
            let fall = (-*quadratic).exp_m1();
            (fall + 1.0, (fall + 1.0) * (-*excess).exp_m1_mx() - fall * *excess, *excess)
        };
        if !excess.abs().any_from(1.0) {
            return small;
        }
        excess.abs().if_below(1.0, small, (-(*quadratic + *excess)).exp() - gaussian + linear)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_remainder_is_the_plain_difference() {
        let (core, excess) = (Core::default(), Lanes::from_fn(|lane| 0.15 * lane as f64 - 0.4));
        let quadratic = Lanes::splat(0.6);
        let (gamma, gaussian) = (quadratic + excess, (-quadratic).exp());
        let tangent = Baseline::Tangent { level: 0.5, weight: (-0.5f64).exp() };
        for (remainder, baseline) in [
            (tangent.less_tangent(&gamma), (1.5 - gamma) * (-0.5f64).exp()),
            (Baseline::Gaussian(core).less_gaussian(&quadratic, &excess), gaussian - excess),
            (Baseline::NarrowGaussian(core).less_gaussian(&quadratic, &excess), gaussian),
        ] {
            assert!((remainder + baseline - (-gamma).exp()).abs().largest() < 1e-14);
        }
    }
}
