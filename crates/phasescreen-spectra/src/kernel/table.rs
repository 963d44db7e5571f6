//! D(y) as polynomials, fitted one octave of y at a time, on first use.
//!
//! Each octave leaves out the term in y² that its long waves contribute. That term may diverge,
//! and it cancels in γ: only its change from one octave to another is ever added back.

use std::sync::OnceLock;

use phasescreen_quadrature::Legendre;
use phasescreen_simd::{LANES, Lanes, vectorized};

use super::bands::{Bands, Wide};
use super::ripple::{Ripple, Taper};
use super::slice::Core;
use super::stencil::{NARROW, Stencil, branch};
use super::wave::Jet;

/// The table covers y from 2^−`HALF_RANGE` to 2^`HALF_RANGE`.
const HALF_RANGE: usize = 94;
const SHORTEST: f64 = 1.0 / (1u128 << HALF_RANGE) as f64;
const LONGEST: f64 = 0.999 / SHORTEST;
const MAX_CELLS: usize = 4096;

struct Octave {
    /// Equal parts of the octave, each with its polynomials in powers of x ∈ [−1, 1].
    cells: Vec<Jet<Lanes>>,
    quadratic: Wide,
}

impl Octave {
    /// Fits `function` on `count` cells, unless a fit fails the test `accept`.
    fn fit(
        start: f64,
        count: usize,
        function: impl Fn(&Lanes) -> Jet<Lanes>,
        accept: impl Fn(&Jet<Legendre>) -> bool,
    ) -> Option<Vec<Jet<Lanes>>> {
        let width = start / count as f64;
        let cell = |k: usize| {
            let jet = function(&Legendre::nodes(
                start + k as f64 * width,
                start + (k + 1) as f64 * width,
            ));
            vectorized(
                #[inline(always)]
                || {
                    let [value, slope, curvature] =
                        [&jet.value, &jet.slope, &jet.curvature].map(Legendre::through);
                    let fit = Jet {
                        value: value.monomials(),
                        slope: slope.monomials(),
                        curvature: curvature.monomials(),
                    };
                    accept(&Jet { value, slope, curvature }).then_some(fit)
                },
            )
        };
        (0..count).map(cell).collect()
    }
}

type Octaves<T> = Box<[OnceLock<T>]>;

fn no_octaves<T>() -> Octaves<T> {
    (0..2 * HALF_RANGE).map(|_| OnceLock::new()).collect()
}

/// The number of the octave that holds `y`, and where in it `y` lies, from 0 to 1.
#[inline(always)]
fn locate(y: f64) -> (usize, f64) {
    let fraction = f64::from_bits(y.to_bits() & ((1 << 52) - 1) | 1f64.to_bits()) - 1.0;
    ((y.to_bits() >> 52) as usize + HALF_RANGE - 1023, fraction)
}

fn octave_start(number: usize) -> f64 {
    f64::from_bits(((number + 1023 - HALF_RANGE) as u64) << 52)
}

/// Enough cells for at most four radians of `ripple` in each.
fn cells_for(ripple: &Ripple, start: f64) -> usize {
    (0.25 * ripple.wavenumber() * start).ceil().min(MAX_CELLS as f64) as usize
}

pub(super) struct Table {
    pub bands: Bands,
    pub ripples: Vec<Ripple>,
    plain: Octaves<Octave>,
    /// For each taper, the octaves that it changes.
    rounded: [OnceLock<Octaves<Option<Octave>>>; Taper::LEVELS],
}

impl Table {
    pub fn new(bands: Bands) -> Self {
        Self { ripples: bands.ripples(), bands, plain: no_octaves(), rounded: Default::default() }
    }

