//! Seeded models, from a wide range of parameters and from its edges.

use std::fmt;

use phasescreen_sdf::physical::Degrees;
use phasescreen_sdf::{
    Anisotropy, Dimension, Error, InnerScale, InnerShape, PowerLaw, Screen, Spectrum, VonKarman,
};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// A seeded source of parameters. Odd seeds lie at edges, where one case turns into another.
pub struct Draw {
    random: ChaCha8Rng,
    pub is_at_edge: bool,
}

/// A screen's parameters. It prints as the flags of the command.
#[derive(Clone, Copy, Debug)]
pub struct Model {
    pub dimension: Dimension,
    pub u: f64,
    pub p1: f64,
    pub p2: f64,
    pub mu0: f64,
    pub is_von_karman: bool,
    /// Zero is none, here and for the inner scale.
    pub mu_outer: f64,
    pub mu_inner: f64,
    pub inner_shape: InnerShape,
    pub ratio: f64,
    pub angle: Degrees,
}

impl Model {
    pub fn unbounded(dimension: Dimension, u: f64, p: f64) -> Self {
        Self {
            dimension,
            u,
            p1: p,
            p2: p,
            mu0: 1.0,
            is_von_karman: false,
            mu_outer: 0.0,
            mu_inner: 0.0,
            inner_shape: InnerShape::Sharp,
            ratio: 1.0,
            angle: Degrees(0.0),
        }
    }

    pub fn screen(&self) -> Result<Screen, Error> {
        let Self { u, p1, p2, mu0, mu_inner, inner_shape, .. } = *self;
        let law = || PowerLaw::two_component(u, p1, p2, mu0)?.with_outer_scale(self.mu_outer);
        let spectrum: Box<dyn Spectrum> = match (self.is_von_karman, inner_shape) {
            (true, _) if mu_inner == 0.0 => Box::new(VonKarman::new(u, p1, mu0)?),
            (true, _) => {
                Box::new(InnerScale::new(VonKarman::new(u, p1, mu0)?, inner_shape, mu_inner)?)
            }
            (false, InnerShape::Sharp) => Box::new(law()?.with_inner_scale(mu_inner)?),
            (false, _) => Box::new(InnerScale::new(law()?, inner_shape, mu_inner)?),
        };
        match self.dimension {
            Dimension::One => Screen::new(spectrum, Dimension::One),
            Dimension::Two => {
                Screen::anisotropic(spectrum, Anisotropy::new(self.ratio, self.angle)?)
            }
        }
    }

    /// The wavenumbers at which the spectrum has a kink or a jump.
    pub fn breaks(&self) -> Vec<f64> {
        self.screen().map_or(Vec::new(), |screen| screen.spectrum().breaks())
    }
}

impl fmt::Display for Model {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { u, p1, p2, mu0, mu_outer, mu_inner, ratio, angle, .. } = self;
        write!(formatter, "--u {u:e} ")?;
        match self.is_von_karman {
            true => write!(formatter, "--law von-karman --p {p1} --mu0 {mu0}"),
            false if p1 == p2 => write!(formatter, "--p {p1}"),
            false => write!(formatter, "--p1 {p1} --p2 {p2} --mu0 {mu0}"),
        }?;
        if *mu_outer > 0.0 {
            write!(formatter, " --mu-outer {mu_outer}")?;
        }
        if *mu_inner > 0.0 {
            let shape = format!("{:?}", self.inner_shape).to_lowercase();
            write!(formatter, " --mu-inner {mu_inner} --inner-shape {shape}")?;
        }
        match self.dimension {
            Dimension::One => Ok(()),
            Dimension::Two => write!(formatter, " --axial-ratio {ratio} --angle {}", angle.0),
        }
    }
}

impl Draw {
    pub fn new(seed: u64) -> Self {
        Self { random: ChaCha8Rng::seed_from_u64(seed), is_at_edge: seed % 2 == 1 }
    }

    /// From 10^`low` to 10^`high`.
    pub fn decades(&mut self, low: f64, high: f64) -> f64 {
        10f64.powf(self.random.random_range(low..high))
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.random.random_bool(probability)
    }

    pub fn pick<T: Copy>(&mut self, values: &[T]) -> T {
        values[self.random.random_range(0..values.len())]
    }

    pub fn direction(&mut self) -> Degrees {
        Degrees(self.random.random_range(0.0..180.0))
    }

    /// Within 10% of `value` on either side, and mostly far nearer.
    pub fn near(&mut self, value: f64) -> f64 {
        let depth = self.pick(&[-3.0, -3.0, -9.0]);
        value * (1.0 + self.pick(&[-1.0, 1.0]) * self.decades(depth, -1.0))
    }

    /// The `usual` tolerance, or for half of the models one up to so many `decades` looser.
    pub fn tolerance(&mut self, usual: f64, decades: f64) -> f64 {
        if self.chance(0.5) { usual } else { usual * self.decades(0.0, decades) }
    }

