//! A spectrum as polynomials on half-octave bands, and the integrals over them that give D.

mod band;
mod detail;
mod sampler;
mod sampling;

use std::sync::OnceLock;

use phasescreen_quadrature::{Goal, Integral, Legendre, Panel};
use phasescreen_simd::{LANES, Lanes, vectorized};

use super::ripple::Ripple;
use super::source::{Source, Wide, long_waves, orders, taylor};
use super::wave::Jet;

use crate::{Dimension, Error, Estimate, Spectrum, Tails};
use band::Band;

pub use detail::Detail;
pub(super) use sampling::{is_in_range, is_one_power};

/// The half-octaves of χy over which a band may be slow.
const SHARED: usize = 10;

pub(super) struct Bands {
    dimension: Dimension,
    pub tails: Tails,
    pub details: Vec<Detail>,
    /// The coefficients of x², x⁴, … in 1 − k(x).
    taylor: Lanes,
    bands: Vec<Band>,
    /// The kernels of each part of a regular band over a whole octave, by the product of their starts.
    kernels: [[OnceLock<Box<Kernels>>; 2]; SHARED],
}

/// [`Bands::kernel`] at each node of a band.
type Kernels = [[Lanes; 2]; LANES];

impl Bands {
    pub fn new(
        spectrum: &dyn Spectrum,
        dimension: Dimension,
        strength: f64,
        breaks: &[f64],
    ) -> Result<Self, Error> {
        let (bands, details) = sampling::sample(spectrum, dimension, strength, breaks)?;
        let tails = sampling::measure_tails(spectrum, bands[0].start, bands[bands.len() - 1].end);
        tails.check(dimension)?;
        let taylor = taylor(dimension);
        let mut this =
            Self { dimension, tails, details, taylor, bands, kernels: Default::default() };
        vectorized(
            #[inline(always)]
            || this.accumulate(breaks),
        );
        Ok(this)
    }

    /// Fills in the running integrals. Past the last bands, the tails are taken as pure powers.
    #[inline(always)]
    fn accumulate(&mut self, breaks: &[f64]) {
        let (d, Tails { low, high }, bands) = (self.dimension.count(), self.tails, &mut self.bands);
        let at_edge = |band: &Band, chi: f64| chi * band.weight_at(&Lanes::splat(chi)).0[0];
        let mut moments = at_edge(&bands[0], bands[0].start) / (orders() + d - low);
        let (mut shape, mut powers) = (0.0, [Lanes::ZERO; LANES + 1]);
        for band in bands.iter_mut() {
            let ratio = band.start / band.end;
            if (ratio - shape).abs() > 1e-14 {
                let nodes = Legendre::nodes(ratio, 1.0);
                powers =
                    std::array::from_fn(|k| even_powers(nodes.0.get(k).copied().unwrap_or(ratio)));
                shape = ratio;
            }
            band.moments_below = moments;
            moments = moments * powers[LANES];
            for (power, mass) in powers.iter().zip(band.mass().0) {
                moments += *power * mass;
            }
        }

        let second = |band: &Band| {
            (band.mass() * Legendre::nodes(band.start, band.end).squared()).sum() * self.taylor.0[0]
        };
        let anchor = bands.partition_point(|band| band.start < 1.0);
        for k in anchor + 1..bands.len() {
            bands[k].quadratic = bands[k - 1].quadratic.plus(second(&bands[k - 1]));
        }
        for k in (0..anchor).rev() {
            bands[k].quadratic = bands[k + 1].quadratic.plus(-second(&bands[k]));
        }

        let last = &bands[bands.len() - 1];
        let (mut mass, mut settled) = (at_edge(last, last.end).max(0.0) / (high - d), 0.0_f64);
        for k in (0..bands.len()).rev() {
            if breaks.contains(&bands[k].start) {
                bands[k].onset = Some(ripple(self.dimension, &bands[k - 1], &bands[k]).onset);
            }
            let band = &mut bands[k];
            mass += band.mass().sum();
            settled = settled.max(band.fast_from()).max(band.onset.unwrap_or(0.0));
            (band.mass_above, band.settled) = (mass, settled);
        }
    }

    /// The band that starts at or just below `chi`.
    fn band_at(&self, chi: f64) -> usize {
        self.bands.partition_point(|band| band.start <= chi).max(2) - 1
    }

    /// The band below which the octave of y from `octave` leaves out the term in y².
    fn cut(&self, octave: f64) -> usize {
        self.band_at(2.0 / octave)
    }

    /// Adds −∫ w·k(χy) dχ over a band, by Gauss's rule.
    fn add_slow_band(&self, sum: &mut Jet<Lanes>, band: &Band, octave: f64, y: &Lanes) {
        let parts = if y.0[LANES - 1] > 1.2 * band.fast_from() { 2 } else { 1 };
        let width = (band.end - band.start) / parts as f64;
        let regular = (0..SHARED).find(|&k| {
            [band.start, band.end].map(|edge| edge * octave)
                == [k, k + 1].map(|k| sampling::half_octave(k as i32))
        });
        let shared = regular.filter(|_| *y == Legendre::nodes(octave, 2.0 * octave));
        for part in 0..parts {
            let start = band.start + part as f64 * width;
            let nodes = Legendre::nodes(start, start + width);
            let weight = if parts == 1 { band.weight } else { band.weight_at(&nodes) };
            let masses = weight * Legendre::weights(0.0, width);
            let compute = || Box::new(nodes.0.map(|chi| self.kernel(&(*y * chi))));
            let kernels = match shared {
                Some(k) => self.kernels[k][part].get_or_init(compute),
                None => &compute(),
            };
            vectorized(
                #[inline(always)]
                || {
                    for (([kernel, across], chi), mass) in kernels.iter().zip(nodes.0).zip(masses.0)
                    {
                        let second = mass * chi * chi;
                        sum.value -= *kernel * mass;
                        sum.slope += *across * second;
                        sum.curvature += (*kernel - *across) * second;
                    }
                },
            );
        }
    }

