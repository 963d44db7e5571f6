//! The integral of the table along a line, refined where its error is largest.
//!
//! The line is cut into *stretches*, one in each patch that it crosses. While their errors add up to
//! too much, the worst stretch moves on to the refinement of its patch. So the table becomes
//! accurate only where some integral has its weight.

use num_complex::Complex64;
use phasescreen_quadrature::{Goal, Lanes};
use phasescreen_spectra::Stage;

use super::averaging::Averaging;
use super::bands::Bands;
use super::errors::{Remedy, Usage};
use super::line::HalfLine;
use super::patch::{Patch, Refinement};
use super::sampling::Sampling;
use crate::Aperture;
use crate::effort::{Accuracy, MINOR, PARTIAL, SPLITS};
use crate::oscillation::CHIRP_RATE;
use crate::spectrum::Parts;

/// The most refinements that one integral asks for, times the fourth root of its tolerance. That is
/// 60 at 1e-4, about twice what a smooth spectrum needs.
const BUDGET: f64 = 6.0;
/// The same for one line of a scan, which must follow the ripple from a jump by itself.
const BUDGET_OF_SCAN: f64 = 20.0;
/// The same past a sharp end in weak scatter, where a sample takes the longest and I is next to nothing.
const BUDGET_PAST_END: f64 = 0.8;
/// An integral that is within this factor of its tolerance may take so many budgets.
const NEAR: f64 = 5.0;
const OVERTIME: usize = 3;
/// The most that twice the taper takes off its error, as a factor.
const TAPER_GAIN: f64 = 4.0;
/// A tighter tolerance than this still gets whatever taper this one would.
const USUAL: f64 = 1e-4;

/// A part of a half-line within one patch, and its integrals.
struct Stretch<'a> {
    line: &'a HalfLine,
    patch: &'a Patch,
    range: [f64; 2],
    steady: f64,
    /// ∫ chirp·exp(i(u + shift)²) du.
    chirp: Complex64,
    error: f64,
    /// What the errors of its patch are multiplied by.
    unit: f64,
    usage: Usage,
    /// Whether its patch is known to have no refinement.
    settled: bool,
}

impl<'a> Stretch<'a> {
    /// About the part of its error that no refinement would remove.
    fn irreducible(&self, sampling: &Sampling) -> f64 {
        let errors = self.patch.fit(sampling).errors;
        let taper = errors.parts(self.usage)[Remedy::Taper as usize]
            / TAPER_GAIN.powf(self.patch.doublings_left(sampling));
        if self.settled {
            self.error
        } else {
            self.error.min((errors.rounding[1] + taper) * self.unit)
        }
    }

    /// A better patch, unless none could help to bring the whole error within what is `allowed`.
    fn refinement(&self, sampling: &Sampling, allowed: f64) -> Option<&'a Refinement> {
        let errors = self.patch.fit(sampling).errors;
        let [misfit, samples, taper] = errors.parts(self.usage).map(|part| part * self.unit);
        let reachable = taper < allowed * TAPER_GAIN.powf(self.patch.doublings_left(sampling));
        let first =
            Some(errors.remedy(self.usage)).filter(|&remedy| remedy != Remedy::Taper || reachable);
        // Smaller patches may also leave the worst of a taper's error outside the line.
        let second = (misfit > MINOR * (samples + taper)).then_some(Remedy::Nodes);
        let own = errors.total(self.usage) * self.unit > MINOR * self.error.min(self.unit);
        first
            .into_iter()
            .chain(second)
            .filter(|_| own)
            .find_map(|remedy| self.patch.refinement(sampling, remedy))
    }
}

/// ∫ I du over some half-lines, or ∫ I·u du over a ray.
pub(super) struct Path<'a> {
    bands: &'a Bands,
    aperture: Aperture,
    accuracy: Accuracy,
    usage: Usage,
    /// exp(iμ²) where the lines pass nearest to the origin.
    phase: Complex64,
    stretches: Vec<Stretch<'a>>,
    /// A bound on what lies past the ends.
    beyond: f64,
}

