//! The integrals over one stretch of a line, through an aperture.
//!
//! The aperture's response oscillates with |μ|, which is stationary where the line passes nearest to the
//! origin. There the integrals run along the line. Farther out, |μ| itself is the variable.

use num_complex::Complex64;
use phasescreen_quadrature::{Goal, Integral, Lanes, Panel};

use super::line::HalfLine;
use crate::mesh::{End, Mesh};
use crate::oscillation::{Phasors, fresnel_integral};
use crate::{Aperture, Estimate};

/// The radians of the response that are followed along the line.
const NEAR_RADIANS: f64 = 12.0;

pub(super) struct Averaging<'a> {
    line: &'a HalfLine,
    aperture: Aperture,
    /// The part of the stretch that is integrated along the line. It may be empty.
    near: [f64; 2],
    /// The parts before and after that, as ranges of |μ| less its least value, with the sign of u + shift.
    far: Vec<(f64, [f64; 2])>,
}

impl<'a> Averaging<'a> {
    pub fn new(line: &'a HalfLine, aperture: Aperture, [start, end]: [f64; 2]) -> Self {
        let (rise, HalfLine { miss, shift, .. }) = (NEAR_RADIANS / aperture.widest(), *line);
        let reach = (rise * (rise + 2.0 * miss)).sqrt();
        let near = [-reach, reach].map(|offset| (offset - shift).clamp(start, end));
        let rise = |u: f64| (u + shift).powi(2) / (miss.hypot(u + shift) + miss);
        let sides = [(-1.0, near[0], start), (1.0, near[1], end)].into_iter();
        let far = sides.filter(|(_, inner, outer)| inner != outer);
        let far = far.map(|(side, inner, outer)| (side, [inner, outer].map(rise)));
        Self { line, aperture, near, far: far.filter(|(_, range)| range[0] < range[1]).collect() }
    }

    /// ∫ `steady`(u)·response du. The line's own variation has this `width` around u = 0.
    pub fn steady(&self, width: f64, goal: Goal, steady: impl Fn(&Lanes) -> Lanes) -> Estimate {
        let [start, end] = self.near;
        let panels = if start < end { panels(start, end, width) } else { Vec::new() };
        let near =
            Integral::over(0.0, panels).solve(goal, |_, u| (steady(u) * self.response(u)).into());
        self.far.iter().fold(near.real(), |sum, &(side, range)| {
            let envelope = |rise: &Lanes| {
                let (u, slope) = self.place(side, rise);
                steady(&u) * slope
            };
            sum + self.aperture.integrate(self.line.miss, range, goal, envelope).real()
        })
    }

    /// ∫ `chirp`(u)·response·exp(i(u + shift)²) du, and its error.
    pub fn chirp(&self, goal: Goal, chirp: impl Fn(&Lanes) -> Phasors) -> (Complex64, f64) {
        let near = fresnel_integral(self.near, self.line.shift, goal, |u| {
            chirp(u).times(self.response(u))
        });
        self.far.iter().fold((near.value, near.error), |(value, error), &(side, range)| {
            let part = self.aperture.integrate_chirp(self.line.miss, range, goal, |rise| {
                let (u, slope) = self.place(side, rise);
                chirp(&u).times(slope)
            });
            (value + part.0, error + part.1)
        })
    }

    fn response(&self, u: &Lanes) -> Lanes {
        if self.aperture.is_point() {
            return Lanes::splat(1.0);
        }
        self.line.wavenumber(u).map(|mu| self.aperture.response(mu))
    }

    /// u and |du/dμ|, where |μ| has risen by this much on that `side`.
    fn place(&self, side: f64, rise: &Lanes) -> (Lanes, Lanes) {
        let HalfLine { miss, shift, .. } = *self.line;
        let offset = (*rise * (*rise + 2.0 * miss)).sqrt();
        (offset * side - shift, (*rise + miss) / offset)
    }
}

/// Panels from `start` to `end`: even in u up to about `width`, where κ starts to grow, then in ln u.
fn panels(start: f64, end: f64, width: f64) -> Vec<Panel> {
    let mesh = Mesh::plain(0.0);
    if start > width {
        mesh.onward(start, End::At(end))
    } else {
        let knee = (1.5 * width).min(end);
        [Panel::linear(start, knee)].into_iter().chain(mesh.onward(knee, End::At(end))).collect()
    }
}