    /// k(x), and in 2-D also −k′(x)/x.
    fn kernel(&self, x: &Lanes) -> [Lanes; 2] {
        match self.dimension {
            Dimension::One => [x.sin_cos().1, Lanes::ZERO],
            Dimension::Two => [x.map(libm::j0), x.map(libm::j1) / *x],
        }
    }
}

impl Source for Bands {
    fn ripples(&self) -> Vec<Ripple> {
        let at_break = self.bands.windows(2).filter(|pair| pair[1].onset.is_some());
        at_break.map(|pair| ripple(self.dimension, &pair[0], &pair[1])).collect()
    }

    fn integrate(&self, octave: f64, y: &Lanes) -> Jet<Lanes> {
        let cut = self.cut(octave);
        let mut sum = long_waves(
            &(self.bands[cut].moments_below * self.taylor),
            self.bands[cut].start,
            self.bands[cut].mass_above,
            y,
        );
        let mut was_fast = false;
        for k in cut..self.bands.len() {
            let (previous, band) = (&self.bands[k - 1], &self.bands[k]);
            let fast = octave >= band.fast_from();
            // Where two fast bands meet, their edges cancel, or else make up a ripple.
            let omitted = band.onset.map_or(was_fast && fast, |onset| octave >= onset);
            for (side, upper, counts, sign) in
                [(previous, true, was_fast, 1.0), (band, false, fast, -1.0)]
            {
                if counts != omitted {
                    sum.add(
                        if counts { sign } else { -sign },
                        &side.edge(self.dimension, upper).jet(y),
                    );
                }
            }
            if octave >= band.settled {
                break;
            }
            if !fast {
                self.add_slow_band(&mut sum, band, octave, y);
            }
            was_fast = fast;
        }
        sum
    }

    fn quadratic(&self, octave: f64) -> Wide {
        self.bands[self.cut(octave)].quadratic
    }

    fn whole_quadratic(&self, octave: f64) -> f64 {
        let band = &self.bands[self.cut(octave)];
        band.moments_below.0[0] * self.taylor.0[0] * band.start * band.start
    }

    fn scale(&self, octave: f64) -> f64 {
        let band = &self.bands[self.cut(octave)];
        band.mass_above + band.moments_below.0[1]
    }

    fn total_mass(&self) -> f64 {
        let (first, room) = (&self.bands[0], self.dimension.count() - self.tails.low);
        let at_edge = first.start * first.weight_at(&Lanes::splat(first.start)).0[0];
        if room > 0.0 { first.mass_above + at_edge / room } else { f64::INFINITY }
    }

    fn weak_variance(&self, q: f64) -> Estimate {
        let bands = &self.bands[self.band_at(q.sqrt())..];
        let (phase, mut term) = (bands[0].start.powi(2) / q, -1.0);
        let mut steady = bands[0].mass_above;
        for n in (2..=LANES).step_by(2) {
            term *= -phase * phase / (n * (n - 1)) as f64;
            steady += term * bands[0].moments_below.0[n - 1];
        }
        // A band that oscillates through ω radians adds at most 3/ω of its mass.
        let bound = |band: &Band| {
            band.mass().sum() * (3.0 * q / (band.end.powi(2) - band.start.powi(2))).min(1.0)
        };
        let count =
            bands.iter().rposition(|band| bound(band) > 1e-14 * steady).map_or(0, |last| last + 1);
        let mut integral = Integral::default();
        for band in &bands[..count] {
            integral.add(
                0.5.into(),
                q.recip(),
                [Panel::linear(band.start.powi(2), band.end.powi(2))],
            );
        }
        let oscillating = integral.solve(Goal::absolute(1e-11 * steady), |band, square| {
            let chi = square.sqrt();
            (bands[band].weight_at(&chi) / chi).into()
        });
        Estimate::within(steady, 2e-12) - oscillating.real()
    }
}

/// x², x⁴, …, x³².
fn even_powers(x: f64) -> Lanes {
    let mut power = 1.0;
    Lanes::from_fn(|_| {
        power *= x * x;
        power
    })
}

/// That of the break between two bands. Its series holds only from further out if w varies fast there.
fn ripple(dimension: Dimension, below: &Band, above: &Band) -> Ripple {
    /// The growth of the terms of a steep power law, whose series holds from the usual onset.
    const USUAL_GROWTH: f64 = 20.0;
    let wave = below.edge(dimension, true).minus(above.edge(dimension, false));
    let size = above.start * below.weight.largest().max(above.weight.largest());
    let radians =
        f64::from(below.halvings.max(above.halvings)).exp2().max(wave.growth(size) / USUAL_GROWTH);
    Ripple::new(wave, radians / above.start)
}