    /// The table without the ripples that have set in, or with all of them faded by `taper`.
    pub fn view(&self, taper: Option<Taper>) -> View<'_> {
        View {
            table: self,
            rounded: taper.map(|taper| (taper, &**self.rounded[taper.0].get_or_init(no_octaves))),
        }
    }

    pub fn structure_function(&self, y: f64) -> f64 {
        let at = Lanes::splat(y);
        let ripples = self
            .ripples
            .iter()
            .filter(|ripple| y >= ripple.onset)
            .map(|ripple| ripple.wave.value(&at).0[0]);
        let quadratic = self.bands.whole_quadratic(octave_start(locate(y).0)) * y * y;
        self.view(None).read(&at, Part::Value).fit.0[0] + quadratic + ripples.sum::<f64>()
    }

    fn build_plain(&self, number: usize) -> Octave {
        let start = octave_start(number);
        let included = self.ripples.iter().filter(|ripple| start < ripple.onset);
        let mut count = included.map(|ripple| cells_for(ripple, start)).max().unwrap_or(1);
        let scale = self.bands.scale(start);
        loop {
            let accept = |fit: &Jet<Legendre>| {
                let smooth = fit.value.truncation() <= 3e-11 * scale
                    && fit.curvature.truncation() * start * start <= 3e-8 * scale;
                smooth || count >= MAX_CELLS
            };
            if let Some(cells) =
                Octave::fit(start, count, |y| self.bands.integrate(start, y), accept)
            {
                return Octave { cells, quadratic: self.bands.quadratic(start) };
            }
            count *= 2;
        }
    }

    fn build_rounded(&self, number: usize, taper: Taper) -> Option<Octave> {
        let start = octave_start(number);
        let changes = |ripple: &&Ripple| {
            start < ripple.extent(taper)
                && (start >= ripple.onset || 8.0 * start > ripple.extent(taper))
        };
        let ripples: Vec<&Ripple> = self.ripples.iter().filter(changes).collect();
        let count = ripples.iter().map(|ripple| cells_for(ripple, start)).max()?;
        let view = self.view(None);
        let plain = view.octave(number);
        let rounded = |y: &Lanes| {
            let [value, slope, curvature] =
                [Part::Value, Part::Slope, Part::Curvature].map(|part| view.read(y, part).fit);
            let mut jet = Jet { value, slope, curvature };
            ripples.iter().for_each(|ripple| jet.add(1.0, &ripple.rounding(y, taper)));
            jet
        };
        let cells = Octave::fit(start, count.max(plain.cells.len()), rounded, |_| true)?;
        Some(Octave { cells, quadratic: plain.quadratic })
    }
}

#[derive(Clone, Copy)]
enum Part {
    Value,
    Slope,
    Curvature,
}

/// Values from the table, and the coefficient of y² that each leaves out.
struct Reading {
    fit: Lanes,
    high: Lanes,
    low: Lanes,
}

impl Reading {
    /// The coefficient of y² to add, so as to leave out what `reference` does instead.
    #[inline(always)]
    fn quadratic_against(&self, reference: &Self) -> Lanes {
        (self.high - reference.high) + (self.low - reference.low)
    }
}

#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    table: &'a Table,
    rounded: Option<(Taper, &'a [OnceLock<Option<Octave>>])>,
}

