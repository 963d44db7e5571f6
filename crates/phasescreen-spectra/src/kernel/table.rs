//! D(y) as polynomials, fitted one octave of y at a time, on first use.
//!
//! Each octave leaves out the term in y² that its long waves contribute. That term may diverge,
//! and it cancels in γ: only its change from one octave to another is ever added back.

use std::sync::{Arc, OnceLock};

use phasescreen_quadrature::Legendre;
use phasescreen_simd::{LANES, Lanes, vectorized};

use super::bands::Detail;
use super::quadratic::Core;
use super::ripple::{Ripple, Taper};
use super::source::{HALF_RANGE, Source, Wide};
use super::stencil::{Stencil, branch};
use super::wave::Jet;

const SHORTEST: f64 = 1.0 / (1u128 << HALF_RANGE) as f64;
const LONGEST: f64 = 0.999 / SHORTEST;
const MAX_CELLS: usize = 4096;

#[derive(Clone)]
struct Octave {
    /// Equal parts of the octave, each with a polynomial in x ∈ [−1, 1] for every [`Part`].
    cells: Arc<[[Lanes; 3]]>,
    quadratic: Wide,
}

impl Octave {
    /// Fits `function` on `count` cells, unless the fits of a cell's value and curvature fail the test `accept`.
    fn fit(
        start: f64,
        count: usize,
        quadratic: Wide,
        function: impl Fn(&Lanes) -> Jet<Lanes>,
        accept: impl Fn(&Legendre, &Legendre) -> bool,
    ) -> Option<Self> {
        let width = start / count as f64;
        let cell = |k: usize| {
            let jet = function(&Legendre::nodes(
                start + k as f64 * width,
                start + (k + 1) as f64 * width,
            ));
            vectorized(
                #[inline(always)]
                || {
                    let [value, curvature] = [&jet.value, &jet.curvature].map(Legendre::through);
                    // A 1-D screen has no slope.
                    let slope = if jet.slope.is_zero() {
                        jet.slope
                    } else {
                        Legendre::through(&jet.slope).monomials()
                    };
                    accept(&value, &curvature)
                        .then(|| [value.monomials(), slope, curvature.monomials()])
                },
            )
        };
        Some(Self { cells: (0..count).map(cell).collect::<Option<_>>()?, quadratic })
    }
}

type Octaves = Box<[OnceLock<Octave>]>;

fn no_octaves() -> Octaves {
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
    pub source: Box<dyn Source>,
    pub details: Vec<Detail>,
    /// The power of y that D has below the table.
    least_power: f64,
    pub ripples: Vec<Ripple>,
    plain: Octaves,
    /// The same under each taper.
    rounded: [OnceLock<Octaves>; Taper::LEVELS],
}

impl Table {
    pub fn new(source: impl Source + 'static, details: Vec<Detail>, least_power: f64) -> Self {
        let (ripples, source) = (source.ripples(), Box::new(source));
        Self {
            source,
            details,
            least_power,
            ripples,
            plain: no_octaves(),
            rounded: Default::default(),
        }
    }

    /// The table without the ripples that have set in, or with all of them faded by `taper`.
    pub fn view(&self, taper: Option<Taper>) -> View<'_> {
        View {
            table: self,
            taper,
            octaves: taper
                .map_or(&self.plain, |taper| self.rounded[taper.0].get_or_init(no_octaves)),
        }
    }

    /// The coefficient of the y² that the octave of `length` leaves out, where D converges.
    pub fn quadratic(&self, length: f64) -> f64 {
        self.source.whole_quadratic(octave_start(locate(length.clamp(SHORTEST, LONGEST)).0))
    }

    fn build_plain(&self, number: usize) -> Octave {
        let start = octave_start(number);
        let included = self.ripples.iter().filter(|ripple| start < ripple.onset);
        let mut count = included.map(|ripple| cells_for(ripple, start)).max().unwrap_or(1);
        let scale = self.source.scale(start);
        loop {
            let accept = |value: &Legendre, curvature: &Legendre| {
                let smooth = value.truncation() <= 4e-12 * scale
                    && curvature.truncation() * start * start <= 3e-8 * scale;
                smooth || count >= MAX_CELLS
            };
            if let Some(octave) = Octave::fit(
                start,
                count,
                self.source.quadratic(start),
                |y| self.source.integrate(start, y),
                accept,
            ) {
                return octave;
            }
            count *= 2;
        }
    }

    fn build_rounded(&self, number: usize, taper: Taper) -> Octave {
        let start = octave_start(number);
        let changes = |ripple: &&Ripple| {
            start < ripple.extent(taper)
                && (start >= ripple.onset || 8.0 * start > ripple.extent(taper))
        };
        let ripples: Vec<&Ripple> = self.ripples.iter().filter(changes).collect();
        let count = ripples.iter().map(|ripple| cells_for(ripple, start)).max();
        let view = self.view(None);
        let plain = view.octave(number);
        let rounded = |y: &Lanes| {
            let [value, slope, curvature] =
                [Part::Value, Part::Slope, Part::Curvature].map(|part| view.read(y, part).fit);
            let mut jet = Jet { value, slope, curvature };
            ripples.iter().for_each(|ripple| jet.add(1.0, &ripple.rounding(y, taper)));
            jet
        };
        let fit = |count: usize| {
            Octave::fit(start, count.max(plain.cells.len()), plain.quadratic, rounded, |_, _| true)
        };
        count.and_then(fit).unwrap_or_else(|| plain.clone())
    }
}