impl<'a> Path<'a> {
    pub fn integrate(
        bands: &'a Bands,
        lines: &'a [HalfLine],
        aperture: Aperture,
        phase: Complex64,
        accuracy: Accuracy,
        usage: Usage,
        stage: &Stage,
    ) -> Parts {
        // A line keeps about its least κ over a width, and has its weight there.
        let line = &lines[0];
        let floor = bands.sampling.floor_at(line.start) * line.least_kappa() / line.rate();
        let absolute =
            accuracy.absolute.max(accuracy.relative * floor * aperture.ceiling(line.miss));
        let accuracy = Accuracy { absolute, ..accuracy };
        let mut path = Self {
            bands,
            aperture,
            accuracy,
            usage,
            phase,
            stretches: Vec::with_capacity(64),
            beyond: 0.0,
        };
        lines.iter().for_each(|line| path.follow(line));
        // Halves can do worse than the whole, whose fringes were many enough to be told apart.
        let mut best = path.sum();
        // A patch that also holds the peak of strong scatter has an error far above the floor.
        let is_faint = best.error < floor;
        let budget = match usage {
            _ if is_faint && bands.sampling.screen.density(line.start) == 0.0 => BUDGET_PAST_END,
            Usage::Line { .. } => BUDGET_OF_SCAN,
            _ => BUDGET,
        };
        let budget = (budget * accuracy.relative.powf(-0.25)) as usize;
        for step in 0..OVERTIME * budget {
            let is_near = best.error < NEAR * accuracy.allows(best.total().value);
            if !((step < budget || is_near) && stage.advance(0) && path.refine()) {
                break;
            }
            best = Some(path.sum()).filter(|sum| sum.error < best.error).unwrap_or(best);
        }
        best
    }

    fn sum(&self) -> Parts {
        let mut sum = Parts { phase: self.phase, error: self.beyond, ..Parts::default() };
        for stretch in &self.stretches {
            sum.steady += stretch.steady;
            sum.add_chirp(stretch.chirp, stretch.error);
        }
        sum
    }

    fn allowed(&self) -> f64 {
        self.accuracy.allows(self.sum().total().value)
    }

    /// Adds the bands of the table in turn, until what is left of the `line` is negligible.
    fn follow(&mut self, line: &'a HalfLine) {
        let bands = &self.bands.patches;
        let first =
            self.bands.band_of(if line.is_ray { line.rate() } else { line.least_kappa() }.ln());
        let range = |band: &Patch| band.bounds[0].map(|edge| line.reaches(edge));
        let mut rest = 0.0;
        for (index, band) in bands.iter().enumerate().skip(first) {
            let [start, end] = range(band);
            self.enter(line, band, [if index == first && !line.is_ray { 0.0 } else { start }, end]);
            rest = self.bands.above(index, line, self.weight_at(line, band, end));
            rest *= self.aperture.ceiling(line.least_wavenumber([end, f64::MAX]));
            if rest <= 0.5 * MINOR * self.allowed() {
                break;
            }
        }
        self.beyond += rest.min(f64::MAX.sqrt());
        for (index, band) in bands[..first].iter().enumerate().rev().filter(|_| line.is_ray) {
            self.enter(line, band, range(band));
            rest = self.bands.below(index, line, self.weight_at(line, band, range(band)[0]));
            if rest <= 0.5 * MINOR * self.allowed() || index == 0 {
                self.beyond += rest;
                break;
            }
        }
    }

    /// The integrand per unit of ln u, at `u`.
    fn weight_at(&self, line: &HalfLine, band: &Patch, u: f64) -> f64 {
        let place = line.place(&Lanes::splat(u));
        let patch = band.first_at(place.map(|lanes| lanes.0[0]));
        let steady = patch.fit(&self.bands.sampling).steady(&patch.to_square(place)).0[0];
        steady.abs() * if line.is_ray { u * u } else { u }
    }