    /// A power law from the widest range that is tried. A quarter have an outer scale, and a quarter an inner one.
    pub fn extreme_model(&mut self, dimension: Dimension) -> Model {
        let index = |draw: &mut Self, low: f64, high: f64| {
            let p: f64 = draw.random.random_range(low..high);
            let near = p.round() + draw.pick(&[0.0, 1e-9, -1e-9]);
            let is_whole = draw.chance(0.25) && (low..=high).contains(&near);
            dimension.count() - 1.0 + if is_whole { near } else { p }
        };
        let u = self.decades(-6.0, 6.0);
        let mut model = if self.chance(0.35) {
            Model::unbounded(dimension, u, index(self, 1.05, 4.95))
        } else {
            let mu0 = self.decades(-3.0, 3.0);
            let (p1, p2) = (index(self, 0.0, 4.9), index(self, 1.05, 7.0));
            Model { p2, mu0, ..Model::unbounded(dimension, u, p1) }
        };
        if self.chance(0.25) {
            model.mu_outer = model.mu0 * self.decades(-3.0, -0.1);
        }
        if self.chance(0.25) {
            model.mu_inner = model.mu0 * self.decades(0.1, 3.0);
        }
        model
    }

    /// A wavenumber for such a model. One in five is at a break.
    pub fn extreme_wavenumber(&mut self, model: &Model) -> f64 {
        let breaks = model.breaks();
        if !breaks.is_empty() && self.chance(0.2) {
            self.pick(&breaks)
        } else {
            self.decades(-3.0, 4.0)
        }
    }

    /// A model as people use them: one component, two, or von Kármán's. Each scale is on four in ten.
    pub fn usual_model(&mut self, dimension: Dimension) -> Model {
        let index = |draw: &mut Self, low: f64, high: f64| {
            draw.random.random_range(low..high) + (dimension.count() - 2.0)
        };
        let (u, p) = (self.decades(-3.0, 3.0), index(self, 2.5, 5.5));
        let mut model = Model::unbounded(dimension, u, p);
        if self.chance(0.4) {
            model.mu_outer = self.decades(-3.0, -1.1);
        }
        match self.random.random_range(0..3) {
            0 => {}
            1 => {
                (model.p1, model.p2) = (index(self, 2.0, 4.5), index(self, 3.0, 6.0));
                model.mu0 = self.decades(-1.0, 0.7);
            }
            _ => {
                model = Model { is_von_karman: true, mu_outer: 0.0, ..model };
                model.mu0 = self.decades(-2.0, 0.0);
            }
        }
        if self.chance(0.4) {
            model.inner_shape =
                self.pick(&[InnerShape::Sharp, InnerShape::Gaussian, InnerShape::Hill]);
            model.mu_inner = self.decades(1.0, 3.0);
        }
        if dimension == Dimension::Two {
            model.ratio = if self.chance(0.1) { 1.0 } else { self.decades(0.0, 2.0) };
            model.angle = self.direction();
        }
        model
    }

    /// A usual model, which for an odd seed is then moved to an edge.
    pub fn model(&mut self, dimension: Dimension) -> Model {
        let (mut model, d) = (self.usual_model(dimension), dimension.count());
        if !self.is_at_edge {
            return model;
        }
        if dimension == Dimension::Two && self.chance(0.6) {
            // Nearly round; where S4 changes its route; where J₀ joins the envelope of its integral.
            let threshold = self.pick(&[1.0, 1.0, 1.0, 12.0, (5.0f64 / 3.0).sqrt()]);
            model.ratio = self.near(threshold);
        }
        let law = Model { is_von_karman: false, ..model };
        let p1 = model.p1.max(d + 0.5);
        match self.random.random_range(0..6) {
            0 => Model { p2: self.near(p1), p1, mu0: self.decades(-1.0, 0.7), ..law },
            // D is logarithmic at p = d + 2, and γ has a quadratic core from about there.
            1 => {
                let exponent = self.pick(&[1.0, 1.9, 2.0, 3.0]);
                let p = d + self.near(exponent);
                Model { p2: p, p1: if model.p1 == model.p2 { p } else { model.p1 }, ..model }
            }
            2 => Model {
                p1: d + 1.5,
                p2: d + self.random.random_range(3.5..6.0),
                mu0: self.decades(-1.0, 0.7),
                ..law
            },
            // Two breaks that lie close, or whose ripples beat.
            3 => {
                let (mu0, gap) = (self.decades(-1.0, 1.0), self.pick(&[0.01, 1.0]));
                let mu_inner = mu0 * (1.0 + self.near(gap));
                Model { p1: d + 1.0, mu0, mu_inner, inner_shape: InnerShape::Sharp, ..law }
            }
            _ => model,
        }
    }

    /// A value of |μ| along `direction`. For an odd seed it lies where the route changes, or where a ripple
    /// keeps step with the transform.
    pub fn wavenumber(&mut self, model: &Model, direction: Degrees) -> f64 {
        if !self.is_at_edge {
            return self.decades(-2.0, 2.0);
        }
        let breaks = model.breaks();
        if breaks.is_empty() || self.chance(0.5) {
            let thresholds = [0.45, 2f64.sqrt(), 2.5, 10f64.sqrt(), 4.2, 30f64.sqrt(), 8.95, 34.6];
            let threshold = self.pick(&thresholds);
            return self.near(threshold);
        }
        let (one, other) = (self.pick(&breaks), self.pick(&breaks));
        let multiple = self.pick(&[0.25, 0.45, 0.6, 1.5, 2.0, 3.0, 3.5, 4.0]);
        let kappa =
            self.pick(&[one, one, one + other, (one - other).abs().max(0.5 * one), multiple * one]);
        let (angle, ratio) = ((direction.0 - model.angle.0).to_radians(), model.ratio);
        self.near(kappa) / (ratio * angle.cos()).hypot(angle.sin())
    }
}