impl View<'_> {
    pub fn gamma(&self, stencil: &Stencil) -> Lanes {
        vectorized(
            #[inline(always)]
            || {
                let large = self.read(&stencil.large, Part::Value);
                self.value(&stencil.small, &large) - self.second_difference(stencil, &large)
            },
        )
    }

    /// The quadratic part of γ(η, μ) where |η| is about `length`.
    pub fn core(&self, mu: f64, length: f64, flat: bool) -> Core {
        let quadratic = |y: f64| self.octave(locate(y.clamp(SHORTEST, LONGEST)).0).quadratic;
        let between = quadratic(length).minus(quadratic(mu));
        let far = |part: Part| 0.5 * self.read(&Lanes::splat(mu), part).fit.0[0];
        Core {
            along: between - far(Part::Curvature),
            across: between - far(Part::Slope),
            length,
            flat,
        }
    }

    /// γ less that `core`, for lanes with |η| < |μ|.
    pub fn excess(&self, stencil: &Stencil, core: &Core) -> Lanes {
        vectorized(
            #[inline(always)]
            || {
                let local =
                    self.value(&stencil.small, &self.read(&Lanes::splat(core.length), Part::Value));
                if core.flat {
                    return local;
                }
                let large = self.read(&stencil.large, Part::Value);
                let hessian = self.hessian(
                    &stencil.large,
                    stencil.cosine.map(Lanes::squared).as_ref(),
                    &large,
                );
                local
                    - (self.second_difference(stencil, &large)
                        - 0.5 * stencil.small.squared() * hessian)
            },
        )
    }

    #[inline(always)]
    fn second_difference(&self, stencil: &Stencil, large: &Reading) -> Lanes {
        branch(
            stencil.small / stencil.large,
            NARROW,
            #[inline(always)]
            || {
                stencil.narrow_difference(
                    #[inline(always)]
                    |y, alignment| self.hessian(y, alignment, large),
                )
            },
            #[inline(always)]
            || {
                0.5 * (self.value(&stencil.sum, large) + self.value(&stencil.difference, large))
                    - large.fit
            },
        )
    }

    /// D(y), less the term in y² that `reference` leaves out.
    #[inline(always)]
    fn value(&self, y: &Lanes, reference: &Reading) -> Lanes {
        let reading = self.read(y, Part::Value);
        let value = reading.fit
            + reading.quadratic_against(reference) * y.max(Lanes::splat(SHORTEST)).squared();
        if y.smallest() >= SHORTEST {
            return value;
        }
        let exponent = (self.table.bands.tails.high - self.table.bands.dimension.count()).min(2.0);
        value * (*y / SHORTEST).min(Lanes::splat(1.0)).powf(exponent)
    }

    #[inline(always)]
    fn hessian(&self, y: &Lanes, alignment: Option<&Lanes>, reference: &Reading) -> Lanes {
        let reading = self.read(y, Part::Curvature);
        let slope = if alignment.is_some() { self.read(y, Part::Slope).fit } else { Lanes::ZERO };
        let jet = Jet { value: Lanes::ZERO, slope, curvature: reading.fit };
        jet.hessian(alignment) + 2.0 * reading.quadratic_against(reference)
    }

    #[inline(always)]
    fn octave(&self, number: usize) -> &Octave {
        let table = self.table;
        let rounded = self.rounded.and_then(|(taper, octaves)| {
            octaves[number].get_or_init(|| table.build_rounded(number, taper)).as_ref()
        });
        rounded.unwrap_or_else(|| table.plain[number].get_or_init(|| table.build_plain(number)))
    }

    /// The polynomial that covers `y`, its argument there, and the quadratic that it leaves out.
    #[inline(always)]
    fn cell(&self, y: f64, part: Part) -> (&Lanes, f64, Wide) {
        let (number, fraction) = locate(y);
        let octave = self.octave(number);
        let position = fraction * octave.cells.len() as u32 as f64;
        let index = (position as u32).min(octave.cells.len() as u32 - 1);
        let cell = &octave.cells[index as usize];
        let coefficients = match part {
            Part::Value => &cell.value,
            Part::Slope => &cell.slope,
            Part::Curvature => &cell.curvature,
        };
        (coefficients, 2.0 * (position - f64::from(index)) - 1.0, octave.quadratic)
    }

    #[inline(never)]
    fn read(&self, y: &Lanes, part: Part) -> Reading {
        vectorized(
            #[inline(always)]
            || {
                let y = y.clamp(SHORTEST, LONGEST);
                let (least, most) = (y.smallest(), y.largest());
                let (coefficients, x, quadratic) = self.cell(least, part);
                let mut reading = Reading {
                    fit: Lanes::ZERO,
                    high: Lanes::splat(quadratic.high),
                    low: Lanes::splat(quadratic.low),
                };
                if least == most {
                    reading.fit = Lanes::splat(estrin(coefficients, x));
                } else if std::ptr::eq(coefficients, self.cell(most, part).0) {
                    let number = locate(least).0;
                    let rate = 2.0 * self.octave(number).cells.len() as f64 / octave_start(number);
                    reading.fit = ((y - least) * rate + x).polynomial(&coefficients.0);
                } else {
                    for lane in 0..LANES {
                        let (coefficients, x, quadratic) = self.cell(y.0[lane], part);
                        reading.fit.0[lane] = estrin(coefficients, x);
                        (reading.high.0[lane], reading.low.0[lane]) =
                            (quadratic.high, quadratic.low);
                    }
                }
                reading
            },
        )
    }
}

/// A polynomial at one point, by folding its coefficients in halves, which vectorises.
#[inline(always)]
fn estrin(coefficients: &Lanes, x: f64) -> f64 {
    let (c, x2) = (&coefficients.0, x * x);
    let x4 = x2 * x2;
    let eight: [f64; 8] = std::array::from_fn(|k| c[k] + c[k + 8] * (x4 * x4));
    let four: [f64; 4] = std::array::from_fn(|k| eight[k] + eight[k + 4] * x4);
    (four[0] + four[2] * x2) + (four[1] + four[3] * x2) * x
}