    /// Replaces the worst stretch with better ones. False if there is no need, or no use.
    fn refine(&mut self) -> bool {
        let (error, allowed) = (self.sum().error, self.allowed());
        let open = || (0..self.stretches.len()).filter(|&k| !self.stretches[k].settled);
        let fixed = self.beyond
            + self
                .stretches
                .iter()
                .map(|stretch| stretch.irreducible(&self.bands.sampling))
                .sum::<f64>();
        // Refining stops once the errors that it cannot reduce are a good part of the whole.
        if error <= allowed || fixed > allowed.max(PARTIAL * error) {
            return false;
        }
        let by_error =
            |&a: &usize, &b: &usize| self.stretches[a].error.total_cmp(&self.stretches[b].error);
        let Some(worst) = open().max_by(by_error) else { return false };
        match self.stretches[worst]
            .refinement(&self.bands.sampling, allowed.max(USUAL * self.sum().total().value.abs()))
        {
            None => self.stretches[worst].settled = true,
            Some(refinement) => {
                let Stretch { line, range, .. } = self.stretches.swap_remove(worst);
                self.descend(line, refinement, range);
            }
        }
        true
    }

    fn descend(&mut self, line: &'a HalfLine, refinement: &'a Refinement, [start, end]: [f64; 2]) {
        let (axis, cut, halves) = match refinement {
            Refinement::Better(patch) => return self.enter(line, patch, [start, end]),
            Refinement::Halves { axis, cut, halves } => (*axis, *cut, halves),
        };
        let roots = if axis == 0 { [line.reaches(cut), f64::NAN] } else { line.crossings(cut) };
        let mut from = start;
        for to in roots.into_iter().filter(|&root| root > start && root < end).chain([end]) {
            let above = line.place(&Lanes::splat(0.5 * (from + to)))[axis].0[0] > cut;
            self.enter(line, &halves[usize::from(above)], [from, to]);
            from = to;
        }
    }

    fn enter(&mut self, line: &'a HalfLine, patch: &'a Patch, range: [f64; 2]) {
        if range[1] <= range[0] {
            return;
        }
        match patch.parts() {
            Some(halves) => self.descend(line, halves, range),
            None => self.stretches.push(self.stretch(line, patch, range)),
        }
    }

    fn stretch(&self, line: &'a HalfLine, patch: &'a Patch, [start, end]: [f64; 2]) -> Stretch<'a> {
        let fit = patch.fit(&self.bands.sampling);
        let square = |u: &Lanes| patch.to_square(line.place(u));
        let weight = |u: &Lanes| if line.is_ray { *u } else { Lanes::splat(1.0) };
        let length = (end - start) * if line.is_ray { 0.5 * (start + end) } else { 1.0 };
        let least = line.least_wavenumber([start, end]);
        let length = length * self.aperture.ceiling(least);
        let usage = match self.usage {
            Usage::Line { .. } => Usage::Line { stationary: line.skirts_nu([start, end]) },
            usage => usage,
        };
        let (error, relative) = (fit.error(usage), MINOR * self.accuracy.relative);
        let goal = if fit.logarithmic {
            Goal::relative(relative.max(MINOR * error))
        } else {
            Goal::absolute(MINOR * error * length).or_relative(relative, 0.0)
        };
        let (averaging, width) =
            (Averaging::new(line, self.aperture, [start, end]), line.least_kappa() / line.rate());
        let steady = averaging
            .steady(width, goal.with_budget(SPLITS / 3), |u| fit.steady(&square(u)) * weight(u));
        let unit = if fit.logarithmic { steady.value } else { length };
        let mut stretch = Stretch {
            line,
            patch,
            range: [start, end],
            steady: steady.value,
            chirp: Complex64::ZERO,
            error: steady.error + error * unit,
            unit,
            usage,
            settled: false,
        };
        // Over many fringes only the ends count: each by the chirp there, over d(μ²)/du.
        // An aperture's own waves can keep step with them, though.
        let is_in_step = least < self.aperture.diameters().sum();
        let nearest = if is_in_step { 0.0 } else { (-line.shift).clamp(start, end) + line.shift };
        let span =
            if start > 0.0 { (end - start).min(start / CHIRP_RATE) } else { end / CHIRP_RATE };
        let bound = fit.chirp_size * unit * (1.0 / (nearest.abs() * span)).min(1.0);
        let allowed = (relative * steady.value.abs()).max(MINOR * stretch.error);
        if bound <= allowed {
            stretch.error += bound;
        } else {
            let goal = Goal::absolute(allowed).with_budget(SPLITS / 3);
            let (chirp, error) = averaging.chirp(goal, |u| fit.chirp(&square(u)).times(weight(u)));
            (stretch.chirp, stretch.error) = (chirp, stretch.error + error);
        }
        stretch
    }
}