#[derive(Clone, Copy)]
enum Part {
    Value,
    Slope,
    Curvature,
}

/// Values from the table, and the coefficient of y² that each leaves out.
#[derive(Default)]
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
    taper: Option<Taper>,
    octaves: &'a [OnceLock<Octave>],
}

impl View<'_> {
    pub fn gamma(&self, stencil: &Stencil) -> Lanes {
        vectorized(
            #[inline(always)]
            || {
                if !self.width(stencil).any_from(stencil.narrow)
                    && !stencil.small.any_below(SHORTEST)
                {
                    // Only the curvature is needed at the large argument.
                    let small = self.read(&stencil.small, Part::Value);
                    return small.fit
                        - stencil.narrow_difference(
                            #[inline(always)]
                            |y, alignment| self.hessian(y, alignment, &small),
                        );
                }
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
                let local = self.local(&stencil.small, core.length);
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

    /// D(y), less the term in y² that the octave of `length` leaves out.
    #[inline(always)]
    pub fn local(&self, y: &Lanes, length: f64) -> Lanes {
        self.value(y, &self.read(&Lanes::splat(length), Part::Value))
    }

    /// Σ w·D(c·y) over the `terms` [w, c], less the term in y² that the octave of `length` leaves out.
    pub fn sum_of_scaled(&self, terms: &[[f64; 2]], y: &Lanes, length: &Lanes) -> Lanes {
        vectorized(
            #[inline(always)]
            || {
                let (reference, mut sum) = (self.read(length, Part::Value), Lanes::ZERO);
                for &[weight, scale] in terms {
                    sum += self.value(&(*y * scale), &reference) * weight;
                }
                sum
            },
        )
    }

    /// The small argument over the length on which D varies around the large one.
    #[inline(always)]
    fn width(&self, stencil: &Stencil) -> Lanes {
        /// The narrow form may span these radians of an oscillation, and miss it by 3e-7.
        const RADIANS: f64 = 0.5;
        let mut length = stencil.large;
        for detail in self.table.details.iter().filter(|detail| detail.needs_edge()) {
            let limited = length.min(Lanes::splat(RADIANS / (stencil.narrow * detail.wavenumber)));
            length = stencil.large.if_below(detail.extent, limited, length);
        }
        stencil.small / length
    }

    #[inline(always)]
    fn second_difference(&self, stencil: &Stencil, large: &Reading) -> Lanes {
        branch(
            self.width(stencil),
            stencil.narrow,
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
        if !y.any_below(SHORTEST) {
            return value;
        }
        value * (*y / SHORTEST).min(Lanes::splat(1.0)).powf(self.table.least_power)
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
        self.octaves[number].get().unwrap_or_else(|| self.build(number))
    }

    #[cold]
    fn build(&self, number: usize) -> &Octave {
        self.octaves[number].get_or_init(|| match self.taper {
            None => self.table.build_plain(number),
            Some(taper) => self.table.build_rounded(number, taper),
        })
    }

    #[inline(never)]
    fn read(&self, y: &Lanes, part: Part) -> Reading {
        vectorized(
            #[inline(always)]
            || {
                let y = y.clamp(SHORTEST, LONGEST);
                let (numbers, fractions) = (y.0.map(|y| locate(y).0), y.map(|y| locate(y).1));
                // All the lanes often lie in one cell.
                if numbers[0] == numbers[LANES - 1]
                    && numbers.iter().fold(true, |all, &number| all & (number == numbers[0]))
                {
                    let Octave { cells, quadratic } = self.octave(numbers[0]);
                    let (high, low) = (Lanes::splat(quadratic.high), Lanes::splat(quadratic.low));
                    if let [cell] = &**cells {
                        let fit = (fractions * 2.0 - 1.0).polynomial(&cell[part as usize].0);
                        return Reading { fit, high, low };
                    }
                    let places = fractions * f64::from(cells.len() as u32);
                    let cell = (places.0[0] as u32).min(cells.len() as u32 - 1);
                    let x = (places - f64::from(cell)) * 2.0 - 1.0;
                    if !x.abs().any_from(1.0) {
                        let fit = x.polynomial(&cells[cell as usize][part as usize].0);
                        return Reading { fit, high, low };
                    }
                }
                let (mut reading, mut polynomials, mut x) =
                    (Reading::default(), [&Lanes::ZERO; LANES], fractions);
                for (lane, slot) in polynomials.iter_mut().enumerate() {
                    let Octave { cells, quadratic } = self.octave(numbers[lane]);
                    *slot = match &**cells {
                        [cell] => &cell[part as usize],
                        _ => {
                            let place = x.0[lane] * f64::from(cells.len() as u32);
                            let cell = (place as u32).min(cells.len() as u32 - 1);
                            x.0[lane] = place - f64::from(cell);
                            &cells[cell as usize][part as usize]
                        }
                    };
                    (reading.high.0[lane], reading.low.0[lane]) = (quadratic.high, quadratic.low);
                }
                Reading { fit: (x * 2.0 - 1.0).polynomials(&polynomials), ..reading }
            },
        )
    }
}
